"""How people see a workbook's columns: under the pages' words, formatted, and without those that are for programs."""

from collections.abc import Callable, Sequence
from typing import Any

from solver.exports.rows import of_lateness, titled
from solver.exports.schedule_columns import CALENDAR, DAYS_LATE, OPERATION, PLANT, UNIT, OwnTitle
from solver.exports.workbook_writer import Column, Table
from solver.model.plant.plant import Plant
from solver.model.plant.reasons import PARTS
from solver.model.problem import Problem

# {time} stands for the unit in brackets, and {Job} for "Order" or "Job". Any other title is shown with a capital.
_LABELS = {
    "position": "No.",
    "turn": "No.",
    "list_for": "Machine, tool or operator",
    "job": "{Job}",
    "job_count": "{Job}s",
    "late_jobs": "Late {job}s",
    "duration": "Duration{time}",
    "work": "Work{time}",
    "rest": "Rest by the wall clock{time}",
    "wait": "Wait afterwards{time}",
    "setup": "Set-up{time}",
    "changeover": "Changeover{time}",
    "available": "Available until the plan ends{time}",
    "tardiness": "Late by{working_time}",
    "order_late_by": "{Job} late by{working_time}",
    "total_tardiness": "Total tardiness{working_time}",
    "objective": "Weighted tardiness",
    "lower_bound": "No plan can get below",
    "best_lower_bound": "The same, by any method",
    "seconds": "Seconds to solve",
    "verdict": "What is proven",
    "may_use": "Can run on",
    "uses": "With",
    "release": "Not before",
    "after": "Must follow",
    "fixed": "Frozen",
    "overlap": "Next step after",
    "locked": "Locked start",
    "firm": "Firm date",
    "set_up_for": "Set up for at the start",
    "finish_alone": "Ready with the plant to itself",
    "queueing": "Queueing{time}",
    "queued_at": "Queued at{time}",
}
_LABELS_BY_SHEET = {
    "Operations": {"position": "No. on its machine"},
    "Jobs": {"finish": "Ready"},
    "Why late": {
        "finish": "Ready",
        **{part: f"{label}{{time}}" for part, label in PARTS.items()},
        "off": "Off shift or down{time}",
        "resources": "Waiting for tools or operators{time}",
        "waited_for": "Waited for{time}",
        "down": "Breakdowns{time}",
    },
}
_FOR_PROGRAMS = {OPERATION, PLANT, CALENDAR, "changeover_rule", "modes", "progress", "status", "gap", "notes"}
_LISTS = {"may_use", "after", "needs", "uses"}  # they are JSON where a name holds a mark of such lists
_LATE = {"tardiness", "order_late_by", DAYS_LATE}
_PROSE = {"note", "verdict"}
_FORMATS = {"gap": "0.000%", "load": "0%", "overlap": "0%", "seconds": "#,##0.000", "weight": "General"}


def columns_for_people(problems: Sequence[Problem]) -> Callable[[str, Table], list[Column]]:
    """Returns the function that describes a sheet's columns, in a workbook about these problems."""
    noun = "Order" if any(isinstance(problem, Plant) for problem in problems) else "Job"

    def describe(sheet: str, table: Table) -> list[Column]:
        cells = {title: own for title, *own in zip(*table, strict=True) if not isinstance(title, OwnTitle)}
        units = set(cells.get(UNIT, ()))
        unit = units.pop() if len(units) == 1 else None
        late = {of_lateness(problem, unit) for problem in problems} if unit else set()
        words = {"Job": noun, "job": noun.lower(), "time": titled("", unit)}
        words["working_time"] = titled("", late.pop() if len(late) == 1 else unit)
        labels = _LABELS | _LABELS_BY_SHEET.get(sheet, {})
        return [
            Column(title)
            if isinstance(title, OwnTitle)
            else Column(
                labels.get(title, title.replace("_", " ").capitalize()).format(**words),
                _FORMATS.get(title),
                is_hidden=_is_hidden(title, cells, sheet),
                marks_lateness=title in _LATE,
                is_prose=title in _PROSE,
            )
            for title in table[0]
        ]

    return describe


def _is_hidden(title: str, cells: dict[str, list[Any]], sheet: str) -> bool:
    """Hides what is for programs, and what says the same on every row."""
    if title in _LISTS:
        return any(cell and cell.startswith("[") for cell in cells[title])
    if title == UNIT or (title in ("instance", "method") and sheet != "Summary"):
        return len(set(cells[title])) <= 1
    if title == "list_for":
        return set(cells[title]) == {sheet}
    if title == "best_lower_bound":
        return cells[title] == cells["lower_bound"]
    return title in _FOR_PROGRAMS
