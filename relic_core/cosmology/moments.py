"""Weighted sums over the energy nodes, and bounds on what the nodes leave out."""

import math

import numpy as np

from relic_core.arrays import Floats
from relic_core.compiled.kernels import kernel
from relic_core.compiled.lanes import LANES, Real
from relic_core.compiled.tracing import add_product, load, spread, store, traced
from relic_core.cosmology.bessel import UNDERFLOW
from relic_core.cosmology.panels import GAUSS_NODES, NODES, TERM
from relic_core.cosmology.thermal_weight import thermal_weight

# The two highest Legendre polynomials that the nodes resolve, as (2n + 1) P_n. Their coefficients
# measure the error of the interpolating polynomial, which exceeds that of the Gauss sum.
_HIGHEST = np.array(
    [
        (2 * n + 1) * np.polynomial.legendre.legval(GAUSS_NODES, [0] * n + [1])
        for n in (NODES - 2, NODES - 1)
    ]
)

# Past the last node, and away from poles, a rate stays below this many times a power law.
_MARGIN = 5.0


@kernel
def panel_moments(
    sqrt_s: Floats, weighted_rates: Floats, mass: float, x: Floats, moments: Floats
) -> None:
    """Fill in each panel's part of the thermal integral, [panel, 0, x], and its two error terms."""
    e, scaled = np.empty(NODES), np.empty(NODES)
    for panel in range(len(sqrt_s)):
        for node in range(NODES):
            e[node] = sqrt_s[panel, node] / mass
            scaled[node] = weighted_rates[panel, node] * math.sqrt(e[node])
        for start in range(0, len(x), LANES):
            total, even, odd = spread(0.0), spread(0.0), spread(0.0)
            for node in range(NODES):
                if (e[node] - 2) * x[start] > UNDERFLOW:
                    break
                weight = thermal_weight(load(x, start), e[node])
                total = add_product(total, weight, scaled[node])
                even = add_product(even, weight, scaled[node] * _HIGHEST[0, node])
                odd = add_product(odd, weight, scaled[node] * _HIGHEST[1, node])
            place = 3 * panel * len(x) + start
            store(moments, place, total)
            store(moments, place + len(x), even)
            store(moments, place + 2 * len(x), odd)


@traced
def _tail(weight: Real, x: Real, rate: Real, over_reach: Real) -> Real:
    """∫ de of a falling weight, times a rate that grows as (e − e_threshold)³ at most."""
    return weight * rate / x * (1 + 2 * over_reach / x) ** 3


@kernel
def update_remainders(
    remainders: Floats,
    bounded_reach: Floats,
    reach: Floats,
    panels: Floats,
    rates: Floats,
    mass: float,
    thresholds: Floats,
    poles: Floats,
    ceilings: Floats,
    grows_smoothly: bool,
    x: Floats,
) -> None:
    """Bound remainders[term, x], the integral beyond the reach of each term that has moved.

    A term with no nodes yet, and any pole beyond the last node, is bounded by its ceiling. So
    nothing is dropped for its Boltzmann factor alone.
    """
    for term in range(len(thresholds)):
        if bounded_reach[term] == reach[term]:
            continue
        bounded_reach[term] = reach[term]
        e = thresholds[term] / mass + reach[term]
        rate, over_reach = ceilings[term] * e * mass, 1.0
        if reach[term] > 0 and grows_smoothly:
            over_reach = 1 / reach[term]
            for panel in range(len(panels)):  # the new ones, in which a term's last comes last
                if panels[panel, TERM] == term:
                    rate = _MARGIN * max(rates[panel, NODES - 1], rates[panel, NODES - 2])
        for start in range(0, len(x), LANES):
            bound = spread(0.0)
            if (e - 2) * x[start] < UNDERFLOW:
                lanes = load(x, start)
                bound = _tail(thermal_weight(lanes, e), lanes, rate * math.sqrt(e), over_reach)
                for pole in range(poles.shape[1]):
                    at = poles[term, pole, 0] / mass
                    if at > e and (at - 2) * x[start] < UNDERFLOW:
                        area = ceilings[term] * at**1.5 * math.pi / 2 * poles[term, pole, 1]
                        bound = add_product(bound, thermal_weight(lanes, at), area)
            store(remainders, term * len(x) + start, bound)
