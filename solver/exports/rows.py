"""The columns of jobs and of steps that exports, the command and the pages share, and their layout as rows."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from solver.exports.schedule_columns import DAYS_LATE, UNIT, own_titles
from solver.model.plant.plant import Plant
from solver.model.problem import Problem
from solver.model.result import Result
from solver.model.worktime import WorkWeek

Rows = Iterator[Sequence[Any]]


def _days_late(week: WorkWeek, due: date, finish: datetime) -> int:
    """Counts the working days after the due day, up to the one on which the job is ready."""
    due_day = due.date() if isinstance(due, datetime) else due
    last_day = finish.date()
    if week.worked_by(finish) <= week.worked_by(last_day - timedelta(days=1)):  # yesterday's shift ran past midnight
        last_day -= timedelta(days=1)
    if last_day <= due_day:
        return 0
    weekdays = [bool(shifts) for shifts in week.shifts]
    return int(np.busday_count(np.datetime64(due_day) + 1, np.datetime64(last_day) + 1, weekdays, list(week.days_off)))


def days_late_in(problem: Problem, due: float | date | None, finish: float | datetime, tardiness: float) -> int | None:
    """Returns a job's working days late, or None in a problem without dates."""
    if not (problem.clock and isinstance(due, date) and isinstance(finish, datetime)):
        return None
    return _days_late(problem.clock.working_week, due, finish) if tardiness else 0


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
    yield [*before, *own_titles(own, {*before, *after}), *after]
    blank = repeat(None)
    for result, ours, theirs in parts:
        same = {"instance": result.name, "method": result.method, UNIT: result.instance.unit}
        ours = {title: repeat(cell) for title, cell in same.items()} | ours
        columns = [*map(ours.get, before), *map(theirs.get, own), *map(ours.get, after)]
        yield from zip(*(blank if cells is None else cells for cells in columns), strict=False)


def days_late_column(result: Result) -> dict[str, list[int | None]]:
    """Returns the jobs' working days late, as they finish, if the problem has dates."""
    if not result.instance.clock:
        return {}
    return {DAYS_LATE: [days_late_in(result.instance, s.due, s.finish, s.tardiness) for s in result.schedule()]}


def own_columns(plant: Plant, steps: Sequence[int]) -> dict[str, list[str | None]]:
    """Returns the user's own columns for these operations."""
    extras = [plant.operations[step].extras or {} for step in steps]
    return {title: [cells.get(title) for cells in extras] for title in dict.fromkeys(chain(*extras))}
