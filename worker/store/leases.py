"""Units of work as workers see them: claim one, report on it, give it back."""

import os
import secrets
import socket
from dataclasses import dataclass
from typing import NamedTuple

from solver import Result
from worker.store import records
from worker.store.connection import Connection
from worker.store.records import History, Settings

HELD = "held"
CANCELLED = "cancelled"
LOST = "lost"

_REPORTS_PER_CALL = 500  # Lua passes on at most 8,000 arguments


class Report(NamedTuple):
    """What a worker stores about one task, already encoded."""

    task: int
    kind: str
    summary: str
    schedule: str

    @classmethod
    def of(cls, task: int, result: Result, history: History, *, final: bool) -> "Report":
        """Encodes a result. One that is not `final` may be replaced later."""
        ending = "proven" if result.status == "optimal" else "cut" if result.cut_short else "complete"
        kind = ending if final else "interim"
        return cls(task, kind, records.encode_summary(result), records.encode_schedule(result, history))

    @classmethod
    def failure(cls, task: int, reason: str) -> "Report":
        """Says that the task has failed for good."""
        return cls(task, "failed", reason, "")


@dataclass(frozen=True)
class Lease:
    """One worker's claim on one unit, which runs out unless it is renewed."""

    connection: Connection
    batch: str
    unit: str
    holder: str
    lane: str
    tasks: list[int]
    settings: Settings

    def report(self, reports: list[Report]) -> str:
        """Stores the reports and renews the lease. Returns HELD, CANCELLED or LOST."""
        for first in range(0, len(reports) or 1, _REPORTS_PER_CALL):
            fields = (field for report in reports[first : first + _REPORTS_PER_CALL] for field in report)
            standing = self._change("report", lease_seconds(), *fields)
        return str(standing)

    def keep_only(self, task: int) -> None:
        """Hands the unit's other tasks back to the queue."""
        self._change("keep_only", task)

    def release(self, seconds_spent: float) -> None:
        """Ends the lease. Unfinished tasks go back to the queue, and no try is counted against them."""
        self._change("release", round(seconds_spent, 6))

    def _change(self, name: str, *arguments: str | float) -> object:
        return self.connection.change(name, self.batch, self.unit, self.holder, *arguments)


def lease_seconds() -> float:
    """Returns how long a lease lasts without renewal."""
    return float(os.environ.get("DUELINE_LEASE_SECONDS") or 10)


def worker_name() -> str:
    """Names this process as host:pid."""
    return f"{socket.gethostname()}:{os.getpid()}"


def claim(connection: Connection, lane: str) -> Lease | None:
    """Leases the next unit of the batch that has had the least service, or returns None if no work waits."""
    holder = f"{lane} {worker_name()} {secrets.token_hex(4)}"
    claimed = connection.change("claim", lane, holder, lease_seconds())
    if not claimed:
        return None
    batch, unit, tasks, settings = claimed
    return Lease(connection, batch, unit, holder, lane, tasks, Settings.decode(settings))
