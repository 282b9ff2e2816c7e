"""The Survey view: Figs. 3 to 9 of the paper, with the present model as a marker."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from dashboard.components.form import bound
from dashboard.components.layout import Layout
from dashboard.painter import Painter
from dashboard.plots import style
from dashboard.plots.chart import Chart
from dashboard.plots.curves import with_markers
from dashboard.plots.scatter import survey_chart, survey_place
from dashboard.plots.survey import FIGURES, Band, Panel
from dashboard.point import Point, result_or_none
from dashboard.views.base import View, text_field
from dashboard.views.scan_panel import SCAN_NAMES, OwnScan, ScanPanel
from dashboard.workers import shipped_survey
from relic_core.survey import derived, model_from_row


class SurveyView(View):
    def __init__(self, painter: Painter, active: Callable[[], bool]) -> None:
        super().__init__(painter, active)
        state = self.state
        self._scans = ScanPanel(painter)
        # Most frames only move the marker, and reuse the points.
        self._points = lru_cache(maxsize=2)(_points_chart)
        titles = {number: f"{number}. {figure.title}" for number, figure in FIGURES.items()}
        toolbar = [
            bound("select", state, "figure", "Figure", options=titles),
            bound("slider", state, "band_low", "Ωh² band from", log=True),
            bound("slider", state, "band_high", "to", log=True),
            bound("many", state, "scans", "Scans", options=SCAN_NAMES),
            bound("many", state, "compositions", options={c: c for c in style.COMPOSITION}),
            text_field("caption", self._caption),
        ]
        self._cards = [
            self.plot(
                partial(self._inputs, index),
                self._draw,
                key=key,
                size="under-toolbar",
                on_click=self._load,
            )
            for index, key in enumerate(("survey_a", "survey_b"))
        ]
        painter.before_frame(self._arrange)
        plots = Layout("columns", *self._cards)
        self.layout = Layout("view", painter.form("toolbar", toolbar), plots, self._scans.form)

    def _caption(self) -> str:
        text = f"{FIGURES[self.state.figure].caption} Click a point to load it."
        if self._scans.own is None and self.state.point.physics != "paper":
            text += " The points use the paper's physics, and your marker does not."
        return text

    def _arrange(self) -> None:
        self._cards[1].visible = len(FIGURES[self.state.figure].panels) > 1

    def _inputs(self, index: int) -> tuple[Any, ...]:
        state = self.state
        band = min(state.band_low, state.band_high), max(state.band_low, state.band_high)
        panel = FIGURES[state.figure].panels[index]
        filters = tuple(state.scans), tuple(state.compositions)
        return state.point, state.pinned, panel, self._scans.own, band, *filters

    def _draw(self, point: Point, pinned: Point | None, panel: Panel, *selection: Any) -> Chart:
        results = result_or_none(point), result_or_none(pinned)
        places = (survey_place(panel, result) if result else None for result in results)
        return with_markers(self._points(panel, *selection), *places)

    def _load(self, chart: Chart, x: float, y: float, index: int | None) -> None:
        if index is not None and isinstance(chart.data, pd.DataFrame):
            self.state.choose(model_from_row(chart.data.iloc[index]))


def _points_chart(
    panel: Panel,
    own: OwnScan | None,
    band: Band,
    scans: tuple[str, ...],
    compositions: tuple[str, ...],
) -> Chart:
    table = shipped_survey() if own is None else own.table
    # A scan with ranges of its own has no button, and so is never filtered out.
    hidden = table["scan"].isin(set(SCAN_NAMES) - set(scans))
    shown = table[~hidden & derived.composition(table).isin(compositions)]
    return survey_chart(panel, shown, table, band)
