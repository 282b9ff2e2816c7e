"""The white panels of the page: one holds HTML, the other a plot with its legend and downloads."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import Child

from dashboard.components.assets import Download, asset, typeset
from dashboard.components.base import Component
from dashboard.components.live_plot import LivePlot
from dashboard.plots.chart import Chart


class TextCard(Component):
    """Shows HTML, in which whoever made it has escaped all that came from a user."""

    content = param.String()
    problem = param.String(doc="Why the content is out of date; empty if it is not.")

    _esm = asset("text_card.js")
    _stylesheets: ClassVar = [asset("text_card.css")]

    @property
    def filled(self) -> bool:
        return bool(self.content)

    def display(self, content: str) -> None:
        self.param.update(content=content, problem="")


class PlotCard(Component):
    """Shows a Chart. `key` names it in the page and in downloaded files; `size` is a CSS class."""

    key = param.String()
    size = param.String()
    hint = param.String(doc="One sentence on how to read the plot.")
    frame = param.Dict(default={}, doc="The title, axis labels, limits and legend.")
    problem = param.String(doc="Why the plot is out of date; empty if it is not.")
    on_screen = param.Boolean(default=True, doc="Kept up to date by the browser.")
    plot = Child()
    controls = Child()

    _set_by_browser = ("on_screen",)
    _esm = asset("plot_card.js")
    _stylesheets: ClassVar = [asset("plot_card.css")]

    def __init__(
        self,
        on_download: Callable[["PlotCard", str], None],
        on_click: Callable[[Chart, float, float, int | None], None] | None = None,
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self._on_download, self._on_click = on_download, on_click
        self._live: LivePlot | None = None

    @property
    def filled(self) -> bool:
        return self._live is not None

    @property
    def chart(self) -> Chart | None:
        return self._live.chart if self._live else None

    def display(self, chart: Chart) -> None:
        if self._live is not None and self._live.fits(chart):
            self._live.update(chart)
        else:
            self._live = LivePlot(chart, self.key, self._on_click)
            self.plot = pn.pane.Bokeh(self._live.figure, sizing_mode="stretch_both", margin=0)
        frame = {
            "title": typeset(chart.title),
            "x": typeset(chart.x.label),
            "y": typeset(chart.y.label),
            "limits": [[float(axis.low), float(axis.high)] for axis in (chart.x, chart.y)],
            "legend": [[typeset(name), colour, shape] for name, colour, shape in chart.legend],
        }
        self.param.update(frame=frame, problem="")

    def send(self, download: Download) -> None:
        self._send_msg(download.message())

    def _handle_msg(self, data: Any) -> None:
        if data in ("csv", "png", "svg"):
            self._on_download(self, data)
