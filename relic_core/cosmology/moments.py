"""Sum a rate over the nodes of each interval, with the thermal weights of many temperatures.

Here e = √s/m and x = m/T. The *moments* of an interval are the four sums named below, at each x.
"""

import math

from relic_core.compiled.kernels import inlined, kernel
from relic_core.compiled.lanes import LANES
from relic_core.compiled.tracing import add_product, load, product, spread, store
from relic_core.cosmology.bessel import LARGE_Z, UNDERFLOW
from relic_core.cosmology.intervals import HIGHEST, NODES, REPLACED
from relic_core.cosmology.thermal_weight import cold_thermal_weight, thermal_weight
from relic_core.support.arrays import Floats, Integers, Records

# The interval's part of the integral in Eq. 65; two measures of the Gauss rule's error, from
# `intervals.HIGHEST`; and the integral of the error of the rates at its nodes.
TOTAL, EVEN, ODD, RATE_ERROR = range(4)
SUMS = 4
# The scratch space holds, for each node, the summands of those four and then these.
_EXCESS, _OVER_E = SUMS, SUMS + 1  # e − 2 and 1/e
WORK = NODES, SUMS + 2


@inlined
def _fill_moments(parts: Floats, x: Floats, moments: Floats) -> None:
    """Fill in moments[sum, x] for one interval, whose nodes are described in `parts`."""
    nodes = NODES  # those whose Boltzmann factor is not yet zero
    for start in range(0, len(x), LANES):
        while nodes and parts[nodes - 1, _EXCESS] * x[start] > UNDERFLOW:
            nodes -= 1
        lanes, is_cold = load(x, start), 2 * x[start] > LARGE_Z
        total = even = odd = error = spread(0.0)
        for node in range(nodes):
            if is_cold:
                weight = cold_thermal_weight(lanes, parts[node, _EXCESS], parts[node, _OVER_E])
            else:
                weight = thermal_weight(lanes, parts[node, _EXCESS], parts[node, _OVER_E])
            total = add_product(total, weight, parts[node, TOTAL])
            even = add_product(even, weight, parts[node, EVEN])
            odd = add_product(odd, weight, parts[node, ODD])
            error = add_product(error, weight, parts[node, RATE_ERROR])
        store(moments, TOTAL * len(x) + start, total)
        store(moments, EVEN * len(x) + start, even)
        store(moments, ODD * len(x) + start, odd)
        store(moments, RATE_ERROR * len(x) + start, error)


@kernel
def add_moments(
    origin: float,
    energies: Floats,
    de: Floats,
    rates: Floats,
    mass: float,
    x: Floats,
    prefactors: Floats,
    intervals: Records,
    is_lightest_pair: Integers,
    parts: Floats,
    moments: Floats,
    sigma_v: Floats,
) -> None:
    """Fill in moments[interval, sum, x] for the new intervals, and sigma_v[row, x] from all.

    The new ones are the last of `intervals`. Their nodes are at √s = origin + energies, and have
    the weights `de`. `rates` is [rate or its error, new interval, node]. `parts` is scratch
    space. Row 0 is with coannihilations, and row 1 without.
    """
    first, size = len(intervals) - len(energies), len(x)
    for i in range(len(energies)):
        for node in range(NODES):
            e = (origin + energies[i, node]) / mass
            parts[node, _EXCESS], parts[node, _OVER_E] = e - 2, 1 / e
            width = de[i, node] * math.sqrt(e)
            part, parts[node, RATE_ERROR] = width * rates[0, i, node], width * rates[1, i, node]
            parts[node, TOTAL] = part
            parts[node, EVEN], parts[node, ODD] = part * HIGHEST[0, node], part * HIGHEST[1, node]
        _fill_moments(parts, x, moments[first + i])

    for start in range(0, size, LANES):
        everything = lightest = spread(0.0)
        for i in range(len(intervals)):
            if intervals[i].term != REPLACED:
                integral = load(moments, (SUMS * i + TOTAL) * size + start)
                everything = add_product(everything, integral, 1.0)
                if is_lightest_pair[intervals[i].term]:
                    lightest = add_product(lightest, integral, 1.0)
        store(sigma_v, start, product(everything, load(prefactors, start)))
        store(sigma_v, size + start, product(lightest, load(prefactors, size + start)))


@kernel
def node_weights(e: Floats, de: Floats, x: Floats, weights: Floats) -> None:
    """Fill in weights[interval, node, x], those of the rate in the integral of Eq. 65."""
    for i in range(len(e)):
        for node in range(NODES):
            width, excess = de[i, node] * math.sqrt(e[i, node]), e[i, node] - 2
            for start in range(0, len(x), LANES):
                weight = spread(0.0)
                if excess * x[start] <= UNDERFLOW:
                    thermal = thermal_weight(load(x, start), excess, 1 / e[i, node])
                    weight = add_product(weight, thermal, width)
                store(weights, (i * NODES + node) * len(x) + start, weight)
