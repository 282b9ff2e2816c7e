"""The columns that scans, sweeps and grids share: from a model to a row, and back."""

import math
from typing import Any

from relic_core.model.parameters import Model
from relic_core.model.spectrum import Spectrum
from relic_core.relic import relic_density

RTOL = 1e-3  # the accuracy of every Ωh² in a table

PARAMETER_COLUMNS = ("mu", "m2", "tan_beta", "m_a", "m0", "a_b", "a_t", "m1")
RESULT_COLUMNS = (
    *("m_chi", "gaugino_fraction", "m_chargino", "m_h"),
    *("omega_h2", "omega_h2_no_coann", "x_freeze_out"),
)


def result_values(spectrum: Spectrum) -> dict[str, Any]:
    """The relic density calculation, as RESULT_COLUMNS and `warnings`."""
    return relic_density(spectrum, rtol=RTOL).to_row()


def describe_failure(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def model_from_row(row: Any) -> Model:
    """The model in a row of a scan, sweep or grid, such as `frame.iloc[0]`."""
    values = {name: float(row[name]) for name in PARAMETER_COLUMNS}
    free = Model(**values, physics=row.get("physics", "paper"))
    unified = free.replace(m1=None)
    return unified if math.isclose(unified.bino_mass, values["m1"], rel_tol=1e-12) else free
