"""The Sommerfeld effect of neutralinos and charginos, as a contribution to freeze-out."""

import math

import numpy as np

from relic_core.annihilation.rates import AnnihilationRates
from relic_core.compiled.kernels import kernel
from relic_core.cosmology.boltzmann import Solution
from relic_core.cosmology.contributions import (
    WITH,
    WITHOUT,
    Average,
    Contribution,
    Estimate,
    Grouping,
    Pair,
    Temperatures,
)
from relic_core.cosmology.quadrature import Quadrature
from relic_core.cosmology.resonant_rate import GAUSS_ERROR_SLACK, ResonantRate
from relic_core.long_range.effect import SommerfeldEffect
from relic_core.support.arrays import Floats

_LARGEST_W = 16 * math.pi  # s-wave unitarity at p = m/2
_LARGEST_CHANGE = 2.0  # of the thermal rate of a pair so heavy that it is all but absent
# Scattering into the chargino keeps neutralinos at the plasma's temperature until their gap is
# about this many T. Elastic scattering ends between these two temperatures in GeV.
_GAP_AT_DECOUPLING, _DECOUPLING_RANGE = 20.0, (0.01, 1.0)
_LATE_SHARE = 0.02  # of the annihilation that sets Ωh²


class Sommerfeld(Contribution):
    """What the exchange of W, Z, photons and Higgs bosons adds to the tree-level `rates`.

    In the standard universe most pairs that set Ωh² are fast, and coarse steps in the radius are
    enough for them. In another, slow pairs can set it, and those need the fine steps.
    """

    is_correction = True

    def __init__(self, rates: AnnihilationRates, rtol: float, in_standard_universe: bool) -> None:
        self.effect = SommerfeldEffect(rates.theory, rtol, rates.pair_limit)
        self._spectrum, self._in_standard_universe = rates.theory.spectrum, in_standard_universe

    def average(
        self, temperatures: Temperatures, rtol: float, so_far: Estimate | None
    ) -> Average | None:
        assert so_far is not None, "the tree level comes first"
        highest = self._highest_threshold(temperatures, rtol, so_far)
        if self.effect.is_below(rtol / 2, highest):
            return None
        terms = self.effect.terms(highest)
        if self._in_standard_universe and not temperatures.each_x:
            terms = terms.for_relic_density()
        # The quadrature starts with bounds alone. Those that could matter are solved at once.
        average = Quadrature(
            ResonantRate(terms, temperatures), temperatures, GAUSS_ERROR_SLACK * rtol
        )
        return average if average.refine(so_far.response) else None

    def curves(self, sqrt_s: Floats, by: Grouping) -> dict[Pair, Floats]:
        changes = self.effect.by_final_state if by == "final" else self.effect.by_pair
        return changes(sqrt_s - 2 * self.effect.mass)

    def lightest_pair(self, sqrt_s: Floats) -> dict[Pair, Floats]:
        return self.effect.of_lightest_pair(sqrt_s - 2 * self.effect.mass)

    def warnings(self, average: Average, temperatures: Temperatures, final: Solution) -> list[str]:
        """Near a resonance, annihilation goes on after kinetic equilibrium has ended."""
        m_chi, (coldest, hottest) = temperatures.mass, _DECOUPLING_RANGE
        gap = float(self._spectrum.chargino_masses[0]) - m_chi
        decoupling = min(max(gap / _GAP_AT_DECOUPLING, coldest), hottest)
        late = temperatures.x.searchsorted(m_chi / decoupling, "right")
        share = float(average.sigma_v[WITH, late:] @ final.response[WITH, late:])
        if share <= _LATE_SHARE:
            return []
        return [
            f"Near a Sommerfeld resonance, {share:.0%} of the annihilation that sets Ωh² comes "
            f"after kinetic decoupling, at about T = {decoupling:.2g} GeV, which is left out. The "
            "neutralinos then cool faster than the plasma, so the true Ωh² is lower."
        ]

    def _highest_threshold(self, temperatures: Temperatures, rtol: float, tree: Estimate) -> float:
        """√s − 2m_χ, in GeV, of the heaviest pair with a χ₁⁰ that could matter to the result."""
        if not (thresholds := self.effect.partner_thresholds):
            return 0.0
        return _highest_that_matters(
            np.array(thresholds), *temperatures, tree.sigma_v, tree.response, rtol
        )


@kernel
def _highest_that_matters(
    thresholds: Floats,
    mass: float,
    x: Floats,
    prefactors: Floats,
    each_x: bool,
    sigma_v: Floats,
    response: Floats,
    rtol: float,
) -> float:
    """The last of these ascending `thresholds` at which a pair could matter, or 0.

    The other arguments are the `Temperatures`, and the `Estimate` at tree level.
    """
    if not each_x:
        from_partners = 0.0  # their share in the result
        for i in range(len(x)):
            alone = sigma_v[WITHOUT, i] * prefactors[WITH, i] / prefactors[WITHOUT, i]
            from_partners += response[WITH, i] * (sigma_v[WITH, i] - alone)
        if _LARGEST_CHANGE * from_partners < rtol / 4:
            return 0.0
    for threshold in thresholds[::-1]:
        gap, effect = threshold / mass, 0.0
        for i in range(len(x)):
            # Eq. 65's integral for p_eff W_eff = _LARGEST_W √(m_χ E), at E above the threshold.
            at_limit = _LARGEST_W * mass * math.sqrt(math.pi / 4 * (2 + gap) / x[i] ** 3)
            part = at_limit * math.exp(max(-gap * x[i], -200.0)) * prefactors[WITH, i]
            part *= response[WITH, i]
            effect = max(effect, part) if each_x else effect + part
        if effect > rtol / 20:
            return threshold
    return 0.0
