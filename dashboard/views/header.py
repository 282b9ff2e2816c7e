"""The bar along the top: the choice of view, and files in and out."""

from collections.abc import Callable
from functools import partial

from dashboard import files
from dashboard.components.assets import Download
from dashboard.components.form import Field, Form, bound, button, upload
from dashboard.painter import Painter
from dashboard.point import Point
from dashboard.state import VIEWS
from dashboard.views.base import offer, open_in_background, text_field


def header(painter: Painter) -> Form:
    state = painter.state

    def open_file(chosen: dict[str, bytes]) -> None:
        open_in_background(painter, *chosen.popitem())

    def saver(make: Callable[[Point], Download]) -> Callable[[], None]:
        return lambda: offer(painter, form, partial(make, state.point))

    form: Form = painter.form(
        "header",
        [
            Field("text", "title", "relic-core", {}, lambda: "neutralino relic density"),
            bound("one", state, "view", "View", options=VIEWS),
            upload("open", "Open…", open_file, hint="An SLHA spectrum, or a model saved as JSON"),
            button("json", "Save JSON", saver(files.point_as_json), "The model and its result"),
            button("slha", "Save SLHA", saver(files.point_as_slha), "The spectrum and its Ωh²"),
        ],
    )
    return form


def notice(painter: Painter) -> Form:
    """A message in the corner, until it is dismissed or the model moves."""
    state = painter.state
    fields = [
        text_field("notice", lambda: state.notice, shown=lambda: bool(state.notice)),
        button("dismiss", "OK", lambda: state.tell(""), "Close this message"),
    ]
    return painter.form("notice", fields, sizing_mode=None)
