"""One Celery worker: `python -m worker main N`, or `python -m worker express`. `dueline worker` runs one of each.

The main lane has N solving processes. The express lane has one, which gives short looks to batches kept waiting.
"""

import contextlib
import gc
import os
import socket
import sys
import threading
import time
from typing import Any

from celery import Celery, signals

from solver.solving import warm_up
from worker.address import redis_url
from worker.celery_app import make_app, send_tickets
from worker.errors import QueueError
from worker.store.connection import MAIN, TICKET_QUEUES, Connection
from worker.store.leases import check_in, sweep

_SWEEP_SECONDS = 0.25
_CHECK_IN_SECONDS = 1.5


def keep_up(app: Celery, connection: Connection, lane: str) -> None:
    """Every solving process sweeps, so the queue needs no scheduler of its own and has none to lose."""
    parent, checked_in = os.getppid(), -_CHECK_IN_SECONDS
    while os.getppid() == parent:
        with contextlib.suppress(QueueError):
            if lane == MAIN and time.monotonic() - checked_in >= _CHECK_IN_SECONDS:
                check_in(connection, 3 * _CHECK_IN_SECONDS)
                checked_in = time.monotonic()
            for lacking_lane, count in sweep(connection).items():
                send_tickets(app, lacking_lane, count)
        time.sleep(_SWEEP_SECONDS)
    os._exit(1)  # an orphan would go on solving unseen


def main(lane: str, processes: str = "1") -> None:
    url = redis_url()
    connection = Connection(url)
    app = make_app(url, connection)
    warm_up()  # before the pool forks, so that its processes share the compiled code
    gc.freeze()  # or the collector would walk, and so copy, all of numba in each of them

    @signals.worker_process_init.connect(weak=False)
    def start_keeping_up(**_: Any) -> None:
        threading.Thread(target=keep_up, args=(app, connection, lane), daemon=True).start()

    app.worker_main(
        [
            *("--quiet", "worker", "--loglevel=WARNING", f"--hostname={lane}-{os.getpid()}@{socket.gethostname()}"),
            *(f"--queues={TICKET_QUEUES[lane]}", f"--pool={'prefork' if lane == MAIN else 'solo'}"),
            *(f"--concurrency={processes}", "--without-gossip", "--without-mingle", "--without-heartbeat"),
        ]
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
