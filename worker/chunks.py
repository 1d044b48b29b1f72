"""Packs tasks into units: small ones together, since a message costs as much as solving one, and large ones alone."""

from collections.abc import Iterable

from solver.methods import METHODS
from worker.store.records import Settings

_CHUNK_SECONDS = 0.4
_FEWEST_CHUNKS = 8  # so that a small batch still spreads over the workers
_OVERHEAD_SECONDS = 0.001


def plan_chunks(settings: Settings, sizes: Iterable[tuple[int, int]]) -> list[list[int]]:
    """`sizes` pairs each task with its number of jobs."""
    costs = {
        task: METHODS[settings.method_of(task)].rough_seconds(jobs) + _OVERHEAD_SECONDS + jobs * 3e-6
        for task, jobs in sizes
    }
    room = min(_CHUNK_SECONDS, sum(costs.values()) / _FEWEST_CHUNKS)
    chunks: list[list[int]] = []
    shared: list[int] = []
    filled = room
    for task, cost in costs.items():
        if cost >= room:
            chunks.append([task])
            continue
        if filled + cost > room:
            chunks.append(shared := [])
            filled = 0
        shared.append(task)
        filled += cost
    return chunks
