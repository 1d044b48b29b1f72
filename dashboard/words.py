"""Figures in plain words."""

from datetime import date, datetime
from fractions import Fraction

from solver.exports.rows import days_late_in, of_lateness
from solver.methods import METHODS
from solver.model.lineup import Lineup
from solver.model.problem import Problem
from solver.model.quantities import Exact, as_plain, counted, show_number


def figure(value: float) -> str:
    """Writes a number with two decimals, or a large one with none, which is enough for the eye. Exports keep all."""
    return show_number(round(value, 2 if abs(value) < 100_000 else 0) if abs(value) >= 0.1 else value)


def amount(value: float, unit: str | None) -> str:
    """Writes a number with its unit, if it has one."""
    return f"{figure(value)} {unit.removesuffix('s') if value == 1 else unit}" if unit else figure(value)


def when(value: float | Exact | date | None) -> str:
    """Writes a due date, a clock time or a plain number for people to read."""
    if value is None:
        return "no due date"
    if isinstance(value, date):
        return value.strftime("%a %d %b %Y, %H:%M" if isinstance(value, datetime) else "%a %d %b %Y")
    return figure(as_plain(value) if isinstance(value, Fraction) else value)


def at_time(value: float | date | None) -> str:
    """Writes a time after a word such as "ready", where a bare number needs an "at"."""
    return when(value) if isinstance(value, date) else f"at {when(value)}"


def lateness(problem: Problem, due: float | date | None, finish: float | datetime, tardiness: float) -> str:
    """Says how late a job is, as in "1 day late (4.5 working hours)". The tardiness is in the problem's unit."""
    if not tardiness:
        return "on time"
    clock = problem.clock
    if not (clock and isinstance(due, date) and isinstance(finish, datetime)):
        return f"{amount(tardiness, problem.unit)} late"
    hours = tardiness * clock.unit_seconds / 3600
    length, unit = (tardiness, clock.unit) if hours < 1 < tardiness else (hours, "hours")
    worked = amount(length, of_lateness(problem, unit))
    days = days_late_in(problem, due, finish, tardiness)
    return f"{counted(days, 'day')} late ({worked})" if days else f"{worked} late"


def lateness_at(jobs: Lineup, place: int) -> str:
    """Says that of the job at this place."""
    problem = jobs.result.instance
    finish = problem.time_at(jobs.times.finish[place], ending=True)
    return lateness(problem, problem.due_of(jobs.jobs[place]), finish, problem.in_units(jobs.times.tardiness[place]))


class Units:
    """How a problem's lateness and waits read. With dates, minutes and seconds read as hours."""

    def __init__(self, problem: Problem) -> None:
        clock = problem.clock
        self._problem = problem
        self._scale = clock.unit_seconds / 3600 if clock and clock.unit_seconds < 3600 else 1
        self.unit = problem.unit if self._scale == 1 else "hours"
        self.working_unit = of_lateness(problem, self.unit)

    def shown(self, time: float) -> float:
        """Converts a time from the problem's unit to the page's `unit`."""
        return time * self._scale

    def amount(self, time: float) -> str:
        """Writes a time that is given in the problem's unit."""
        return amount(self.shown(time), self.unit)

    def length(self, ticks: int) -> str:
        """Writes a length of working time that is given in ticks."""
        return self.amount(self._problem.in_units(ticks))

    def cell(self, ticks: int) -> float | None:
        """Returns such a length for a table, which leaves a time of 0 blank."""
        time = self.shown(self._problem.in_units(ticks))
        return round(time, 2) or time or None


def capital(text: str) -> str:
    """Begins a text with a capital, and leaves the rest as it is."""
    return text[:1].upper() + text[1:]


def time_span(seconds: float) -> str:
    """Writes a length of real time roughly, in seconds, minutes or hours."""
    if seconds < 90:
        return counted(max(1, round(seconds)), "second")
    return counted(round(seconds / 60), "minute") if seconds < 5400 else f"{seconds / 3600:.1f} hours"


def objective_name(problem: Problem) -> str:
    """Names what the problem minimises."""
    return "Weighted tardiness" if problem.is_weighted else "Tardiness"


def method_title(name: str) -> str:
    """Returns the name by which the pages call a method."""
    return METHODS[name].title


def shortened(text: str, most: int = 32) -> str:
    """Returns the text on one line, cut to `most` characters."""
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"
