"""Plants beside a general solver: PyJobShop on CP-SAT, with one thread."""

import importlib.util
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations
from typing import Any

import numpy as np

from benchmarks import plant_sets
from benchmarks.measuring import apart, table
from benchmarks.plants import busy_plant
from solver import Plant, solve
from solver.model.plant.routes import Decisions, Routes
from solver.model.plant.timetable import timetable
from solver.model.plant.timing import share_of

_SECONDS = 10
_KINDS: dict[str, dict[str, Any]] = {
    "Routes": {},
    "Groups, releases": {"group_size": 2, "release_range": 0.3},
    "Calendars": {"shifts": True},
    "Calendars, set-ups": {"shifts": True, "families": 4},
}


def side_by_side() -> str:
    """Gives both solvers the same plants and the same time."""
    if not importlib.util.find_spec("pyjobshop"):
        return "Not measured: PyJobShop is not installed."
    cases = [(kind, busy_plant(*size, **_KINDS[kind])) for kind in _KINDS for size in ((20, 6), (100, 10))]
    if plant_sets.INSTANCES.is_dir():
        cases += [("`moulding`", plant_sets.plant_of(case)) for case in plant_sets.cases_of("moulding")]
    with ThreadPoolExecutor(2) as threads:
        rows = [row for row, _ in threads.map(lambda case: apart(_row, *case), cases)]
    return table(("Kind", "Orders", "`exact`", "Bound", "CP-SAT", "Bound"), rows)


def _row(kind: str, plant: Plant) -> list[object]:
    ours = solve(plant, time_limit=_SECONDS, threads=1)
    return [kind, len(plant), round(ours.objective), round(ours.lower_bound), *_cp_sat(plant)]


def _cp_sat(plant: Plant) -> tuple[int | str, int | str]:
    """Returns the cost of its plan and its bound.

    Its sequence is timed by our rule, whose set-ups also come before the first job, stop at a break and hold the tools.
    """
    from pyjobshop import Model, SolveStatus

    model, routes = Model(), plant.routes
    horizon = 2 * int(solve(plant, "edd").timeline.done.max())
    stations = [
        model.add_machine(breaks=each.calendar.off(horizon) if each.calendar else None) for each in routes.stations
    ]
    jobs = [model.add_job(weight=int(w), due_date=int(d)) for w, d in zip(routes.w, routes.d, strict=True)]
    tasks = []
    modes: list[int] = []
    for step, job in enumerate(routes.job.tolist()):
        release = int(routes.release[step])
        tasks.append(model.add_task(jobs[job], release, latest_end=horizon, allow_breaks=bool(plant.clock)))
        for mode in routes.modes_of(step):
            seat = routes.modes[mode]
            taken = [stations[each] for each in (seat.machine, *seat.uses)]
            model.add_mode(tasks[step], taken, int(_efforts(routes, step)["p"][seat.variant]))
            modes.append(mode)
        if step > routes.starts[job]:
            _link(model, routes, tasks, step)
    for machine in range(len(plant.machines)) if routes.has_changeovers else ():
        own = [step for step in range(plant.size) if machine in routes.pools[routes.pool[step]]]
        for one, other in permutations(own, 2):
            if routes.family[one] != routes.family[other] and (setup := int(_efforts(routes, other)["setup"].min())):
                model.add_setup_time(stations[machine], tasks[one], tasks[other], setup)
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=_SECONDS, display=False, num_workers=1)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return "no plan", ""
    order = np.argsort([task.start for task in result.best.tasks], kind="stable")
    times = timetable(routes, Decisions(order, np.array([modes[task.mode] for task in result.best.tasks])))
    return round(plant.cost_in_units(times.cost.sum())), round(plant.cost_in_units(round(result.lower_bound)))


def _efforts(routes: Routes, step: int) -> np.ndarray:
    return routes.efforts[routes.effort_starts[step] : routes.effort_starts[step + 1]]


def _link(model: Any, routes: Routes, tasks: list[Any], step: int) -> None:
    """Its delays cannot depend on the mode, so an overlap gets those of the quickest."""
    earlier = step - 1
    if not routes.overlaps[earlier]:
        model.add_end_before_start(tasks[earlier], tasks[step])
        return
    tail = share_of(int(_efforts(routes, step)["run"].min()), *routes.overlap[earlier].tolist())
    model.add_start_before_start(tasks[earlier], tasks[step], int(_efforts(routes, earlier)["lead"].min()))
    model.add_end_before_end(tasks[earlier], tasks[step], tail)
