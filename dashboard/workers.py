"""The threads that compute for all visitors. They hold no visitor's state.

Each kind of work has its own lane, so a slider never queues behind a map or a scan.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Literal

import pandas as pd

import relic_core as rc
from dashboard.plots.freeze_out import abundance_chart
from dashboard.plots.rates import rate_chart
from dashboard.presets import DEFAULT_MODEL
from relic_core.survey import paper_survey

Lane = Literal["draw", "short", "refine", "scan"]
_THREADS = {"draw": 2, "short": 2, "refine": 1, "scan": 1}


@cache
def lane(name: Lane) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_THREADS[name], thread_name_prefix=f"relic-{name}")


@cache
def shipped_survey() -> pd.DataFrame:
    """One copy for all visitors, which no one modifies."""
    return paper_survey()


@cache
def warm_up() -> Future[None]:
    """Loads the engine's kernels, or on the very first run compiles them."""

    def run() -> None:
        result = rc.relic_density(DEFAULT_MODEL)
        rate_chart(result, breakdown="initial")
        abundance_chart(result)
        shipped_survey()

    return lane("draw").submit(run)
