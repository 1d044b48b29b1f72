"""Columns of calendar dates, plain or disguised as numbers."""

from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import filterfalse
from typing import Any

from solver.formats.cells.dates import (
    as_day_and_month,
    coded_moment,
    gives_date,
    lacks_year,
    looks_like_date,
    moment_of,
    settle_order,
)
from solver.formats.cells.numerals import CLOCK_FACE, Amount
from solver.formats.cells.text import has_value
from solver.formats.grid import WARNING, Cell, Row, cell_text, quoted
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.quantities import Exact

FAR_DAYS = 5 * 365


def rows_with_dates(table: JobTable, rows: list[Row], role: str) -> list[Row]:
    """Returns the rows that give a date in the role's column.

    A placeholder such as 9999-12-31 gives none, except in our own export, which means each date that it holds.
    """
    index = table.roles[role]
    is_dated = has_value if table.is_export else partial(gives_date, start=table.start_day)
    blank = set(filterfalse(is_dated, {cells[index] for _, cells in rows}))
    return [row for row in rows if row[1][index] not in blank] if blank else rows


def holds_dates(table: JobTable, rows: list[Row], role: str, start: object, notes: list[str]) -> bool:
    """Tells whether the role's column holds dates. If they are written like 13.09, it respells them."""
    index = table.roles[role]
    if any(looks_like_date(cells[index]) for _, cells in rows[:200]):
        return True
    if table.unit_of(role) or table.is_export or isinstance(start, list) or not rows:
        return False
    if not (found := as_day_and_month(cells[index] for _, cells in table.rows if has_value(cells[index]))):
        return False
    dates, is_plain = found
    example = quoted(rows[0][1][index])
    if not is_plain and not isinstance(start, date):
        if len(set(dates)) > 2:
            notes.append(
                f"{WARNING}Figures like {example} were read as numbers. If they are days and months, "
                "set --start to a date."
            )
        return False
    table.notes.append(
        f"{WARNING}Figures like {example} were read as a day and a month. If they are numbers, set --due-unit."
    )
    for (_, cells), text in zip([row for row in table.rows if has_value(row[1][index])], dates, strict=True):
        cells[index] = text
    return True


def read_moments(table: JobTable, rows: list[Row], role: str, start: object, notes: list[str]) -> list[datetime | date]:
    """Returns the rows' dates in the role's column. Cells that are no dates are listed as the table's faults."""
    index = table.roles[role]
    near = start if isinstance(start, date) else None
    order = _date_order(table, role, near, notes)

    def parse(cell: Cell) -> datetime | date:
        return moment_of(
            f"{cell}." if type(cell) is str and len(cell) < 6 and cell.count(".") == 1 else cell, order, near
        )

    moments = table.parsed(rows, role, parse)
    if table.grid.midnights and not table.faults and not table.sideways_rows and (role != "due" or table.is_export):
        shown: list[Any] = [table.grid.as_shown(row[0], index, each) for row, each in zip(rows, moments, strict=True)]
        moments = shown
    if not table.faults and (
        years := {moment.year for (_, cells), moment in zip(rows, moments, strict=True) if lacks_year(cells[index])}
    ):
        notes.append(
            f"Dates without a year were put in the year nearest the start: {', '.join(map(str, sorted(years)))}."
        )
    if role != "due":
        return moments
    stamps = [moment for moment in moments if isinstance(moment, datetime)]
    all_midnight = stamps and not table.is_export and all(stamp.time() == time() for stamp in stamps)
    if all_midnight and not any("24:00" in cell_text(cells[index]) for _, cells in rows):
        notes.append(f"{WARNING}Every due time is 00:00, so they were read as dates: due when the day's work ends.")
        return [moment.date() if isinstance(moment, datetime) else moment for moment in moments]
    if 0 < len(stamps) < len(moments) and table.grid.is_sheet and not table.is_export:
        notes.append(
            f"{WARNING}Workbook cells at 00:00 count as dates without a time, which are due when the day's work ends."
        )
    return moments


def _date_order(table: JobTable, role: str, near: date | None, notes: list[str]) -> str:
    """Settled once for a table, from all its rows and from each column of dates that it uses."""
    if not table.date_order:
        columns = {table.roles[name] for name in ("due", "release", "locked") if name in table.roles}
        cells = [cells[index] for index in sorted(columns) for _, cells in table.all_rows]
        try:
            table.date_order = settle_order(cells, table.options.date_order, near)
        except InputError as error:
            also = "" if near else " Set --start too."
            raise InputError(
                f"{table.place_of(role)}: {error}{also}", needs=[*error.needs, *(["start"] if also else [])]
            ) from None
    order, note = table.date_order
    notes += [note] if note else []
    return order


def disguised_moments(
    table: JobTable, rows: list[Row], offsets: list[Amount], durations: list[Exact], start: object, notes: list[str]
) -> list[datetime | date] | None:
    """Returns the due dates if those numbers are really times of day, or dates that lost their format."""
    example = quoted(rows[0][1][table.roles["due"]])
    if all(amount[0][1] == CLOCK_FACE for amount in offsets):
        if isinstance(start, date) and all(0 <= amount[0][0] <= 24 for amount in offsets):
            notes.append(f"{WARNING}Due times like {example} were read as times on the day of the start.")
            midnight = datetime.combine(start, time())
            return [midnight + timedelta(seconds=round(amount[0][0] * 3600)) for amount in offsets]
        if start is None:
            notes.append(f"{WARNING}Due times like {example} count from 0:00. If work starts later, set --start.")
    if table.unit_of("due") or table.is_export or isinstance(start, list):
        return None
    first = offsets[0][0][0]
    if not coded_moment(float(first)) or (not isinstance(start, date) and first < 4 * sum(durations)):
        return None  # within reach of the schedule, so they are what they seem
    moments = [coded_moment(float(amount[0][0])) if not amount[0][1] else None for amount in offsets]
    found = [moment for moment in moments if moment]
    if len(found) < len(moments):
        return None
    if not isinstance(start, date):
        raise InputError(
            f"{table.place_of('due')}: {example} looks like the date "
            f"{found[0]:%Y-%m-%d} without its format. If so, set --start to a date. If not, set --start to 0.",
            needs=["start"],
        )
    if abs(found[0].toordinal() - start.toordinal()) > FAR_DAYS:
        return None
    notes.append(f"{WARNING}Due dates like {example} were read as dates without their format ({found[0]:%Y-%m-%d}).")
    return found
