"""Computes a sweep or a map in the background: first coarse, then finer and finer."""

import itertools
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from dashboard.knobs import Knob
from dashboard.painter import Painter
from dashboard.plots.chart import Axis, Chart
from dashboard.plots.sweeps import map_chart, ratio_chart, sweep_chart
from relic_core import Model
from relic_core.arrays import Floats
from relic_core.survey import tabulate

# Nodes along each axis. Every pass keeps the nodes of the one before.
SWEEP_PASSES = (17, 65, 257)
MAP_PASSES = (9, 17, 33, 65)
_CHUNK = 48  # models in one task. Visitors take turns between tasks.
_REST = 0.6  # seconds after a coarse pass, so that refining does not hold up its painting


class Plan(NamedTuple):
    """What to compute. Moving a swept slider leaves it unchanged."""

    base: Model
    knobs: tuple[Knob, ...]
    axes: tuple[Axis, ...]

    @classmethod
    def around(cls, model: Model, knobs: tuple[Knob, ...], zoom: int) -> "Plan":
        return cls.over(model, knobs, tuple(knob.axis(model, zoom) for knob in knobs))

    @classmethod
    def over(cls, model: Model, knobs: tuple[Knob, ...], axes: tuple[Axis, ...]) -> "Plan":
        plan = cls(model, knobs, axes)
        return plan._replace(base=plan.model_at(*(axis.high for axis in plan.axes)))

    @property
    def passes(self) -> tuple[int, ...]:
        return SWEEP_PASSES if len(self.knobs) == 1 else MAP_PASSES

    def model_at(self, *place: float) -> Model:
        model = self.base
        for knob, value in zip(self.knobs, place, strict=True):
            model = knob.write(model, knob.sign(self.base) * value)
        return model

    def place_of(self, model: Model) -> tuple[float, ...]:
        return tuple(knob.sign(self.base) * knob.read(model) for knob in self.knobs)

    def nodes(self, count: int) -> list[Floats]:
        return [axis.at(np.linspace(0, 1, count)).clip(axis.low, axis.high) for axis in self.axes]

    def places(self, count: int) -> list[tuple[float, ...]]:
        """Every node, with the first axis running fastest."""
        axes = [nodes.tolist() for nodes in reversed(self.nodes(count))]
        return [place[::-1] for place in itertools.product(*axes)]


@dataclass(frozen=True, eq=False)
class Pass:
    """One finished pass. Its charts are kept, since most frames only move a marker on them."""

    plan: Plan
    count: int
    table: pd.DataFrame

    @cached_property
    def omega(self) -> Chart:
        axes, nodes = self.plan.axes, self.plan.nodes(self.count)
        if len(axes) == 1:
            return sweep_chart(self.table, axes[0], nodes[0])
        return map_chart(self.table, axes[0], nodes[0], axes[1], nodes[1])

    @cached_property
    def ratio(self) -> Chart:
        return ratio_chart(self.table, self.plan.axes[0], self.plan.nodes(self.count)[0])


class Refiner:
    """`latest` is the best pass so far, or the error that stopped the work."""

    def __init__(self, painter: Painter) -> None:
        self.latest: Pass | Exception | None = None
        self._painter = painter
        self._wanted: Plan | None = None
        self._plan: Plan | None = None
        self._resting: Plan | None = None
        self._running = False
        self._pass = 0
        self._places: list[tuple[float, ...]] = []
        self._tables: list[pd.DataFrame] = []

    def want(self, plan: Plan | None) -> None:
        """Work toward this plan. None pauses, while nobody is looking."""
        self._wanted = plan
        self._step()

    @property
    def progress(self) -> float:
        if self._plan is None or self._plan != self._wanted:
            return 0.0
        return len(self._places) / self._plan.passes[-1] ** len(self._plan.knobs)

    def _step(self) -> None:
        plan = self._wanted
        if plan is None or self._running or plan == self._resting:
            return
        if plan != self._plan:
            self._plan, self._pass, self._places, self._tables = plan, 0, [], []
            self._resting = None
        # Without an event loop, the caller would wait for every pass.
        if self._pass < (len(plan.passes) if self._painter.has_loop else 1):
            self._running = True
            # The coarse pass is one task, so that even during a drag some plan gets finished.
            work = partial(_advance, plan, plan.passes[self._pass], self._places, self._tables)
            self._painter.offload("refine" if self._pass else "short", work, self._stepped)

    def _stepped(self, outcome: Pass | Exception | None) -> None:
        self._running = False
        if outcome is not None:
            self.latest = outcome
            self._pass += len(MAP_PASSES) if isinstance(outcome, Exception) else 1
            self._painter.request()
            if self._pass == 1:
                self._resting = self._plan
                self._painter.post_after(_REST, partial(self._rested, self._plan))
        self._step()

    def _rested(self, plan: Plan | None) -> None:
        if plan is self._resting:
            self._resting = None
            self._step()


def _advance(
    plan: Plan, count: int, known: list[tuple[float, ...]], tables: list[pd.DataFrame]
) -> Pass | None:
    """Add some missing nodes to `known` and their rows to `tables`; the Pass once it is whole."""
    places, have = plan.places(count), set(known)
    missing = [place for place in places if place not in have]
    chunk = missing[:_CHUNK] if known else missing
    tables.append(tabulate([plan.model_at(*place) for place in chunk]))
    known += chunk
    if len(chunk) < len(missing):
        return None
    tables[:] = [pd.concat(tables, ignore_index=True)]
    row = {place: i for i, place in enumerate(known)}
    return Pass(plan, count, tables[0].iloc[[row[place] for place in places]])
