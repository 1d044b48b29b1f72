"""Reads back the schedules that Dueline exported. Their layout is fixed, so they need no mapping."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from solver.exports.schedule_columns import JOB_COLUMNS, OPERATION_COLUMNS, SCHEDULE_COLUMNS
from solver.formatting import cell_text, warning
from solver.model.errors import InputError
from solver.model.problem import Problem
from solver.reading.exported.lines import Line, lines_of
from solver.reading.exported.plants import exported_plant
from solver.reading.exported.schedules import exported_instance
from solver.reading.faults import Refusal, faults_of
from solver.reading.mapping import Mapping, Today
from solver.reading.table import Row, Table


def is_export(tables: Sequence[Table]) -> bool:
    """Tells whether the first table is an exported schedule. A workbook's other sheets are then only for people."""
    return any(_opens_with(row, SCHEDULE_COLUMNS, OPERATION_COLUMNS) for row in tables[0].first(1))


def exported_problems(tables: Sequence[Table], given: Mapping, today: Today) -> list[Problem]:
    """Returns the problems that an export was made for. A start, hours and filters still count. Raises Refusal."""
    plans: dict[tuple[str, str, bool], list[Line]] = defaultdict(list)
    listed_dues: dict[tuple[str, ...], object] = {}
    for table in tables:
        if any(_opens_with(row, JOB_COLUMNS) for row in table.first(1)):
            listed_dues = {tuple(map(cell_text, cells[:3])): cells[3] for _, cells in table.rows if cells[3:]}
        elif is_export([table]):
            # In a CSV file the plants stand below the schedules of single machines.
            starts = [at for at, row in enumerate(table.rows) if _opens_with(row, SCHEDULE_COLUMNS, OPERATION_COLUMNS)]
            for first, stop in pairwise([*starts, len(table.rows)]):
                is_plant = _opens_with(table.rows[first], OPERATION_COLUMNS)
                for line in lines_of(table, table.rows[first:stop], given):
                    plans[line.text("instance"), line.text("method"), is_plant].append(line)
    if not plans:
        raise Refusal(*faults_of(InputError("it has no rows that could be planned."), tables[0].source))
    has_methods = len({method for _, method, _ in plans}) > 1
    is_mapped = given.tables or given.formula or given.changeover or any(map(given.column, given.columns))
    unused = warning("An export holds its own columns and tables, so those that were named are not used.")
    problems: list[Problem] = []
    for (name, method, is_plant), lines in plans.items():
        about = {"name": f"{name}/{method}" if has_methods else name, "notes": [unused] if is_mapped else []}
        try:
            if is_plant:
                dues = {key[2]: due for key, due in listed_dues.items() if key[:2] == (name, method)}
                problems.append(exported_plant(lines, dues, given, today, about))
            else:
                problems.append(exported_instance(lines, given, today, about))
        except InputError as error:
            raise Refusal(*faults_of(error, lines[0].table.source)) from None
    return problems


def _opens_with(row: Row, *layouts: tuple[str, ...]) -> bool:
    titles = tuple(cell_text(cell).lower() for cell in row[1][: len(OPERATION_COLUMNS)])
    return any(titles[: len(layout)] == layout for layout in layouts)
