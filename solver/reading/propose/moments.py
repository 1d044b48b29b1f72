"""How a list's dates are written, and whether they have the start that they need."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time

from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.reading.cells.dates import DATE_ORDERS, coded_moment, gives_date, looks_like_date, spelling_of
from solver.reading.cells.moments import CALENDAR_WEEKS, DAY_DOT_MONTH, PERIODS, SERIAL, WEEK_NUMBER, moment_in
from solver.reading.cells.numerals import CLOCK_FACE
from solver.reading.faults import Answer
from solver.reading.propose.candidate import Candidate
from solver.reading.propose.draft import Draft

MOMENT_ROLES = ("due", "release", "locked")
NUMBERS = "numbers"  # the format that says that they are no dates

_TIME_OF_DAY = re.compile(r" \d\d:\d\d(:\d\d)?$")  # cut off first, since a long list has few days but many times
_NEAR_DAYS = 730  # a number that would be a date this close to the start is one
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}
_PLAIN_NUMBERS = Answer("They are plain numbers", "due_codes", NUMBERS)


def propose_dates(draft: Draft) -> None:
    """Gives each column of moments its format."""
    columns = {role: column for role in MOMENT_ROLES if (column := draft.column(role))}
    dated = [each for each in columns.values() if each.holds("date")]
    order = date_order_of(draft, [cell for each in dated for cell in each.field.cells]) if dated else None
    for role, column in columns.items():
        written = draft.mapping.columns[role].format or _format_of(draft, role, column, order)
        if written == NUMBERS:
            draft.describe(role, format=None)
        elif written:
            draft.describe(role, format=written, midnight_ends_day=role == "due" and _are_days(column, written, draft))
            draft.is_dated = True
            draft.ask_for_start(f"{column} holds calendar dates.")
    if "due" in columns:
        _check_zone(draft, columns["due"])


def date_order_of(draft: Draft, cells: Sequence[Cell]) -> str:
    """Returns the order of day, month and year for these cells. If several fit and differ, that is a doubt."""
    if draft.mapping.date_order:
        return draft.mapping.date_order
    orders, example = fitting_orders(cells, draft.start)
    if orders[1:]:
        labels = {order: f"The {_FIRST[order]} comes first" for order in orders}
        draft.ask_for("date_order", f"The date {quoted(example)} can be read in several ways.", **labels)
    elif example:
        draft.change(date_order=orders[0])  # it holds for the other tables too
    return orders[0]


def fitting_orders(cells: Sequence[Cell], near: date | None) -> tuple[list[str], str]:
    """Returns the orders that fit the most cells and give different dates, and a cell for which the order matters."""
    days = dict.fromkeys(_TIME_OF_DAY.sub("", cell) for cell in cells if type(cell) is str)
    found = {each[:3]: (day, each) for day in reversed(days) if (each := spelling_of(day)) and each.orders[1:]}
    spellings = {day: each._replace(time=None, zone=None) for day, each in reversed(found.values())}
    if not spellings:
        return ["ymd"], ""
    readings = {order: [each.read(order, near) for each in spellings.values()] for order in DATE_ORDERS}
    fits = {order: len(list(filter(None, days))) for order, days in readings.items()}
    has_years = not any(each.lacks_year for each in spellings.values())
    fits["ymd"] = sum(has_years and is_near(day, near) for day in readings["ymd"])  # 09/03/27 is seldom in 2009
    best, *rivals = (order for order in DATE_ORDERS if fits[order] == max(fits.values()))
    rivals = [order for order in rivals if readings[order] != readings[best]]
    if best == "dmy" and all(each.dotted for each in spellings.values()):
        rivals = []
    other = readings[rivals[0] if rivals else "mdy" if best == "dmy" else "dmy"]
    differing = (cell for cell, one, two in zip(spellings, readings[best], other, strict=True) if one != two)
    return [best, *rivals], next(differing, "")


def is_near(day: date | None, start: date | None) -> bool:
    """Tells whether a day is one for which a plan with this start could be."""
    return bool(day and start and abs(day.toordinal() - start.toordinal()) < _NEAR_DAYS)


def lies_ahead(column: Candidate, draft: Draft) -> bool:
    """Tells whether some of a column's dates are after the start, in any order in which they can be read."""
    if not (start := draft.start):
        return False
    orders = [draft.mapping.date_order] if draft.mapping.date_order else ["dmy", "mdy"]
    cells = [cell for cell in column.distinct if looks_like_date(cell) and gives_date(cell, start)]
    return any(day.toordinal() > start.toordinal() for order in orders for day in _moments(cells, order, start))


def _format_of(draft: Draft, role: str, column: Candidate, order: str | None) -> str | None:
    own = draft.given.date_format
    if not column.sample:
        return None
    if own and (role == "due" or _all_read_as(column, own, draft.start)):
        return DAY_DOT_MONTH if own == "%d.%m" else own
    is_weekly = column.header.names_a_week and not draft.mapping.columns[role].unit
    if is_weekly and not column.holds("number", "length") and all(map(WEEK_NUMBER.fullmatch, column.texts)):
        return "weeks"
    if column.holds("date"):
        return order
    if not column.fits(role):  # its cells get their own messages, which offer a format
        return "ymd" if draft.start and not column.figures else None
    if role == "due" and column.holds_week_codes():
        return _period_format(draft, column)
    if is_weekly and column.holds("number"):
        of_year = Answer("They are weeks of the year", "units", f"{role}={CALENDAR_WEEKS}")
        counted = Answer("They count weeks from the start", "units", f"{role}=weeks")
        draft.ask("units", f"{column} has cells like {column.examples}. Which weeks are they?", of_year, counted)
        return None
    if column.header.unit or draft.mapping.columns[role].unit or (draft.has_start and not draft.start):
        return None
    if column.holds("length") and _all_read_as(column, CLOCK_FACE, date.min):
        if order and role != "due":  # beside dates, a time alone does not say on which day
            return order
        draft.ask_for_start(f"{column} holds times of day.", Answer("At 0:00", "start", "0"))
        return CLOCK_FACE if draft.start else None
    if "." in cell_text(column.sample[0]) and _all_read_as(column, DAY_DOT_MONTH, draft.start):
        return _dotted_format(draft, column)
    return _serial_format(draft, column)


def _period_format(draft: Draft, column: Candidate) -> str | None:
    if any(re.search("[WwKk]", text) for text in column.texts):
        return "weeks"
    fitting = [each for each in PERIODS if _all_read_as(column, each, draft.start)]
    answers = [Answer(f"They are {each} of a year", "due_codes", each) for each in fitting]
    text = f"Due dates like {quoted(column.sample[0])} could be {' or '.join(fitting)} of a year, or plain numbers."
    draft.ask("due_codes", text, *answers, _PLAIN_NUMBERS)
    return None


def _dotted_format(draft: Draft, column: Candidate) -> str | None:
    """Numbers like 13.09 may be days and months."""
    texts = list(map(cell_text, column.distinct))
    if any(re.match(r"0\d", text) for text in texts):
        return DAY_DOT_MONTH
    if draft.start and any(re.fullmatch(r"\d\d?\.\d\d", text) for text in texts):
        days = Answer("They are days and months", "date_format", "%d.%m")
        draft.ask("due_codes", f"{column} holds cells like {quoted(texts[0])}.", days, _PLAIN_NUMBERS)
    return None


def _serial_format(draft: Draft, column: Candidate) -> str | None:
    """Large numbers may be dates that lost their format."""
    if isinstance(example := column.sample[0], str) and len(example) <= 4:
        return None
    days = [coded_moment(figure) for figure in column.figures if figure and gives_date(figure, date.min)]
    if not days or not all(days):
        return None
    if all(is_near(day, draft.start) for day in days):
        return SERIAL
    longest = max(work.figures, default=0) if (work := draft.column("duration")) else 0
    if min(column.figures) > 4 * len(draft.rows) * longest:
        reason = f"{quoted(example)} in {column} looks like the date {days[0]:%Y-%m-%d} without its format."
        draft.ask_for_start(reason, Answer("It is a plain number, and the plan starts at 0", "start", "0"))
    return None


def _moments(cells: Sequence[Cell], written: str, start: date | None) -> Iterator[date]:
    """Yields the moments of those cells that can be read in that format."""
    for cell in cells:
        with suppress(InputError):
            yield moment_in(cell, written, start)


def _all_read_as(column: Candidate, written: str, start: date | None) -> bool:
    return len(list(_moments(column.sample, written, start))) == len(column.sample)


def _are_days(column: Candidate, written: str, draft: Draft) -> bool:
    """In a workbook, and in a column in which all are so, a due date at 00:00 is one without a time."""
    stamps = (each for each in _moments(column.distinct, written, draft.start) if isinstance(each, datetime))
    has_times = (each.year < 9999 and (each.time() != time() or each.tzinfo) for each in stamps)
    return written != CLOCK_FACE and (column.field.table.is_sheet or not any(has_times))


def _check_zone(draft: Draft, due: Candidate) -> None:
    has_hours = draft.given.hours or draft.mapping.uses_of("machines")
    if not has_hours or not draft.start or getattr(draft.start, "tzinfo", None):
        return
    spellings = filter(None, (spelling_of(cell) for cell in due.sample if isinstance(cell, str)))
    if zone := next((each.zone for each in spellings if each.zone), None):
        start = draft.start if isinstance(draft.start, datetime) else datetime.combine(draft.start, time())
        same = Answer(f"The plant is in {zone} too", "start", start.replace(tzinfo=zone).isoformat(timespec="minutes"))
        text = f"The due dates are in the time zone {zone}, and the start and the working hours are in none."
        draft.ask("zone", text, same, other=Answer("The plant's offset is", "start", f"{start:%Y-%m-%dT%H:%M}…"))
