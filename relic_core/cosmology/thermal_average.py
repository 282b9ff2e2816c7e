"""⟨σ_eff v⟩ (Edsjö and Gondolo 1997, Eq. 65), by one adaptive quadrature for many temperatures.

The rates are evaluated once. Every temperature, with or without coannihilations, is a weighted
sum over the same nodes, and nodes go where the caller's final answer is most uncertain.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relic_core.arrays import Floats, Integers
from relic_core.cosmology.error_budget import sum_panels, weigh_errors
from relic_core.cosmology.moments import panel_moments, update_remainders
from relic_core.cosmology.panels import NODES, REPLACED, TERM, next_panels
from relic_core.cosmology.rates import Rates

_MAX_ROUNDS, _MAX_PANELS = 60, 20_000
_ROOM = 400  # panels whose moments fit before the array must grow; unused room costs nothing


class ConvergenceError(ArithmeticError):
    """An integral did not reach the requested accuracy."""


class Quadrature(NamedTuple):
    """The panels that an integral went through, with their nodes."""

    panels: Floats
    sqrt_s: Floats  # GeV
    weights: Floats  # in √s/m

    def final_nodes(self) -> tuple[Integers, Floats, Floats]:
        """The term, the energies and the weights of each panel on which it converged."""
        kept = self.panels[:, TERM] != REPLACED
        return self.panels[kept, TERM].astype(np.int64), self.sqrt_s[kept], self.weights[kept]


# Given the integrals [with or without coannihilations, x], a judge returns how its answers
# respond to them, ∂ ln(answer) / ∂ integral, in the same shape.
Judge = Callable[[Floats], Floats]


def integrate(
    rates: Rates, x: Floats, typical_x: float, rtol: float, judge: Judge, *, each_x: bool
) -> Quadrature:
    """Refine until the judge's answers are good to `rtol`. Its last call has the final integrals.

    Each row of the integrals makes one answer, or with `each_x` one for every x. The first nodes
    suit the temperature m/typical_x; any other is reached by refinement.
    """
    mass, thresholds, lightest = float(rates.masses[0]), rates.thresholds, rates.is_lightest_pair
    terms = len(thresholds)
    first_reach = (6 - math.log(rtol)) / typical_x
    shapes = mass, thresholds, rates.poles, rates.ceilings, rates.grows_smoothly
    reach, bounded_reach = np.zeros(terms), np.full(terms, -1.0)
    remainders = np.empty((terms, len(x)))
    panels, moments = np.empty((0, 5)), np.empty((_ROOM, 3, len(x)))
    sqrt_s = weights = np.empty((0, NODES))

    # Start with the terms that open within the first reach.
    errors, cut = 2 + first_reach - thresholds / mass, 0.0
    for _ in range(_MAX_ROUNDS):
        new, new_sqrt_s, new_weights = next_panels(
            panels, errors, cut, mass, thresholds, rates.poles, reach, first_reach
        )
        values = rates(new[:, TERM].astype(np.int64), new_sqrt_s)
        if len(panels) + len(new) > len(moments):
            moments = np.resize(moments, (2 * (len(panels) + len(new)), 3, len(x)))
        panel_moments(new_sqrt_s, new_weights * values, mass, x, moments[len(panels) :])
        update_remainders(remainders, bounded_reach, reach, new, values, *shapes, x)
        panels, sqrt_s = np.concatenate((panels, new)), np.concatenate((sqrt_s, new_sqrt_s))
        weights = np.concatenate((weights, new_weights))

        response = judge(sum_panels(moments, panels, lightest))
        errors, cut = weigh_errors(remainders, moments, panels, lightest, response, each_x, rtol)
        if cut == math.inf:
            return Quadrature(panels, sqrt_s, weights)
        if len(panels) > _MAX_PANELS:
            break
    raise ConvergenceError(f"the thermal average did not converge to rtol = {rtol:g}")
