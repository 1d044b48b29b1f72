"""What each part of the route search is worth: the same plants, with that part switched off."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from benchmarks.measuring import apart, table
from benchmarks.plants import busy_plant
from solver import solve

_SECONDS, _SEEDS = 3, range(1, 6)
_PLANTS: dict[str, dict[str, Any]] = {
    "30 orders": {"jobs": 30, "machines": 10, "steps": 8},
    "300 orders": {"jobs": 300, "machines": 20, "group_size": 2},
    "300 orders, calendars": {"jobs": 300, "machines": 20, "shifts": True},
    "300 orders, set-ups": {"jobs": 300, "machines": 20, "families": 4},
    "100 orders of one step": {"jobs": 100, "machines": 4, "group_size": 4, "steps": 1},
}
_PATCHES: dict[str, dict[str, Any]] = {
    "Nothing": {},
    "Prices": {"stages._PRICE_LEVELS": (), "stages._LATER_PRICE_LEVELS": {}},
    "Gap filling": {"stages.SerialGenerator.fill": lambda *_: SimpleNamespace(total=math.inf)},
    "Annealing": {"stages.Cooling._collect": lambda _: None},
    "Heating by the gap": {f"annealing.cooling.{name}": 0 for name in ("_EXCESS", "_LEAST_EXCESS", "_FEWEST_DELAYS")},
}


def _total(shape: dict[str, Any], seed: int) -> float:
    return solve(busy_plant(seed=seed, **shape), time_limit=_SECONDS).objective


def _totals_without(part: str) -> list[float]:
    with ExitStack() as stack:
        for name, value in _PATCHES[part].items():
            stack.enter_context(patch(f"solver.searches.routes.{name}", value))
        return [sum(_total(shape, seed) for seed in _SEEDS) for shape in _PLANTS.values()]


def worth() -> str:
    with ThreadPoolExecutor(2) as threads:
        whole, *others = (totals for totals, _ in threads.map(lambda part: apart(_totals_without, part), _PATCHES))
    rows = [
        (part, *(f"{total / best - 1:+.2%}" for total, best in zip(totals, whole, strict=True)))
        for part, totals in zip(list(_PATCHES)[1:], others, strict=True)
    ]
    return table(("Without", *_PLANTS), rows)
