"""Speed, accuracy and memory of the engine, on one core, beside release 1.1.0."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import relic_core as rc
from benchmarks.baseline import CHECKOUT, Interpreter, environment, side_by_side
from benchmarks.clock import best_milliseconds, print_table
from benchmarks.stages import shares
from relic_core.support.arrays import Floats
from tests.engine.helpers import random_models, random_modern_models
from tests.engine.test_sparticles import BINO, GLUINO, SQUARKS, STAU, STOP
from tests.long_range.models import higgsino, mixed_models, wino
from tests.reference import DATA, MODELS, read_table

TURNS = 5
MEMORY_MODELS = 100_000
HARD_MODELS = 3000

# Both versions run this, each with its own copy of the tests' models.
_SETUP = """
import relic_core as rc
from tests.reference import DATA, MODELS, read_table

names = [row["id"] for row in read_table("micromegas.csv")]
paths = [DATA / "slha" / f"{name}.slha" for name in names]
parameters = [MODELS[name].to_dict() for name in names]
spectra = [rc.read_slha(path) for path in paths]
multiplets = [rc.Model(**values) for values in MULTIPLETS]

def from_parameters(values):
    return rc.relic_density(rc.Model(**values))

def at_tree_level(spectrum):
    return rc.relic_density(spectrum, without=rc.EFFECTS)
"""
# Each measure's function, its inputs, and the percentiles of their times that are shown.
_MEASURES = {
    "178 spectra, with every effect": ("rc.relic_density", "spectra", (50, 95)),
    "the same without the effects": ("at_tree_level", "spectra", (50,)),
    "the same in paper physics, from `Model(...)` on": ("from_parameters", "parameters", (50,)),
    "two or three close multiplets": ("rc.relic_density", "multiplets", (50,)),
    "reading a spectrum file": ("rc.read_slha", "paths", (50,)),
}

# Each prints the CPU time of its process, from its launch, after every step.
FIRST_RESULT = """
import time, relic_core as rc
rc.relic_density(rc.EXAMPLES[3].model)
print(time.process_time())
"""
FIRST_MODERN = f"""{FIRST_RESULT}
rc.relic_density(rc.Model(**{BINO.replace(m2=500, m1=3000).to_dict()}))
print(time.process_time())
rc.relic_density(rc.Model(**{SQUARKS.to_dict()}))
print(time.process_time())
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
everything = rc.Model(**{SQUARKS.replace(m_l1=550, m_e1=550, m_l3=550, m_e3=550).to_dict()})
rc.relic_density(everything).channels
print(process.memory_info().rss / 1e6)
"""


def numbers_from(code: str, folder: Path = CHECKOUT, compiling: bool = False) -> list[float]:
    """What a new interpreter prints. With `compiling`, it finds no kernel in the cache."""
    with tempfile.TemporaryDirectory() as empty:
        changes = {"NUMBA_CACHE_DIR": empty} if compiling else {}
        output = subprocess.run(
            [sys.executable, "-c", code],
            cwd=folder,
            env=environment(folder, PYTHONDONTWRITEBYTECODE="", **changes),
            check=True,
            capture_output=True,
        )
    return [float(word) for word in output.stdout.split()]


def against_release(both: tuple[Interpreter, Interpreter]) -> Iterator[list[str]]:
    """For each measure, the medians over the models of both versions, and their ratio."""

    def row(title: str, before: float, now: float, unit: str) -> list[str]:
        return [title, f"{before:.3g} {unit}", f"{now:.3g} {unit}", f"{before / now:.1f}"]

    for version in both:
        version.run(f"MULTIPLETS = {[model.to_dict() for model in mixed_models(1, 41)]}{_SETUP}")
    for title, (function, inputs, percentiles) in _MEASURES.items():
        code = f"answer = [cpu_ms({function}, each) for each in {inputs}]"
        turns = [[version.run(code) for version in both] for _ in range(TURNS + 1)]
        for percentile in percentiles:
            before, now = np.percentile(np.min(turns, axis=0), percentile, axis=1)
            label = title if percentile == 50 else f"their {percentile}th percentile"
            yield row(label, before, now, "ms")
    # A process is too short to average out a shared machine's changes of speed, so take many.
    for title, compiling, count in (
        ("first result in a new process", False, 5 * TURNS),
        ("the same, compiling", True, 3),
    ):
        turns = [
            [numbers_from(FIRST_RESULT, v.folder, compiling) for v in both] for _ in range(count)
        ]
        before, now = np.median(turns, axis=0)[:, 0]
        yield row(title, before, now, "s")


def modern_times() -> Iterator[list[str]]:
    """With every effect on."""

    def files(*families: str) -> list[rc.Spectrum]:
        folder = DATA / "slha_coannihilation"
        return [rc.read_slha(p) for name in families for p in sorted(folder.glob(f"{name}_*"))]

    groups: dict[str, list[Any]] = {
        "a bino alone": [BINO.replace(m1=mass) for mass in range(150, 700, 50)],
        "a light bino, with off-shell W and Z": [
            BINO.replace(m1=m, mu=400) for m in range(40, 110, 5)
        ],
        "winos, 1 to 3 TeV": [wino(mass) for mass in range(1000, 3001, 100)],
        "higgsinos, 0.5 to 1.5 TeV": [higgsino(mass) for mass in range(500, 1501, 50)],
        "with a stau": [STAU, *files("stau", "mixed_stau")],
        "with a stop": [STOP, *files("stop", "mixed_stop")],
        "with the gluino": [GLUINO, *files("gluino")],
        "with all squarks and the gluino": [SQUARKS.replace(m1=m) for m in range(480, 540, 10)],
    }
    for title, sources in groups.items():
        times = best_milliseconds(rc.relic_density, sources)
        yield [title, f"{np.median(times):.1f} ms", f"{times.max():.1f} ms"]


def other_measures(models: list[rc.Model]) -> Iterator[list[str]]:
    """Accuracy, the slowest models, curves, signals, compilation and memory."""

    def error(model: rc.Model) -> float:
        rough, exact = (rc.relic_density(model, rtol=rtol) for rtol in (1e-3, 1e-5))
        ratios = rough.omega_h2 / exact.omega_h2, rough.omega_h2_no_coann / exact.omega_h2_no_coann
        return max(abs(ratio - 1) for ratio in ratios)

    def curve(model: rc.Model) -> None:
        result = rc.relic_density(model)
        result.w_eff_breakdown(np.linspace(0, result.spectrum.m_chi, 400))

    def median_and_worst(times: Floats) -> str:
        return f"{np.median(times):.2g} and {times.max():.3g} ms"

    hard, modern = [*MODELS.values(), *random_models(0, 2000)], random_modern_models(0, 300)
    for title, sample in (("paper", hard), ("modern", modern)):
        worst = max(map(error, sample))
        yield [
            f"largest error of Ωh² at the default `rtol`, {len(sample):,} {title} models",
            f"{worst:.3%}",
        ]
    yield [
        "slowest of those paper models",
        f"{best_milliseconds(rc.relic_density, hard).max():.0f} ms",
    ]
    times = best_milliseconds(curve, models)
    yield ["Ωh² and a 400-point W_eff by pair, median and worst", median_and_worst(times)]
    times = best_milliseconds(rc.relic_density, random_modern_models(1, HARD_MODELS), passes=2)
    yield [f"{HARD_MODELS:,} hard modern models, median and worst", median_and_worst(times)]
    results = [rc.relic_density(model) for model in modern]
    times = best_milliseconds(rc.compute_signals, results)
    yield ["signals, median and worst", median_and_worst(times)]
    forces, sparticles = np.diff(numbers_from(FIRST_MODERN, compiling=True))
    yield ["further compiling for modern physics", f"{forces:.0f} s"]
    yield ["further compiling for sfermions", f"{sparticles:.0f} s"]
    early, late, everything = numbers_from(MEMORY)
    yield [f"memory after 1,000 and {MEMORY_MODELS:,} models", f"{early:.0f} and {late:.0f} MB"]
    yield ["then with every sfermion and the gluino coannihilating", f"{everything:.0f} MB"]


def profile(models: list[rc.Model]) -> Iterator[list[str]]:
    """Each stage's share of the time, in both kinds of physics."""
    paper = shares(rc.relic_density, models)
    modern = shares(rc.relic_density, [model.replace(physics="modern") for model in models])
    return ([stage, f"{paper[stage]:.0%}", f"{modern[stage]:.0%}"] for stage in paper)


def main() -> None:
    """Print the tables in Markdown."""
    models = [MODELS[row["id"]] for row in read_table("micromegas.csv")]
    with side_by_side() as both:
        print_table(["CPU time, one core", "1.1.0", rc.__version__, "ratio"], against_release(both))
    print_table(["modern physics", "median", "worst"], modern_times())
    print_table(["stage", "paper", "modern"], profile(models))
    print_table(["measure", "value"], other_measures(models))
