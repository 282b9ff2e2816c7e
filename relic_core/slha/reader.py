"""From an SLHA file to a Spectrum."""

import dataclasses
import math

import numpy as np

from relic_core.arrays import Complexes, Floats
from relic_core.model.electroweakinos import neutralino_states
from relic_core.model.errors import UnphysicalModel, checked_number, tachyon
from relic_core.model.higgs import HiggsSector
from relic_core.model.matching import alpha_fits, matched_quartics
from relic_core.model.parameters import PARAMETERS
from relic_core.model.physics import Physics, physics_named
from relic_core.model.spectrum import Spectrum, require_neutralino_lsp
from relic_core.model.standard_model import CHARGE, FLAVOURS
from relic_core.slha import codes, mixing
from relic_core.slha.consistency import reconciled
from relic_core.slha.scope import missing, require_mssm_spectrum
from relic_core.slha.syntax import Document, parse_number, quoted
from relic_core.text import Source, read_text

# Simplified models decouple a particle with a mass such as 4.5e9 GeV.
MAX_MASS = 1e10

_SFERMIONS = tuple(
    base + code
    for code, charge in zip(codes.FERMIONS, CHARGE, strict=True)
    for base in (codes.LEFT, codes.RIGHT)[: 2 if charge else 1]
)
_PARTICLES = (
    *codes.HIGGS_BOSONS.values(),
    *(*codes.NEUTRALINOS, *codes.CHARGINOS, codes.GLUINO),
    *_SFERMIONS,
)
# Standard blocks that we take nothing from. Damage there still casts doubt on the rest.
_CHECKED_ONLY = ("SMINPUTS", "GAUGE")


def read_slha(source: Source, *, physics: str | None = None) -> Spectrum:
    """The spectrum in an SLHA1 file, or an SLHA2 file without flavour or CP violation.

    `source` is a path, or the file's bytes. `physics` is "modern" unless you choose otherwise or
    the file came from `write_slha`, which records it. Raises ValueError naming what is wrong.
    """
    chosen = None if physics is None else physics_named(physics)
    document = Document(read_text(source))
    require_mssm_spectrum(document)
    recorded = _recorded_physics(document)
    conventions = chosen or recorded
    for name in _CHECKED_ONLY:
        document.values(name)

    masses = _masses(document)
    document.scale = math.sqrt(abs(masses[codes.LEFT + 6] * masses[codes.RIGHT + 6])) or 1000.0
    neutralinos, n = _neutralinos(document, masses)
    charginos, u, v = _charginos(document, masses)
    sfermions, sfermion_mixing = mixing.sfermion_sector(document, masses)
    higgses = _higgs_sector(document, masses)
    m_a = masses[codes.HIGGS_BOSONS["A"]]
    tan_beta = _tan_beta(document)

    # The Lagrangian parameters enter only Δ_b and Higgs decays to sfermions.
    absent: list[str] = []
    matrix = ((n.T * neutralinos) @ n).real
    mu = _parameter(document, "HMIX", 1, 23, -matrix[2, 3], absent)
    m1 = _parameter(document, "MSOFT", 1, 1, matrix[0, 0], absent)
    m2 = _parameter(document, "MSOFT", 2, 2, matrix[1, 1], absent)
    m3 = _parameter(document, "MSOFT", 3, 3, masses[codes.GLUINO], absent)
    trilinears = _trilinears(document, absent)
    stored = document.values(codes.QUARTICS)
    start = [stored.get((i,), 0.0) for i in range(1, 8)] if stored else None
    widths, warnings = _higgs_widths(document)
    misalignment = math.cos(higgses.alpha - math.atan(tan_beta))
    if abs(misalignment) > 0.01 and not alpha_fits(conventions.sm, tan_beta, higgses):
        warnings.append(
            f"The Higgs masses and α do not belong together: cos(β − α) = {misalignment:.2g} is "
            f"too large for m_H = {higgses.m_H:.4g} GeV. Both are used as given."
        )
    if absent:
        warnings.append(
            f"The file lacks {', '.join(absent)}: is it truncated? Missing mass parameters are "
            "taken from the masses and mixings, and missing trilinear couplings as zero."
        )

    pole_masses = np.array(conventions.sm.fermion_masses)
    spectrum = Spectrum(
        physics=conventions,
        model=None,
        mu=mu,
        m1=m1,
        m2=m2,
        tan_beta=tan_beta,
        trilinears=trilinears,
        fermion_masses=pole_masses,
        yukawa_masses=pole_masses,
        neutralino_masses=neutralinos,
        neutralino_mixing=n,
        chargino_masses=charginos,
        chargino_u=u,
        chargino_v=v,
        sfermion_masses=sfermions,
        sfermion_mixing=sfermion_mixing,
        gluino_mass=abs(masses[codes.GLUINO]),
        # Some generators sign the gluino's mass, and others only M₃.
        gluino_sign=-1.0 if min(m3, masses[codes.GLUINO]) < 0 else 1.0,
        m_h=higgses.m_h,
        m_H=higgses.m_H,
        m_a=m_a,
        m_hpm=higgses.m_hpm,
        alpha=higgses.alpha,
        quartics=matched_quartics(conventions.sm, tan_beta, m_a, higgses, start),
        higgs_widths=widths,
    )
    require_neutralino_lsp(spectrum)
    if (gravitino := abs(masses.get(codes.GRAVITINO, math.inf))) < spectrum.m_chi:
        raise UnphysicalModel(
            f"the lightest sparticle is the gravitino ({gravitino:.7g} GeV), "
            f"not the neutralino ({spectrum.m_chi:.7g} GeV)",
            "gravitino lighter than the neutralino",
        )
    spectrum, mismatches = reconciled(conventions.quark_masses.for_annihilation(spectrum))
    warnings = [
        *mismatches,
        *spectrum.warnings,
        *warnings,
        *_generator_warnings(document),
    ]
    return dataclasses.replace(spectrum, warnings=tuple(dict.fromkeys(warnings)))


def _recorded_physics(document: Document) -> Physics:
    info = dict(document.texts(codes.INFO))
    if info and info.get("1") != str(codes.FORMAT_VERSION):
        raise ValueError(
            f"block {codes.INFO} has version {quoted(info.get('1', ''))}, and this relic-core "
            f"reads version {codes.FORMAT_VERSION}: upgrade it, or remove the block"
        )
    return physics_named(info.get("2", "modern").lower())


def _masses(document: Document) -> dict[int, float]:
    masses = {code: mass for (code,), mass in document.values("MASS").items()}
    if absent := [str(code) for code in _PARTICLES if code not in masses]:
        more = f" and {len(absent) - 4} more" if len(absent) > 4 else ""
        raise missing(document, f"particle {', '.join(absent[:4])}{more} in block MASS")
    for code in _PARTICLES:
        checked_number(f"the mass of particle {code}", masses[code], -MAX_MASS, MAX_MASS, "GeV")
    lightest = min(abs(masses[code]) for code in codes.NEUTRALINOS)
    checked_number("the lightest neutralino's mass", lightest, 0, PARAMETERS["mu"].high, "GeV")
    return masses


def _neutralinos(document: Document, masses: dict[int, float]) -> tuple[Floats, Complexes]:
    """SLHA1 signs the masses; SLHA2 may make the same rows imaginary instead."""
    n, phases = mixing.real_matrix(document, "NMIX", 4)
    listed = np.array([masses[code] for code in codes.NEUTRALINOS])
    return neutralino_states(listed * mixing.signs(phases**2, "NMIX"), n)


def _charginos(document: Document, masses: dict[int, float]) -> tuple[Floats, Floats, Floats]:
    u, u_phases = mixing.real_matrix(document, "UMIX", 2)
    v, v_phases = mixing.real_matrix(document, "VMIX", 2)
    signed = np.array([masses[code] for code in codes.CHARGINOS])
    signed *= mixing.signs(u_phases * v_phases, "UMIX or IMVMIX")
    order = np.abs(signed).argsort(kind="stable")
    return np.abs(signed)[order], u[order], (np.where(signed < 0, -1, 1)[:, None] * v)[order]


def _higgs_sector(document: Document, masses: dict[int, float]) -> HiggsSector:
    for name, code in codes.HIGGS_BOSONS.items():
        if masses[code] < 0 or (masses[code] == 0 and name != "A"):
            raise tachyon(f"Higgs boson {name}", -(masses[code] ** 2))
    # MadGraph's cards keep α in FRALPHA.
    alpha = document.values("ALPHA", 0).get((), document.values("FRALPHA").get((1,)))
    if alpha is None:
        raise missing(document, "block ALPHA")
    alpha = checked_number("the angle in block ALPHA", alpha, -2 * math.pi, 2 * math.pi)
    light, heavy, charged = (masses[codes.HIGGS_BOSONS[name]] for name in ("h", "H", "H+"))
    return HiggsSector(light, heavy, charged, alpha)


def _tan_beta(document: Document) -> float:
    """The value at the scale of the mixing matrices if there is one, or else the input."""
    places = (("HMIX", 2), ("EXTPAR", 25), ("MINPAR", 3))
    given = [(name, index, document.values(name).get((index,))) for name, index in places]
    for name, index, value in given:
        if value is not None:
            limits = PARAMETERS["tan_beta"]
            return checked_number(f"tan β ({name} {index})", value, limits.low, limits.high)
    raise missing(document, "tan β (entry 2 of block HMIX, or 3 of MINPAR)")


def _parameter(
    document: Document, block: str, index: int, in_extpar: int, default: float, absent: list[str]
) -> float:
    value = document.values(block).get((index,), document.values("EXTPAR").get((in_extpar,)))
    if value is None:
        absent.append(f"{block} {index}")
        return float(default)
    return checked_number(f"{block} {index}", value, -MAX_MASS, MAX_MASS, "GeV")


def _trilinears(document: Document, absent: list[str]) -> Floats:
    """A_f from AU, AD and AE, or from SLHA2's T = A Y."""
    trilinears = np.zeros(len(FLAVOURS))
    for in_extpar, (family, flavours) in enumerate(codes.FAMILIES.items(), 11):
        a, t, y = (document.values(kind + family, 2) for kind in "ATY")
        a = {key: t[key] / y[key] for key in t if y.get(key)} | a
        if (3, 3) not in a:
            if (in_extpar,) not in document.values("EXTPAR"):
                absent.append(f"A{family} 3 3")
            a[3, 3] = document.values("EXTPAR").get((in_extpar,), 0.0)
        for i, flavour in enumerate(flavours, 1):
            name = f"A{family} {i} {i}"
            trilinears[flavour] = checked_number(
                name, a.get((i, i), 0.0), -MAX_MASS, MAX_MASS, "GeV"
            )
    return trilinears


def _higgs_widths(document: Document) -> tuple[dict[str, float], list[str]]:
    """The total widths that the file gives, and warnings. Zero and Auto mean "not computed"."""
    names = {str(code): name for name, code in codes.HIGGS_BOSONS.items()}
    widths: dict[str, float] = {}
    warnings = []
    for table in document.decays:
        name = names.get(table.name.lstrip("+-"))
        if name is None:
            continue
        word = "".join(table.header[2:3])
        if word.lower().startswith("auto"):
            continue
        width = parse_number(word, table.line, f"DECAY {table.name}")
        if width < 0:
            raise ValueError(f"line {table.line}: the width of {name} is negative")
        if width > 0:
            if widths.get(name, width) != width:
                warnings.append(f"The file gives {name} several widths; the last one is used.")
            widths[name] = checked_number(
                f"line {table.line}: the width of {name}", width, 1e-12, MAX_MASS, "GeV"
            )

    last = document.last
    if last is not None and last.kind == "DECAY":
        where = f"DECAY {quoted(last.name)}"
        ratios = [parse_number(words[0], line, where) for line, words in last.rows()]
        if ratios and sum(ratios) < 0.99 and len(widths) < len(names):
            warnings.append(
                f"The file looks truncated: its last branching ratios add up to {sum(ratios):.3g}. "
                "The Higgs widths that it lacks are computed."
            )
    return widths, warnings


def _generator_warnings(document: Document) -> list[str]:
    texts = [text for index, text in document.texts("SPINFO") if index == "3" and text][:20]
    if codes.INFO in document:  # our own warnings, which are whole sentences already
        return ["".join(filter(str.isprintable, text[:1000])) for text in texts]
    return [f"The spectrum generator warned: {quoted(text)}." for text in texts]
