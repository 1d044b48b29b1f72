"""A batch as one JSON value, taken while workers write to it, and the way back in."""

from typing import Any

from worker.store.connection import BATCHES_KEY, CHOICES_KEY, Connection, batch_key, reads

Snapshot = dict[str, Any]

SETS = ("finished", "failed", "proven", "cut")
HASHES = ("instances", "labels", "summaries", "schedules", "attached")
META = ("settings", "created", "opened", "started", "ended", "cancelled", "finished_before")


def batch_ids(connection: Connection) -> list[str]:
    """Lists the stored batches, oldest first."""
    connection.check_format()
    with connection.open() as client:
        return list(client.zrange(BATCHES_KEY, 0, -1))


def snapshot(connection: Connection, batch: str) -> Snapshot | None:
    """Copies a batch, or returns None if it was deleted.

    It reads the set of finished tasks first, since those never change unless the batch is run again.
    """
    while True:
        with connection.open() as client:
            reading = reads(client).hgetall(batch_key(batch, "meta")).get(batch_key(batch, "refusals"))
            for part in SETS:
                reading.smembers(batch_key(batch, part))
            meta, refusals, *sets = reading.execute()
            hashes = {part: dict(client.hscan_iter(batch_key(batch, part), count=500)) for part in HASHES}
            opened = client.hget(batch_key(batch, "meta"), "opened")
        if not opened:
            return None
        if opened == meta["opened"]:
            return {
                "meta": {name: meta[name] for name in META if name in meta},
                "refusals": refusals or "[]",
                "sets": {part: sorted(members & sets[0]) for part, members in zip(SETS, sets, strict=True)},
                "hashes": hashes,
            }


def saved_choices(connection: Connection) -> dict[str, str]:
    """Returns the saved choices by name, still encoded."""
    with connection.open() as client:
        return dict(client.hgetall(CHOICES_KEY))


def add_choices(connection: Connection, choices: dict[str, str]) -> None:
    """Stores those of the encoded choices whose names are free."""
    with connection.open() as client:
        for name, text in choices.items():
            client.hsetnx(CHOICES_KEY, name, text)
