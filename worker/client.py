"""Submits batches and reads them. It needs only Redis, so it may come and go at any time."""

import contextlib
import json
import math
import os
import secrets
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver import InputError, Result
from solver.exports import Outcome, Unsolved
from solver.exports.summary import sharing_bounds
from solver.formatting import storable
from solver.methods import METHODS, method_named
from solver.model.problem import Problem
from solver.model.quantities import counted
from solver.reading.limits import MAX_INSTANCES
from solver.sequences import Sequences
from solver.solving import DEFAULT_MEMORY_MB, DEFAULT_TIME_LIMIT, check_limits, check_threads_and_seed, time_limit_for
from worker import backups
from worker.address import redis_url
from worker.errors import NoSuchBatch, QueueError, Unavailable
from worker.store.admission import Arrival, admit, risks
from worker.store.batches import Detail, Progress, Row, read_details, read_progress, read_rows
from worker.store.choices import ChoiceStore
from worker.store.chunks import plan_chunks
from worker.store.connection import BATCHES_KEY, COMPILING_KEY, WORKERS_KEY, Connection, batch_key
from worker.store.records import Settings, dumps, encode_instance, encode_schedule, encode_summary, label_of

_TASKS_PER_READ = 500
_SHORTEST_POLL = 0.05
_LONGEST_POLL = 0.5


class Client:
    """Connects to `url`, else to DUELINE_REDIS_URL, else to the server that `dueline up` runs on `data_dir`.

    A batch is named by its id, and the newest one also as "latest".
    Every method raises QueueError if Redis cannot serve it, or if the batch does not exist.
    """

    def __init__(self, url: str | None = None, *, data_dir: str | os.PathLike[str] | None = None) -> None:
        self._connection = Connection(url or redis_url(data_dir))
        self.choices = ChoiceStore(self._connection)

    def submit(
        self,
        instances: Sequence[Problem],
        methods: str | Sequence[str] = "exact",
        time_limit: float | None = DEFAULT_TIME_LIMIT,
        *,
        memory_limit_mb: float = DEFAULT_MEMORY_MB,
        threads: int | None = None,
        seed: int | None = None,
        title: str | None = None,
        sequences: Sequences | None = None,
        refusals: Sequence[str] = (),
        attached: Mapping[str, Any] | None = None,
        lifetime: float | None = None,
    ) -> str:
        """Queues every instance with every method, all or nothing, and returns the batch's id.

        Without a number of `threads`, a plant borrows the cores of the idle workers on its machine.
        The methods in `sequences` are scored here and now, and stand behind the others.
        `refusals` are messages about files that could not be read, kept to be shown with the batch.
        `attached` holds whatever else the pages keep with it, as JSON. With a `lifetime` in seconds, the batch is in no
        list or backup, and is then deleted.
        """
        names = tuple(
            method_named(name).name for name in dict.fromkeys([methods] if isinstance(methods, str) else methods)
        )
        check_limits(time_limit, memory_limit_mb)
        check_threads_and_seed(threads, seed)
        if not names or not 0 < len(instances) <= MAX_INSTANCES:
            raise InputError(f"A batch needs a method, and 1 to {MAX_INSTANCES:,} instances.")
        if sequences:
            sequences.check_names(instances)
            names += tuple(sequences.methods)
        others = f" and {counted(len(instances) - 1, 'other')}" if instances[1:] else ""
        title = storable(title or instances[0].name + others)
        seconds = _finite(time_limit_for(instances, time_limit))
        settings = Settings(title, len(instances), names, seconds, memory_limit_mb, _whole(threads), _whole(seed))
        scored = _scored(instances, settings, sequences) if sequences else {}
        return self._admit(settings, instances, scored, attached, refusals, lifetime)

    def keep(
        self,
        result: Result,
        time_limit: float | None = DEFAULT_TIME_LIMIT,
        *,
        memory_limit_mb: float = DEFAULT_MEMORY_MB,
        threads: int | None = None,
        seed: int | None = None,
        title: str | None = None,
        attached: Mapping[str, Any] | None = None,
    ) -> str:
        """Stores a plan as a finished batch, without a search, and returns its id. The limits hold for a later one."""
        instance = result.instance
        seconds = _finite(time_limit_for([instance], time_limit))
        title = storable(title or instance.name)
        settings = Settings(title, 1, (result.method,), seconds, memory_limit_mb, threads, seed)
        return self._admit(settings, [instance], {0: result}, attached)

    def _admit(
        self,
        settings: Settings,
        instances: Sequence[Problem],
        ended: Mapping[int, Outcome],
        attached: Mapping[str, Any] | None,
        refusals: Sequence[str] = (),
        lifetime: float | None = None,
    ) -> str:
        """Stores a new batch, and queues all of its tasks but those that have `ended`."""
        labels = list(map(label_of, instances))
        hashes, sets = _as_finished(ended)
        hashes["instances"] = {str(number): encode_instance(each) for number, each in enumerate(instances)}
        hashes["labels"] = {str(number): dumps(each) for number, each in enumerate(labels)}
        hashes["attached"] = {name: dumps(value) for name, value in (attached or {}).items() if value}
        left = {task: labels[settings.instance_of(task)] for task in range(settings.tasks) if task not in ended}
        meta = {"settings": settings.encode()} | ({"lifetime": str(lifetime)} if lifetime else {})
        batch = secrets.token_hex(5)
        admit(self._connection, Arrival(batch, meta, dumps(list(refusals)), hashes, sets, left))
        return batch

    def progress(self, batch: str) -> Progress:
        """Returns the batch's state and counts, at the same cost for any size of batch."""
        return read_progress(self._connection, self._id_of(batch))

    def _id_of(self, batch: str) -> str:
        newest = self.batches(most=1) if batch == "latest" else []
        return newest[0].batch if newest else batch

    def wait(self, batch: str, watch: Callable[[Progress | Unavailable], None] | None = None) -> Progress:
        """Blocks until the batch ends. Once it has been seen, an absent Redis is passed to `watch` and waited out."""
        progress = self.progress(batch)
        began = time.monotonic()
        while not progress.ended:
            time.sleep(min(_LONGEST_POLL, _SHORTEST_POLL + (time.monotonic() - began) / 50))
            news: Progress | Unavailable
            try:
                news = progress = self.progress(progress.batch)
            except Unavailable as outage:
                news = outage
            if watch:
                watch(news)
        return progress

    def results(self, batch: str) -> Iterator[Outcome]:
        """Yields for each instance and method its Result, which may be the best so far, or why there is none."""
        progress = self.progress(batch)
        yield from sharing_bounds(self._outcomes(progress), len(progress.settings.methods))

    def _outcomes(self, progress: Progress) -> Iterator[Outcome]:
        for first in range(0, progress.total, _TASKS_PER_READ):
            tasks = range(progress.total)[first:][:_TASKS_PER_READ]
            for row, result, _ in read_details(self._connection, progress, tasks):
                if result and row.state != "failed":
                    yield result
                else:
                    reason = "Cancelled before its turn." if row.state == "cancelled" else "Not solved yet."
                    yield Unsolved(row.label.name, row.method, row.state, row.error or reason)

    def rows(self, batch: str, start: int = 0, stop: int | None = None) -> list[Row]:
        """Returns a slice of the tasks in brief, without loading instances or schedules."""
        progress = self.progress(batch)
        return read_rows(self._connection, progress, range(progress.total)[start:stop])

    def details(self, batch: str, instance: int) -> list[Detail]:
        """Returns the tasks of one instance, numbered from 0, in full.

        The list is empty if there is no such instance.
        """
        progress = self.progress(batch)
        exists = 0 <= instance < progress.settings.instances
        return read_details(self._connection, progress, progress.settings.tasks_of(instance)) if exists else []

    def refusals(self, batch: str) -> list[str]:
        """Returns the messages about the batch's files that could not be read."""
        return list(json.loads(self._connection.ask("GET", batch_key(self._id_of(batch), "refusals")) or "[]"))

    def batches(self, skip: int = 0, most: int = 50) -> list[Progress]:
        """Lists batches, newest first."""
        self._connection.check_format()
        found = []
        for batch in self._connection.ask("ZREVRANGE", BATCHES_KEY, skip, skip + most - 1):
            with contextlib.suppress(NoSuchBatch):  # deleted this very moment
                found.append(read_progress(self._connection, batch))
        return found

    def batch_count(self) -> int:
        """Counts the stored batches."""
        self._connection.check_format()
        return int(self._connection.ask("ZCARD", BATCHES_KEY))

    def workers(self) -> list[str]:
        """Lists the solving processes that are online, as host:pid."""
        return list(self._connection.ask("ZRANGEBYSCORE", WORKERS_KEY, self._connection.ask("TIME")[0], "+inf"))

    def is_compiling(self) -> bool:
        """Says whether a worker is waiting for the solver to be compiled."""
        return bool(self._connection.ask("EXISTS", COMPILING_KEY))

    def attached(self, batch: str, name: str) -> Any:
        """Returns what was attached to the batch under this name, or None."""
        return json.loads(self._connection.ask("HGET", batch_key(self._id_of(batch), "attached"), name) or "null")

    def attach(self, batch: str, name: str, value: Any) -> None:
        """Keeps a JSON value with the batch, under this name."""
        self._connection.change("attach", self.progress(batch).batch, name, dumps(value))

    def warnings(self) -> list[str]:
        """Lists what is wrong with how Redis is set up."""
        return risks(self._connection)

    def backup(self, path: Path) -> int:
        """Writes every batch and the saved choices to a file, and returns the number of batches."""
        return backups.write(self._connection, path)

    def restore(self, path: Path) -> tuple[list[str], list[str]]:
        """Reads a backup, and returns (the batches restored, those that were there already)."""
        return backups.restore(self._connection, path)

    def cancel(self, batch: str) -> None:
        """Stops the batch and keeps the best schedules so far."""
        self._connection.change("cancel", self.progress(batch).batch)

    def rerun(self, batch: str, time_limit: float | None, *, memory_limit_mb: float | None = None) -> int:
        """Queues again what failed, was cancelled or was cut short, and returns how many tasks that is."""
        progress = self.progress(batch)
        memory = progress.settings.memory_limit_mb if memory_limit_mb is None else memory_limit_mb
        check_limits(time_limit, memory)
        settings = replace(progress.settings, time_limit=_finite(time_limit), memory_limit_mb=memory)
        rows = read_rows(self._connection, progress, range(progress.total))
        again = [(row.task, row.label) for row in rows if row.method in METHODS and _could_improve(row)]
        request = progress.batch, progress.revision, settings.encode(), dumps(plan_chunks(settings, again))
        if (again or not progress.ended) and not self._connection.change("rerun", *request):
            raise QueueError("The batch is running. Wait for it to end, or cancel it first.")
        return len(again)

    def delete(self, batch: str) -> None:
        """Deletes the batch and its results, and stops any work on it."""
        self._connection.change("delete", self.progress(batch).batch)


def _scored(instances: Sequence[Problem], settings: Settings, sequences: Sequences) -> dict[int, Outcome]:
    """Returns the outcomes of another program's sequences, by task."""
    scored: dict[int, Outcome] = {}
    for number, instance in enumerate(instances):
        scored |= zip(settings.tasks_of(number)[-len(sequences.methods) :], sequences.outcomes(instance), strict=True)
    return scored


def _as_finished(outcomes: Mapping[int, Outcome]) -> tuple[dict[str, dict[str, str]], dict[str, list[str]]]:
    """Returns the hashes and the sets of a batch whose tasks have ended with these outcomes."""
    hashes: dict[str, dict[str, str]] = {"summaries": {}, "schedules": {}}
    sets: dict[str, list[str]] = {"finished": list(map(str, outcomes)), "proven": [], "failed": []}
    for task, outcome in zip(sets["finished"], outcomes.values(), strict=True):
        if isinstance(outcome, Result):
            hashes["summaries"][task] = encode_summary(outcome)
            hashes["schedules"][task] = encode_schedule(outcome, [])
            sets["proven"] += [task] * (outcome.status == "optimal")
        else:
            hashes["summaries"][task] = dumps({"state": "failed", "error": outcome.reason})
            sets["failed"].append(task)
    return hashes, sets


def _could_improve(row: Row) -> bool:
    """A heuristic that ran to its end would only give the same answer again."""
    return row.state in ("failed", "cancelled") or (row.state == "feasible" and row.cut_short is not None)


def _whole(number: int | None) -> int | None:
    return None if number is None else int(number)  # JSON cannot hold NumPy's


def _finite(time_limit: float | None) -> float | None:
    return None if time_limit == math.inf else time_limit
