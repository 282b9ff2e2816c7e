"""Time and memory of `relic scan` on two workers: Table 2, and ten times as many models."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil
import pyarrow.dataset

from relic_core.model.examples import EXAMPLES
from relic_core.relic import relic_density
from relic_core.survey import SCAN_PRESETS

TABLE_2 = sum(ranges.count for ranges in SCAN_PRESETS.values())
WORKERS = 2


class Run(NamedTuple):
    seconds: float  # from the start of the command to its end
    cpu_seconds: float
    parent_mb: float  # peak resident memory
    worker_mb: float


def measure(count: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "relic_core", "scan", "--preset=all", "--quiet"]
        command += [f"--count={count}", f"--workers={WORKERS}", f"--out={folder}"]
        peak_mb: dict[int, float] = {}
        cpu: dict[int, float] = {}
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as scan:
            parent = psutil.Process(scan.pid)
            while scan.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for process in (parent, *parent.children()):
                        mb = process.memory_info().rss / 1e6
                        peak_mb[process.pid] = max(peak_mb.get(process.pid, 0), mb)
                        cpu[process.pid] = sum(process.cpu_times()[:2])
                time.sleep(0.2)
        seconds = time.perf_counter() - start
        if scan.returncode or pyarrow.dataset.dataset(folder).count_rows() != count:
            raise RuntimeError(f"the scan of {count:,} models did not finish")
    return Run(seconds, sum(cpu.values()), peak_mb.pop(scan.pid), max(peak_mb.values()))


def main() -> None:
    relic_density(EXAMPLES[3].model)  # so that the kernels are compiled beforehand
    print("| measure | value | target |\n|---|---|---|")
    once = measure(TABLE_2)
    print(
        f"| Table 2 survey, {TABLE_2:,} models, {WORKERS} workers | {once.seconds:.0f} s | 120 s |"
    )
    print(f"| its CPU time | {once.cpu_seconds:.0f} s | |")
    print(f"| its peak memory, main process | {once.parent_mb:.0f} MB | |")
    print(f"| its peak memory, one worker | {once.worker_mb:.0f} MB | |", flush=True)
    tenfold = measure(10 * TABLE_2)
    print(f"| ten times the survey | {tenfold.seconds:.0f} s | |")
    print(f"| its peak memory, main process | {tenfold.parent_mb:.0f} MB | flat |")
    print(f"| its peak memory, one worker | {tenfold.worker_mb:.0f} MB | flat |")
