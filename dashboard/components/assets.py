"""The scripts and style sheets beside this file, and what they expect from Python."""

import base64
import html
from importlib.resources import files
from typing import NamedTuple

from dashboard.plots.labels import SUBSCRIPT


class Download(NamedTuple):
    name: str
    content: bytes

    def message(self) -> dict[str, str]:
        """What `save` in common.js takes."""
        return {"name": self.name, "base64": base64.b64encode(self.content).decode()}


def source(name: str) -> str:
    return (files("dashboard.components") / name).read_text("utf-8")


def asset(name: str) -> str:
    """A script or style sheet, after the common one of its kind."""
    return source("common." + name.rpartition(".")[2]) + source(name)


def typeset(text: str) -> str:
    """Our own text as HTML, with "p_eff" subscripted."""
    return SUBSCRIPT.sub(r"<sub>\1</sub>", html.escape(text))
