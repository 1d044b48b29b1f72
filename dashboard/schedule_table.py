"""A result's jobs as the columns of a table, in cells that sort as they should."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

from dashboard.charts.style import titled
from dashboard.words import Units
from solver.exports.rows import days_late_in
from solver.model.lineup import Lineup
from solver.model.problem import Problem

Columns = list[tuple[str, Sequence[Any]]]


def date_columns(jobs: Lineup, *, with_start: bool = False) -> Columns:
    """Returns each job's due date, finish and lateness."""
    problem = jobs.result.instance
    units = Units(problem)
    dues = list(map(problem.due_of, jobs.jobs))
    finishes = [problem.time_at(tick, ending=True) for tick in jobs.times.finish.tolist()]
    late = jobs.times.tardiness.tolist()
    return [
        ("Due", of_one_kind(problem, dues)),
        ("Start", [problem.time_at(tick, ending=False) for tick in jobs.times.start.tolist() if with_start]),
        ("Ready", finishes),
        ("Days late", [days_late_in(problem, *job) or None for job in zip(dues, finishes, late, strict=True)]),
        (titled("Late by", units.working_unit), list(map(units.cell, late))),
    ]


def shop_columns(jobs: Lineup) -> Columns:
    """Returns the further columns of a schedule, most of which are empty in any one list."""
    problem = jobs.result.instance
    units = Units(problem)
    return [
        ("Weight", jobs.weights if problem.is_weighted else []),
        ("Late by × weight", [units.shown(cost) or None for cost in jobs.costs] if problem.is_weighted else []),
        ("Family", jobs.families or []),
        (titled("Changeover", problem.unit), [problem.in_units(tick) or None for tick in jobs.times.changeover]),
        ("Earliest start", [problem.time_at(tick, ending=False) if tick else None for tick in jobs.release.tolist()]),
        ("Must follow", [", ".join(problem.names[other] for other in others) for others in jobs.after]),
        ("Held first on its machine", ["Yes" if is_fixed else "" for is_fixed in jobs.is_fixed]),
    ]


def filled(columns: Columns) -> Columns:
    """Leaves out the columns that are empty."""
    return [(title, cells) for title, cells in columns if any(cell not in (None, "") for cell in cells)]


def of_one_kind(problem: Problem, dues: list[Any]) -> list[Any]:
    """Where some due dates have a time of day, a bare date gets the end of its day's work, but never another day."""
    if not (problem.clock and {date, datetime} <= set(map(type, dues))):
        return dues
    closing = (problem.clock.staffed or problem.clock.week).closing
    return [min(closing(due), datetime.combine(due, time(23, 59))) if type(due) is date else due for due in dues]
