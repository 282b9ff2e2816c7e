"""What decides the rows of a scan, and the work on one batch of its draws."""

import dataclasses
import os
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from relic_core.constraints.check import (
    Names,
    active_bounds,
    first_violated,
    relaxed_names,
    violated_outright,
)
from relic_core.model.errors import UnphysicalModel
from relic_core.model.masses import mass_spectrum
from relic_core.model.physics import physics_named
from relic_core.survey import table
from relic_core.survey.ranges import (
    MAX_COUNT,
    SCAN_PRESETS,
    ScanRanges,
    checked_integer,
    preset_key,
    preset_named,
    read_ranges,
)
from relic_core.survey.sampling import draw_models
from relic_core.version import __version__

FAILED = "calculation failed"

What = str | os.PathLike[str] | ScanRanges


@dataclass(frozen=True)
class Plan:
    """Each scan keeps the first `count` of its draws that pass, whoever computes them."""

    scans: tuple[ScanRanges, ...]
    seed: int
    physics: str
    relax: tuple[str, ...]
    package_version: str = __version__

    @property
    def count(self) -> int:
        return sum(ranges.count for ranges in self.scans)

    def to_dict(self) -> dict[str, Any]:
        """In the types that JSON gives back."""
        return {
            "package_version": self.package_version,
            "physics": self.physics,
            "seed": self.seed,
            "relax": list(self.relax),
            "rtol": table.RTOL,
            "ranges": [
                {k: list(v) if isinstance(v, tuple) else v for k, v in vars(ranges).items()}
                for ranges in self.scans
            ],
        }


def make_plan(what: What, count: int | None, seed: int, physics: str, relax: Names) -> Plan:
    """Check the arguments of a scan. Several scans share `count` in their usual proportions."""
    scans = _scans(what)
    if count is not None:
        count = checked_integer("count", count, len(scans), MAX_COUNT)
        scans = tuple(map(_with_count, scans, _shares(count, [s.count for s in scans])))
    seed = checked_integer("seed", seed, 0, 2**63 - 1)
    return Plan(scans, seed, physics_named(physics).name, relaxed_names(physics, relax))


def _scans(what: What) -> tuple[ScanRanges, ...]:
    if isinstance(what, ScanRanges):
        return (what,)
    if isinstance(what, os.PathLike) or (isinstance(what, str) and ".toml" in what.lower()):
        return (read_ranges(what),)
    if not isinstance(what, str):
        raise TypeError(f"expected a preset, ScanRanges or a TOML file, not {type(what).__name__}")
    return tuple(SCAN_PRESETS.values()) if preset_key(what) == "all" else (preset_named(what),)


def _with_count(ranges: ScanRanges, count: int) -> ScanRanges:
    return dataclasses.replace(ranges, count=count)


def _shares(total: int, weights: list[int]) -> list[int]:
    """Whole numbers that sum to `total`, in proportion to `weights`, none of them zero."""
    marks = [round(total * part / sum(weights)) for part in accumulate(weights, initial=0)]
    shares = [max(stop - start, 1) for start, stop in pairwise(marks)]
    while sum(shares) > total:
        shares[shares.index(max(shares))] -= 1
    return shares


class Outcome(NamedTuple):
    """What became of one draw."""

    reason: str | None  # why it was rejected, or None
    values: dict[str, Any] | None = None  # its row, or the record of its failure


def run_batch(plan: Plan, index: int, draws: range, wanted: int) -> list[Outcome]:
    """The outcome of each draw of scan `index`, up to the `wanted`-th that passes."""
    if plan.package_version != __version__:
        raise ValueError(
            f"a worker runs relic-core {__version__}, but the scan {plan.package_version}"
        )
    ranges, bounds = plan.scans[index], active_bounds(plan.physics, plan.relax)
    outcomes = []
    for draw, model in zip(draws, draw_models(ranges, plan.seed, draws, plan.physics), strict=True):
        label = {"scan": ranges.name, "draw": draw, "physics": plan.physics}
        if violated := violated_outright(bounds, model):
            outcomes.append(Outcome(violated))
            continue
        try:
            spectrum = mass_spectrum(model)
            if violated := first_violated(bounds, spectrum):
                outcomes.append(Outcome(violated))
                continue
            row = model.to_row() | table.result_values(spectrum) | label
        except UnphysicalModel as error:
            outcomes.append(Outcome(error.cause))
        except Exception as error:  # one model must not cost the scan
            failure = {"error": table.describe_failure(error)}
            outcomes.append(Outcome(FAILED, label | model.to_row() | failure))
        else:
            outcomes.append(Outcome(None, row))
            if (wanted := wanted - 1) == 0:
                break
    return outcomes
