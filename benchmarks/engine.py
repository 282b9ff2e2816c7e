"""Speed, accuracy and memory of the engine, on one core, beside the recorded times of its peers."""

import collections
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from unittest import mock

import numpy as np

import relic_core as rc
from benchmarks.clock import loop_milliseconds, milliseconds
from relic_core.arrays import Floats
from tests.engine.helpers import random_models
from tests.reference import MODELS, read_table

REPEATS = 5
MEMORY_MODELS = 100_000

# On the machine that recorded the peers' times: the calibration loop, and DarkSUSY's medians.
PEER_LOOP_MS, DARKSUSY_FAST_MS, DARKSUSY_ACCURATE_MS = 65.0, 140.0, 290.0

STAGES = {
    "masses and mixings": ["interactions.theory.mass_spectrum"],
    "vertex table": ["interactions.theory.mass_eigenstates", "interactions.theory.coupling_values"],
    "Higgs widths": ["interactions.theory.higgs_widths"],
    "amplitudes": ["annihilation.rates.pair_rates"],
    "thermal weights and error control": [
        f"cosmology.thermal_average.{name}"
        for name in [
            "next_panels",
            "panel_moments",
            "update_remainders",
            "sum_panels",
            "weigh_errors",
        ]
    ],
    "Boltzmann equation": ["cosmology.boltzmann.steps_for", "cosmology.abundance.solve_boltzmann"],
}

FIRST_RESULT = """
import time, relic_core as rc
rc.relic_density(rc.EXAMPLES[3].model)
print(time.time())
"""
MEMORY = f"""
import psutil, relic_core as rc
from tests.reference import MODELS
models, process = list(MODELS.values()), psutil.Process()
for i in range(1, {MEMORY_MODELS} + 1):
    model = models[i % len(models)]
    rc.relic_density(model.replace(m_a=model.m_a + i * 1e-5))
    if i in (1000, {MEMORY_MODELS}):
        print(process.memory_info().rss / 1e6)
"""


def from_parameters(parameters: dict[str, Any]) -> rc.RelicResult:
    return rc.relic_density(rc.Model(**parameters))


def point_times(models: list[rc.Model]) -> Floats:
    """The median over passes through all models, so that no model follows itself."""
    parameters = [model.to_dict() for model in models]
    passes = [[milliseconds(from_parameters, each) for each in parameters] for _ in range(REPEATS)]
    return np.median(passes, axis=0)


def worst_error(models: list[rc.Model]) -> float:
    def both(model: rc.Model, **accuracy: float) -> Floats:
        result = rc.relic_density(model, **accuracy)
        return np.array([result.omega_h2, result.omega_h2_no_coann])

    return max(np.abs(both(model) / both(model, rtol=1e-6) - 1).max() for model in models)


def curve_times(models: list[rc.Model]) -> Floats:
    """Rows: W_eff with its breakdown by initial pair, and then dA/dp_eff at a new temperature."""

    def curve(result: rc.RelicResult, p_eff: Floats) -> None:
        result.w_eff(p_eff)
        result.w_eff_breakdown(p_eff)

    def one(model: rc.Model) -> tuple[float, float]:
        result = rc.relic_density(model)
        m_chi = result.spectrum.m_chi
        p_eff = np.linspace(0, m_chi, 400)
        return milliseconds(curve, result, p_eff), milliseconds(result.da_dp, p_eff, m_chi / 25)

    return np.median([[one(model) for model in models] for _ in range(3)], axis=0).T


def python(code: str, **environment: str) -> str:
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=os.environ | environment, check=True, capture_output=True, text=True
    ).stdout


def seconds_to_first_result(**environment: str) -> float:
    """From the launch of a new interpreter, which may use its bytecode cache."""
    start = time.time()
    return float(python(FIRST_RESULT, PYTHONDONTWRITEBYTECODE="", **environment)) - start


@contextlib.contextmanager
def timed_stages() -> Iterator[dict[str, float]]:
    spent: dict[str, float] = collections.defaultdict(float)

    def timing(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            start = time.perf_counter()
            value = function(*arguments)
            spent[stage] += 1e3 * (time.perf_counter() - start)
            return value

        return wrapper

    with contextlib.ExitStack() as stack:
        for stage, paths in STAGES.items():
            for path in paths:
                module, name = f"relic_core.{path}".rsplit(".", 1)
                wrapper = timing(stage, getattr(sys.modules[module], name))
                stack.enter_context(mock.patch.object(sys.modules[module], name, wrapper))
        yield spent


def print_table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    lines = [list(header), ["---"] * len(list(header)), *map(list, rows)]
    print("\n".join(f"| {' | '.join(line)} |" for line in lines), end="\n\n", flush=True)


def print_targets(models: list[rc.Model], times: Floats) -> None:
    hard = [*MODELS.values(), *random_models(seed=0, count=500)]
    modern = []
    for model in models:
        with contextlib.suppress(rc.UnphysicalModel):
            modern.append(rc.compute_spectrum(model.replace(physics="modern")).model or model)
    paper = [model.replace(physics="paper") for model in modern]
    mixed = point_times([model for pair in zip(modern, paper, strict=True) for model in pair])
    curve, weight = curve_times(models)
    cached = np.median([seconds_to_first_result() for _ in range(REPEATS)])
    with tempfile.TemporaryDirectory() as empty:
        compiling = seconds_to_first_result(NUMBA_CACHE_DIR=empty)
    early, late = map(float, python(MEMORY).split())
    print_table(
        ["measure", "value", "required", "aim"],
        [
            ["median", f"{np.median(times):.2f} ms", "5 ms", "1.5 ms"],
            ["95th percentile", f"{np.percentile(times, 95):.1f} ms", "25 ms", "8 ms"],
            ["worst", f"{times.max():.1f} ms", "150 ms", "40 ms"],
            [
                f"worst of {len(hard)} models",
                f"{point_times(hard).max():.1f} ms",
                "150 ms",
                "40 ms",
            ],
            [
                "largest error in those, against rtol = 1e-6",
                f"{worst_error(hard):.3%}",
                "0.3%",
                "0.1%",
            ],
            [
                "400-point W_eff with its breakdown, median and worst",
                f"{np.median(curve):.1f} and {curve.max():.1f} ms",
                *("30 ms", "10 ms"),
            ],
            ["dA/dp_eff at a new T, worst", f"{weight.max():.2f} ms", "1 ms", ""],
            ["first result in a new process", f"{cached:.2f} s", "2 s", "1 s"],
            ["very first run, compiling", f"{compiling:.1f} s", "30 s", "15 s"],
            [
                f"memory after 1,000 and {MEMORY_MODELS:,} models",
                f"{early:.0f} and {late:.0f} MB",
                *("400 MB, flat", ""),
            ],
            ["modern over paper physics", f"{mixed[::2].sum() / mixed[1::2].sum():.2f}", "1.3", ""],
        ],
    )


def print_stages(models: list[rc.Model]) -> None:
    with timed_stages() as spent:
        total = sum(milliseconds(rc.relic_density, model) for model in models * REPEATS)
    stages = {stage: spent[stage] for stage in STAGES} | {"the rest": total - sum(spent.values())}
    count = REPEATS * len(models)
    print_table(
        ["stage", "mean time", "share"],
        ([name, f"{ms / count:.2f} ms", f"{ms / total:.0%}"] for name, ms in stages.items()),
    )


def print_peers(times: Floats, micromegas: Floats, loops: list[float]) -> None:
    loop = float(np.median(loops))
    scale = loop / PEER_LOOP_MS
    median, tail = np.percentile(times, [50, 95])
    peers = [
        ("micrOMEGAs 5.2, median", np.median(micromegas), median),
        ("micrOMEGAs 5.2, 95th percentile", np.percentile(micromegas, 95), tail),
        ("DarkSUSY 5.1.1 fast, median", DARKSUSY_FAST_MS, median),
        ("DarkSUSY 5.1.1 accurate, median", DARKSUSY_ACCURATE_MS, median),
    ]
    spread = f"{min(loops):.0f} to {max(loops):.0f}"
    print(f"The calibration loop took {loop:.0f} ms ({spread}), a scale of {scale:.2f}.\n")
    print_table(
        ["peer", "recorded", "scaled", "scaled over ours", "recorded over ours"],
        (
            [
                name,
                f"{ms:.0f} ms",
                f"{ms * scale:.0f} ms",
                f"{ms * scale / us:.0f}",
                f"{ms / us:.0f}",
            ]
            for name, ms, us in peers
        ),
    )


def main() -> None:
    rows = read_table("micromegas.csv")
    models = [MODELS[row["id"]] for row in rows]
    rc.relic_density(models[0]).da_dp(1.0, 1.0)  # load the kernels
    rounds = [(loop_milliseconds(), point_times(models)) for _ in range(REPEATS)]
    times = np.median([times for _, times in rounds], axis=0)
    micromegas = np.array([1e3 * float(row["seconds"]) for row in rows])
    print_peers(times, micromegas, [loop for loop, _ in rounds])
    print_stages(models)
    print_targets(models, times)
