"""Neutralino and chargino masses and mixings (Edsjö and Gondolo 1997, Eqs. 8 to 16).

Masses and mass parameters are in GeV.
"""

import math
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.inputs.standard_model import LOOP, StandardModel
from relic_core.support.arrays import Complexes, Floats

_IDENTITY = np.eye(4)


class Electroweakinos(NamedTuple):
    """Positive ascending masses, and the mixings that make N* M N† and U* M V† diagonal."""

    neutralino_masses: Floats
    n: Complexes
    chargino_masses: Floats
    u: Floats
    v: Floats


@kernel
def b0(q: float, m_quark: float, m_squark: float) -> float:
    """The two-point function Re B₀ at the momentum `q`, without its divergent constant.

    It is −∫₀¹ ln|x m_quark² + (1−x) m_squark² − x(1−x)q²| dx. The argument factorises as
    m_squark² (1 − r₁x)(1 − r₂x), which stays accurate as q → 0. Each factor contributes
    ∫₀¹ ln(1 − rx) dx = (1 − 1/r) ln(1 − r) − 1, or its series where that would cancel.
    """
    squared = m_squark * m_squark
    product = q * q / squared  # r₁r₂
    mean = (1.0 + product - m_quark * m_quark / squared) / 2.0  # (r₁ + r₂)/2
    root = math.sqrt(abs(mean * mean - product))
    total = math.log(squared)
    if mean * mean >= product:
        r = mean + math.copysign(root, mean)
        for _ in range(2):
            if abs(r) < 1e-3:
                total -= r * (1 / 2 + r * (1 / 6 + r * (1 / 12 + r / 20.0)))
            else:
                total += (1.0 - 1.0 / r) * math.log(abs(1.0 - r) + 1e-300) - 1.0
            r = product / (r + 1e-300)  # the other root
    elif product < 1e-6:  # from here on the roots are mean ± i root
        total -= mean * (1.0 - product / 2.0 + 2 / 3 * mean * (1.0 + mean)) - product / 3.0
    else:
        total += (1.0 - mean / product) * math.log((1.0 - mean) * (1.0 - mean) + root * root)
        total += 2.0 * root / product * math.atan2(root, 1.0 - mean) - 2.0
    return -total


@kernel
def higgsino_loop_term(
    mu: float, m_quark: float, vev: float, squark_masses: Floats, mixing: Floats
) -> float:
    """δ₃₃ or δ₄₄, a diagonal higgsino entry of the neutralino matrix (Eqs. 9 and 10).

    Args:
        mu: the higgsino mass parameter.
        m_quark, vev: m_b and v₁ for δ₃₃, or m_t and v₂ for δ₄₄.
        squark_masses: those of the quark's two partners, ascending.
        mixing: theirs, as [state, left or right].
    """
    # Both components come from one eigenvector, so its overall sign drops out.
    sin_2theta = 2 * mixing[0, 0] * mixing[0, 1]
    difference = b0(mu, m_quark, squark_masses[0]) - b0(mu, m_quark, squark_masses[1])
    return -3 * LOOP * (m_quark / vev) ** 2 * m_quark * sin_2theta * difference


def neutralino_matrix(
    sm: StandardModel,
    m1: float,
    m2: float,
    mu: float,
    tan_beta: float,
    delta_33: float = 0.0,
    delta_44: float = 0.0,
) -> Floats:
    """The 4×4 mass matrix of Eq. 8, in the basis (B̃, W̃³, H̃₁⁰, H̃₂⁰)."""
    v1, v2 = sm.vevs(tan_beta)
    g, gp = sm.g / math.sqrt(2), sm.g_prime / math.sqrt(2)
    return np.array((
        m1,       0.0,     -gp * v1, gp * v2,
        0.0,      m2,      g * v1,   -g * v2,
        -gp * v1, g * v1,  delta_33, -mu,
        gp * v2,  -g * v2, -mu,      delta_44,
    )).reshape(4, 4)  # fmt: skip


def chargino_matrix(sm: StandardModel, m2: float, mu: float, tan_beta: float) -> Floats:
    """The 2×2 mass matrix of Eq. 14: rows are (W̃⁻, H̃₁⁻) and columns (W̃⁺, H̃₂⁺)."""
    v1, v2 = sm.vevs(tan_beta)
    return np.array((m2, sm.g * v2, sm.g * v1, mu)).reshape(2, 2)


def electroweakino_states(
    sm: StandardModel,
    m1: float,
    m2: float,
    mu: float,
    tan_beta: float,
    delta_33: float = 0.0,
    delta_44: float = 0.0,
) -> Electroweakinos:
    """The masses and mixings that follow from these parameters."""
    neutral = neutralino_matrix(sm, m1, m2, mu, tan_beta, delta_33, delta_44)
    return diagonalised(neutral, chargino_matrix(sm, m2, mu, tan_beta))


def diagonalised(neutral: Floats, charged: Floats) -> Electroweakinos:
    """Those of a neutralino matrix, which is overwritten, and of a chargino matrix."""
    neutralinos = np.empty(4), np.empty((4, 4), complex)
    charginos = np.empty(2), np.empty((2, 2)), np.empty((2, 2))
    _diagonalise_both(neutral, _IDENTITY.copy(), *neutralinos, charged, *charginos)
    return Electroweakinos(*neutralinos, *charginos)


@kernel
def _diagonalise_both(
    neutral: Floats,
    identity: Floats,
    neutralino_masses: Floats,
    n: Complexes,
    charged: Floats,
    chargino_masses: Floats,
    u: Floats,
    v: Floats,
) -> None:
    _jacobi(neutral, identity, neutralino_masses, n)
    _singular_values(charged, chargino_masses, u, v)


@subroutine
def _jacobi(matrix: Floats, vectors: Floats, masses: Floats, mixing: Complexes) -> None:
    """Jacobi's method (Golub and Van Loan, Matrix Computations, section 8.5).

    Each rotation makes one off-diagonal entry zero, and turns the rows of `vectors` with it. The
    others shrink quadratically, so a 4×4 matrix needs about five of the ten sweeps. This takes a
    fraction of the time that NumPy spends on calling LAPACK.
    """
    for _ in range(10):
        for p in range(3):
            for q in range(p + 1, 4):
                entry, gap = matrix[p, q], matrix[q, q] - matrix[p, p]
                if abs(entry) < 1e-18:  # GeV
                    continue
                root = math.copysign(math.sqrt(gap * gap + 4.0 * entry * entry), gap)
                tan = 2.0 * entry / (gap + root)
                cos = 1.0 / math.sqrt(1.0 + tan * tan)
                sin = tan * cos
                new_p, new_q = matrix[p, p] - tan * entry, matrix[q, q] + tan * entry
                for k in range(4):
                    a, b = matrix[p, k], matrix[q, k]
                    matrix[p, k] = cos * a - sin * b
                    matrix[q, k] = sin * a + cos * b
                    a, b = vectors[p, k], vectors[q, k]
                    vectors[p, k], vectors[q, k] = cos * a - sin * b, sin * a + cos * b
                matrix[p, p], matrix[q, q], matrix[p, q], matrix[q, p] = new_p, new_q, 0.0, 0.0
                for k in range(4):
                    matrix[k, p], matrix[k, q] = matrix[p, k], matrix[q, k]
    for p in range(4):  # sort by size: the rank of an eigenvalue is the number of smaller ones
        mass, rank = abs(matrix[p, p]), 0
        for q in range(4):
            other = abs(matrix[q, q])
            rank += (other < mass) | ((other == mass) & (q < p))
        masses[rank] = mass
        phase = 1j if matrix[p, p] < 0.0 else 1.0 + 0j  # as in `neutralino_states`
        for k in range(4):
            mixing[rank, k] = phase * vectors[p, k]


@subroutine
def _singular_values(matrix: Floats, masses: Floats, u: Floats, v: Floats) -> None:
    """Fill in the charginos' masses, U and V (Eqs. 15 and 16).

    A real 2×2 matrix is a multiple of a rotation plus a multiple of a reflection. The sum and
    difference of the two sizes are the masses, and those of the two angles give U and V.
    """
    a, b, c, d = matrix[0, 0], matrix[0, 1], matrix[1, 0], matrix[1, 1]
    heavy = (math.hypot(a + d, c - b) + math.hypot(a - d, c + b)) / 2
    light = (a * d - b * c) / heavy  # from the determinant, since the difference would cancel
    rotation, reflection = math.atan2(c - b, a + d), math.atan2(c + b, a - d)
    angle_u, angle_v = (reflection + rotation) / 2, (reflection - rotation) / 2
    cos_u, sin_u = math.cos(angle_u), math.sin(angle_u)
    cos_v, sin_v = math.cos(angle_v), math.sin(angle_v)
    sign = math.copysign(1.0, light)
    masses[0], masses[1] = min(sign * light, heavy), heavy
    u[0, 0], u[0, 1], u[1, 0], u[1, 1] = -sin_u, cos_u, cos_u, sin_u
    v[0, 0], v[0, 1], v[1, 0], v[1, 1] = -sign * sin_v, sign * cos_v, cos_v, sin_v


def neutralino_states(signed_masses: Floats, mixing: Floats) -> tuple[Floats, Complexes]:
    """Positive ascending masses and N, from given eigenvalues and real eigenvectors (as rows).

    A factor i on its row turns a negative eigenvalue into a positive mass: N* M N† is diagonal.
    """
    masses = np.abs(signed_masses)
    order = masses.argsort(kind="stable")
    phases: Complexes = np.where(signed_masses < 0, 1j, 1)
    return masses[order], (phases[:, None] * mixing)[order]
