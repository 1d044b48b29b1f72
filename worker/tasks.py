"""What a solving process does. All of it is set up on import, so it works whether the pool forks or spawns."""

import contextlib
import functools
import os
import signal
import threading
import time
from typing import Any

import billiard
from celery import shared_task, signals

from worker.address import redis_url
from worker.compiling import announce_compiling
from worker.errors import QueueError, Unavailable
from worker.orphans import leave_with_parent
from worker.runner import UnitRunner
from worker.store.connection import Connection
from worker.store.cores import check_in
from worker.store.leases import claim, sweep
from worker.tickets import TASK, send_tickets

_SWEEP_SECONDS = 0.25
_CHECK_IN_SECONDS = 1.5
_LEAVE = signal.SIGURG  # ignored by default, and untouched by the pool's own handlers

_leaving = threading.Event()  # so that a shutdown need not wait for a long proof
_running: list[UnitRunner] = []


@functools.cache
def _connection() -> Connection:
    return Connection(redis_url())


@shared_task(name=TASK)
def work(lane: str) -> None:
    """Uses one ticket: claims a unit in this lane, if any is left, and solves it."""
    with contextlib.suppress(Unavailable):
        if not _leaving.is_set() and (lease := claim(_connection(), lane)):
            send_tickets(_connection(), lane, 1)  # now, so that it is at hand when this unit ends
            _running.append(runner := UnitRunner(lease, _leaving.is_set))
            try:
                runner.run()
            finally:
                _running.clear()


@signals.worker_shutting_down.connect
def _start_leaving(**_: Any) -> None:
    _leaving.set()
    for child in billiard.active_children():
        with contextlib.suppress(ProcessLookupError):
            os.kill(child.pid, _LEAVE)


@signals.worker_process_init.connect
def _start_keeping_up(**_: Any) -> None:
    signal.signal(_LEAVE, lambda *_: _leaving.set())
    leave_with_parent()
    in_pool = billiard.current_process().name != "MainProcess"
    if in_pool:
        announce_compiling()
    threading.Thread(target=_keep_up, args=(in_pool,), daemon=True).start()


def _keep_up(in_pool: bool) -> None:
    """Every solving process sweeps, so the queue needs no scheduler of its own and has none to lose."""
    checked_in = -_CHECK_IN_SECONDS
    while True:
        with contextlib.suppress(QueueError):
            if in_pool and time.monotonic() - checked_in >= _CHECK_IN_SECONDS:
                check_in(_connection(), 3 * _CHECK_IN_SECONDS)
                checked_in = time.monotonic()
            for runner in _running[:]:
                runner.renew_during_chores()
            for lane, count in sweep(_connection()).items():
                send_tickets(_connection(), lane, count)
        time.sleep(_SWEEP_SECONDS)
