"""Calculations that pause between their steps, so that many models can take each step together.

A modern row runs through more code than the processor's caches hold, so one row after another
finds none of it there. If all rows of a batch take the same step in turn, only the first waits for
its code, which saves about a sixth of the time. The rows share nothing else.

Such a calculation is a generator: a bare `yield` marks each pause, and it returns its result.
"""

from collections.abc import Generator, Iterable
from typing import TypeVar

_Result = TypeVar("_Result")
Steps = Generator[None, None, _Result]


def in_turns(calculations: Iterable[Steps[_Result]]) -> list[_Result]:
    """The results, in order. Every calculation takes one step before any takes the next."""
    running, results = dict(enumerate(calculations)), {}
    while running:
        for place, steps in list(running.items()):
            try:
                next(steps)
            except StopIteration as end:
                results[place] = end.value
                del running[place]
    return [results[place] for place in range(len(results))]


def finished(steps: Steps[_Result]) -> _Result:
    """The result of one calculation, without pauses."""
    return in_turns([steps])[0]
