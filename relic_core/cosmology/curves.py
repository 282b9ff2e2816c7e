"""What every solved freeze-out shows: W_eff, ⟨σ_eff v⟩, Y(x) and their parts."""

import dataclasses
import math
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from relic_core.cosmology.abundance import Abundance, thermal_averages
from relic_core.cosmology.constants import CM3_PER_S, MAX_X, MIN_X
from relic_core.cosmology.contributions import WITH, WITHOUT, Grouping, Pair, Process, summed_by
from relic_core.cosmology.departure import Cosmology
from relic_core.cosmology.evolution import FreezeOut, evolution_of
from relic_core.cosmology.features import Feature, resolving_momenta
from relic_core.support.arrays import Floats, Integers, checked_array
from relic_core.support.errors import checked_number

# Far above both of these, rounding spoils the cancellations among longitudinal gauge bosons.
_MAX_MOMENTUM, _MAX_MOMENTUM_OVER_MASS = 1e6, 20
MAX_MOMENTA, _MAX_TEMPERATURES = 20_000, 10_000
_CURVES_KEPT = 8  # sets of them, each from one contribution


@dataclass(frozen=True)
class Channel:
    """One process with its charge conjugate, as listed in `RelicResult.channels`.

    Attributes:
        initial: the names of the two sparticles, such as "c1+ n1". `pretty` gives symbols.
        final: the names of their products, such as "W+ Z".
        share: its part in the annihilation that sets Ωh². That is ∂ ln Ωh² / ∂ ln(its rate),
            normalised so that all shares add up to 1.
    """

    initial: str
    final: str
    share: float


@dataclass(frozen=True, eq=False)
class Curves:
    """The common part of `RelicResult` and `SpeciesResult`. Momenta and temperatures are in GeV.

    Curves and channels are computed when asked for. A method that takes momenta or temperatures
    takes a number or an array, returns the same shape, and raises ValueError outside its range.
    Equation numbers are those of Edsjö and Gondolo, Phys. Rev. D 56 (1997) 1879, and m is `mass`.
    """

    omega_h2: float
    omega_h2_no_coann: float
    x_freeze_out: float
    warnings: tuple[str, ...]
    _abundance: Abundance
    _last_curves: dict[object, dict[Pair, Floats]] = field(default_factory=dict, kw_only=True)

    @property
    def mass(self) -> float:
        """The mass of the relic particle, in GeV."""
        return self._abundance.history.mass

    @property
    def rtol(self) -> float:
        """The relative numerical accuracy that was asked for."""
        return self._abundance.problem.rtol

    @property
    def cosmology(self) -> Cosmology | None:
        """The universe that was asked for, or None for the standard one."""
        return self._abundance.problem.cosmology

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """The channels that contribute, largest first."""
        return tuple(Channel(" ".join(a), " ".join(b), s) for (a, b), s in self._shares.items())

    @cached_property
    def features(self) -> tuple[Feature, ...]:
        """The thresholds and resonances of W_eff, in ascending order."""
        found = {f for c in self._abundance.problem.contributions for f in c.features()}
        return tuple(sorted((f for f in found if f.p_eff > 0), key=lambda f: (f.p_eff, f.label)))

    def momentum_grid(self, p_max: float | None = None, points: int = 400) -> Floats:
        """Values of p_eff for a plot, crowded so as to resolve thresholds and resonances.

        Args:
            p_max: the last one, in GeV; m by default.
            points: how many.
        """
        p_max = self.mass if p_max is None else p_max
        p_max = checked_number("p_max", p_max, 1e-6, self._max_momentum, "GeV")
        points = int(checked_number("points", points, 2, MAX_MOMENTA))
        return resolving_momenta(self.features, p_max, points)

    def w_eff(self, p_eff: ArrayLike, coannihilations: bool = True) -> Floats:
        """The effective invariant rate W_eff, which is dimensionless (Eq. 60).

        Args:
            p_eff: the effective momentum, in GeV; up to 20,000 values.
            coannihilations: False gives W₁₁, that of the lightest pair alone at tree level.
        """
        p = self._momenta(p_eff)
        curves = self._curves(p, "initial", with_corrections=coannihilations)
        chosen = [c for pair, c in curves.items() if coannihilations or pair == self._lightest_pair]
        return np.sum([np.zeros(p.size), *chosen], axis=0).reshape(p.shape)[()]

    def w_eff_breakdown(self, p_eff: ArrayLike, by: Grouping = "initial") -> dict[str, Floats]:
        """The parts of W_eff, keyed by the names of two particles.

        Args:
            p_eff: the effective momentum, in GeV.
            by: "initial" for each coannihilating pair, or "final" for each final state.
        """
        p = self._momenta(p_eff)
        curves = self._curves(p, _checked_grouping(by))
        return {" ".join(pair): curve.reshape(p.shape)[()] for pair, curve in curves.items()}

    def da_dp(
        self, p_eff: ArrayLike, temperature: ArrayLike, coannihilations: bool = True
    ) -> Floats:
        """dA/dp_eff in GeV³, the annihilation rate per volume and momentum (Eq. 63).

        Args:
            p_eff: the effective momentum, in GeV.
            temperature: in GeV, broadcast against `p_eff`.
            coannihilations: False counts the lightest pair alone, at tree level.
        """
        from scipy.special import k1  # here, because it takes longer to import than the engine

        p, t = self._momenta(p_eff), self._temperatures(temperature)
        g1 = self._abundance.problem.states[0]
        weight = t * p**2 * k1(2 * np.hypot(p, self.mass) / t)
        return g1**2 / (4 * math.pi**4) * weight * self.w_eff(p, coannihilations)

    def sigma_v(self, temperature: ArrayLike, coannihilations: bool = True) -> Floats:
        """The thermal average ⟨σ_eff v⟩ in cm³/s (Eq. 65).

        Args:
            temperature: in GeV, with 1 ≤ m/T ≤ 10⁹; up to 10,000 values.
            coannihilations: False counts the lightest pair alone, at tree level.
        """
        x, order = self._distinct_x(temperature)
        values, row = np.empty(len(x)), WITH if coannihilations else WITHOUT
        for places, sigma_v, _ in thermal_averages(self._abundance.problem, x, row):
            values[places] = sigma_v
        return (CM3_PER_S * values)[order][()]

    def sigma_v_breakdown(
        self, temperature: ArrayLike, by: Grouping = "initial"
    ) -> dict[str, Floats]:
        """The parts of ⟨σ_eff v⟩ in cm³/s, keyed by the names of two particles.

        Args:
            temperature: in GeV, as for `sigma_v`.
            by: "initial" for each coannihilating pair, or "final" for each final state.
        """
        side = ("initial", "final").index(_checked_grouping(by))
        x, order = self._distinct_x(temperature)
        breakdown: dict[str, Floats] = {}
        for places, total, parts in thermal_averages(self._abundance.problem, x, WITH):
            sums = summed_by(
                (" ".join(process[side]), values[: len(total)])
                for _, average in parts
                for process, values in average.by_process().items()
            )
            sums = {label: not_negative(values) for label, values in sums.items()}
            # The parts are computed anew, so their sum differs from the total by a part of rtol.
            scale = CM3_PER_S * total / np.maximum(sum(sums.values()), 1e-300)
            for label, values in sums.items():
                breakdown.setdefault(label, np.zeros(len(x)))[places] = scale * values
        return {label: part[order][()] for label, part in breakdown.items()}

    def evolution(self, coannihilations: bool = True) -> FreezeOut:
        """Y(x), Y_eq(x), ⟨σ_eff v⟩(x) and H(x), at the steps of the Boltzmann equation.

        Args:
            coannihilations: False counts the lightest pair alone, at tree level.
        """
        history = evolution_of(self._abundance, WITH if coannihilations else WITHOUT, self.warnings)
        # The nodes behind Ωh² are accurate only at the temperatures that matter to it.
        sigma_v = partial(self.sigma_v, self.mass / history.x, coannihilations)
        return dataclasses.replace(history, _sigma_v=sigma_v)

    @property
    def _lightest_pair(self) -> Pair:
        raise NotImplementedError

    @cached_property
    def _shares(self) -> dict[Process, float]:
        """∂ ln Ωh² / ∂ ln(rate) of each process, normalised to add up to 1, largest first."""
        response = self._abundance.solution.response[WITH]
        sums = summed_by(
            (process, float(value[0]))
            for _, average in self._abundance.parts
            for process, value in average.by_process(response).items()
        )
        ranked = sorted((item for item in sums.items() if item[1] > 0), key=lambda item: -item[1])
        total = sum(share for _, share in ranked)
        return {process: share / total for process, share in ranked}

    @property
    def _max_momentum(self) -> float:
        return max(_MAX_MOMENTUM, _MAX_MOMENTUM_OVER_MASS * self.mass)

    def _momenta(self, p_eff: ArrayLike) -> Floats:
        return checked_array("p_eff", p_eff, 0, self._max_momentum, "GeV", MAX_MOMENTA)

    def _temperatures(self, temperature: ArrayLike) -> Floats:
        limits = self.mass / MAX_X, self.mass / MIN_X
        return checked_array("temperature", temperature, *limits, "GeV", _MAX_TEMPERATURES)

    def _distinct_x(self, temperature: ArrayLike) -> tuple[Floats, Integers]:
        """The distinct values of m/T, ascending, and the place of each temperature among them."""
        t = self._temperatures(temperature)
        x, order = np.unique(self.mass / t.ravel(), return_inverse=True)
        return x, order.reshape(t.shape)

    def _energies(self, p: Floats) -> tuple[Floats, Floats]:
        """√s (Eq. 64), and the p_eff of that rounded value. W_eff(0) is taken as a limit."""
        energy = np.hypot(np.maximum(p.ravel(), 1e-6 * self.mass), self.mass)
        return 2 * energy, np.sqrt((energy - self.mass) * (energy + self.mass))

    def _curves(self, p: Floats, by: Grouping, with_corrections: bool = True) -> dict[Pair, Floats]:
        """The parts of W_eff. The last are kept, so a new temperature needs no amplitudes."""
        sqrt_s, exact_p = self._energies(p)
        parts: list[tuple[Pair, Floats]] = []
        for number, contribution in enumerate(self._abundance.problem.contributions):
            if with_corrections or not contribution.is_correction:
                key = p.tobytes(), by, number
                curves = self._last_curves.get(key)
                if curves is None:
                    if len(self._last_curves) >= _CURVES_KEPT:
                        self._last_curves.clear()
                    curves = self._last_curves[key] = contribution.curves(sqrt_s, by)
                parts += curves.items()
        return {pair: not_negative(part) / exact_p for pair, part in summed_by(parts).items()}


def not_negative(rates: Floats) -> Floats:
    """Repulsion takes away the s wave as it is at rest, which can be a trace more than is there."""
    return np.maximum(rates, 0.0)


def _checked_grouping(by: Grouping) -> Grouping:
    if by not in ("initial", "final"):
        raise ValueError(f"by must be 'initial' or 'final', not {by!r}")
    return by
