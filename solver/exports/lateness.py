"""Lateness in working days, which the workbook, the command and the pages share."""

from datetime import date, datetime, timedelta

import numpy as np

from solver.model.problem import Problem
from solver.model.worktime import WorkWeek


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
