"""The Learn view: a lesson's text and sliders, beside two live plots."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from dashboard.components.form import Field, bound, button
from dashboard.components.layout import Layout
from dashboard.components.prose import Prose
from dashboard.knobs import KNOBS
from dashboard.lessons import LESSONS, Lesson
from dashboard.painter import Painter
from dashboard.plots.chart import Chart, Marker
from dashboard.plots.freeze_out import constant_abundance_chart, constant_density_chart
from dashboard.point import Point
from dashboard.refiner import Plan, Refiner
from dashboard.views import model, sweep
from dashboard.views.base import View, knob_slider

_SIGMA_V_UNIT = 1e-26  # cm³/s


class LearnView(View):
    def __init__(self, painter: Painter, active: Callable[[], bool]) -> None:
        super().__init__(painter, active)
        state = self.state
        self._refiner = Refiner(painter)
        self._text = Prose(renderer="katex")
        painter.before_frame(self._prepare)

        titles = {number: f"{number}. {lesson.tab}" for number, lesson in LESSONS.items()}
        tabs = replace(bound("one", state, "lesson", "Lesson", options=titles), set=self._begin)
        sheet = Layout("sheet", self._text, painter.form("try", self._controls()))
        cards = [
            self.plot(
                partial(self._inputs, index),
                lambda draw, *inputs: draw(*inputs),
                key=key,
                size="half",
                on_click=partial(self._clicked, index),
            )
            for index, key in enumerate(("lesson_a", "lesson_b"))
        ]
        body = Layout("lesson", sheet, Layout("stack", *cards))
        self.layout = Layout("view", painter.form("tabs", [tabs]), body)

    @property
    def _lesson(self) -> Lesson:
        return LESSONS[self.state.lesson]

    def _begin(self, number: int) -> None:
        if number in LESSONS:
            defaults = {
                name: self.state.param[name].default for name in ("x", "sigma_v", "p_range")
            }
            self.state.choose(LESSONS[number].model, lesson=number, **defaults)

    def _controls(self) -> list[Field]:
        state = self.state
        sliders = {
            "sigma_v": bound("slider", state, "sigma_v", "⟨σv⟩", log=True, unit="× 10⁻²⁶ cm³/s"),
            "x": model.temperature_slider(state),
            **{name: knob_slider(state, knob) for name, knob in KNOBS.items()},
        }

        def slider(number: int, name: str, low: float, high: float) -> Field:
            return replace(
                sliders[name],
                name=f"lesson{number}_{name}",
                spec={**sliders[name].spec, "help": "", "low": low, "high": high, "zero": False},
                shown=lambda: state.lesson == number,
            )

        fields = [
            slider(number, name, *ends)
            for number, lesson in LESSONS.items()
            for name, ends in lesson.sliders.items()
        ]
        begin = button(
            *("begin", "Set the sliders for this lesson", lambda: self._begin(state.lesson)),
            "Go to the model that the text describes",
            enabled=lambda: state.point.source != self._lesson.model,
        )
        return [*fields, begin]

    def _prepare(self) -> None:
        lesson, state = self._lesson, self.state
        task = f"<p class='task'><b>Try it.</b> {lesson.task}</p>"
        self._text.object = f"<h2>{lesson.title}</h2>{lesson.text}{task}"
        sweeps = any(chart.startswith("sweep") for chart in lesson.charts)
        if sweeps and self.active() and not state.loaded:
            name, (low, high) = next(iter(lesson.sliders.items()))
            axis = KNOBS[name].axis(state.model)._replace(low=low, high=high)
            self._refiner.want(Plan.over(state.model, (KNOBS[name],), (axis,)))
        else:
            self._refiner.want(None)

    def _inputs(self, index: int) -> tuple[Any, ...]:
        """The function that draws this lesson's chart, and its arguments."""
        state = self.state
        points = state.point, state.pinned
        return {
            "constant_abundance": (_constant, constant_abundance_chart, state.point, state.sigma_v),
            "constant_density": (_constant, constant_density_chart, state.point, state.sigma_v),
            "rate": (model.draw_rate, *points, state.p_range, "none", 0.45),
            "thermal": (model.draw_thermal, *points, state.p_range, state.x),
            "cross_section": (model.draw_cross_section, *points),
            "cross_section_at_x": (_cross_section_at, *points, state.x),
            "sweep_omega": (sweep.draw_omega, self._refiner.latest, *points),
            "sweep_ratio": (sweep.draw_ratio, self._refiner.latest, *points),
        }[self._lesson.charts[index]]

    def _clicked(self, index: int, *click: Any) -> None:
        if self._lesson.charts[index].startswith("sweep"):
            sweep.loader(self.state, self._refiner)(*click)


def _cross_section_at(point: Point, pinned: Point | None, x: float) -> Chart:
    sigma_v = float(point.result.sigma_v(point.result.spectrum.m_chi / x))
    marker = Marker(x, sigma_v, "your temperature")
    return replace(model.draw_cross_section(point, pinned), markers=(marker,))


def _constant(chart: Callable[[float, float], Chart], point: Point, sigma_v: float) -> Chart:
    return chart(point.result.spectrum.m_chi, sigma_v * _SIGMA_V_UNIT)
