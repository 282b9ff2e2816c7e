"""What becomes of bound pairs in the plasma: they annihilate, or are ionised again.

All rates are far above the expansion rate, so each level i holds a steady number N_i of pairs:

    capture_i + Σ_j N_j Γ_j→i = N_i (Γ_ionisation + Γ_annihilation + Γ_decay + Σ_j Γ_i→j).

Ionisation is the reverse of capture, and takes the same cross section (Milne's relation). Both
emission and absorption have the Bose factor of the plasma's gluons and photons.

A *colour channel* is the total colour of the pair, such as the singlet. All is in GeV.

The equations are solved for LANES temperatures at once. Those are the last axis of each array, and
a `Real` holds one number for each: see `compiled.lanes`.
"""

import math
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.compiled.lanes import LANES, Real, if_greater
from relic_core.compiled.tracing import add_product, largest, load, product, spread, store, traced
from relic_core.cosmology.bessel import boltzmann_factor
from relic_core.long_range.binding.dipoles import (
    GLUON,
    PHOTON,
    bohr_momenta,
    capture_spectra,
    transition_rates,
)
from relic_core.long_range.binding.levels import Levels, SpinSystem
from relic_core.long_range.strong import StrongCoupling
from relic_core.support.arrays import Floats, Integers

# GeV, about the expansion rate at T = 0.1 GeV. Adding it to every level's total width keeps the
# equations solvable when a level can neither radiate nor be ionised.
_LEAST_WIDTH = 1e-20


class LevelRates(NamedTuple):
    """The properties of a pair's levels that depend on neither temperature nor charges."""

    mu: float  # the reduced mass
    states: Floats  # the degeneracy of each level: its colour states times 2l + 1
    energies: Floats  # its binding energy, E > 0
    densities: Floats  # its |ψ(0)|², in GeV³
    kinetic: Floats  # k²/2μ at the nodes of the integral over the free pair's momentum
    captures: Floats  # [level, node]: σv d³k/(2π)³, summed over colours
    transitions: Floats  # from `dipoles.transition_rates`


def level_rates(
    system: SpinSystem,
    mu: float,
    strong: StrongCoupling,
    temperatures: tuple[float, float],
    rtol: float,
) -> LevelRates:
    """Compute the levels' rates, for thermal averages to `rtol` between these two temperatures.

    `mu` is the reduced mass.
    """
    _, channels, levels = system
    kappas = bohr_momenta(levels, channels.casimirs[0], mu, strong)
    # The thermal average is a trapezoid rule in ln k, whose error falls as e^(−constant/step),
    # but for an error ∝ step² from the kinks of α_s at the quark masses.
    e_folds, (coldest, hottest) = math.log(10 / rtol), temperatures
    step = min(2.5 / e_folds, 10 * math.sqrt(rtol))
    # Kinetic energies below E add at most the fraction E/T to it, and those above about e^(−E/T).
    lowest, highest = coldest * rtol / 10, hottest * e_folds
    first, last = (math.log(2 * energy / mu) / (2 * step) for energy in (lowest, highest))
    momenta = mu * np.exp(step * np.arange(math.floor(first), last + 1))
    spectra = capture_spectra(levels, channels, kappas, mu, momenta, strong)
    return LevelRates(
        mu=mu,
        states=channels.sizes[levels.channel] * (2 * levels.ell + 1),
        energies=kappas**2 / (2 * mu),
        densities=(levels.ell == 0) * kappas**3 / math.pi,
        kinetic=momenta**2 / (2 * mu),
        captures=spectra * (step / (2 * math.pi**2) * momenta**3),
        transitions=transition_rates(levels, channels, kappas, mu, strong),
    )


@traced
def _boltzmann(energy: Real, temperature: Real) -> Real:
    return boltzmann_factor(energy / temperature)


@traced
def _stimulated(rate: Real, boltzmann: Real) -> Real:
    """rate × (1 + n_Bose), for a gluon or photon with this Boltzmann factor."""
    return rate / (1 - boltzmann)


@traced
def _if_included(rate: Real, effective_n: Real, highest_n: Real) -> Real:
    return if_greater(effective_n, highest_n, 0.0, rate)


@traced
def _over(a: Real, b: Real) -> Real:
    return a / b


@subroutine
def _add(target: Floats, factor: Real, source: Floats) -> None:
    """target += factor × source."""
    store(target, 0, add_product(load(target, 0), factor, load(source, 0)))


@subroutine
def _solve_banded(matrix: Floats, ends: Integers, values: Floats) -> None:
    """Replace `values` by matrix⁻¹ × values. Row and column i are zero from ends[i] on.

    Gauss's elimination needs no pivoting here, since each diagonal entry outweighs its column.
    """
    for i, end in enumerate(ends):
        minus_inverse = _over(-1.0, load(matrix[i, i], 0))
        for j in range(i + 1, end):
            factor = product(load(matrix[j, i], 0), minus_inverse)  # it is never negative
            if largest(factor):
                _add(values[j], factor, values[i])
                for k in range(i + 1, end):
                    _add(matrix[j, k], factor, matrix[i, k])
    for i in range(len(ends) - 1, -1, -1):
        for j in range(i + 1, ends[i]):
            _add(values[i], product(-1.0, load(matrix[i, j], 0)), values[j])
        store(values[i], 0, _over(load(values[i], 0), load(matrix[i, i], 0)))


@subroutine
def _capture_and_ionisation(
    bound: LevelRates,
    levels: Levels,
    included: Integers,
    temperature: Real,
    highest_n: Real,
    weights: Floats,
    captures: Floats,
    matrix: Floats,
) -> None:
    """Fill in ∫ σv (1 + n_Bose) e^(−k²/2μT) d³k/(2π)³, and Γ_ionisation on the matrix's diagonal.

    Entry a is for the level included[a]. `weights` is room for those of each level's nodes.
    """
    maxwell = weights[-1]
    for node, kinetic in enumerate(bound.kinetic):
        store(maxwell[node], 0, _boltzmann(kinetic, temperature))
    for a, i in enumerate(included):
        boltzmann, captured = _boltzmann(bound.energies[i], temperature), spread(0.0)
        own = weights[levels.first_degenerate[i]]
        if levels.first_degenerate[i] == i:  # later levels of the same energy reuse these weights
            for node in range(len(own)):
                free = load(maxwell[node], 0)
                store(own[node], 0, _stimulated(free, product(boltzmann, free)))
        for node in range(len(own)):
            captured = add_product(captured, bound.captures[i, node], load(own[node], 0))
        store(captures[a], 0, _if_included(captured, levels.effective_n[i], highest_n))
        store(matrix[a, a], 0, product(captured, _over(boltzmann, bound.states[i])))


@subroutine
def _add_transitions(
    bound: LevelRates,
    levels: Levels,
    included: Integers,
    temperature: Real,
    highest_n: Real,
    photon_coupling: float,
    quanta: Floats,
    matrix: Floats,
    ends: Integers,
) -> None:
    """Fill in matrix[j, i] = −Γ_i→j and add Σ_j Γ_i→j to matrix[i, i], over the `included` levels.

    A transition changes l by one, so row and column i are zero from the place ends[i] on. `quanta`
    is filled with the Bose factor between each two energies: n to go up, and n + 1 to go down.
    """
    end = 0
    for a, i in enumerate(included):
        while end < len(included) and levels.ell[included[end]] <= levels.ell[i] + 1:
            end += 1
        ends[a] = end
        for j in included[:a]:
            if levels.first_degenerate[i] == i and levels.first_degenerate[j] == j:
                lower, upper = (i, j) if bound.energies[i] > bound.energies[j] else (j, i)
                boltzmann = _boltzmann(bound.energies[lower] - bound.energies[upper], temperature)
                down = _stimulated(1.0, boltzmann)
                down = _if_included(down, levels.effective_n[upper], highest_n)
                store(quanta[upper, lower], 0, down)
                store(quanta[lower, upper], 0, product(down, boltzmann))
    for a, i in enumerate(included):
        for b in range(a + 1, ends[a]):
            j = included[b]
            store(matrix[a, b], 0, spread(0.0))
            store(matrix[b, a], 0, spread(0.0))
            rate = bound.transitions[GLUON, i, j]
            rate += photon_coupling * bound.transitions[PHOTON, i, j]
            if rate:
                one, other = levels.first_degenerate[i], levels.first_degenerate[j]
                forth, back = rate / bound.states[i], rate / bound.states[j]
                _add(matrix[a, a], spread(forth), quanta[one, other])
                _add(matrix[b, a], spread(-forth), quanta[one, other])
                _add(matrix[b, b], spread(back), quanta[other, one])
                _add(matrix[a, b], spread(-back), quanta[other, one])


@kernel
def annihilation_rates(
    bound: LevelRates,
    levels: Levels,
    photon_coupling: float,
    at_rest: Floats,
    decay: float,
    temperatures: Floats,
    highest_n: Floats,
) -> Floats:
    """⟨σv⟩ for a free pair to bind and then annihilate, in GeV⁻².

    Args:
        bound, levels: the pair's levels of one total spin, and their rates.
        photon_coupling: α (q₁ − q₂)²/4 for the charges q.
        at_rest: by colour channel, σv of a free pair at rest. A level has Γ = |ψ(0)|² σv.
        decay: the sum of the two particles' own widths.
        temperatures: in GeV.
        highest_n: at each temperature, the largest `Levels.effective_n` to include, or 0 for none.

    Returns:
        [colour channel of the level that annihilates, temperature]. It is summed over the colours
        of the free pair, but not over its 2S + 1 spin states.
    """
    (size, nodes), wanted = bound.captures.shape, np.flatnonzero(highest_n)
    result, plasma = np.zeros((len(at_rest), len(temperatures))), np.empty((2, LANES))
    matrix, quanta = np.empty((size, size, LANES)), np.empty((size, size, LANES))
    numbers, weights = np.empty((size, LANES)), np.empty((size + 1, nodes, LANES))
    places, ends = np.empty(size, np.int64), np.empty(size, np.int64)
    for start in range(0, len(wanted), LANES):
        for lane in range(LANES):
            t = wanted[min(start + lane, len(wanted) - 1)]  # the last set repeats its last one
            plasma[0, lane], plasma[1, lane] = temperatures[t], highest_n[t]
        temperature, highest, count = load(plasma[0], 0), load(plasma[1], 0), 0
        for i in range(size):
            if levels.effective_n[i] <= largest(highest):
                places[count], count = i, count + 1
        included = places[:count]

        _capture_and_ionisation(
            bound, levels, included, temperature, highest, weights, numbers, matrix
        )
        _add_transitions(
            bound, levels, included, temperature, highest, photon_coupling, quanta, matrix, ends
        )
        for a, i in enumerate(included):
            width = bound.densities[i] * at_rest[levels.channel[i]] + decay + _LEAST_WIDTH
            for lane in range(LANES):
                matrix[a, a, lane] += width
        _solve_banded(matrix, ends[:count], numbers)

        for lane, t in enumerate(wanted[start : start + LANES]):
            base = bound.mu * temperatures[t] / (2 * math.pi)
            free = base * math.sqrt(base)  # ∫ e^(−k²/2μT) d³k/(2π)³
            for a, i in enumerate(included):
                density, channel = bound.densities[i], levels.channel[i]
                if density:
                    result[channel, t] += numbers[a, lane] * density * at_rest[channel] / free
    return result
