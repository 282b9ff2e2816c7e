"""How the s levels of coloured pairs annihilate, from the rates of free pairs at rest."""

import functools
import math
from typing import NamedTuple

import numpy as np

from relic_core.annihilation.rates import AnnihilationRates
from relic_core.annihilation.tables import Reaction
from relic_core.compiled.lanes import LANES
from relic_core.interactions.particles import PARTICLES, anti
from relic_core.interactions.theory import STRONG_SCALE
from relic_core.long_range.binding.levels import Pair, spin_systems_of

_AT_REST = 1e-9  # the kinetic energy of a pair "at rest", over its mass
_ALL_GROUND_STATES = 3  # up to this `effective_n`, every attractive channel has an s level


class Annihilation(NamedTuple):
    """One final state of the s levels of one total spin and colour channel."""

    spin_states: int  # 2S + 1
    channel: int
    final: Pair
    sigma_v: float  # GeV⁻², of one colour and spin state, so that a level has Γ = |ψ(0)|² σv


@functools.cache
def conjugates(pair: Pair) -> int:
    """2 if the pair's charge conjugate is another pair, and else 1."""
    return 1 if sorted(pair) == sorted(map(anti, pair)) else 2


def annihilations_of(rates: AnnihilationRates, pairs: list[Pair]) -> dict[Pair, list[Annihilation]]:
    """The open final states of each of these pairs' bound levels."""
    found: dict[Pair, list[Annihilation]] = {pair: [] for pair in pairs}
    attractive = {
        place: (process, level)
        for place, process in enumerate(rates.processes)
        if process.casimir < 0 and process.initial in found and (level := _s_level_of(process))
    }
    if not attractive:
        return found

    alpha_s, masses = rates.theory.spectrum.physics.strong_coupling, rates.theory.masses.tolist()
    in_amplitudes = alpha_s(STRONG_SCALE * rates.masses[0])
    sqrt_s, units, rescaled = {}, {}, {}
    for pair in pairs:
        m1, m2 = masses[PARTICLES[pair[0]].number], masses[PARTICLES[pair[1]].number]
        sqrt_s[pair] = (m1 + m2) * (1 + _AT_REST)
        # By Eq. 60 of Edsjö and Gondolo (1997), a rate is 2 p m₁m₂ Σ σv over all states.
        units[pair] = 2 * math.sqrt(2 * m1 * m2 * _AT_REST) * m1 * m2 * conjugates(pair)
        # A level's annihilation takes α_s at the mass of its particles, as is usual for quarkonium.
        rescaled[pair] = alpha_s((m1 + m2) / 2) / in_amplitudes

    energies = np.array([sqrt_s[process.initial] for process, _ in attractive.values()])
    values = rates.of_processes(np.array([*attractive]), energies[:, None].repeat(LANES, axis=1))
    for (process, level), value in zip(attractive.values(), values[:, 0].tolist(), strict=True):
        if value > 0:
            (pair, final, _), (spin_states, channel, states) = process, level
            sigma_v = value / (units[pair] * states) * rescaled[pair] ** _power_of_alpha_s(process)
            found[pair].append(Annihilation(spin_states, channel, final, sigma_v))
    return found


@functools.cache
def _s_level_of(process: Reaction) -> tuple[int, int, float] | None:
    """2S + 1, the colour channel and the degeneracy of the s levels that annihilate like this."""
    for spin_states, channels, levels in spin_systems_of(process.initial, _ALL_GROUND_STATES):
        # Two gluinos at rest make gluons from the spin 0, and quarks from the spin 1.
        if process.initial[1] == "gluino" and (spin_states == 1) != (process.final == ("g", "g")):
            continue
        for channel in set(levels.channel[levels.ell == 0].tolist()):
            if abs(channels.casimirs[channel] - process.casimir) < 1e-6:
                return spin_states, channel, spin_states * channels.sizes.item(channel)
    return None


@functools.cache
def _power_of_alpha_s(process: Reaction) -> int:
    """That which the gluons and gluinos among its four particles give a process's rate."""
    return min(sum(name in ("g", "gluino") for name in process.initial + process.final), 2)
