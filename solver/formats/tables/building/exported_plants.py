"""Reads back the plans that Dueline exported, as the plants that they were made for."""

import json
from collections import defaultdict
from datetime import date
from itertools import groupby
from typing import Any

from solver.formats.cells.dates import looks_like_date, moment_of
from solver.formats.cells.numerals import NumberReader
from solver.formats.grid import Cell, Grid, Row, cell_text
from solver.formats.options import ReadOptions
from solver.formats.schedule_columns import (
    CUT_COLUMNS,
    JOB_COLUMNS,
    OPERATION,
    OPERATION_COLUMNS,
    PLANT,
    QUEUE_COLUMNS,
    SCHEDULE_COLUMNS,
    SUMMARY_COLUMNS,
    UNIT,
    from_pieces,
    names_in,
    unguarded,
)
from solver.formats.tables.beside.side_table import head_of
from solver.model.errors import InputError
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Operation
from solver.model.plant.settings import settings_from
from solver.model.quantities import to_exact

_COMPANIONS = (
    JOB_COLUMNS[:3],
    QUEUE_COLUMNS,
    SUMMARY_COLUMNS,
    CUT_COLUMNS,
    ("job", "step", "machine", "start", "finish"),
)


def take_exported_plants(grids: list[Grid], options: ReadOptions) -> list[Plant]:
    """Takes their tables out of the grids. In a CSV file they may stand below the schedules of single machines."""
    plants: list[Plant] = []
    for grid in grids:
        if _opens_with(next(iter(head_of(grid)), (0, [])), SCHEDULE_COLUMNS[:3]):
            rows = list(grid.rows)
            first = next((place for place, row in enumerate(rows) if _opens_with(row, OPERATION_COLUMNS)), len(rows))
            plants += _plants(grid, rows[first:], options) if rows[first:] else []
            grid.rows = rows[:first]
    if plants:
        grids[:] = [
            grid
            for grid in grids
            if (head := head_of(grid)) and not any(_opens_with(head[0], each) for each in _COMPANIONS)
        ]
    return plants


def _opens_with(row: Row, titles: tuple[str, ...]) -> bool:
    return tuple(cell_text(cell).lower() for cell in row[1][: len(titles)]) == titles


def _plants(grid: Grid, rows: list[Row], options: ReadOptions) -> list[Plant]:
    def text(cell: Cell) -> str:
        return unguarded(cell_text(cell)) if grid.separator else cell_text(cell)

    titles, groups = [text(cell) for cell in rows[0][1]], defaultdict[tuple[str, str], list[dict[str, Any]]](list)
    for number, cells in rows[1:]:
        cells = [grid.as_shown(number, index, cell) for index, cell in enumerate(cells)] if grid.midnights else cells
        record = dict(zip(titles, [*cells, *[""] * len(titles)], strict=False))
        record = {title: text(cell) if isinstance(cell, str) else cell for title, cell in record.items()}
        groups[cell_text(cells[0]), cell_text(record.get("method", ""))].append(record | {"": number})
    own = titles[titles.index(UNIT) + 1 : -1] if UNIT in titles else []
    has_methods, plants = len({method for _, method in groups}) > 1, []
    for (name, method), records in groups.items():
        try:
            reader = _Reader(NumberReader([], options.decimal, grid.separator), own)
            plants.append(reader.plant(f"{text(name)}/{method}" if has_methods else text(name), records, options))
        except InputError as error:
            raise InputError(f"{grid.source}, {reader.place}{error}", needs=error.needs) from None
        except (ValueError, TypeError, KeyError, AttributeError, ArithmeticError):
            raise InputError(
                f'{grid.source}, {reader.place}the exported column "{OPERATION}" or "{PLANT}" was changed, or a row '
                "that "
                "holds a part of the latter was deleted. Restore it."
            ) from None
    return plants


class _Reader:
    def __init__(self, numbers: NumberReader, own_titles: list[str]) -> None:
        self._numbers, self._own, self.place = numbers, own_titles, ""

    def plant(self, name: str, records: list[dict[str, Any]], options: ReadOptions) -> Plant:
        """Options that the user gives still win."""
        settings = settings_from(json.loads(from_pieces(cell_text(record[PLANT]) for record in records)))
        settings |= {field: value for field, value in options.calendar.items() if value}
        if (start := options.start) is not None:
            settings["start"] = (
                moment_of(start, options.date_order or "ymd")
                if isinstance(start, str | date) and looks_like_date(start)
                else to_exact(start)
            )
        records.sort(key=lambda record: float(record[OPERATION]))
        known, jobs = {cell_text(record["job"]) for record in records}, []
        for job, group in groupby(records, lambda record: cell_text(record["job"])):
            operations = [self._operation(last := record) for record in group]
            after = [other for other in names_in(cell_text(last.get("after", ""))) if other in known]  # else it is done
            jobs.append(Job(job, operations, self._figure(last, "due"), self._figure(last, "weight"), after))
        self.place = ""
        first = [each for each in options.fixed_jobs if each in known or each.rpartition("/")[0] in known]
        return Plant(jobs, **settings, first=first, name=name, notes=self._numbers.notes)

    def _operation(self, record: dict[str, Any]) -> Operation:
        duration, wait, release, setup, fixed = (
            self._figure(record, title) for title in ("duration", "wait", "release", "setup", "fixed")
        )
        machines = names_in(cell_text(record.get("may_use", ""))) or [cell_text(record["machine"])]
        family, extras = cell_text(record.get("family", "")), {title: cell_text(record[title]) for title in self._own}
        return Operation(
            machines,
            duration or 0,
            wait,
            cell_text(record["step"]),
            release,
            family or None,
            setup,
            fixed,
            None,
            extras or None,
        )

    def _figure(self, record: dict[str, Any], title: str) -> Any:
        self.place, cell = f'row {record[""]}, column "{title}": ', record.get(title, "")
        if cell == "":
            return None
        return moment_of(cell, "ymd") if looks_like_date(cell) else self._numbers.amount(cell)[0][0]
