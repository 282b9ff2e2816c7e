"""Tables over chosen models: any list, a line along one parameter, or a plane over two."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import pandas as pd

from relic_core.constraints.check import Names, active_bounds, first_violated, relaxed_names
from relic_core.model.errors import UnphysicalModel
from relic_core.model.masses import mass_spectrum
from relic_core.model.parameters import PARAMETERS, Model
from relic_core.survey import table
from relic_core.survey.pools import checked_workers, open_pool

MAX_POINTS = 250_000
_CHUNK = 32  # models in one task
_NUMBERS = (*table.PARAMETER_COLUMNS, *table.RESULT_COLUMNS)
_COLUMNS = (*_NUMBERS, "status", "reason", "physics", "warnings")


def tabulate(
    models: Iterable[Model], *, relax: Names = (), workers: int | None = 1
) -> pd.DataFrame:
    """One row for each model, in order. `workers=None` uses all cores.

    `status` is "allowed", "excluded" (by the constraint named in `reason`), "unphysical" or
    "failed". The last two have a `reason`, and their results are missing values.
    """
    models = _limited(models, "models")
    for model in models:
        require_model(model)
    relax = relax if isinstance(relax, str) else tuple(relax)
    for physics in {model.physics for model in models}:
        relaxed_names(physics, relax)
    chunks = ((models[i : i + _CHUNK], relax) for i in range(0, len(models), _CHUNK))
    with open_pool(checked_workers(workers, None, len(models))) as pool:
        rows = list(chain.from_iterable(pool.results(_rows, chunks)))
    return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_NUMBERS, float))


def sweep(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    relax: Names = (),
    workers: int | None = 1,
) -> pd.DataFrame:
    """`tabulate` along one parameter, with the others as in `model`."""
    require_model(model, parameter)
    models = [model.replace(**{parameter: value}) for value in _limited(values, "values")]
    return tabulate(models, relax=relax, workers=workers)


def grid(
    model: Model,
    x: str,
    x_values: Iterable[float],
    y: str,
    y_values: Iterable[float],
    *,
    relax: Names = (),
    workers: int | None = 1,
) -> pd.DataFrame:
    """`tabulate` over two parameters. x runs fastest, so a column reshapes to [y, x]."""
    require_model(model, x, y)
    if x == y:
        raise ValueError(f"a grid needs two different parameters, not {x} twice")
    xs, ys = _limited(x_values, "x_values"), _limited(y_values, "y_values")
    if len(xs) * len(ys) > MAX_POINTS:
        raise ValueError(f"a grid may have {MAX_POINTS:,} points, not {len(xs)} × {len(ys)}")
    models = [model.replace(**{x: at_x, y: at_y}) for at_y in ys for at_x in xs]
    return tabulate(models, relax=relax, workers=workers)


def require_model(model: object, *parameters: object) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, not {type(model).__name__}")
    for name in parameters:
        if not isinstance(name, str) or name not in PARAMETERS:
            raise ValueError(f"there is no parameter {name!r}: choose from {', '.join(PARAMETERS)}")


def _limited(items: Iterable[Any], name: str) -> list[Any]:
    if not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a sequence, not {type(items).__name__}")
    head = list(islice(items, MAX_POINTS + 1))
    if len(head) > MAX_POINTS:
        raise ValueError(f"{name} may hold {MAX_POINTS:,} entries at most")
    return head


def _rows(models: list[Model], relax: Names) -> list[dict[str, Any]]:
    return [
        model.to_row() | {"physics": model.physics, "warnings": ""} | _outcome(model, relax)
        for model in models
    ]


def _outcome(model: Model, relax: Names) -> dict[str, Any]:
    try:
        spectrum = mass_spectrum(model)
        violated = first_violated(active_bounds(model.physics, relax), spectrum)
        verdict = {"status": "excluded" if violated else "allowed", "reason": violated or ""}
        return table.result_values(spectrum) | verdict
    except UnphysicalModel as error:
        return {"status": "unphysical", "reason": error.cause}
    except Exception as error:  # one model must not cost the table
        return {"status": "failed", "reason": table.describe_failure(error)}
