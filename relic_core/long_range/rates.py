"""What the forces in one sector add to the annihilation rate p_eff W_eff, at any energy.

A pair c that comes in with the momentum p_c annihilates from the wave function ψ_c at the origin,
and adds 2 p_c (ψ_c† w ψ_c − w_cc) to Eq. 58 of Edsjö and Gondolo (1997). Here w is the matrix of
`contact`, and a sector is a set of states that the forces mix. The tree-level rate, exact in the
velocity and with all partial waves, stays as it is.

Energies are √s − 2m_χ, and all is in GeV. Only states with a threshold below `limit` are in the
plasma. The others can still be virtual.
"""

import math
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.interactions.two_body import abs_squared
from relic_core.long_range.contact import Contacts, annihilation_matrices
from relic_core.long_range.fading import fade_out
from relic_core.long_range.potentials import Sectors, potential_at, range_of, stretch
from relic_core.long_range.schroedinger import waves_at_origin
from relic_core.long_range.shells import Shells, gauss_points, shells_of, step_edges
from relic_core.support.arrays import Complexes, Floats, Integers

# A potential describes slow pairs only. Its effect fades between these kinetic energies, in units
# of m_χ, where each particle has 75% and 87% of the speed of light.
_SLOW, FAST = 1.0, 2.0


class Solution(NamedTuple):
    """Sectors at some energies, which are the first axis. A smaller sector is padded with zeros."""

    changes: Floats  # [energy, incoming state]: what it adds to p_eff W_eff
    # Tr(w G), where G is the Green function at the origin. It is analytic between thresholds, and
    # its imaginary part is about the sum of the changes.
    green: Complexes
    fluxes: Floats  # [energy, incoming state]: its momentum, times how often it counts in Eq. 58
    at_origin: Complexes  # ψ(0) as [energy, state at the origin, incoming state]


@kernel
def _sector_shells(sectors: Sectors, sector: int, fineness: float, ripple: float) -> Shells:
    """A sector's potential in shells, whose widths `step_edges` sets from the last two numbers."""
    first, end = sectors.starts[sector], sectors.starts[sector + 1]
    coulomb = np.empty(end - first)
    for a in range(first, end):
        coulomb[a - first] = sectors.alphas[0, a, a] * stretch(sectors, a, a)
    edges = step_edges(sectors.mass, range_of(sectors, sector), fineness, ripple)
    values = potential_at(sectors, sector, gauss_points(edges))
    return shells_of(sectors.mass, sectors.thresholds[first:end], coulomb, edges, values)


@subroutine
def multiplicity(sectors: Sectors, sector: int) -> float:
    """Both orders of a pair count in Eq. 58, and a charged sector has a mirror image."""
    return 4.0 if sectors.states[sectors.starts[sector]].charge else 2.0


@subroutine
def _flux(sectors: Sectors, state: int, kinetic: float) -> float:
    """The momentum of a pair with this kinetic energy, faded out where it is too fast."""
    m1, m2 = sectors.masses[state, 0], sectors.masses[state, 1]
    sqrt_s = kinetic + m1 + m2
    squared = kinetic * (kinetic + 2 * m1) * (kinetic + 2 * m2) * (sqrt_s + m1 + m2)
    return math.sqrt(squared) / (2 * sqrt_s) * fade_out(kinetic / sectors.mass, _SLOW, FAST)


@kernel
def solve_sectors(
    sectors: Sectors,
    contacts: Contacts,
    limit: float,
    fineness: Floats,
    ripple: float,
    owners: Integers,
    energies: Floats,
) -> tuple[Floats, Complexes, Floats, Complexes]:
    """Solve the Schrödinger equation of sector owners[i] at energies[i], for a `Solution`.

    `fineness`, which is by sector, and `ripple` are those of `shells.step_edges`.
    """
    count, mass, starts, largest = len(energies), sectors.mass, sectors.starts, 0
    for sector in owners:
        largest = max(largest, starts[sector + 1] - starts[sector])
    changes, fluxes = np.zeros((count, largest)), np.zeros((count, largest))
    traces = np.zeros(count, np.complex128)
    at_origin = np.zeros((count, largest, largest), np.complex128)
    places, own = np.empty(count, np.int64), np.empty(count)
    for sector in range(len(starts) - 1):
        found, first, size = 0, starts[sector], starts[sector + 1] - starts[sector]
        for i in range(count):
            if owners[i] == sector:
                places[found], own[found], found = i, energies[i], found + 1
        if not found:
            continue
        shells = _sector_shells(sectors, sector, fineness[sector], ripple)
        w = annihilation_matrices(sectors, contacts, sector, 2 * mass + own[:found])
        absorption = w * (1 / (8 * math.pi * mass * (2 * sectors.states[first].spin + 1)))
        waves, green = waves_at_origin(shells, own[:found], absorption)
        orders = multiplicity(sectors, sector)
        for e, i in enumerate(places[:found]):
            for c, threshold in enumerate(shells.thresholds):
                for a in range(size):
                    traces[i] += orders * w[e, c, a] * green[e, c, a]
                    at_origin[i, a, c] = waves[e, a, c]
                if energies[i] <= threshold or threshold >= limit:
                    continue
                fluxes[i, c] = orders * _flux(sectors, first + c, energies[i] - threshold)
                rate = 0.0
                for a in range(size):
                    one = waves[e, a, c]
                    for b in range(size):
                        other = waves[e, b, c]
                        rate += w[e, a, b] * (one.real * other.real + one.imag * other.imag)
                changes[i, c] = fluxes[i, c] * (rate - w[e, c, c])
    return changes, traces, fluxes, at_origin


@kernel
def add_by_final_state(
    amplitudes: Complexes,
    factors: Complexes,
    fluxes: Floats,
    at_origin: Complexes,
    finals: Integers,
    changes: Floats,
) -> None:
    """Add one sector's `Solution` to changes[incoming state, final state, energy].

    `amplitudes` are those of its states in `Contacts`, and `factors` their `part_factors`. `finals`
    has the final state of each outcome. Only the real part of w counts, so the real and the
    imaginary part of ψ annihilate without interfering.
    """
    for e in range(len(fluxes)):
        for c, flux in enumerate(fluxes[e]):
            for outcome in range(len(finals) if flux else 0):
                of_real = of_imag = free = 0j
                for a, psi in enumerate(at_origin[e, :, c]):
                    whole = 0j
                    for part, factor in enumerate(factors[e]):
                        whole += factor * amplitudes[a, part, outcome]
                    of_real, of_imag = of_real + psi.real * whole, of_imag + psi.imag * whole
                    free = whole if a == c else free
                change = abs_squared(of_real) + abs_squared(of_imag) - abs_squared(free)
                changes[c, finals[outcome], e] += flux * change
