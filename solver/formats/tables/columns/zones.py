"""Timestamps with offsets, as times on the plant's wall clock."""

from contextlib import suppress
from datetime import date, datetime

from solver.formats.cells.dates import looks_like_date, moment_of
from solver.formats.grid import WARNING
from solver.formats.tables.columns.moments import FAR_DAYS
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.values import common_zone, has_offset, on_wall_clock


def on_one_clock(
    table: JobTable, moments: list[datetime | date], start: datetime, notes: list[str]
) -> list[datetime | date]:
    """Returns the moments without their offsets. The whole table settles how, so its rows' order cannot matter."""
    far = next((moment for moment in moments if abs(moment.toordinal() - start.toordinal()) > FAR_DAYS), None)
    if far:
        notes.append(f"{WARNING}The date {far.isoformat()} is more than five years from the start.")
    if not any(isinstance(moment, datetime) and moment.tzinfo for moment in moments):
        return moments
    if table.stamps is None:
        table.stamps = _stamps(table, start)
    stamps = table.stamps or [each for each in moments if isinstance(each, datetime) and has_offset(each)]
    zone = common_zone(stamps, start)
    if stamps and not zone:
        notes.append("The offsets differ by daylight saving time, so each time was taken as the wall clock shows it.")
    else:
        notes.append(f"{'' if start.tzinfo else WARNING}All times, the start too, are taken in the time zone {zone}.")
    return [on_wall_clock(each, zone) if isinstance(each, datetime) and has_offset(each) else each for each in moments]


def _stamps(table: JobTable, start: datetime) -> list[datetime]:
    columns = [table.roles[role] for role in ("due", "release", "locked") if role in table.roles]
    stamps = []
    for cell in filter(looks_like_date, {cells[index] for _, cells in table.all_rows for index in columns}):
        with suppress(InputError):
            moment = moment_of(cell, table.date_order[0] if table.date_order else "ymd", start)
            stamps += [moment] if isinstance(moment, datetime) and has_offset(moment) else []
    return stamps
