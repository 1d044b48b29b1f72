"""One Celery worker: `python -m worker main N`, or `python -m worker express`. `dueline worker` runs one of each.

The main lane has N solving processes. The express lane has one, which gives short looks to batches kept waiting.
"""

import gc
import os
import socket
import sys

from solver.solving import warm_up_plain
from worker.address import redis_url
from worker.background import leave_with_parent
from worker.celery_app import make_app
from worker.compiling import announce_compiling, compile_while_idle
from worker.store.connection import MAIN


def main(lane: str, processes: str = "1") -> None:
    """Runs one lane's Celery worker until it is stopped."""
    leave_with_parent()
    if lane != MAIN:  # the express lane never forks, so it can have threads from the start
        announce_compiling()
    warm_up_plain()  # before the pool starts, so that its processes share the compiled code or find it cached
    if lane != MAIN:
        compile_while_idle()
    gc.freeze()  # or the collector would walk, and so copy, all of numba in each forked one
    make_app(redis_url(), lane).worker_main(
        [
            *("--quiet", "worker", "--loglevel=WARNING", f"--hostname={lane}-{os.getpid()}@{socket.gethostname()}"),
            f"--pool={'prefork' if lane == MAIN else 'solo'}",
            *(f"--concurrency={processes}", "--without-gossip", "--without-mingle", "--without-heartbeat"),
        ]
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
