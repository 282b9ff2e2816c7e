"""The seven parameters of Edsjö and Gondolo (1997), section 2."""

import dataclasses
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from relic_core.display import data_frame, html_panel, html_table
from relic_core.model.errors import checked_number
from relic_core.model.physics import physics_named

if TYPE_CHECKING:
    import pandas as pd


class Parameter(NamedTuple):
    symbol: str
    meaning: str
    unit: str
    low: float
    high: float


# Past 1000 TeV, rounding starts to spoil the cancellations among longitudinal gauge bosons.
_MAX_MASS = 1e6

PARAMETERS = MappingProxyType(
    {
        "mu": Parameter("μ", "higgsino mass parameter", "GeV", -_MAX_MASS, _MAX_MASS),
        "m2": Parameter("M₂", "wino mass parameter", "GeV", -_MAX_MASS, _MAX_MASS),
        "tan_beta": Parameter("tan β", "ratio of the Higgs vacuum values", "", 0.1, 200.0),
        "m_a": Parameter("m_A", "mass of the CP-odd Higgs boson", "GeV", 0.0, _MAX_MASS),
        "m0": Parameter("m₀", "common sfermion mass parameter", "GeV", 0.0, _MAX_MASS),
        "a_b": Parameter("A_b", "sbottom trilinear coupling", "GeV", -1e7, 1e7),
        "a_t": Parameter("A_t", "stop trilinear coupling", "GeV", -1e7, 1e7),
        "m1": Parameter("M₁", "bino mass parameter", "GeV", -_MAX_MASS, _MAX_MASS),
    }
)


@dataclass(frozen=True)
class Model:
    """A point of the MSSM. All but `tan_beta` are in GeV; PARAMETERS has meanings and limits.

    With `m1=None` the bino mass follows the GUT relation.
    """

    mu: float
    m2: float
    tan_beta: float
    m_a: float
    m0: float
    a_b: float = 0.0
    a_t: float = 0.0
    m1: float | None = None
    physics: str = "paper"

    def __post_init__(self) -> None:
        for name, (_, _, unit, low, high) in PARAMETERS.items():
            value = getattr(self, name)
            if value is not None or name != "m1":
                object.__setattr__(self, name, checked_number(name, value, low, high, unit))
        physics_named(self.physics)

    @property
    def bino_mass(self) -> float:
        """M₁ in GeV: `m1`, or (5/3) tan²θ_W M₂ (Edsjö and Gondolo, Eq. 3)."""
        if self.m1 is not None:
            return self.m1
        return physics_named(self.physics).unification.bino * self.m2

    def replace(self, **changes: Any) -> "Model":
        """A copy with some parameters changed."""
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make this model: `Model(**model.to_dict())` is equal to it."""
        return dataclasses.asdict(self)

    def to_row(self) -> dict[str, float]:
        """The parameters as a table holds them, with the M₁ in use whether it is free or not."""
        return {name: getattr(self, name) for name in PARAMETERS} | {"m1": self.bino_mass}

    def to_frame(self) -> "pd.DataFrame":
        """One row, with the columns of a scan."""
        return data_frame([self.to_row() | {"physics": self.physics}])

    def _repr_html_(self) -> str:
        rows = [
            [
                PARAMETERS[name].symbol,
                f"{value:.6g}",
                PARAMETERS[name].unit,
                PARAMETERS[name].meaning,
            ]
            for name, value in self.to_row().items()
        ]
        if self.m1 is None:
            rows[-1][-1] += ", from the GUT relation"
        return html_panel([html_table(f"Model, {self.physics} physics", rows)])
