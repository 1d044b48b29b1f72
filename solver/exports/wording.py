"""Plain words and figures that the workbook, the command and the pages share."""

import re
from datetime import date, datetime, timedelta

import numpy as np

from solver.model.problem import Problem
from solver.model.worktime import WorkWeek

# What a page calls an option, unless it is "the" and the option's own words.
_CONTROLS = {
    "hours": "the working hours",
    "days": "the working days",
    "date-order": "how dates are written",
    "columns": "the roles under “Tables and columns”",
    "duration": "the formula for durations",
    "decimal": "the decimal mark",
    "use": "the choices",
    "where": "the row filter",
    "changeover": "the changeover time",
    "first": "the fixed jobs",
    "machines": "the machine table",
}
_FLAG = r"--([a-z]+(?:-[a-z]+)*)"
_ARGUMENT = r""" (?:"[^"]*"|\w+=[\w=,]*[\w…]|dmy|mdy|ymd|point|comma|hours|[\d.]*\d)"""
_TICK = re.compile(r'"[^"\n]*"|(add --use [a-z,]*[a-z])')
# Quoted text is the user's own, and stays as it is.
_MENTION = re.compile(rf'"[^"\n]*"|(,? as in|,? with|like)? ?(?<![\w-]){_FLAG}(?:{_ARGUMENT}(?: or --[\w-]+ \w+)?)?')


def without_flags(message: str) -> str:
    """Rewrites a reader's message so that it names the page's controls, and not the command's options."""

    def control(found: re.Match[str]) -> str:
        if not found[2]:
            return found[0]
        name = _CONTROLS.get(found[2], f"the {found[2].replace('-', ' ')}")
        if found[1]:
            return f" (set {name} before solving)"
        return (" " if found[0].startswith(" ") else "") + name

    return _MENTION.sub(
        control, _TICK.sub(lambda found: "turn it on before solving" if found[1] else found[0], message)
    )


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
