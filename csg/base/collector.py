"""Keeping Python's cycle collector away from work that makes many objects and no garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 50_000  # new objects


@contextmanager
def collector_paused() -> Iterator[None]:
    """Collections would only rescan what is being built, at a cost that grows with its square."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
            # This moves them all to the oldest generation, without a scan for each step there.
            gc.freeze()
            gc.unfreeze()
        gc.enable()
