"""The error band of Ωh²: the same calculation, repeated with each uncertain input changed.

The sparticles keep their masses throughout. Where Ωh² hangs on a small mass difference, as with a
coannihilating partner or near a pole, a 1% error in a mass matters far more than all of this. But
slightly different parameters would then give the same Ωh², so it is reported apart from the band.
"""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from relic_core.inputs.adjustable import INPUTS
from relic_core.inputs.physics import Physics
from relic_core.inputs.standard_model import BOTTOM, TAU, TOP
from relic_core.interactions.theory import theory_of
from relic_core.model.names import pretty
from relic_core.model.physics_change import with_physics
from relic_core.model.spectrum import Spectrum
from relic_core.support.display import html_panel, html_table

if TYPE_CHECKING:
    from relic_core.relic.result import RelicResult

# The changes are several per cent, so the repeated calculations need not be more exact than this.
_RTOL = 2e-3
# A sfermion heavier than this many m_χ is too rare at freeze-out for its coupling to h to matter.
_COANNIHILATING = 1.4
# Beyond these multiples of 2m_χ, thermal collisions do not feel the width of a Higgs boson.
_NEAR_POLE = 0.8, 1.7
ASSUMED = frozenset({"electroweak loops", "pole width"})  # the parts that rest on `loop_error`

# The computed parts of a band stay under these factors on Ωh², so a model that is further from the
# measured value is too abundant or too rare whatever its band. The tests check both on random
# models. The smaller holds in the standard universe, away from poles, and with the sfermions above
# this many m_χ.
_WIDEST, _WIDEST_IF_PLAIN, _FAR_SFERMIONS = 3.0, 1.3, 2.0


class MassSensitivity(NamedTuple):
    """How Ωh² changes with an error in the mass of the closest partner, or of the nearest pole.

    Attributes:
        particle: its name, as in `Spectrum.masses`.
        change: the relative change of Ωh² if that particle is 1% heavier.
    """

    particle: str
    change: float


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The error band of a relic density, as `RelicResult.uncertainty` gives it.

    It is an estimate of what the calculation leaves out, and no confidence interval. The parts are
    independent, so they are added in quadrature, on each side.

    Attributes:
        low, high: the ends of the band of Ωh².
        parts: the relative size of each part that applies, by name. That is the larger of its two
            sides. "electroweak loops" is an assumption, `Physics.loop_error`, and "pole width"
            takes a Higgs boson's width to be as uncertain. "scales" is from halving and doubling
            the renormalisation scales, "plasma" from the error of the equation of state, and
            "sfermion coupling" from the two ways to find a mixed sfermion's coupling to h.
            "integration" is `rtol`.
    """

    low: float
    high: float
    parts: dict[str, float]
    _mass_sensitivity: Callable[[], MassSensitivity | None] = field(repr=False)

    @cached_property
    def mass_sensitivity(self) -> MassSensitivity | None:
        """The `particle` that sets the gap, and the relative `change` of Ωh² for 1% in its mass.

        It is not in the band, and costs one more calculation. It is None unless a sfermion or the
        gluino coannihilates, or a Higgs boson's pole is near.
        """
        return self._mass_sensitivity()

    def to_dict(self) -> dict[str, Any]:
        """The band and its parts as plain values, ready for JSON."""
        return {"low": self.low, "high": self.high, "parts": dict(self.parts)}

    def _repr_html_(self) -> str:
        rows = [["Ωh²", f"{self.low:.3g} to {self.high:.3g}"]]
        for name, size in self.parts.items():
            rows.append([name, f"{size:.1%}", "assumed" if name in ASSUMED else ""])
        if found := self.mass_sensitivity:
            label = f"1% in the mass of {pretty(found.particle)}"
            rows.append([label, f"{found.change:+.1%}", "not in the band"])
        return html_panel([html_table("Error band", rows)])


def uncertainty_of(result: "RelicResult") -> Uncertainty:
    """The band of a result. It takes at most five more calculations."""
    # Each part moves ln Ωh² down by one amount and up by another.
    sides = {
        name: (-min(0.0, *changes), max(0.0, *changes))
        for name, changes in _changes(result).items()
    }
    down, up = (math.hypot(*side) for side in zip(*sides.values(), strict=True))
    return Uncertainty(
        low=result.omega_h2 * math.exp(-down),
        high=result.omega_h2 * math.exp(up),
        parts={name: max(-math.expm1(-a), math.expm1(b)) for name, (a, b) in sides.items()},
        _mass_sensitivity=partial(_mass_sensitivity, result),
    )


def band_is_above(result: "RelicResult", omega_h2: float) -> bool:
    """Whether the whole band lies above this Ωh². It is computed only if the answer needs it."""
    if narrowest_band(result)[0] <= omega_h2:
        return False
    return widest_band(result)[0] > omega_h2 or result.uncertainty.low > omega_h2


def band_is_below(result: "RelicResult", omega_h2: float) -> bool:
    """Whether the whole band lies below this Ωh². It is computed only if the answer needs it."""
    if narrowest_band(result)[1] >= omega_h2:
        return False
    return widest_band(result)[1] < omega_h2 or result.uncertainty.high < omega_h2


def narrowest_band(result: "RelicResult") -> tuple[float, float]:
    """Two values of Ωh² that the band is sure to hold: those of the assumed error alone."""
    error = result.spectrum.physics.loop_error
    return result.omega_h2 * (1 - error), result.omega_h2 * (1 + error)


def widest_band(result: "RelicResult") -> tuple[float, float]:
    """Two values of Ωh² between which the band lies, found without computing it."""
    spectrum = result.spectrum
    is_plain = (
        spectrum.lightest_scalar_or_gluino[1] > _FAR_SFERMIONS * spectrum.m_chi
        and _nearest_pole(spectrum) is None
        and not spectrum.warnings
        and result.cosmology is None
    )
    factor, (low, high) = _WIDEST_IF_PLAIN if is_plain else _WIDEST, narrowest_band(result)
    return low / factor, high * factor


def _changes(result: "RelicResult") -> dict[str, tuple[float, ...]]:
    """For each part that applies, the changes of ln Ωh² that it allows."""
    spectrum, physics = result.spectrum, result.spectrum.physics

    def under(**inputs: Any) -> float:
        return _log_change(result, _with_inputs(spectrum, _varied(physics, **inputs)))

    def both_ways(change: float) -> tuple[float, float]:
        return change, -change

    error = physics.loop_error
    changes: dict[str, tuple[float, ...]] = {}
    changes["electroweak loops"] = math.log1p(error), math.log1p(-error)
    if physics.has_loops:
        changes["scales"] = under(scale=physics.scale / 2), under(scale=physics.scale * 2)
    if physics.plasma_inputs.from_lattice:  # move it by the error that its authors give
        changes["plasma"] = both_ways(under(plasma_shift=physics.plasma_shift + 1))
    else:  # the error of an ideal gas is its distance from the lattice
        changes["plasma"] = both_ways(under(plasma="lattice"))
    if "sfermions" in result.effects and _has_close_mixed_sfermion(spectrum):
        (other,) = set(INPUTS["sfermion_coupling"].choices) - {physics.sfermion_coupling}
        changes["sfermion coupling"] = (under(sfermion_coupling=other),)
    if _nearest_pole(spectrum):
        widths = {name: (1 + error) * width for name, width in spectrum.higgs_widths.items()}
        changes["pole width"] = both_ways(
            _log_change(result, spectrum.replace(higgs_widths=widths))
        )
    changes["integration"] = math.log1p(result.rtol), math.log1p(-result.rtol)
    return changes


@lru_cache(maxsize=32)  # a `Physics` keeps the constants that it has derived
def _varied(physics: Physics, **inputs: Any) -> Physics:
    """Not `physics.replace`, since twice the largest scale that a user may set must work too."""
    return dataclasses.replace(physics, **inputs)


def _log_change(result: "RelicResult", spectrum: Spectrum) -> float:
    """How ln Ωh² changes when the calculation is repeated for this spectrum."""
    other = result.recomputed(spectrum, max(result.rtol, _RTOL))
    return math.log(other.omega_h2 / result.omega_h2)


def _with_inputs(spectrum: Spectrum, physics: Physics) -> Spectrum:
    """The same masses under other inputs, with Higgs widths that follow the new couplings.

    A resonant rate and the width under it share their couplings, so both must change. A width may
    come from an SLHA file, so it is multiplied by the change of the computed one, not replaced.
    """
    changed = with_physics(spectrum, physics)
    if physics.scale == spectrum.physics.scale or not _nearest_pole(spectrum):
        return changed
    old, new = (
        theory_of(s.replace(higgs_widths={})).spectrum.higgs_widths for s in (spectrum, changed)
    )
    widths = {name: width * new[name] / old[name] for name, width in spectrum.higgs_widths.items()}
    return changed.replace(higgs_widths=widths)


def _has_close_mixed_sfermion(spectrum: Spectrum) -> bool:
    """Only the third generation mixes, and only its couplings to h are large."""
    lightest = spectrum.sfermion_masses[[TAU, TOP, BOTTOM], 0].min()
    return bool(lightest < _COANNIHILATING * spectrum.m_chi)


def _nearest_pole(spectrum: Spectrum) -> str | None:
    """The neutral Higgs boson whose pole thermal collisions can reach, if there is one."""
    masses = {"A": spectrum.m_a, "h": spectrum.m_h, "H": spectrum.m_H}
    low, high = (2 * spectrum.m_chi * factor for factor in _NEAR_POLE)
    return next((name for name, mass in masses.items() if low < mass < high), None)


def _mass_sensitivity(result: "RelicResult") -> MassSensitivity | None:
    """Raise the mass by 1%, together with the others of its kind, to keep SU(2) intact."""
    s, step = result.spectrum, 1.01
    partner, mass = s.lightest_scalar_or_gluino
    # The gap within a wino's or higgsino's own multiplet is no free mass, so only a bino's counts.
    if s.composition["bino"] > 0.5 and s.chargino_masses[0] < mass:
        partner, mass = "c1", s.chargino_masses[0]
    is_close = mass < _COANNIHILATING * s.m_chi and partner in result.coannihilating
    alone = sum(channel.share for channel in result.channels if channel.initial == "n1 n1")
    pole = _nearest_pole(s) if alone > 0.5 or not is_close else None

    if pole == "h":
        changed = s.replace(m_h=step * s.m_h)
    elif pole:
        changed = s.replace(m_a=step * s.m_a, m_H=step * s.m_H, m_hpm=step * s.m_hpm)
    elif not is_close:
        return None
    elif partner == "c1":
        neutralinos = s.neutralino_masses * [1, step, step, step]
        changed = s.replace(neutralino_masses=neutralinos, chargino_masses=step * s.chargino_masses)
    elif partner == "gluino":
        changed = s.replace(gluino_mass=step * s.gluino_mass)
    else:
        changed = s.replace(sfermion_masses=step * s.sfermion_masses)
    return MassSensitivity(pole or partner, math.expm1(_log_change(result, changed)))
