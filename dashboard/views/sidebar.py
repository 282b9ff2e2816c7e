"""The controls of the model that every view shares."""

import math
from dataclasses import replace
from functools import partial

from dashboard.components.assets import typeset
from dashboard.components.form import Field, Form, button, options
from dashboard.knobs import KNOBS, Knob
from dashboard.painter import Painter, sentence
from dashboard.plots import style
from dashboard.plots.labels import number
from dashboard.presets import PRESETS, preset_of
from dashboard.views.base import knob_slider, open_in_background, text_field
from relic_core import Model
from relic_core.survey import solve_for

_PHYSICS = {"paper": "Paper (1997)", "modern": "Modern"}
_PHYSICS_HINT = (
    "Paper: the constants and limits of 1997. "
    "Modern: today's constants and limits, running quark masses and QCD corrections."
)


class Sidebar:
    def __init__(self, painter: Painter) -> None:
        self._painter, self._state = painter, painter.state
        self._along = KNOBS["mu"]
        self._tuning = False
        fields = [*self._source_fields(), *self._sliders(), *self._actions()]
        self.form: Form = painter.form("sidebar", fields, sizing_mode="stretch_both")

    def _source_fields(self) -> list[Field]:
        state = self._state
        presets = [{"value": "", "text": "Your own model"}] + [
            {"value": key, "text": p.title, "group": "Table 3" if p.example else "For teaching"}
            for key, p in sorted(PRESETS.items(), key=lambda item: item[1].example or math.inf)
        ]

        def choose_preset(key: str) -> None:
            if key in PRESETS:
                state.choose_parameters(PRESETS[key].model)

        def loaded_text() -> str:
            name = state.point.file_name
            return f"Showing {name}. The sliders do not apply to it. A link will not include it."

        def loaded() -> bool:
            return state.loaded

        return [
            Field("select", "preset", "Preset", {"options": presets}, self._preset, choose_preset),
            Field(
                *("one", "physics", "Physics"),
                {"options": options(_PHYSICS), "hint": _PHYSICS_HINT},
                lambda: state.point.physics,
                self._set_physics,
                # A spectrum handed over from Python cannot be read again.
                enabled=lambda: not state.loaded or bool(state.point.file_content),
            ),
            text_field("loaded", loaded_text, shown=loaded),
            button("unload", "Back to the sliders", self._unload, "", shown=loaded),
        ]

    def _sliders(self) -> list[Field]:
        state = self._state

        def is_free() -> bool:
            return state.model.m1 is not None

        def set_free(free: bool) -> None:
            state.choose(state.model.replace(m1=state.model.bino_mass if free else None))

        sliders = [knob_slider(state, knob) for knob in KNOBS.values()]
        return [
            *sliders[:-1],
            replace(sliders[-1], shown=is_free),
            Field(
                *("check", "free_m1", "Free M₁ from the GUT relation"),
                {"hint": "The GUT relation is M₁ = (5/3) tan²θ M₂, about half of M₂"},
                is_free,
                set_free,
                enabled=lambda: not state.loaded,
            ),
        ]

    def _actions(self) -> list[Field]:
        state = self._state

        def can_tune() -> bool:
            return not (state.loaded or self._tuning)

        def set_along(name: str) -> None:
            self._along = KNOBS[name]
            self._painter.request()

        def pin(point: object) -> None:
            state.pinned = point

        symbols = options({name: knob.symbol for name, knob in KNOBS.items()})
        return [
            button(
                *("tune", "Tune to Ωh² = 0.12", self._tune),
                "Move the chosen parameter to the nearest value that gives the measured density",
                enabled=can_tune,
            ),
            Field(
                *("select", "tune_along", "along", {"options": symbols}),
                *(lambda: self._along.name, set_along),
                enabled=can_tune,
            ),
            button("pin", "Pin", lambda: pin(state.point), "Keep this model in view, to compare"),
            button(
                *("unpin", "Unpin", lambda: pin(None), "Forget the pinned model"),
                enabled=lambda: state.pinned is not None,
            ),
            button("reset", "Reset", state.reset, "Back to the opening model and settings"),
            Field("note", "about", "", {}, self._about),
        ]

    def _preset(self) -> str:
        return "" if self._state.loaded else preset_of(self._state.model)

    def _about(self) -> str:
        key = self._preset()
        return typeset(PRESETS[key].about) if key else ""

    def _set_physics(self, physics: str) -> None:
        state, point = self._state, self._state.point
        if state.loaded:
            open_in_background(self._painter, point.file_name, point.file_content, physics)
        else:
            state.choose(state.model.replace(physics=physics))

    def _unload(self) -> None:
        self._state.choose(self._state.model)

    def _tune(self) -> None:
        if self._tuning:
            return
        self._tuning = True
        knob, model, point = self._along, self._state.model, self._state.point
        self._state.tell(f"Searching along {_plain(knob)}…")

        def done(outcome: tuple[Model, ...] | Exception) -> None:
            self._tuning = False
            self._painter.request()
            if self._state.point is not point:  # the user has moved on, and that wins
                return
            if isinstance(outcome, Exception):
                self._state.tell(f"{sentence(outcome)} Try another parameter.")
            else:
                self._state.choose(*_nearest(knob, model, outcome))

        self._painter.offload("short", partial(solve_for, model, knob.name, style.MEASURED), done)


def _nearest(knob: Knob, model: Model, solutions: tuple[Model, ...]) -> tuple[Model, str]:
    """The solution closest along the slider, and a report that names the others."""
    start = math.asinh(knob.read(model))
    best, *others = sorted(solutions, key=lambda m: abs(math.asinh(knob.read(m)) - start))
    value = f"{number(knob.read(best), 5)} {knob.unit}".rstrip()
    report = f"Ωh² = 0.12 at {_plain(knob)} = {value}."
    if others:
        values = ", ".join(number(value, 5) for value in sorted(map(knob.read, others)))
        report += f" Also at {values} {knob.unit}".rstrip() + "."
    return best, report


def _plain(knob: Knob) -> str:
    return knob.symbol.replace("_", "")
