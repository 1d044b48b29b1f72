"""Batches as their owners see them: read, cancel, run again, delete."""

import contextlib
import functools
import json
from dataclasses import dataclass
from typing import Any, NamedTuple

from solver import Result
from worker.errors import NoSuchBatch, QueueError
from worker.store import records
from worker.store.connection import BATCHES_KEY, WORKERS_KEY, Connection, batch_key, reads
from worker.store.records import History, Label, Settings


@dataclass(frozen=True)
class Progress:
    """Counts are of tasks: one for each instance and method. Times are Unix times on Redis's clock."""

    batch: str
    settings: Settings
    state: str  # "running", "cancelling", "cancelled" or "finished"
    finished: int
    failed: int
    proven: int
    cut_short: int
    created: float
    seconds: float
    seconds_left: float | None
    revision: int  # changes whenever anything in the batch does

    @property
    def total(self) -> int:
        return self.settings.tasks

    @property
    def ended(self) -> bool:
        return self.state in ("cancelled", "finished")

    @property
    def could_improve(self) -> bool:
        return bool(self.failed or self.cut_short or self.finished < self.total)


class Row(NamedTuple):
    """A task in brief. `state` is "optimal", "feasible", "failed", "solving", "waiting" or "cancelled"."""

    task: int
    label: Label
    method: str
    state: str
    total: float | None = None
    bound: float | None = None
    gap: float | None = None
    late_jobs: int | None = None
    seconds: float | None = None
    cut_short: str | None = None
    error: str | None = None
    objective: float | None = None  # only with weights

    @property
    def cost(self) -> float | None:
        """What the bound and the gap refer to."""
        return self.total if self.objective is None else self.objective


class Detail(NamedTuple):
    """A task in full. A task that is not finished may still have its best result so far."""

    row: Row
    result: Result | None
    history: History


class BatchStore:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def rerun(self, progress: Progress, settings: Settings, chunks: list[list[int]]) -> None:
        if not self._connection.change(
            "rerun", progress.batch, progress.revision, settings.encode(), records.dumps(chunks)
        ):
            raise QueueError("The batch is running. Wait for it to end, or cancel it first.")

    def cancel(self, batch: str) -> None:
        self._connection.change("cancel", batch)

    def attach(self, batch: str, name: str, value: Any) -> None:
        self._connection.change("attach", batch, name, records.dumps(value))

    def delete(self, batch: str) -> None:
        self._connection.change("delete", batch)

    def progress(self, batch: str) -> Progress:
        """Costs the same at any batch size."""
        self._connection.check_format()
        with self._connection.open() as client:
            reading = reads(client).time().hgetall(batch_key(batch, "meta"))
            for part in ("finished", "failed", "proven", "cut"):
                reading.scard(batch_key(batch, part))
            (now, microseconds), meta, finished, *counts = reading.execute()
        if not meta:
            raise NoSuchBatch(batch)
        settings, until = Settings.decode(meta["settings"]), float(meta.get("ended", now + microseconds / 1e6))
        if "ended" in meta:
            state = "cancelled" if "cancelled" in meta else "finished"
        else:
            state = "cancelling" if "cancelled" in meta else "running"
        done = finished - int(meta["finished_before"])
        left = (until - float(meta["started"])) / done * (settings.tasks - finished) if done else None
        (failed, proven, cut), created = counts, float(meta["created"])
        seconds, revision = until - float(meta["opened"]), int(meta["revision"])
        return Progress(batch, settings, state, finished, failed, proven, cut, created, seconds, left, revision)

    def recent(self, skip: int, most: int) -> list[Progress]:
        self._connection.check_format()
        with self._connection.open() as client:
            batches = client.zrevrange(BATCHES_KEY, skip, skip + most - 1)
        found = []
        for batch in batches:
            with contextlib.suppress(NoSuchBatch):  # deleted this very moment
                found.append(self.progress(batch))
        return found

    def count(self) -> int:
        self._connection.check_format()
        with self._connection.open() as client:
            return int(client.zcard(BATCHES_KEY))

    def refusals(self, batch: str) -> list[str]:
        with self._connection.open() as client:
            return list(json.loads(client.get(batch_key(batch, "refusals")) or "[]"))

    def attached(self, batch: str, name: str) -> Any:
        with self._connection.open() as client:
            return json.loads(client.hget(batch_key(batch, "attached"), name) or "null")

    def is_durable(self) -> bool:
        return self._connection.info("persistence").get("aof_enabled", 1) != 0

    def workers(self) -> list[str]:
        """The solving processes that are alive, as host:pid."""
        with self._connection.open() as client:
            return list(client.zrangebyscore(WORKERS_KEY, client.time()[0], "+inf"))

    def rows(self, progress: Progress, tasks: range) -> list[Row]:
        """Reads only these tasks."""
        return self._read(progress, tasks, in_full=False)[0]

    def details(self, progress: Progress, tasks: range) -> list[Detail]:
        rows, (texts, schedules) = self._read(progress, tasks, in_full=True)
        instance_of, decode = progress.settings.instance_of, functools.cache(records.decode_instance)

        def detail(row: Row, schedule: str | None) -> Detail:
            if not schedule:  # its instance stays unread: that may be the very thing that failed
                return Detail(row, None, [])
            instance = decode(texts[instance_of(row.task) - instance_of(tasks[0])])
            return Detail(row, *records.decode_schedule(schedule, instance, row.method))

        return list(map(detail, rows, schedules))

    def _read(self, progress: Progress, tasks: range, *, in_full: bool) -> tuple[list[Row], list[Any]]:
        batch, settings = progress.batch, progress.settings
        if not tasks:
            return [], [[], []]
        numbers = list(range(settings.instance_of(tasks[0]), settings.instance_of(tasks[-1]) + 1))
        with self._connection.open() as client:
            reading = reads(client).hmget(batch_key(batch, "labels"), numbers)
            reading.smismember(batch_key(batch, "finished"), list(tasks))  # first, so that what follows is as final
            reading.hmget(batch_key(batch, "summaries"), list(tasks))
            if in_full:
                reading.hmget(batch_key(batch, "instances"), numbers).hmget(batch_key(batch, "schedules"), list(tasks))
            label_texts, finished, summaries, *full = reading.execute()
        if None in label_texts:
            raise NoSuchBatch(batch)
        labels = [Label(*fields) for fields in _parse_all(label_texts)]
        rows = []
        for task, fields, is_finished in zip(tasks, _parse_all(summaries), finished, strict=True):
            if not (is_finished and fields):
                fields["state"] = "cancelled" if progress.state == "cancelled" else "solving" if fields else "waiting"
            rows.append(Row(task, labels[settings.instance_of(task) - numbers[0]], settings.method_of(task), **fields))
        return rows, full


def _parse_all(texts: list[str | None]) -> list[Any]:
    return list(json.loads(f"[{','.join(text or '{}' for text in texts)}]"))  # one parse is several times quicker
