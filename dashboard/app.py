"""Puts the views together: as a page for the server, or as an Explorer for a notebook."""

from functools import partial
from typing import Any

import panel as pn

import relic_core as rc
from dashboard import url
from dashboard.components.layout import Layout
from dashboard.painter import Painter
from dashboard.point import Point
from dashboard.state import VIEWS, State
from dashboard.views.base import View
from dashboard.views.header import header, notice
from dashboard.views.learn import LearnView
from dashboard.views.model import ModelView
from dashboard.views.sidebar import Sidebar
from dashboard.views.summary import summary
from dashboard.views.survey import SurveyView
from dashboard.views.sweep import SweepView

TITLE = "relic-core: neutralino relic density"
_VIEW_CLASSES = {"model": ModelView, "survey": SurveyView, "sweep": SweepView, "learn": LearnView}
_FILL: dict[str, Any] = {"sizing_mode": "stretch_both"}


def page() -> Layout:
    """The whole page for one visitor, in the state that their link describes."""
    pn.extension("katex", browser_info=False)
    query = {key: v[-1].decode(errors="replace") for key, v in pn.state.session_args.items() if v}
    state = url.from_query(query)
    return _assemble(state, write_url=True, **_FILL)


class Explorer:
    """The dashboard in a notebook cell. It starts from `model`, a Model or a Spectrum."""

    def __init__(self, model: rc.Model | rc.Spectrum | None = None, *, height: int = 720) -> None:
        self._state, self._height = State(), height
        if model is not None:
            self.model = model
        # Every time, since a reloaded page has lost the scripts. Inline, they need no network.
        pn.extension("katex", inline=True)

    @property
    def model(self) -> rc.Model | rc.Spectrum:
        """The Model of the sliders, or a loaded Spectrum. Setting it updates every display."""
        return self._state.point.source

    @model.setter
    def model(self, model: rc.Model | rc.Spectrum) -> None:
        if not isinstance(model, rc.Model | rc.Spectrum):
            raise TypeError(f"expected a Model or a Spectrum, not {type(model).__name__}")
        self._state.load(Point(model, "a spectrum from Python"))

    @property
    def result(self) -> rc.RelicResult:
        """The result for `model`; raises UnphysicalModel if it has none. Setting it shows one."""
        return self._state.point.result

    @result.setter
    def result(self, result: rc.RelicResult) -> None:
        if not isinstance(result, rc.RelicResult):
            raise TypeError(f"expected a RelicResult, not {type(result).__name__}")
        self.model = result.spectrum.model or result.spectrum

    def view(self, name: str, *, sliders: bool = True) -> Layout:
        """One view alone: "model", "survey", "sweep" or "learn". It shares this model."""
        if name not in VIEWS:
            raise ValueError(f"there is no view {name!r}: choose from {', '.join(VIEWS)}")
        return _assemble(self._state, name, sliders, height=self._height)

    def __panel__(self) -> Layout:
        return _assemble(self._state, height=self._height)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return self.__panel__()._repr_mimebundle_(include, exclude)

    def __repr__(self) -> str:
        return f"Explorer({self.model!r})"


def _assemble(
    state: State,
    only: str | None = None,
    sliders: bool = True,
    write_url: bool = False,
    **size: Any,
) -> Layout:
    """A new display of the state, with all four views or `only` one."""
    painter = Painter(state)
    window = Layout("views", **_FILL)
    built: dict[str, View] = {}

    def is_shown(name: str) -> bool:
        return name == (only or state.view)

    def switch() -> None:
        """A view is built when it is first looked at."""
        name = only or state.view
        if name not in built:
            built[name] = _VIEW_CLASSES[name](painter, partial(is_shown, name))
            window.parts = [view.layout for view in built.values()]
        for key, view in built.items():
            view.layout.visible = key == name
        if write_url:
            root.query = url.to_query(state)

    parts: list[Any] = [Layout("main", summary(painter), window, notice(painter), **_FILL)]
    if sliders:
        parts.insert(0, Sidebar(painter).form)
    if only is None:
        parts.insert(0, header(painter))
    root = Layout("page" if only is None else "bare" if sliders else "alone", *parts, **size)
    painter.before_frame(switch)
    painter.start(root)
    return root
