"""The amplitudes of two neutralinos or charginos at rest, for the Sommerfeld effect.

A pair at rest has the total spin 0 or 1. The final particles move along z, so their helicities fix
the pair's spin along z, and each choice of them has one amplitude for each total spin. An
*outcome* is a final state with such a choice of helicities.

The LANES numbers that the processor takes at once hold the whole amplitude, and then the diagram
of each of the s-channel POLES alone.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from relic_core.annihilation import tables
from relic_core.annihilation.amplitudes import helicity_amplitudes
from relic_core.annihilation.exchanges import LINE, fill_lines, t_and_u_sums
from relic_core.annihilation.kinematics import Kinematics, kinematics
from relic_core.annihilation.pairs import Pair, multiplicity
from relic_core.annihilation.propagators import (
    ChiralSum,
    Products,
    add_s_channel,
    add_time_component,
    empty_sum,
)
from relic_core.annihilation.tables import FFFF, FFSS, FFVS, FFVV
from relic_core.compiled.kernels import kernel
from relic_core.compiled.lanes import LANES, Complex, Real, sqrt
from relic_core.compiled.tracing import load, spread, store, traced
from relic_core.interactions.particles import ORDINARY, PARTICLES
from relic_core.interactions.theory import Theory
from relic_core.support.arrays import Complexes, Floats, Integers, Records

# The bosons that an s wave can form, by (charge, spin). They take the lanes from 1 on.
POLES = {(0, 0): ("A", "H", "h"), (0, 1): ("Z",), (1, 0): ("H+",), (1, 1): ("W+",)}
_HELICITIES = {FFFF: 4, FFSS: 1, FFVS: 3, FFVV: 9}  # of a final state
_PER_OUTCOME = 2 * 2 * LANES  # two spins, and a real and an imaginary part


def _lanes_of_particles() -> Floats:
    """[particle, lane]: 1 where its s-channel diagram counts."""
    lanes = np.zeros((len(PARTICLES), LANES))
    lanes[:, 0] = 1
    for bosons in POLES.values():
        for lane, name in enumerate(bosons, start=1):
            lanes[PARTICLES[name].number, lane] = 1
    return lanes


_LANES_OF_PARTICLES = _lanes_of_particles()


@traced
def _in_lanes(products: Products, lanes: Real) -> Products:
    return tuple(product * lanes for product in products)


@traced
def _sum_in_lanes(total: ChiralSum, lanes: Real) -> ChiralSum:
    return tuple(_in_lanes(row, lanes) for row in total)


@traced
def _at_rest(structure: int, kin: Kinematics, weight: Real, sums: Any) -> tuple[Complex, ...]:
    """[final helicities, total spin], flattened, and scaled so that its square is W_ij."""
    parts = helicity_amplitudes(tables.STRUCTURES[structure], kin, 1.0, sums)
    # [helicity 2, helicity 1, final]. Particle 2 moves along −z: its helicity + is spin down, and
    # its helicity − is minus spin up.
    m = np.concatenate([part.reshape(2, 2, -1) for part in parts], axis=2)
    up_down, down_up, up_up, down_down = m[0, 0], -m[1, 1], -m[1, 0], m[0, 1]
    singlet = (up_down - down_up) * math.sqrt(0.5)
    triplet = (up_down + down_up) * math.sqrt(0.5) + up_up + down_down  # only one is not zero
    scale = sqrt(weight * kin.k / (16 * math.pi * kin.sqrt_s))
    both = np.stack((singlet, triplet), axis=1)
    return tuple((Complex(0.0, 0.0) + entry) * scale for entry in both.flat)


@kernel
def _amplitudes(
    processes: Records,
    diagrams: Records,
    masses: Floats,
    amplitude_masses: Floats,
    widths: Floats,
    couplings: Complexes,
    lines: Records,
    chosen: Integers,
    out: Floats,
) -> None:
    """Each row of `chosen` is a process, its place in out[pair, outcome] and its `multiplicity`."""
    whole = load(_LANES_OF_PARTICLES, 0)  # particle 0 is no pole, so this picks the first lane
    for row in range(len(chosen)):
        process = processes[chosen[row, 0]]
        m1, m2 = amplitude_masses[process.particle1], amplitude_masses[process.particle2]
        m3, m4 = amplitude_masses[process.particle3], amplitude_masses[process.particle4]
        cut = widths[process.soft_partner] if process.soft_partner >= 0 else 0.0
        if m1 + m2 <= cut + math.sqrt(cut**2 + (m3 + m4) ** 2):
            continue
        shift = masses[process.particle1] + masses[process.particle2] - (m1 + m2)
        fill_lines(process, diagrams, amplitude_masses, widths, couplings, lines)
        kin = kinematics(m1 + m2, 0.0, 0.0, (m1, m2, m3, m4))

        # As in `exchanges.s_channel_sums`. A vector's time component has no pole.
        scalars, space, time = empty_sum(), empty_sum(), empty_sum()
        for d in range(process.s_matter, process.t):
            line = lines[d - process.contact]
            products = line.ll, line.lr, line.rl, line.rr
            own = _in_lanes(products, load(_LANES_OF_PARTICLES, diagrams[d].exchanged * LANES))
            if d < process.s_vector:
                scalars = add_s_channel(scalars, kin, shift, line.mass, line.width, own)
            else:
                space = add_s_channel(space, kin, 0.0, line.mass, line.width, own)
                time = add_time_component(time, kin, line.mass, line.width, products)
        t, u = t_and_u_sums(process, lines, kin, spread(1.0), 1.0)
        sums = (
            scalars,
            space,
            _sum_in_lanes(time, whole),
            _sum_in_lanes(t, whole),
            _sum_in_lanes(u, whole),
        )

        place, weight = chosen[row, 1] * _PER_OUTCOME, process.factor / chosen[row, 2]
        if process.structure == FFFF:
            store(out, place, _at_rest(FFFF, kin, weight, sums))
        elif process.structure == FFSS:
            store(out, place, _at_rest(FFSS, kin, weight, sums))
        elif process.structure == FFVS:
            store(out, place, _at_rest(FFVS, kin, weight, sums))
        else:
            store(out, place, _at_rest(FFVV, kin, weight, sums))


class Outcomes(NamedTuple):
    """The outcomes of some pairs. Pairs of the same charge have the same ones."""

    table: tables.Table
    finals: dict[int, list[Pair]]  # the final states, by the charge in units of e
    places: dict[int, Integers]  # likewise, the place of each outcome's final state among those
    particles: Integers  # [pair, outcome, 2]: the numbers of those two particles, and then −1
    rows: Integers  # for `_amplitudes`


@functools.cache
def outcomes_of(pairs: tuple[Pair, ...], among: tuple[Pair, ...]) -> Outcomes:
    """For ordered pairs of neutralinos and charginos. Lists within one `among` share its table."""
    table = tables.table_of(among, False)

    def charge(pair: Pair) -> int:
        return (PARTICLES[pair[0]].charge + PARTICLES[pair[1]].charge) // 3

    structures = zip(table.processes, table.process_rows["structure"].tolist(), strict=True)
    sizes = {p.final: _HELICITIES[s] for p, s in structures if p.initial in pairs}
    finals: dict[int, list[Pair]] = {charge(pair): [] for pair in pairs}
    first, places = {}, {q: list[int]() for q in finals}
    for final in sorted(sizes, key=lambda final: [*map(ORDINARY.index, final)]):
        q = charge(final)
        first[final] = len(places[q])
        places[q] += [len(finals[q])] * sizes[final]
        finals[q].append(final)

    most = max(map(len, places.values()))
    particles = np.full((len(pairs), most, 2), -1)
    for own, q in zip(particles, map(charge, pairs), strict=True):
        numbers = [[PARTICLES[name].number for name in finals[q][place]] for place in places[q]]
        own[: len(numbers)] = numbers
    rows = [
        (number, pairs.index(p.initial) * most + first[p.final], multiplicity(p.initial))
        for number, p in enumerate(table.processes)
        if p.initial in pairs
    ]
    return Outcomes(
        table, finals, {q: np.array(own) for q, own in places.items()}, particles, np.array(rows)
    )


def threshold_amplitudes(theory: Theory, outcomes: Outcomes) -> Floats:
    """The amplitudes as [pair, outcome, total spin, real or imaginary part, lane].

    In the first lane, a pair's squares add up to its W_ij = 4 p √s σ. A closed channel has zeros.
    """
    table = outcomes.table
    out = np.zeros((*outcomes.particles.shape[:2], 2, 2, LANES))
    model = theory.masses, theory.amplitude_masses, theory.widths
    couplings = table.couplings.values(theory.amplitude_inputs)
    lines = np.empty(table.most_diagrams, LINE)
    _amplitudes(
        table.process_rows, table.diagram_rows, *model, couplings, lines, outcomes.rows, out
    )
    return out
