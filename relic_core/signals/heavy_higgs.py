"""How often the LHC makes H or A at 13 TeV and sees it decay into τ⁺τ⁻.

The published cross sections of a scalar with the Standard Model's couplings are scaled to this
model's couplings to b and t, which have Δ_b. Squarks in the gluon loop are left out. Masses are in
GeV, and cross sections in pb.
"""

import bisect
import cmath
import math
from typing import NamedTuple

from relic_core.inputs.standard_model import BOTTOM, TOP
from relic_core.interactions.theory import Theory, fermion_couplings

# Mass, gluon fusion, and production with b quarks. The first is from the LHC Higgs Cross Section
# Working Group's fourth report, arXiv:1610.07922. The second is at NNLO with that group's inputs,
# from SusHi (Harlander, Liebler and Mantler, arXiv:1212.3249), as tabulated for ScannerS.
_CROSS_SECTIONS = (
    (160, 27.0, 0.243),
    (200, 18.1, 0.112),
    (250, 12.5, 4.92e-2),
    (300, 9.82, 2.43e-2),
    (330, 9.35, 1.66e-2),
    (360, 10.6, 1.17e-2),
    (400, 9.52, 7.52e-3),
    (450, 6.77, 4.53e-3),
    (500, 4.54, 2.85e-3),
    (600, 2.01, 1.23e-3),
    (800, 0.449, 3.01e-4),
    (1000, 0.123, 9.28e-5),
    (1200, 3.96e-2, 3.32e-5),
    (1500, 8.91e-3, 8.59e-6),
    (1800, 2.41e-3, 2.61e-6),
    (2200, 5.11e-4, 6.26e-7),
    (2600, 1.27e-4, 1.71e-7),
    (3000, 3.50e-5, 5.11e-8),
)
_MASSES = [row[0] for row in _CROSS_SECTIONS]
LIGHTEST, HEAVIEST = float(_MASSES[0]), float(_MASSES[-1])
_VERTICES = {boson: tuple((boson, f, f) for f in ("t", "b", "tau")) for boson in "HA"}


class TauPairs(NamedTuple):
    """σ × BR(ττ) of one Higgs boson, for the two ways to make it."""

    gluon_fusion: float
    with_b_quarks: float


def tau_pairs(theory: Theory, boson: str) -> TauPairs:
    """σ × BR for "H" or "A", whose mass must lie from LIGHTEST to HEAVIEST."""
    spectrum, sm = theory.spectrum, theory.spectrum.physics.sm
    is_scalar = boson == "H"
    mass = spectrum.m_H if is_scalar else spectrum.m_a
    couplings = [
        (left + right).real / 2 if is_scalar else (left - right).imag / 2
        for left, right in fermion_couplings(theory, _VERTICES[boson]).tolist()
    ]
    # Each coupling over that of the Standard Model's Higgs boson, m_f / √2 v.
    top = couplings[0] * math.sqrt(2) * sm.vev / spectrum.fermion_masses.item(TOP)
    bottom = couplings[1] * math.sqrt(2) * sm.vev / spectrum.fermion_masses.item(BOTTOM)

    # A file's width may be too small for its own couplings, but no branching ratio exceeds 1.
    to_taus = couplings[2] ** 2 * mass / (8 * math.pi)
    branching = to_taus / max(spectrum.higgs_widths[boson], to_taus)

    t, b = (mass / (2 * sm.fermion_masses[TOP])) ** 2, (mass / (2 * sm.fermion_masses[BOTTOM])) ** 2
    standard = quark_loop(t, is_scalar=True), quark_loop(b, is_scalar=True)
    own = standard if is_scalar else (quark_loop(t, is_scalar), quark_loop(b, is_scalar))
    loops = (top * own[0] + bottom * own[1]) / (standard[0] + standard[1])
    gluons, b_quarks = _standard_cross_sections(mass)
    return TauPairs(
        float(gluons * abs(loops) ** 2 * branching), float(b_quarks * bottom**2 * branching)
    )


def _standard_cross_sections(mass: float) -> tuple[float, float]:
    """The table's two columns at this mass, along straight lines on log-log axes."""
    above = max(bisect.bisect_left(_MASSES, mass), 1)
    (m0, gluons0, b0), (m1, gluons1, b1) = _CROSS_SECTIONS[above - 1 : above + 1]
    x = math.log(mass / m0) / math.log(m1 / m0)
    return gluons0 * (gluons1 / gluons0) ** x, b0 * (b1 / b0) ** x


def quark_loop(tau: float, is_scalar: bool) -> complex:
    """The amplitude for two gluons to make a scalar or a pseudoscalar, with τ = (m/2m_quark)².

    For a heavy quark it tends to 4/3 or to 2 (Djouadi, Phys. Rep. 459 (2008) 1, section 2.1.3).
    """
    f = cmath.asin(math.sqrt(tau)) ** 2
    return 2 * (tau + (tau - 1) * f) / tau**2 if is_scalar else 2 * f / tau
