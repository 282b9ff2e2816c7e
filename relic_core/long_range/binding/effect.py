"""What the bound states of one model add to ⟨σ_eff v⟩.

Every pair of coannihilating squarks and gluinos that can bind adds 2 n_a n_b ⟨σv⟩/n². Here ⟨σv⟩ is
for binding and then annihilating, from `cascade`, and the densities are those of equilibrium.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relic_core.annihilation.rates import AnnihilationRates
from relic_core.cosmology.bessel import scaled_k2
from relic_core.decays.compute import Decays
from relic_core.interactions.particles import COLOURED, PARTICLES
from relic_core.long_range.binding.at_rest import Annihilation, annihilations_of, conjugates
from relic_core.long_range.binding.cascade import annihilation_rates, level_rates
from relic_core.long_range.binding.caveats import binding_warnings
from relic_core.long_range.binding.dipoles import bohr_momenta
from relic_core.long_range.binding.levels import Pair, SpinSystem, spin_systems_of
from relic_core.long_range.strong import strong_coupling_of
from relic_core.model.splittings import splitting_alpha
from relic_core.support.arrays import Floats

# The highest n that is ever included. Up to m/T = 1000 the levels above would add about 1% to the
# rate of squarks, and 4% to that of gluinos. They are so weakly bound that the plasma screens them.
HIGHEST_LEVEL = 12
_FIRST_LEVELS = 2  # levels up to this n are computed first, to learn how many more are needed
# From this binding energy over T on, slow pairs repel each other too much to reach the first
# levels, which then say nothing of the others.
_COLD = 30.0
# Pairs whose reduced masses agree to this share of rtol, as ũ and c̃ do, share their levels.
_SAME_MASS = 0.1
# A system is left out where an upper limit on its rate is below this share of the error allowed.
_NEGLIGIBLE = 0.1
# Σ |ψ(0)|² over a channel's levels, in units of the first. It is 1.2 if α_s does not run.
_ALL_S_LEVELS = 3.0


def bound_states_of(rates: AnnihilationRates, rtol: float) -> "BoundStates | None":
    """The bound states of a model, or None if no pair of it can bind."""
    pairs = [
        pair
        for pair in dict.fromkeys(rates.pair_of_term)
        if COLOURED.issuperset(pair) and spin_systems_of(pair, _FIRST_LEVELS)
    ]
    return BoundStates(rates, pairs, rtol) if pairs else None


class _System(NamedTuple):
    """One pair with one total spin. All is in GeV."""

    pair: Pair
    number: int  # its place in `spin_systems_of`
    spin_states: int  # 2S + 1
    mu: float  # the reduced mass
    photon_coupling: float  # α (q₁ − q₂)²/4
    at_rest: Floats  # σv at rest into all final states, by colour channel
    binding: float  # the binding energy of its ground state
    widest: float  # an upper limit on Σ Γ_annihilation, over the states of all its levels
    weakest: int  # the effective n of the ground state of its least attractive channel
    kind: tuple[float, ...]  # systems of one kind have the same `LevelRates`


class BoundStates:
    """The bound states of these `pairs`, each with its charge conjugate.

    The methods take ascending values of x = m_χ/T, and at each the error in GeV⁻² that ⟨σ_eff v⟩
    may have. That `tolerance` decides which pairs are included, and how many levels.
    """

    def __init__(self, rates: AnnihilationRates, pairs: list[Pair], rtol: float) -> None:
        self._rates, self._theory, self._pairs, self._rtol = rates, rates.theory, pairs, rtol
        self._strong = strong_coupling_of(self._theory.spectrum.physics)
        self._annihilations: dict[Pair, list[Annihilation]] = {}
        self._widths: dict[str, float] = {}

    def sigma_v(self, x: Floats, tolerance: Floats) -> Floats:
        """What they add to ⟨σ_eff v⟩, in GeV⁻²."""
        parts = (by_channel for _, by_channel in self._parts(x, tolerance))
        return np.concatenate((np.zeros((1, len(x))), *parts)).sum(axis=0)

    def sigma_v_by_process(self, x: Floats, tolerance: Floats) -> dict[tuple[Pair, Pair], Floats]:
        """The same, by the pair that binds and the final state of its annihilation."""
        parts: dict[tuple[Pair, Pair], Floats] = defaultdict(lambda: np.zeros(len(x)))
        for system, by_channel in self._parts(x, tolerance):
            for spin, channel, final, sigma_v in self._annihilations[system.pair]:
                if spin == system.spin_states:
                    share = sigma_v / system.at_rest[channel]
                    parts[system.pair, final] += share * by_channel[channel]
        return dict(parts)

    def warnings(self, x_freeze_out: float) -> list[str]:
        """A sentence on each assumption that fails."""
        names = sorted({name.removesuffix("*") for pair in self._pairs for name in pair})
        return list(binding_warnings(self._theory, names, x_freeze_out))

    def _parts(self, x: Floats, tolerance: Floats) -> list[tuple[_System, Floats]]:
        """Each system that matters, with its ⟨σ_eff v⟩[colour channel, x]."""
        m_chi, weights = self._rates.masses[0], self._weights(x)
        # Half of the tolerance is shared out by the pairs' weights, and half evenly.
        allowed = tolerance * (weights / (weights.sum(axis=0) + 1e-300) + 1 / len(weights)) / 2
        # Capture into all levels together stays well below σv = 100 x/m², summed over colours.
        could_matter = weights * (100 * x / m_chi**2) > allowed
        chosen = {self._pairs[row]: row for row in could_matter.any(axis=1).nonzero()[0].tolist()}
        if not chosen:
            return []
        if new := [pair for pair in chosen if pair not in self._annihilations]:
            self._annihilations |= annihilations_of(self._rates, new)
        systems = [system for pair in chosen for system in self._systems_of(pair)]
        rows = [chosen[system.pair] for system in systems]
        weights = np.array([[system.spin_states] for system in systems]) * weights[rows]
        allowed = allowed[rows] / (weights + 1e-200) + 1e-200
        rates = self._within(systems, m_chi / x, allowed, could_matter[rows])
        return [(systems[s], weights[s] * by_channel) for s, by_channel in rates.items()]

    def _within(
        self,
        systems: list[_System],
        temperatures: Floats,
        allowed: Floats,
        wanted: NDArray[np.bool_],
    ) -> dict[int, Floats]:
        """As `_solve`, with as many levels as it takes to keep within the errors `allowed`.

        That and `wanted`, which says where a rate could matter, are [system, temperature].
        """
        constants = np.array([(s.mu, s.binding, s.widest, s.weakest) for s in systems])
        mu, binding, widest, weakest = constants.T[:, :, None]
        # No level holds more pairs than in equilibrium with the free ones (Saha's equation).
        coldness, volume = binding / temperatures, (2 * math.pi / (mu * temperatures)) ** 1.5
        at_most = widest * volume * np.exp(np.minimum(coldness, _COLD))
        wanted = wanted & ((at_most > _NEGLIGIBLE * allowed) | (coldness > _COLD))
        rates = self._solve(systems, temperatures, float(_FIRST_LEVELS) * wanted)

        # In a hot plasma level n adds about 1/n³ of the first, so those above N add about 1/N².
        # In a cold one the levels up to n² = binding/T are no longer ionised, and add far more.
        first = np.zeros(allowed.shape)
        for s, by_channel in rates.items():
            first[s] = by_channel.sum(axis=0)
        highest_n = weakest * np.ceil((1 + coldness) * np.sqrt(2 * first / allowed))
        highest_n[(highest_n > HIGHEST_LEVEL) | (coldness > _COLD)] = HIGHEST_LEVEL
        needs_more = wanted & (highest_n > _FIRST_LEVELS)
        for s, more in self._solve(systems, temperatures, highest_n * needs_more).items():
            rates[s] = np.where(needs_more[s], more, rates[s])
        return rates

    def _weights(self, x: Floats) -> Floats:
        """2 n_a n_b/(g_a g_b n²) as [pair, x], doubled if the pair has a charge conjugate."""
        rates = self._rates
        ratios = rates.masses[:, None] / rates.masses[0]
        # Eq. 65 of Edsjö and Gondolo (1997) has the same equilibrium densities.
        densities = ratios**1.5 * scaled_k2(1 / (ratios * x)) * np.exp((1 - ratios) * x)
        shares = densities / (rates.states @ densities)
        rows = {PARTICLES[name].number: row for row, name in enumerate(rates.species)}
        first, second = ([rows[PARTICLES[p[side]].number] for p in self._pairs] for side in (0, 1))
        return np.array([[2 * conjugates(p)] for p in self._pairs]) * shares[first] * shares[second]

    def _systems_of(self, pair: Pair) -> Iterator[_System]:
        """One for each total spin with which the pair can annihilate from a level."""
        one, two = PARTICLES[pair[0]], PARTICLES[pair[1]]
        m1, m2 = self._theory.masses.item(one.number), self._theory.masses.item(two.number)
        mu, alpha = m1 * m2 / (m1 + m2), splitting_alpha(self._theory.spectrum.physics)
        rounded_mass = round(math.log(mu) / (_SAME_MASS * self._rtol))
        for number, system in enumerate(spin_systems_of(pair, _FIRST_LEVELS)):
            casimirs, at_rest = system.channels.casimirs.tolist(), self._at_rest(pair, system)
            # The Bohr momentum of the ground state, which is the first level.
            kappa = bohr_momenta(system.levels, casimirs[0], mu, self._strong).item(0)
            yield _System(
                pair=pair,
                number=number,
                spin_states=system.spin_states,
                mu=mu,
                photon_coupling=alpha * ((one.charge - two.charge) / 3) ** 2 / 4,
                at_rest=at_rest,
                binding=kappa**2 / (2 * mu),
                widest=_ALL_S_LEVELS * kappa**3 / math.pi * system.channels.sizes.dot(at_rest),
                weakest=round(casimirs[0] / max(c for c in casimirs if c < 0)),
                kind=(one.colour, two.colour, pair[0] == pair[1], number, rounded_mass),
            )

    def _at_rest(self, pair: Pair, system: SpinSystem) -> Floats:
        totals = [0.0] * len(system.channels.sizes)
        for spin_states, channel, _, sigma_v in self._annihilations[pair]:
            if spin_states == system.spin_states:
                totals[channel] += sigma_v
        return np.array(totals)

    def _solve(
        self, systems: list[_System], temperatures: Floats, highest_n: Floats
    ) -> dict[int, Floats]:
        """⟨σv⟩[colour channel, temperature] by each system's place in the list.

        highest_n[system, temperature] limits the levels. A system without any is left out.
        """
        kinds, rates = defaultdict(list), {}
        for s in np.nonzero(highest_n.any(axis=1))[0].tolist():
            kinds[systems[s].kind].append(s)
        for members in kinds.values():
            first, needed = systems[members[0]], highest_n[members].max(axis=0)
            shared = spin_systems_of(first.pair, int(max(needed.tolist())))[first.number]
            used = temperatures[needed > 0].tolist()
            bound = level_rates(shared, first.mu, self._strong, (min(used), max(used)), self._rtol)
            for s in members:
                decay = sum(map(self._width, systems[s].pair))
                own = systems[s].photon_coupling, systems[s].at_rest, decay
                plasma = temperatures, highest_n[s]
                rates[s] = annihilation_rates(bound, shared.levels, *own, *plasma)
        return rates

    def _width(self, name: str) -> float:
        """A particle's own width in GeV. Decays into three or four are far too slow to compete."""
        name = name.removesuffix("*")
        if name not in self._widths:
            self._widths[name] = self._decays.two_body_width(name)
        return self._widths[name]

    @cached_property
    def _decays(self) -> Decays:
        return Decays(self._theory)
