"""What was understood of a file, and what is wrong with it, as the command and `read` say it."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from fractions import Fraction
from itertools import pairwise
from typing import Any

from solver.model.instance import Instance
from solver.model.plant.plant import Plant
from solver.model.plant.routes import OUTSIDE, Seat
from solver.model.plant.small_plant import UNNAMED
from solver.model.problem import Problem
from solver.model.quantities import Exact, as_plain
from solver.model.worktime import UNITS, WorkWeek
from solver.reading.building.listing import unused_in
from solver.reading.faults import Answer, Doubt, fault_lines
from solver.reading.files import Reading
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Field
from solver.reading.mapping import TableUse
from solver.reading.options import OPTIONS, flag
from solver.reading.propose.candidate import Candidate

_CURES = {
    "bad_row": "To plan without such orders, add --bad-rows skip.",
    "unmatched": "To plan without such orders, add --unmatched skip.",
}
_EXAMPLES = {"start": "2027-03-08 08:00"}


def as_typed(answer: Answer) -> str:
    """Returns an answer as a flag that can be copied into a shell."""
    value = _EXAMPLES.get(answer.option, "…") if answer.value == "…" else answer.value
    is_safe = not any(mark in value for mark in '"$`\\!')
    return f"{flag(answer.option)} " + (f'"{value}"' if is_safe and shlex.quote(value) != value else shlex.quote(value))


def refusal_text(reading: Reading) -> str:
    """Returns a reading's faults and doubts, each with the options that would cure it."""
    lines = fault_lines(reading.faults)
    for option in dict.fromkeys(fault.option for fault in reading.faults if fault.option in OPTIONS):
        lines.append(f"See {flag(option)}. {OPTIONS[option].help}")
    lines += [cure for kind, cure in _CURES.items() if any(fault.kind == kind for fault in reading.faults)]
    for doubt in reading.doubts:
        lines.append(f"{reading.source}: {doubt.text}")
        lines += [f"    {as_typed(each)}    ({each.label})" for each in (*doubt.answers, *filter(None, [doubt.other]))]
    return "\n".join(lines)


def findings(reading: Reading) -> dict[str, Any]:
    """Returns the fields that `dueline check --json` prints."""
    problems, mapping = reading.problems, reading.mapping
    uses = sorted(mapping.tables if mapping else (), key=lambda use: use.kind != "orders")
    unit = next((each.unit for each in problems if each.unit), None)
    dues = [due for problem in problems for job in range(len(problem)) if (due := _due(problem, job)) is not None]
    dues = sorted(due.isoformat() for due in dues if isinstance(due, date)) or sorted(dues)
    skipped = (row.job or row.place for row in reading.left_out if row.kind in _CURES)
    work, resources = _loads(problems, unit)
    frame = reading.frame
    columns = {role: field.title or frame.name_of(field) for role, field in role_fields(reading).items() if frame}
    unused = (_unused(Candidate(frame, field)) for field in unused_fields(reading) if frame)
    operations = (int((each.routes.p > 0).sum()) if isinstance(each, Plant) else len(each) for each in problems)
    return {
        "file": reading.source,
        "jobs": sum(map(len, problems)),
        "operations": sum(operations),
        "unit": unit,
        "work": work,
        "resources": resources,
        "first_due": dues[0] if dues else None,
        "last_due": dues[-1] if dues else None,
        "tables": [_table(reading, use) for use in uses],
        "columns": columns | ({"duration": mapping.formula} if mapping and mapping.formula else {}),
        "unused": [each for each in unused if each["holds"]],
        "left_out": dict(Counter(row.kind for row in reading.left_out)),
        "left_out_orders": list(dict.fromkeys(skipped)),
        "doubts": list(map(_doubt, reading.doubts)),
        "refusal": refusal_text(Reading(reading.source, faults=reading.faults)) or None,
        "notes": list(dict.fromkeys(note for each in problems for note in each.notes)),
    }


def role_fields(reading: Reading) -> dict[str, Field]:
    """Returns the column of each role that has one."""
    names = reading.mapping.names if reading.mapping else {}
    return {role: found for role, name in names.items() if reading.frame and (found := reading.frame.find(name))}


def unused_fields(reading: Reading) -> list[Field]:
    """Returns the columns that the mapping does not read."""
    return unused_in(reading.frame, reading.mapping) if reading.frame and reading.mapping else []


def matches(reading: Reading, use: TableUse) -> tuple[int, int]:
    """Counts the rows of the orders that a joined table has a match for, and the others."""
    if not (frame := reading.frame):
        return 0, 0
    lines = next((each.lines for each in frame.fields if each.table.name == use.name), ())
    found = dict(zip(frame.origins, map(bool, lines), strict=False))
    return sum(found.values()), len(found) - sum(found.values())


def first_cells(field: Field) -> list[str]:
    """Returns a column's first three filled cells. One that a join has repeated is shown once."""
    cells = {(line, text): text for line, text in zip(field.lines[:200], field.texts, strict=False) if text}
    return list(cells.values())[:3]


def _unused(column: Candidate) -> dict[str, Any]:
    kinds = {"dates": ("date",), "numbers": ("number", "length", "percent"), "names": ("text", "tick")}
    field, holds = column.field, next((holds for holds, own in kinds.items() if column.holds(*own)), None)
    return {
        "table": field.table.name,
        "column": field.title or field.shown,
        "holds": holds,
        "cells": first_cells(field),
    }


def _doubt(doubt: Doubt) -> dict[str, Any]:
    options = [f"{flag(each.option)} {each.value}" for each in doubt.answers]
    another = doubt.other and f"{flag(doubt.other.option)} {doubt.other.value}"
    return {"kind": doubt.kind, "text": doubt.text, "options": options, "another": another}


def _table(reading: Reading, use: TableUse) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": use.name, "taken_for": use.kind, "rows": len(frame_of(reading.tables, use))}
    if use.kind in ("join", "routings"):
        fields["keys"] = None if use.keys is None else list(map(list, use.keys))
        fields["matched"], fields["unmatched"] = matches(reading, use)
    return fields


def _loads(problems: Sequence[Problem], unit: str | None) -> list[dict[str, int | float]]:
    """Returns the work of each machine, and that for which each tool and operator is needed. The largest goes first."""
    machines: dict[str, Exact] = defaultdict(int)
    resources: dict[str, Exact] = defaultdict(int)
    for problem in problems:
        factor = _factor(problem, unit)
        if isinstance(problem, Instance):
            machines[""] += factor * (sum(problem.durations) + sum(problem.setups or ()))
        if isinstance(problem, Plant):
            names = [each.name for each in problem.machines]
            for seat, share in _shares(problem):
                machines["" if names == [UNNAMED] else names[seat.machine]] += factor * share
                for station in seat.uses:
                    resources[problem.stations[station].name] += factor * share
    ranked = (sorted(loads.items(), key=lambda pair: -pair[1]) for loads in (machines, resources))
    return [{name: as_plain(round(Fraction(amount), 6)) for name, amount in pairs} for pairs in ranked]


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
    is_convertible = problem.unit in UNITS and unit in UNITS
    return Fraction(week.seconds_in(problem.unit or ""), week.seconds_in(unit or "")) if is_convertible else 1


def _due(problem: Problem, job: int) -> Any:
    """A date alone gains the hour at which work ends, unless that falls on the next day."""
    due = problem.due_of(job)
    if problem.clock and isinstance(due, date) and not isinstance(due, datetime):
        return closing if (closing := problem.clock.deadline(due)).date() == due else due
    return due
