"""The compiled loop over processes, energies and angles: Eq. 81 of Edsjö and Gondolo (1997).

For each process and energy it sums the propagators (`exchanges`), squares the amplitude
(`amplitudes`) and integrates over cos θ (`angles`). Three-body decays use the same loop.

The processor works on LANES energies at once, and a `Real` holds one number for each. `load` and
`store` move such a set from and to a flattened array, and `spread` repeats one number for all.
"""

from typing import Any

from relic_core.annihilation import angles
from relic_core.annihilation.amplitudes import squared_amplitude
from relic_core.annihilation.exchanges import fill_lines, s_channel_sums, t_and_u_sums
from relic_core.annihilation.kinematics import (
    Kinematics,
    angular_slope,
    kinematics,
    mandelstam_t,
    mandelstam_u,
    phase_space,
)
from relic_core.annihilation.tables import (
    FFFF,
    FFSS,
    FFVS,
    FFVV,
    FSFS,
    FSFV,
    SSFF,
    SSSS,
    SSVS,
    SSVV,
)
from relic_core.compiled.kernels import inlined, kernel, subroutine
from relic_core.compiled.lanes import LANES, Real, if_greater, maximum
from relic_core.compiled.tracing import largest, load, smallest, spread, store, traced
from relic_core.support.arrays import Complexes, Floats, Integers, Records


@subroutine
def _can_go_on_shell(process: Any, lines: Records, masses: Floats) -> bool:
    """Whether an exchanged sparticle can be real: one vertex is a decay, the other its inverse."""
    m1, m2 = masses[process.particle1], masses[process.particle2]
    m3, m4 = masses[process.particle3], masses[process.particle4]
    for d in range(process.t, process.end):
        mass = lines[d - process.contact].mass
        lost1, lost2 = (m1 - m3, m2 - m4) if d < process.u else (m1 - m4, m2 - m3)
        if (lost1 > mass and -lost2 > mass) or (lost2 > mass and -lost1 > mass):
            return True
    return False


@inlined
def _squared(
    structure: int, with_scalars: bool | None, kin: Kinematics, cos_theta: Real, sums: Any
) -> Real:
    """Σ|M|². Each branch is compiled for its own spins.

    Numba decides `is None` while it compiles, and so compiles only one of the two sets of branches.
    """
    if with_scalars is None:
        if structure == FFFF:
            return squared_amplitude(FFFF, kin, cos_theta, sums)
        if structure == FFSS:
            return squared_amplitude(FFSS, kin, cos_theta, sums)
        if structure == FFVS:
            return squared_amplitude(FFVS, kin, cos_theta, sums)
        return squared_amplitude(FFVV, kin, cos_theta, sums)
    if structure == FSFS:
        return squared_amplitude(FSFS, kin, cos_theta, sums)
    if structure == FSFV:
        return squared_amplitude(FSFV, kin, cos_theta, sums)
    if structure == SSFF:
        return squared_amplitude(SSFF, kin, cos_theta, sums)
    if structure == SSSS:
        return squared_amplitude(SSSS, kin, cos_theta, sums)
    if structure == SSVS:
        return squared_amplitude(SSVS, kin, cos_theta, sums)
    return squared_amplitude(SSVV, kin, cos_theta, sums)


@inlined
def _nearness(process: Any, lines: Records, kin: Kinematics) -> Real:
    """1/|cos θ| at the nearest pole of the t or u channel, which sets the order of the rule."""
    nearness = spread(0.0)
    for d in range(process.t, process.end):
        central = mandelstam_t(kin, 0.0) if d < process.u else mandelstam_u(kin, 0.0)
        mass2 = lines[d - process.contact].mass2
        nearness = angles.nearer(nearness, angular_slope(kin), central, mass2)
    return nearness


@inlined
def _graded_end(process: Any, lines: Records, kin: Kinematics, start: Real) -> Real:
    """The end of the interval in cos θ from `start`, which keeps its distance from every pole."""
    step = spread(2.0)
    for d in range(process.t, process.end):
        line, sign = lines[d - process.contact], 1.0 if d < process.u else -1.0
        central = mandelstam_t(kin, 0.0) if d < process.u else mandelstam_u(kin, 0.0)
        off_axis = line.mass * (line.width if line.width < line.mass else line.mass)
        slope = angular_slope(kin)
        step = angles.shorter_step(step, start, slope, central, sign, line.mass2, off_axis)
    return angles.interval_end(start, step)


@traced
def _add_if_open(total: Real, sqrt_s: Real, threshold: Real, factor: Real, integral: Real) -> Real:
    return total + if_greater(sqrt_s, threshold, factor * maximum(integral, 0.0), 0.0)


@kernel
def add_rates(
    processes: Records,
    diagrams: Records,
    masses: Floats,
    widths: Floats,
    couplings: Complexes,
    lines: Records,
    nearness_limits: Floats,
    subtract_real: bool,
    with_scalars: bool | None,
    members: Integers,
    starts: Integers,
    thresholds: Floats,
    shifts: Floats,
    loosening: float,
    groups: Integers,
    sqrt_s: Floats,
    final_masses: Floats,
    out: Floats,
) -> None:
    """Add to out[row, :] the part of p_eff W_eff of the processes in groups[row]. All is in GeV.

    Args:
        processes, diagrams: the rows of a `tables.Table`.
        masses, widths: by `Particle.number`, as the amplitudes need them.
        couplings: the values of the table's couplings.
        lines: room for the diagrams of one process: see `exchanges`.
        nearness_limits: from `angles.nearness_limits`, which sets the accuracy.
        subtract_real: whether to remove the part in which an exchanged sparticle is real. That
            part goes as 1/width, so twice the integral with a doubled width, less the plain one,
            is free of it.
        with_scalars: None if all initial particles are fermions, and otherwise True. Numba
            compiles the two cases apart, so the paper's physics never compiles the second.
        members, starts: group g holds the processes members[starts[g] : starts[g + 1]].
        thresholds, shifts: group g opens at √s = thresholds[g], and its amplitudes are taken at
            √s − shifts[g].
        loosening: see `angles.loosened`.
        groups, sqrt_s: each row's group, and its LANES energies.
        final_masses: empty, or other masses for particles 3 and 4, as [row, particle, energy].
        out: the rates, [row, energy].
    """
    first_row = 0
    while first_row < len(groups):
        group, end_row = groups[first_row], first_row + 1
        while end_row < len(groups) and groups[end_row] == group:
            end_row += 1
        threshold, shift = thresholds[group], shifts[group]
        for member in range(starts[group], starts[group + 1]):
            process = processes[members[member]]
            fill_lines(process, diagrams, masses, widths, couplings, lines)
            passes = 2 if subtract_real and _can_go_on_shell(process, lines, masses) else 1
            for row in range(first_row, end_row):
                energies = load(sqrt_s, row * LANES)
                if largest(energies) <= threshold:
                    continue
                m1, m2 = spread(masses[process.particle1]), spread(masses[process.particle2])
                m3, m4 = spread(masses[process.particle3]), spread(masses[process.particle4])
                if len(final_masses):
                    m3 = load(final_masses, 2 * row * LANES)
                    m4 = load(final_masses, (2 * row + 1) * LANES)
                kin = kinematics(energies, threshold, shift, (m1, m2, m3, m4))
                s_sums = s_channel_sums(process, lines, kin, shift)

                nearness = _nearness(process, lines, kin)
                is_graded = largest(nearness) > angles.NEAR_POLE
                loosened = largest(angles.loosened(nearness, energies, threshold, loosening))
                # The lowest order of the Gauss rule that is accurate enough.
                order, first_node, mirrors = 2, 0, 1.0
                while nearness_limits[order] < (angles.GRADED_NEARNESS if is_graded else loosened):
                    order += 1
                if process.is_even and not is_graded:  # half of a rule of even order will do
                    order += order % 2
                    first_node, mirrors = order // 2, 2.0

                integral, start = spread(0.0), spread(-1.0)
                while smallest(start) < 1:
                    end = _graded_end(process, lines, kin, start) if is_graded else spread(1.0)
                    # The angles must be the innermost loop. The compiler would move the spinors
                    # of every structure out of any loop inside it, and so always compute them all.
                    for widening in range(1, passes + 1):
                        for node in range(first_node, order):
                            cos = angles.node_in(start, end, angles.NODES[order, node])
                            sums = s_sums + t_and_u_sums(process, lines, kin, cos, 1.0 * widening)
                            squared = _squared(process.structure, with_scalars, kin, cos, sums)
                            weight = angles.WEIGHTS[order, node] * mirrors
                            if passes == 2:
                                weight *= 2.0 if widening == 2 else -1.0
                            integral = angles.add_interval(integral, start, end, weight, squared)
                    start = end

                factor = phase_space(kin, process.factor)
                total = _add_if_open(load(out, row * LANES), energies, threshold, factor, integral)
                store(out, row * LANES, total)
        first_row = end_row
