"""The generated diagrams as arrays that the kernels can read."""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from relic_core.annihilation.diagrams import (
    Diagram,
    Process,
    Topology,
    is_in_the_paper,
    processes_of,
)
from relic_core.annihilation.pairs import Pair, multiplicity
from relic_core.compiled.cache import stored
from relic_core.interactions.couplings import CouplingTable
from relic_core.interactions.particles import PARTICLES, Spin, anti
from relic_core.interactions.theory import RESONANCES
from relic_core.support.arrays import Integers, Records

# The spins of a process, a fermion, scalar or vector for each particle. `amplitudes` serves all.
STRUCTURES = ("FFFF", "FFSS", "FFVS", "FFVV", "FSFS", "FSFV", "SSFF", "SSSS", "SSVS", "SSVV")
FFFF, FFSS, FFVS, FFVV, FSFS, FSFV, SSFF, SSSS, SSVS, SSVV = range(len(STRUCTURES))
MOST_POLES = 4  # of one pair: Z, h, H and A

# A *place* is an index. Unsigned ones spare the kernels the check for an index from the end.
_PROCESS = np.dtype(
    [
        ("pair", np.uint32),  # its place in Table.pairs
        *((f"particle{leg}", np.uint32) for leg in "1234"),
        ("structure", np.uint32),
        ("is_even", np.uint32),  # see `is_even`
        ("soft_partner", np.int32),  # what recoils against a photon or a gluon, or −1
        # Where its diagrams of each topology start, and where they end.
        *((name, np.uint32) for name in ("contact", "s_matter", "s_vector", "t", "u", "end")),
        ("factor", np.float64),  # the pair's multiplicity, over the symmetry factor S_kl
        ("states", np.float64),  # the pair's multiplicity times g₁ g₂ / 4
        ("casimir", np.float64),  # T₁·T₂ of its colour channel
        ("charges", np.float64),  # q₁q₂, in units of e²
    ],
    align=True,
)
_DIAGRAM = np.dtype(
    [
        ("exchanged", np.uint32),
        # The places of its couplings. A contact term has only the first.
        *((name, np.uint32) for name in ("near_left", "near_right", "far_left", "far_right")),
        # An exchanged fermion's mass joins the couplings of the same chirality (+1), or of
        # opposite chirality (−1). For a boson it is 0.
        ("mass_term", np.int32),
        ("weight", np.float64),  # its colour factor
    ],
    align=True,
)


class Reaction(NamedTuple):
    """What names a `diagrams.Process`: its particles, and T₁·T₂ of its colour channel."""

    initial: Pair
    final: Pair
    casimir: float


@dataclass(frozen=True, eq=False)
class Table:
    """The processes of some initial pairs, grouped by pair."""

    pairs: tuple[Pair, ...]
    processes: tuple[Reaction, ...]
    process_rows: Records
    diagram_rows: Records
    poles: Integers  # [pair, MOST_POLES]: its s-channel resonances, then −1
    couplings: CouplingTable
    most_diagrams: int  # of one process
    has_scalars: bool  # in an initial pair


@dataclass(frozen=True, eq=False)
class _WholeTable(Table):
    """One from `table_of`. A result that is sent to another process finds it there again."""

    only_the_papers: bool

    def __reduce__(self) -> tuple[object, ...]:
        return table_of, (self.pairs, self.only_the_papers)


@stored
def resonances_of(pair: Pair) -> tuple[str, ...]:
    """The unstable particles into which a pair can fuse, named as in RESONANCES."""
    exchanged = {d.exchanged for process in processes_of(pair) for d in process.diagrams}
    return tuple(name for name in RESONANCES if exchanged & {name, anti(name)})


def _mass_term(diagram: Diagram) -> int:
    if not diagram.exchanged or PARTICLES[diagram.exchanged].spin is not Spin.FERMION:
        return 0
    return -1 if PARTICLES[diagram.near.absorbed[0]].spin is Spin.VECTOR else 1


def is_even(initial: Pair, final: Pair) -> bool:
    """Whether Σ|M|² is an even function of cos θ, so that half of the angles are enough.

    Exchanging the particles of one pair reverses cos θ. That changes nothing if they are identical.
    It changes nothing either if CP does just that: it exchanges a particle with its antiparticle
    on one side, and leaves each particle on the other side as it is.
    """

    def is_exchanged(pair: Pair) -> bool:
        return anti(pair[0]) == pair[1]

    def is_kept(pair: Pair) -> bool:
        return all(anti(name) == name for name in pair)

    return (
        initial[0] == initial[1]
        or final[0] == final[1]
        or (is_exchanged(initial) and is_kept(final))
        or (is_kept(initial) and is_exchanged(final))
    )


def _process_row(process: Process, pair: int, first_diagram: int) -> tuple[object, ...]:
    initial, final = process.initial, process.final
    particles = [PARTICLES[name] for name in initial + final]
    massless = [name in ("gamma", "g") for name in final]
    topologies = [diagram.topology for diagram in process.diagrams]
    starts = [first_diagram]
    for topology in Topology:
        starts.append(starts[-1] + topologies.count(topology))
    return (
        pair,
        *(particle.number for particle in particles),
        STRUCTURES.index("".join("SFV"[particle.spin] for particle in particles)),
        is_even(initial, final),
        PARTICLES[final[massless[0]]].number if any(massless) else -1,
        *starts,
        multiplicity(initial) / (2 if final[0] == final[1] else 1),
        multiplicity(initial) * particles[0].states * particles[1].states / 4,
        process.casimir,
        particles[0].charge * particles[1].charge / 9,
    )


@functools.cache
def table_of(pairs: tuple[Pair, ...], only_the_papers: bool) -> Table:
    """All the processes of these pairs, or only those in Table 1 of the paper."""
    table = _generated(pairs, only_the_papers)
    # A table from the disk has copies of these types, which Numba would compare at every call.
    rows = table.process_rows.view(_PROCESS), table.diagram_rows.view(_DIAGRAM)
    table = replace(table, process_rows=rows[0], diagram_rows=rows[1])
    return _WholeTable(**vars(table), only_the_papers=only_the_papers)


@stored
def _generated(pairs: tuple[Pair, ...], only_the_papers: bool) -> Table:
    processes = (process for pair in pairs for process in processes_of(pair))
    return packed(pairs, tuple(p for p in processes if not only_the_papers or is_in_the_paper(p)))


def packed(pairs: tuple[Pair, ...], processes: tuple[Process, ...]) -> Table:
    """The table of some processes of these pairs, which must stand in the order of the pairs."""
    diagrams = [diagram for process in processes for diagram in process.diagrams]
    vertices = dict.fromkeys(vertex for d in diagrams for vertex in (d.near, d.far))
    couplings = CouplingTable(vertices)
    places = {vertex: couplings.places(vertex) for vertex in vertices}

    poles = [{PARTICLES[name].number for name in resonances_of(pair)} for pair in pairs]
    process_rows = []
    diagram_rows: list[tuple[float, ...]] = []
    for process in processes:
        process_rows.append(_process_row(process, pairs.index(process.initial), len(diagram_rows)))
        for diagram, weight in zip(process.diagrams, process.weights, strict=True):
            exchanged = PARTICLES[diagram.exchanged].number if diagram.exchanged else 0
            near, far = places[diagram.near], places[diagram.far]
            diagram_rows.append((exchanged, *near, *far, _mass_term(diagram), weight))
    if max(map(len, poles)) > MOST_POLES:
        raise OverflowError(f"a pair has more than MOST_POLES = {MOST_POLES} resonances")

    return Table(
        pairs=pairs,
        processes=tuple(Reaction(p.initial, p.final, p.casimir) for p in processes),
        process_rows=np.array(process_rows, _PROCESS),
        diagram_rows=np.array(diagram_rows, _DIAGRAM),
        poles=np.array([[*sorted(found), *[-1] * (MOST_POLES - len(found))] for found in poles]),
        couplings=couplings,
        most_diagrams=max((len(process.diagrams) for process in processes), default=0),
        has_scalars=any(PARTICLES[second].spin is Spin.SCALAR for _, second in pairs),
    )
