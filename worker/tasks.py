"""What a solving process does. All of it is set up on import, so it works whether the pool forks or spawns."""

import contextlib
import functools
import os
import signal
import threading
from typing import Any

import billiard
from celery import shared_task, signals

from worker.address import redis_url
from worker.background import every, leave_with_parent
from worker.compiling import announce_compiling
from worker.errors import Unavailable
from worker.runner import UnitRunner
from worker.store.connection import Connection
from worker.store.cores import check_in
from worker.store.leases import claim
from worker.tickets import TASK, send_tickets, sweep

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
    if billiard.current_process().name != "MainProcess":  # it is in the pool
        announce_compiling()
        every(_CHECK_IN_SECONDS, lambda: check_in(_connection(), 3 * _CHECK_IN_SECONDS))
    every(_SWEEP_SECONDS, _keep_up)


def _keep_up() -> None:
    """Every solving process sweeps, so the queue needs no scheduler of its own and has none to lose."""
    for runner in _running[:]:
        runner.renew_during_chores()
    sweep(_connection())
