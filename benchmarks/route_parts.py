"""What each part of the search for plants is worth: the same plants and counted work, with that part switched off."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

from benchmarks.measuring import apart, table
from benchmarks.plants import busy_plant
from solver import solve

_WORK = 600_000_000  # in rough nanoseconds
_SEEDS = range(1, 5)
_PLANTS: dict[str, dict[str, Any]] = {
    "Job shop": {"jobs": 100, "machines": 10},
    "With set-ups": {"jobs": 100, "machines": 10, "families": 4},
    "Line with set-ups": {"jobs": 100, "machines": 6, "group_size": 2, "line": True, "families": 6},
    "Flow shop": {"jobs": 50, "machines": 10, "line": True},
    "One step": {"jobs": 100, "machines": 4, "group_size": 4, "steps": 1},
}
_PATCHES: dict[str, dict[str, Any]] = {
    "Nothing": {},
    "Prices": {"stages._PRICE_LEVELS": ()},
    "Moves of whole jobs": {"walkers._LEAST_SHARE": 0, "walkers._MOST_SHARE": 0},
    "Moves of single operations": {"walkers._LEAST_SHARE": 1, "walkers._MOST_SHARE": 1},
    "The flow shop search": {"cooling.as_flow_shop": lambda _: None},
    "The search for parallel machines": {"walkers.has_parallel_machines": lambda _: False},
}


def _costs_without(part: str) -> list[float]:
    patches = _PATCHES[part] | {"parts._LEAST_FAST_WORK": _WORK, "parts._MOST_FAST_WORK": _WORK}
    with ExitStack() as stack:
        for name, value in patches.items():
            stack.enter_context(patch(f"solver.searches.routes.{name}", value))
        return [
            geometric_mean(solve(busy_plant(seed=seed, **shape), "fast", None, threads=1).objective for seed in _SEEDS)
            for shape in _PLANTS.values()
        ]


def worth() -> str:
    """No clock takes part, so the table repeats, and a part that a plant does not use changes nothing."""
    with ThreadPoolExecutor(2) as threads:
        whole, *others = (costs for costs, _ in threads.map(lambda part: apart(_costs_without, part), _PATCHES))
    rows = [
        (part, *(f"{cost / best - 1:+.2%}" for cost, best in zip(costs, whole, strict=True)))
        for part, costs in zip(list(_PATCHES)[1:], others, strict=True)
    ]
    return table(("Without", *_PLANTS), rows)
