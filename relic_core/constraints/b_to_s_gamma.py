"""The branching ratio of b → sγ, at leading logarithmic order in QCD.

The W, charged-Higgs and chargino-squark loops are those of Bertolini, Borzumati, Masiero and
Ridolfi, Nucl. Phys. B353 (1991) 591, in the notation of Degrassi, Gambino and Giudice, JHEP 12
(2000) 009. The running is that of Buras, Misiak, Münz and Pokorski, Nucl. Phys. B424 (1994) 374.
With flavour-diagonal soft terms there is no gluino or neutralino loop. Where the physics resums
Δ_b, it divides the bottom Yukawa coupling here too.

Each pair of Wilson coefficients is (C₇, C₈): the photon dipole and the gluon dipole.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from relic_core.model.spectrum import Spectrum
from relic_core.model.standard_model import CHARM, TOP, StandardModel

Dipoles = tuple[float, float]

_DECAY_SCALE = 5.0  # GeV, about m_b
_SEMILEPTONIC = 0.104  # BR(B → X_c e ν), to which the rate is normalised
_CKM = 0.95  # |V_ts V_tb / V_cb|²
_CHARM_OVER_BOTTOM = 0.29
_ALPHA = 1 / 137.036  # the photon is real

# (h_i, a_i): the four-quark operator feeds Σ h_i η^a_i into C₇ on the way down from m_W.
_FOUR_QUARK_MIXING = (
    (626126 / 272277, 14 / 23),
    (-56281 / 51730, 16 / 23),
    (-3 / 7, 6 / 23),
    (-1 / 14, -12 / 23),
    (-0.6494, 0.4086),
    (-0.0380, -0.4230),
    (-0.0186, -0.8994),
    (-0.0057, 0.1456),
)


class LoopFunctions(NamedTuple):
    f1: Dipoles  # the helicity flips on the b quark
    f2: Dipoles  # it flips on the top quark in the loop
    f3: Dipoles  # it flips on the chargino


def loop_functions(x: float) -> LoopFunctions:
    """F⁽¹⁾, F⁽²⁾ and F⁽³⁾ of a ratio of squared masses."""
    d = x - 1
    if abs(d) < 0.004:
        # The poles at x = 1 cancel. The chord across the gap is good to 1e-5, as is rounding.
        weight = 0.5 + d / 0.01
        return LoopFunctions._make(
            (a7 + weight * (b7 - a7), a8 + weight * (b8 - a8))
            for (a7, a8), (b7, b8) in zip(loop_functions(0.995), loop_functions(1.005), strict=True)
        )
    log = x * math.log(x) / d**3
    return LoopFunctions(
        (
            x * (7 - 5 * x - 8 * x * x) / (24 * d**3) + x * (3 * x - 2) * log / (4 * d),
            x * (2 + 5 * x - x * x) / (8 * d**3) - 3 * x * log / (4 * d),
        ),
        (
            x * (3 - 5 * x) / (12 * d * d) + (3 * x - 2) * log / 6,
            x * (3 - x) / (4 * d * d) - log / 2,
        ),
        ((5 - 7 * x) / (6 * d * d) + (3 * x - 2) * log / 3, (1 + x) / (2 * d * d) - log),
    )


def w_loop(sm: StandardModel) -> Dipoles:
    return loop_functions((sm.fermion_masses[TOP] / sm.m_w) ** 2).f1


def charged_higgs_loop(spectrum: Spectrum, m_top: float) -> Dipoles:
    f1, f2, _ = loop_functions((m_top / spectrum.m_hpm) ** 2)
    no_flip, flip = 1 / (3 * spectrum.tan_beta**2), 1 / (1 + spectrum.delta_b)
    return no_flip * f1[0] + flip * f2[0], no_flip * f1[1] + flip * f2[1]


def chargino_loop(spectrum: Spectrum, m_top: float) -> Dipoles:
    """Stops, less the scharms that stand for the first two generations by CKM unitarity."""
    sm = spectrum.physics.sm
    v1, v2 = sm.vevs(spectrum.tan_beta)
    top_yukawa = m_top / (sm.g * v2)  # in units of g
    bottom_yukawa = sm.m_w / (sm.g * v1 * (1 + spectrum.delta_b))  # in units of g m_b / m_W
    squarks = [
        (sign, mass, left, right * yukawa)
        for flavour, sign, yukawa in ((TOP, -1, top_yukawa), (CHARM, 1, 0.0))
        for mass, (left, right) in zip(
            spectrum.sfermion_masses[flavour].tolist(),
            spectrum.sfermion_mixing[flavour].tolist(),
            strict=True,
        )
    ]
    c7 = c8 = 0.0
    for m_chargino, (_, u_higgsino), (v_wino, v_higgsino) in zip(
        spectrum.chargino_masses.tolist(),
        spectrum.chargino_u.tolist(),
        spectrum.chargino_v.tolist(),
        strict=True,
    ):
        m_chargino = max(m_chargino, 1e-9)  # F⁽³⁾/m vanishes with the mass
        for sign, m_squark, left, yukawa_right in squarks:
            to_left = v_wino * left - v_higgsino * yukawa_right  # coupling to b_L and s_L
            to_right = u_higgsino * left * bottom_yukawa  # to b_R: this one grows as tan β
            f1, _, f3 = loop_functions((m_squark / m_chargino) ** 2)
            no_flip = sign * 2 / 3 * (to_left * sm.m_w / m_squark) ** 2
            flip = sign * to_left * to_right * sm.m_w / m_chargino
            c7 += no_flip * f1[0] + flip * f3[0]
            c8 += no_flip * f1[1] + flip * f3[1]
    return c7, c8


def _alpha_s(sm: StandardModel, scale: float) -> float:
    """At one loop, with five flavours below the top mass and six above."""
    top = sm.fermion_masses[TOP]
    logs = 23 * math.log(min(scale, top) / sm.m_z) + 21 * math.log(max(scale, top) / top)
    return 1 / (1 / sm.alpha_s_mz + logs / (6 * math.pi))


def _evolve(dipoles: Dipoles, eta: float, flavours: int) -> Dipoles:
    """The coefficients at a lower scale, where α_s is larger by 1/η."""
    c7, c8 = dipoles
    photon, gluon = (eta ** (power / (33 - 2 * flavours)) for power in (16, 14))
    return photon * c7 + 8 / 3 * (gluon - photon) * c8, gluon * c8


def _heavy_loop(
    loop: Callable[[Spectrum, float], Dipoles], spectrum: Spectrum, scale: float
) -> Dipoles:
    """A loop matched at its own mass scale, with the top mass of that scale, and run to m_W."""
    sm = spectrum.physics.sm
    pole = sm.fermion_masses[TOP]
    at_top = _alpha_s(sm, pole)
    eta = _alpha_s(sm, max(scale, pole)) / at_top
    m_top = pole / (1 + 4 * at_top / (3 * math.pi)) * eta ** (12 / 21)
    return _evolve(_evolve(loop(spectrum, m_top), eta, 6), at_top / _alpha_s(sm, sm.m_w), 5)


def effective_c7(sm: StandardModel, *loops: Dipoles) -> float:
    """C₇ at the b mass, from the coefficients of each loop at m_W."""
    eta = _alpha_s(sm, sm.m_w) / _alpha_s(sm, _DECAY_SCALE)
    four_quark = sum(h * eta**a for h, a in _FOUR_QUARK_MIXING)
    return four_quark + sum(_evolve(loop, eta, 5)[0] for loop in loops)


def _branching_ratio(c7: float) -> float:
    z = _CHARM_OVER_BOTTOM
    phase_space = 1 - 8 * z**2 + 8 * z**6 - z**8 - 24 * z**4 * math.log(z)
    return _SEMILEPTONIC * _CKM * 6 * _ALPHA / (math.pi * phase_space) * c7**2


def standard_model_branching_ratio(sm: StandardModel) -> float:
    return _branching_ratio(effective_c7(sm, w_loop(sm)))


def branching_ratio(spectrum: Spectrum) -> float:
    """BR(b → sγ) in the MSSM."""
    sm = spectrum.physics.sm
    stop_scale = math.sqrt(math.prod(spectrum.sfermion_masses[TOP].tolist()))
    higgs = _heavy_loop(charged_higgs_loop, spectrum, spectrum.m_hpm)
    chargino = _heavy_loop(chargino_loop, spectrum, stop_scale)
    return _branching_ratio(effective_c7(sm, w_loop(sm), higgs, chargino))


def ratio_to_standard_model(spectrum: Spectrum) -> float:
    """Most of the scale dependence of the leading order cancels in this ratio."""
    return branching_ratio(spectrum) / standard_model_branching_ratio(spectrum.physics.sm)
