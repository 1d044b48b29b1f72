"""A pause for Python's cycle collector, while many records are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pauses the collector, which would only walk the new records again and again, and find no garbage."""
    if not gc.isenabled():  # whoever paused it, perhaps another thread, may resume it at any moment
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
