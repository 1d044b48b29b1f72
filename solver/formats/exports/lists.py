"""Lists to solve: templates to fill in, and generated instances."""

import io
import zipfile
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from solver.formats.exports.csv_writer import write_csv
from solver.formats.exports.workbook_writer import write_workbook
from solver.model.instance import Instance
from solver.model.plant.plant import Plant
from solver.model.quantities import Exact

Table = list[Sequence[Any]]

_JOBS: Table = [
    ("Job", "Duration (hours)", "Due date", "Customer"),
    ("Order 1001", 6, date(2027, 3, 15), "North works"),
    ("Order 1002", 2.5, date(2027, 3, 15), "South works"),
    ("Order 1003", 9, date(2027, 3, 16), "North works"),
]
_STEPS: Table = [
    ("Job", "Step", "Machine", "Duration (hours)", "Wait (hours)", "Due date", "Customer"),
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


def template(file_format: str, *, plant: bool = False) -> bytes:
    """A list to fill in, as "csv" or "xlsx". A plant's workbook has a sheet of machines too."""
    tables = {"Jobs": _STEPS, "Machines": _MACHINES} if plant else {"Jobs": _JOBS}
    return (
        write_workbook({name: iter(rows) for name, rows in tables.items()})
        if file_format == "xlsx"
        else write_csv(tables["Jobs"])
    )


def job_lists(instances: Sequence[Instance] | Sequence[Plant], file_format: str) -> bytes:
    """Generated instances as one "csv" table, or as a "zip" with a table for each."""
    if file_format == "zip":
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for number, instance in enumerate(instances):
                archive.writestr(f"{instance.name}.csv", job_lists(instances[number : number + 1], "csv"))
        return file.getvalue()
    plants = [each for each in instances if isinstance(each, Plant)]
    columns = (
        _step_columns(plants) if plants else _job_columns([each for each in instances if isinstance(each, Instance)])
    )
    lines = [",".join(["instance", *columns])]
    for instance in instances:
        lines += [
            ",".join((instance.name, *row))
            for row in zip(*(cells(instance) for cells in columns.values()), strict=True)
        ]
    return "\n".join([*lines, ""]).encode()


def _decimal(value: Exact | None) -> str:
    return "" if value is None else f"{Decimal(value.numerator) / value.denominator:f}"  # a float would lose digits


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


def _step_columns(plants: Sequence[Plant]) -> dict[str, Callable[[Any], Iterable[str]]]:
    cells: dict[str, Callable[[Any, Any], str]] = {
        "job": lambda job, _: job.name,
        "step": lambda _, step: step.step,
        "machine": lambda _, step: "|".join(step.machine),
        "duration": lambda _, step: _decimal(step.duration),
        "due": lambda job, _: _decimal(job.due),
    }
    if any(plant.is_weighted for plant in plants):
        cells["weight"] = lambda job, _: _decimal(job.weight)
    if any(plant.routes.release.any() for plant in plants):
        cells["release"] = lambda _, step: _decimal(step.release)
    if any(plant.has_families for plant in plants):
        cells |= {"family": lambda _, step: step.family, "setup": lambda _, step: _decimal(step.setup)}
    if any(any(plant.routes.after) for plant in plants):
        cells["after"] = lambda job, _: " ".join(job.after)

    def column(cell: Callable[[Any, Any], str]) -> Callable[[Plant], Iterable[str]]:
        return lambda plant: (cell(job, step) for job in plant.jobs for step in job.operations)

    return {title: column(cell) for title, cell in cells.items()}
