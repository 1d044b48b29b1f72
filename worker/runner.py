"""Solves the tasks of one leased unit, and keeps the store up to date while it does."""

import contextlib
import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from solver import InputError, Result, solve
from solver.compiled import is_loading
from solver.model.result import CONDITIONS, TIME_LIMIT, UNFINISHED, best_bound
from solver.solving import best_of
from worker.errors import NoSuchBatch, Unavailable
from worker.store import records
from worker.store.batches import Stored, read_stored
from worker.store.connection import EXPRESS
from worker.store.cores import CoreLoan
from worker.store.leases import CANCELLED, HELD, LOST, Lease, Report, lease_seconds

Answer = TypeVar("Answer")

REPORT_SECONDS = 0.4
LOOK_SECONDS = 0.3  # the express lane's time for one task
_CHUNK_SECONDS = 1.0  # after this, the rest of a chunk goes back to the queue
_MOST_HISTORY = 200
_RENEWALS_PER_LEASE = 8
_LONGEST_CHORE = 60  # in leases; loading or storing that takes longer has hung

_log = logging.getLogger(__name__)


class UnitRunner:
    """Runs one unit. While the solver searches, its own cancel check renews the lease, so a search that hangs loses it.

    Nothing checks during the chores around a search: loading, decoding, compiling and storing. Another thread then
    renews the lease, through `renew_during_chores`.
    """

    def __init__(self, lease: Lease, leaving: Callable[[], bool]) -> None:
        self._lease = lease
        self._leaving = leaving
        self._began = self._reported = self._renewed = time.monotonic()
        self._chore_began: float | None = self._began
        self._standing = HELD
        self._reports: dict[int, Report] = {}  # by task: a later one replaces an earlier
        self._holds_rest = len(lease.tasks) > 1
        self._task = lease.tasks[0]
        self._earlier: Result | None = None
        self._unreported: Result | None = None
        self._history: records.History = []

    def run(self) -> None:
        """Solves the unit's tasks, stores their results, and hands back those that it did not finish."""
        lease = self._lease
        with contextlib.suppress(NoSuchBatch):
            loaded = self._insist(lambda: read_stored(lease.connection, lease.batch, lease.settings, lease.tasks))
            for task, stored in zip(lease.tasks, loaded or [], strict=False):
                self._solve(task, stored)
                self._report_if_due()
                if not self._holds_rest or self._must_stop() or time.monotonic() - self._began > _CHUNK_SECONDS:
                    break
            self._insist(self._report)
            self._insist(lambda: lease.release(time.monotonic() - self._began))

    def renew_during_chores(self) -> None:
        """Renews the lease if the runner is busy with anything but a search. Another thread calls it regularly."""
        now = time.monotonic()
        began = self._chore_began
        is_busy = is_loading() or (began is not None and now - began < _LONGEST_CHORE * lease_seconds())
        if is_busy and now - max(self._reported, self._renewed) > lease_seconds() / _RENEWALS_PER_LEASE:
            self._lease.report([])
            self._renewed = now

    def _solve(self, task: int, stored: Stored) -> None:
        settings = self._lease.settings
        limit = settings.time_limit or math.inf
        is_look = self._lease.lane == EXPRESS and limit > LOOK_SECONDS
        method = settings.method_of(task)
        self._task = task
        self._history = []
        try:
            instance = records.decode_instance(stored.instance)
            self._earlier = records.decode_schedule(stored.schedule, instance, method)[0] if stored.schedule else None
            try:
                result = solve(
                    instance,
                    method,
                    LOOK_SECONDS if is_look else limit,
                    memory_limit_mb=settings.memory_limit_mb,
                    threads=settings.threads or (1 if self._lease.lane == EXPRESS else None),
                    seed=settings.seed,
                    spare_cores=CoreLoan(self._lease.connection).spare_cores,
                    progress=self._note,
                    cancel=self._check,
                )
            finally:
                self._chore_began = time.monotonic()
        except InputError as error:
            self._reports[task] = Report.failure(task, str(error))
        except Exception as error:
            _log.exception("Task %s of batch %s failed", task, self._lease.batch)
            self._reports[task] = Report.failure(task, f"The solver failed: {type(error).__name__}: {error}")
        else:
            paused = (is_look and result.cut_short == TIME_LIMIT) or (result.cut_short and self._leaving())
            self._reports[task] = self._report_of(result, final=not paused)
        self._unreported = None

    def _note(self, result: Result) -> None:
        self._unreported = result
        if len(self._history) >= _MOST_HISTORY:
            del self._history[1::2]
        self._history.append((round(result.seconds, 4), result.objective, result.lower_bound))

    def _report_of(self, result: Result, *, final: bool) -> Report:
        if self._earlier and (result.cut_short or not final):  # a second run must never lose the first one's work
            better = best_of(result, self._earlier)
            conditions = {field: getattr(result, field) for field in CONDITIONS}
            bound = best_bound((result.bound_ticks, self._earlier.bound_ticks), better.total_ticks)
            result = replace(
                better, bound_ticks=bound, seconds=result.seconds, cut_short=result.cut_short, **conditions
            )
        if result.time_limit:  # it may be that of a look
            result = replace(result, time_limit=self._lease.settings.time_limit)
        if not final:
            result = replace(result, cut_short=UNFINISHED)
        if result.status == "optimal" and result.is_searched:
            result = replace(result, cut_short=None)
        last = (round(result.seconds, 4), result.objective, result.lower_bound)
        history = [*self._history, last] if result.seconds > 0.05 else []
        return Report.of(self._task, result, history, final=final)

    def _check(self) -> bool:
        """Serves as the solver's cancel check."""
        self._report_if_due()
        self._chore_began = None
        return self._must_stop()

    def _must_stop(self) -> bool:
        return self._standing in (CANCELLED, LOST) or self._leaving()

    def _report_if_due(self) -> None:
        now = time.monotonic()
        if now - self._reported < REPORT_SECONDS:
            return
        self._chore_began = now
        if self._unreported:
            self._reports[self._task] = self._report_of(self._unreported, final=False)
            self._unreported = None
        with contextlib.suppress(Unavailable):  # keep solving; the reports wait
            self._report()
            if self._holds_rest and now - self._began > _CHUNK_SECONDS:
                self._holds_rest = False
                self._lease.keep_only(self._task)
        self._reported = time.monotonic()

    def _report(self) -> None:
        self._standing = self._lease.report(list(self._reports.values()))
        self._reports = {}

    def _insist(self, request: Callable[[], Answer]) -> Answer | None:
        """Waits out an absent Redis, unless the worker is shutting down."""
        while True:
            try:
                return request()
            except Unavailable:
                if self._leaving():
                    return None
                time.sleep(REPORT_SECONDS)
