"""A plot as plain data.

The physics modules beside this one build a Chart. It is then drawn by HoloViews in a notebook
(`holo.py`), by Bokeh in place while a slider moves (`components/live_plot.py`), or by Matplotlib
for a slide (`slides.py`). In any text, an underscore starts a subscript: "p_eff".
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from dashboard.plots import style
from relic_core.arrays import Floats


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    log: bool = False
    ticks: tuple[tuple[float, str], ...] = ()  # named positions, in place of numbers

    def at(self, fraction: Any) -> Any:
        """The value this fraction of the way along the axis, for a number or an array."""
        if self.log:
            return self.low * (self.high / self.low) ** fraction
        return self.low + (self.high - self.low) * fraction

    def fraction(self, value: ArrayLike) -> Floats:
        """The inverse of `at`."""
        values = np.asarray(value, dtype=float)
        if self.log:
            return np.log(values / self.low) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)


def decades(label: str, *values: ArrayLike, most: int = 40) -> Axis:
    """A log axis of whole decades, so that it holds still through most of a drag."""
    shown = np.concatenate([np.ravel(np.asarray(v, dtype=float)) for v in values])
    shown = shown[np.isfinite(shown) & (shown > 0)]
    if not shown.size:
        return Axis(label, 0.1, 10.0, log=True)
    high = math.ceil(math.log10(shown.max()) + 0.05)
    low = max(math.floor(math.log10(shown.min()) - 0.05), high - most)
    return Axis(label, 10.0**low, 10.0**high, log=True)


@dataclass(frozen=True, eq=False)
class Line:
    x: ArrayLike
    y: ArrayLike
    name: str
    colour: str
    width: float = style.LINE_WIDTH
    dash: str = "solid"  # or "dashed" or "dotted"
    in_legend: bool = True


def guide(x: ArrayLike, y: ArrayLike, name: str, colour: str, dash: str = "solid") -> Line:
    """A thin line that marks something, and is named only under the pointer."""
    return Line(x, y, name, colour, 1.0, dash, in_legend=False)


class Label(NamedTuple):
    x: float
    y: float
    text: str
    colour: str = style.MUTED
    align: str = "left"
    baseline: str = "middle"
    upright: bool = False  # reads from bottom to top


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float
    colour: str
    alpha: float = style.BAND_ALPHA
    hatched: bool = False
    name: str = ""  # for the legend

    @property
    def shape(self) -> str:
        return "hatched" if self.hatched else "tint" if self.alpha < 1 else "box"


class Marker(NamedTuple):
    x: float
    y: float
    name: str
    colour: str = style.YELLOW


@dataclass(frozen=True, eq=False)
class Points:
    """Many models. `group` indexes `colours`; without groups they only answer the pointer."""

    x: Floats
    y: Floats
    details: Mapping[str, NDArray]  # shown under the pointer, by label
    group: NDArray[np.uint8] | None = None
    colours: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Image:
    """Values [y, x] in cells between the given edges. NaN is drawn grey."""

    edges: tuple[Floats, Floats]
    values: Floats
    scale: Axis
    palette: tuple[str, ...]


class LegendEntry(NamedTuple):
    name: str
    colour: str
    shape: str  # a dash style, "box", "tint", "hatched", "dot" or "marker"


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    data: Mapping[str, Any] | pd.DataFrame  # the columns of the CSV download
    lines: tuple[Line, ...] = ()
    labels: tuple[Label, ...] = ()
    boxes: tuple[Box, ...] = ()
    markers: tuple[Marker, ...] = ()
    points: Points | None = None
    image: Image | None = None

    @property
    def legend(self) -> list[LegendEntry]:
        groups = self.points.colours.items() if self.points else ()
        entries = [
            *((name, colour, "dot") for name, colour in groups),
            *((line.name, line.colour, line.dash) for line in self.lines if line.in_legend),
            *((box.name, box.colour, box.shape) for box in self.boxes),
            *((marker.name, marker.colour, "marker") for marker in self.markers),
        ]
        return [LegendEntry(*entry) for entry in dict.fromkeys(entries) if entry[0]]

    def drawable(self, line: Line) -> tuple[Floats, Floats]:
        """The line's coordinates, with gaps where a log axis has no place for them."""
        y = np.asarray(line.y, dtype=float)
        if self.y.log:
            y = np.where(y > 0, np.maximum(y, self.y.low * 1e-6), np.nan)
        return np.asarray(line.x, dtype=float), y

    def to_csv(self) -> str:
        return pd.DataFrame(self.data).to_csv(index=False)
