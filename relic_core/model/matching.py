"""Quartic couplings for a Higgs sector of which only the masses and α are known."""

import math
from collections.abc import Sequence

import numpy as np

from relic_core.model.higgs import HiggsSector, cp_even_matrix
from relic_core.model.standard_model import StandardModel

_PERTURBATIVE = 4 * math.pi


def alpha_fits(sm: StandardModel, tan_beta: float, higgses: HiggsSector) -> bool:
    """Whether a perturbative coupling can give this α: a heavy H needs cos(β − α) ~ v²/m_H²."""
    mixing = math.sin(2 * (higgses.alpha - math.atan(tan_beta))) / 2
    return abs(mixing * (higgses.m_H**2 - higgses.m_h**2)) < _PERTURBATIVE * 2 * sm.vev**2


def matched_quartics(
    sm: StandardModel,
    tan_beta: float,
    m_a: float,
    higgses: HiggsSector,
    start: Sequence[float] | None = None,
) -> tuple[float, ...]:
    """λ₁ to λ₇ of a potential with these masses and this α.

    In the basis where one doublet H₁ has the whole vacuum value, the masses fix the couplings
    Z₁, Z₄, Z₅ and Z₆ (Gunion and Haber, Phys. Rev. D67 (2003) 075019). The other three are those
    of `start`: by default the tree level, with the rise of m_h put into λ₂ as top loops do.

    Among very heavy bosons, a rounded α or a small shift in a mass would ask for a coupling
    beyond 4π, and swamp the annihilation into hh. Such a demand is ignored.
    """
    v2 = sm.vev**2
    cos, sin = (v / sm.vev for v in sm.vevs(tan_beta))
    along, across = np.array([cos, sin]), np.array([-sin, cos])
    # The mass matrix in that basis, without m_A², which would cost precision when it is large.
    angle = higgses.alpha - math.atan(tan_beta)
    c, s = (math.cos(angle), math.sin(angle)) if alpha_fits(sm, tan_beta, higgses) else (0.0, 1.0)
    splitting = higgses.m_H**2 - higgses.m_h**2
    shift = splitting * c**2
    wanted = higgses.m_h**2 + shift, higgses.m_H**2 - m_a**2 - shift, splitting * c * s

    def shortfall(quartics: Sequence[float]) -> list[float]:
        """What Z₁, Z₅ and Z₆ lack."""
        m11, m22, m12 = cp_even_matrix(sm, tan_beta, 0.0, quartics)
        matrix = np.array([[m11, m12], [m12, m22]])
        present = along @ matrix @ along, across @ matrix @ across, along @ matrix @ across
        return [(a - b) / (2 * v2) for a, b in zip(wanted, present, strict=True)]

    if start is None:
        g2, gp2 = sm.g**2, sm.g_prime**2
        tree = [(g2 + gp2) / 4, (g2 + gp2) / 4, (g2 - gp2) / 4, -g2 / 2, 0.0, 0.0, 0.0]
        tree[1] += shortfall(tree)[0] / sin**4
        start = tree
    z1, z5, z6 = shortfall(start)
    z5_minus_z4 = (higgses.m_hpm**2 - m_a**2) / v2 - (start[4] - start[3])
    z5, z5_minus_z4 = (z if abs(z) < _PERTURBATIVE else 0.0 for z in (z5, z5_minus_z4))

    # |H₁|² and Re H₁†H₂ in terms of |Φ₁|², |Φ₂|² and Re Φ₁†Φ₂. Im H₁†H₂ is Im Φ₁†Φ₂.
    norm = np.array([cos**2, sin**2, 2 * sin * cos])
    real = np.array([-sin * cos, sin * cos, cos**2 - sin**2])
    # The potential's second derivatives in those three.
    hessian = (
        z1 * np.outer(norm, norm)
        + 2 * (2 * z5 - z5_minus_z4) * np.outer(real, real)
        + 2 * z6 * (np.outer(norm, real) + np.outer(real, norm))
    )
    total = hessian[2, 2] / 2  # λ₄ + λ₅
    shifts = (
        *(hessian[0, 0], hessian[1, 1], hessian[0, 1]),
        *((total - z5_minus_z4) / 2, (total + z5_minus_z4) / 2),
        *(hessian[0, 2] / 2, hessian[1, 2] / 2),
    )
    return tuple(float(old + shift) for old, shift in zip(start, shifts, strict=True))
