"""The annihilation rates of one spectrum: W_ij and W_eff (Edsjö and Gondolo 1997, Eq. 60)."""

import math

import numpy as np

from relic_core.annihilation.kernel import ALL_PROCESSES, pair_rates
from relic_core.annihilation.tables import MAX_POLES, tables
from relic_core.arrays import Complexes, Floats, Integers, Records
from relic_core.compiled.kernels import kernel
from relic_core.compiled.lanes import LANES
from relic_core.interactions.particles import ELECTROWEAKINOS, PARTICLES
from relic_core.interactions.theory import Theory

# A state coannihilates if it is lighter than this many m_χ (section 5 of the paper).
COANNIHILATION_LIMIT = 2.1

# Partial-wave unitarity with J ≤ 2 allows σ ≤ 2 × 9π/p², and so p W ≤ 72π √s.
_UNITARITY = 72 * math.pi

_STATES = np.array([PARTICLES[name].number for name in ELECTROWEAKINOS])


@kernel
def _open_terms(
    pairs: Records,
    processes: Records,
    diagrams: Records,
    masses: Floats,
    widths: Floats,
    couplings: Complexes,
    heaviest: float,
) -> tuple[Floats, Integers, Floats, Floats, Floats]:
    """Find where each process opens, and group those of a pair that open together."""
    thresholds = np.empty(len(processes))
    term_pairs = np.empty(len(processes), np.int64)
    term_thresholds, ceilings = np.empty(len(processes)), np.empty(len(processes))
    poles = np.empty((len(processes), MAX_POLES, 2))
    count = 0
    for number in range(len(pairs)):
        pair = pairs[number]
        m1, m2 = masses[pair.particles[0]], masses[pair.particles[1]]
        first_term = count
        for p in range(pair.first_process, pair.end_process):
            process = processes[p]
            final = masses[process.final[0]] + masses[process.final[1]]
            if process.with_photon >= 0:  # cut soft photons at their partner's width
                cut = widths[process.with_photon]
                final = cut + math.sqrt(cut**2 + final**2)
            thresholds[p] = math.inf  # unless the pair coannihilates, and the final state couples
            for d in range(process.first_diagram[0], process.first_diagram[4]):
                slots = diagrams[d].slots
                if max(m1, m2) < heaviest and (couplings[slots[2]] or couplings[slots[3]]):
                    thresholds[p] = max(m1 + m2, final)
                    break
            is_new = thresholds[p] < math.inf
            for term in range(first_term, count):
                is_new = is_new and term_thresholds[term] != thresholds[p]
            if is_new:
                term_pairs[count], term_thresholds[count] = number, thresholds[p]
                ceilings[count] = _UNITARITY * pair.multiplicity
                for i in range(MAX_POLES):
                    boson = pair.poles[i]
                    poles[count, i, 0] = masses[boson] if boson >= 0 else 0.0
                    poles[count, i, 1] = widths[boson] if boson >= 0 else 0.0
                count += 1
    return thresholds, term_pairs[:count], term_thresholds[:count], ceilings[:count], poles[:count]


class AnnihilationRates:
    """p_eff W_eff as a sum of terms, in the form that `cosmology.rates.Rates` asks for.

    A term gathers the processes of one initial pair that open at the same energy.
    """

    grows_smoothly = True

    def __init__(self, theory: Theory, rtol: float, limit: float = COANNIHILATION_LIMIT) -> None:
        self.theory = theory
        self._tables = tables()
        self._numbers = self._tables[:3] + theory[1:]  # the diagrams, and what fills them in
        self._digits = -math.log(rtol / 10)

        states = theory.masses.take(_STATES)
        heaviest = limit * states[0]
        self.masses = states[states < heaviest]  # χ⁺ and χ⁻ count apart, so every g_i is 2
        self.process_thresholds, self.term_pairs, self.thresholds, self.ceilings, self.poles = (
            _open_terms(*self._numbers, heaviest)
        )
        self.is_lightest_pair = self.term_pairs == 0

    @property
    def pairs(self) -> Integers:
        """The initial pairs that coannihilate, as places in INITIAL_PAIRS."""
        return np.unique(self.term_pairs)

    def __call__(self, terms: Integers, sqrt_s: Floats) -> Floats:
        """The rate of terms[r] at the energies sqrt_s[r, :]."""
        pairs, thresholds = self.term_pairs.take(terms), self.thresholds.take(terms)
        return self._evaluate(pairs, thresholds, sqrt_s, split=False).reshape(sqrt_s.shape)

    def by_process(self, terms: Integers, sqrt_s: Floats) -> tuple[Integers, Integers, Floats]:
        """The same rates split up: the row, the process and the rate of each part."""
        pairs = self.term_pairs[terms]
        return self._parts(pairs, self._evaluate(pairs, self.thresholds[terms], sqrt_s, split=True))

    def pair_curves(self, sqrt_s: Floats, pairs: Integers) -> Floats:
        """The part of each pair in p_eff W_eff, at any energies."""
        return self._curves(sqrt_s, pairs, split=False)[:, 0]

    def process_curves(self, sqrt_s: Floats, pairs: Integers) -> tuple[Integers, Floats]:
        """The open processes of these pairs, and the part of each."""
        return self._parts(pairs, self._curves(sqrt_s, pairs, split=True))[1:]

    def _curves(self, sqrt_s: Floats, pairs: Integers, split: bool) -> Floats:
        order = sqrt_s.argsort()
        padded = np.pad(sqrt_s[order], (0, -len(order) % LANES), mode="edge")
        everything = np.full(len(pairs), ALL_PROCESSES)
        rates = self._evaluate(pairs, everything, np.tile(padded, (len(pairs), 1)), split)
        return rates.take(order.argsort(), axis=2)

    def _parts(self, pairs: Integers, rates: Floats) -> tuple[Integers, Integers, Floats]:
        rows, columns = np.nonzero(rates.any(axis=2))
        first = self._tables.pairs["first_process"]
        return rows, first[pairs[rows]] + columns, rates[rows, columns]

    def _evaluate(self, pairs: Integers, thresholds: Floats, sqrt_s: Floats, split: bool) -> Floats:
        """[row, process of that row's pair, energy], with one column for all unless `split`."""
        out = np.zeros((len(pairs), self._tables.most_processes if split else 1, sqrt_s.shape[1]))
        pair_rates(
            *self._numbers, self.process_thresholds, pairs, thresholds, sqrt_s, self._digits, out
        )
        return out
