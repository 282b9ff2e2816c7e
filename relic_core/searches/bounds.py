"""The constraints of 1997 and of today, as data. Masses and widths are in GeV."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from relic_core.inputs.physics import physics_of
from relic_core.inputs.standard_model import FLAVOURS, HIGGS_MASS_2026, TAU, TOP, UP
from relic_core.model.higgs_eft import DOUBTFUL_MASS
from relic_core.model.parameters import Model
from relic_core.model.spectrum import Spectrum
from relic_core.searches import b_to_s_gamma, z_width

Observable = Callable[[Spectrum], float]


@dataclass(frozen=True)
class Bound:
    """An observable and its allowed range.

    Attributes:
        name: what `relax=` takes.
        quantity: what the observable is, in words.
        observable: computes it from a spectrum, in `unit`.
        source: who measured the limit.
        low, high: the ends of the range. Either may be a function of the spectrum.
        shortcut: an estimate of the observable, straight from the parameters.
        shortcut_low: a model whose estimate is no more than this is sure to fail.
    """

    name: str
    quantity: str
    observable: Observable
    source: str
    low: float | Observable = -math.inf
    high: float | Observable = math.inf
    unit: str = "GeV"
    shortcut: Callable[[Model], float] | None = None
    shortcut_low: float = -math.inf

    def window(self, spectrum: Spectrum) -> tuple[float, float]:
        """The ends of the allowed range for this spectrum."""
        low, high = self.low, self.high
        return low(spectrum) if callable(low) else low, high(spectrum) if callable(high) else high


def _chargino(
    name: str, quantity: str, low: float | Observable, source: str, tree_low: float
) -> Bound:
    """A bound on the lighter chargino, which is sure to fail if its tree mass is `tree_low`."""
    return Bound(
        name,
        quantity,
        lambda spectrum: spectrum.chargino_masses.item(0),
        source,
        low,
        shortcut=_lighter_chargino_mass,
        shortcut_low=tree_low,
    )


def _lighter_chargino_mass(model: Model) -> float:
    """The smaller singular value of the mass matrix. It rejects half of all draws of Table 2."""
    sm = physics_of(model.physics).sm
    v1, v2 = sm.vevs(model.tan_beta)
    plus = math.hypot(model.m2 + model.mu, sm.g * (v2 - v1))
    minus = math.hypot(model.m2 - model.mu, sm.g * (v2 + v1))
    return abs(plus - minus) / 2


def _sfermions(name: str, quantity: str, of: str, low: float | Observable, source: str) -> Bound:
    """A bound on the lightest partner of the fermions named in `of`."""
    # Where each flavour's lighter state stands in the flattened [flavour, state] array.
    places = [2 * FLAVOURS.index(fermion) for fermion in of.split()]

    def lightest(spectrum: Spectrum) -> float:
        lowest = math.inf
        for place in places:
            if (mass := spectrum.sfermion_masses.item(place)) < lowest:
                lowest = mass
        return lowest

    return Bound(name, quantity, lightest, source, low)


def _neutralino(number: int, low: float, source: str, above_tan_beta: float = 0.0) -> Bound:
    return Bound(
        f"neutralino{number}",
        f"mass of neutralino {number}",
        lambda spectrum: spectrum.neutralino_masses.item(number - 1),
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
    """The limit is stronger if the gluino can decay into squarks."""
    lighter_squarks = spectrum.sfermion_masses.item(UP, 0) <= spectrum.gluino_mass
    return 212.0 if lighter_squarks else 154.0


# A scan stops at the first bound that fails, so the costly b → sγ comes last.
BOUNDS_1997 = (
    _chargino("chargino", "chargino mass", 85.0, _ALEPH_1997, tree_low=85.0),
    Bound("higgs", "mass of h", lambda spectrum: spectrum.m_h, _ALEPH_1997, 62.5),
    _chargino("chargino_lep1", "chargino mass (LEP1)", _LEP1, _PDG_1996, tree_low=_LEP1),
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
_ALEPH_1992 = "the invisible Z width: ALEPH, Phys. Rep. 216 (1992) 253"
_LEP_SLEPTONS = "DELPHI, Eur. Phys. J. C31 (2003) 421; the Z width"
_LEP_CHARGINOS = "LEP combined, notes LEPSUSYWG/01-03.1 and 02-04.1"
_SLEPTON_IN_Z_WIDTH = 40.0  # whatever its decay
_ELECTRON, _MUON = FLAVOURS.index("e"), FLAVOURS.index("mu")
_MONOJETS = "LHC monojets: Dreiner, Krämer and Tattersall, EPL 99 (2012) 61001"


class Measurement(NamedTuple):
    """A measured value, and one standard deviation with the errors of the prediction in it."""

    value: float
    error: float
    source: str


# Two standard deviations of m_h are the customary 3 GeV. The errors of b → sγ are those of the
# measurement, of the Standard Model's value, and 7% for our ratio.
HIGGS_MASS = Measurement(HIGGS_MASS_2026, 1.5, f"{_PDG_TODAY}, with our theory error")
B_TO_S_GAMMA = Measurement(
    3.49e-4, math.hypot(0.19e-4, 0.17e-4, 0.24e-4), f"{_PDG_TODAY}, with theory errors"
)


def has_unreliable_higgs_mass(spectrum: Spectrum) -> bool:
    """Whether the spectrum warns that it lies outside the range of our calculation of m_h."""
    return any(warning.startswith(DOUBTFUL_MASS) for warning in spectrum.warnings)


def higgs_mass_error(spectrum: Spectrum, measured: Measurement) -> float:
    """One standard deviation of m_h in GeV. It is at least twice ours if m_h is unreliable."""
    return max(measured.error, 2 * HIGGS_MASS.error * has_unreliable_higgs_mass(spectrum))


def higgs_bound(measured: Measurement) -> Bound:
    """Two standard deviations around a measured m_h."""
    return Bound(
        "higgs",
        "mass of h",
        lambda spectrum: spectrum.m_h,
        measured.source,
        lambda spectrum: measured.value - 2 * higgs_mass_error(spectrum, measured),
        lambda spectrum: measured.value + 2 * higgs_mass_error(spectrum, measured),
    )


def b_to_s_gamma_bound(measured: Measurement) -> Bound:
    """Two standard deviations around a measured BR(b → sγ)."""
    value, error, source = measured
    return _b_to_s_gamma(b_to_s_gamma_today, value - 2 * error, value + 2 * error, source)


def _lep_chargino_limit(spectrum: Spectrum) -> float:
    """A chargino within 3 GeV of the neutralino leaves little to see, and the limit is weaker."""
    return 92.0 if spectrum.chargino_masses.item(0) - spectrum.m_chi < 3.0 else 103.5


def _lep_slepton_limit(spectrum: Spectrum) -> float:
    """The leptons from a slepton's decay are seen only if the gap to the neutralino is wide."""
    mass = spectrum.sfermion_masses.item
    gap = min(mass(_ELECTRON, 0), mass(_MUON, 0)) - spectrum.m_chi
    return 94.0 if gap > 10.0 else 88.0 if gap > 5.0 else _SLEPTON_IN_Z_WIDTH


def _lep_stau_limit(spectrum: Spectrum) -> float:
    """A τ needs a wider gap still. Below it, a mixed stau may not couple to the Z at all."""
    return 81.9 if spectrum.sfermion_masses.item(TAU, 0) - spectrum.m_chi > 15.0 else 26.3


def _heaviest_squark(spectrum: Spectrum) -> float:
    """The monojet limit counts all eight squarks of two generations, so all must lie below it."""
    return max(spectrum.sfermion_masses[UP:TOP, 1].tolist())


def b_to_s_gamma_today(spectrum: Spectrum) -> float:
    """Our ratio times the NNLO value of Misiak, Rehman and Steinhauser, JHEP 06 (2020) 175."""
    return 3.40e-4 * b_to_s_gamma.ratio_to_standard_model(spectrum)


# These hold however the sparticles decay, or nearly so. `check_searches` adds those that do not.
BOUNDS_TODAY = (
    # Loops add less than 0.4 GeV to the tree mass.
    _chargino("chargino", "chargino mass", _lep_chargino_limit, _LEP_CHARGINOS, tree_low=91.6),
    higgs_bound(HIGGS_MASS),
    # DELPHI's 94 GeV follows from the selectron's limit if the masses unify, which ours need not.
    _sfermions("sneutrino", "sneutrino mass", "nu_e nu_mu nu_tau", 41.0, _ALEPH_1992),
    _sfermions("slepton", "selectron and smuon mass", "e mu", _lep_slepton_limit, _LEP_SLEPTONS),
    _sfermions("stau", "stau mass", "tau", _lep_stau_limit, _LEP_SLEPTONS),
    _sfermions("squark", "squark mass (LEP1)", "u d s c t b", _LEP1, _PDG_1996),
    Bound("light_squarks", "heaviest u, d, s, c squark mass", _heaviest_squark, _MONOJETS, 340.0),
    Bound("gluino", "gluino mass", lambda spectrum: spectrum.gluino_mass, _MONOJETS, 500.0),
    _invisible_z_width(2.0e-3, "LEP and SLD, Phys. Rep. 427 (2006) 257"),
    b_to_s_gamma_bound(B_TO_S_GAMMA),
)
