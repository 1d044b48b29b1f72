"""Generated plants: the plan by the time given."""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from benchmarks.measuring import apart, gap_of, table
from solver import Plant, generate_plant, solve

_SIZES = ((30, 6), (100, 10), (300, 20), (1_000, 50), (2_000, 100), (10_000, 200))
_LARGE = (2_000, 100)
_KINDS: dict[str, dict[str, Any]] = {
    "Routes": {},
    "Set-ups, calendars": {"families": 4, "shifts": True},
    "Tools, operators": {"tools": 200, "operators": 100},
}
_LIMITS = (1, 10)
_RULES = ("edd", "spt", "atc", "as-given")


def busy_plant(jobs: int, machines: int, **more: Any) -> Plant:
    """Returns a plant with weights, in which many orders are late."""
    return generate_plant(jobs=jobs, machines=machines, heaviest=5, tardiness_factor=0.5, **more)


def _by_time(kind: str, jobs: int, machines: int) -> list[object]:
    plant = busy_plant(jobs, machines, group_size=2, **_KINDS[kind])
    by_rule = min(solve(plant, rule).objective for rule in _RULES)
    asked: list[float] = []
    reports: list[float] = []

    def cancel() -> bool:
        asked.append(time.perf_counter())
        return False

    cells = []
    for limit in _LIMITS:
        asked.clear()
        result = solve(
            plant, "exact", limit, progress=lambda each: reports.append(each.seconds), cancel=cancel, threads=1
        )
        cells.append(f"{result.objective / by_rule:.1%}, gap {gap_of(result):.0%}".replace("inf%", "unknown"))
    return [kind, jobs, plant.size, machines, reports[0], *cells, float(np.diff(asked).max())]


def by_time() -> str:
    """Solves plants of each size, and large ones of each kind."""
    cases = [*(("Routes", *size) for size in _SIZES), *((kind, *_LARGE) for kind in list(_KINDS)[1:])]
    with ThreadPoolExecutor(2) as threads:
        rows = [(*row, peak) for row, peak in threads.map(lambda case: apart(_by_time, *case), cases)]
    header = ("Kind", "Orders", "Operations", "Machines", "First plan s", *(f"{limit} s" for limit in _LIMITS))
    return table((*header, "Cancellation latency s", "Peak MB"), rows)
