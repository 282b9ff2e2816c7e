"""The interactive explorer. `panel serve dashboard` serves it, and `Explorer()` embeds it."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dashboard.app import Explorer

__all__ = ["Explorer"]


def __getattr__(name: str) -> Any:
    # On demand, since `panel serve` runs this file a second time under another name.
    if name in __all__:
        from dashboard import app

        return getattr(app, name)
    raise AttributeError(f"module 'dashboard' has no attribute {name!r}")
