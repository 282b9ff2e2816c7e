"""What all our components share."""

from typing import Any

from panel.custom import JSComponent
from panel.reactive import Reactive


class SelfContained(Reactive):
    """Fills its width, and fetches no style sheet: in a notebook, Panel's come from a CDN."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0} | params)

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        properties = super()._process_param_change(params)
        if "stylesheets" in properties:
            properties["stylesheets"] = list(self._stylesheets)
        return properties


class Component(SelfContained, JSComponent):
    pass
