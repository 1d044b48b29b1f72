"""Timestamps with offsets, as times on the plant's wall clock."""

import functools
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo, available_timezones

from solver.formats.cells.dates import looks_like_date, moment_of
from solver.formats.grid import WARNING
from solver.formats.tables.columns.moments import FAR_DAYS
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError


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
    stamps = table.stamps + [start] * bool(start.tzinfo)
    if len({each.utcoffset() for each in stamps}) == 2 and _are_of_one_place(frozenset(map(_in_brief, stamps))):
        notes.append("The offsets differ by daylight saving time, so each time was taken as the wall clock shows it.")
        zone = None
    else:
        zone = start.tzinfo or min(stamps or [start], key=lambda each: (each, each.utcoffset())).tzinfo
        notes.append(f"{'' if start.tzinfo else WARNING}All times, the start too, are taken in the time zone {zone}.")
    return [
        (moment.astimezone(zone) if zone else moment).replace(tzinfo=None) if _is_stamp(moment) else moment  # type: ignore[union-attr,call-arg]
        for moment in moments
    ]


def _is_stamp(moment: date) -> bool:
    return isinstance(moment, datetime) and bool(moment.tzinfo) and 1 < moment.year < 9999


def _stamps(table: JobTable, start: datetime) -> list[datetime]:
    columns = [table.roles[role] for role in ("due", "release", "locked") if role in table.roles]
    stamps = []
    for cell in filter(looks_like_date, {cells[index] for _, cells in table.all_rows for index in columns}):
        with suppress(InputError):
            moment = moment_of(cell, table.date_order[0] if table.date_order else "ymd", start)
            stamps += [moment] if isinstance(moment, datetime) and _is_stamp(moment) else []
    return stamps


def _in_brief(stamp: datetime) -> tuple[datetime, timedelta]:
    return stamp.replace(tzinfo=None, minute=0, second=0, microsecond=0), stamp.utcoffset() or timedelta()


@functools.lru_cache(maxsize=8)
def _are_of_one_place(hours: frozenset[tuple[datetime, timedelta]]) -> bool:
    stamps = [(hour.replace(tzinfo=timezone(offset)), offset) for hour, offset in hours]
    zones = map(ZoneInfo, available_timezones())
    return any(all(stamp.astimezone(zone).utcoffset() == offset for stamp, offset in stamps) for zone in zones)
