"""Quadrature rules in cos θ, chosen by how close the t- and u-channel poles come.

Σ|M|² is a low polynomial over squared propagators. A Gauss rule of order n integrates it with an
error of about ρ^(2 − 2n), where ρ labels the Bernstein ellipse through the nearest pole.

A `rule` is an array [angle, cos θ or weight, lane].
"""

import math

from relic_core.arrays import Floats
from relic_core.compiled.gauss import gauss_tables
from relic_core.compiled.kernels import subroutine
from relic_core.compiled.lanes import LANES
from relic_core.compiled.tracing import spread, store

_MAX_ORDER = 24
_NODES, _WEIGHTS = gauss_tables(_MAX_ORDER)

# Past this value of 1/|cos θ| at the pole, a single rule converges too slowly.
NEAR_POLE = 0.9
MAX_POLES = 8
# Room for 2 × 19 intervals at each pole, down to the smallest step, and 10 nodes in each.
MAX_ANGLES = 3200
_SMALLEST_STEP = 1e-9


@subroutine
def shared_rule(nearness: float, digits: float, is_even: int, rule: Floats) -> int:
    """Fill in one Gauss rule for all lanes, good to e^−digits, and return its length."""
    log_rho = math.log((1 + math.sqrt(1 - nearness**2)) / (nearness + 1e-300))
    order = min(int(2.0 + 0.5 * digits / log_rho), _MAX_ORDER)
    first = 0
    if is_even:  # an even order costs no more than the odd one below it
        order += order % 2
        first = order // 2
    for node in range(first, order):
        place = 2 * (node - first) * LANES
        store(rule, place, spread(_NODES[order, node]))
        store(rule, place + LANES, spread(_WEIGHTS[order, node] * (1 + is_even)))
    return order - first


@subroutine
def graded_rule(
    poles: Floats, pole_count: int, digits: float, lane: int, length: int, rule: Floats
) -> int:
    """Fill in one lane with rules on intervals that shrink threefold towards each pole.

    `poles` holds their (real, imaginary) positions in cos θ. Every interval has ρ > 3.7. The
    lanes before this one have `length` angles; returns the length with this one.
    """
    order = min(int(2.0 + 0.5 * digits / math.log(3.7)), 10)
    start, filled = -1.0, 0
    while start < 1:
        step = 2.0
        for pole in range(pole_count):
            ahead = poles[pole, 0] - start
            distance = math.sqrt(ahead**2 + poles[pole, 1] ** 2)
            step = min(step, distance * (2 / 3 if ahead > -poles[pole, 1] else 1.5))
        end = min(start + max(step, _SMALLEST_STEP), 1.0)
        if filled + 2 * order > MAX_ANGLES:
            end = 1.0
        for node in range(order):
            rule[filled, 0, lane] = (start + end + (end - start) * _NODES[order, node]) / 2
            rule[filled, 1, lane] = (end - start) * _WEIGHTS[order, node] / 2
            filled += 1
        start = end

    # Lanes with shorter rules idle, with zero weight.
    for angle in range(filled, length):
        rule[angle, 0, lane] = rule[angle, 1, lane] = 0.0
    for angle in range(length, filled):
        for earlier in range(lane):
            rule[angle, 0, earlier] = rule[angle, 1, earlier] = 0.0
    return max(length, filled)
