"""The compiled loop over processes, energies, angles and diagrams (Eq. 81 of the paper).

Each pass handles LANES energies at once.
"""

from typing import Any

import numpy as np

from relic_core.annihilation import amplitudes, angles
from relic_core.annihilation.kinematics import (
    angular_slope,
    kinematics,
    mandelstam_t,
    mandelstam_u,
    phase_space,
)
from relic_core.annihilation.propagators import (
    add_exchange,
    add_s_channel,
    add_time_component,
    empty_sum,
)
from relic_core.annihilation.tables import FERMION_PAIR, VECTOR_SCALAR, VECTOR_VECTOR
from relic_core.arrays import Complexes, Floats, Integers, Records
from relic_core.compiled.kernels import kernel, subroutine
from relic_core.compiled.lanes import LANES, Real, if_greater, maximum
from relic_core.compiled.tracing import add_product, lane, load, spread, store, traced

ALL_PROCESSES = -1.0  # in place of a threshold


@traced
def _nearer(nearness: Real, slope: Real, central_q2: Real, mass: Real) -> Real:
    """The larger of `nearness` and 1/|cos θ| at the pole q² = mass²."""
    return maximum(slope / abs(mass**2 - central_q2), nearness)


@traced
def _add_if_open(total: Real, sqrt_s: Real, threshold: Real, a: Real, b: Real) -> Real:
    return total + if_greater(sqrt_s, threshold, a * b, 0.0)


@subroutine
def _couplings_of(diagram: Any, couplings: Complexes) -> tuple[complex, ...]:
    slots = diagram.slots
    return couplings[slots[0]], couplings[slots[1]], couplings[slots[2]], couplings[slots[3]]


@kernel
def pair_rates(
    pairs: Records,
    processes: Records,
    diagrams: Records,
    masses: Floats,
    widths: Floats,
    couplings: Complexes,
    thresholds: Floats,
    row_pairs: Integers,
    row_thresholds: Floats,
    sqrt_s: Floats,
    digits: float,
    out: Floats,
) -> None:
    """Add each process's share of p_eff W_eff, in GeV, to out[row, process, :].

    Row r takes the ascending energies sqrt_s[r, :], a multiple of LANES in number, and those
    processes of pair row_pairs[r] that open at row_thresholds[r]. Processes count from the
    pair's first; if `out` has a single column, they all add to that.
    """
    cos, weights = np.empty((angles.MAX_ANGLES, LANES)), np.empty((angles.MAX_ANGLES, LANES))
    poles = np.empty((angles.MAX_POLES, 2))
    points = sqrt_s.shape[1]

    for row in range(len(row_pairs)):
        pair = pairs[row_pairs[row]]
        for number in range(pair.first_process, pair.end_process):
            threshold = thresholds[number]
            if row_thresholds[row] != threshold and row_thresholds[row] != ALL_PROCESSES:
                continue
            process = processes[number]
            first_scalar, first_vector = process.first_diagram[0], process.first_diagram[1]
            first_t, first_u = process.first_diagram[2], process.first_diagram[3]
            end = process.first_diagram[4]
            external = (
                masses[pair.particles[0]],
                masses[pair.particles[1]],
                masses[process.final[0]],
                masses[process.final[1]],
            )
            for start in range(0, points, LANES):
                if sqrt_s[row, start + LANES - 1] <= threshold:
                    continue
                energies = load(sqrt_s, row * points + start)
                kin = kinematics(energies, threshold, external)

                scalar, space, time = empty_sum(), empty_sum(), empty_sum()
                for d in range(first_scalar, first_t):
                    mass, width = masses[diagrams[d].exchanged], widths[diagrams[d].exchanged]
                    vertices = _couplings_of(diagrams[d], couplings)
                    if d < first_vector:
                        scalar = add_s_channel(scalar, kin, mass, width, vertices)
                    else:
                        space = add_s_channel(space, kin, mass, width, vertices)
                        time = add_time_component(time, kin, mass, width, vertices)

                # Choose the angles.
                slope, nearness = angular_slope(kin), spread(0.0)
                central_t, central_u = mandelstam_t(kin, 0.0), mandelstam_u(kin, 0.0)
                for d in range(first_t, end):
                    central = central_t if d < first_u else central_u
                    nearness = _nearer(nearness, slope, central, masses[diagrams[d].exchanged])
                nearest = 0.0
                for i in range(LANES):
                    nearest = max(nearest, lane(nearness, i))
                if nearest < angles.NEAR_POLE:
                    count = angles.shared_rule(nearest, digits, process.is_even, cos, weights)
                else:
                    count = 0
                    for i in range(LANES):
                        for d in range(first_t, end):
                            x = diagrams[d].exchanged
                            scale = (1 if d < first_u else -1) / (lane(slope, i) + 1e-100)
                            q2 = lane(central_t if d < first_u else central_u, i)
                            poles[d - first_t, 0] = (masses[x] ** 2 - q2) * scale
                            poles[d - first_t, 1] = (
                                masses[x] * min(widths[x], masses[x]) * abs(scale)
                            )
                        filled = angles.graded_rule(poles, end - first_t, digits, i, cos, weights)
                        # Lanes with shorter rules idle, with zero weight.
                        for angle in range(min(filled, count), max(filled, count)):
                            for idle in range(i if filled < count else 0, i + (filled < count)):
                                cos[angle, idle], weights[angle, idle] = 0.0, 0.0
                        count = max(count, filled)

                integral = spread(0.0)
                for angle in range(count):
                    cos_theta = load(cos, angle * LANES)
                    t, u = mandelstam_t(kin, cos_theta), mandelstam_u(kin, cos_theta)
                    t_sum, u_sum = empty_sum(), empty_sum()
                    for d in range(first_t, end):
                        diagram = diagrams[d]
                        mass = masses[diagram.exchanged]
                        damping = widths[diagram.exchanged] / mass
                        numerators = (
                            mass if diagram.mass_term > 0 else 1.0,
                            mass if diagram.mass_term < 0 else 1.0,
                        )
                        vertices = _couplings_of(diagram, couplings)
                        if d < first_u:
                            t_sum = add_exchange(t_sum, t, mass, damping, numerators, vertices)
                        else:
                            u_sum = add_exchange(u_sum, u, mass, damping, numerators, vertices)

                    sums = (scalar, space, time, t_sum, u_sum)
                    if process.structure == FERMION_PAIR:
                        squared = amplitudes.fermion_pair(kin, cos_theta, sums)
                    elif process.structure == VECTOR_VECTOR:
                        squared = amplitudes.vector_vector(kin, cos_theta, sums)
                    elif process.structure == VECTOR_SCALAR:
                        squared = amplitudes.vector_scalar(kin, cos_theta, sums)
                    else:
                        squared = amplitudes.scalar_scalar(kin, cos_theta, sums)
                    integral = add_product(integral, load(weights, angle * LANES), squared)

                column = min(number - pair.first_process, out.shape[1] - 1)
                place = (row * out.shape[1] + column) * points + start
                factor = phase_space(kin, process.factor * pair.multiplicity)
                store(
                    out,
                    place,
                    _add_if_open(load(out, place), energies, threshold, factor, integral),
                )
