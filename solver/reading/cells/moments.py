"""A cell as a moment, in the format that a mapping gives its column."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.reading.cells.dates import DATE_ORDERS, coded_moment, looks_like_date, moment_of
from solver.reading.cells.numerals import CLOCK_FACE, amount_of, rough_value

DAY_DOT_MONTH = "dd.mm"
SERIAL = "serial"
PERIODS = ("weeks", "months")
CALENDAR_WEEKS = "calendar-weeks"  # the format "weeks", said as a column's unit
WEEK_NUMBER = re.compile(r"(?:[^\W\d]+\.? ?)?(\d\d?)(?:[-./](20\d\d))?")  # 11, KW 11 or 11/2027

_PERIOD = re.compile(r"(20\d\d)(?:[-./ ]?[WwKk]{0,2}(\d\d)|[-./ ]?[Ww](\d))")
_EXAMPLES = {"weeks": "202711", "months": "202703", SERIAL: "46461", DAY_DOT_MONTH: "15.03", CLOCK_FACE: "14:00"}


def moment_in(cell: Cell, written: str, start: date | None) -> datetime | date:
    """Returns the date that a cell holds, with its time if it has one. Raises InputError, without the cell's place.

    A missing year is the one nearest to the start, and a time alone lies on the start's day.
    """
    if written in DATE_ORDERS or (isinstance(cell, date) and looks_like_date(cell)):
        return moment_of(cell, written if written in DATE_ORDERS else "ymd", start)
    with suppress(ValueError, OverflowError, re.error):
        if moment := _coded(cell, written, start):
            return moment
    example = _EXAMPLES.get(written) or datetime(2027, 3, 15, 14).strftime(written)
    raise InputError(f"{quoted(cell)} is not a date as the others are written. Write one like {example}.")


def _coded(cell: Cell, written: str, start: date | None) -> datetime | date | None:
    text = cell_text(cell)
    if written in PERIODS and (found := _PERIOD.fullmatch(text)):
        year, period = int(found[1]), int(found[2] or found[3])
        if written == "weeks":
            return date.fromisocalendar(year, period, 7)
        return date(year, period, monthrange(year, period)[1])
    if written == "weeks" and start and (found := WEEK_NUMBER.fullmatch(text)):
        # Orders are seldom more than a quarter late, and are often due more than half a year ahead.
        year, first, _ = (start - timedelta(weeks=13)).isocalendar()
        return date.fromisocalendar(int(found[2] or year + (int(found[1]) < first)), int(found[1]), 7)
    if written == DAY_DOT_MONTH and (found := re.fullmatch(r"(\d\d?)\.(\d\d?)", text)):
        # A spreadsheet that took 01.10 for a number shows it as 1.1.
        return moment_of(f"{found[1]}.{'10' if found[2] == '1' else found[2]}.", "dmy", start)
    if written == CLOCK_FACE and start:
        (hours, unit), *_ = amount_of(cell)
        midnight = datetime.combine(start, time())
        return midnight + timedelta(seconds=round(hours * 3600)) if unit == CLOCK_FACE and 0 <= hours <= 24 else None
    if "%" in written:
        return _by_format(text, written, start)
    if looks_like_date(cell):  # as where only some cells have lost their format
        return moment_of(cell, "ymd")
    return coded_moment(rough_value(cell) or 0) if written == SERIAL else None


def _by_format(text: str, written: str, start: date | None) -> datetime | date:
    if re.search("%[YyGcx]", written):
        moment = datetime.strptime(text, written)
    else:
        dated = datetime.strptime(f"2000 {text}", f"%Y {written}")
        day = moment_of(f"{dated.day}.{dated.month}.", "dmy", start)
        moment = datetime.combine(day, dated.timetz())
    return moment if re.search("%[HIcX]", written) else moment.date()
