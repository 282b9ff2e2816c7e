"""⟨σ_eff v⟩ (Edsjö and Gondolo 1997, Eq. 65), by one adaptive quadrature for many temperatures.

The rates are evaluated once. Every temperature, with or without coannihilations, is a weighted
sum over the same nodes, and nodes go where the caller's final answer is most uncertain.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relic_core.arrays import Floats, Integers
from relic_core.compiled.kernels import kernel
from relic_core.cosmology.moments import panel_moments, update_remainders
from relic_core.cosmology.panels import NODES, TERM, next_panels
from relic_core.cosmology.rates import Rates

_MAX_ROUNDS, _MAX_PANELS = 60, 20_000


class ConvergenceError(ArithmeticError):
    """An integral did not reach the requested accuracy."""


class Quadrature(NamedTuple):
    """The nodes on which an integral converged. Rows are panels."""

    terms: Integers
    sqrt_s: Floats  # GeV
    weights: Floats  # in √s/m


# Given the integrals [with or without coannihilations, x], a judge returns how each of its
# answers responds to them: ∂ ln(answer) / ∂ integral, as [with or without, answer, x].
Judge = Callable[[Floats], Floats]


@kernel
def _integrals(moments: Floats, panels: Floats, is_lightest_pair: Integers) -> Floats:
    integrals = np.zeros((2, moments.shape[2]))
    for panel in range(len(panels)):
        for row in range(2 if is_lightest_pair[int(panels[panel, TERM])] else 1):
            for i in range(moments.shape[2]):
                integrals[row, i] += moments[panel, 0, i]
    return integrals


@kernel
def _errors(
    beyond: Floats, within: Floats, panels: Floats, is_lightest_pair: Integers, budget: float
) -> tuple[Floats, float]:
    """The worst relative error that each term's remainder, then each panel, causes in an answer.

    `beyond` is [term, answer] and `within` [panel × moment, answer]. Also returns the error above
    which to refine, infinite if every answer is within the budget.
    """
    terms, answers = beyond.shape
    errors = np.zeros(terms + len(panels))
    worst_total = 0.0
    for answer in range(answers):
        total = 0.0
        for i in range(len(errors)):
            term = i if i < terms else int(panels[i - terms, TERM])
            if 2 * answer < answers or is_lightest_pair[term]:
                if i < terms:
                    error = abs(beyond[i, answer])
                else:
                    row = 3 * (i - terms)
                    error = math.sqrt(within[row + 1, answer] ** 2 + within[row + 2, answer] ** 2)
                total += error
                errors[i] = max(errors[i], error)
        worst_total = max(worst_total, total)
    if worst_total <= budget:
        return errors, math.inf
    cut = budget
    while True:  # leave alone only what together takes half the budget
        cut /= 2
        left = 0.0
        for i in range(len(errors)):
            left += errors[i] if errors[i] <= cut else 0.0
        if left <= budget / 2:
            return errors, cut


def integrate(rates: Rates, x: Floats, typical_x: float, rtol: float, judge: Judge) -> Quadrature:
    """Refine until the judge's answers are good to `rtol`. Its last call has the final integrals.

    The first nodes suit the temperature m/typical_x; any other is reached by refinement.
    """
    mass, thresholds = float(rates.masses[0]), rates.thresholds
    terms = len(thresholds)
    first_reach = (6 - math.log(rtol)) / typical_x
    reach, bounded_reach = np.zeros(terms), np.full(terms, -1.0)
    remainders = np.empty((terms, len(x)))
    panels, moments = np.empty((0, 5)), np.empty((0, 3, len(x)))
    sqrt_s = weights = np.empty((0, NODES))

    # Start with the terms that open within the first reach.
    errors, cut = 2 + first_reach - thresholds / mass, 0.0
    for _ in range(_MAX_ROUNDS):
        new, new_sqrt_s, new_weights = next_panels(
            panels, errors, cut, mass, thresholds, rates.poles, reach, first_reach
        )
        values = rates(new[:, TERM].astype(np.int64), new_sqrt_s)
        new_moments = panel_moments(new_sqrt_s, new_weights * values, mass, x)
        update_remainders(
            *(remainders, bounded_reach, reach, new, values),
            *(mass, thresholds, rates.poles, rates.ceilings, rates.grows_smoothly, x),
        )
        if len(panels):
            kept = (errors[terms:] <= cut).nonzero()[0]
            panels, sqrt_s, weights, moments = (
                np.concatenate((old.take(kept, axis=0), added))
                for old, added in zip(
                    (panels, sqrt_s, weights, moments),
                    (new, new_sqrt_s, new_weights, new_moments),
                    strict=True,
                )
            )
        else:
            panels, sqrt_s, weights, moments = new, new_sqrt_s, new_weights, new_moments

        response = judge(_integrals(moments, panels, rates.is_lightest_pair)).reshape(-1, len(x)).T
        errors, cut = _errors(
            remainders @ response,
            moments.reshape(-1, len(x)) @ response,
            panels,
            rates.is_lightest_pair,
            rtol,
        )
        if cut == math.inf:
            return Quadrature(panels[:, TERM].astype(np.int64), sqrt_s, weights)
        if len(panels) > _MAX_PANELS:
            break
    raise ConvergenceError(f"the thermal average did not converge to rtol = {rtol:g}")
