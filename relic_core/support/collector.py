"""Pause the garbage collector during large imports, which saves a tenth of a first result's time.

NumPy and Numba make some 100,000 objects that live for ever, and the collector would search them
again and again.
"""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """A program that manages the collector itself is left alone."""
    if not gc.isenabled() or gc.get_freeze_count():
        yield
        return
    gc.disable()
    try:
        yield
        gc.freeze()  # this and the next line mark all objects as old, without searching them
        gc.unfreeze()
    finally:
        gc.enable()
