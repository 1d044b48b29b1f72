"""Schedules as rows: one for each job of a single machine, and one for each operation of a plant."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from solver.exports.lateness import days_late_in
from solver.exports.machine_columns import machine_columns
from solver.exports.operation_columns import operation_columns, own_columns
from solver.exports.schedule_columns import (
    CALENDAR,
    DAYS_LATE,
    OPERATION,
    OPERATION_COLUMNS,
    PLANT,
    ROUTE_COLUMNS,
    SCHEDULE_COLUMNS,
    SHOP_COLUMNS,
    UNIT,
    own_titles,
)
from solver.model.machine_result import MachineResult
from solver.model.plant.plant_result import PlantResult
from solver.model.result import Result

Rows = Iterator[Sequence[Any]]


class Part(NamedTuple):
    """One result's cells in a table, by column: ours, and the user's own."""

    result: Result
    ours: dict[str, Any]
    own: dict[str, Any]


def laid_out(parts: Sequence[Part], always: Sequence[str], before: Sequence[str], after: Sequence[str]) -> Rows:
    """Yields a header and the parts' rows. Of the titles `before` and `after` the user's own, it has those in use."""
    used = {UNIT, *(title for part in parts for title in part.ours)}
    before = [*always, *filter(used.__contains__, before)]
    after = list(filter(used.__contains__, after))
    own = list(dict.fromkeys(title for part in parts for title in part.own))
    yield [*before, *own_titles(own, {*before, *after}), *after]
    blank = repeat(None)
    for result, ours, theirs in parts:
        same = {"instance": result.name, "method": result.method, UNIT: result.instance.unit}
        ours = {title: repeat(cell) for title, cell in same.items()} | ours
        columns = [*map(ours.get, before), *map(theirs.get, own), *map(ours.get, after)]
        yield from zip(*(blank if cells is None else cells for cells in columns), strict=False)


def schedule_tables(outcomes: Iterable[object], *, with_days_late: bool = False) -> dict[str, Rows]:
    """Returns by a sheet's name the rows of the single machines, and of the plants. It always has one of the two."""
    machines = []
    plants = []
    for outcome in outcomes:
        if isinstance(outcome, PlantResult):
            plants.append(Part(outcome, operation_columns(outcome), own_columns(outcome.instance, outcome.steps)))
        elif isinstance(outcome, MachineResult):
            days = days_late_column(outcome) if with_days_late else {}
            machines.append(Part(outcome, machine_columns(outcome) | days, outcome.extra_columns()))
    tables = {}
    if machines or not plants:
        tables["Schedules"] = laid_out(machines, SCHEDULE_COLUMNS, [*SHOP_COLUMNS, UNIT], [CALENDAR, DAYS_LATE])
    if plants:
        tables["Operations"] = laid_out(plants, OPERATION_COLUMNS, [*ROUTE_COLUMNS, OPERATION, UNIT], [PLANT])
    return tables


def days_late_column(result: Result) -> dict[str, list[int | None]]:
    """Returns the jobs' working days late, as they finish, if the problem has dates."""
    if not result.instance.clock:
        return {}
    return {DAYS_LATE: [days_late_in(result.instance, s.due, s.finish, s.tardiness) for s in result.schedule()]}
