"""The compiled loop over processes, energies, angles and diagrams.

It evaluates Eq. 81 of Edsjö and Gondolo (1997), for LANES energies in each pass. `diagrams`,
`masses`, `widths` and `couplings` are the arrays of `tables.Tables` and `Theory`.
"""

from typing import Any

import numpy as np

from relic_core.annihilation import amplitudes, angles
from relic_core.annihilation.kinematics import (
    Kinematics,
    angular_slope,
    kinematics,
    mandelstam_t,
    mandelstam_u,
    phase_space,
)
from relic_core.annihilation.propagators import (
    ChiralSum,
    add_exchange,
    add_s_channel,
    add_time_component,
    empty_sum,
)
from relic_core.annihilation.tables import FERMION_PAIR, VECTOR_SCALAR, VECTOR_VECTOR
from relic_core.arrays import Complexes, Floats, Integers, Records
from relic_core.compiled.kernels import inlined, kernel, subroutine
from relic_core.compiled.lanes import LANES, Lanes, Real, if_greater, maximum
from relic_core.compiled.tracing import add_product, lane, load, spread, store, traced

ALL_PROCESSES = -1.0  # in place of a threshold
_S_SCALAR, _S_VECTOR, _T, _U, _END = range(5)  # places in a process's `first_diagram`


@subroutine
def _couplings_of(diagram: Any, couplings: Complexes) -> tuple[complex, ...]:
    slots = diagram.slots
    return couplings[slots[0]], couplings[slots[1]], couplings[slots[2]], couplings[slots[3]]


@inlined
def _s_channel_sums(
    kin: Kinematics,
    first: Integers,
    diagrams: Records,
    masses: Floats,
    widths: Floats,
    couplings: Complexes,
) -> tuple[ChiralSum, ...]:
    """For scalars, and for the space and time components of vectors."""
    scalar, space, time = empty_sum(), empty_sum(), empty_sum()
    for d in range(first[_S_SCALAR], first[_T]):
        mass, width = masses[diagrams[d].exchanged], widths[diagrams[d].exchanged]
        vertices = _couplings_of(diagrams[d], couplings)
        if d < first[_S_VECTOR]:
            scalar = add_s_channel(scalar, kin, mass, width, vertices)
        else:
            space = add_s_channel(space, kin, mass, width, vertices)
            time = add_time_component(time, kin, mass, width, vertices)
    return scalar, space, time


@inlined
def _t_and_u_sums(
    kin: Kinematics,
    cos_theta: Lanes,
    first: Integers,
    diagrams: Records,
    masses: Floats,
    widths: Floats,
    couplings: Complexes,
) -> tuple[ChiralSum, ...]:
    t, u = mandelstam_t(kin, cos_theta), mandelstam_u(kin, cos_theta)
    t_sum, u_sum = empty_sum(), empty_sum()
    for d in range(first[_T], first[_END]):
        diagram = diagrams[d]
        mass = masses[diagram.exchanged]
        damping = widths[diagram.exchanged] / mass
        numerators = mass if diagram.mass_term > 0 else 1.0, mass if diagram.mass_term < 0 else 1.0
        vertices = _couplings_of(diagram, couplings)
        if d < first[_U]:
            t_sum = add_exchange(t_sum, t, mass, damping, numerators, vertices)
        else:
            u_sum = add_exchange(u_sum, u, mass, damping, numerators, vertices)
    return t_sum, u_sum


@inlined
def _squared_amplitude(structure: int, kin: Kinematics, cos_theta: Lanes, sums: Any) -> Lanes:
    if structure == FERMION_PAIR:
        return amplitudes.fermion_pair(kin, cos_theta, sums)
    if structure == VECTOR_VECTOR:
        return amplitudes.vector_vector(kin, cos_theta, sums)
    if structure == VECTOR_SCALAR:
        return amplitudes.vector_scalar(kin, cos_theta, sums)
    return amplitudes.scalar_scalar(kin, cos_theta, sums)


@traced
def _nearer(nearness: Lanes, slope: Lanes, central_q2: Lanes, mass: Lanes) -> Real:
    """The larger of `nearness` and 1/|cos θ| at the pole q² = mass²."""
    return maximum(slope / abs(mass**2 - central_q2), nearness)


@inlined
def _choose_angles(
    kin: Kinematics,
    process: Any,
    diagrams: Records,
    masses: Floats,
    widths: Floats,
    digits: float,
    poles: Floats,
    rule: Floats,
) -> int:
    """Fill in `rule`, and return the number of its angles. `poles` is room to work in."""
    first_t, first_u = process.first_diagram[_T], process.first_diagram[_U]
    end = process.first_diagram[_END]
    central_t, central_u = mandelstam_t(kin, 0.0), mandelstam_u(kin, 0.0)
    slope, nearness = angular_slope(kin), spread(0.0)
    for d in range(first_t, end):
        central = central_t if d < first_u else central_u
        nearness = _nearer(nearness, slope, central, masses[diagrams[d].exchanged])
    nearest = 0.0
    for i in range(LANES):
        nearest = max(nearest, lane(nearness, i))
    if nearest < angles.NEAR_POLE:
        return angles.shared_rule(nearest, digits, process.is_even, rule)

    count = 0
    for i in range(LANES):
        over_slope = 1 / (lane(slope, i) + 1e-100)
        for d in range(first_t, end):
            mass, width = masses[diagrams[d].exchanged], widths[diagrams[d].exchanged]
            distance = mass**2 - lane(central_t, i) if d < first_u else lane(central_u, i) - mass**2
            poles[d - first_t, 0] = distance * over_slope
            poles[d - first_t, 1] = mass * min(width, mass) * over_slope
        count = angles.graded_rule(poles, end - first_t, digits, i, count, rule)
    return count


@traced
def _add_if_open(total: Real, sqrt_s: Real, threshold: Real, a: Real, b: Real) -> Real:
    return total + if_greater(sqrt_s, threshold, a * b, 0.0)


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
    rule, poles = np.empty((angles.MAX_ANGLES, 2, LANES)), np.empty((angles.MAX_POLES, 2))
    points = sqrt_s.shape[1]
    for row in range(len(row_pairs)):
        pair = pairs[row_pairs[row]]
        for number in range(pair.first_process, pair.end_process):
            process, threshold = processes[number], thresholds[number]
            if row_thresholds[row] != threshold and row_thresholds[row] != ALL_PROCESSES:
                continue
            first = process.first_diagram
            initial = masses[pair.particles[0]], masses[pair.particles[1]]
            final = masses[process.final[0]], masses[process.final[1]]
            column = min(number - pair.first_process, out.shape[1] - 1)

            for start in range(0, points, LANES):
                if sqrt_s[row, start + LANES - 1] <= threshold:
                    continue
                energies = load(sqrt_s, row * points + start)
                kin = kinematics(energies, threshold, initial + final)
                s_sums = _s_channel_sums(kin, first, diagrams, masses, widths, couplings)
                count = _choose_angles(kin, process, diagrams, masses, widths, digits, poles, rule)

                integral = spread(0.0)
                for angle in range(count):
                    cos, weight = load(rule, 2 * angle * LANES), load(rule, (2 * angle + 1) * LANES)
                    sums = _t_and_u_sums(kin, cos, first, diagrams, masses, widths, couplings)
                    squared = _squared_amplitude(process.structure, kin, cos, s_sums + sums)
                    integral = add_product(integral, weight, squared)

                place = (row * out.shape[1] + column) * points + start
                factor = phase_space(kin, process.factor * pair.multiplicity)
                total = _add_if_open(load(out, place), energies, threshold, factor, integral)
                store(out, place, total)
