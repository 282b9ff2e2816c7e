"""The parameters as the sliders present them: their ranges, scales and units."""

import math
from dataclasses import dataclass
from types import MappingProxyType

from dashboard.plots.chart import Axis
from relic_core import Model


@dataclass(frozen=True)
class Knob:
    """A parameter of Model. For a signed one, `low` and `high` bound its magnitude."""

    name: str
    symbol: str
    help: str
    low: float
    high: float
    unit: str = "GeV"
    log: bool = True
    signed: bool = False

    def read(self, model: Model) -> float:
        return float(getattr(model, self.name))

    def write(self, model: Model, value: float) -> Model:
        return model.replace(**{self.name: value})

    def sign(self, model: Model) -> float:
        return -1.0 if self.signed and self.read(model) < 0 else 1.0

    def axis(self, model: Model, zoom: int = 1) -> Axis:
        """The slider's range, or a part of it around the model. It shows `sign` × the value."""
        value = self.sign(model) * self.read(model)
        if self.log and value <= 0:
            value = self.low
        label = f"{'−' * (self.sign(model) < 0)}{self.symbol} [{self.unit or 'dimensionless'}]"
        whole = Axis(label, min(self.low, value), max(self.high, value), self.log)
        if zoom == 1:
            return whole
        # The window moves in steps, so that a drag along it seldom calls for a new sweep.
        centre = round(float(whole.fraction(value)) * 4 * zoom) / (4 * zoom)
        start = min(max(centre - 0.5 / zoom, 0.0), 1 - 1 / zoom)
        return whole._replace(low=_tidy(whole.at(start)), high=_tidy(whole.at(start + 1 / zoom)))


class _Trilinear(Knob):
    """A_b or A_t in units of m₀."""

    def read(self, model: Model) -> float:
        return _tidy(getattr(model, self.name) / model.m0) if model.m0 else 0.0

    def write(self, model: Model, value: float) -> Model:
        return super().write(model, _tidy(value * model.m0))


class _ScalarMass(Knob):
    """m₀, which carries the A terms with it."""

    def write(self, model: Model, value: float) -> Model:
        moved = super().write(model, value)
        for trilinear in (KNOBS["a_b"], KNOBS["a_t"]):
            moved = trilinear.write(moved, trilinear.read(model))
        return moved


class _BinoMass(Knob):
    def read(self, model: Model) -> float:
        return model.bino_mass


class _MuOverM1(Knob):
    """Moves μ, and keeps its sign."""

    def read(self, model: Model) -> float:
        return abs(model.mu / model.bino_mass) if model.bino_mass else 0.0

    def write(self, model: Model, value: float) -> Model:
        return model.replace(mu=math.copysign(min(value * abs(model.bino_mass), 1e6), model.mu))


def _tidy(value: float) -> float:
    """Without the rounding error of a product, which would show in a link."""
    return float(f"{value:.12g}")


# The ranges cover Table 2 of Edsjö and Gondolo (1997), where M₂ reaches 2.1 × 30 TeV.
KNOBS = MappingProxyType(
    {
        knob.name: knob
        for knob in (
            Knob("mu", "μ", "Higgsino mass", 10, 30_000, signed=True),
            Knob("m2", "M₂", "Wino mass; the bino is half as heavy", 10, 63_000, signed=True),
            Knob("tan_beta", "tan β", "Ratio of the Higgs vacuum values", 1.1, 60, unit=""),
            Knob("m_a", "m_A", "Mass of the CP-odd Higgs boson", 10, 10_000),
            _ScalarMass("m0", "m₀", "Common mass of squarks and sleptons", 100, 30_000),
            _Trilinear("a_b", "A_b", "Mixes left and right sbottoms", -3, 3, "m₀", log=False),
            _Trilinear("a_t", "A_t", "Mixes the stops, and so lifts h", -3, 3, "m₀", log=False),
            _BinoMass("m1", "M₁", "Bino mass", 5, 63_000, signed=True),
        )
    }
)
SWEEP_AXES = MappingProxyType(
    {**KNOBS, "mu_over_m1": _MuOverM1("mu_over_m1", "|μ/M₁|", "", 0.02, 200, unit="")}
)
