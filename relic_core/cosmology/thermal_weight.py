"""The thermal weights in Eq. 65 of Edsjö and Gondolo (1997), at many temperatures at once.

With x = m/T, e = √s/m, and k_ν(z) = K_ν(z) e^z √(2z/π), that equation reads

    ⟨σ_eff v⟩ = x^(3/2) / (2√(2π) m³ S²) × ∫ de p_eff W_eff √e k₁(ex) exp(−(e − 2)x),
    S = Σ_i (g_i/g₁) (m_i/m)^(3/2) k₂(x m_i/m) exp(−(m_i/m − 1)x),

in which nothing overflows. Arrays of x ascend, and their length is a multiple of LANES.
"""

import math

import numpy as np

from relic_core.compiled.kernels import kernel
from relic_core.compiled.lanes import LANES, Real, maximum, sqrt
from relic_core.compiled.tracing import load, product, spread, store, traced
from relic_core.cosmology.bessel import (
    UNDERFLOW,
    boltzmann_factor,
    scaled_k1,
    scaled_k1_large,
    scaled_k2,
)
from relic_core.support.arrays import Floats


@traced
def thermal_weight(x: Real, excess: Real, over_e: Real) -> Real:
    """The weight of p_eff W_eff in the integral, without the factor √e, from e − 2 and 1/e."""
    return scaled_k1(over_e * (1 / x)) * boltzmann_factor(excess * x)


@traced
def cold_thermal_weight(x: Real, excess: Real, over_e: Real) -> Real:
    """The same, and quicker, for e x ≥ LARGE_Z."""
    return scaled_k1_large(over_e * (1 / x)) * boltzmann_factor(excess * x)


@traced
def _add_species(total: Real, x: Real, ratio: Real, states: Real) -> Real:
    suppression = boltzmann_factor(maximum(ratio - 1, 0.0) * x)
    return total + states * ratio * sqrt(ratio) * scaled_k2(1 / (ratio * x)) * suppression


@traced
def _prefactor(x: Real, mass: Real, species: Real) -> Real:
    return x * sqrt(x) / (2 * math.sqrt(2 * math.pi) * mass**3 * species**2)


@kernel
def _fill_equilibrium(
    masses: Floats, states: Floats, x: Floats, y_per_state: Floats, y: Floats, prefactors: Floats
) -> None:
    for start in range(0, len(x), LANES):
        total = spread(0.0)
        lanes, y_alone = load(x, start), product(load(y_per_state, start), states[0])
        for i in range(len(masses)):
            ratio = masses[i] / masses[0]
            if (ratio - 1) * x[start] < UNDERFLOW:
                total = _add_species(total, lanes, ratio, states[i] / states[0])
            for row in range(2 if i == 0 else 1):
                store(y, row * len(x) + start, product(total, y_alone))
                store(prefactors, row * len(x) + start, _prefactor(lanes, masses[0], total))


def equilibrium(
    masses: Floats, states: Floats, x: Floats, y_eq_per_state: Floats
) -> tuple[Floats, Floats]:
    """Y_eq, and the factor before the integral: row 0 with coannihilations and row 1 without.

    The species have these masses in GeV, the lightest first, and these internal states g_i. At each
    x, Y_eq is g₁ S times `y_eq_per_state`.
    """
    y_eq, prefactors = np.empty((2, len(x))), np.empty((2, len(x)))
    _fill_equilibrium(masses, states, x, y_eq_per_state, y_eq, prefactors)
    return y_eq, prefactors


def equilibrium_shares(masses: Floats, states: Floats, x: Floats) -> Floats:
    """r_i = n_i^eq/n^eq as [species, x]: each one's summand of S, over S."""
    if len(masses) == 1:
        return np.ones((1, len(x)))
    ratios = masses[:, None] / masses[0]
    boltzmann = np.exp(np.maximum((1 - ratios) * x, -UNDERFLOW)) * ((ratios - 1) * x < UNDERFLOW)
    summands = states[:, None] * ratios**1.5 * scaled_k2(1 / (ratios * x)) * boltzmann
    return summands / summands.sum(axis=0)
