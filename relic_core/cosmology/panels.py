"""Where to put the energy nodes.

Each term of the rate is integrated from its own threshold, in u = √(e − e_threshold) with
e = √s/m, which removes the square root there. Around a pole, u = centre + scale × sinh y flattens
the Breit-Wigner peak. A *panel* is an interval of y with one Gauss rule on it.
"""

import cmath
import math

import numpy as np

from relic_core.arrays import Floats
from relic_core.compiled.gauss import gauss_legendre
from relic_core.compiled.kernels import kernel, subroutine

NODES = 16
GAUSS_NODES, GAUSS_WEIGHTS = gauss_legendre(NODES)

# The columns of an array of panels. A scale of 0 means u = y.
TERM, CENTRE, SCALE, LOW, HIGH = range(5)
REPLACED = -1  # the term of a panel that has been halved

# A pole gets a map of its own when it is nearer to an interval than this part of its length.
_NEAR = 0.15
_SLOW = 0.1  # the scale of the map at a threshold, as a part of the interval
_DISTANT = 0.25  # from the threshold, as a part of the interval
_NARROWEST = 1e-9  # in u


@subroutine
def _add_panel(
    panels: Floats, count: int, term: int, centre: float, scale: float, low: float, high: float
) -> int:
    if high <= low:
        return count
    panels[count, TERM], panels[count, CENTRE], panels[count, SCALE] = term, centre, scale
    panels[count, LOW], panels[count, HIGH] = low, high
    return count + 1


@subroutine
def _cover(
    panels: Floats, count: int, term: int, poles: Floats, low: float, high: float, centres: Floats
) -> int:
    """Append panels for low < u < high. `poles` holds their real and imaginary parts in u."""
    found = 0
    for pole in range(len(poles)):
        centre = min(max(poles[pole, 0], low), high)
        if math.hypot(poles[pole, 0] - centre, poles[pole, 1]) < _NEAR * (high - low):
            place = found  # keep the centres ascending
            while place > 0 and centres[place - 1] > centre:
                centres[place] = centres[place - 1]
                place -= 1
            centres[place] = centre
            found += 1
    # Slow pairs go on annihilating long after freeze-out. The map of a distant pole would leave
    # them too few nodes to show its error.
    if low == 0 and (found == 0 or centres[0] > _DISTANT * high):
        low = high if found == 0 else centres[0] / 2
        count = _add_panel(
            panels, count, term, 0.0, _SLOW * high, 0.0, math.asinh(low / high / _SLOW)
        )
    if found == 0:
        return _add_panel(panels, count, term, 0.0, 0.0, low, high)

    for i in range(found):
        centre, scale = centres[i], math.inf
        for pole in range(len(poles)):  # a narrow neighbour sets the scale of a broad pole
            scale = min(scale, math.hypot(poles[pole, 0] - centre, poles[pole, 1]))
        scale = max(scale, _NARROWEST)
        start = math.asinh(((low if i == 0 else (centres[i - 1] + centre) / 2) - centre) / scale)
        end = math.asinh(
            ((high if i == found - 1 else (centres[i + 1] + centre) / 2) - centre) / scale
        )
        # The peak needs the dense nodes at a panel's edge, unless it is near an edge already.
        middle = 0.0 if start < -1.5 and end > 1.5 else start
        count = _add_panel(panels, count, term, centre, scale, start, middle)
        count = _add_panel(panels, count, term, centre, scale, middle, end)
    return count


@kernel
def next_panels(
    panels: Floats,
    errors: Floats,
    cut: float,
    mass: float,
    thresholds: Floats,
    poles: Floats,
    reach: Floats,
    first_reach: float,
) -> tuple[Floats, Floats, Floats]:
    """Halve the panels, and extend the terms, whose error is above `cut`.

    `errors` lists the terms, then the panels. `reach` is how far in e each term is covered. It and
    `panels` are updated. Returns the new panels, and their nodes as √s and as weights in e.
    """
    terms = len(thresholds)
    new = np.empty((2 * len(panels) + (2 * poles.shape[1] + 1) * terms, 5))
    in_u, centres = np.empty((poles.shape[1], 2)), np.empty(poles.shape[1])
    count = 0
    for i in range(len(panels)):
        if errors[terms + i] > cut:
            term, centre, scale = int(panels[i, TERM]), panels[i, CENTRE], panels[i, SCALE]
            low, high = panels[i, LOW], panels[i, HIGH]
            panels[i, TERM] = REPLACED
            count = _add_panel(new, count, term, centre, scale, low, (low + high) / 2)
            count = _add_panel(new, count, term, centre, scale, (low + high) / 2, high)
    for term in range(terms):
        if errors[term] > cut:
            for pole in range(poles.shape[1]):
                place = complex(poles[term, pole, 0] - thresholds[term], poles[term, pole, 1] / 2)
                u = cmath.sqrt(place / mass)
                in_u[pole, 0] = u.real
                in_u[pole, 1] = u.imag if poles[term, pole, 0] > 0 else math.inf
            low = math.sqrt(reach[term])
            # A term that opens late matters only when it is hot, so it starts with a long reach.
            start = max(first_reach, thresholds[term] / mass - 2)
            reach[term] = max(reach[term] * (4 if reach[term] > 0.2 else 12), start)
            count = _cover(new, count, term, in_u, low, math.sqrt(reach[term]), centres)

    sqrt_s, weights = np.empty((count, NODES)), np.empty((count, NODES))
    for i in range(count):
        scale, half = new[i, SCALE], (new[i, HIGH] - new[i, LOW]) / 2
        for node in range(NODES):
            y = new[i, LOW] + half * (1 + GAUSS_NODES[node])
            u, du_dy = y, 1.0
            if scale > 0:
                grown = math.exp(y)
                u = new[i, CENTRE] + scale * (grown - 1 / grown) / 2
                du_dy = scale * (grown + 1 / grown) / 2
            sqrt_s[i, node] = thresholds[int(new[i, TERM])] + mass * u * u
            weights[i, node] = 2 * u * du_dy * half * GAUSS_WEIGHTS[node]
    return new[:count], sqrt_s, weights
