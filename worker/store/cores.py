"""Which solving processes share a machine, and how many of their cores a search may borrow."""

import contextlib
import functools
import socket
import time
from pathlib import Path

from solver.running.resources import usable_cores
from worker.errors import Unavailable
from worker.store.connection import Connection
from worker.store.leases import worker_name

_ASK_EVERY_SECONDS = 0.2
_BORROWER_SECONDS = 1.5  # a search that has not asked for so long no longer gets a share


@functools.cache
def _machine() -> str:
    """Names this machine. Containers on one machine have their own host names, but share Linux's boot id."""
    with contextlib.suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return socket.gethostname()


def check_in(connection: Connection, for_seconds: float) -> None:
    """Lists this solving process as alive on its machine, for so long."""
    connection.change("check_in", worker_name(), for_seconds, _machine())


class CoreLoan:
    """Tells one search how many further threads it may run. The idle cores are shared among the searches that ask."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._spare = 0
        self._asked = -_ASK_EVERY_SECONDS

    def spare_cores(self) -> int:
        """Returns this search's share of the idle workers' cores, which is 0 as soon as any work waits."""
        if time.monotonic() - self._asked >= _ASK_EVERY_SECONDS:
            self._spare = 0
            with contextlib.suppress(Unavailable):
                asking = worker_name(), _BORROWER_SECONDS, _machine(), usable_cores()
                self._spare = self._connection.change("borrow_cores", *asking)
            self._asked = time.monotonic()
        return self._spare
