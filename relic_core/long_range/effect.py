"""The Sommerfeld effect between the neutralinos and charginos of one model.

It takes only the particles that the energies in question need, and computes them when asked.
"""

import itertools
from collections import defaultdict
from functools import cached_property

import numpy as np

from relic_core.interactions.particles import ELECTROWEAKINOS, PARTICLES
from relic_core.interactions.theory import Theory
from relic_core.long_range.pairs import Pair, pair_states
from relic_core.long_range.potentials import FAR_PAIRS, sectors_of
from relic_core.long_range.terms import SommerfeldTerms
from relic_core.support.arrays import Floats

_NUMBERS = {name: PARTICLES[name].number for name in ELECTROWEAKINOS}


class SommerfeldEffect:
    """What long-range forces add to p_eff W_eff. Energies are √s − 2m_χ, and all is in GeV.

    Args:
        theory: the masses and the couplings of annihilation.
        rtol: the relative accuracy of the solutions of the Schrödinger equation.
        pair_limit: the pairs that coannihilate are lighter than this many m_χ.
    """

    def __init__(self, theory: Theory, rtol: float, pair_limit: float) -> None:
        self.mass, self._theory, self._rtol = theory.spectrum.m_chi, theory, rtol
        self._limit, masses = (pair_limit - 2) * self.mass, theory.masses.tolist()
        self._excess = {  # each particle's mass above m_χ
            name: max(excess, 0.0)
            for name, number in _NUMBERS.items()
            if (excess := masses[number] - self.mass) < self._limit
        }
        self._particles_up_to: dict[float, tuple[str, ...]] = {}
        self._terms: dict[tuple[str, ...], SommerfeldTerms] = {}

    @property
    def partner_thresholds(self) -> list[float]:
        """The energy from which each heavier state can meet a χ₁⁰, ascending."""
        return sorted({excess for name, excess in self._excess.items() if name != "n1"})

    def is_below(self, tolerance: float, highest: float) -> bool:
        """A quick test that no rate up to the energy `highest` changes by more than `tolerance`."""
        if self._particles(highest) != ("n1",):
            return False
        # A weak force changes the rate by twice its strength. The rest of the 2.5 is a margin.
        return 2.5 * self._lone_strength < tolerance

    def terms(self, highest: float) -> SommerfeldTerms:
        """The effect on all pairs of the particles that are open up to the energy `highest`."""
        particles = self._particles(highest)
        if particles not in self._terms:
            self._terms[particles] = SommerfeldTerms(
                self._theory, particles, self._rtol, self._limit
            )
        return self._terms[particles]

    def by_pair(self, energies: Floats) -> dict[Pair, Floats]:
        """The change at each energy, by initial pair."""
        changes: dict[Pair, Floats] = defaultdict(lambda: np.zeros(len(energies)))
        for pair, places, values in self.terms(energies.max(initial=0)).curves_by_pair(energies):
            changes[pair][places] += values
        return dict(changes)

    def by_final_state(self, energies: Floats) -> dict[Pair, Floats]:
        """The change at each energy, by final state."""
        terms = self.terms(energies.max(initial=0))
        changes: dict[Pair, Floats] = defaultdict(lambda: np.zeros(len(energies)))
        for (_, final), places, values in terms.curves_by_process(energies):
            changes[final][places] += values
        return dict(changes)

    def of_lightest_pair(self, energies: Floats) -> dict[Pair, Floats]:
        """The same for χ₁⁰χ₁⁰ alone."""
        if self.is_below(self._rtol / 2, 0.0):
            return {}
        return self.terms(0.0).curves_of_lightest_pair(energies)

    @cached_property
    def _lone_strength(self) -> float:
        """That of the forces between two χ₁⁰, without any other state."""
        return sectors_of(self._theory, pair_states(("n1",))).strengths.item(0)

    def _particles(self, highest: float) -> tuple[str, ...]:
        """The particles of the pairs up to this energy, and of heavier pairs that those feel."""
        if highest not in self._particles_up_to:
            reached, feels = highest, FAR_PAIRS * self.mass
            excesses = itertools.combinations_with_replacement(set(self._excess.values()), 2)
            for threshold in sorted([a + b for a, b in excesses]):
                if threshold >= reached + feels:
                    break
                reached = max(reached, threshold)
            names = [name for name, excess in self._excess.items() if excess <= reached]
            self._particles_up_to[highest] = tuple(names)
        return self._particles_up_to[highest]
