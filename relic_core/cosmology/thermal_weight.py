"""The thermal weights in Eq. 65 of Edsjö and Gondolo (1997), at many temperatures at once.

With x = m/T, e = √s/m, and k_ν(z) = K_ν(z) e^z √(2z/π), that equation reads

    ⟨σ_eff v⟩ = x^(3/2) / (2√(2π) m³ S²) × ∫ de p_eff W_eff √e k₁(ex) exp(−(e − 2)x),
    S = Σ_i (m_i/m)^(3/2) k₂(x m_i/m) exp(−(m_i/m − 1)x),

in which nothing overflows. Arrays of x ascend, and their length is a multiple of LANES.
"""

import math

import numpy as np

from relic_core.arrays import Floats
from relic_core.compiled.kernels import kernel
from relic_core.compiled.lanes import LANES, Real, maximum, sqrt
from relic_core.compiled.tracing import load, spread, store, traced
from relic_core.cosmology.bessel import boltzmann_factor, scaled_k1, scaled_k2


@traced
def thermal_weight(x: Real, e: Real) -> Real:
    """The weight of p_eff W_eff in the integral, without the factor √e."""
    return scaled_k1(e * x) * boltzmann_factor((e - 2) * x)


@traced
def _add_species(total: Real, x: Real, ratio: Real) -> Real:
    suppression = boltzmann_factor(maximum(ratio - 1, 0.0) * x)
    return total + ratio * sqrt(ratio) * scaled_k2(ratio * x) * suppression


@traced
def _prefactor(x: Real, mass: Real, species: Real) -> Real:
    return x * sqrt(x) / (2 * math.sqrt(2 * math.pi) * mass**3 * species**2)


@kernel
def equilibrium_sums(masses: Floats, x: Floats) -> tuple[Floats, Floats]:
    """S, and the factor before the integral: row 0 with coannihilations and row 1 without."""
    species, prefactors = np.empty((2, len(x))), np.empty((2, len(x)))
    for row in range(2):
        for start in range(0, len(x), LANES):
            total = spread(0.0)
            for i in range(1 if row else len(masses)):
                total = _add_species(total, load(x, start), masses[i] / masses[0])
            store(species, row * len(x) + start, total)
            store(prefactors, row * len(x) + start, _prefactor(load(x, start), masses[0], total))
    return species, prefactors
