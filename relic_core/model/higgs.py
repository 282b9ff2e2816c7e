"""The Higgs sector, with the two-loop leading-log corrections.

The quartic couplings are those of Carena, Espinosa, Quirós and Wagner, Phys. Lett. B355 (1995)
209, for the potential

    V = ½λ₁|Φ₁|⁴ + ½λ₂|Φ₂|⁴ + λ₃|Φ₁|²|Φ₂|² + λ₄|Φ₁†Φ₂|²
        + [½λ₅(Φ₁†Φ₂)² + (λ₆|Φ₁|² + λ₇|Φ₂|²)Φ₁†Φ₂ + h.c.] + mass terms.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from relic_core.arrays import Floats
from relic_core.model.errors import tachyon
from relic_core.model.standard_model import BOTTOM, TOP, StandardModel

_LOOP = 1 / (16 * math.pi**2)
_BOTTOM_MASS_AT_TOP = 3.0  # GeV, the running mass that Carena et al. use


class HiggsSector(NamedTuple):
    m_h: float
    m_H: float
    m_hpm: float
    alpha: float


def quartic_couplings(
    sm: StandardModel, tan_beta: float, mu: float, a_b: float, a_t: float, stop_masses: Floats
) -> tuple[float, ...]:
    """λ₁ to λ₇."""
    m_top = sm.fermion_masses[TOP]
    scale = math.sqrt(float(stop_masses @ stop_masses) / 2)
    log = 2 * math.log(scale / m_top)
    m = mu / scale
    alpha_s = sm.alpha_s_mz / (1 + 23 / (6 * math.pi) * sm.alpha_s_mz * math.log(m_top / sm.m_z))
    strong = 4 * math.pi * alpha_s
    v1, v2 = sm.vevs(tan_beta)
    top = (m_top / (1 + 4 * alpha_s / (3 * math.pi)) / v2) ** 2  # squared Yukawa couplings
    bottom = (_BOTTOM_MASS_AT_TOP / v1) ** 2
    g2, gp2 = sm.g**2, sm.g_prime**2

    def one_doublet(own: float, other: float, a: float, b: float) -> tuple[float, float, float]:
        """(λ₂, λ₇, E_t) if `own` is the top; (λ₁, λ₆, E_b) if it is the bottom."""

        def two_loop(c_own: float, c_other: float) -> float:
            return 1 + _LOOP * (c_own * own + c_other * other - 16 * strong) * log

        x = 2 * a**2 * (1 - a**2 / 12)
        running = _LOOP * (1.5 * own + other / 2 - 8 * strong) * (x * log + log**2)
        diagonal = (
            (g2 + gp2) / 4 * (1 - 6 * _LOOP * own * log)
            + 6 * _LOOP * own**2 * (log + x / 2 + running)
            - _LOOP / 2 * other**2 * m**4 * two_loop(-5, 9)
        )
        odd = (_LOOP / 2) * (
            other**2 * m**3 * b * two_loop(-3.5, 7.5)
            + own**2 * m * a * (a**2 - 6) * two_loop(4.5, -0.5)
        )
        return diagonal, odd, _LOOP / 2 * own**2 * m**2 * two_loop(6, -2)

    a, b = a_t / scale, a_b / scale
    lambda2, lambda7, e_top = one_doublet(top, bottom, a, b)
    lambda1, lambda6, e_bottom = one_doublet(bottom, top, b, a)

    y = (3 * (a + b) ** 2 - 6 * m**2 - (m**2 - a * b) ** 2) / 6
    rescaling = 1 - 3 * _LOOP * (top + bottom) * log
    running = _LOOP * (top + bottom - 8 * strong) * (y * log + log**2)
    c = 6 * _LOOP * top * bottom * (log + y / 2 + running)
    d = (3 - a**2) * e_top + (3 - b**2) * e_bottom
    lambda3 = (g2 - gp2) / 4 * rescaling + c + d
    lambda4 = -g2 / 2 * rescaling - c + d
    lambda5 = -(a**2) * e_top - b**2 * e_bottom
    return lambda1, lambda2, lambda3, lambda4, lambda5, lambda6, lambda7


def cp_even_matrix(
    sm: StandardModel, tan_beta: float, m_a: float, quartics: Sequence[float]
) -> tuple[float, float, float]:
    """M²₁₁, M²₂₂ and M²₁₂ of the CP-even Higgs bosons, in GeV²."""
    l1, l2, l3, l4, l5, l6, l7 = quartics
    v1, v2 = sm.vevs(tan_beta)
    cos, sin = v1 / sm.vev, v2 / sm.vev
    m11 = (m_a * sin) ** 2 + 2 * (l1 * v1**2 + 2 * l6 * v1 * v2 + l5 * v2**2)
    m22 = (m_a * cos) ** 2 + 2 * (l2 * v2**2 + 2 * l7 * v1 * v2 + l5 * v1**2)
    m12 = -(m_a**2) * sin * cos + 2 * ((l3 + l4) * v1 * v2 + l6 * v1**2 + l7 * v2**2)
    return m11, m22, m12


def higgs_sector(
    sm: StandardModel, tan_beta: float, m_a: float, quartics: tuple[float, ...]
) -> HiggsSector:
    """Edsjö and Gondolo (1997), Eqs. 6 and 7. The printed Eq. 6 has its diagonal swapped."""
    m11, m22, m12 = cp_even_matrix(sm, tan_beta, m_a, quartics)
    mean, split = (m11 + m22) / 2, math.hypot((m11 - m22) / 2, m12)
    if mean - split <= 0:
        raise tachyon("Higgs boson h", mean - split)
    charged = m_a**2 + (quartics[4] - quartics[3]) * sm.vev**2
    if charged <= 0:
        raise tachyon("Higgs boson H±", charged)
    alpha = math.atan2(2 * m12, m11 - m22) / 2
    return HiggsSector(math.sqrt(mean - split), math.sqrt(mean + split), math.sqrt(charged), alpha)


def expansion_warnings(sfermion_masses: Floats) -> tuple[str, ...]:
    """The corrections are a series in the squark splitting, which must be small."""
    warnings = []
    for name, flavour in (("stops", TOP), ("sbottoms", BOTTOM)):
        light, heavy = sfermion_masses[flavour].tolist()
        if abs(heavy**2 - light**2) > (heavy**2 + light**2) / 2:
            warnings.append(
                f"The Higgs masses are unreliable: the {name} ({light:.4g} and {heavy:.4g} GeV) "
                "are split too widely for the expansion behind them."
            )
    return tuple(warnings)
