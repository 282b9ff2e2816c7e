"""The tools that turn formulas into machine code. There is no physics in here."""

from relic_core.support.collector import collector_paused

with collector_paused():
    import numba  # noqa: F401 - each module here needs it
