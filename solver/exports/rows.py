"""The columns of jobs and of steps that exports, the command and the pages share, and their layout as rows."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from solver.exports.schedule_columns import DAYS_LATE, UNIT, OwnTitle
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.problem import Problem
from solver.model.result import Result

Rows = Iterator[Sequence[Any]]


def days_late_in(
    problem: Problem, due: float | date | None, finish: float | datetime | None, late: float
) -> int | None:
    """Counts the working days after the due day, up to the one on which a job is ready. It is None without dates."""
    if not (problem.clock and isinstance(due, date) and isinstance(finish, datetime)):
        return None
    if not late:
        return 0
    week = problem.clock.working_week
    last_day = finish.date()
    if week.worked_by(finish) <= week.worked_by(last_day - timedelta(days=1)):  # yesterday's shift ran past midnight
        last_day -= timedelta(days=1)
    first, stop = (np.datetime64(day, "D") + 1 for day in (due, last_day))
    return max(0, int(np.busday_count(first, stop, list(map(bool, week.shifts)), list(week.days_off))))


class Part(NamedTuple):
    """One result's cells in a table, by column: ours, and the user's own."""

    result: Result
    ours: dict[str, Any]
    own: dict[str, Any]


def laid_out(parts: Sequence[Part], always: Sequence[str], before: Sequence[str], after: Sequence[str]) -> Rows:
    """Yields a header and the parts' rows. Of the titles `before` and `after` the user's own, it has those in use."""
    used = {UNIT, *(title for part in parts for title in part.ours)}
    before = [*always, *filter(used.__contains__, before)]
    after = list(filter(used.__contains__, after))
    own = list(dict.fromkeys(title for part in parts for title in part.own))
    taken = {*before, *after}
    yield [*before, *(OwnTitle(f"{title} (yours)" if title.lower() in taken else title) for title in own), *after]
    blank = repeat(None)
    for result, ours, theirs in parts:
        same = {"instance": result.name, "method": result.method, UNIT: result.instance.unit}
        ours = {title: repeat(cell) for title, cell in same.items()} | ours
        columns = [*map(ours.get, before), *map(theirs.get, own), *map(ours.get, after)]
        yield from zip(*(blank if cells is None else cells for cells in columns), strict=False)


def job_columns(result: Result) -> dict[str, Any]:
    """Returns the jobs as they finish, with their working days late if the problem has dates."""
    columns = result.slot_columns()
    if result.instance.clock:
        jobs = zip(columns["due"], columns["finish"], columns["tardiness"], strict=True)
        columns[DAYS_LATE] = [days_late_in(result.instance, *job) for job in jobs]
    return columns


def step_columns(plan: PlantResult, steps: Sequence[int]) -> dict[str, Any]:
    """Returns whose these operations are, and where, when and for how long they run."""
    plant = plan.instance
    starts, finishes = zip(*map(plan.times_of, steps), strict=True)
    return {
        "job": [plant.names[job] for job in plant.routes.job[steps].tolist()],
        "step": [plant.operations[step].step for step in steps],
        "machine": list(map(plan.machine_of, steps)),
        "start": starts,
        "finish": finishes,
        "work": list(map(plant.in_units, plan.timeline.work[steps].tolist())),
        "changeover": [plant.in_units(ticks) or None for ticks in plan.timeline.changeover[steps].tolist()],
    }


def without_empty(columns: dict[str, Any]) -> dict[str, Any]:
    """Leaves out the columns that have nothing in them."""
    return {title: cells for title, cells in columns.items() if cells.count(None) < len(cells)}


def titled(what: str, unit: str | None) -> str:
    """Adds the unit to a title, if there is one."""
    return f"{what} ({unit})" if unit else what


def of_lateness(problem: Problem, unit: str | None) -> str | None:
    """Returns a unit as lateness counts it, as in "working hours" where the work pauses."""
    return f"working {unit}" if problem.clock and not problem.clock.working_week.is_round_the_clock else unit


def own_columns(plant: Plant, steps: Sequence[int]) -> dict[str, list[str | None]]:
    """Returns the user's own columns for these operations."""
    extras = [plant.operations[step].extras or {} for step in steps]
    return {title: [cells.get(title) for cells in extras] for title in dict.fromkeys(chain(*extras))}
