"""What all our components share."""

from typing import Any, ClassVar

from bokeh.model import DataModel
from panel.custom import JSComponent
from panel.reactive import Reactive

from relic_core import __version__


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
    """A JSComponent, less three costs that ours have no need of."""

    _set_by_browser: ClassVar[tuple[str, ...]] = ()

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        # Panel would take each of our own changes for one of the browser's, and apply it again.
        return self._set_by_browser

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        # Panel transpiles each instance's script in the browser, unless it comes as a bundle.
        name = f"relic-core-{type(self).__name__}-{__version__}"
        return super()._get_properties(doc) | {"bundle": name}

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str) -> None:
        # Panel walks all descendants, plots included, at every change. Each tags itself anyway.
        if isinstance(props, DataModel) and f"__ref:{ref}" not in props.tags:
            props.tags.append(f"__ref:{ref}")
