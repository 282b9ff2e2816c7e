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
    for name, box in {box.name: box for box in chart.boxes}.items():
        corners = [(b.left, b.bottom, b.right, b.top) for b in chart.boxes if b.name == name]
        # HoloViews has no option for hatching, so a tint stands in.
        colour, alpha = (style.PURPLE, 0.3) if box.hatched else (box.colour, box.alpha)
        shape = hv.Rectangles(corners, [x, y, "right", "top"], label=name)
        add(shape, fill_color=colour, fill_alpha=alpha, line_alpha=0, show_legend=True)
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
