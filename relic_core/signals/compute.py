"""`compute_signals`, and the result that it returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from relic_core.cosmology.constants import MEASURED_OMEGA_H2
from relic_core.decays.compute import Decays, lacks_loop_splitting
from relic_core.model.names import pretty
from relic_core.model.spectrum import Spectrum
from relic_core.relic.result import RelicResult
from relic_core.signals.annihilation import sigma_v_by_channel
from relic_core.signals.b_to_mu_mu import b_s_branching_ratio
from relic_core.signals.form_factors import FormFactors
from relic_core.signals.muon import muon_anomaly
from relic_core.signals.scattering import cross_sections
from relic_core.signals.squarks import resonant_squark
from relic_core.support.display import data_frame, html_panel, html_table
from relic_core.support.steps import Steps, finished

if TYPE_CHECKING:
    import pandas as pd

# The numbers of a `Signals`, each with its label and unit.
QUANTITIES = {
    "sigma_si_p": ("σ_SI, proton", "cm²"),
    "sigma_si_n": ("σ_SI, neutron", "cm²"),
    "sigma_si_xenon": ("σ_SI, per nucleon of xenon", "cm²"),
    "sigma_sd_p": ("σ_SD, proton", "cm²"),
    "sigma_sd_n": ("σ_SD, neutron", "cm²"),
    "sigma_v_today": ("⟨σv⟩ today", "cm³/s"),
    "chargino_lifetime": ("lifetime of χ₁±", "s"),
    "sigma_v_line": ("⟨σv⟩ into γγ + ½γZ", "cm³/s"),
    "a_mu": ("a_μ from sparticles", ""),
    "br_bs_to_mu_mu": ("BR(B_s → μμ)", ""),
}

_DEFAULT_FORM_FACTORS = FormFactors()
_FROM_RESULT: Any = None  # the default of what `Signals` can compute from its result
_INELASTIC_GAP = 4e-4  # GeV: about the most energy that a halo neutralino brings to xenon
_HIGGSINO_LOOPS = 1e-48  # cm²: their terms cancel to below this


@dataclass(frozen=True, eq=False)
class Signals:
    """What `compute_signals` returns. No number is rescaled by the neutralino's abundance.

    Attributes:
        sigma_si_p, sigma_si_n: spin-independent cross sections on proton and neutron, in cm².
        sigma_si_xenon: the same for one nucleon of xenon, which is what its experiments limit.
        sigma_sd_p, sigma_sd_n: spin-dependent cross sections, in cm².
        sigma_v_today: the annihilation cross section times velocity in a halo, in cm³/s.
        sigma_v_channels: its parts by final state, such as "W+ W-", largest first.
        chargino_lifetime: of χ₁±, in s; `math.inf` if no decay is open. A file's own is kept.
        warnings: where one of these numbers is not to be trusted.
        result: the relic density that they belong to.
        a_mu: what the sparticles add to the muon's (g − 2)/2.
        br_bs_to_mu_mu: the branching ratio of B_s → μ⁺μ⁻, with the Standard Model's part.
        decays: those of every particle, as `compute_decays` gives them.
    """

    sigma_si_p: float
    sigma_si_n: float
    sigma_si_xenon: float
    sigma_sd_p: float
    sigma_sd_n: float
    sigma_v_today: float
    sigma_v_channels: Mapping[str, float]
    chargino_lifetime: float
    warnings: tuple[str, ...]
    result: RelicResult
    a_mu: float = _FROM_RESULT
    br_bs_to_mu_mu: float = _FROM_RESULT
    decays: Decays = _FROM_RESULT

    def __post_init__(self) -> None:
        if self.a_mu is _FROM_RESULT:
            object.__setattr__(self, "a_mu", muon_anomaly(self.result.spectrum))
        if self.br_bs_to_mu_mu is _FROM_RESULT:
            object.__setattr__(self, "br_bs_to_mu_mu", b_s_branching_ratio(self.result.spectrum))
        if self.decays is _FROM_RESULT:
            object.__setattr__(self, "decays", Decays(self.result.theory))

    @property
    def sigma_v_line(self) -> float:
        """σv into γγ, plus half of that into γZ, in cm³/s: what a search for a line sees."""
        channels = self.sigma_v_channels
        return channels.get("gamma gamma", 0.0) + channels.get("Z gamma", 0.0) / 2

    @property
    def sigma_v_bosons(self) -> float:
        """σv into W⁺W⁻ and ZZ, in cm³/s. The two give nearly the same γ rays."""
        return self.sigma_v_channels.get("W+ W-", 0.0) + self.sigma_v_channels.get("Z Z", 0.0)

    @property
    def has_line(self) -> bool:
        """Whether `sigma_v_line` holds the leading part of the line."""
        return _has_line(self.result.spectrum, self.sigma_v_channels)

    @property
    def dark_matter_fraction(self) -> float:
        """ξ = min(1, Ωh²/0.12). Scattering rates scale with ξ, and annihilation with ξ²."""
        return min(1.0, self.result.omega_h2 / MEASURED_OMEGA_H2)

    def to_row(self) -> dict[str, float]:
        """The numbers by name, as the columns of a table hold them."""
        return {name: getattr(self, name) for name in QUANTITIES}

    def to_frame(self) -> "pd.DataFrame":
        """One row, with the columns of `to_row`."""
        return data_frame([self.to_row()])

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON, in which a stable chargino's lifetime is None."""
        numbers = {name: None if math.isinf(x) else x for name, x in self.to_row().items()}
        return numbers | {
            "sigma_v_channels": dict(self.sigma_v_channels),
            "dark_matter_fraction": self.dark_matter_fraction,
            "warnings": list(self.warnings),
        }

    def rows(self) -> list[tuple[str, str, str]]:
        """(label, value, unit) of each number as text, for people to read."""
        return [
            (label, "stable", "") if math.isinf(value) else (label, f"{value:.3g}", unit)
            for (label, unit), value in zip(
                QUANTITIES.values(), self.to_row().values(), strict=True
            )
        ]

    def _repr_html_(self) -> str:
        shares = ((f, rate / self.sigma_v_today) for f, rate in self.sigma_v_channels.items())
        channels = [(pretty(final), f"{share:.1%}") for final, share in shares if share > 5e-4]
        tables = html_table("Signals", self.rows()), html_table("Annihilation today", channels[:7])
        return html_panel(tables, self.warnings)

    def __repr__(self) -> str:
        return f"Signals({', '.join(f'{name}={x:.3g}' for name, x in self.to_row().items())})"


def compute_signals(result: RelicResult, *, form_factors: FormFactors | None = None) -> Signals:
    """The nucleon cross sections, the annihilation today, the chargino's lifetime and a_μ.

    Args:
        result: from `relic_density`, in either physics or for a spectrum file. The effects that
            it leaves out with `without=` are left out here too.
        form_factors: the nucleon matrix elements; `FormFactors()` by default.

    Returns:
        `Signals`, in cm², cm³/s and s.

    Raises:
        TypeError: if an argument is of another kind.

    Example:
        compute_signals(relic_density(model)).sigma_si_p
    """
    if not isinstance(result, RelicResult):
        raise TypeError(f"expected the result of relic_density(), not {type(result).__name__}")
    if not isinstance(form_factors, FormFactors | None):
        raise TypeError(f"form_factors must be FormFactors, not {type(form_factors).__name__}")
    return finished(signals_in_steps(result, form_factors or _DEFAULT_FORM_FACTORS))


def signals_in_steps(
    result: RelicResult, form_factors: FormFactors = _DEFAULT_FORM_FACTORS
) -> Steps[Signals]:
    """`compute_signals`, for valid arguments."""
    scattering = cross_sections(result.theory, form_factors)
    yield
    channels = sigma_v_by_channel(result)
    yield
    decays = Decays(result.theory)
    lifetime = decays["c1"].lifetime
    yield
    return Signals(
        sigma_si_p=scattering.si_proton,
        sigma_si_n=scattering.si_neutron,
        sigma_si_xenon=scattering.si_xenon,
        sigma_sd_p=scattering.sd_proton,
        sigma_sd_n=scattering.sd_neutron,
        sigma_v_today=sum(channels.values()),
        sigma_v_channels=channels,
        chargino_lifetime=lifetime,
        warnings=_warnings(result.spectrum, scattering.si_xenon, channels),
        result=result,
        decays=decays,
    )


def _has_line(spectrum: Spectrum, channels: Mapping[str, float]) -> bool:
    """Our line comes from the Sommerfeld effect, which turns the pair into charginos.

    That is the leading part for a wino or a higgsino. A bino's comes from other loops.
    """
    return "gamma gamma" in channels and spectrum.composition["bino"] < 0.5


def _warnings(
    spectrum: Spectrum, sigma_si: float, channels: Mapping[str, float]
) -> tuple[str, ...]:
    warnings = []
    if squark := resonant_squark(spectrum):
        gap = spectrum.masses[squark] - spectrum.m_chi
        warnings.append(
            f"The {squark} is only {gap:.2g} GeV above the neutralino, so scattering through it is "
            "nearly resonant, and the nucleon cross sections give only its order of magnitude."
        )
    if spectrum.neutralino_masses[1] - spectrum.m_chi < _INELASTIC_GAP:
        warnings.append(
            "The second neutralino is within 0.4 MeV of the first. Inelastic scattering into it is "
            "not included, and for higgsinos it is far stronger than the elastic one."
        )
    if spectrum.gaugino_fraction < 0.5 and sigma_si < _HIGGSINO_LOOPS:
        warnings.append(
            f"σ_SI is below {_HIGGSINO_LOOPS:g} cm², the size that a higgsino's electroweak loops "
            "may reach. They nearly cancel, and are taken as zero."
        )
    if not _has_line(spectrum, channels):
        warnings.append(
            "The rates into γγ and γZ are zero or too low here. They come only from the Sommerfeld "
            "effect of a wino or higgsino; the loops that give a bino its line are left out."
        )
    if lacks_loop_splitting(spectrum):
        warnings.append(
            "These masses seem to lack the loops that lift the chargino 0.15 to 0.35 GeV above the "
            'neutralino, so its lifetime is too long. A Model with physics="modern" has them.'
        )
    return tuple(warnings)
