"""Draws a Chart as a 16:9 image with type large enough for the back of a lecture hall."""

import io
import threading

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from dashboard.plots import style
from dashboard.plots.chart import Chart, LegendEntry
from dashboard.plots.labels import SUBSCRIPT

_INCHES, _DPI = (12.8, 7.2), 150  # 1920 × 1080 pixels
_ONE_AT_A_TIME = threading.Lock()  # Matplotlib's text layout is not thread-safe


def slide_image(
    chart: Chart, file_format: str, footnote: str = "", verbatim: bool = False
) -> bytes:
    """The chart as "png" or "svg". A footnote that holds a user's words must be `verbatim`."""
    with _ONE_AT_A_TIME:
        figure = Figure(
            figsize=_INCHES, dpi=_DPI, layout=ConstrainedLayoutEngine(w_pad=0.2, h_pad=0.12)
        )
        axes = figure.add_subplot()
        _draw_data(figure, axes, chart)
        _draw_frame(axes, chart)
        foot = footnote if verbatim else _typeset(footnote)
        figure.supxlabel(foot, parse_math=not verbatim, fontsize=12, color=style.MUTED)
        image = io.BytesIO()
        figure.savefig(image, format=file_format)
    return image.getvalue()


def _draw_data(figure: Figure, axes: Axes, chart: Chart) -> None:
    if chart.image is not None:
        scale = chart.image.scale
        colours = ListedColormap(chart.image.palette).with_extremes(bad=style.UNPHYSICAL)
        norm = LogNorm(scale.low, scale.high)
        mesh = axes.pcolormesh(*chart.image.edges, chart.image.values, cmap=colours, norm=norm)
        bar = figure.colorbar(mesh, pad=0.02)
        bar.set_label(_typeset(scale.label), fontsize=18)
        bar.ax.tick_params(labelsize=16)
    for box in chart.boxes:
        corner, size = (box.left, box.bottom), (box.right - box.left, box.top - box.bottom)
        look = {"color": box.colour, "alpha": box.alpha, "fill": not box.hatched, "linewidth": 0}
        axes.add_patch(Rectangle(corner, *size, hatch="//" * box.hatched, **look))  # type: ignore[arg-type]
    points = chart.points
    if points is not None and points.group is not None:
        dots = np.array(list(points.colours.values()))[points.group]
        axes.scatter(points.x, points.y, 9, dots, alpha=style.POINT_ALPHA, lw=0, rasterized=True)
    for line in chart.lines:
        axes.plot(*chart.drawable(line), color=line.colour, lw=1.3 * line.width, ls=line.dash)
    for label in chart.labels:
        upright = {"rotation": 90, "ha": "center", "va": "bottom"}
        level = {"ha": label.align, "va": label.baseline.replace("middle", "center")}
        place = upright if label.upright else level
        axes.text(label.x, label.y, _typeset(label.text), color=label.colour, size=15, **place)
    for marker in chart.markers:
        axes.plot(marker.x, marker.y, "o", ms=14, mfc=marker.colour, mec=style.INK, mew=2)


def _draw_frame(axes: Axes, chart: Chart) -> None:
    axes.set(xscale="log" if chart.x.log else "linear", xlim=(chart.x.low, chart.x.high))
    axes.set(yscale="log" if chart.y.log else "linear", ylim=(chart.y.low, chart.y.high))
    if chart.x.ticks:
        axes.set_xticks(*zip(*chart.x.ticks, strict=True))
    axes.set_title(_typeset(chart.title), fontsize=24, loc="left", pad=14)
    axes.set_xlabel(_typeset(chart.x.label), fontsize=20)
    axes.set_ylabel(_typeset(chart.y.label), fontsize=20)
    axes.tick_params(which="both", labelsize=17)
    if chart.legend:
        axes.figure.legend(
            [_key(entry) for entry in chart.legend],
            [_typeset(entry.name) for entry in chart.legend],
            loc="outside right center",
            fontsize=15,
            frameon=False,
        )


def _key(entry: LegendEntry) -> Line2D | Patch:
    if entry.shape == "hatched":
        return Patch(color=entry.colour, fill=False, hatch="//")
    if entry.shape in ("box", "tint"):
        return Patch(color=entry.colour, alpha=1 if entry.shape == "box" else 0.25)
    if entry.shape in ("dot", "marker"):
        edge = style.INK if entry.shape == "marker" else entry.colour
        return Line2D([], [], ls="", marker="o", ms=11, mfc=entry.colour, mec=edge)
    return Line2D([], [], color=entry.colour, lw=3, ls=entry.shape)


def _typeset(text: str) -> str:
    """Our own text, with its subscripts as mathtext."""
    return SUBSCRIPT.sub(r"$_\\mathrm{\1}$", text)
