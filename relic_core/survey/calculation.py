"""`Calculation`: every choice behind a row of a table, other than its model."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from relic_core.cosmology.constants import MAX_RTOL, MIN_RTOL
from relic_core.cosmology.universes import MAX_TEMPERATURE, MIN_TEMPERATURE, Cosmology, cosmology_of
from relic_core.inputs.effects import checked_without
from relic_core.inputs.physics import Physics
from relic_core.model.family import Family, Parameter, parameter_named
from relic_core.model.spectrum import Spectrum
from relic_core.relic.columns import BAND_COLUMNS, choice_cells, result_row
from relic_core.relic.result import RelicResult, relic_density
from relic_core.searches.check import Names
from relic_core.searches.halos import DEFAULT_HALO, Halo, checked_halo
from relic_core.support.errors import checked_number
from relic_core.support.steps import Steps, finished
from relic_core.survey.cells import number_in, text_in

if TYPE_CHECKING:
    from relic_core.searches.verdicts import Searches
    from relic_core.signals import Signals

RTOL = 1e-3  # the accuracy of every Ωh² in a scan, and by default in a table
OUTLOOK_COLUMNS = {"sigma_v_bosons": float, "prospects": str}  # only tuned scans have these

# That of kination or reheating is no parameter of a model, but it can be swept and tuned like one.
TEMPERATURE = "temperature"
_TEMPERATURE = Parameter(
    "T", "temperature of the cosmology", "GeV", MIN_TEMPERATURE, MAX_TEMPERATURE
)
_TEMPERATURE.usual = MIN_TEMPERATURE, 1e5


class Choices(TypedDict, total=False):
    """The keyword arguments that make a `Calculation`. `tabulate` describes them."""

    without: Names
    signals: bool
    rtol: float
    cosmology: Cosmology | str | None
    halo: Halo
    uncertainty: bool


@dataclass(frozen=True)
class Calculation:
    """What is computed for a model, and how. The model itself carries its physics.

    The attributes are the arguments of `tabulate` with the same names.
    """

    without: tuple[str, ...] = ()
    signals: bool = True
    rtol: float = RTOL
    cosmology: Cosmology | None = None
    halo: Halo = DEFAULT_HALO
    uncertainty: bool = False

    @classmethod
    def checked(
        cls,
        without: Names = (),
        signals: bool = True,
        rtol: float = RTOL,
        cosmology: Cosmology | str | None = None,
        halo: Halo = DEFAULT_HALO,
        uncertainty: bool = False,
    ) -> "Calculation":
        """From a caller's arguments. Raises TypeError or ValueError if one is wrong."""
        return cls(
            tuple(sorted(checked_without(without))),
            checked_switch("signals", signals),
            checked_number("rtol", rtol, MIN_RTOL, MAX_RTOL),
            cosmology_of(cosmology),
            halo_of(halo),
            checked_switch("uncertainty", uncertainty),
        )

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> "Calculation":
        """The choices that `to_row` put in a row. Those that the row lacks take their defaults."""
        rtol = number_in(row, "rtol")
        return cls.checked(
            without=text_in(row, "without").replace(",", " ").split(),
            rtol=RTOL if rtol is None else rtol,
            cosmology=text_in(row, "cosmology"),
            halo=text_in(row, "halo") or DEFAULT_HALO,
        )

    def to_row(self, physics: Physics) -> dict[str, Any]:
        """The choices that differ from their defaults, and so change a row of this physics."""
        row = choice_cells(physics, self.without, self.cosmology)
        if self.rtol != RTOL:
            row["rtol"] = self.rtol
        if self.halo != DEFAULT_HALO and self.signals and physics.has_searches:
            row["halo"] = str(self.halo)
        return row

    def to_dict(self) -> dict[str, Any]:
        """The choices as a scan stores them. Those after `rtol` appear only if they are set."""
        values = {"without": list(self.without), "signals": self.signals, "rtol": self.rtol}
        if self.cosmology:
            values["cosmology"] = str(self.cosmology)
        if self.halo != DEFAULT_HALO:
            values["halo"] = self.halo
        return values | {"uncertainty": True} if self.uncertainty else values

    def replace(self, **changes: Any) -> "Calculation":
        """A copy with some choices changed."""
        return dataclasses.replace(self, **changes)

    def result(self, source: Family | Spectrum) -> RelicResult:
        """The relic density of one model or spectrum."""
        return relic_density(source, rtol=self.rtol, without=self.without, cosmology=self.cosmology)

    def values(self, result: RelicResult) -> dict[str, Any]:
        """The part of a row that comes from the result: Ωh², and any band, signals and verdict."""
        return finished(self.values_in_steps(result))

    def values_in_steps(self, result: RelicResult) -> Steps[dict[str, Any]]:
        """The same, with pauses."""
        row = result_row(result)
        if self.uncertainty:
            row |= {name: column.read(result) for name, column in BAND_COLUMNS.items()}
        if self.signals and result.spectrum.physics.has_searches:
            signals, searches = yield from self._signals_and_searches(result)
            row |= signals.to_row() | searches.to_row()
            row["signal_warnings"] = " ".join(signals.warnings)
        return row

    def outlook(self, result: RelicResult) -> dict[str, Any]:
        """The OUTLOOK_COLUMNS of a result: what says which experiment could find the model."""
        from relic_core.searches.prospects import prospects

        signals, searches = finished(self._signals_and_searches(result))
        experiments = (found.experiment for found in prospects(signals, searches, self.halo))
        return {"sigma_v_bosons": signals.sigma_v_bosons, "prospects": ", ".join(experiments)}

    def _signals_and_searches(self, result: RelicResult) -> Steps[tuple["Signals", "Searches"]]:
        # These are imported on first need, so that the paper's physics does not wait for them.
        from relic_core.searches.limit_tables import shipped_limits
        from relic_core.searches.searches import searches_in_steps
        from relic_core.signals.compute import signals_in_steps

        yield
        signals = yield from signals_in_steps(result)
        yield
        # The band costs five more calculations, so take it only where the status needs it.
        searches = yield from searches_in_steps(signals, shipped_limits(), self.halo, "status")
        return signals, searches


def signal_columns() -> dict[str, type]:
    """The names and types of the columns that hold the signals and the verdicts, in order."""
    from relic_core.searches.names import SEARCHES
    from relic_core.signals.compute import QUANTITIES

    statuses = (f"search_{name}" for name in SEARCHES)
    texts = (*statuses, "excluded_by", "verdict", "verdict_by", "signal_warnings")
    return dict.fromkeys(QUANTITIES, float) | dict.fromkeys(texts, str)


def halo_of(halo: object) -> Halo:
    """A halo's name or its factor. Flags and cells give the factor as text."""
    if isinstance(halo, str):
        with suppress(ValueError):
            halo = float(halo)
    return checked_halo(halo)


def checked_switch(name: str, value: object) -> bool:
    """`value` as a bool. Raises TypeError for anything but True or False."""
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r:.40}")
    return bool(value)


class Point(NamedTuple):
    """A model with its calculation: all that decides one row. Sweeps and contours move it."""

    model: Family
    calculation: Calculation = Calculation()

    @classmethod
    def checked(cls, model: object, calculation: Calculation) -> "Point":
        """Raises TypeError unless `model` is a model of some family."""
        if not isinstance(model, Family):
            raise TypeError(f"expected a Model, not {type(model).__name__}")
        return cls(model, calculation)

    def parameter(self, name: object) -> Parameter:
        """The declaration of a parameter. Raises ValueError if there is none of that name."""
        if name != TEMPERATURE:
            return parameter_named(name, type(self.model))
        if not hasattr(self.calculation.cosmology, TEMPERATURE):
            raise ValueError(
                "temperature is that of a cosmology: give one, such as cosmology=Kination(1)"
            )
        return _TEMPERATURE

    def value(self, name: str) -> float:
        """The value in use for a parameter."""
        self.parameter(name)
        if name == TEMPERATURE:
            return getattr(self.calculation.cosmology, name)
        return self.model.value(name)

    def moved(self, **values: float) -> "Point":
        """The point with some parameters changed."""
        calculation = self.calculation
        if TEMPERATURE in values and calculation.cosmology:
            changed = calculation.cosmology.replace(temperature=values.pop(TEMPERATURE))
            calculation = calculation.replace(cosmology=changed)
        return Point(self.model.replace(**values) if values else self.model, calculation)
