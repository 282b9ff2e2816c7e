"""Holding a model against the bounds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from relic_core.constraints.bounds import BOUNDS, Bound
from relic_core.model.masses import mass_spectrum
from relic_core.model.parameters import Model
from relic_core.model.spectrum import Spectrum

Names = str | Iterable[str]


@dataclass(frozen=True)
class Constraint:
    """The verdict of one bound on one model."""

    name: str  # what `relax=` takes
    quantity: str  # what `value` is, in words
    value: float
    unit: str
    limit: str  # the allowed range, as text with its unit
    source: str
    passed: bool

    def __str__(self) -> str:
        value = f"{self.value:.4g} {self.unit}".rstrip()
        verdict = "passes" if self.passed else "fails"
        return f"{self.quantity} = {value} {verdict} (allowed: {self.limit})"


def check_constraints(model: Model | Spectrum, *, relax: Names = ()) -> tuple[Constraint, ...]:
    """Every constraint of the model's physics, passed or not, except those named in `relax`."""
    if not isinstance(model, Model | Spectrum):
        raise TypeError(f"expected a Model or a Spectrum, not {type(model).__name__}")
    spectrum = mass_spectrum(model) if isinstance(model, Model) else model
    return tuple(_verdict(bound, spectrum) for bound in active_bounds(spectrum.physics.name, relax))


def relaxed_names(physics: str, relax: Names) -> tuple[str, ...]:
    """The names in `relax`, checked and in a fixed order. "all" stands for every bound."""
    known = [bound.name for bound in BOUNDS[physics]]
    if not isinstance(relax, Iterable):
        raise TypeError(f"relax must be names of constraints, not {type(relax).__name__}")
    names = [relax] if isinstance(relax, str) else list(relax)
    for name in names:
        if name != "all" and name not in known:
            raise ValueError(
                f"cannot relax {name!r}: the {physics} constraints are {', '.join(known)} (or all)"
            )
    return tuple(name for name in known if name in names or "all" in names)


def active_bounds(physics: str, relax: Names) -> tuple[Bound, ...]:
    relaxed = relaxed_names(physics, relax)
    return tuple(bound for bound in BOUNDS[physics] if bound.name not in relaxed)


def first_violated(bounds: Iterable[Bound], spectrum: Spectrum) -> str | None:
    """The name of the first bound that fails. The rest are not computed."""
    for bound in bounds:
        low, high = bound.window(spectrum)
        if not low < bound.observable(spectrum) < high:
            return bound.name
    return None


def violated_outright(bounds: Iterable[Bound], model: Model) -> str | None:
    """The name of a bound that is seen to fail without the spectrum, at a fiftieth of its cost."""
    for bound in bounds:
        if bound.shortcut and not callable(bound.low) and bound.shortcut(model) <= bound.low:
            return bound.name
    return None


def _verdict(bound: Bound, spectrum: Spectrum) -> Constraint:
    value, (low, high) = bound.observable(spectrum), bound.window(spectrum)
    match math.isfinite(low), math.isfinite(high):
        case True, True:
            digits = ".4g" if bound.unit else ".2e"
            limit = f"{low:{digits}} to {high:{digits}} {bound.unit}".rstrip()
        case True, False:
            limit = f"> {low:g} {bound.unit}"
        case False, True:
            limit = f"< {high:g} {bound.unit}"
        case _:
            limit = "any, for this model"
    return Constraint(
        bound.name, bound.quantity, value, bound.unit, limit, bound.source, low < value < high
    )
