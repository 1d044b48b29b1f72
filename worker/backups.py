"""Backups: a zip with an index and a JSON file for each batch, which any Redis can give and take."""

import json
import os
import re
import tempfile
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from worker.errors import QueueError
from worker.store import records
from worker.store.admission import Arrival, admit, check_room
from worker.store.batches import SETS
from worker.store.connection import BATCHES_KEY, CHOICES_KEY, FORMAT, Connection, batch_key

_INDEX = "dueline-backup.json"
_HASHES = ("instances", "labels", "summaries", "schedules", "attached")
_META = ("settings", "created", "opened", "started", "ended", "cancelled", "finished_before")


def write(connection: Connection, path: Path) -> int:
    """Writes a backup, and returns the number of its batches.

    An earlier one at `path` is replaced only when it is complete.
    """
    if path.exists() and not _is_backup(path):
        raise QueueError(f"{path} exists and is no backup of Dueline. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
            draft = Path(folder, "backup")
            kept = []
            with draft.open("wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                    for batch in _batch_ids(connection):
                        if snapshot := _snapshot(connection, batch):
                            archive.writestr(f"{batch}.json", records.dumps(snapshot))
                            kept.append(batch)
                    index = {"format": FORMAT, "batches": kept, "choices": connection.ask("HGETALL", CHOICES_KEY)}
                    archive.writestr(_INDEX, records.dumps(index))
                file.flush()
                os.fsync(file.fileno())
            draft.chmod(0o600)
            draft.replace(path)
    except OSError as error:
        raise QueueError(f"{path} cannot be written ({error.strerror}). Choose another place.") from None
    return len(kept)


def restore(connection: Connection, path: Path) -> tuple[list[str], list[str]]:
    """Returns (the batches restored, those that were there already). Every record is checked before any is written."""
    present = set(_batch_ids(connection))
    try:
        archive = zipfile.ZipFile(path)
        index = json.loads(archive.read(_INDEX))
        if index["format"] > FORMAT:
            raise QueueError(f"{path} was written by a newer Dueline. Nothing was changed. Upgrade to restore it.")
        sizes = {batch: _checked(_arrival(archive, batch)).size for batch in index["batches"]}
        choices = {name: records.dumps(json.loads(text)) for name, text in index["choices"].items()}
    except QueueError:
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise QueueError(f"{path} cannot be opened ({error.strerror}). Check the path.") from None
    except Exception:  # zipfile, zlib, json and the records each have faults of their own
        raise QueueError(
            f"{path} is damaged, or no backup of Dueline. Nothing was changed. Use another copy."
        ) from None
    with archive:
        wanted = [batch for batch in sizes if batch not in present]
        check_room(connection, sum(sizes[batch] for batch in wanted))
        restored = [batch for batch in wanted if admit(connection, _arrival(archive, batch))]
    for name, text in choices.items():
        connection.ask("HSETNX", CHOICES_KEY, name, text)
    return restored, [batch for batch in sizes if batch not in restored]


def _batch_ids(connection: Connection) -> Any:
    connection.check_format()
    return connection.ask("ZRANGE", BATCHES_KEY, 0, -1)


def _snapshot(connection: Connection, batch: str) -> dict[str, Any] | None:
    """Copies a batch while workers write to it, or returns None if it was deleted.

    It reads the set of finished tasks first, since those never change unless the batch is run again.
    """
    key = partial(batch_key, batch)
    while True:
        listing = (("SMEMBERS", key(part)) for part in SETS)
        meta, refusals, *sets = connection.read(("HGETALL", key("meta")), ("GET", key("refusals")), *listing)
        with connection.open() as client:
            hashes = {part: dict(client.hscan_iter(key(part), count=500)) for part in _HASHES}
        if not (opened := connection.ask("HGET", key("meta"), "opened")):
            return None
        if opened == meta["opened"]:
            return {
                "meta": {name: meta[name] for name in _META if name in meta},
                "refusals": refusals or "[]",
                "sets": {part: sorted(members & sets[0]) for part, members in zip(SETS, sets, strict=True)},
                "hashes": hashes,
            }


def _is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _INDEX in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def _arrival(archive: zipfile.ZipFile, batch: str) -> Arrival:
    """A batch that was running goes on with its unfinished tasks."""
    snapshot: dict[str, Any] = json.loads(archive.read(f"{batch}.json"))
    hashes = {part: snapshot["hashes"][part] for part in _HASHES}
    sets = {part: snapshot["sets"][part] for part in SETS}
    meta = {name: str(snapshot["meta"][name]) for name in _META if name in snapshot["meta"]}
    settings = records.Settings.decode(meta["settings"])
    finished = set(map(int, sets["finished"]))
    labels = [records.Label(*json.loads(hashes["labels"][str(number)])) for number in range(settings.instances)]
    left = {task: labels[settings.instance_of(task)] for task in range(settings.tasks) if task not in finished}
    if "ended" in meta or "cancelled" in meta:
        left = {}
    else:
        meta = {name: meta[name] for name in ("settings", "created")}
    return Arrival(batch, meta, snapshot["refusals"], hashes, sets, left)


def _checked(arrival: Arrival) -> Arrival:
    if not re.fullmatch(r"\w+", arrival.batch) or not float(arrival.meta["created"]):
        raise ValueError(arrival.batch)
    settings = records.Settings.decode(arrival.meta["settings"])
    json.loads(arrival.refusals)
    for part in arrival.hashes.values():
        for text in part.values():
            json.loads(text)
    if set(arrival.hashes["instances"]) != set(map(str, range(settings.instances))):
        raise ValueError(arrival.batch)
    return arrival
