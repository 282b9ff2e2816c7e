"""A group of controls, described as data and bound to getters and setters."""

import base64
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import param

from dashboard.components.assets import Download, asset, typeset
from dashboard.components.base import Component

# A file crosses the websocket in one message, in base64, and Bokeh's limit for one is 20 MB.
MAX_UPLOAD = 14_000_000


@dataclass(frozen=True)
class Field:
    """One control. `kind` names a builder in form.js, and `spec` is passed to it."""

    kind: str
    name: str
    label: str
    spec: Mapping[str, Any]
    get: Callable[[], Any] = lambda: None
    set: Callable[[Any], object] = lambda _: None
    shown: Callable[[], bool] = lambda: True
    enabled: Callable[[], bool] = lambda: True


def bound(kind: str, owner: param.Parameterized, name: str, label: str = "", **spec: Any) -> Field:
    """A control for a parameter, which supplies its limits and its help."""
    parameter: Any = owner.param[name]
    if getattr(parameter, "bounds", None):
        spec = dict(zip(("low", "high"), parameter.bounds, strict=True)) | spec
    if "options" in spec:
        spec["options"] = options(spec["options"])

    def set_value(value: Any) -> None:
        if kind in ("slider", "number"):
            value = typed_number(label, value)
            low, high = parameter.bounds
            if not low <= value <= high:
                raise ValueError(f"{label} must be between {low:g} and {high:g}, not {value:g}")
            if isinstance(parameter, param.Integer):
                value = round(value)
        setattr(owner, name, value)

    spec = {"hint": parameter.doc or ""} | spec
    return Field(kind, name, label, spec, lambda: getattr(owner, name), set_value)


def button(name: str, label: str, action: Callable[[], object], hint: str, **when: Any) -> Field:
    return Field("button", name, label, {"hint": hint}, set=lambda _: action(), **when)


def upload(
    name: str, label: str, receive: Callable[[dict[str, bytes]], object], **spec: Any
) -> Field:
    """A button that asks for a file, or with `multiple=True` for several."""

    def decode(chosen: dict[str, Any]) -> None:
        names = [str(name) for name in chosen["names"]]
        if chosen["size"] > MAX_UPLOAD:
            raise ValueError(
                f"{names[0]}: {chosen['size'] / 1e6:.1f} MB is more than "
                f"the {MAX_UPLOAD / 1e6:g} MB that the page takes"
            )
        receive(dict(zip(names, map(base64.b64decode, chosen["contents"]), strict=True)))

    return Field("file", name, label, {"limit": MAX_UPLOAD, **spec}, set=decode)


def options(labels: Mapping[Any, str]) -> list[dict[str, Any]]:
    return [{"value": v, "text": text, "html": typeset(text)} for v, text in labels.items()]


def typed_number(label: str, typed: Any) -> float:
    """The number in a box, which may have been pasted with a typographic minus."""
    try:
        value = float(str(typed).replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{label} needs a number such as 2.5 or 1e3, not “{str(typed)[:40]}”")
    return value


class Form(Component):
    """`kind` names a class of form.css. A refused value goes to `complain`."""

    kind = param.String()
    fields = param.List()
    states = param.Dict(default={})

    _esm = asset("form.js")
    _stylesheets: ClassVar = [asset("form.css")]

    def __init__(
        self, kind: str, fields: list[Field], complain: Callable[[str], None], **params: Any
    ) -> None:
        specs = [
            {"kind": f.kind, "name": f.name, "label": f.label, "html": typeset(f.label), **f.spec}
            for f in fields
        ]
        super().__init__(kind=kind, fields=specs, **params)
        self._fields = {field.name: field for field in fields}
        self._complain = complain
        self.sync()

    def sync(self) -> None:
        """Show the present values."""
        self.states = {
            name: [field.get(), field.shown(), field.enabled()]
            for name, field in self._fields.items()
        }

    def send(self, download: Download) -> None:
        self._send_msg(download.message())

    def _handle_msg(self, data: Any) -> None:
        try:
            self._fields[data["name"]].set(data.get("value"))
        except (ValueError, TypeError) as error:
            self._complain(str(error))
