"""Neutralino and chargino masses and mixings (Edsjö and Gondolo 1997, Eqs. 8 to 16)."""

import cmath
import math

import numpy as np

from relic_core.arrays import Complexes, Floats
from relic_core.model.standard_model import StandardModel


def b0(q: float, m_quark: float, m_squark: float) -> float:
    """Re B₀ = −∫₀¹ ln|x m_quark² + (1−x) m_squark² − x(1−x)Q²| dx, without its constant.

    The argument factorises as m_squark² (1 − r₁x)(1 − r₂x), which stays accurate as Q → 0.
    """
    total = (m_squark**2 + q**2 - m_quark**2) / m_squark**2
    product = (q / m_squark) ** 2
    larger = (total + math.copysign(1, total) * cmath.sqrt(total**2 - 4 * product)) / 2
    smaller = product / larger if larger else 0j
    return -2 * math.log(m_squark) - _mean_log(larger) - _mean_log(smaller)


def _mean_log(r: complex) -> float:
    """∫₀¹ ln|1 − r x| dx."""
    if abs(r) < 1e-3:
        return -(r / 2 + r**2 / 6 + r**3 / 12 + r**4 / 20).real
    return -1.0 if r == 1 else ((1 - 1 / r) * cmath.log(1 - r)).real - 1


def higgsino_loop_term(
    mu: float, m_quark: float, vev: float, squark_masses: Floats, squark_mixing: Floats
) -> float:
    """δ₃₃ (bottom, v₁) or δ₄₄ (top, v₂) in GeV: Eqs. 9 and 10."""
    # Both components come from one eigenvector, so its overall sign drops out.
    left, right = squark_mixing[0].tolist()
    first, second = (b0(abs(mu), m_quark, mass) for mass in squark_masses.tolist())
    yukawa = m_quark / vev
    return -3 / (16 * math.pi**2) * yukawa**2 * m_quark * 2 * left * right * (first - second)


def neutralino_matrix(
    sm: StandardModel,
    m1: float,
    m2: float,
    mu: float,
    tan_beta: float,
    delta_33: float = 0.0,
    delta_44: float = 0.0,
) -> Floats:
    """Eq. 8, in the basis (B̃, W̃³, H̃₁⁰, H̃₂⁰)."""
    v1, v2 = sm.vevs(tan_beta)
    g, gp = sm.g / math.sqrt(2), sm.g_prime / math.sqrt(2)
    return np.array(
        [
            [m1, 0.0, -gp * v1, gp * v2],
            [0.0, m2, g * v1, -g * v2],
            [-gp * v1, g * v1, delta_33, -mu],
            [gp * v2, -g * v2, -mu, delta_44],
        ]
    )


def neutralino_states(signed_masses: Floats, mixing: Floats) -> tuple[Floats, Complexes]:
    """Positive ascending masses and N, from eigenvalues and real eigenvectors (as rows).

    A factor i on its row turns a negative eigenvalue into a positive mass: N* M N† is diagonal.
    """
    masses = np.abs(signed_masses)
    order = masses.argsort(kind="stable")
    phases: Complexes = np.where(signed_masses < 0, 1j, 1)
    return masses[order], (phases[:, None] * mixing)[order]


def chargino_matrix(sm: StandardModel, m2: float, mu: float, tan_beta: float) -> Floats:
    """Eq. 14: rows are (W̃⁻, H̃₁⁻) and columns (W̃⁺, H̃₂⁺)."""
    v1, v2 = sm.vevs(tan_beta)
    return np.array([[m2, sm.g * v2], [sm.g * v1, mu]])


def chargino_states(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """Ascending masses, U and V, with U* M V† diagonal (Eqs. 15 and 16)."""
    u_transposed, masses, v = np.linalg.svd(matrix)
    return masses[::-1].copy(), u_transposed.T[::-1], v[::-1]
