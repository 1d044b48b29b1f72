"""Firm due dates, and the locks that --lock gives. The column of locked starts is read with the other times."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from solver.formats.cells.dates import looks_like_date, moment_of, settle_order
from solver.formats.cells.numerals import NumberReader
from solver.formats.cells.ticks import is_firm
from solver.formats.grid import Cell, Row, quoted
from solver.formats.options import Lock
from solver.formats.tables.columns.spellings import spelt_as
from solver.formats.tables.columns.times import Times
from solver.formats.tables.columns.zones import on_one_clock
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError


def read_firm(table: JobTable, rows: list[Row]) -> list[bool]:
    """Returns for each row whether its due date has been promised."""

    def parse(cell: Cell) -> bool:
        if (mark := is_firm(cell)) is None:
            raise InputError(f"{quoted(cell)} does not say whether the due date is firm. Write yes or no.")
        return mark

    return table.parsed(rows, "firm", parse) if "firm" in table.roles else [False] * len(rows)


def locks_among(table: JobTable, jobs: Iterable[str], times: Times) -> dict[str, tuple[str | None, Any]]:
    """Returns the `locks` of a Plant with these jobs: the machine and the time of each step that --lock names."""
    known = set(jobs) if table.options.locks else set()
    return {
        step: (lock.machine, _time_of(table, lock, times))
        for lock in table.options.locks
        if (step := spelt_as(known, lock.step, with_step=True))
    }


def _time_of(table: JobTable, lock: Lock, times: Times) -> Any:
    if lock.time is None:
        return None
    try:
        if looks_like_date(lock.time):
            return _moment_of(table, lock.time, times)
        amount = NumberReader([], table.options.decimal, None).amount(lock.time)
        if ":" in lock.time and times.axis.clock:
            raise InputError(f"{quoted(lock.time)} does not say on which day. Write it like 2027-03-08 14:00.")
        return times.scale.convert([amount], table.unit_of("due") or times.axis.unit, "locked start")[0]
    except InputError as error:
        raise InputError(f"{table.grid.source}: --lock {quoted(lock.step)}: {error}", needs=["lock"]) from None


def _moment_of(table: JobTable, text: str, times: Times) -> datetime | date:
    """A date alone is the beginning of that day's work."""
    if not (clock := times.axis.clock):
        raise InputError('a date needs a dated start. Set --start "2027-03-08 08:00" and --unit, or give a number.')
    dues = [cells[table.roles["due"]] for _, cells in table.all_rows]  # they show how dates are written here
    order = settle_order([text, *dues], table.options.date_order, clock.start)[0]
    moment = moment_of(text, order, clock.start)
    [moment] = on_one_clock(table, [moment], times.zoned_start or clock.start, times.notes)
    return moment if isinstance(moment, datetime) else clock.week.opening(moment)
