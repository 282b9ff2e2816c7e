"""Pairs of W or Z bosons off their mass shell.

Each boson's squared mass q² is spread by ρ(q²) = q²Γ / πm[(q² − m²)² + m²Γ²]. For a scalar that
decays into the pair, the rate is then ∫∫ ρ(q₁²) ρ(q₂²) φ(q₁, q₂) dq₁² dq₂², with φ the on-shell
rate at those masses (Djouadi, Phys. Rep. 457 (2008) 1, section 2.2).

Doing that double integral for every process would be slow. So it is replaced by a quadrature rule
with three pairs of masses, Σ weight × φ(q₁, q₂), which depends only on the energy. To find the
rule, the scalar's integral is cut into three parts, and each is put at its mean masses. The rule is
thus exact for a scalar, and approximate for other rates.

Above the threshold the weight passes smoothly to a fourth pair, the one on shell, since far from
its mass shell a longitudinal boson would spoil the gauge cancellations.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.support.arrays import Floats

# Three off shell, and the one on shell. The amplitudes take them as one row of LANES.
PAIRS_OF_MASSES = 4
# In widths above the threshold: where the rule starts to turn on shell, and where it has.
_FADE_START, _FADE_END = 4.0, 20.0
LOWEST_ENERGY = 0.5  # in units of the boson's mass. Below it the rate is 1e-7 of that at 125 GeV.
_ENERGIES, _ORDER = 300, 16  # the points of the grid in energy, and of each Gauss rule in mass


class VirtualPairs(NamedTuple):
    """The quadrature rule at some energies."""

    masses: Floats  # [energy, heavier or lighter, pair], GeV
    weights: Floats  # [energy, pair]


def on_shell_above(mass: float, width: float) -> float:
    """The energy, in GeV, above which both bosons are taken on shell."""
    return 2 * mass + _FADE_END * width


def scalar_rate(energy: Any, q1: Any, q2: Any) -> Any:
    """φ = k Σ|ε₁·ε₂|², in GeV, for two vectors of masses q₁ and q₂ with momentum k."""
    kallen = np.maximum(energy**2 - (q1 + q2) ** 2, 0) * (energy**2 - (q1 - q2) ** 2)
    product = (energy**2 - q1**2 - q2**2) / (2 * q1 * q2)
    return np.sqrt(kallen) / (2 * energy) * (2 + product**2)


_one_scalar_rate = subroutine(scalar_rate)  # the same for single numbers, inside a kernel


def _spread(low: Floats, high: Floats, mass: float, width: float) -> tuple[Floats, Floats]:
    """Nodes q along a new last axis, and weights ρ dq², flattened by q = m + (Γ/2) sinh y."""
    nodes, weights = leggauss(_ORDER)
    start, end = (np.arcsinh((edge[..., None] - mass) / (width / 2)) for edge in (low, high))
    y = start + (end - start) * (nodes + 1) / 2
    q = mass + width / 2 * np.sinh(y)
    density = q**2 * width / mass / np.pi / ((q**2 - mass**2) ** 2 + (mass * width) ** 2)
    return q, density * q * width * np.cosh(y) * (end - start) / 2 * weights


@functools.lru_cache(maxsize=8)
def _rule(mass: float, width: float) -> tuple[Floats, Floats]:
    """An even grid of energies, and on it ln(rate), q₁ and q₂ of each part: [energy, 3, part]."""
    ends = LOWEST_ENERGY * mass, on_shell_above(mass, width)
    # Interpolation needs a point beyond each end.
    energy = ends[0] + (ends[1] - ends[0]) * np.arange(-1, _ENERGIES - 1) / (_ENERGIES - 4)
    # q₁ is the heavier mass, hence the factor 2 below. Its range is cut at the kink and the peak.
    peak = np.clip(mass, energy / 2, energy)
    edges = np.array([0 * energy, energy / 2, peak, energy]).T
    q1, w1 = (a.reshape(_ENERGIES, -1) for a in _spread(edges[:, :-1], edges[:, 1:], mass, width))
    q2, w2 = _spread(0 * q1, np.minimum(q1, energy[:, None] - q1).clip(1e-9), mass, width)
    q1, q2 = q1[..., None], q2.clip(1e-12)
    rate = 2 * w1[..., None] * w2 * scalar_rate(energy[:, None, None], q1, q2)

    # Parts that overlap smoothly, from the lightest q₂ to the heaviest (Bernstein polynomials).
    x = (q2 / np.minimum(energy[:, None, None] / 2, mass + 2 * width)).clip(max=1)
    parts = []
    for share in (rate * (1 - x) ** 2, rate * 2 * x * (1 - x), rate * x**2):
        total = share.sum(axis=(1, 2))
        parts.append([np.log(total), *((share * q).sum(axis=(1, 2)) / total for q in (q1, q2))])
    return energy, np.array(parts).T.copy()


@subroutine
def _interpolated(values: Floats, i: int, x: float) -> float:
    """The value at the place i + x, on the Catmull-Rom cubic, whose slope is continuous."""
    a, b, c, d = values[i - 1], values[i], values[i + 1], values[i + 2]
    return b + x / 2 * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)))


@kernel
def _fill_rule(
    energies: Floats,
    mass: float,
    width: float,
    grid: Floats,
    table: Floats,
    masses: Floats,
    weights: Floats,
) -> None:
    """Fill in the last two arrays, those of `VirtualPairs`. The last pair is on shell."""
    for e in range(len(energies)):
        energy = min(max(energies[e], grid[1]), grid[-3])
        place = (energy - grid[0]) / (grid[1] - grid[0])
        i = max(int(place), 1)
        step = max(((energy - 2 * mass) / width - _FADE_START) / (_FADE_END - _FADE_START), 0.0)
        on_shell = step**3 * (10 - 15 * step + 6 * step**2)  # rises smoothly from 0 to 1
        for part in range(PAIRS_OF_MASSES - 1):
            rate = math.exp(_interpolated(table[:, 0, part], i, place - i))
            q1 = masses[e, 0, part] = _interpolated(table[:, 1, part], i, place - i)
            q2 = masses[e, 1, part] = _interpolated(table[:, 2, part], i, place - i)
            weights[e, part] = (1 - on_shell) * rate / _one_scalar_rate(energy, q1, q2)
        masses[e, 0, -1], masses[e, 1, -1], weights[e, -1] = mass, mass, on_shell


def virtual_pairs(energy: Floats, mass: float, width: float) -> VirtualPairs:
    """The rule at these energies in GeV, for two bosons of this mass and width."""
    masses = np.empty((len(energy), 2, PAIRS_OF_MASSES))
    weights = np.empty((len(energy), PAIRS_OF_MASSES))
    _fill_rule(energy, mass, width, *_rule(mass, width), masses, weights)
    return VirtualPairs(masses, weights)


@functools.lru_cache(maxsize=8)
def _log_scalar_rates(mass: float, width: float) -> list[float]:
    """ln φ on an even grid, from the lowest energy to `on_shell_above`."""
    energy = np.linspace(LOWEST_ENERGY * mass, on_shell_above(mass, width), 3000)
    masses, weights = virtual_pairs(energy, mass, width)
    rates = (weights * scalar_rate(energy[:, None], masses[:, 0], masses[:, 1])).sum(axis=1)
    return [math.log(rate) for rate in rates.tolist()]


def off_shell_scalar_rate(energy: float, mass: float, width: float) -> float:
    """φ in GeV, summed over the rule, at an energy below `on_shell_above`."""
    logs, lowest = _log_scalar_rates(mass, width), LOWEST_ENERGY * mass
    if energy < lowest:
        return 0.0
    place = (len(logs) - 1) * (energy - lowest) / (on_shell_above(mass, width) - lowest)
    i = min(int(place), len(logs) - 2)
    return math.exp(logs[i] + (place - i) * (logs[i + 1] - logs[i]))
