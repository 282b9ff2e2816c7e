"""Draws a Chart with HoloViews."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the options used below

from dashboard.plots import style
from dashboard.plots.chart import Chart


def to_holoviews(chart: Chart) -> hv.Overlay:
    # Overlays link axes whose dimensions match, so the dimensions are named for their quantities.
    x, y = hv.Dimension(chart.x.label or "sector"), hv.Dimension(chart.y.label)
    layers = []

    def add(element: Any, **options: Any) -> None:
        layers.append(element.opts(backend="bokeh", **options))

    if chart.image is not None:
        scale = chart.image.scale
        add(
            hv.QuadMesh((*chart.image.edges, chart.image.values), [x, y], scale.label),
            cmap=list(chart.image.palette),
            clim=(scale.low, scale.high),
            logz=scale.log,
            colorbar=True,
            clabel=scale.label,
            clipping_colors={"NaN": style.UNPHYSICAL},
            tools=["hover"],
        )
    for hatched, colour, alpha in {(b.hatched, b.colour, b.alpha) for b in chart.boxes}:
        corners = [
            (b.left, b.bottom, b.right, b.top)
            for b in chart.boxes
            if (b.hatched, b.colour, b.alpha) == (hatched, colour, alpha)
        ]
        fill = {"hatch_pattern": "/", "hatch_color": colour, "hatch_alpha": alpha, "fill_alpha": 0}
        add(
            hv.Rectangles(corners, [x, y, "right", "top"]),
            line_alpha=0,
            **(fill if hatched else {"fill_color": colour, "fill_alpha": alpha}),
        )
    for line in chart.lines:
        add(
            hv.Curve(chart.drawable(line), x, y, label=line.name if line.in_legend else ""),
            color=line.colour,
            line_width=line.width,
            line_dash=line.dash,
            show_legend=line.in_legend,
        )
    for label in chart.labels:
        add(
            hv.Text(label.x, label.y, label.text, kdims=[x, y]),
            text_color=label.colour,
            text_align=label.align,
            text_baseline=label.baseline,
            text_font_size="12px",
            angle=90 * label.upright,
        )
    for marker in chart.markers:
        dot = hv.Scatter([marker[:2]], x, y, label=marker.name)
        add(dot, color=marker.colour, line_color=style.INK, size=12)
    return hv.Overlay(layers).opts(
        backend="bokeh",
        title=chart.title,
        frame_width=style.WIDTH,
        frame_height=style.HEIGHT,
        logx=chart.x.log,
        logy=chart.y.log,
        xlim=(chart.x.low, chart.x.high),
        ylim=(chart.y.low, chart.y.high),
        xlabel=chart.x.label,
        legend_position="right",
        **({"xticks": list(chart.x.ticks)} if chart.x.ticks else {}),
    )
