"""Draws Figs. 3 to 9 with HoloViews, for notebooks."""

from types import MappingProxyType
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the options used below
import pandas as pd
from bokeh.models import HoverTool

from dashboard.plots import style
from dashboard.plots.survey import FIGURES, MU_OVER_M1, OMEGA, PANELS, RATIO, Band, Panel, limits

_RATIO_TICKS = (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10)
_HOVER = MappingProxyType(
    {
        "m_chi": "mass [GeV]",
        "omega_h2": "Ωh²",
        "omega_h2_no_coann": "without coann.",
        "mu": "μ [GeV]",
        "m2": "M₂ [GeV]",
        "tan_beta": "tan β",
        "m_a": "m_A [GeV]",
        "m0": "m₀ [GeV]",
        "a_b": "A_b [GeV]",
        "a_t": "A_t [GeV]",
    }
)


def _dimensions(panel: Panel) -> list[hv.Dimension]:
    return [hv.Dimension(axis.name, label=axis.label) for axis in (panel.x, panel.y)]


def _scatter(panel: Panel, frame: pd.DataFrame, band: Band = style.BAND) -> hv.Points:
    """The models, coloured by composition."""
    axes = [panel.x.name, panel.y.name]
    details = [name for name in (*_HOVER, "composition") if name not in axes]
    table = panel.points(frame, band)
    data = {name: table[name].to_numpy() for name in axes + details}
    hover = HoverTool(
        tooltips=[(label, f"@{name}{{%.4g}}") for name, label in _HOVER.items()],
        formatters={f"@{name}": "printf" for name in _HOVER},
        limit=1,  # in a crowd of points, one is enough
    )
    return hv.Points(data, _dimensions(panel), details).opts(
        color="composition",
        cmap=dict(style.COMPOSITION),
        size=style.POINT_SIZE,
        alpha=style.POINT_ALPHA,
        line_width=0,
        tools=[hover],
        backend="bokeh",
    )


def _guides(panel: Panel, band: Band = style.BAND) -> list[hv.Element]:
    """The band of Ωh², or the lines where nothing changes and where the first rule ends."""
    dashed = {"color": style.MUTED, "line_width": 1, "line_dash": "dashed", "backend": "bokeh"}
    elements = []
    if panel.y is OMEGA:
        shade = {"color": style.BAND_COLOUR, "alpha": style.BAND_ALPHA, "backend": "bokeh"}
        elements += [hv.HSpan(*band).opts(**shade), *(hv.HLine(y).opts(**dashed) for y in band)]
    if panel.y is RATIO:
        elements.append(hv.HLine(1.0).opts(**dashed))
    if panel.x is MU_OVER_M1:
        elements.append(hv.VLine(2.0).opts(**dashed))
    return elements


def _marker(panel: Panel, frame: pd.DataFrame) -> hv.Points:
    """A few models to single out, such as the rows of `tabulate([model])`."""
    table = panel.coordinates(frame)
    data = tuple(table[axis.name].to_numpy() for axis in (panel.x, panel.y))
    return hv.Points(data, _dimensions(panel)).opts(
        marker="star", size=18, color=style.YELLOW, line_color=style.INK, backend="bokeh"
    )


def _tuck_in_legend(plot: Any, _: object) -> None:
    """HoloViews leaves a wide gap above a legend that stands under the plot."""
    for legend in plot.state.legend:
        legend.location = "center"


def plot_panel(
    key: str, frame: pd.DataFrame, *, band: Band = style.BAND, mark: pd.DataFrame | None = None
) -> hv.Overlay:
    """One panel, by its key in PANELS, such as "3a". The rows of `mark` get a star."""
    if key not in PANELS:
        raise ValueError(f"there is no panel {key!r}: choose from {', '.join(PANELS)}")
    if not 0 < band[0] < band[1]:
        raise ValueError(f"band must be (low, high) with 0 < low < high, not {band}")
    panel, figure = PANELS[key], FIGURES[int(key[0])]
    marks = [] if mark is None else [_marker(panel, mark)]
    return hv.Overlay([_scatter(panel, frame, band), *_guides(panel, band), *marks]).opts(
        title=f"Fig. {key}. {panel.title}",
        logx=True,
        logy=True,
        xlim=limits(figure, panel.x, frame, band),
        ylim=limits(figure, panel.y, frame, band),
        width=style.WIDTH,
        height=style.HEIGHT,
        show_grid=True,
        gridstyle={"grid_line_color": style.GRID},
        legend_position="bottom",
        legend_cols=3,
        legend_opts={"border_line_alpha": 0, "margin": 0, "padding": 2},
        hooks=[_tuck_in_legend],
        yticks=[(tick, f"{tick:g}") for tick in _RATIO_TICKS] if panel.y is RATIO else None,
        backend="bokeh",
    )


def plot_figure(
    number: int, frame: pd.DataFrame, *, band: Band = style.BAND, mark: pd.DataFrame | None = None
) -> hv.Layout:
    """One of Figs. 3 to 9, with its panels side by side."""
    if number not in FIGURES:
        raise ValueError(f"there is no figure {number!r} of the survey: choose from 3 to 9")
    panels = [plot_panel(p.key, frame, band=band, mark=mark) for p in FIGURES[number].panels]
    return hv.Layout(panels).opts(shared_axes=False, backend="bokeh")
