"""Traced formulas, the kernel cache, and what importing the package costs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import relic_core as rc
from relic_core.compiled.lanes import LANES, Complex, maximum, sqrt
from relic_core.compiled.tracing import load, store, traced

PACKAGE = Path(rc.__file__).parent
MESSAGE = "compiling the kernels"


@traced
def formula(x, z):
    w = (z * Complex(x, 1.0) - 2 * x).reciprocal()
    return sqrt(abs(w.real - 0 * x)) + maximum(w.imag, -0.1) ** 3 / x


@numba.njit
def apply_formula(x, z, out):
    store(out, 0, formula(load(x, 0), z))


def test_a_traced_formula_is_vectorised_and_right():
    x, out = np.linspace(0.5, 4, LANES), np.empty(LANES)
    apply_formula(x, 1 + 2j, out)
    w = 1 / ((1 + 2j) * (x + 1j) - 2 * x)
    assert out == pytest.approx(np.sqrt(abs(w.real)) + np.maximum(w.imag, -0.1) ** 3 / x, rel=1e-14)
    assert out[0] == pytest.approx(formula(0.5, Complex(1.0, 2.0)), rel=1e-14)
    assert f"fmul nsz contract <{LANES} x double>" in apply_formula.inspect_llvm(
        apply_formula.signatures[0]
    )


def python(code, folder, **environment):
    inherited = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    path = os.pathsep.join([str(folder), str(PACKAGE.parent)])
    return subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=inherited | {"PYTHONPATH": path} | environment,
        capture_output=True,
        text=True,
        check=True,
    )


def make_read_only(folder):
    """Permissions do not bind root, so a file takes the place of each cache folder."""
    for directory in [folder, *(path for path in folder.rglob("*") if path.is_dir())]:
        (directory / "__pycache__").touch()


def test_a_read_only_installation_compiles_once_and_says_so(tmp_path):
    copy = tmp_path / "relic_core"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    make_read_only(copy)
    code = "import relic_core as rc; print(rc.__file__, rc.relic_density(rc.EXAMPLES[1].model))"
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    first, second = (python(code, tmp_path, **home) for _ in range(2))
    assert first.stdout == second.stdout
    assert str(copy) in first.stdout
    assert "omega_h2=0.082" in first.stdout
    assert first.stderr.count(MESSAGE) == 1
    assert second.stderr == ""


PARTS = """from relic_core.compiled.kernels import subroutine
FACTOR, UNUSED = 2.0, 1.0
@subroutine
def scaled(x):
    "A docstring."
    return FACTOR * x
"""


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "far").mkdir()
    (tmp_path / "far" / "parts.py").write_text(PARTS)
    (tmp_path / "toy.py").write_text(
        "import far.parts\n"
        "from relic_core.compiled.kernels import kernel\n"
        "@kernel\ndef scale(x): return far.parts.scaled(x)\n"
        "print(scale(1.0))\n"
    )
    return tmp_path


def test_the_cache_follows_what_a_kernel_uses_in_another_folder_and_nothing_else(toy):
    def run_with(source):
        (toy / "far" / "parts.py").write_text(source)
        run = python("import toy", toy, PYTHONDONTWRITEBYTECODE="1")
        return float(run.stdout), MESSAGE in run.stderr

    assert run_with(PARTS) == (2.0, True)
    harmless = "# A comment.\n" + PARTS.replace("1.0", "5.0").replace("A docstring", "Another")
    assert run_with(harmless) == (2.0, False)
    assert run_with(PARTS.replace("2.0", "30.0")) == (30.0, True)
    assert run_with(PARTS.replace("* x", "+ x")) == (3.0, True)


def test_kernels_work_with_nowhere_to_write(toy):
    make_read_only(toy)
    nowhere = str(toy / "__pycache__")
    assert python("import toy", toy, HOME=nowhere, XDG_CACHE_HOME=nowhere).stdout == "2.0\n"


def test_the_engine_loads_no_plotting_or_table_library(tmp_path):
    code = (
        "import sys, relic_core as rc; rc.relic_density(rc.EXAMPLES[1].model); print(*sys.modules)"
    )
    own_cache = {"NUMBA_CACHE_DIR": os.environ.get("NUMBA_CACHE_DIR", "")}
    loaded = set(python(code, tmp_path, **own_cache).stdout.split())
    assert "relic_core.relic.result" in loaded
    assert not loaded & {"panel", "bokeh", "holoviews", "matplotlib", "pandas", "dashboard"}


def test_every_public_name_exists():
    assert all(getattr(rc, name) is not None for name in rc.__all__)
    with pytest.raises(AttributeError, match="relic_densty"):
        rc.relic_densty  # noqa: B018


@pytest.mark.parametrize("before", ["pass", "gc.disable()", "gc.freeze()"])
def test_importing_the_engine_leaves_the_garbage_collector_as_it_was(before):
    state = "print(gc.isenabled(), gc.get_freeze_count() > 0)"
    code = f"import gc; {before}; {state}; import relic_core.compiled.kernels; {state}"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    first, second = run.stdout.splitlines()
    assert first == second


ALL_FINGERPRINTS = """
import importlib, pkgutil, numba.extending, relic_core
from relic_core.compiled.fingerprint import fingerprint
for found in pkgutil.walk_packages(relic_core.__path__, "relic_core."):
    for name, value in vars(importlib.import_module(found.name)).items():
        if numba.extending.is_jitted(value) and value.__module__ == found.name:
            print(found.name, name, fingerprint(value).hex())
"""


def test_no_kernel_is_compiled_again_for_what_a_process_did_before(tmp_path):
    """Numba numbers its types as it meets them, and those numbers must not reach a key."""
    busy = "import numba; kind = numba.types.UniTuple(numba.int8, 77); import relic_core.survey"
    fresh, later = (python(f"{start}\n{ALL_FINGERPRINTS}", tmp_path) for start in ("", busy))
    assert "add_rates" in fresh.stdout
    assert fresh.stdout.splitlines() == later.stdout.splitlines()
