"""The annihilation rates of two families of sparticles, such as neutralinos and staus.

A `tables.Table` lists their processes for any spectrum. `TableRates` joins it to the masses and
couplings of one spectrum, and hands both to the compiled `kernel.add_rates`.

The rate is p_eff W_eff of Edsjö and Gondolo (1997), Eq. 60, in GeV. It is split into *terms*, each
the sum of the processes of one initial pair that open at the same energy. A term is then smooth
above its threshold, so a few energies suffice to integrate it. Energies come in rows of LANES,
because the processor computes that many at once.
"""

from functools import cached_property

import numpy as np

from relic_core.annihilation import terms
from relic_core.annihilation.angles import nearness_limits
from relic_core.annihilation.exchanges import LINE
from relic_core.annihilation.kernel import add_rates
from relic_core.annihilation.tables import MOST_POLES, Reaction, Table
from relic_core.compiled.lanes import LANES
from relic_core.interactions.off_shell import (
    LOWEST_ENERGY,
    PAIRS_OF_MASSES,
    on_shell_above,
    virtual_pairs,
)
from relic_core.interactions.particles import ELECTROWEAKINOS, PARTICLES
from relic_core.interactions.theory import Theory
from relic_core.support.arrays import Complexes, Floats, Integers

_OWN_MASSES = np.empty((0, 2, LANES))  # no virtual masses: the final particles have their own
_VECTORS = PARTICLES["W+"].number, PARTICLES["Z"].number
_NONE_VIRTUAL = np.zeros(1 + max(particle.number for particle in PARTICLES.values()))
# In a thermal average, the angular integrals may be this many times less accurate, since their
# errors have either sign and mostly cancel.
_THERMAL_SLACK = 10.0
# They may also lose accuracy far above a threshold. At the energy E above it, the number of angles
# is chosen as if the t- and u-channel poles were 1 + _LOOSENING × E/m_χ times as far away as they
# are. The error of a rule with n angles grows by that factor to the power 2n − 2. For the usual
# n = 3 that is (1 + 2 E/m_χ)⁴, which the Boltzmann factor e^(−20 E/m_χ) more than makes up for.
_LOOSENING = 2.0

# Sets of processes whose rates are added up, which are whole terms or one process each: where each
# set begins in `TableRates.members`, and its `thresholds` and `shifts`.
_Groups = tuple[Integers, Floats, Floats]


class TableRates:
    """The terms of one table in one spectrum. Masses and energies are in GeV.

    Args:
        table: the processes.
        theory: the masses, widths and couplings.
        tolerance: the relative error allowed in the integral over angles.
        heaviest_state, heaviest_pair: a pair is left out if one of its masses is at least the
            first of these, or their sum at least the second.

    Attributes:
        count: the number of terms.
        members, starts: term t sums the processes members[starts[t] : starts[t + 1]] of the table.
        has_virtual: whether χ₁⁰χ₁⁰ is so light that its W or Z pairs must be taken off shell.

    These have an entry for each term:
        pairs: its initial pair, as a place in the table.
        is_lightest_pair: whether that is χ₁⁰χ₁⁰.
        thresholds: the √s at which it opens, where the heavier of its two pairs is at rest.
        onsets: the √s at which the lighter pair would be at rest, or 0 if that is far below.
        shifts: what loops add to the initial pair's total mass. The amplitudes use tree-level
            masses, and so are taken at √s − shift.
        ceilings: unitarity keeps the term below its ceiling times √s.
        poles: the mass and width of each s-channel resonance.
        virtual: the `Particle.number` of the W or Z that it makes off shell, or −1.
        is_smooth: whether a polynomial can follow it, once its poles are divided out.
    """

    def __init__(
        self,
        table: Table,
        theory: Theory,
        tolerance: float,
        heaviest_state: float = np.inf,
        heaviest_pair: float = np.inf,
    ) -> None:
        self.table, self.theory, self._tolerance = table, theory, tolerance
        self.is_electroweakino = table.pairs[0][1] in ELECTROWEAKINOS
        lowest_virtual = _NONE_VIRTUAL  # √s from which each boson is made off shell, or 0
        if self.is_electroweakino and "off_shell" in theory.effects:
            for vector in _VECTORS:
                mass, width = theory.masses.item(vector), theory.widths.item(vector)
                if 2 * theory.masses.item(0) < on_shell_above(mass, width):
                    lowest_virtual = lowest_virtual.copy()
                    lowest_virtual[vector] = LOWEST_ENERGY * mass
        self.has_virtual = lowest_virtual is not _NONE_VIRTUAL

        room = len(table.processes) + 1
        integers = np.empty((terms.INTEGER_ROWS, room), np.int64)
        floats = np.empty((terms.FLOAT_ROWS, room))
        poles = np.empty((room, MOST_POLES, 2))
        self.count = count = terms.group_processes(
            *(table.process_rows, table.poles, theory.masses, theory.amplitude_masses),
            *(theory.widths, lowest_virtual, heaviest_state, heaviest_pair),
            *(integers, floats, poles),
        )
        self.members, self.starts = integers[terms.MEMBERS], integers[terms.STARTS, : count + 1]
        self.pairs, self.virtual = integers[terms.PAIRS, :count], integers[terms.VIRTUAL, :count]
        self.is_smooth = integers[terms.IS_SMOOTH, :count]
        self.is_lightest_pair = integers[terms.IS_LIGHTEST_PAIR, :count]
        self.thresholds, self.onsets = (
            floats[terms.THRESHOLDS, :count],
            floats[terms.ONSETS, :count],
        )
        self.shifts, self.ceilings = floats[terms.SHIFTS, :count], floats[terms.CEILINGS, :count]
        self.poles = poles[:count]
        self._couplings: Complexes | None = None

    @cached_property
    def processes(self) -> list[Reaction]:
        """The open processes, term by term."""
        return [self.table.processes[p] for p in self.members[: self.starts[-1]].tolist()]

    @cached_property
    def term_of_process(self) -> Integers:
        """The term to which each of `processes` belongs."""
        return np.arange(self.count).repeat(np.diff(self.starts))

    def of_terms(self, chosen: Integers, sqrt_s: Floats, thermal: bool = False) -> Floats:
        """p_eff W_eff of term chosen[r], at tree level, at the LANES energies sqrt_s[r, :].

        `thermal` says that the rates will get a Boltzmann factor, and so may be less accurate far
        above their thresholds.
        """
        groups = self.starts, self.thresholds, self.shifts
        if self.has_virtual:
            return self._with_virtual(groups, chosen, self.virtual[chosen], sqrt_s, thermal)
        return self._rates(groups, chosen, sqrt_s, thermal)

    def of_processes(self, chosen: Integers, sqrt_s: Floats) -> Floats:
        """The same for single processes, given by their places in `processes`."""
        return self._singly(self.term_of_process, chosen, sqrt_s)

    def of_lightest_pair(self, sqrt_s: Floats) -> tuple[list[Reaction], Floats]:
        """The processes of χ₁⁰χ₁⁰, and their rates [process, energy] at these ascending √s."""
        starts = self.starts[: self.pairs.searchsorted(1) + 1]  # χ₁⁰χ₁⁰ is pair 0
        own = np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])
        count, rows = len(sqrt_s), -(-len(sqrt_s) // LANES)
        energies = np.empty((len(own), rows * LANES))  # the last row is filled up with the highest
        energies[:, :count], energies[:, count:] = sqrt_s, sqrt_s[-1:]
        rates = self._singly(own, np.arange(len(own)).repeat(rows), energies.reshape(-1, LANES))
        processes = [self.table.processes[p] for p in self.members[: len(own)].tolist()]
        return processes, rates.reshape(energies.shape)[:, :count]

    def _singly(self, own: Integers, chosen: Integers, sqrt_s: Floats) -> Floats:
        """The rates of single processes, of which number p belongs to the term own[p]."""
        groups = np.arange(len(own) + 1), self.thresholds[own], self.shifts[own]
        if self.has_virtual:
            return self._with_virtual(groups, chosen, self.virtual[own[chosen]], sqrt_s, False)
        return self._rates(groups, chosen, sqrt_s, False)

    def forces(self) -> Floats:
        """What sets the Coulomb force between each term's initial particles, as [4, term].

        The rows are their two masses, the colour factor T₁·T₂ of gluon exchange, and the product of
        their electric charges in units of e².
        """
        firsts = self.members.take(self.starts[:-1])
        one, two, casimir, charges = (
            self.table.process_rows[name].take(firsts)
            for name in ("particle1", "particle2", "casimir", "charges")
        )
        masses = self.theory.masses
        return np.array([masses.take(one), masses.take(two), casimir, charges])

    def _with_virtual(
        self, groups: _Groups, chosen: Integers, virtual: Integers, sqrt_s: Floats, thermal: bool
    ) -> Floats:
        """As `_rates`, but row r makes two bosons virtual[r] off shell, unless that is −1.

        That rate is a weighted sum over a few pairs of masses: see `interactions.off_shell`.
        """
        rates = np.empty(sqrt_s.shape)
        for vector in set(virtual.tolist()):
            (rows,) = (virtual == vector).nonzero()
            if vector < 0:
                rates[rows] = self._rates(groups, chosen[rows], sqrt_s[rows], thermal)
                continue
            # Each energy gets a row of its own, whose lanes hold the pairs of virtual masses.
            energies = sqrt_s[rows].ravel()
            mass, width = self.theory.masses.item(vector), self.theory.widths.item(vector)
            masses, weights = virtual_pairs(energies, mass, width)
            repeated = energies.repeat(PAIRS_OF_MASSES).reshape(-1, LANES)
            parts = self._rates(groups, chosen[rows].repeat(LANES), repeated, thermal, masses)
            rates[rows] = (parts * weights).sum(axis=1).reshape(-1, LANES)
        return rates

    def _rates(
        self,
        groups: _Groups,
        chosen: Integers,
        sqrt_s: Floats,
        thermal: bool,
        final_masses: Floats = _OWN_MASSES,
    ) -> Floats:
        """The rate of the group chosen[r] at sqrt_s[r, :]. `add_rates` explains the arguments."""
        table, theory = self.table, self.theory
        if self._couplings is None:  # only now: many tables turn out too heavy to matter
            self._couplings = table.couplings.values(theory.amplitude_inputs)
        tolerance, loosening = self._tolerance, 0.0
        if thermal:
            tolerance, loosening = _THERMAL_SLACK * tolerance, _LOOSENING / theory.masses.item(0)
        # An exchanged sparticle that is on shell stands for a decay, which is counted already. For
        # neutralinos and charginos the paper keeps that part, with a width, and so do we.
        subtract_on_shell = not self.is_electroweakino
        # None, unlike False, has a type of its own. So Numba compiles a kernel without the
        # amplitudes of sfermions, and the paper's physics never waits for those.
        with_scalars = True if table.has_scalars else None
        rates = np.zeros(sqrt_s.shape)
        add_rates(
            table.process_rows,
            table.diagram_rows,
            theory.amplitude_masses,
            theory.widths,
            self._couplings,
            np.empty(table.most_diagrams, LINE),  # scratch space for the lines of one process
            nearness_limits(tolerance),  # how near a pole may come, for each number of angles
            subtract_on_shell,
            with_scalars,
            self.members,
            *groups,
            loosening,
            chosen,
            sqrt_s,
            final_masses,
            rates,
        )
        return rates
