"""Random scans: draw models until enough of them pass the constraints."""

import itertools
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import pandas as pd
from tqdm import tqdm

from relic_core.constraints.check import Names
from relic_core.survey import storage
from relic_core.survey.plan import Outcome, Plan, What, make_plan, run_batch
from relic_core.survey.pools import Pool, checked_workers, open_pool

Progress = bool | Callable[[int, int], object] | None

BATCH = 128  # draws in one task: a tenth of a second or so
PATIENCE = 20_000  # a scan gives up when fewer than one draw in this many passes
_SAVE_EVERY = 2.0  # seconds, and so the most work that kill -9 can undo


def scan(
    ranges: What = "normal",
    *,
    count: int | None = None,
    seed: int = 0,
    out: storage.PathLike | None = None,
    workers: int | None = None,
    physics: str = "paper",
    relax: Names = (),
    scheduler: str | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """Draw models until `count` pass the constraints, and return one row for each.

    ranges: a key of SCAN_PRESETS, "all" for the whole of Table 2, a ScanRanges or a TOML file.
    count: by default that of the ranges. The rows depend on `seed`, never on who computes them.
    out: a folder for the rows as they come. The same call later resumes there.
    workers: local processes, by default all cores; 1 runs in the calling thread.
    relax: names of constraints to leave out.
    scheduler: the address of a Dask scheduler, in place of local workers.
    progress: whether to show a bar, or a function of (done, total).
    cancel: setting this event ends the scan, and returns the rows so far.

    `.attrs` of the result is as for `load_scan`. Ranges in which nothing passes raise ValueError.
    """
    plan = make_plan(ranges, count, seed, physics, relax)
    workers = checked_workers(workers, scheduler, plan.count)
    with storage.open_store(plan, out) as store:
        shortfalls = fill(store, plan, workers, scheduler, progress, cancel)
        frame = storage.to_frame(storage.join_parts(store.parts()))
    if shortfalls and frame.empty:
        raise ValueError(" ".join(shortfalls))
    for message in shortfalls:
        warnings.warn(message, stacklevel=2)
    return frame


def fill(
    store: storage.MemoryStore,
    plan: Plan,
    workers: int,
    scheduler: str | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> list[str]:
    """Compute what the store still lacks. Returns a message for each scan that gave up."""
    done = sum(tally.accepted for tally in store.tallies)
    with open_pool(workers, scheduler) as pool, _reporter(progress, done, plan.count) as advance:
        if not store.tallies[0].drawn:  # an empty part claims the folder for this plan
            store.save(storage.make_part(plan, 0, 0, []))
        for index in range(len(plan.scans)):
            _fill_one(store, plan, index, pool, advance, cancel)
    return [
        _shortfall(ranges.name, tally)
        for ranges, tally in zip(plan.scans, store.tallies, strict=True)
        if tally.accepted < ranges.count and _barren(tally.accepted, tally.drawn)
    ]


def _fill_one(
    store: storage.MemoryStore,
    plan: Plan,
    index: int,
    pool: Pool,
    advance: Callable[[int], None],
    cancel: threading.Event | None,
) -> None:
    count, saved = plan.scans[index].count, store.tallies[index]
    accepted, drawn = saved.accepted, saved.drawn
    if accepted == count or _barren(accepted, drawn):
        return
    # (first draw, outcomes) change in one step, so that Ctrl-C finds them in agreement.
    unsaved: tuple[int, list[Outcome]] = (drawn, [])
    last_save = time.monotonic()

    def calls() -> Iterator[tuple[Plan, int, range, int]]:
        for start in itertools.count(drawn, BATCH):
            yield plan, index, range(start, start + BATCH), count - accepted

    try:
        with closing(pool.results(run_batch, calls(), cancel)) as batches:
            for batch in batches:
                before = accepted
                for outcome in batch:
                    unsaved[1].append(outcome)
                    accepted, drawn = accepted + (outcome.reason is None), drawn + 1
                    if finished := accepted == count or _barren(accepted, drawn):
                        break
                if time.monotonic() - last_save > _SAVE_EVERY:
                    store.save(storage.make_part(plan, index, *unsaved))
                    unsaved, last_save = (drawn, []), time.monotonic()
                advance(accepted - before)
                if finished:
                    break
    finally:
        if unsaved[1]:
            store.save(storage.make_part(plan, index, *unsaved))


def _barren(accepted: int, drawn: int) -> bool:
    return drawn >= PATIENCE * (accepted + 1)


def _shortfall(name: str, tally: storage.Tally) -> str:
    reasons = ", ".join(f"{reason} ({n:,})" for reason, n in tally.rejected.most_common(4))
    failure = f" The first failure was {tally.failures[0]['error']}." if tally.failures else ""
    return (
        f"The {name} scan gave up: {tally.accepted or 'none'} of {tally.drawn:,} models passed. "
        f"Rejected by: {reasons}.{failure} Change the ranges, or relax a constraint."
    )


@contextmanager
def _reporter(progress: Progress, done: int, total: int) -> Iterator[Callable[[int], None]]:
    """A function that takes the number of new rows. By default a bar shows after a second."""
    with tqdm(
        total=total,
        initial=done,
        unit=" models",
        smoothing=0.05,
        delay=1.0 if progress is None else 0.0,
        disable=progress is False or callable(progress),
    ) as bar:

        def advance(rows: int) -> None:
            nonlocal done
            done += rows
            bar.update(rows)
            if callable(progress):
                progress(done, total)

        advance(0)
        yield advance
