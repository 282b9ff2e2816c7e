"""A stopwatch, and a fixed loop that tells how fast the machine is at the moment."""

import math
import time
from collections.abc import Callable
from typing import Any


def milliseconds(function: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    function(*arguments)
    return 1e3 * (time.perf_counter() - start)


def loop_milliseconds() -> float:
    """Take it beside each measurement: a shared machine changes speed within seconds."""

    def loop() -> float:
        total = 0.0
        for i in range(1, 2_000_000):
            total += math.sqrt(i)
        return total

    return milliseconds(loop)
