"""The masses and mixings from which every rate follows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from relic_core.inputs.physics import Physics
from relic_core.model.family import Family
from relic_core.model.mismatch import FittedMixings
from relic_core.model.names import pretty
from relic_core.model.sfermions import LIGHTER_STATES, SFERMION_STATES
from relic_core.support.arrays import Complexes, Floats
from relic_core.support.display import data_frame, html_panel, html_table
from relic_core.support.errors import UnphysicalModel

if TYPE_CHECKING:
    import pandas as pd


NO_SHIFTS = np.zeros(2)
NO_SHIFTS.setflags(write=False)


class GivenDecay(NamedTuple):
    """A DECAY table of a spectrum file.

    Attributes:
        width: the total width in GeV.
        channels: each channel's branching ratio, and the names of its products. A product that we
            have no name for is its PDG code, as text. Empty if the file gives only the width.
    """

    width: float
    channels: tuple[tuple[float, tuple[str, ...]], ...] = ()


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A CP- and flavour-conserving MSSM spectrum, from `compute_spectrum` or `read_slha`.

    Masses, widths and mass parameters are in GeV. Arrays are read-only, and those over flavours
    run ν_e, e, ν_μ, μ, ν_τ, τ, u, d, c, s, t, b. `masses` has every mass by name.

    Attributes:
        physics: the constants and conventions, a `Physics`.
        model: the parameters, or None for a spectrum read from a file.
        mu, m1, m2, tan_beta: as in `Model`.
        trilinears: A_f for each flavour.
        fermion_masses: those in the kinematics of annihilation. `physics.sm` has the pole masses.
        yukawa_masses: those in couplings: Y_f times the vacuum value of its Higgs doublet.
        neutralino_masses: positive and ascending.
        neutralino_mixing: N, complex, with columns (B̃, W̃³, H̃₁⁰, H̃₂⁰).
        chargino_masses: the physical masses, positive and ascending.
        chargino_shifts: the part of those that electroweak loops add. Amplitudes leave it out,
            to stay gauge invariant. It is zero in paper physics and for a generator's file.
        chargino_u, chargino_v: U with columns (W̃⁻, H̃₁⁻), and V with columns (W̃⁺, H̃₂⁺).
        sfermion_masses: [flavour, state], ascending. A sneutrino's one mass is repeated.
        sfermion_mixing: [flavour, state, left or right].
        gluino_mass, gluino_sign: |M₃| and the sign of M₃.
        m_h, m_H, m_a, m_hpm: the masses of the Higgs bosons h, H, A and H±.
        alpha: the mixing angle of h and H.
        quartics: λ₁ to λ₇ of the Higgs potential.
        higgs_widths: keyed "h", "H", "A" and "H+". Those left out are computed from the vertices.
        delta_b: the bottom mass from the second Higgs doublet, over that from the first.
        warnings: a sentence on each assumption or repair behind this spectrum.
        given_decays: the decay tables of its file that make sense, keyed as `masses` is.
        other_blocks: the text of its file's decay tables, cross sections and unknown blocks,
            which `write_slha` copies.
        fitted_mixings: for a file whose mixings do not fit its masses, those that do.
            `relic_density` chooses between them, and its result's spectrum has the chosen ones.
    """

    physics: Physics
    model: Family | None

    mu: float
    m1: float
    m2: float
    tan_beta: float
    trilinears: Floats
    fermion_masses: Floats
    yukawa_masses: Floats

    neutralino_masses: Floats
    neutralino_mixing: Complexes
    chargino_masses: Floats
    chargino_u: Floats
    chargino_v: Floats
    sfermion_masses: Floats
    sfermion_mixing: Floats
    gluino_mass: float

    m_h: float
    m_H: float
    m_a: float
    m_hpm: float
    alpha: float
    quartics: tuple[float, ...]
    higgs_widths: Mapping[str, float] = field(default_factory=dict)

    gluino_sign: float = 1.0
    delta_b: float = 0.0
    warnings: tuple[str, ...] = ()
    chargino_shifts: Floats = field(default_factory=lambda: NO_SHIFTS)
    given_decays: Mapping[str, GivenDecay] = field(default_factory=dict)
    other_blocks: tuple[str, ...] = ()
    fitted_mixings: FittedMixings | None = None

    def __post_init__(self) -> None:
        _make_read_only(_arrays_of(self))

    def replace(self, **changes: Any) -> "Spectrum":
        """A copy with some attributes changed, and none recomputed.

        Raises TypeError for a name that is not an attribute.
        """
        values = vars(self)
        if not changes.keys() <= values.keys():
            raise TypeError(f"a Spectrum has no {', '.join(changes.keys() - values.keys())}")
        _make_read_only(changes.values())
        # This is how `copy.copy` makes an object. The constructor would take five times as long.
        copy = object.__new__(type(self))
        vars(copy).update(values, **changes)
        return copy

    @property
    def m_chi(self) -> float:
        """The mass of the lightest neutralino."""
        return self.neutralino_masses.item(0)

    @property
    def higgs_masses(self) -> tuple[float, float, float, float]:
        """The masses of h, H, A and H±."""
        return self.m_h, self.m_H, self.m_a, self.m_hpm

    @property
    def composition(self) -> dict[str, float]:
        """The bino, wino and higgsino fractions of the lightest neutralino."""
        bino, wino, down, up = (abs(n) ** 2 for n in self.neutralino_mixing[0].tolist())
        return {"bino": bino, "wino": wino, "higgsino": down + up}

    @property
    def gaugino_fraction(self) -> float:
        """Z_g of the lightest neutralino (Edsjö and Gondolo 1997, Eq. 12)."""
        fractions = self.composition
        return fractions["bino"] + fractions["wino"]

    @property
    def masses(self) -> dict[str, float]:
        """Every sparticle and Higgs boson by name: "n1", "c1", "h", "H+", "stop1", ..."""
        masses = {f"n{i}": m for i, m in enumerate(self.neutralino_masses.tolist(), 1)}
        masses |= {f"c{i}": m for i, m in enumerate(self.chargino_masses.tolist(), 1)}
        masses |= {"h": self.m_h, "H": self.m_H, "A": self.m_a, "H+": self.m_hpm}
        sfermions = self.sfermion_masses.tolist()
        masses |= {name: sfermions[f][k] for name, f, k in SFERMION_STATES}
        return masses | {"gluino": self.gluino_mass}

    @property
    def lightest_scalar_or_gluino(self) -> tuple[str, float]:
        """The name and mass of the lightest sparticle that is no neutralino or chargino."""
        place = int(self.sfermion_masses.argmin())  # each flavour has two
        mass = self.sfermion_masses.item(place)
        if self.gluino_mass < mass:
            return "gluino", self.gluino_mass
        return LIGHTER_STATES[place // 2], mass

    def to_dict(self) -> dict[str, Any]:
        """The masses, widths and composition as plain values, ready for JSON."""
        return {
            "physics": str(self.physics),
            "m_chi": self.m_chi,
            "gaugino_fraction": self.gaugino_fraction,
            "composition": self.composition,
            "masses": self.masses,
            "alpha": self.alpha,
            "higgs_widths": dict(self.higgs_widths),
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each particle: its `mass` in GeV, and that over m_χ."""
        rows = (
            {"particle": name, "mass": mass, "mass_over_m_chi": mass / self.m_chi}
            for name, mass in self.masses.items()
        )
        return data_frame(rows).set_index("particle")

    def __repr__(self) -> str:
        return (
            f"Spectrum(m_chi={self.m_chi:.5g}, gaugino_fraction={self.gaugino_fraction:.6g}, "
            f"m_h={self.m_h:.4g}, physics={str(self.physics)!r})"
        )

    def _repr_html_(self) -> str:
        masses = self.masses

        def table(caption: str, names: list[str]) -> str:
            return html_table(caption, ([pretty(n), f"{masses[n]:.2f}", "GeV"] for n in names))

        others = sorted(
            [*(name for name, _, _ in SFERMION_STATES), "gluino"], key=masses.__getitem__
        )
        composition = ([name, f"{share:.4%}"] for name, share in self.composition.items())
        tables = [
            table("Neutralinos, charginos", ["n1", "n2", "n3", "n4", "c1", "c2"]),
            html_table("Composition of χ₁⁰", composition),
            table("Higgs bosons", ["h", "H", "A", "H+"]),
            table("Lightest other sparticles", others[:6]),
        ]
        return html_panel(tables, self.warnings)


_arrays_of = attrgetter(*(f.name for f in fields(Spectrum) if f.type in (Floats, Complexes)))


def _make_read_only(values: Iterable[object]) -> None:
    """Results compute their curves on demand, so the arrays behind them must not change."""
    for value in values:
        if type(value) is np.ndarray:
            value.setflags(write=False)


def require_neutralino_lsp(spectrum: Spectrum) -> None:
    """Raise UnphysicalModel if some sparticle is lighter than every neutralino."""
    name, mass = spectrum.lightest_scalar_or_gluino
    if (chargino := spectrum.chargino_masses.item(0)) <= mass:
        name, mass = "chargino", chargino
    # At tree level a pure wino's two states are degenerate to within rounding.
    rounding = 1e-14 * spectrum.neutralino_masses.item(-1)
    if mass < spectrum.m_chi - rounding:
        raise UnphysicalModel(
            f"the lightest sparticle is the {name} ({mass:.7g} GeV), "
            f"not the neutralino ({spectrum.m_chi:.7g} GeV)",
            f"{name} lighter than the neutralino",
        )
