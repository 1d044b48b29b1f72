"""Generated plants: the plan by the time given, and beside a general solver."""

import importlib.util
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations
from typing import Any

import numpy as np

from benchmarks.measuring import apart, table
from solver import Plant, generate_plant, solve
from solver.model.plant.routes import Decisions
from solver.model.plant.timetable import timetable

_SIZES = ((30, 6), (100, 10), (300, 20), (1_000, 50), (2_000, 100), (10_000, 200))
_LIMITS = (1, 10, 60)
_RULES = ("edd", "spt", "atc", "as-given")
_PEER_SECONDS = 20
_KINDS: dict[str, dict[str, Any]] = {
    "Routes": {},
    "Groups, releases": {"group_size": 2, "release_range": 0.3},
    "Calendars": {"shifts": True},
    "Calendars, set-ups": {"shifts": True, "families": 4},
}


def busy_plant(jobs: int, machines: int, **more: Any) -> Plant:
    return generate_plant(jobs=jobs, machines=machines, heaviest=5, tardiness_factor=0.5, **more)


def _by_time(jobs: int, machines: int) -> list[object]:
    plant, asked, reports = busy_plant(jobs, machines, group_size=2), list[float](), list[float]()
    by_rule = min(solve(plant, rule).objective for rule in _RULES)

    def cancel() -> bool:
        asked.append(time.perf_counter())
        return False

    results = [
        solve(plant, time_limit=limit, progress=lambda each: reports.append(each.seconds), cancel=cancel)
        for limit in _LIMITS
    ]
    cells = [f"{each.objective / by_rule:.1%}, gap {1 - each.lower_bound / each.objective:.0%}" for each in results]
    return [jobs, plant.size, machines, reports[0], *cells, float(np.diff(asked).max())]


def by_time() -> str:
    with ThreadPoolExecutor(2) as threads:
        rows = [(*row, peak) for row, peak in threads.map(lambda size: apart(_by_time, *size), _SIZES)]
    header = ("Orders", "Operations", "Machines", "First plan s", *(f"{limit} s" for limit in _LIMITS))
    return table((*header, "Longest deaf spell s", "Peak MB"), rows)


def _beside_cp_sat(kind: str, jobs: int, machines: int) -> list[object]:
    plant = busy_plant(jobs, machines, **_KINDS[kind])
    ours = solve(plant, time_limit=_PEER_SECONDS)
    return [kind, jobs, ours.objective, ours.lower_bound, *_cp_sat(plant)]


def side_by_side() -> str:
    if not importlib.util.find_spec("pyjobshop"):
        return "Not measured: PyJobShop is not installed."
    cases = [(kind, *size) for kind in _KINDS for size in ((20, 6), (100, 10))]
    with ThreadPoolExecutor(2) as threads:
        rows = [row for row, _ in threads.map(lambda case: apart(_beside_cp_sat, *case), cases)]
    return table(("Kind", "Orders", "`exact`", "Bound", "CP-SAT", "Bound"), rows)


def _cp_sat(plant: Plant) -> tuple[int | str, int | str]:
    """Its order of work is timed by our model, whose set-ups also come before the first job and stop at a break."""
    from pyjobshop import Model, SolveStatus

    model, routes = Model(), plant.routes
    horizon = 2 * int(solve(plant, "edd").timeline.done.max())
    machines = [
        model.add_machine(breaks=each.calendar.off(horizon) if each.calendar else None) for each in routes.stations
    ]
    jobs = [model.add_job(weight=int(w), due_date=int(d)) for w, d in zip(routes.w, routes.d, strict=True)]
    tasks = []
    for step, job in enumerate(routes.job.tolist()):
        tasks.append(
            model.add_task(jobs[job], int(routes.release[step]), latest_end=horizon, allow_breaks=bool(plant.clock))
        )
        for machine in routes.pools[routes.pool[step]]:
            model.add_mode(tasks[step], machines[machine], int(routes.p[step]))
        if step > routes.starts[job]:
            model.add_end_before_start(tasks[step - 1], tasks[step])
    for machine in range(len(machines)) if routes.has_changeovers else ():
        own = [step for step in range(plant.size) if machine in routes.pools[routes.pool[step]]]
        for one, other in permutations(own, 2):
            if routes.family[one] != routes.family[other]:
                model.add_setup_time(
                    machines[machine],
                    tasks[one],
                    tasks[other],
                    int(routes.efforts["setup"][routes.effort_starts[other]]),
                )
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=_PEER_SECONDS, display=False, num_workers=1)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return "no plan", ""
    starts, chosen = zip(*((each.start, each.resources[0]) for each in result.best.tasks), strict=True)
    decisions = Decisions(
        np.argsort(starts, kind="stable"), np.array([routes.mode_on(*each) for each in enumerate(chosen)])
    )
    return int(timetable(routes, decisions).cost.sum()), round(result.lower_bound)
