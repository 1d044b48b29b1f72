"""Lists to solve: templates to fill in, and generated instances."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any

from solver.exports.files import write_csv
from solver.exports.workbook_writer import write_workbook
from solver.model.instance import Instance
from solver.model.plant.modes import modes_of
from solver.model.plant.plant import Plant
from solver.model.plant.records import OPERATOR, TOOL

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
_UNSAID = {"alternative": "1", "weight": "1", "overlap": "1", "firm": "no"}  # a column of only these is left out


def template(file_format: str, *, plant: bool = False) -> bytes:
    """Returns a list to fill in, as "csv" or "xlsx". A plant's workbook has a sheet of machines too."""
    tables = {"Jobs": _STEPS, "Machines": _MACHINES} if plant else {"Jobs": _JOBS}
    return (
        write_workbook({name: iter(rows) for name, rows in tables.items()})
        if file_format == "xlsx"
        else write_csv(tables["Jobs"])
    )


def job_lists(instances: Sequence[Instance | Plant], file_format: str) -> bytes:
    """Returns generated instances as one "csv" table, or as a "zip" with a table for each."""
    if file_format == "zip":
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for instance in instances:
                archive.writestr(f"{instance.name}.csv", job_lists([instance], "csv"))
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
        columns["family"] = lambda instance: instance.families or [""] * len(instance)
        columns["setup"] = lambda instance: map(_decimal, instance.setups or [0] * len(instance))
    if any(instance.shop.after for instance in instances):
        columns["after"] = lambda instance: (" ".join(instance.names[job] for job in jobs) for jobs in instance.after)
    return columns


def _step_rows(plants: Sequence[Plant]) -> Iterator[Sequence[str]]:
    rows = [row for plant in plants for row in _step_cells(plant)]
    titles = [title for title in rows[0] if any(row[title] != _UNSAID.get(title, "") for row in rows)]
    yield titles
    yield from map(itemgetter(*titles), rows)


def _step_cells(plant: Plant) -> Iterator[dict[str, str]]:
    """A step whose machines differ has a row for each of its modes."""
    kinds = {each.name: each.kind for each in plant.resources}
    for job in plant.jobs:
        for step in job.operations:
            for number, mode in enumerate(modes_of(step), 1):
                needs = {kinds[names[0]]: "|".join(names) for names in mode.needs or ()}
                yield {
                    "instance": plant.name,
                    "job": job.name,
                    "step": str(step.step),
                    "alternative": str(number),
                    "machine": "|".join(mode.machine),
                    "duration": _decimal(mode.duration),
                    "due": _decimal(job.due),
                    "weight": _decimal(job.weight),
                    "release": _decimal(step.release),
                    "family": step.family or "",
                    "setup": _decimal(mode.setup) if plant.has_families else "",
                    "after": " ".join(job.after),
                    "tool": needs.get(TOOL, ""),
                    "operator needed": needs.get(OPERATOR, ""),
                    "overlap": _decimal(step.overlap),
                    "locked": _decimal(step.locked),
                    "firm": "yes" if job.firm else "no",
                }
