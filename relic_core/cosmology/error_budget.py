"""Find the intervals of energy whose errors matter.

The integral is that of Eq. 65 of Edsjö and Gondolo (1997), at many values of x = m/T. The rate in
it is a sum of *terms*, one for each threshold, and each term is integrated on some intervals.

- moments[interval, sum, x] holds four sums over an interval's nodes. TOTAL is its part of the
  integral. EVEN and ODD are the integrand's Legendre coefficients of degree 14 and 15, which
  measure the error of the Gauss rule. RATE_ERROR is the integral of the error of the rate itself.
- A term's *tail* is its integral beyond its last interval, which `tails` bounds.
- An interval that has been split stays in the list, with the term REPLACED, and is skipped.

An error of the integral at some x, times the response ∂ ln(result)/∂(integral) there, is a relative
error of the result. For Ωh² those add up over x. With `each_x` the result is ⟨σv⟩ at every x, and
the largest one counts. The loops take LANES values of x at once: `load` reads that many, and
`spread(0.0)` is that many zeros.
"""

import math

from relic_core.compiled.kernels import inlined, kernel, subroutine
from relic_core.compiled.lanes import LANES, Real, maximum
from relic_core.compiled.tracing import add_product, largest, load, product, spread, summed, traced
from relic_core.cosmology.intervals import AT_NODES, REPLACED
from relic_core.cosmology.moments import EVEN, ODD, RATE_ERROR, TOTAL
from relic_core.support.arrays import Floats, Integers, Records

# The extrapolated error of an interval is never taken below this fraction of its integral. Slow
# pairs that annihilate late give the integrand a small power law at the threshold, which spoils
# the extrapolation.
_LEAST_ERROR = 5e-5


@traced
def _larger_product(so_far: Real, a: Real, b: Real) -> Real:
    return maximum(abs(a * b), so_far)


@inlined
def weights_at(response: Floats, prefactors: Floats, row: int, start: int) -> Real:
    """∂ ln(result) / ∂(thermal integral) in this row, at LANES values of x from `start` on."""
    place = row * response.shape[1] + start
    return product(load(response, place), load(prefactors, place))


@inlined
def with_effect(so_far: Real, values: Real, weights: Real, each_x: bool) -> Real:
    """Take in the relative changes of the result that errors of the integral make at some x."""
    if each_x:
        return _larger_product(so_far, values, weights)
    return add_product(so_far, values, weights)


@inlined
def whole_effect(so_far: Real, each_x: bool) -> float:
    """The relative change of the result, once `with_effect` has taken in every x."""
    return largest(so_far) if each_x else abs(summed(so_far))


@subroutine
def first_that_counts(response: Floats, row: int) -> int:
    """The first set of LANES values of x with a response. Before it, equilibrium erases errors."""
    first = 0
    while first < response.shape[1] - LANES and largest(load(response[row], first)) == 0:
        first += LANES
    return first


@subroutine
def _errors(
    moments: Floats,
    is_analytic: bool,
    response: Floats,
    prefactors: Floats,
    row: int,
    first: int,
    each_x: bool,
) -> tuple[float, float]:
    """The relative errors of the result from one interval: from its nodes, and from its rates."""
    size = moments.shape[1]
    total = even = odd = of_rates = spread(0.0)
    for start in range(first, size, LANES):
        weights = weights_at(response, prefactors, row, start)
        total = with_effect(total, load(moments, TOTAL * size + start), weights, each_x)
        even = with_effect(even, load(moments, EVEN * size + start), weights, each_x)
        odd = with_effect(odd, load(moments, ODD * size + start), weights, each_x)
        of_rates = with_effect(of_rates, load(moments, RATE_ERROR * size + start), weights, each_x)
    error = math.sqrt(whole_effect(even, each_x) ** 2 + whole_effect(odd, each_x) ** 2)
    if is_analytic:
        # The Legendre coefficients of an analytic function fall geometrically: by r = error/whole
        # from degree 0 to 15. The Gauss rule is exact up to degree 31, so its true error is about
        # whole × r². To be safe we take whole × r^(3/2).
        whole = whole_effect(total, each_x)
        extrapolated = error * math.sqrt(error / whole) + _LEAST_ERROR * whole
        error = extrapolated if extrapolated < error else error
    return error, whole_effect(of_rates, each_x)


@subroutine
def _split_at(errors: Floats, cut: float) -> tuple[float, int]:
    """The sum of the errors up to `cut`, and the number of the others."""
    total, others = 0.0, 0
    for i in range(len(errors)):
        if errors[i] <= cut:
            total += errors[i]
        else:
            others += 1
    return total, others


@kernel
def weigh_errors(
    moments: Floats,
    intervals: Records,
    is_lightest_pair: Integers,
    response: Floats,
    prefactors: Floats,
    each_x: bool,
    budget: float,
    of_terms: Floats,
    of_intervals: Floats,
) -> tuple[float, int, int]:
    """Fill in `of_intervals` with the relative error of the result from each interval.

    `of_terms` holds that from each term's tail. Returns the error above which to refine, which is
    infinite if their sum is within the budget, and how many terms and intervals exceed it. It also
    sets each interval's `needs_rates`, if more of its error is from the rates than from the nodes.
    """
    firsts, total = (first_that_counts(response, 0), first_that_counts(response, 1)), 0.0
    for i in range(len(intervals)):
        this, of_intervals[i] = intervals[i], 0.0
        if this.term == REPLACED:
            continue
        # Rates that are interpolated are a polynomial. Those computed AT_NODES may have kinks.
        is_analytic = this.is_smooth != 0 and this.source != AT_NODES
        # Row 1 is without coannihilations, and so concerns only the lightest pair.
        for row in range(2 if is_lightest_pair[this.term] else 1):
            of_nodes, of_rates = _errors(
                moments[i], is_analytic, response, prefactors, row, firsts[row], each_x
            )
            if of_nodes + of_rates >= of_intervals[i]:
                of_intervals[i], this.needs_rates = of_nodes + of_rates, of_rates > of_nodes
        total += of_intervals[i]
    for term in range(len(of_terms)):
        total += of_terms[term]
    if total <= budget:
        return math.inf, 0, 0

    cut = budget
    while True:  # leave alone only what together takes half the budget
        cut /= 2
        (left, terms), (more, splits) = _split_at(of_terms, cut), _split_at(of_intervals, cut)
        if left + more <= budget / 2:
            return cut, terms, splits
