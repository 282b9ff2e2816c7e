"""Generate the processes of Table 1 of Edsjö and Gondolo (1997), and their diagrams.

In a process 1 + 2 → 3 + 4 the fermion flow enters with particle 1. Each diagram has the
couplings of the vertex that particle 1 touches, `near`, and those of the other one, `far`.
"""

import functools
import itertools
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from relic_core.interactions.lookup import boson_vertex, fermion_vertex
from relic_core.interactions.particles import (
    ANTIFERMIONS,
    ELECTROWEAKINOS,
    HIGGS_BOSONS,
    NEUTRALINOS,
    PARTICLES,
    SFERMIONS,
    VECTOR_BOSONS,
    Spin,
    anti,
)
from relic_core.model.standard_model import FLAVOURS


class Topology(IntEnum):
    S_SCALAR = 0
    S_VECTOR = 1
    T = 2
    U = 3

    @property
    def is_s_channel(self) -> bool:
        return self < Topology.T


class Diagram(NamedTuple):
    topology: Topology
    exchanged: str
    near: tuple[int, int]  # slots of the left and right couplings
    far: tuple[int, int]


class Process(NamedTuple):
    initial: tuple[str, str]
    final: tuple[str, str]  # fermion before antifermion, vector before scalar
    diagrams: tuple[Diagram, ...]  # in the order of Topology


def _initial_pairs() -> dict[tuple[str, str], int]:
    pairs = [
        *itertools.combinations_with_replacement(NEUTRALINOS, 2),
        *itertools.product(("c1+", "c2+"), NEUTRALINOS),
        *[("c1+", "c1-"), ("c1+", "c2-"), ("c2+", "c2-")],
        *itertools.combinations_with_replacement(("c1+", "c2+"), 2),
    ]
    return {(a, b): len({(a, b), (b, a), (anti(a), anti(b)), (anti(b), anti(a))}) for a, b in pairs}


# Each pair stands for its reverse and its charge conjugate, which have the same rate (Eq. 66).
# The value is how many terms of the sum over i and j in Eq. 60 that makes.
INITIAL_PAIRS = tuple(_initial_pairs().items())

_BOSONS = ("W+", "W-", "Z", "gamma", "H+", "H-", "H", "h", "A")
_SFERMIONS = (*SFERMIONS.values(), *map(anti, SFERMIONS.values()))


def _final_states() -> Iterator[tuple[str, str]]:
    for a, b in itertools.combinations_with_replacement(_BOSONS, 2):
        # χ⁺χ⁻ → γ + neutral Higgs boson exists at tree level, but the paper leaves it out.
        if not (a == "gamma" and b in ("H", "h", "A")):
            yield a, b
    for f, name in enumerate(FLAVOURS):
        yield name, ANTIFERMIONS[f]
        yield name, ANTIFERMIONS[f ^ 1]
    yield "g", "g"  # through a quark loop: not in Table 1, and zero in the paper's physics


@functools.cache
def _s_channel_bosons(one: str, two: str) -> list[tuple[Topology, str, tuple[int, int]]]:
    """The bosons into which 1 and 2 can fuse."""
    return [
        (topology, boson, near)
        for topology, bosons in (
            (Topology.S_SCALAR, HIGGS_BOSONS),
            (Topology.S_VECTOR, VECTOR_BOSONS),
        )
        for boson in bosons
        if (near := fermion_vertex(anti(boson), anti(two), one))
    ]


@functools.cache
def _emissions(ino: str, emitted: str) -> list[tuple[str, tuple[int, int]]]:
    """What a neutralino or chargino can turn into by emitting a particle, and the couplings."""
    if PARTICLES[emitted].spin is not Spin.FERMION:
        found = [(x, fermion_vertex(anti(emitted), x, ino)) for x in ELECTROWEAKINOS]
    else:
        charge = PARTICLES[ino].charge - PARTICLES[emitted].charge
        candidates = (x for x in _SFERMIONS if PARTICLES[x].charge == charge)
        found = [(x, fermion_vertex(anti(x), emitted, ino)) for x in candidates]
    return [(x, slots) for x, slots in found if slots]


def _diagrams(one: str, two: str, three: str, four: str) -> Iterator[Diagram]:
    fermions = PARTICLES[three].spin is Spin.FERMION
    for topology, boson, near in _s_channel_bosons(one, two):
        if fermions:
            far = fermion_vertex(boson, three, anti(four))
        else:
            far = boson_vertex(boson, anti(three), anti(four))
        if far:
            yield Diagram(topology, boson, near, far)

    for topology, first, second in ((Topology.T, three, four), (Topology.U, four, three)):
        for exchanged, near in _emissions(one, first):
            if fermions:  # both lines run from an initial to a final particle
                far = fermion_vertex(exchanged, second, two)
            else:
                far = fermion_vertex(anti(second), anti(two), exchanged)
            if far:
                yield Diagram(topology, exchanged, near, far)


@functools.cache
def processes() -> tuple[Process, ...]:
    """Every process with at least one diagram, grouped in the order of INITIAL_PAIRS."""

    def charge(pair: tuple[str, str]) -> int:
        return PARTICLES[pair[0]].charge + PARTICLES[pair[1]].charge

    finals = {q: [final for final in _final_states() if charge(final) == q] for q in (0, 3, 6)}
    return tuple(
        Process(initial, final, diagrams)
        for initial, _ in INITIAL_PAIRS
        for final in finals[charge(initial)]
        if (diagrams := tuple(_diagrams(*initial, *final)))
    )
