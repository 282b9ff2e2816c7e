"""Add up the panels, and decide which of them hold back the caller's answers."""

import math

import numpy as np
from numpy.typing import NDArray

from relic_core.arrays import Floats
from relic_core.compiled.kernels import kernel, subroutine
from relic_core.compiled.lanes import LANES
from relic_core.compiled.tracing import add_product, lane, load, spread, store
from relic_core.cosmology.panels import REPLACED, TERM


@kernel
def sum_panels(moments: Floats, panels: Floats, is_lightest_pair: NDArray[np.bool_]) -> Floats:
    """The thermal integrals at each x: row 0 with coannihilations, and row 1 without."""
    size = moments.shape[2]
    integrals = np.empty((2, size))
    for start in range(0, size, LANES):
        everything, lightest = spread(0.0), spread(0.0)
        for panel in range(len(panels)):
            if panels[panel, TERM] != REPLACED:
                part = load(moments, 3 * panel * size + start)
                everything = add_product(everything, part, 1.0)
                if is_lightest_pair[int(panels[panel, TERM])]:
                    lightest = add_product(lightest, part, 1.0)
        store(integrals, start, everything)
        store(integrals, size + start, lightest)
    return integrals


@subroutine
def _effect(values: Floats, place: int, response: Floats, row: int, each_x: bool) -> float:
    """The change in an answer that values.flat[place:] would make: the largest, if `each_x`."""
    size, effect = response.shape[1], 0.0
    if each_x:
        for i in range(size):
            effect = max(effect, abs(values[place + i] * response[row, i]))
        return effect
    total = spread(0.0)
    for start in range(0, size, LANES):
        total = add_product(total, load(values, place + start), load(response, row * size + start))
    for i in range(LANES):
        effect += lane(total, i)
    return abs(effect)


@kernel
def weigh_errors(
    remainders: Floats,
    moments: Floats,
    panels: Floats,
    is_lightest_pair: NDArray[np.bool_],
    response: Floats,
    each_x: bool,
    budget: float,
) -> tuple[Floats, float]:
    """The relative error that each term's remainder, then each panel, causes in an answer.

    Also returns the error above which to refine, infinite if the sum is within the budget.
    """
    terms, size = remainders.shape
    beyond, within = remainders.ravel(), moments.ravel()
    errors, total = np.empty(terms + len(panels)), 0.0
    for i in range(len(errors)):
        errors[i] = 0.0
        term = i if i < terms else int(panels[i - terms, TERM])
        for row in range(0 if term == REPLACED else 2 if is_lightest_pair[term] else 1):
            if i < terms:
                error = _effect(beyond, i * size, response, row, each_x)
            else:
                even = _effect(within, (3 * (i - terms) + 1) * size, response, row, each_x)
                odd = _effect(within, (3 * (i - terms) + 2) * size, response, row, each_x)
                error = math.sqrt(even**2 + odd**2)
            errors[i] = max(errors[i], error)
        total += errors[i]
    if total <= budget:
        return errors, math.inf

    cut = budget
    while total > budget / 2:  # leave alone only what together takes half the budget
        cut, total = cut / 2, 0.0
        for i in range(len(errors)):
            total += errors[i] if errors[i] <= cut else 0.0
    return errors, cut
