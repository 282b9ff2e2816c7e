"""The experimental bounds of each set of physics, as data. Masses and widths are in GeV."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from types import MappingProxyType

from relic_core.constraints import b_to_s_gamma, z_width
from relic_core.model.parameters import Model
from relic_core.model.physics import PHYSICS
from relic_core.model.spectrum import Spectrum
from relic_core.model.standard_model import FLAVOURS, HIGGS_MASS_2026, TOP

Observable = Callable[[Spectrum], float]


@dataclass(frozen=True)
class Bound:
    """An observable and its allowed range. Either end may depend on the spectrum."""

    name: str
    quantity: str
    observable: Observable
    source: str
    low: float | Observable = -math.inf
    high: float | Observable = math.inf
    unit: str = "GeV"
    # For a fixed lower bound: the same observable, straight from the parameters.
    shortcut: Callable[[Model], float] | None = None

    def window(self, spectrum: Spectrum) -> tuple[float, float]:
        low, high = (end(spectrum) if callable(end) else end for end in (self.low, self.high))
        return low, high


def _chargino(name: str, quantity: str, low: float, source: str) -> Bound:
    return Bound(
        name,
        quantity,
        lambda spectrum: float(spectrum.chargino_masses[0]),
        source,
        low,
        shortcut=_lighter_chargino_mass,
    )


def _lighter_chargino_mass(model: Model) -> float:
    """The smaller singular value of the mass matrix. It rejects half of all draws of Table 2."""
    sm = PHYSICS[model.physics].sm
    v1, v2 = sm.vevs(model.tan_beta)
    plus = math.hypot(model.m2 + model.mu, sm.g * (v2 - v1))
    minus = math.hypot(model.m2 - model.mu, sm.g * (v2 + v1))
    return abs(plus - minus) / 2


def _sfermions(name: str, quantity: str, of: str, low: float | Observable, source: str) -> Bound:
    """A bound on the lightest partner of the fermions named in `of`."""
    flavours = [FLAVOURS.index(fermion) for fermion in of.split()]

    def lightest(spectrum: Spectrum) -> float:
        return float(min(spectrum.sfermion_masses[f, 0] for f in flavours))

    return Bound(name, quantity, lightest, source, low)


def _neutralino(number: int, low: float, source: str, above_tan_beta: float = 0.0) -> Bound:
    return Bound(
        f"neutralino{number}",
        f"mass of neutralino {number}",
        lambda spectrum: float(spectrum.neutralino_masses[number - 1]),
        source,
        lambda spectrum: low if spectrum.tan_beta > above_tan_beta else -math.inf,
    )


def _invisible_z_width(high: float, source: str) -> Bound:
    quantity = "extra invisible Z width"
    return Bound("z_invisible", quantity, z_width.extra_invisible_width, source, high=high)


def _b_to_s_gamma(observable: Observable, low: float, high: float, source: str) -> Bound:
    return Bound("b_to_s_gamma", "BR(b → sγ)", observable, source, low, high, unit="")


_LEP1 = 45.0  # about m_Z/2: anything lighter and charged would have shown in Z decays
_ALEPH_1997 = "ALEPH at 172 GeV, as quoted by Edsjö and Gondolo (1997)"
_PDG_1996 = "Particle Data Group, Phys. Rev. D54 (1996) 1"
_L3_1995 = "L3, Phys. Lett. B350 (1995) 109"


def _tevatron_squark_limit(spectrum: Spectrum) -> float:
    """Squarks were made mostly together with gluinos, so the limit needs a light gluino."""
    return 176.0 if spectrum.gluino_mass < 300 else _LEP1


def _tevatron_gluino_limit(spectrum: Spectrum) -> float:
    lighter_squarks = spectrum.sfermion_masses[FLAVOURS.index("u"), 0] <= spectrum.gluino_mass
    return 212.0 if lighter_squarks else 154.0


# A scan stops at the first bound that fails, so the costly b → sγ comes last.
BOUNDS_1997 = (
    _chargino("chargino", "chargino mass", 85.0, _ALEPH_1997),
    Bound("higgs", "mass of h", lambda spectrum: spectrum.m_h, _ALEPH_1997, 62.5),
    _chargino("chargino_lep1", "chargino mass (LEP1)", _LEP1, _PDG_1996),
    *(
        _neutralino(number, low, _L3_1995, above_tan_beta=3.0)
        for number, low in enumerate((23.0, 52.0, 84.0, 127.0), 1)
    ),
    _sfermions("sneutrino", "sneutrino mass", "nu_e nu_mu nu_tau", 37.1, _PDG_1996),
    _sfermions("slepton", "charged slepton mass", "e mu tau", _LEP1, _PDG_1996),
    _sfermions("squark", "u, d, s, c squark mass", "u d s c", _tevatron_squark_limit, _PDG_1996),
    _sfermions("stop_sbottom", "stop and sbottom mass", "t b", _LEP1, _PDG_1996),
    Bound("gluino", "gluino mass", lambda s: s.gluino_mass, _PDG_1996, _tevatron_gluino_limit),
    _invisible_z_width(8.4e-3, _L3_1995),
    Bound("z_width", "extra Z width", z_width.extra_total_width, _L3_1995, high=23.1e-3),
    _b_to_s_gamma(
        b_to_s_gamma.branching_ratio, 1.0e-4, 4.2e-4, "CLEO, Phys. Rev. Lett. 74 (1995) 2885"
    ),
)

_PDG_TODAY = "Particle Data Group (2026)"
_DELPHI_2003 = "DELPHI, Eur. Phys. J. C31 (2003) 421"
TRUSTED_STOP_SCALE = 1500.0


def higgs_mass_error(spectrum: Spectrum) -> float:
    """The theory error of m_h: 3 GeV, and more where our two-loop formula runs out.

    Its first missing term is the cube of L = ln(M²/m_t²), so past the trusted stop scale the
    error grows as L³. A spectrum file brings a Higgs mass of its own.
    """
    if spectrum.model is None:
        return 3.0
    stops, m_top = spectrum.sfermion_masses[TOP], spectrum.physics.sm.fermion_masses[TOP]
    scale = max(math.sqrt(float(stops @ stops) / 2), TRUSTED_STOP_SCALE)
    return 3.0 * (math.log(scale / m_top) / math.log(TRUSTED_STOP_SCALE / m_top)) ** 3


def _rescaled_b_to_s_gamma(spectrum: Spectrum) -> float:
    """Our ratio times the NNLO value of Misiak, Rehman and Steinhauser, JHEP 06 (2020) 175."""
    return 3.40e-4 * b_to_s_gamma.ratio_to_standard_model(spectrum)


# Two standard deviations: the measurement, the Standard Model value, and 7% for our ratio.
_B_TO_S_GAMMA, _B_TO_S_GAMMA_MARGIN = 3.49e-4, 2 * math.hypot(0.19e-4, 0.17e-4, 0.24e-4)

# No limit from the LHC or from direct detection is applied.
BOUNDS_TODAY = (
    _chargino("chargino", "chargino mass", 103.5, "LEP combined, note LEPSUSYWG/01-03.1"),
    Bound(
        "higgs",
        "mass of h",
        lambda spectrum: spectrum.m_h,
        f"{_PDG_TODAY}, with our theory error",
        lambda spectrum: HIGGS_MASS_2026 - higgs_mass_error(spectrum),
        lambda spectrum: HIGGS_MASS_2026 + higgs_mass_error(spectrum),
    ),
    _sfermions("sneutrino", "sneutrino mass", "nu_e nu_mu nu_tau", 94.0, _DELPHI_2003),
    _sfermions("slepton", "selectron and smuon mass", "e mu", 94.0, _DELPHI_2003),
    _sfermions("stau", "stau mass", "tau", 81.9, _DELPHI_2003),
    _sfermions("squark", "squark mass (LEP1)", "u d s c t b", _LEP1, _PDG_1996),
    _invisible_z_width(2.0e-3, "LEP and SLD, Phys. Rep. 427 (2006) 257"),
    _b_to_s_gamma(
        _rescaled_b_to_s_gamma,
        _B_TO_S_GAMMA - _B_TO_S_GAMMA_MARGIN,
        _B_TO_S_GAMMA + _B_TO_S_GAMMA_MARGIN,
        f"{_PDG_TODAY}, with theory errors",
    ),
)

# Keyed by the name of the physics.
BOUNDS = MappingProxyType({"paper": BOUNDS_1997, "modern": BOUNDS_TODAY})
