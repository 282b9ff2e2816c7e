"""The Sommerfeld effect in the form that the thermal average takes.

A *term* is the change of one sector's rate between two neighbouring thresholds or s-channel poles,
as `cosmology.resonant_rate` asks for. A *sector* is a set of pair states that the forces mix.
Energies are √s − 2m_χ, and all is in GeV.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from relic_core.annihilation.threshold import outcomes_of
from relic_core.compiled.kernels import kernel
from relic_core.interactions.particles import ELECTROWEAKINOS
from relic_core.interactions.theory import Theory
from relic_core.long_range.batches import BATCH
from relic_core.long_range.contact import Contacts, annihilation_matrices, contacts_of, part_factors
from relic_core.long_range.pairs import Pair, pair_states
from relic_core.long_range.potentials import Sectors, sectors_of
from relic_core.long_range.rates import (
    FAST,
    Solution,
    add_by_final_state,
    multiplicity,
    solve_sectors,
)
from relic_core.support.arrays import Complexes, Floats, Integers

Process = tuple[Pair, Pair]  # the initial and the final state
_RESONANT = 30.0  # |ψ(0)|² from which a small error of the potential is much amplified
# The `fineness` and `ripple` of `shells.step_edges` for rtol = 10⁻³: of a rate at one energy or
# temperature, and of Ωh², in which the errors at many energies average out.
_FOR_RATES, _FOR_RELIC_DENSITY = (0.35, 0.1), (0.65, 0.4)
_FINEST, _COARSEST = 0.012, 0.7  # with finer shells, rounding errors outweigh the gain
_ENERGIES_AT_ONCE = 1024


@kernel
def _terms(sectors: Sectors, contacts: Contacts, limit: float) -> tuple[Integers, Floats]:
    """The sector of each term, and [which, term]: its start, end and rounding error."""
    room = len(sectors.states) + contacts.poles.size
    owners, numbers, count, mass = np.empty(room, np.int64), np.empty((3, room)), 0, sectors.mass
    for sector in range(len(sectors.starts) - 1):
        thresholds = sectors.thresholds[sectors.starts[sector] : sectors.starts[sector + 1]]
        start, last = thresholds.min(), thresholds.max() + FAST * mass
        w = annihilation_matrices(sectors, contacts, sector, np.full(1, 2 * mass + start))
        rounding = 0.0
        for a in range(len(thresholds)):
            rounding += 1e-9 * mass * w[0, a, a]
        while start < last and thresholds.min() < limit:
            end, apart = last, start + 1e-14 * mass  # or else they differ by rounding
            for energy in thresholds:
                end = energy if apart < energy < end else end
            for part in range(1, contacts.parts[sector]):
                energy = contacts.poles[sector, part, 0] - 2 * mass
                end = energy if apart < energy < end else end
            owners[count], numbers[0, count], numbers[1, count] = sector, start, end
            numbers[2, count], start, count = rounding, end, count + 1
    return owners[:count], numbers


@kernel
def _bounds(
    sectors: Sectors,
    contacts: Contacts,
    owners: Integers,
    starts: Floats,
    ends: Floats,
    terms: Integers,
    energies: Floats,
) -> Floats:
    """An upper limit on the size of the change of terms[r], at energies[r, :].

    A weak force changes a rate by at most παm/k, and by 2αm/m_B if its boson is massive. A pole may
    lie at either end of a term, so w is taken at the end where it is larger.
    """
    bounds, sqrt_s, mass = np.empty(energies.shape), np.empty(2), sectors.mass
    for row, term in enumerate(terms):
        sector, sqrt_s[0], sqrt_s[1] = owners[term], 2 * mass + starts[term], 2 * mass + ends[term]
        first, end = sectors.starts[sector], sectors.starts[sector + 1]
        w = annihilation_matrices(sectors, contacts, sector, sqrt_s)
        is_short, at_start, at_end = sectors.strengths[sector] < 0.5, 0.0, 0.0
        for a in range(end - first):
            at_start, at_end = at_start + w[0, a, a], at_end + w[1, a, a]
            is_short &= sectors.alphas[0, first + a, first + a] == 0
        scale = 2 * multiplicity(sectors, sector) * max(at_start, at_end)
        lowest = sectors.thresholds[first:end].min()
        for node, energy in enumerate(energies[row]):
            change = math.pi * sectors.couplings[sector] * mass
            if is_short:
                k = math.sqrt(mass * max(energy - lowest, 0.0))
                change = min(change, 2 * sectors.strengths[sector] * k)
            bounds[row, node] = scale * change
    return bounds


class SommerfeldTerms:
    """All sectors of the pairs of `particles`, which are names of neutralinos and charginos.

    `rtol` is the relative accuracy of the rate. Pairs below the energy `limit` are in the plasma.
    In each method, row r of energies[r, node] belongs to terms[r].
    """

    def __init__(
        self, theory: Theory, particles: tuple[str, ...], rtol: float, limit: float
    ) -> None:
        self._states, self._rtol, self._limit = pair_states(particles), rtol, limit
        self._outcomes = outcomes_of(self._states.pairs, pair_states(ELECTROWEAKINOS).pairs)
        self.sectors = sectors_of(theory, self._states)
        self.contacts = contacts_of(theory, self.sectors, self._outcomes)
        self.owners, numbers = _terms(self.sectors, self.contacts, limit)
        self.starts, self.ends, self.rounding = numbers[:, : len(self.owners)]
        # Each sector's fineness is 0 until it is needed.
        self._steps, self._fineness = _FOR_RATES, np.zeros(len(self.sectors.strengths))

    def for_relic_density(self) -> "SommerfeldTerms":
        """A copy with fewer shells, which is accurate enough for Ωh² in the standard universe."""
        coarse = copy.copy(self)
        coarse._steps, coarse._fineness = _FOR_RELIC_DENSITY, np.zeros(len(self._fineness))
        return coarse

    def bound(self, terms: Integers, energies: Floats) -> Floats:
        """An upper limit on the size of the change, without solving for the waves."""
        return _bounds(
            self.sectors, self.contacts, self.owners, self.starts, self.ends, terms, energies
        )

    def solve(self, terms: Integers, energies: Floats) -> tuple[Floats, Complexes]:
        """The change of p_eff W_eff, and the Green function at the origin, traced with w."""
        owners = self.owners[terms]
        fineness, of_nodes = self._fineness_of(owners.tolist()), owners.repeat(energies.shape[1])
        changes, green, _, _ = self._solved(fineness, of_nodes, energies.ravel())
        return changes.sum(axis=1).reshape(energies.shape), green.reshape(energies.shape)

    def by_process(
        self, terms: Integers, energies: Floats, weights: Floats
    ) -> dict[Process, Floats]:
        """The sum of each process's change times weights[r, node, k], for each k."""
        owners = self.owners[terms]
        sums: dict[Process, Floats] = defaultdict(lambda: np.zeros(weights.shape[2]))
        for sector in sorted(set(owners.tolist())):
            rows = owners == sector
            changes = self._by_final_state(sector, energies[rows].ravel())
            weighted = changes @ weights[rows].reshape(-1, weights.shape[2])
            for process, values in self._named(sector, weighted):
                sums[process] += values
        return dict(sums)

    def curves_by_pair(self, energies: Floats) -> Iterator[tuple[Pair, Integers, Floats]]:
        """Parts of the change at any energies: the initial pair, the places and the values."""
        for sector, places in self._batches(energies):
            changes = self._waves(sector, energies[places]).changes
            for pair, values in zip(self.pairs_of(sector), changes.T, strict=True):
                if values.any():
                    yield pair, places, values

    def curves_by_process(self, energies: Floats) -> Iterator[tuple[Process, Integers, Floats]]:
        """The same by process."""
        for sector, places in self._batches(energies):
            changes = self._by_final_state(sector, energies[places])
            for process, values in self._named(sector, changes):
                yield process, places, values

    def curves_of_lightest_pair(self, energies: Floats) -> dict[Pair, Floats]:
        """The change at any energies for χ₁⁰χ₁⁰, the first state of sector 0, by final state."""
        finals = self._outcomes.finals[0]
        changes = np.zeros((len(finals), len(energies)))
        for start in range(0, len(energies), _ENERGIES_AT_ONCE):
            places = slice(start, start + _ENERGIES_AT_ONCE)
            changes[:, places] = self._by_final_state(0, energies[places])[0]
        return {finals[f]: changes[f] for f in np.nonzero(changes.any(axis=1))[0].tolist()}

    def pairs_of(self, sector: int) -> list[Pair]:
        """The pair that names each state of a sector."""
        states = self.sectors.states[self._places(sector)]
        return [self._states.pairs[place] for place in states["pairs"][:, 0].tolist()]

    def _batches(self, energies: Floats) -> Iterator[tuple[int, Integers]]:
        """Each sector with the places of the energies that it changes, not too many at once."""
        owners = self.owners.tolist()  # ascending
        for sector in dict.fromkeys(owners):
            first = owners.index(sector)
            low, high = self.starts[first], self.ends[first + owners.count(sector) - 1]
            places = ((energies > low) & (energies < high)).nonzero()[0]
            for start in range(0, len(places), _ENERGIES_AT_ONCE):
                yield sector, places[start : start + _ENERGIES_AT_ONCE]

    def _places(self, sector: int) -> slice:
        """Those of a sector's states."""
        return slice(self.sectors.starts.item(sector), self.sectors.starts.item(sector + 1))

    def _charge(self, sector: int) -> int:
        return self.sectors.states["charge"].item(self.sectors.starts.item(sector))

    def _by_final_state(self, sector: int, energies: Floats) -> Floats:
        """The change as [incoming state, final state, energy]."""
        _, _, fluxes, at_origin = self._waves(sector, energies)
        amplitudes, charge = self.contacts.amplitudes[self._places(sector)], self._charge(sector)
        factors = part_factors(self.contacts, sector, 2 * self.sectors.mass + energies)
        finals, places = self._outcomes.finals[charge], self._outcomes.places[charge]
        changes = np.zeros((len(amplitudes), len(finals), len(energies)))
        add_by_final_state(amplitudes, factors, fluxes, at_origin, places, changes)
        return changes

    def _named(self, sector: int, values: Floats) -> Iterator[tuple[Process, Floats]]:
        """The rows of values[incoming state, final state, :] that are not zero, by name."""
        pairs, finals = self.pairs_of(sector), self._outcomes.finals[self._charge(sector)]
        for state, final in np.argwhere(values.any(axis=2)).tolist():
            yield (pairs[state], finals[final]), values[state, final]

    def _waves(self, sector: int, energies: Floats) -> Solution:
        owners = np.array([sector] * len(energies))
        return self._solved(self._fineness_of([sector]), owners, energies)

    def _solved(self, fineness: Floats, owners: Integers, energies: Floats) -> Solution:
        model, (_, ripple) = (self.sectors, self.contacts, self._limit), self._steps
        return Solution(*solve_sectors(*model, fineness, ripple, owners, energies))

    def _fineness_of(self, sectors: list[int]) -> Floats:
        """The fineness by sector, filled in for these."""
        for sector in sectors:
            if not self._fineness.item(sector):
                self._fineness[sector] = self._fine_enough(sector)
        return self._fineness

    def _fine_enough(self, sector: int) -> float:
        """That of the shells for `rtol`. Near a resonance slow pairs need finer ones."""
        (fineness, _), strength = self._steps, self.sectors.strengths.item(sector)
        # The error grows with the force, until that acts like Coulomb's on thermal pairs.
        fineness = min(fineness * (self._rtol / 1e-3 / (1 + min(strength, 3))) ** 0.25, _COARSEST)
        if strength < 1:  # too weak to bind
            return fineness

        # Pairs annihilate in numbers only while the temperature is above a 30th of their threshold.
        lowest, mass = self.sectors.thresholds[self._places(sector)].min(), self.sectors.mass
        energies = lowest + max(lowest / 30, 1e-11 * mass) * 3.0 ** (np.arange(BATCH) / 2)

        def densities(fineness: float) -> Floats:
            everywhere = np.full(len(self._fineness), fineness)
            waves = self._solved(everywhere, np.full(BATCH, sector), energies).at_origin
            return (np.abs(waves) ** 2).sum(axis=(1, 2)) + 1

        fine = densities(fineness)
        if fine.max() < _RESONANT:
            return fineness
        coarse, ratio = densities(1.3 * fineness), 1.3
        while fineness > _FINEST:
            # The error falls as the fourth power of the fineness, and may take half of rtol.
            excess = np.abs(coarse / fine - 1).max() / (ratio**4 - 1) / (self._rtol / 2)
            if excess < 1:
                break
            ratio = min(1.2 * excess**0.25, 2.0)
            fineness /= ratio
            coarse, fine = fine, densities(fineness)
        return fineness
