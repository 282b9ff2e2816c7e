"""The annihilation rates of one spectrum: W_eff (Edsjö and Gondolo 1997, Eq. 60) and its parts."""

import functools
import itertools
import math
from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from relic_core.annihilation.pairs import FAMILIES, Pair, pairs_of
from relic_core.annihilation.table_rates import TableRates
from relic_core.annihilation.tables import Reaction, Table, table_of
from relic_core.annihilation.terms import UNITARITY
from relic_core.compiled.lanes import LANES
from relic_core.interactions.particles import PARTICLES, anti
from relic_core.interactions.theory import Theory, for_sparticles
from relic_core.support.arrays import Floats, Integers

# Unless the physics has a fixed cut, pairs up to the first of these many m_χ always count. Those up
# to the last are added if they could matter at the unitarity limit: see `relic.solve`. A cut on the
# Boltzmann factor alone would miss gluinos above a bino that hardly annihilates.
FIRST_PAIR_LIMIT = 3.1
LAST_PAIR_LIMIT = 6.0

_FIRST_FAMILY = next(iter(FAMILIES))
_ANGULAR_SHARE = 0.1  # the part of rtol that the integral over angles may take
_VALUES_AT_ONCE = 1 << 18  # rates computed in one call for a curve, which limits the memory
_term_arrays = attrgetter(
    "thresholds", "onsets", "poles", "ceilings", "is_smooth", "is_lightest_pair"
)


@functools.cache
def _table(first: str, second: str, only_the_papers: bool) -> Table:
    return table_of(pairs_of(first, second), only_the_papers)


class _Species(NamedTuple):
    """The sparticles that may coannihilate, without antiparticles, and all their pairs."""

    families: list[str]
    names: list[str]
    numbers: Integers  # each one's `Particle.number`
    states: Floats  # g_i, with the antiparticle counted in
    first: Integers  # the numbers of each pair
    second: Integers
    ceilings: Floats  # unitarity keeps each pair's p_eff W_eff below this times √s


@functools.cache
def _species(effects: frozenset[str]) -> _Species:
    needs = {"electroweakinos": None, "gluino": "gluino"}
    found = [
        (family, name)
        for family, names in FAMILIES.items()
        if needs.get(family, "sfermions") in {None, *effects}
        for name in names
    ]
    families, names = map(list, zip(*found, strict=True))
    numbers = np.array([PARTICLES[name].number for name in names])
    states = np.array([PARTICLES[name].states * len({name, anti(name)}) for name in names], float)
    i, j = np.triu_indices(len(names))
    ceilings = UNITARITY / 4 * states[i] * states[j] * (1 + (i != j))
    return _Species(families, names, numbers, states, numbers[i], numbers[j], ceilings)


class AnnihilationRates:
    """p_eff W_eff as a sum of terms, in the form that `cosmology.rates.Rates` asks for.

    A *term* holds the processes of one pair that open at the same energy. In modern physics, the
    pairs that count are those lighter than `pair_limit` times m_χ. Energies are in GeV.
    """

    grows_smoothly = True

    def __init__(self, theory: Theory, rtol: float, pair_limit: float = FIRST_PAIR_LIMIT) -> None:
        self.theory, self.pair_limit = theory, pair_limit
        species = _species(theory.effects)
        masses = theory.masses[species.numbers]
        m_chi, physics = masses.item(0), theory.spectrum.physics
        heaviest, heaviest_pair = (pair_limit - 1) * m_chi, pair_limit * m_chi
        if physics.heaviest_partner:
            heaviest, heaviest_pair = physics.heaviest_partner * m_chi, math.inf
        (self._counted,) = (masses < heaviest).nonzero()  # as places in `species`
        self.masses, self.states = masses[self._counted], species.states[self._counted]

        limits = _ANGULAR_SHARE * rtol, heaviest, heaviest_pair
        table = _table(_FIRST_FAMILY, _FIRST_FAMILY, not physics.has_loops)
        self._parts = [first := TableRates(table, theory, *limits)]
        if species.families[self._counted[-1]] != _FIRST_FAMILY:
            matched = for_sparticles(theory)
            for table in self._tables_with_partners(heaviest_pair):
                self._parts.append(TableRates(table, matched, *limits))
        self.has_partners = len(self._parts) > 1  # sfermions or the gluino

        arrays = _term_arrays(first)
        if self.has_partners:
            arrays = tuple(map(np.concatenate, zip(*map(_term_arrays, self._parts), strict=True)))
        self.thresholds, self.onsets, self.poles, self.ceilings = arrays[:4]  # see `TableRates`
        self.is_smooth, self.is_lightest_pair = arrays[4:]
        # The rate into two virtual bosons rises to their threshold like the flank of a resonance.
        # Listing it as one makes the thermal average put nodes there.
        if first.has_virtual:
            flanks = np.zeros((len(self.poles), 1, 2))
            for term in np.flatnonzero(first.virtual >= 0):
                vector = first.virtual[term]
                flanks[term] = 2 * theory.masses[vector], 2 * theory.widths[vector]
            self.poles = np.concatenate((self.poles, flanks), axis=1)

    def _tables_with_partners(self, heaviest_pair: float) -> list[Table]:
        """Those with a sfermion or the gluino that have a pair below this mass, in GeV."""
        families = _species(self.theory.effects).families
        lightest: dict[str, float] = {}  # the mass in each family
        for place, mass in zip(self._counted.tolist(), self.masses.tolist(), strict=True):
            lightest[families[place]] = min(mass, lightest.get(families[place], mass))
        pairs = [*itertools.combinations_with_replacement(lightest, 2)][1:]
        tables = (
            _table(a, b, False) for a, b in pairs if lightest[a] + lightest[b] < heaviest_pair
        )
        return [table for table in tables if table.processes]

    def __call__(self, terms: Integers, sqrt_s: Floats, thermal: bool = False) -> Floats:
        """The rate of terms[r] at the energies sqrt_s[r, :], at tree level."""
        if len(self._parts) == 1 and sqrt_s.shape[1] == LANES:  # the usual case, kept quick
            return self._parts[0].of_terms(terms, sqrt_s, thermal)
        evaluate = functools.partial(TableRates.of_terms, thermal=thermal)
        return self._by_table(evaluate, self._first_terms, terms, sqrt_s)

    @cached_property
    def forces(self) -> Floats:
        """The masses and charges that set each term's Coulomb force: see `TableRates.forces`.

        The charges are zero for pairs of neutralinos and charginos, which also exchange W and Z.
        """
        forces = np.concatenate([part.forces() for part in self._parts], axis=1)
        forces[2:, : self._parts[0].count] = 0.0
        return forces

    def all_pairs(self) -> tuple[Integers, Integers, Floats]:
        """For every pair, counted or not: its two `Particle.number`, and its top p_eff W_eff/√s."""
        species = _species(self.theory.effects)
        return species.first, species.second, species.ceilings

    @property
    def species(self) -> list[str]:
        """The name that goes with each of `masses`."""
        names = _species(self.theory.effects).names
        return [names[place] for place in self._counted.tolist()]

    # ---- The parts, for curves and breakdowns ----

    @cached_property
    def processes(self) -> list[Reaction]:
        """The open processes, term by term. One with several colour channels stands repeatedly."""
        return [process for part in self._parts for process in part.processes]

    @cached_property
    def term_of_process(self) -> Integers:
        """The term to which each of `processes` belongs."""
        parts = zip(self._parts, self._first_terms, strict=False)
        return np.concatenate([part.term_of_process + first for part, first in parts])

    @cached_property
    def pair_of_term(self) -> list[Pair]:
        """The initial pair of each term."""
        return [part.table.pairs[pair] for part in self._parts for pair in part.pairs.tolist()]

    def of_processes(self, processes: Integers, sqrt_s: Floats) -> Floats:
        """The rate of processes[r], a place in `self.processes`, at sqrt_s[r, :], at tree level."""
        firsts = [0, *itertools.accumulate(len(part.processes) for part in self._parts)]
        return self._by_table(TableRates.of_processes, firsts, processes, sqrt_s)

    def of_lightest_pair(self, sqrt_s: Floats) -> tuple[list[Reaction], Floats]:
        """The processes of χ₁⁰χ₁⁰, and their rates [process, energy] at these ascending √s."""
        return self._parts[0].of_lightest_pair(sqrt_s)

    def curves(
        self,
        sqrt_s: Floats,
        by_final_state: bool,
        factor: Callable[[Integers, Floats], Floats] | None = None,
    ) -> dict[Pair, Floats]:
        """The parts of p_eff W_eff at any energies, by initial pair or by final state.

        Every pair has a curve, and every final state that is open at one of the energies.
        `factor(terms, energies)` multiplies the rate of terms[r] at energies[r, :].
        """
        order = sqrt_s.argsort()
        padded = np.pad(sqrt_s[order], (0, -len(order) % LANES), mode="edge")
        labels = [p.final for p in self.processes] if by_final_state else self.pair_of_term
        terms = self.term_of_process if by_final_state else np.arange(len(labels))
        places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
        sums = np.zeros((len(places), len(padded)))
        is_open = np.flatnonzero(self.thresholds[terms] < padded.max(initial=0))
        at_once = _VALUES_AT_ONCE // max(len(padded), 1)
        for start in range(0, len(is_open), at_once):
            chosen = is_open[start : start + at_once]
            energies = np.tile(padded, (len(chosen), 1))
            rates = (
                self.of_processes(chosen, energies) if by_final_state else self(chosen, energies)
            )
            if factor:
                rates *= factor(terms[chosen], energies)
            for number, rate in zip(chosen.tolist(), rates, strict=True):
                sums[places[labels[number]]] += rate
        sums = sums.take(order.argsort(), axis=1)
        return {
            label: curve
            for label, curve in zip(places, sums, strict=True)
            if not by_final_state or curve.any()
        }

    @cached_property
    def _first_terms(self) -> list[int]:
        return [0, *itertools.accumulate(part.count for part in self._parts)]

    def _by_table(
        self,
        evaluate: Callable[[TableRates, Integers, Floats], Floats],
        firsts: list[int],
        chosen: Integers,
        sqrt_s: Floats,
    ) -> Floats:
        """The rates of chosen[r] at sqrt_s[r, :], each from the table that holds it.

        Terms or processes are numbered through all tables, and those of a table start at
        firsts[table]. Longer rows of energies are cut into rows of LANES.
        """
        shape = sqrt_s.shape
        if shape[1] != LANES:
            chosen, sqrt_s = chosen.repeat(shape[1] // LANES), sqrt_s.reshape(-1, LANES)
        rates = np.empty(sqrt_s.shape)
        tables = np.searchsorted(firsts, chosen, side="right") - 1
        for table in set(tables.tolist()):
            rows = tables == table
            rates[rows] = evaluate(self._parts[table], chosen[rows] - firsts[table], sqrt_s[rows])
        return rates.reshape(shape)
