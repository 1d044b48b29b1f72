"""Lets a batch in, whole or not at all, and only if its results will fit beside those of the batches before it."""

import contextlib
import os
import secrets
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby

from worker.errors import QueueError, Unavailable
from worker.store.chunks import plan_chunks
from worker.store.connection import FULL, Connection, batch_key
from worker.store.records import Label, Settings, dumps

LOSS_VARIABLE = "DUELINE_ALLOW_DATA_LOSS"

_NOT_DURABLE = "This Redis keeps no append-only file, so it loses batches and results when it restarts."
_NOT_SYNCED = "This Redis may lose a batch that it accepted just before a power cut. Set appendfsync always."
_STAGING_SECONDS = 600
_SYNC_MILLISECONDS = 10_000
_WRITE_BYTES = 2**21
_USABLE_MEMORY = 0.9
_ALLOCATOR_SLACK = 1.2
_BYTES_PER_TASK = 600
_BYTES_PER_HISTORY = 1_500
_FEWEST_JOBS_WITH_HISTORY = 100


@dataclass
class Arrival:
    """A batch on its way in. Hashes and sets are by part."""

    batch: str
    meta: dict[str, str]
    refusals: str
    hashes: dict[str, dict[str, str]]
    sets: dict[str, list[str]]
    left: dict[int, Label]  # the tasks to queue, with their instances' labels

    @cached_property
    def owed(self) -> int:
        """Estimates the bytes of the results to come. A plant's holds a sequence and the machines."""
        sizes = [2 * label.operations or label.jobs for label in self.left.values()]
        histories = _BYTES_PER_HISTORY * sum(size >= _FEWEST_JOBS_WITH_HISTORY for size in sizes)
        orders = sum((len(str(size)) + 1) * size for size in sizes)
        return int(_BYTES_PER_TASK * len(sizes) + _ALLOCATOR_SLACK * (orders + histories))

    @property
    def size(self) -> int:
        """Estimates the bytes that the batch and its results will take in Redis."""
        texts = sum(len(text) + 50 for part in self.hashes.values() for text in part.values())
        return int(_ALLOCATOR_SLACK * texts) + self.owed


def risks(connection: Connection) -> list[str]:
    """Lists the ways in which Redis's settings can lose a batch, each with its cure."""
    if not _is_durable(connection):
        return [_refusal() or f"{_NOT_DURABLE} Set appendonly yes."]
    return [] if connection.setting("appendfsync") in ("always", None) else [_NOT_SYNCED]


def _is_durable(connection: Connection) -> bool:
    """A host may forbid INFO, CONFIG or both. One that tells nothing is trusted."""
    is_enabled = connection.info("persistence").get("aof_enabled")
    return connection.setting("appendonly") != "no" if is_enabled is None else bool(is_enabled)


def _refusal() -> str | None:
    """Why a Redis that is not durable gets no batch, or None if the user accepts the loss."""
    if os.environ.get(LOSS_VARIABLE) == "1":
        return None
    return (
        f"{_NOT_DURABLE} No new batch is accepted. Run `CONFIG SET appendonly yes` on it, and put `appendonly yes` in "
        f"its settings. Or accept the loss with {LOSS_VARIABLE}=1."
    )


def check_room(connection: Connection, size: int) -> None:
    """Raises Unavailable unless so many bytes fit beside the results that running batches still owe."""
    connection.check_format()
    if (room := _room(connection)) is not None and size + connection.change("owed") > room:
        raise Unavailable(FULL)


def admit(connection: Connection, arrival: Arrival) -> bool:
    """Stores and queues a batch. It returns False if a batch with that id exists, and leaves that one as it is."""
    check_room(connection, arrival.size)
    if (refusal := _refusal()) and not _is_durable(connection):
        raise QueueError(refusal)
    staged = f"staged-{secrets.token_hex(5)}"
    sizes = {part: len(items) for part, items in (arrival.hashes | arrival.sets).items() if items}
    try:
        _stage(connection, staged, arrival)
        room = _room(connection)
        meta = arrival.meta | {"owed": str(arrival.owed)}
        chunks = plan_chunks(Settings.decode(meta["settings"]), arrival.left.items())
        texts = dumps(sizes), dumps(meta), arrival.refusals, dumps(chunks)
        outcome = connection.change("accept", arrival.batch, staged, *texts, -1 if room is None else room)
    finally:
        with contextlib.suppress(QueueError):
            connection.ask("UNLINK", *(batch_key(staged, part) for part in sizes))
    if outcome == "full":
        raise Unavailable(FULL)
    if outcome == "lost":
        raise Unavailable("Redis lost part of the batch while it was being sent, so none was accepted. Send it again.")
    if outcome == "accepted" and not _is_on_disk(connection):
        connection.change("delete", arrival.batch)
        raise Unavailable("Redis did not get the batch onto its disk in time, so it was not accepted. Send it again.")
    return bool(outcome == "accepted")


def _room(connection: Connection) -> int | None:
    """None without a limit, or where INFO is forbidden; then the writes themselves are the check."""
    memory = connection.info("memory")
    if not memory.get("maxmemory"):
        return None
    if memory["maxmemory_policy"].startswith("allkeys"):
        raise QueueError("This Redis drops keys when full, which would lose results. Set maxmemory-policy noeviction.")
    return max(0, int(_USABLE_MEMORY * memory["maxmemory"] - memory["used_memory"]))


def _stage(connection: Connection, staged: str, arrival: Arrival) -> None:
    with connection.open() as client:
        for part, texts in arrival.hashes.items():
            key = batch_key(staged, part)
            ends = zip(accumulate(map(len, texts.values())), texts, strict=True)
            for _, group in groupby(ends, lambda each: each[0] // _WRITE_BYTES):
                some = {name: texts[name] for _, name in group}
                client.pipeline().hset(key, mapping=some).expire(key, _STAGING_SECONDS).execute()
        for part, members in arrival.sets.items():
            if members:
                key = batch_key(staged, part)
                client.pipeline().sadd(key, *members).expire(key, _STAGING_SECONDS).execute()


def _is_on_disk(connection: Connection) -> bool:
    """With appendfsync always, the reply has proven it. Otherwise the server is asked, if it can tell."""
    if connection.setting("appendfsync") in ("always", "no"):
        return True
    with contextlib.suppress(QueueError), connection.open() as client:
        # WAITAOF is about the writes of its own connection.
        asking = client.pipeline(transaction=False).set("dueline:synced", 1, ex=1)
        return bool(asking.execute_command("WAITAOF", 1, 0, _SYNC_MILLISECONDS).execute()[1][0])
    return True
