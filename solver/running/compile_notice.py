"""Tells the user why a first solve is slow."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from solver.compiled import is_compiling

COMPILING = "The solver is being compiled. That happens only once, and can take a minute or two."

_LOOK_SECONDS = 0.1


@contextmanager
def announcing_the_compiler(say: Callable[[str], None]) -> Iterator[None]:
    """Says once that the solver is being compiled, if that happens within the block."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_LOOK_SECONDS):
            if is_compiling():
                say(COMPILING)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
