"""Keep on disk what is slow to make, under a name that says what it was made from.

The files lie in NUMBA_CACHE_DIR if that is set. Otherwise they lie in the `__pycache__` beside the
source, or in the user's cache folder if that is read-only. Installations may share a folder, and
any file may be deleted at any time.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from relic_core.compiled.fingerprint import fingerprint

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _paths(function: Callable[..., Any], key: bytes) -> Iterator[Path]:
    """The places for the entry, the preferred one first."""
    tag = hashlib.sha256(key + sys.version.encode()).hexdigest()[:24]
    name = f"{function.__name__}-{tag}.cache"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "relic_core", name)
        return
    yield Path(os.path.dirname(function.__code__.co_filename), "__pycache__", name)
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    yield Path(os.path.expanduser(users), "relic_core", name)


def read(function: Callable[..., Any], key: bytes) -> bytes | None:
    """What `write` stored for this function and key, or None if it is missing or damaged."""
    for path in _paths(function, key):
        with contextlib.suppress(OSError):
            content = path.read_bytes()
            checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            # Damaged machine code would not raise an error: it would end the process.
            if hashlib.sha256(data).digest() == checksum:
                return data
    return None


def write(function: Callable[..., Any], key: bytes, data: bytes) -> bool:
    """Store `data`, and say whether any folder took it."""
    for path in _paths(function, key):
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")  # no reader may see half a file
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(path)
            return True
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
    return False


def stored(function: _Function) -> _Function:
    """Like `functools.cache`, but the results also outlive the process.

    It is for tables that are derived from the source alone. The arguments must be names, numbers or
    tuples of them, passed by position, and the result must be something that `pickle` can save.
    """
    source = functools.cache(lambda: fingerprint((function, np.__version__)))

    @functools.cache
    @functools.wraps(function)
    def remembered(*arguments: Any) -> Any:
        key = source() + repr(arguments).encode()
        if data := read(function, key):
            with contextlib.suppress(Exception):  # as when a class has moved to another module
                return pickle.loads(data)
        result = function(*arguments)
        write(function, key, pickle.dumps(result))
        return result

    return cast(_Function, remembered)
