"""`relic_density`, and the `RelicResult` that it returns."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from relic_core.annihilation.rates import AnnihilationRates
from relic_core.cosmology.constants import CM3_PER_S, DEFAULT_RTOL, MAX_RTOL, MIN_MASS, MIN_RTOL
from relic_core.cosmology.contributions import WITH, WITHOUT, Pair, summed_by
from relic_core.cosmology.curves import MAX_MOMENTA, Curves, not_negative
from relic_core.cosmology.departure import Cosmology
from relic_core.cosmology.evolution import warnings_of
from relic_core.inputs.effects import checked_without
from relic_core.interactions.theory import Theory, theory_of
from relic_core.model.family import Family
from relic_core.model.names import pretty
from relic_core.model.running import running_spectrum
from relic_core.model.spectrum import Spectrum, require_neutralino_lsp
from relic_core.relic.caveats import model_warnings
from relic_core.relic.columns import result_row
from relic_core.relic.mismatch import with_chosen_mixings
from relic_core.relic.solve import solve
from relic_core.relic.uncertainty import Uncertainty, uncertainty_of
from relic_core.spectra.compute import spectrum_of
from relic_core.support.arrays import Floats, checked_array
from relic_core.support.display import data_frame, html_panel, html_table
from relic_core.support.errors import UnphysicalModel, checked_number

if TYPE_CHECKING:
    import pandas as pd

_MIN_VELOCITY, _MAX_VELOCITY = 1e-6, 0.9  # rounding blurs the kinetic energy of a slower pair


def relic_density(
    source: Family | Spectrum,
    *,
    rtol: float = DEFAULT_RTOL,
    without: Iterable[str] = (),
    cosmology: Cosmology | str | None = None,
) -> "RelicResult":
    """Compute the neutralino's relic density, with and without coannihilations.

    Args:
        source: a `Model`, `CMSSM`, `NUHM2` or `AMSB`, or a `Spectrum` from `read_slha` or
            `compute_spectrum`.
        rtol: the relative numerical accuracy of Ωh² and of ⟨σv⟩, from 1e-7 to 0.1.
        without: names from `EFFECTS` to leave out of modern physics. The paper's has none of them.
        cosmology: a `Kination`, `Reheating` or `Expansion`, or a line such as "kination 0.1". None
            is the standard universe.

    Returns:
        A `RelicResult`, with `omega_h2`, the spectrum, the channels and the curves behind them.

    Raises:
        UnphysicalModel: if the model has no neutralino relic.
        ValueError: if `rtol` is out of range, or an effect or a cosmology is unknown.
        ConvergenceError: if an integral does not reach `rtol`.

    Example:
        >>> model = Model(mu=300, m2=500, tan_beta=10, m_a=800, m0=1500)
        >>> result = relic_density(model)
        >>> result.channels[0].final
        't t_bar'
    """
    rtol = checked_number("rtol", rtol, MIN_RTOL, MAX_RTOL)
    without = checked_without(without)
    if cosmology is not None:  # imported only now, so that the usual calculation starts sooner
        from relic_core.cosmology.universes import cosmology_of

        cosmology = cosmology_of(cosmology)
    spectrum = _checked_spectrum(source)
    runs = "running_couplings" in spectrum.physics.effects and "running_couplings" not in without
    theory = theory_of(spectrum, running_spectrum(spectrum) if runs else None, without=without)
    rates, abundance = solve(theory, rtol, cosmology)
    warnings = *model_warnings(rates, abundance), *warnings_of(abundance), *spectrum.warnings
    return RelicResult(
        omega_h2=abundance.omega_h2(WITH),
        omega_h2_no_coann=abundance.omega_h2(WITHOUT),
        x_freeze_out=float(abundance.solution.x_freeze_out[WITH]),
        warnings=warnings,
        spectrum=theory.spectrum,
        without=without,
        _rates=rates,
        _abundance=abundance,
    )


def _checked_spectrum(source: Family | Spectrum) -> Spectrum:
    spectrum = spectrum_of(source)
    if spectrum is source:
        require_neutralino_lsp(spectrum)
    if spectrum.m_chi < MIN_MASS:
        raise UnphysicalModel(
            f"the lightest neutralino ({spectrum.m_chi:.2g} GeV) is below {MIN_MASS} GeV, "
            "too light to be a cold relic",
            "neutralino too light",
        )
    return with_chosen_mixings(spectrum, relic_density) if spectrum.fitted_mixings else spectrum


@dataclass(frozen=True, eq=False)
class RelicResult(Curves):
    """What `relic_density` returns. Momenta and temperatures are in GeV.

    Curves and channels are computed when asked for. A method that takes momenta or temperatures
    takes a number or an array, returns the same shape, and raises ValueError outside its range.
    Equation numbers are those of Edsjö and Gondolo, Phys. Rev. D 56 (1997) 1879.

    Attributes:
        omega_h2: the relic density Ωh².
        omega_h2_no_coann: the same from χ₁⁰χ₁⁰ alone, at tree level.
        x_freeze_out: m_χ/T where Y = 2.5 Y_eq.
        spectrum: the masses, mixings and Higgs widths.
        warnings: a sentence on each assumption that fails for this model.
        without: the effects that were left out on request.
    """

    spectrum: Spectrum
    without: frozenset[str]
    _rates: AnnihilationRates

    @property
    def effects(self) -> frozenset[str]:
        """The names in EFFECTS that this result includes: none in the paper's physics."""
        return self.theory.effects

    @property
    def theory(self) -> Theory:
        """The masses, widths and couplings behind the rates. Not part of the stable interface."""
        return self._rates.theory

    @property
    def coannihilating(self) -> tuple[str, ...]:
        """The states that are counted, lightest first: keys of `spectrum.masses`."""
        rates = self._rates
        others = sorted(zip(rates.masses[1:].tolist(), rates.species[1:], strict=True))
        return ("n1", *(name.removesuffix("+") for _, name in others))

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """The error band of Ωh², computed when first asked for."""
        return uncertainty_of(self)

    def recomputed(self, spectrum: Spectrum, rtol: float) -> "RelicResult":
        """The same calculation for another spectrum. Not part of the stable interface."""
        return relic_density(spectrum, rtol=rtol, without=self.without, cosmology=self.cosmology)

    def sigma_v_at(self, velocity: ArrayLike) -> dict[str, Floats]:
        """σv of χ₁⁰χ₁⁰ in cm³/s, keyed by the names of the two particles in each final state.

        It includes the Sommerfeld effect if the result does. v is the relative velocity.

        Args:
            velocity: that of each neutralino in their centre-of-mass frame, in units of c, from
                1e-6 to 0.9; up to 20,000 values. In the Milky Way it is about 0.0005.
        """
        shape, sqrt_s, p = self._at_velocity(velocity)
        contributions = self._abundance.problem.contributions
        rates = summed_by(item for c in contributions for item in c.lightest_pair(sqrt_s).items())
        scale = CM3_PER_S / (p * sqrt_s**2)  # W = s σv
        curves = not_negative(scale * np.array([*rates.values()]).reshape(len(rates), len(p)))
        return dict(zip(map(" ".join, rates), curves.reshape(len(rates), *shape), strict=True))

    def enhancement(self, velocity: ArrayLike) -> Floats:
        """The Sommerfeld factor of χ₁⁰χ₁⁰: its σv over that at tree level. 1 without the effect.

        Args:
            velocity: as for `sigma_v_at`.
        """
        shape, sqrt_s, _ = self._at_velocity(velocity)
        contributions, factors = self._abundance.problem.contributions, np.ones(len(sqrt_s))

        def rates(is_correction: bool) -> list[Floats]:
            chosen = (c for c in contributions if c.is_correction == is_correction)
            return [rate for c in chosen for rate in c.lightest_pair(sqrt_s).values()]

        if changes := rates(is_correction=True):
            tree = sum(rates(is_correction=False), np.zeros(len(sqrt_s)))
            factors += np.divide(sum(changes), tree, out=np.zeros(len(tree)), where=tree > 0)
        return not_negative(factors).reshape(shape)[()]

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, ready for JSON."""
        model = self.spectrum.model
        return {
            "omega_h2": self.omega_h2,
            "omega_h2_no_coann": self.omega_h2_no_coann,
            "x_freeze_out": self.x_freeze_out,
            "rtol": self.rtol,
            **({"cosmology": str(self.cosmology)} if self.cosmology else {}),
            "model": model and model.to_dict(),
            "spectrum": self.spectrum.to_dict(),
            "coannihilating": list(self.coannihilating),
            "channels": [dataclasses.asdict(channel) for channel in self.channels],
            "warnings": list(self.warnings),
        }

    def to_row(self) -> dict[str, Any]:
        """The main numbers, as the columns of a scan hold them."""
        return result_row(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row, with the columns of a scan. A spectrum from a file has no parameters."""
        model, physics = self.spectrum.model, str(self.spectrum.physics)
        return data_frame(
            [(model.to_row() if model else {}) | {"physics": physics} | self.to_row()]
        )

    def _repr_html_(self) -> str:
        band = self.uncertainty
        numbers = [
            ["Ωh²", f"{self.omega_h2:.4g}"],
            ["its error band", f"{band.low:.3g} to {band.high:.3g}"],
            ["Ωh² without coannihilations", f"{self.omega_h2_no_coann:.4g}"],
            ["m_χ in GeV", f"{self.spectrum.m_chi:.2f}"],
            ["gaugino fraction", f"{self.spectrum.gaugino_fraction:.6g}"],
            ["freeze-out at m_χ/T", f"{self.x_freeze_out:.1f}"],
            ["coannihilating", pretty(" ".join(self.coannihilating))],
            *([["universe", str(self.cosmology)]] if self.cosmology else []),
        ]
        channels = (
            [f"{pretty(c.initial)} → {pretty(c.final)}", f"{c.share:.1%}"]
            for c in self.channels[:6]
        )
        tables = html_table("Relic density", numbers), html_table("Leading channels", channels)
        return html_panel(tables, self.warnings)

    def __repr__(self) -> str:
        return (
            f"RelicResult(omega_h2={self.omega_h2:.4g}, "
            f"omega_h2_no_coann={self.omega_h2_no_coann:.4g}, m_chi={self.spectrum.m_chi:.5g}, "
            f"x_freeze_out={self.x_freeze_out:.3g}, warnings={len(self.warnings)})"
        )

    @property
    def _lightest_pair(self) -> Pair:
        return "n1", "n1"

    def _at_velocity(self, velocity: ArrayLike) -> tuple[tuple[int, ...], Floats, Floats]:
        """The shape of `velocity`, and its flattened √s and momenta in GeV."""
        v = checked_array("velocity", velocity, _MIN_VELOCITY, _MAX_VELOCITY, "c", MAX_MOMENTA)
        return v.shape, *self._energies(self.mass * v / np.sqrt(1 - v**2))
