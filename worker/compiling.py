"""Compiles the solver before anybody needs it, and says so in the store when a solve has to wait for it.

Run as a module, it fills the kernel cache at the lowest priority, and so takes only time that is idle.
"""

import os
import subprocess
import sys
import threading

from solver import warm_up
from solver.compiled import is_all_cached, is_compiling
from worker.address import redis_url
from worker.background import every, leave_with_parent
from worker.store.connection import Connection

_START_SECONDS = 5  # by then the other processes are up
_LOOK_SECONDS = 0.5
_NOTE_SECONDS = 3
_LOWEST_PRIORITY = 19


def compile_while_idle() -> None:
    """Starts a process that compiles any missing kernel. A thread would hold the compiler's lock against the solves."""
    if is_all_cached():
        return
    timer = threading.Timer(_START_SECONDS, subprocess.run, [[sys.executable, "-P", "-m", __name__]])
    timer.daemon = True
    timer.start()


def announce_compiling() -> None:
    """Starts a thread that keeps a note in the store for as long as this process is compiling."""
    connection = Connection(redis_url())
    every(_LOOK_SECONDS, lambda: is_compiling() and connection.change("note_compiling", _NOTE_SECONDS))


if __name__ == "__main__":
    os.nice(_LOWEST_PRIORITY)
    leave_with_parent()
    warm_up()
