"""What the views share."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard import files
from dashboard.components.assets import Download
from dashboard.components.card import PlotCard, TextCard
from dashboard.components.form import Field, Form, typed_number
from dashboard.components.layout import Layout
from dashboard.knobs import Knob
from dashboard.painter import Painter, sentence
from dashboard.point import Point
from dashboard.state import State


class View:
    """A subclass sets `layout`. Its cards are computed only while `active` says so."""

    layout: Layout

    def __init__(self, painter: Painter, active: Callable[[], bool]) -> None:
        self.painter, self.state, self.active = painter, painter.state, active

    def plot(
        self, inputs: Callable[[], tuple[Any, ...]], draw: Callable[..., Any], **params: Any
    ) -> PlotCard:
        card = PlotCard(self._download, **params)
        self.painter.follow(card, inputs, draw, lambda: self.active() and card.visible)
        return card

    def text(self, inputs: Callable[[], tuple[Any, ...]], draw: Callable[..., str]) -> TextCard:
        card = TextCard()
        self.painter.follow(card, inputs, draw, self.active)
        return card

    def _download(self, card: PlotCard, file_format: str) -> None:
        if card.chart is not None:
            make = partial(files.chart_as, file_format, card.chart, card.key, self.state.point)
            offer(self.painter, card, make)


def offer(painter: Painter, sender: PlotCard | Form, make: Callable[[], Download]) -> None:
    """Make a file in the background, and hand it to the browser."""

    def done(outcome: Download | Exception) -> None:
        if isinstance(outcome, Exception):
            painter.state.tell(f"There is nothing to download. {sentence(outcome)}")
        else:
            sender.send(outcome)

    painter.offload("short", make, done)


def open_in_background(
    painter: Painter, name: str, content: bytes, physics: str | None = None
) -> None:
    """Show a saved model or a spectrum. If the file is refused, the page stays as it was."""

    def done(outcome: Point | Exception) -> None:
        if isinstance(outcome, Exception):
            painter.state.tell(sentence(outcome))
        else:
            painter.state.load(outcome)

    painter.offload("short", partial(files.open_point, name, content, physics), done)


def knob_slider(
    state: State,
    knob: Knob,
) -> Field:
    def move(value: Any) -> None:
        state.choose(knob.write(state.model, typed_number(knob.symbol, value)))

    spec = {key: getattr(knob, key) for key in ("low", "high", "log", "signed", "unit", "help")}
    spec["zero"] = knob.name == "m_a"  # Table 2 starts it at 0, where a logarithm cannot
    return Field(
        *("slider", knob.name, knob.symbol, spec, lambda: knob.read(state.model), move),
        enabled=lambda: not state.loaded,
    )


def text_field(name: str, text: Callable[[], str], **when: Any) -> Field:
    return Field("text", name, "", {}, text, **when)
