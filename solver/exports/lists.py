"""Lists to solve: templates to fill in, and generated instances."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from solver.exports.csv_writer import write_csv
from solver.exports.workbook_writer import write_workbook
from solver.model.instance import Instance
from solver.model.plant.modes import modes_of
from solver.model.plant.plant import Plant
from solver.model.plant.records import OPERATOR, TOOL, Job, Mode, Operation

Table = list[Sequence[Any]]

_JOBS: Table = [
    ("Job", "Duration (hours)", "Due date", "Customer"),
    ("Order 1001", 6, date(2027, 3, 15), "North works"),
    ("Order 1002", 2.5, date(2027, 3, 15), "South works"),
    ("Order 1003", 9, date(2027, 3, 16), "North works"),
]
_STEPS: Table = [
    ("Job", "Step", "Machine", "Duration (hours)", "Wait (working hours)", "Due date", "Customer"),
    ("Order 1001", 10, "Saw", 2, None, date(2027, 3, 16), "North works"),
    ("Order 1001", 20, "Mill", 6, 1, date(2027, 3, 16), "North works"),
    ("Order 1002", 10, "Saw", 3, None, date(2027, 3, 17), "South works"),
    ("Order 1002", 20, "Coater's", 0, 8, date(2027, 3, 17), "South works"),
    ("Order 1002", 30, "Mill|Lathe", 4, None, date(2027, 3, 17), "South works"),
    ("Order 1003", 10, "Lathe", 5, None, date(2027, 3, 15), "North works"),
    ("Order 1003", 20, "Mill", 4, None, date(2027, 3, 15), "North works"),
]
_MACHINES: Table = [
    ("Machine", "Group", "Count", "Hours", "Days", "Down", "Set up for"),
    ("Saw", None, 1, "08:00-16:00", "mon-fri", None, None),
    ("Mill", None, 2, "08:00-16:00", "mon-fri", None, None),
    ("Lathe", None, 1, "06:00-16:00", "mon-fri", "2027-03-16 08:00..2027-03-16 12:00", None),
]


class _Line(NamedTuple):
    """What one row of a plant's list stands for."""

    job: Job
    step: Operation
    mode: Mode
    alternative: int
    needs: dict[str | None, str]  # the cells by kind


def template(file_format: str, *, plant: bool = False) -> bytes:
    """Returns a list to fill in, as "csv" or "xlsx". A plant's workbook has a sheet of machines too."""
    tables = {"Jobs": _STEPS, "Machines": _MACHINES} if plant else {"Jobs": _JOBS}
    return (
        write_workbook({name: iter(rows) for name, rows in tables.items()})
        if file_format == "xlsx"
        else write_csv(tables["Jobs"])
    )


def job_lists(instances: Sequence[Instance] | Sequence[Plant], file_format: str) -> bytes:
    """Returns generated instances as one "csv" table, or as a "zip" with a table for each."""
    if file_format == "zip":
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for number, instance in enumerate(instances):
                archive.writestr(f"{instance.name}.csv", job_lists(instances[number : number + 1], "csv"))
        return file.getvalue()
    if plants := [each for each in instances if isinstance(each, Plant)]:
        rows = _step_rows(plants)
    else:
        rows = _job_rows([each for each in instances if isinstance(each, Instance)])
    return "".join(",".join(row) + "\n" for row in rows).encode()


def _decimal(value: Any) -> str:
    return "" if value is None else f"{Decimal(value.numerator) / value.denominator:f}"  # a float would lose digits


def _job_rows(instances: Sequence[Instance]) -> Iterator[Sequence[str]]:
    columns = _job_columns(instances)
    yield "instance", *columns
    for instance in instances:
        for row in zip(*(cells(instance) for cells in columns.values()), strict=True):
            yield instance.name, *row


def _job_columns(instances: Sequence[Instance]) -> dict[str, Callable[[Any], Iterable[str]]]:
    columns: dict[str, Callable[[Any], Iterable[str]]] = {
        "job": lambda instance: instance.names,
        "duration": lambda instance: map(_decimal, instance.durations),
        "due": lambda instance: map(_decimal, instance.due_dates),
    }
    if any(instance.shop.w is not None for instance in instances):
        columns["weight"] = lambda instance: map(_decimal, instance.weights)
    if any(instance.shop.r is not None for instance in instances):
        columns["release"] = lambda instance: map(_decimal, instance.release_dates)
    if any(instance.families for instance in instances):
        columns["family"] = lambda instance: instance.families or ()
        columns["setup"] = lambda instance: map(_decimal, instance.setups or [0] * len(instance))
    if any(instance.shop.after for instance in instances):
        columns["after"] = lambda instance: (" ".join(instance.names[job] for job in jobs) for jobs in instance.after)
    return columns


def _step_rows(plants: Sequence[Plant]) -> Iterator[Sequence[str]]:
    """A step whose machines differ has a row for each of its modes."""
    columns = _step_columns(plants)
    yield "instance", *columns
    for plant in plants:
        kinds = {each.name: each.kind for each in plant.resources}
        for job in plant.jobs:
            for step in job.operations:
                for number, mode in enumerate(modes_of(step), 1):
                    needs = {kinds[names[0]]: "|".join(names) for names in mode.needs or ()}
                    line = _Line(job, step, mode, number, needs)
                    yield plant.name, *(cell(line) for cell in columns.values())


def _step_columns(plants: Sequence[Plant]) -> dict[str, Callable[[_Line], str]]:
    jobs = [job for plant in plants for job in plant.jobs]
    steps = [step for plant in plants for step in plant.operations]
    kinds = {each.kind for plant in plants for each in plant.resources}
    has_families = any(plant.has_families for plant in plants)
    columns: dict[str, tuple[bool, Callable[[_Line], str]]] = {  # whether each is needed, and its cell
        "job": (True, lambda line: line.job.name),
        "step": (True, lambda line: str(line.step.step)),
        "alternative": (any(step.modes for step in steps), lambda line: str(line.alternative)),
        "machine": (True, lambda line: "|".join(line.mode.machine)),
        "duration": (True, lambda line: _decimal(line.mode.duration)),
        "due": (True, lambda line: _decimal(line.job.due)),
        "weight": (any(job.weight != 1 for job in jobs), lambda line: _decimal(line.job.weight)),
        "release": (any(step.release for step in steps), lambda line: _decimal(line.step.release)),
        "family": (has_families, lambda line: line.step.family or ""),
        "setup": (has_families, lambda line: _decimal(line.mode.setup)),
        "after": (any(job.after for job in jobs), lambda line: " ".join(line.job.after)),
        "tool": (TOOL in kinds, lambda line: line.needs.get(TOOL, "")),
        "operator needed": (OPERATOR in kinds, lambda line: line.needs.get(OPERATOR, "")),
        "overlap": (any(step.overlap != 1 for step in steps), lambda line: _decimal(line.step.overlap)),
        "locked": (any(step.locked is not None for step in steps), lambda line: _decimal(line.step.locked)),
        "firm": (any(job.firm for job in jobs), lambda line: "yes" if line.job.firm else "no"),
    }
    return {title: cell for title, (is_needed, cell) in columns.items() if is_needed}
