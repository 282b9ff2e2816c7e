"""The Boltzmann factor and the Bessel functions K₁ and K₂, in forms that vectorise.

SciPy's cannot be called from a cached kernel, and would take most of a relic density's time.
"""

import math

import numpy as np

from relic_core.compiled.lanes import Real, if_greater, polynomial

UNDERFLOW = 300.0  # e^−y counts as zero beyond this
_TAYLOR = tuple((-1 / 1024) ** n / math.factorial(n) for n in range(9))


def boltzmann_factor(y: Real) -> Real:
    """e^−y for y ≥ 0, as (e^(−y/1024))^1024. The error is below 1e-10 up to y = 100."""
    value = polynomial(_TAYLOR, if_greater(y, UNDERFLOW, 0.0, y))
    for _ in range(10):
        value = value * value
    return if_greater(y, UNDERFLOW, 0.0, value)


def _series(order: int, smallest_z: float, degree: int) -> tuple[float, ...]:
    """K_ν(z) e^z √(2z/π) as a polynomial in 1/z, through its values at Chebyshev points.

    Those come from K_ν = ∫ e^(−z cosh t) cosh νt dt, for which the trapezoid rule is exact to
    rounding.
    """
    over_z = (1 + np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))) / (2 * smallest_z)
    t = np.sqrt(over_z)[:, None] * np.arange(-40, 41) / 4
    integrand = np.exp(-2 * np.sinh(t / 2) ** 2 / over_z[:, None]) * np.cosh(order * t)
    values = integrand.sum(axis=1) / (4 * math.sqrt(2 * math.pi))
    return tuple(np.linalg.solve(np.vander(over_z, increasing=True), values).tolist())


_K1, _K2 = _series(1, 2.0, 8), _series(2, 1.0, 11)


def scaled_k1(z: Real) -> Real:
    """K₁(z) e^z √(2z/π), to 1e-8 for z ≥ 2."""
    return polynomial(_K1, 1 / z)


def scaled_k2(z: Real) -> Real:
    """K₂(z) e^z √(2z/π), to 1e-8 for z ≥ 1."""
    return polynomial(_K2, 1 / z)
