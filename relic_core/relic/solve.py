"""From a spectrum to its abundance: choose the pairs that count, and list the contributions."""

from relic_core.annihilation.rates import LAST_PAIR_LIMIT, AnnihilationRates
from relic_core.cosmology.abundance import Abundance, Problem, relic_abundance
from relic_core.cosmology.contributions import Contribution
from relic_core.cosmology.departure import Cosmology
from relic_core.cosmology.plasma import plasma_of
from relic_core.cosmology.sampled_rate import Factor
from relic_core.cosmology.tails import heaviest_that_matters
from relic_core.interactions.particles import COLOURED
from relic_core.interactions.theory import Theory
from relic_core.relic.tree_level import TreeLevel

_LEFT_OUT_SHARE = 0.1  # the part of rtol that a pair which is left out may take


def solve(
    theory: Theory, rtol: float, cosmology: Cosmology | None
) -> tuple[AnnihilationRates, Abundance]:
    """Solve the Boltzmann equation at tree level, and then with the corrections that are on.

    Unless the physics has a fixed cut, a pair is left out only if it would not matter at the
    unitarity limit. That is known after solving, which is repeated if heavier pairs are needed.
    """
    physics = theory.spectrum.physics
    plasma, rates = plasma_of(physics.sm, physics.plasma_inputs), AnnihilationRates(theory, rtol)
    while True:
        tree = (TreeLevel(rates, _coulomb_factors(rates)),)
        problem = Problem(rates.masses, rates.states, tree, plasma, cosmology, rtol)
        abundance = relic_abundance(problem)
        if physics.heaviest_partner or not (needed := _heaviest_pair_needed(rates, abundance)):
            break
        rates = AnnihilationRates(theory, rtol, needed * (1 + 1e-9))
    corrections = _corrections(rates, rtol, cosmology)
    return rates, abundance.adding(corrections) if corrections else abundance


def _heaviest_pair_needed(rates: AnnihilationRates, abundance: Abundance) -> float:
    """The mass over m_χ of the heaviest pair that was left out but could matter, or 0."""
    mass, x, prefactors, _ = abundance.temperatures
    pairs, response = (rates.theory.masses, *rates.all_pairs()), abundance.solution.response
    limits = rates.pair_limit, LAST_PAIR_LIMIT, _LEFT_OUT_SHARE * abundance.problem.rtol
    return heaviest_that_matters(*pairs, mass, *limits, x, response, prefactors)


def _coulomb_factors(rates: AnnihilationRates) -> Factor | None:
    """The Sommerfeld effect of sfermions and gluinos, which simply multiplies their rates."""
    if not rates.has_partners or "sommerfeld" not in rates.theory.effects:
        return None
    from relic_core.long_range.coulomb_factors import coulomb_factors_of

    return coulomb_factors_of(rates)


def _corrections(
    rates: AnnihilationRates, rtol: float, cosmology: Cosmology | None
) -> list[Contribution]:
    """Each is imported only when it is needed, so that other calculations start sooner."""
    effects = rates.theory.effects
    corrections: list[Contribution] = []
    if "sommerfeld" in effects:
        from relic_core.relic.sommerfeld import Sommerfeld

        corrections.append(Sommerfeld(rates, rtol, in_standard_universe=cosmology is None))
    if "bound_states" in effects and not COLOURED.isdisjoint(rates.species):
        from relic_core.long_range.binding.effect import bound_states_of
        from relic_core.relic.bound_states import Binding

        if states := bound_states_of(rates, rtol):
            corrections.append(Binding(states))
    return corrections
