"""Where batches run: in the calling thread, in local processes, or on a Dask cluster.

The local workers are fresh interpreters and not `multiprocessing` children. Those would import
the caller's script again on macOS and Windows, fork a threaded notebook or server on Linux, and
outlive a parent that is killed.
"""

import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from relic_core.model.examples import EXAMPLES
from relic_core.relic import relic_density
from relic_core.survey.ranges import checked_integer

T = TypeVar("T")

MAX_WORKERS = 1024
_POLL = 0.2  # seconds between looks at `cancel`
_ATTEMPTS = 3  # for a batch whose worker dies
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Pool:
    """Runs each call in the calling thread. Subclasses hand the calls to workers."""

    def results(
        self,
        function: Callable[..., T],
        calls: Iterable[tuple[Any, ...]],
        cancel: threading.Event | None = None,
    ) -> Generator[T, None, None]:
        """`function(*call)` for each call, in order. `calls` may be endless."""
        for call in calls:
            if cancel is not None and cancel.is_set():
                return
            yield function(*call)

    def close(self) -> None:
        pass


class _ParallelPool(Pool):
    def results(
        self,
        function: Callable[..., T],
        calls: Iterable[tuple[Any, ...]],
        cancel: threading.Event | None = None,
    ) -> Generator[T, None, None]:
        calls = iter(calls)
        running: deque[Any] = deque()
        try:
            while cancel is None or not cancel.is_set():
                # Run ahead far enough that one slow batch idles nobody, and no further.
                room = max(3 * self._size() - len(running), 0)
                running.extend(self._submit(function, call) for call in islice(calls, room))
                if not running:
                    return
                try:
                    result = self._wait(running[0])
                except TimeoutError:
                    continue
                running.popleft()
                yield result
        finally:
            self._abandon(list(running))

    def _size(self) -> int:
        raise NotImplementedError

    def _submit(self, function: Callable[..., Any], call: tuple[Any, ...]) -> Any:
        raise NotImplementedError

    def _wait(self, future: Any) -> Any:
        return future.result(timeout=_POLL)

    def _abandon(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


class ProcessPool(_ParallelPool):
    """Each thread of ours feeds one worker process, and replaces it if it dies."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size, thread_name_prefix="relic-worker")
        self._processes: dict[int, subprocess.Popen[bytes]] = {}  # by thread
        self._lock = threading.Lock()
        self._closed = False

    def _size(self) -> int:
        return self.size

    def _submit(self, function: Callable[..., Any], call: tuple[Any, ...]) -> Any:
        if not self._processes:
            relic_density(EXAMPLES[3].model)  # compile here once, not in every worker
        return self._threads.submit(self._call, pickle.dumps((function, call)))

    def _call(self, request: bytes) -> Any:
        for _ in range(_ATTEMPTS):
            process = self._own_process()
            assert process.stdin and process.stdout
            try:
                pickle.dump(request, process.stdin)
                process.stdin.flush()
                result, error = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                _stop(process)
                continue
            if error is not None:
                raise error
            return result
        raise OSError(
            f"a worker died {_ATTEMPTS} times on one batch (exit code {process.returncode}). "
            "If memory ran out, use fewer workers."
        )

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise CancelledError
            process = self._processes.get(threading.get_ident())
            if process is None or process.returncode is not None:
                process = self._processes[threading.get_ident()] = _start_worker()
            return process

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes.values():
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _stop(process)


def _start_worker() -> subprocess.Popen[bytes]:
    # The worker must import the very package that we did, wherever that came from.
    search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | dict.fromkeys(_ONE_THREAD, "1") | {"PYTHONPATH": search_path},
        # Ctrl-C is for the parent alone, which saves its rows and then stops the workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


class DaskPool(_ParallelPool):
    """The scheduler itself reruns the batches of a worker that is lost."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ValueError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except OSError as error:
            raise OSError(f"no Dask scheduler answers at {address}: {error}") from None
        self._address = address
        self._losses = (CancelledError, distributed.KilledWorker)
        if not self._client.nthreads():
            warnings.warn(f"waiting: the scheduler at {address} has no workers yet", stacklevel=2)

    def _size(self) -> int:
        # Asked anew each time, since workers come and go.
        return max(sum(self._ask(self._client.nthreads).values()), 1)

    def _submit(self, function: Callable[..., Any], call: tuple[Any, ...]) -> Any:
        # Dask would take dataclasses and tuples apart, looking for tasks in them.
        return self._ask(self._client.submit, partial(function, *call), pure=False)

    def _wait(self, future: Any) -> Any:
        return self._ask(super()._wait, future)

    def _abandon(self, futures: list[Any]) -> None:
        for future in futures:
            future.release()

    def _ask(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except TimeoutError:
            raise
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, (*self._losses, OSError)):
                raise
            raise OSError(f"lost the Dask cluster at {self._address}: {error}") from None

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=5)


def local_cores() -> int:
    """Those that this process may use, which in a batch job are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checked_workers(workers: int | None, scheduler: str | None, models: int) -> int:
    """By default every core, short of starting a process for less than a second's work."""
    if scheduler is not None and not isinstance(scheduler, str):
        raise TypeError(f"scheduler must be an address, not {type(scheduler).__name__}")
    if workers is None:
        return max(min(local_cores(), models // 250), 1)
    if scheduler is not None:
        raise ValueError("give workers or a scheduler, not both: a cluster has its own workers")
    return checked_integer("workers", workers, 1, MAX_WORKERS)


def open_pool(workers: int, scheduler: str | None = None) -> closing[Pool]:
    if scheduler is not None:
        return closing(DaskPool(scheduler))
    return closing(Pool() if workers == 1 else ProcessPool(workers))
