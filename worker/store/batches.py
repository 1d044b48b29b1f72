"""Batches as their owners see them: add, read, cancel, run again, delete."""

import contextlib
import functools
import json
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import redis

from solver import Instance, Result
from worker.errors import NoSuchBatch, QueueError, Unavailable
from worker.store import records
from worker.store.connection import BATCHES_KEY, FULL, WORKERS_KEY, Connection, batch_key, reads
from worker.store.records import History, Label, Settings

_STAGING_SECONDS = 600
_WRITE_BYTES = 2**21
# Results are written even when Redis is full, so room for them is asked for at the door.
_BYTES_PER_TASK, _BYTES_PER_JOB_AND_TASK, _USABLE_MEMORY = 700, 6, 0.9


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


class Detail(NamedTuple):
    """A task in full. A task that is not finished may still have its best result so far."""

    row: Row
    result: Result | None
    history: History


class BatchStore:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def add(
        self, instances: Sequence[Instance], settings: Settings, refusals: Sequence[str], chunks: list[list[int]]
    ) -> str:
        """All or nothing."""
        batch = secrets.token_hex(5)
        parts = {
            batch_key(batch, "instances"): list(map(records.encode_instance, instances)),
            batch_key(batch, "labels"): list(map(records.encode_label, instances)),
        }
        for_results = settings.tasks * _BYTES_PER_TASK
        for_results += sum(map(len, instances)) * len(settings.methods) * _BYTES_PER_JOB_AND_TASK
        self._connection.check_format()
        self._check_room(sum(len(text) for texts in parts.values() for text in texts) + for_results)
        try:
            for key, texts in parts.items():
                self._stage(key, texts)
        except QueueError:
            with contextlib.suppress(QueueError), self._connection.open() as client:
                client.unlink(*parts)
            raise
        arguments = (len(instances), settings.encode(), records.dumps(refusals), records.dumps(chunks))
        if not self._connection.change("accept", batch, *arguments):
            raise Unavailable(
                "Redis lost part of the batch while it was being sent, so none was accepted. Send it again."
            )
        self._wait_for_disk()
        return batch

    def rerun(self, progress: Progress, settings: Settings, chunks: list[list[int]]) -> None:
        if not self._connection.change(
            "rerun", progress.batch, progress.revision, settings.encode(), records.dumps(chunks)
        ):
            raise QueueError("The batch is running. Wait for it to end, or cancel it first.")

    def cancel(self, batch: str) -> None:
        self._connection.change("cancel", batch)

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

    def _check_room(self, size: int) -> None:
        with self._connection.open() as client:
            try:
                memory = client.info("memory")
            except redis.ResponseError:
                return  # some hosts forbid INFO; then the writes themselves are the check
        if memory.get("maxmemory"):
            if memory["maxmemory_policy"].startswith("allkeys"):
                raise QueueError(
                    "This Redis drops keys when full, which would lose results. Set maxmemory-policy noeviction."
                )
            if memory["used_memory"] + size > _USABLE_MEMORY * memory["maxmemory"]:
                raise Unavailable(FULL)

    def _stage(self, key: str, texts: list[str]) -> None:
        some: dict[int, str] = {}
        size = 0
        for number, text in enumerate(texts):
            some[number], size = text, size + len(text)
            if size >= _WRITE_BYTES or number == len(texts) - 1:
                with self._connection.open() as client:
                    client.pipeline().hset(key, mapping=some).expire(key, _STAGING_SECONDS).execute()
                some, size = {}, 0

    def _wait_for_disk(self) -> None:
        """So that an accepted batch survives a power cut. Servers before 7.2 cannot say, and sync within a second."""
        with contextlib.suppress(QueueError), self._connection.open() as client:
            client.execute_command("WAITAOF", 1, 0, 2000)


def _parse_all(texts: list[str | None]) -> list[Any]:
    return list(json.loads(f"[{','.join(text or '{}' for text in texts)}]"))  # one parse is several times quicker
