"""Packs tasks into units: small ones together, since a message costs as much as solving one, and large ones alone."""

from collections.abc import Iterable

from solver.methods import METHODS
from worker.store.records import Label, Settings

_CHUNK_SECONDS = 0.4
_FEWEST_CHUNKS = 8  # so that a small batch still spreads over the workers
_OVERHEAD_SECONDS = 0.001


def plan_chunks(settings: Settings, labels: Iterable[tuple[int, Label]]) -> list[list[int]]:
    """Returns the tasks of each unit. `labels` pairs each task with its instance's label."""
    costs = {task: _rough_seconds(settings.method_of(task), label) for task, label in labels}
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


def _rough_seconds(name: str, label: Label) -> float:
    method = METHODS[name]
    if label.operations:  # a search on a plant takes what time it is given
        return _CHUNK_SECONDS if method.any_order_will_do else _OVERHEAD_SECONDS + label.operations * 3e-5
    return method.rough_seconds(label.jobs) + _OVERHEAD_SECONDS + label.jobs * 3e-6
