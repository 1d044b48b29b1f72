"""Columns of calendar dates, plain or disguised as numbers."""

from datetime import date, datetime, time, timedelta

from solver.errors import InputError
from solver.formats.cells.dates import coded_moment, moment_of, settle_order
from solver.formats.cells.numerals import CLOCK_FACE, Amount
from solver.formats.grid import WARNING, Row, cell_text, quoted
from solver.formats.options import ReadOptions
from solver.formats.tables.table import JobTable
from solver.quantities import Exact

FAR_DAYS = 5 * 365


def read_moments(
    table: JobTable, rows: list[Row], options: ReadOptions, start: object, notes: list[str]
) -> list[datetime | date]:
    try:
        cells = [] if table.date_order else [cells[table.roles["due"]] for _, cells in table.rows]
        table.date_order = table.date_order or settle_order(
            cells, options.date_order, start if isinstance(start, date) else None
        )
    except InputError as error:
        also = "" if isinstance(start, date) else " Set --start too."
        raise InputError(
            f"{table.place_of('due')}: {error}{also}",
            needs=[*error.needs, *(["start"] if also else [])],
        ) from None
    order, note = table.date_order
    notes += [note] if note else []
    moments = table.parsed(rows, "due", lambda cell: moment_of(cell, order))

    stamps = [moment for moment in moments if isinstance(moment, datetime)]
    all_midnight = stamps and not table.is_export and all(stamp.time() == time() for stamp in stamps)
    if all_midnight and not any("24:00" in cell_text(cells[table.roles["due"]]) for _, cells in rows):
        notes.append(f"{WARNING}Every due time is 00:00, so they were read as dates: due when the day's work ends.")
        return [moment.date() if isinstance(moment, datetime) else moment for moment in moments]
    if 0 < len(stamps) < len(moments) and table.grid.is_sheet:
        notes.append(
            f"{WARNING}A workbook cannot tell 00:00 from no time. Such cells are due when the day's work ends."
        )
    return moments


def disguised_moments(
    table: JobTable, rows: list[Row], offsets: list[Amount], durations: list[Exact], start: object, notes: list[str]
) -> list[datetime | date] | None:
    """Due dates that look like numbers but are times of day, or dates that lost their format."""
    example = quoted(rows[0][1][table.roles["due"]])
    if all(amount[0][1] == CLOCK_FACE for amount in offsets):
        if isinstance(start, date) and all(0 <= amount[0][0] <= 24 for amount in offsets):
            notes.append(f"{WARNING}Due times like {example} were read as times on the day of the start.")
            midnight = datetime.combine(start, time())
            return [midnight + timedelta(seconds=round(amount[0][0] * 3600)) for amount in offsets]
        if start is None:
            notes.append(f"{WARNING}Due times like {example} count from 0:00. If work starts later, set --start.")
    if table.units["due"] or table.is_export or isinstance(start, list):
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


def on_one_clock(moments: list[datetime | date], start: datetime, notes: list[str]) -> list[datetime | date]:
    """Drops time zones, after moving every moment into the start's zone, or else the first one named."""
    far = next((moment for moment in moments if abs(moment.toordinal() - start.toordinal()) > FAR_DAYS), None)
    if far:
        notes.append(f"{WARNING}The due date {far.isoformat()} is more than five years from the start.")
    zones = [moment.tzinfo for moment in moments if isinstance(moment, datetime) and moment.tzinfo]
    if not zones:
        return moments
    zone = start.tzinfo or zones[0]
    notes.append(f"{'' if start.tzinfo else WARNING}All times, the start too, are taken in the time zone {zone}.")
    return [
        moment.astimezone(zone).replace(tzinfo=None)
        if isinstance(moment, datetime) and moment.tzinfo and 1 < moment.year < 9999
        else moment
        for moment in moments
    ]
