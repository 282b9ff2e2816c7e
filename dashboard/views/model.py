"""The Model view: one point, from its annihilation rate to its abundance."""

from collections.abc import Callable

from dashboard.components.form import Field, bound
from dashboard.components.layout import Layout
from dashboard.painter import Painter
from dashboard.plots.chart import Chart
from dashboard.plots.freeze_out import abundance_chart, cross_section_chart
from dashboard.plots.levels import level_chart
from dashboard.plots.rates import rate_chart, thermal_chart
from dashboard.point import Point, result_or_none
from dashboard.state import State
from dashboard.views import tables
from dashboard.views.base import View

_BREAKDOWNS = {"none": "Total", "initial": "By pair", "final": "By product"}


class ModelView(View):
    def __init__(self, painter: Painter, active: Callable[[], bool]) -> None:
        super().__init__(painter, active)
        state = self.state
        rate_controls = [
            bound("one", state, "breakdown", options=_BREAKDOWNS),
            bound("slider", state, "p_range", "up to", log=True, unit="mχ"),
        ]
        below = {"size": "row", "on_screen": False}
        cards = [
            self.plot(
                lambda: (state.point, state.pinned, state.p_range, state.breakdown),
                draw_rate,
                key="w_eff",
                size="full",
                hint="Each step is a new pair (blue) or a new final state (→).",
                controls=painter.form("inset", rate_controls),
            ),
            self.plot(
                lambda: (state.point, state.pinned, state.p_range, state.x),
                draw_thermal,
                key="da_dp",
                size="full",
                hint="The rate times the thermal weight. The area counts the annihilations.",
                controls=painter.form("inset", [temperature_slider(state)]),
            ),
            self.plot(
                lambda: (state.point, state.pinned),
                draw_abundance,
                key="abundance",
                hint="The universe cools from left to right. The plateau is what is left today.",
                **below,
            ),
            self.plot(
                lambda: (state.point, state.pinned),
                draw_cross_section,
                key="sigma_v",
                hint="Its value at freeze-out, and just after, sets Ωh².",
                **below,
            ),
            self.plot(
                lambda: (state.point,),
                draw_levels,
                key="masses",
                hint="In GeV. Of the sfermions, only the lightest and the heaviest.",
                **below,
            ),
        ]
        makers = (
            *(tables.channels_html, tables.comparison_html),
            *(tables.constraints_html, tables.warnings_html),
        )
        channels, comparison, constraints, warnings = (
            self.text(lambda: (state.point,), make) for make in makers
        )
        last = Layout("stack", comparison, warnings)
        self.layout = Layout("view", Layout("columns", *cards, channels, last, constraints))


def temperature_slider(state: State) -> Field:
    return bound("slider", state, "x", "Temperature: m_χ/T", log=True)


def draw_rate(
    point: Point, pinned: Point | None, p_range: float, breakdown: str, strip: float = 0.25
) -> Chart:
    p_max = p_range * point.result.spectrum.m_chi
    return rate_chart(point.result, p_max, breakdown, result_or_none(pinned), strip)


def draw_thermal(point: Point, pinned: Point | None, p_range: float, x: float) -> Chart:
    mass = point.result.spectrum.m_chi
    return thermal_chart(point.result, mass / x, p_range * mass, result_or_none(pinned))


def draw_abundance(point: Point, pinned: Point | None) -> Chart:
    return abundance_chart(point.result, result_or_none(pinned))


def draw_cross_section(point: Point, pinned: Point | None) -> Chart:
    return cross_section_chart(point.result, result_or_none(pinned))


def draw_levels(point: Point) -> Chart:
    return level_chart(point.result)
