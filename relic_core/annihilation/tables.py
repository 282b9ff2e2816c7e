"""The generated diagrams as arrays that the kernels can read."""

import functools
from typing import NamedTuple

import numpy as np

from relic_core.annihilation.diagrams import INITIAL_PAIRS, Topology, processes
from relic_core.arrays import Records
from relic_core.interactions.particles import PARTICLES, Spin

MAX_POLES = 4  # Z, h, H and A

# The spin structures of a final state. For bosons it is the number of vectors.
SCALAR_SCALAR, VECTOR_SCALAR, VECTOR_VECTOR, FERMION_PAIR = range(4)

_PAIR = np.dtype(
    [
        ("particles", np.int64, 2),
        ("first_process", np.int64),
        ("end_process", np.int64),
        ("multiplicity", np.float64),
        ("poles", np.int64, MAX_POLES),  # the massive s-channel bosons, then −1
    ]
)
_PROCESS = np.dtype(
    [
        ("final", np.int64, 2),
        ("structure", np.int64),
        ("factor", np.float64),  # colours over the symmetry factor S_kl
        ("is_even", np.int64),  # in cos θ, because two particles are identical
        ("with_photon", np.int64),  # the partner of a photon, or −1
        ("first_diagram", np.int64, len(Topology) + 1),  # of each topology, then the end
    ]
)
_DIAGRAM = np.dtype(
    [
        ("exchanged", np.int64),
        ("slots", np.int64, 4),  # near left, near right, far left, far right
        # With an exchanged fermion, its mass multiplies the couplings of the same chirality
        # (+1) or those of opposite chirality (−1). Otherwise 0.
        ("mass_term", np.int64),
    ]
)


class Tables(NamedTuple):
    pairs: Records
    processes: Records
    diagrams: Records
    most_processes: int  # of any one pair


@functools.cache
def tables() -> Tables:
    number = {name: particle.number for name, particle in PARTICLES.items()}
    pair_rows, process_rows = [], []
    diagram_rows: list[tuple[int, ...]] = []
    for pair, multiplicity in INITIAL_PAIRS:
        own = [process for process in processes() if process.initial == pair]
        poles = set()
        for _, final, diagrams in own:
            spins = [PARTICLES[name].spin for name in final]
            structure = FERMION_PAIR if spins[0] is Spin.FERMION else sum(spins) // 2
            first_diagram = [len(diagram_rows)] * (len(Topology) + 1)
            for topology, exchanged, near, far in diagrams:
                mass_term = 0
                if topology.is_s_channel:
                    poles.add(number[exchanged])
                elif structure != FERMION_PAIR:
                    mass_term = -1 if spins[topology - Topology.T] is Spin.VECTOR else 1
                diagram_rows.append((number[exchanged], *near, *far, mass_term))
                first_diagram[topology + 1 :] = [len(diagram_rows)] * (len(Topology) - topology)
            identical = final[0] == final[1]
            process_rows.append(
                (
                    [number[name] for name in final],
                    structure,
                    PARTICLES[final[0]].colours / (2 if identical else 1),
                    identical or pair[0] == pair[1],
                    number[final[final[0] == "gamma"]] if "gamma" in final else -1,
                    first_diagram,
                )
            )
        padded = [*sorted(poles - {number["gamma"]}), *[-1] * MAX_POLES][:MAX_POLES]
        span = len(process_rows) - len(own), len(process_rows)
        pair_rows.append(([number[name] for name in pair], *span, multiplicity, padded))
    return Tables(
        np.array(pair_rows, dtype=_PAIR),
        np.array(process_rows, dtype=_PROCESS),
        np.array(diagram_rows).view(_DIAGRAM).ravel(),
        max(end - first for _, first, end, _, _ in pair_rows),
    )
