"""Keeping Python's cycle collector away from work that makes many objects and no garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 50_000  # new objects


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the cycle collector for the length of a block.

    Collections would only rescan what is being built, at a cost that grows with its square.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
            # Freezing and unfreezing moves the new objects to the oldest generation without
            # scanning them in each younger one.
            gc.freeze()
            gc.unfreeze()
        gc.enable()
