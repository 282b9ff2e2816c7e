"""The Sweep and map view: the neighbourhood of the model along one parameter, and over two."""

from collections.abc import Callable
from dataclasses import replace

import relic_core as rc
from dashboard.components.form import Field, bound
from dashboard.components.layout import Layout
from dashboard.knobs import KNOBS, SWEEP_AXES
from dashboard.painter import Painter
from dashboard.plots.chart import Chart
from dashboard.plots.curves import Place, with_markers
from dashboard.point import Point, result_or_none
from dashboard.refiner import Pass, Plan, Refiner
from dashboard.state import ZOOMS, State
from dashboard.views.base import View


class SweepView(View):
    def __init__(self, painter: Painter, active: Callable[[], bool]) -> None:
        super().__init__(painter, active)
        state = self.state
        self._line, self._plane = line, plane = Refiner(painter), Refiner(painter)
        painter.before_frame(self._plan)

        axes = {name: knob.symbol for name, knob in SWEEP_AXES.items()}
        sweep_controls = [
            bound("select", state, "sweep", "Along", options=axes),
            bound("one", state, "sweep_zoom", "Zoom", options=ZOOMS),
            _progress("sweep_progress", line),
        ]
        map_controls = [
            self._map_axis("map_y", "map_x", "Map"),
            self._map_axis("map_x", "map_y", "against"),
            bound("one", state, "map_zoom", "Zoom", options=ZOOMS),
            _progress("map_progress", plane),
        ]
        omega = self.plot(
            lambda: (line.latest, state.point, state.pinned),
            draw_omega,
            key="sweep",
            size="major",
            hint="The other sliders stay put. Click to move there.",
            controls=painter.form("inset", sweep_controls),
            on_click=loader(state, line),
        )
        ratio = self.plot(
            lambda: (line.latest, state.point, state.pinned),
            draw_ratio,
            key="sweep_ratio",
            size="minor",
            on_click=loader(state, line),
        )
        plane_card = self.plot(
            lambda: (plane.latest, state.point, state.pinned),
            draw_omega,
            key="map",
            size="map",
            hint="Colour is Ωh²: blue too little, orange too much. Click to move there.",
            controls=painter.form("inset", map_controls),
            on_click=loader(state, plane),
        )
        self.layout = Layout("view", Layout("columns", Layout("stack", omega, ratio), plane_card))

    def _plan(self) -> None:
        state = self.state
        if not self.active() or state.loaded:
            self._line.want(None)
            self._plane.want(None)
            return
        knobs = KNOBS[state.map_x], KNOBS[state.map_y]
        self._plane.want(Plan.around(state.model, knobs, state.map_zoom))
        if self._plane.latest is not None:  # building the sweep's two plots would delay the map
            self._line.want(Plan.around(state.model, (SWEEP_AXES[state.sweep],), state.sweep_zoom))

    def _map_axis(self, name: str, other: str, label: str) -> Field:
        """Choosing the other axis' parameter swaps the two."""
        state = self.state

        def choose(value: str) -> None:
            swap = {other: getattr(state, name)} if value == getattr(state, other) else {}
            state.param.update(**{name: value}, **swap)

        symbols = {key: knob.symbol for key, knob in KNOBS.items()}
        return replace(bound("select", state, name, label, options=symbols), set=choose)


def loader(state: State, refiner: Refiner) -> Callable[[Chart, float, float, int | None], None]:
    """A click handler that moves the swept sliders to the place clicked."""

    def load(chart: Chart, x: float, y: float, _: int | None) -> None:
        if isinstance(refiner.latest, Pass) and not state.loaded:
            plan = refiner.latest.plan._replace(base=state.model)
            place = (float(f"{value:.4g}") for value in (x, y)[: len(plan.knobs)])
            state.choose(plan.model_at(*place))

    return load


def draw_omega(latest: Pass | Exception | None, point: Point, pinned: Point | None) -> Chart | None:
    return _marked(latest, point, pinned, ratio=False)


def draw_ratio(latest: Pass | Exception | None, point: Point, pinned: Point | None) -> Chart | None:
    return _marked(latest, point, pinned, ratio=True)


def _marked(
    latest: Pass | Exception | None, point: Point, pinned: Point | None, ratio: bool
) -> Chart | None:
    if not isinstance(point.source, rc.Model):
        raise ValueError("a loaded spectrum has no parameters to vary. Go back to the sliders")
    if isinstance(latest, Exception):
        raise ValueError(str(latest))
    if latest is None:
        return None
    plan = latest.plan

    def place(which: Point | None) -> Place:
        if which is None or not isinstance(which.source, rc.Model):
            return None
        x, *rest = plan.place_of(which.source)
        if rest:
            return x, rest[0]
        result = result_or_none(which)
        if result is None:
            return None
        return (x, result.omega_h2 / (result.omega_h2_no_coann if ratio else 1.0))

    return with_markers(latest.ratio if ratio else latest.omega, place(point), place(pinned))


def _progress(name: str, refiner: Refiner) -> Field:
    return Field(
        *("progress", name, "Refining", {"hint": "Refining"}),
        lambda: refiner.progress,
        shown=lambda: refiner.progress < 1,
    )
