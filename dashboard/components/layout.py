"""Arranges components with a CSS grid."""

from typing import Any, ClassVar

import param
from panel.custom import Children

from dashboard.components.assets import asset
from dashboard.components.base import Component


class Layout(Component):
    """`kind` names a class of layout.css."""

    parts = Children()
    kind = param.String()
    query = param.String(doc="If not empty, the browser's address shows it.")
    reports = param.Boolean(doc="Whether the browser is to report that it has drawn this.")
    drawn = param.Boolean(doc="Whether it has.")

    _set_by_browser = ("drawn",)
    _esm = asset("layout.js")
    _stylesheets: ClassVar = [asset("layout.css")]

    def __init__(self, kind: str, *parts: Any, **params: Any) -> None:
        super().__init__(kind=kind, parts=list(parts), **params)
