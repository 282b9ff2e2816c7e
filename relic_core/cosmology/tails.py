"""Bounds on the part of the thermal integral that has no nodes.

Here e = √s/m and x = m/T. Unitarity keeps each term below its *ceiling* times √s, so nothing is
dropped for its Boltzmann factor alone.
"""

import math

from relic_core.compiled.kernels import kernel
from relic_core.compiled.lanes import LANES, Real
from relic_core.compiled.tracing import add_product, load, spread, summed, traced
from relic_core.cosmology.bessel import UNDERFLOW, boltzmann_factor
from relic_core.cosmology.error_budget import (
    first_that_counts,
    weights_at,
    whole_effect,
    with_effect,
)
from relic_core.cosmology.intervals import NODES
from relic_core.cosmology.thermal_weight import thermal_weight
from relic_core.support.arrays import Floats, Integers, Records

# The rows of progress[row, term]: how far above its threshold in e a term has nodes, where it ends,
# a bound on its rate at the last node, and the extent at which that bound was taken.
PROGRESS_ROWS = 4
EXTENT, END, _LAST_RATE, _LAST_EXTENT = range(PROGRESS_ROWS)
# Past the last node, and away from poles, a rate stays below this many times a power law.
_MARGIN = 5.0


@traced
def _tail(x: Real, e: Real, rate: Real, over_extent: Real) -> Real:
    """The thermal integral from e on, of a rate that grows as (e − e_threshold)³ at most."""
    over_x = 1 / x
    k1 = 1 + 3 / (8 * e) * over_x  # the start of its series, which bounds it from above
    return k1 * boltzmann_factor((e - 2) * x) * rate * over_x * (1 + 2 * over_extent * over_x) ** 3


@kernel
def heaviest_that_matters(
    masses: Floats,
    firsts: Integers,
    seconds: Integers,
    ceilings: Floats,
    mass: float,
    low: float,
    high: float,
    tolerance: float,
    x: Floats,
    response: Floats,
    prefactors: Floats,
) -> float:
    """The highest threshold of a pair that could move the result by `tolerance`, or 0 if none.

    Pair i has the masses masses[firsts[i]] and masses[seconds[i]], and is taken at ceilings[i]. The
    result is in units of `mass`, and only thresholds from `low` to `high` in those units are tried.
    """
    last, first = 0.0, first_that_counts(response, 0)
    for pair in range(len(ceilings)):
        threshold = masses[firsts[pair]] + masses[seconds[pair]]
        e, effect = threshold / mass, spread(0.0)
        if low <= e < high and e > last:
            rate = ceilings[pair] * threshold * math.sqrt(e)
            for start in range(first, len(x), LANES):
                if (e - 2) * x[start] >= UNDERFLOW:
                    break
                bound = _tail(load(x, start), e, rate, 1.0)
                effect = add_product(effect, bound, weights_at(response, prefactors, 0, start))
            last = e if summed(effect) > tolerance else last
    return last


@kernel
def weigh_tails(
    progress: Floats,
    intervals: Records,
    rates: Floats,
    thresholds: Floats,
    poles: Floats,
    ceilings: Floats,
    is_lightest_pair: Integers,
    grows_smoothly: bool,
    mass: float,
    x: Floats,
    prefactors: Floats,
    each_x: bool,
    response: Floats,
    errors: Floats,
) -> None:
    """Fill in how much the integral beyond each term's last node could change the result.

    `intervals` are the newest, with their `rates`. A term with no nodes yet, and any pole beyond
    the last node, is taken at its ceiling. Five arguments follow from `rates.Rates`, and four from
    `contributions.Temperatures`.
    """
    for i in range(len(intervals) - 1, -1, -1):  # a term's last interval comes last
        term = intervals[i].term
        if progress[_LAST_EXTENT, term] != progress[EXTENT, term]:
            node = NODES - 1 if rates[0, i, NODES - 1] > rates[0, i, NODES - 2] else NODES - 2
            progress[_LAST_RATE, term] = _MARGIN * (rates[0, i, node] + rates[1, i, node])
            progress[_LAST_EXTENT, term] = progress[EXTENT, term]

    firsts = first_that_counts(response, 0), first_that_counts(response, 1)
    for term in range(len(thresholds)):
        extent, errors[term] = progress[EXTENT, term], 0.0
        if extent >= progress[END, term]:
            continue
        e = thresholds[term] / mass + extent
        rate, over_extent, peaks = ceilings[term] * e * mass, 1.0, 0  # the ceiling covers any pole
        if extent > 0 and grows_smoothly:
            rate, over_extent, peaks = progress[_LAST_RATE, term], 1 / extent, poles.shape[1]
        rate *= math.sqrt(e)
        for row in range(2 if is_lightest_pair[term] else 1):  # row 1 is without coannihilations
            effect = spread(0.0)
            for start in range(firsts[row], len(x), LANES):
                if (e - 2) * x[start] >= UNDERFLOW:
                    break
                lanes = load(x, start)
                bound = _tail(lanes, e, rate, over_extent)
                for pole in range(peaks):
                    at = poles[term, pole, 0] / mass
                    if at > e and (at - 2) * x[start] < UNDERFLOW:
                        area = ceilings[term] * at * math.sqrt(at) * poles[term, pole, 1]
                        weight = thermal_weight(lanes, at - 2, 1 / at)
                        bound = add_product(bound, weight, area * math.pi / 2)
                weights = weights_at(response, prefactors, row, start)
                effect = with_effect(effect, bound, weights, each_x)
            error = whole_effect(effect, each_x)
            errors[term] = error if error > errors[term] else errors[term]
