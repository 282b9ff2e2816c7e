"""Draws a Chart with Bokeh, and then only replaces the data that change."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models
from bokeh.core.properties import field, value
from bokeh.models.annotations.legends import ColorBar

from dashboard.components.assets import source, typeset
from dashboard.plots import style
from dashboard.plots.chart import Axis, Chart, Points

_FONT_SIZE = "1em"  # the card's style sheet sets it, larger on a large screen
_CLICK_RADIUS = 12  # pixels
_LOG_TICKS, _LOG_LABELS = source("log_ticks.js"), source("log_labels.js")
_DASHES = {"solid": [], "dashed": [8, 5], "dotted": [2, 3]}
_TIP_STYLE = "display:grid;grid-template-columns:auto auto;gap:0 1em"
_TICK_LABELS: dict[str, Any] = {
    "major_label_text_color": style.MUTED,
    "major_label_text_font": style.FONT,
    "major_label_text_font_size": _FONT_SIZE,
}
_SIGNIFICANT = "return isNaN(value) ? 'none' : String(Number(value.toPrecision(5)))"


class LivePlot:
    """`on_click` gets the chart, the place clicked, and the index of the point there, if any."""

    def __init__(
        self,
        chart: Chart,
        name: str,
        on_click: Callable[[Chart, float, float, int | None], None] | None = None,
    ) -> None:
        self.chart = chart
        self._on_click = on_click
        self._shown = _columns(chart, None)
        self._sources = {k: models.ColumnDataSource(v, name=k) for k, v in self._shown.items()}
        self.figure: Any = _frame(chart, name)
        self._add_glyphs()
        if on_click is not None:
            self.figure.on_event(events.Tap, self._clicked)

    def fits(self, chart: Chart) -> bool:
        """Whether `update` can show this chart: Bokeh cannot swap a scale in place."""
        return _structure(chart) == _structure(self.chart)

    def update(self, chart: Chart) -> None:
        for name, columns in _columns(chart, self.chart).items():
            if name in ("lines", "points", "image") or columns != self._shown[name]:
                self._sources[name].data = self._shown[name] = columns
        for span, old, new in (
            (self.figure.x_range, self.chart.x, chart.x),
            (self.figure.y_range, self.chart.y, chart.y),
        ):
            if (new.low, new.high) != (old.low, old.high):  # otherwise a zoom is kept
                span.update(start=new.low, end=new.high)
        self.chart = chart

    def _add(self, source: str, glyph: Any, **options: Any) -> Any:
        return self.figure.add_glyph(self._sources[source], glyph, **options)

    def _add_glyphs(self) -> None:
        chart = self.chart
        if chart.image is not None:
            self._add_image(chart.image.scale, chart.image.palette)
        corners: Any = {side: side for side in ("left", "right", "top", "bottom")}
        hatching: Any = {"hatch_pattern": "hatch", "hatch_color": "colour", "hatch_alpha": "alpha"}
        fill: Any = {"fill_color": "colour", "fill_alpha": "fill", "line_color": None}
        self._add("boxes", models.Quad(hatch_scale=13, **corners, **hatching, **fill))
        if chart.points is not None:
            self._add_points(chart.points)
        stroke: Any = {"line_color": "colour", "line_width": "width", "line_dash": "dash"}
        lines = self._add("lines", models.MultiLine(xs="x", ys="y", line_join="round", **stroke))
        if chart.points is None:
            tip = "<b>@name{safe}</b><br>$snap_x{%.4g}, $snap_y{%.4g}"
            formats: Any = {"$snap_x": "printf", "$snap_y": "printf"}
            hover = models.HoverTool(renderers=[lines], tooltips=tip, formatters=formats, limit=1)
            self.figure.add_tools(hover)
        place: Any = {"angle": "angle", "text_align": "align", "text_baseline": "baseline"}
        font: Any = {"text_font": value(style.FONT), "text_font_size": _FONT_SIZE}
        self._add("labels", models.Text(text_color="colour", **place, **font))
        # On a layer of its own, a marker moves without the 14,000 points being painted again.
        marker = models.Scatter(size=14, fill_color="colour", line_color=style.INK, line_width=2)
        self._add("markers", marker, level="overlay")

    def _add_image(self, scale: Axis, palette: tuple[str, ...]) -> None:
        mapper = models.LogColorMapper(
            palette=palette, low=scale.low, high=scale.high, nan_color=style.UNPHYSICAL
        )
        self._add("image", models.Image(image="image", dw="dw", dh="dh", color_mapper=mapper))
        bar = ColorBar(color_mapper=mapper, width=12, padding=6, **_TICK_LABELS)
        bar.formatter = models.CustomJSTickFormatter(code=_LOG_LABELS)
        self.figure.add_layout(bar, "right")

    def _add_points(self, points: Points) -> None:
        dots = models.Scatter(size="size", marker="square", fill_color=None, line_color=None)
        if points.group is not None:
            palette = list(points.colours.values())
            mapper = models.LinearColorMapper(palette=palette, low=-0.5, high=len(palette) - 0.5)
            colour = field("group", mapper)
            dots.update(marker="circle", fill_color=colour, fill_alpha=style.POINT_ALPHA)
        digits = models.CustomJSHover(code=_SIGNIFICANT)
        rows = []
        formats: dict[str, Any] = {}
        for i, (label, values) in enumerate(points.details.items()):
            cell = f"@d{i}"
            if values.dtype.kind == "f":
                formats[cell] = digits
                cell += "{custom}"
            rows.append(f"<span style='color:{style.MUTED}'>{typeset(label)}</span><b>{cell}</b>")
        tip = f"<div style='{_TIP_STYLE}'>{''.join(rows)}</div>"
        renderers = [self._add("points", dots)]
        self.figure.add_tools(
            models.HoverTool(renderers=renderers, tooltips=tip, formatters=formats, limit=1)
        )

    def _clicked(self, event: Any) -> None:
        assert self._on_click is not None
        chart, plot = self.chart, self.figure
        x = chart.x._replace(low=plot.x_range.start, high=plot.x_range.end)
        y = chart.y._replace(low=plot.y_range.start, high=plot.y_range.end)
        if not (x.low <= event.x <= x.high and y.low <= event.y <= y.high):
            return
        nearest = None
        if chart.points is not None and chart.points.x.size:
            with np.errstate(divide="ignore", invalid="ignore"):
                distances = np.hypot(
                    (x.fraction(chart.points.x) - x.fraction(event.x)) * plot.inner_width,
                    (y.fraction(chart.points.y) - y.fraction(event.y)) * plot.inner_height,
                )
            distances = np.nan_to_num(distances, nan=np.inf)
            if distances.min() <= _CLICK_RADIUS:
                nearest = int(distances.argmin())
        self._on_click(chart, event.x, event.y, nearest)


def _structure(chart: Chart) -> tuple[object, ...]:
    details = chart.points and tuple(chart.points.details)
    return chart.x.log, chart.y.log, chart.x.ticks, details, chart.image and chart.image.scale


def _frame(chart: Chart, name: str) -> Any:
    """Axes and grid. The card around the plot writes the axis labels, with true subscripts."""
    plot = models.Plot(
        name=name,
        sizing_mode="stretch_both",
        x_range=models.Range1d(start=chart.x.low, end=chart.x.high),
        y_range=models.Range1d(start=chart.y.low, end=chart.y.high),
        x_scale=models.LogScale() if chart.x.log else models.LinearScale(),
        y_scale=models.LogScale() if chart.y.log else models.LinearScale(),
        title=None,
        toolbar=models.Toolbar(tools=[models.BoxZoomTool()]),
        toolbar_location=None,
        outline_line_color=None,
        min_border_left=56,  # more than any tick label takes, so that the frame stays put
        min_border_right=24,
        min_border_top=10,
    )
    sides: Any = (0, chart.x, "below"), (1, chart.y, "left")
    for dimension, scale, side in sides:
        axis = _axis(scale)
        plot.add_layout(axis, side)
        if chart.image is None and not scale.ticks:
            plot.add_layout(models.Grid(axis=axis, dimension=dimension, grid_line_color=style.GRID))
    return plot


def _axis(scale: Axis) -> Any:
    ticks: dict[str, Any] = {}
    if scale.ticks:
        ticks["ticker"] = [position for position, _ in scale.ticks]
        ticks["major_label_overrides"] = dict(scale.ticks)
    elif scale.log:  # Bokeh's own ticks crowd at the top of an axis of under two decades
        ticks["ticker"] = models.CustomJSTicker(major_code=_LOG_TICKS)
        ticks["formatter"] = models.CustomJSTickFormatter(code=_LOG_LABELS)
    return models.LinearAxis(
        axis_line_color=style.FAINT,
        major_tick_line_color=style.FAINT,
        minor_tick_line_color=None,
        major_tick_in=0,
        **_TICK_LABELS,
        **ticks,
    )


def _columns(chart: Chart, previous: Chart | None) -> dict[str, dict[str, Any]]:
    """The data of each source. Large ones that `previous` shares are left out."""
    boxes, labels, markers = chart.boxes, chart.labels, chart.markers
    columns: dict[str, dict[str, Any]] = {
        "boxes": _fields(boxes, "left", "right", "bottom", "top", "colour", "alpha")
        | {
            "fill": [0 if box.hatched else box.alpha for box in boxes],
            "hatch": ["/" if box.hatched else " " for box in boxes],
        },
        "labels": _fields(labels, "x", "y", "text", "colour", "align", "baseline")
        | {"angle": [math.pi / 2 * label.upright for label in labels]},
        "markers": _fields(markers, "x", "y", "colour"),
    }
    if previous is None or chart.lines != previous.lines:
        drawn = [chart.drawable(line) for line in chart.lines]
        columns["lines"] = _fields(chart.lines, "colour", "width") | {
            "dash": [_DASHES[line.dash] for line in chart.lines],
            "name": [typeset(line.name) for line in chart.lines],
            "x": [_compact(x) for x, _ in drawn],
            "y": [_compact(y) for _, y in drawn],
        }
    points = chart.points
    if points is not None and (previous is None or points is not previous.points):
        few = points.x.size < 1500
        size = 16 if points.group is None else style.POINT_SIZE + (3 if few else 0.5)
        details = {f"d{i}": _compact(v) for i, v in enumerate(points.details.values())}
        columns["points"] = details | {
            "x": _compact(points.x),
            "y": _compact(points.y),
            "size": np.full(points.x.size, size, np.float32),
            "group": np.zeros(points.x.size, np.uint8) if points.group is None else points.group,
        }
    if chart.image is not None and (previous is None or chart.image is not previous.image):
        x, y = chart.image.edges  # evenly spaced on the screen, in every live map
        corner = {"x": [x[0]], "y": [y[0]], "dw": [x[-1] - x[0]], "dh": [y[-1] - y[0]]}
        columns["image"] = corner | {"image": [chart.image.values]}
    return columns


def _fields(records: tuple[Any, ...], *names: str) -> dict[str, Any]:
    return {name: [getattr(record, name) for record in records] for name in names}


def _compact(values: Any) -> Any:
    """Each array travels as a websocket frame of its own, which a short list is not worth."""
    if values.dtype.kind != "f" or values.size < 8:
        return values.tolist()
    return values.astype(np.float32)
