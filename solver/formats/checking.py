"""What was understood of a file, in figures."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime
from fractions import Fraction
from itertools import pairwise
from typing import Any

from solver.formats.grid import column_letter
from solver.formats.overview import TableView
from solver.formats.reading import Reading
from solver.formats.tables.columns.groups import NO_MACHINE, ONE_MACHINE
from solver.model.instance import Instance
from solver.model.plant.plant import Plant
from solver.model.plant.routes import OUTSIDE, Seat
from solver.model.problem import DOUBT, Problem
from solver.model.quantities import Exact, as_plain
from solver.model.worktime import UNITS, WorkWeek

Loads = dict[str, Exact]  # work by name, in a problem's unit


def findings(reading: Reading) -> dict[str, Any]:
    """Returns the fields that `dueline check --json` prints."""
    problems = reading.instances
    unit = next((each.unit for each in problems if each.unit), None)
    dues = [due for problem in problems for job in range(len(problem)) if (due := _due(problem, job)) is not None]
    dues = sorted(due.isoformat() for due in dues if isinstance(due, date)) or sorted(dues)
    columns = {role: reading.titles[at] or column_letter(at) for role, at in reading.roles.items()}
    skipped = (row.job or row.place for row in reading.left_out if row.kind in ("bad_row", "unmatched"))
    return {
        "file": reading.source,
        "jobs": sum(map(len, problems)),
        "operations": sum(
            int((each.routes.p > 0).sum()) if isinstance(each, Plant) else len(each) for each in problems
        ),
        "unit": unit,
        "work": _totals(problems, _work, unit),
        "resources": _totals(problems, _resource_work, unit),
        "first_due": dues[0] if dues else None,
        "last_due": dues[-1] if dues else None,
        "tables": list(map(_table, reading.tables)),
        "columns": columns | ({"duration": reading.formula} if reading.formula else {}),
        "unused": [
            {"table": table.name, "column": each.title or each.letter, "holds": each.unused, "cells": each.cells}
            for table in reading.tables
            for each in table.columns
            if each.unused
        ],
        "left_out": dict(Counter(row.kind for row in reading.left_out)),
        "left_out_orders": list(dict.fromkeys(skipped)),
        "doubts": [
            {"text": each.text, "options": [answer.flag for answer in each.answers], "another": each.another}
            for each in reading.doubts
        ],
        "refusal": "\n".join(map(str, reading.refusals)) or None,
        "notes": list(dict.fromkeys(note for each in problems for note in each.notes if not note.startswith(DOUBT))),
    }


def _table(table: TableView) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": table.name, "taken_for": table.taken_for, "rows": table.row_count}
    if join := table.join:
        keys = None if join.keys is None else list(map(list, join.keys))
        fields |= {"keys": keys, "matched": join.matched, "unmatched": join.rows - join.matched}
    return fields


def _totals(problems: list[Problem], loads: Callable[[Problem], Loads], unit: str | None) -> dict[str, int | float]:
    """The largest goes first."""
    totals: Loads = defaultdict(int)
    for problem in problems:
        for name, amount in loads(problem).items():
            totals[name] += amount * _factor(problem, unit)
    ranked = sorted(totals.items(), key=lambda pair: -pair[1])
    return {name: as_plain(round(Fraction(amount), 6)) for name, amount in ranked}


def _work(problem: Problem) -> Loads:
    work: Loads = defaultdict(int)
    if isinstance(problem, Instance):
        work[problem.machine or ""] = sum(problem.durations) + sum(problem.setups or ())
    if isinstance(problem, Plant):
        for seat, share in _shares(problem):
            work[problem.machines[seat.machine].name] += share
    nameless = (NO_MACHINE, ONE_MACHINE) if len(work) == 1 else (NO_MACHINE,)
    return {"" if name in nameless else name: amount for name, amount in work.items()}


def _resource_work(problem: Problem) -> Loads:
    """Returns the work for which each tool and operator is needed."""
    work: Loads = defaultdict(int)
    if isinstance(problem, Plant) and problem.resources:
        for seat, share in _shares(problem):
            for station in seat.uses:
                work[problem.stations[station].name] += share
    return work


def _shares(plant: Plant) -> Iterator[tuple[Seat, Exact]]:
    """Yields each mode with its share of the work: each of an operation's k modes has a k-th of its own time."""
    routes = plant.routes
    efforts = (routes.efforts["p"] + routes.efforts["setup"]).tolist()
    ticks: dict[int, Counter[int]] = defaultdict(Counter)  # by pool and variant
    for pool, (first, stop) in zip(routes.pool.tolist(), pairwise(routes.effort_starts.tolist()), strict=True):
        for variant in range(stop - first):
            ticks[pool][variant] += efforts[first + variant]
    for pool, by_variant in ticks.items():
        seats = [seat for seat in routes.seats[pool] if seat.machine != OUTSIDE]
        for seat in seats:
            yield seat, Fraction(by_variant[seat.variant], len(seats) * plant.ticks_per_unit)


def _factor(problem: Problem, unit: str | None) -> Exact:
    week = problem.clock.week if problem.clock else WorkWeek()
    return (
        Fraction(week.seconds_in(problem.unit), week.seconds_in(unit)) if problem.unit in UNITS and unit in UNITS else 1
    )


def _due(problem: Problem, job: int) -> Any:
    """A date alone gains the hour at which work ends, unless that falls on the next day."""
    due = problem.due_of(job)
    if problem.clock and isinstance(due, date) and not isinstance(due, datetime):
        return closing if (closing := problem.clock.deadline(due)).date() == due else due
    return due
