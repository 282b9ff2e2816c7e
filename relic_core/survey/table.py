"""The rows that scans, sweeps, grids and contours share: from a model to a row, and back."""

import math
from collections.abc import Collection, Iterable
from typing import Any

from relic_core.inputs.physics import Physics, physics_of
from relic_core.model.family import Family, parameters_of
from relic_core.model.parameters import PARAMETERS, Model
from relic_core.relic.columns import (
    BAND_COLUMNS,
    MODERN_COLUMNS,
    PREDICTED_COLUMNS,
    RESULT_COLUMNS,
)
from relic_core.relic.result import RelicResult
from relic_core.searches.check import Names, active_bounds, first_violated
from relic_core.spectra.compute import spectrum_of
from relic_core.spectra.families import FAMILIES, family_name, family_named
from relic_core.support.errors import UnphysicalModel
from relic_core.support.steps import Steps, finished, in_turns
from relic_core.survey.calculation import Calculation, Point, signal_columns
from relic_core.survey.cells import is_filled, number_in, text_in

Row = dict[str, Any]

# The choices behind a row. A table has each only if some row departs from the default.
_CHOICES = {
    "family": str,
    "without": str,
    "cosmology": str,
    "temperature": float,
    "halo": str,
    "rtol": float,
}


def cost_of_row(family: type[Family], physics: Physics) -> int:
    """Roughly how many rows of the paper's physics one row costs. It sets the number of workers."""
    if not issubclass(family, Model):
        return 16
    return 8 if physics.effects else 1


def input_cells(point: Point) -> Row:
    """The cells that say what was computed: the parameters, the physics and the other choices."""
    model, physics = point.model, physics_of(point.model.physics)
    row: Row = model.to_row() | {"physics": str(physics)} | point.calculation.to_row(physics)
    if not isinstance(model, Model):
        known = type(model) in FAMILIES.values()
        row["family"] = family_name(model) if known else type(model).__name__
    return row


def computed_row(point: Point, result: RelicResult) -> Row:
    """The inputs of a point, with the numbers and verdicts of its result."""
    return finished(row_in_steps(point, result))


def row_in_steps(point: Point, result: RelicResult) -> Steps[Row]:
    """The same, with pauses."""
    values = yield from point.calculation.values_in_steps(result)
    row = input_cells(point) | values
    if isinstance(point.model, Model):
        return row
    return {name: column.read(result) for name, column in PREDICTED_COLUMNS.items()} | row


def status_cells(result: RelicResult, relax: Names) -> Row:
    """The `status` and `reason` of a result: whether it passes the constraints."""
    violated = first_violated(active_bounds(result.spectrum.physics, relax), result.spectrum)
    return {"status": "excluded" if violated else "allowed", "reason": violated or ""}


def rows_with_status(points: list[Point], relax: Names) -> list[Row]:
    """A row for each point, with the `status` and `reason` that `tabulate` describes."""
    return in_turns(_row_with_status(point, relax) for point in points)


def _row_with_status(point: Point, relax: Names) -> Steps[Row]:
    try:
        spectrum = spectrum_of(point.model)
        yield
        result = point.calculation.result(spectrum)
        row = yield from row_in_steps(point, result)
        return row | status_cells(result, relax)
    except UnphysicalModel as error:
        return input_cells(point) | {"status": "unphysical", "reason": error.cause}
    except Exception as error:  # one model must not cost the table
        return input_cells(point) | {"status": "failed", "reason": describe_failure(error)}


def describe_failure(error: Exception) -> str:
    """An error as the text that a table keeps."""
    return f"{type(error).__name__}: {error}"


def columns_of(
    kinds: Iterable[tuple[type[Family], Physics]],
    calculation: Calculation,
    filled: Collection[str],
    labels: dict[str, type],
) -> dict[str, type]:
    """The names and types of a table's columns, in order.

    Args:
        kinds: the families of its models, each with its physics.
        calculation: what is computed for them.
        filled: the cells that some row has. It decides on the soft terms and the choices.
        labels: the columns that place a row, such as `scan` and `draw`.
    """
    kinds = list(kinds)
    numbers: list[str] = []
    for family, _ in kinds:
        if issubclass(family, Model):
            numbers += (n for n in parameters_of(family) if n in PARAMETERS or n in filled)
        else:
            numbers += (*parameters_of(family), *PREDICTED_COLUMNS)
    numbers += (*RESULT_COLUMNS, *(BAND_COLUMNS if calculation.uncertainty else ()))
    columns: dict[str, type] = dict.fromkeys(numbers, float)
    columns |= labels | {"physics": str, "warnings": str}
    if any(physics.has_soft_terms for _, physics in kinds):
        columns |= {name: column.kind for name, column in MODERN_COLUMNS.items()}
    if calculation.signals and any(physics.has_searches for _, physics in kinds):
        columns |= signal_columns()
    return columns | {name: kind for name, kind in _CHOICES.items() if name in filled}


def model_from_row(row: Any) -> Family:
    """The model in one row of a table, with its physics.

    Args:
        row: a row of a scan, sweep, grid or contour, such as `frame.iloc[0]`, or a dict. Its keys
            are `family`, `physics` and the model's parameters, and others are ignored. An optional
            one that is missing or empty takes its default. Without `family`, the parameters decide
            it. An `m1` that obeys the GUT relation becomes None.

    Raises:
        ValueError: a required parameter is missing or empty, or a value is not valid.
    """
    family = _family_of(row)
    if missing := [name for name in _required(family) if not is_filled(row, name)]:
        raise ValueError(f"the row has no value for {', '.join(missing)}")
    given = (name for name in parameters_of(family) if is_filled(row, name))
    arguments: Row = {name: number_in(row, name) for name in given}
    if is_filled(row, "physics"):
        arguments["physics"] = row["physics"]
    model = family(**arguments)
    if not isinstance(model, Model):
        return model
    unified = model.replace(m1=None)
    return unified if math.isclose(unified.bino_mass, model.bino_mass, rel_tol=1e-12) else model


def result_from_row(row: Any) -> RelicResult:
    """Compute one row of a table again, with its physics, left-out effects, cosmology and `rtol`.

    Args:
        row: as for `model_from_row`.

    Returns:
        The `RelicResult` behind the row, with its channels and curves. A modern row that an older
        version computed gets today's numbers.

    Raises:
        UnphysicalModel: the row's model has no neutralino relic.
        ValueError: a cell is not valid, or the cosmology was a function of the user's own.
    """
    return Calculation.of_row(row).result(model_from_row(row))


def _required(family: type[Family]) -> list[str]:
    return [name for name, parameter in parameters_of(family).items() if parameter.required]


def _family_of(row: Any) -> type[Family]:
    """The family that the row names, or else the one whose parameters it has."""
    named = text_in(row, "family")
    if named.lower() not in FAMILIES and all(is_filled(row, name) for name in _required(Model)):
        return Model  # even if the row has a label of the user's own called `family`
    if named:
        return family_named(named)

    def fit(family: type[Family]) -> tuple[bool, int]:
        filled = [is_filled(row, name) for name in _required(family)]
        return all(filled), sum(filled)

    others = [
        family
        for family in FAMILIES.values()
        if any(is_filled(row, n) for n in _required(family) if n not in parameters_of(Model))
    ]
    return max(others, key=fit, default=Model)
