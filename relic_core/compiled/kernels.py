"""Compile functions with Numba, and keep the machine code on disk."""

import contextlib
import functools
import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels are serial and release the GIL: parallel work is spread over models.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def _source_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted([*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


@functools.cache
def _announce_compilation() -> None:
    print("relic_core: compiling the kernels. This happens once.", file=sys.stderr, flush=True)


class _Cache(FunctionCache):
    """Numba watches a kernel's own file only, and would miss a change in a formula it calls."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        folder = Path(self._py_func.__code__.co_filename).parent
        return signature, codegen.magic_tuple(), _source_digest(folder)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own version first imports all that a compilation could need, SciPy included.
        # Cached code needs only the memory runtime, and skipping the rest saves half a second.
        rtsys.initialize(context)
        compiled = None
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):  # then compile again
            compiled = self._load_overload(signature, context)
        if compiled is None:
            _announce_compilation()
        return compiled


def kernel(function: _Function) -> _Function:
    """A compiled function called from Python. It may use code from its own folder and this one.

    The cache is beside the source, or in the user's cache folder if that is read-only.
    """
    dispatcher = numba.njit(function, **_OPTIONS)
    with contextlib.suppress(RuntimeError):  # nowhere to write: compile in every process
        dispatcher._cache = _Cache(function)
    return dispatcher


def subroutine(function: _Function) -> _Function:
    """A compiled function that only kernels call, and that allocates no array."""
    return numba.njit(function, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)


def inlined(function: _Function) -> _Function:
    """A part of a kernel, pasted into it before compilation: a name that costs no time."""
    return numba.njit(function, inline="always", **_OPTIONS)
