"""Reads a batch: its progress, and its tasks in brief or in full."""

import functools
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from solver import Result
from worker.errors import NoSuchBatch
from worker.store import records
from worker.store.connection import Connection, batch_key
from worker.store.records import History, Label, Settings

SETS = ("finished", "failed", "proven", "cut")  # of tasks


@dataclass(frozen=True)
class Progress:
    """A batch's state. Counts are of tasks, one for each instance and method. Times are Unix times on Redis's clock."""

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
        """Counts the batch's tasks."""
        return self.settings.tasks

    @property
    def ended(self) -> bool:
        """Says whether no more work will be done on the batch."""
        return self.state in ("cancelled", "finished")

    @property
    def could_improve(self) -> bool:
        """Says whether running the batch again could give anything new."""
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
    has_least_delays: bool = False  # only for a plant without a gap: see Result

    @property
    def cost(self) -> float | None:
        """Returns the objective, to which the bound and the gap refer."""
        return self.total if self.objective is None else self.objective


class Detail(NamedTuple):
    """A task in full. A task that is not finished may still have its best result so far."""

    row: Row
    result: Result | None
    history: History


class Stored(NamedTuple):
    """A task's instance and its schedule, if it has one, still encoded."""

    instance: str
    schedule: str | None


def read_progress(connection: Connection, batch: str) -> Progress:
    """Reads the batch's state, at the same cost for any size of batch."""
    connection.check_format()
    counting = (("SCARD", batch_key(batch, part)) for part in SETS)
    clock, meta, finished, failed, proven, cut = connection.read(
        ("TIME",), ("HGETALL", batch_key(batch, "meta")), *counting
    )
    if not meta:
        raise NoSuchBatch(batch)
    settings = Settings.decode(meta["settings"])
    until = float(meta.get("ended", clock[0] + clock[1] / 1e6))
    if "ended" in meta:
        state = "cancelled" if "cancelled" in meta else "finished"
    else:
        state = "cancelling" if "cancelled" in meta else "running"
    done = finished - int(meta["finished_before"])
    left = (until - float(meta["started"])) / done * (settings.tasks - finished) if done else None
    times = float(meta["created"]), until - float(meta["opened"]), left
    return Progress(batch, settings, state, finished, failed, proven, cut, *times, int(meta["revision"]))


def read_rows(connection: Connection, progress: Progress, tasks: range) -> list[Row]:
    """Reads these tasks in brief, and no others."""
    batch = progress.batch
    settings = progress.settings
    if not tasks:
        return []
    numbers = range(settings.instance_of(tasks[0]), settings.instance_of(tasks[-1]) + 1)
    label_texts, finished, summaries = connection.read(
        ("HMGET", batch_key(batch, "labels"), *numbers),
        ("SMISMEMBER", batch_key(batch, "finished"), *tasks),  # first, so that what follows is as final
        ("HMGET", batch_key(batch, "summaries"), *tasks),
    )
    if None in label_texts:
        raise NoSuchBatch(batch)
    labels = [Label(*fields) for fields in _parse_all(label_texts)]
    rows = []
    for task, fields, is_finished in zip(tasks, _parse_all(summaries), finished, strict=True):
        if not (is_finished and fields):
            fields["state"] = "cancelled" if progress.state == "cancelled" else "solving" if fields else "waiting"
        rows.append(Row(task, labels[settings.instance_of(task) - numbers[0]], settings.method_of(task), **fields))
    return rows


def read_details(connection: Connection, progress: Progress, tasks: range) -> list[Detail]:
    """Reads these tasks with their instances and schedules."""
    decode = functools.cache(records.decode_instance)

    def detail(row: Row, stored: Stored) -> Detail:
        if not stored.schedule:  # its instance stays unread: that may be the very thing that failed
            return Detail(row, None, [])
        return Detail(row, *records.decode_schedule(stored.schedule, decode(stored.instance), row.method))

    rows = read_rows(connection, progress, tasks)
    return list(map(detail, rows, read_stored(connection, progress.batch, progress.settings, tasks)))


def read_stored(connection: Connection, batch: str, settings: Settings, tasks: Sequence[int]) -> list[Stored]:
    """Reads the records of one or more tasks."""
    numbers = dict.fromkeys(map(settings.instance_of, tasks))
    texts, schedules = connection.read(
        ("HMGET", batch_key(batch, "instances"), *numbers), ("HMGET", batch_key(batch, "schedules"), *tasks)
    )
    if None in texts:
        raise NoSuchBatch(batch)
    instances = dict(zip(numbers, texts, strict=True))
    return [Stored(instances[settings.instance_of(task)], each) for task, each in zip(tasks, schedules, strict=True)]


def _parse_all(texts: list[str | None]) -> list[Any]:
    return list(json.loads(f"[{','.join(text or '{}' for text in texts)}]"))  # one parse is several times quicker
