"""How a list's dates are written, and whether they have the start that they need."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time

from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.reading.cells.dates import DATE_ORDERS, coded_moment, looks_like_date, spelling_of
from solver.reading.cells.moments import DAY_DOT_MONTH, PERIODS, SERIAL, moment_in
from solver.reading.cells.numerals import CLOCK_FACE, amount_of
from solver.reading.faults import Answer
from solver.reading.propose.draft import Draft
from solver.reading.propose.evidence import Evidence

MOMENT_ROLES = ("due", "release", "locked")
NUMBERS = "numbers"  # the format that says that they are no dates

_TIME_OF_DAY = re.compile(r" \d\d:\d\d(:\d\d)?$")  # cut off first, since a long list has few days but many times
_NEAR_DAYS = 730  # a number that would be a date this close to the start is one
_ORDER_LABELS = {"dmy": "The day comes first", "mdy": "The month comes first", "ymd": "The year comes first"}


def propose_dates(draft: Draft) -> None:
    """Gives each column of moments its format."""
    columns = {role: draft.evidence(field) for role in MOMENT_ROLES if (field := draft.field(role))}
    dated = [each for each in columns.values() if each.holds("date")]
    order = date_order_of(draft, [cell for each in dated for cell in each.field.cells]) if dated else None
    for role, column in columns.items():
        written = draft.mapping.columns[role].format or _format_of(draft, role, column, order)
        ends_day = role == "due" and bool(written) and _are_days(column, written or "", draft)
        written = None if written == NUMBERS else written
        if written or draft.mapping.columns[role].format:
            draft.mapping = draft.mapping.with_column(role, format=written, midnight_ends_day=ends_day)
    if any(draft.mapping.columns[role].format for role in columns) and not draft.start:
        ask_for_start(draft, f"{next(each.field.shown for each in columns.values())} holds calendar dates.")
    if "due" in columns:
        _check_zone(draft, columns["due"])


def ask_for_start(draft: Draft, reason: str, *answers: Answer) -> None:
    """Asks when the plan starts, once."""
    if not draft.has_doubt("start"):
        draft.doubt("start", f"{reason} When does the plan start?", answers, other=Answer("At this time", "start", "…"))


def date_order_of(draft: Draft, cells: Sequence[Cell]) -> str:
    """Returns the order of day, month and year for these cells. If several fit and differ, that is a doubt."""
    if draft.mapping.date_order:
        return draft.mapping.date_order
    orders, example = fitting_orders(cells, draft.start)
    if orders[1:] and not draft.has_doubt("date_order"):
        answers = (Answer(_ORDER_LABELS[order], "date_order", order) for order in orders)
        draft.doubt("date_order", f"The date {quoted(example)} can be read in several ways.", answers)
    elif example and not orders[1:]:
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
    fits["ymd"] = sum(has_years and _is_near(day, near) for day in readings["ymd"])  # 09/03/27 is seldom in 2009
    best, *rivals = (order for order in DATE_ORDERS if fits[order] == max(fits.values()))
    rivals = [order for order in rivals if readings[order] != readings[best]]
    if best == "dmy" and all(each.dotted for each in spellings.values()):
        rivals = []
    other = readings[rivals[0] if rivals else "mdy" if best == "dmy" else "dmy"]
    differing = (cell for cell, one, two in zip(spellings, readings[best], other, strict=True) if one != two)
    return [best, *rivals], next(differing, "")


def _is_near(day: date | None, start: date | None) -> bool:
    return bool(day and start and abs(day.toordinal() - start.toordinal()) < _NEAR_DAYS)


def _format_of(draft: Draft, role: str, column: Evidence, order: str | None) -> str | None:
    own = draft.given.date_format
    if own and column.sample and (role == "due" or _all_read_as(column, own, draft)):
        return DAY_DOT_MONTH if own == "%d.%m" else own
    if column.holds("date"):
        return order
    if not column.sample:
        return None
    if not column.fits("moment"):  # its cells get their own messages, which offer a format
        return "ymd" if draft.start and not column.figures else None
    if role == "due" and column.holds_week_codes:
        return _period_format(draft, column)
    if column.header.unit or draft.mapping.columns[role].unit or (draft.has_start and not draft.start):
        return None
    if column.holds("length") and _are_times_of_day(column):
        if order and role != "due":  # beside dates, a time alone does not say on which day
            return order
        if not draft.start:
            ask_for_start(draft, f"{column.field.shown} holds times of day.", Answer("At 0:00", "start", "0"))
        return CLOCK_FACE if draft.start else None
    return _coded_format(draft, column)


def _period_format(draft: Draft, column: Evidence) -> str | None:
    if any(re.search("[WwKk]", cell_text(cell)) for cell in column.sample):
        return "weeks"
    fitting = [each for each in PERIODS if _all_read_as(column, each, draft)]
    answers = [Answer(f"They are {each} of a year", "due_codes", each) for each in fitting]
    text = f"Due dates like {quoted(column.sample[0])} could be {' or '.join(fitting)} of a year, or plain numbers."
    draft.doubt("due_codes", text, [*answers, Answer("They are plain numbers", "due_codes", NUMBERS)])
    return None


def _coded_format(draft: Draft, column: Evidence) -> str | None:
    """Numbers may be dates that lost their format, or days and months like 13.09."""
    example = column.sample[0]
    if "." in cell_text(example) and _all_read_as(column, DAY_DOT_MONTH, draft):
        texts = list(map(cell_text, column.distinct))
        if any(re.match(r"0\d", text) for text in texts):
            return DAY_DOT_MONTH
        if draft.start and any(re.fullmatch(r"\d\d?\.\d\d", text) for text in texts):
            answers = (
                Answer("They are days and months", "date_format", "%d.%m"),
                Answer("They are numbers", "due_codes", NUMBERS),
            )
            draft.doubt("due_codes", f"{column.field.shown} holds cells like {quoted(example)}.", answers)
        return None
    if not isinstance(example, str) or len(example) > 4:
        days = [coded_moment(figure) for figure in column.figures if figure not in (0, 99991231, 2958465)]
        if days and all(_is_near(day, draft.start) for day in days):
            return SERIAL
        work = draft.field("duration")
        is_far = (
            days
            and all(days)
            and min(column.figures)
            > 4 * len(draft.rows) * max(draft.evidence(work).figures if work else [0], default=0)
        )
        if is_far and not draft.start:
            reason = (
                f"{quoted(example)} in {column.field.shown} looks like the date {days[0]:%Y-%m-%d} without its format."
            )
            ask_for_start(draft, reason, Answer("It is a plain number, and the plan starts at 0", "start", "0"))
    return None


def _all_read_as(column: Evidence, written: str, draft: Draft) -> bool:
    try:
        return all(moment_in(cell, written, draft.start) for cell in column.sample)
    except InputError:
        return False


def _are_times_of_day(column: Evidence) -> bool:
    try:
        terms = [amount_of(cell, "point")[0] for cell in column.sample]
    except InputError:
        return False
    return all(unit == CLOCK_FACE and 0 <= hours <= 24 for hours, unit in terms)


def _are_days(column: Evidence, written: str, draft: Draft) -> bool:
    """In a workbook, and in a column in which all are so, a due date at 00:00 is one without a time."""
    if written == CLOCK_FACE:
        return False
    for cell in column.distinct if not column.field.table.is_sheet else ():
        try:
            moment = moment_in(cell, written, draft.start)
        except InputError:
            continue
        if isinstance(moment, datetime) and moment.year < 9999 and (moment.time() != time() or moment.tzinfo):
            return False
    return True


def _check_zone(draft: Draft, due: Evidence) -> None:
    zoned = (
        each for cell in due.sample if isinstance(cell, str) and looks_like_date(cell) and (each := spelling_of(cell))
    )
    zone = next((each.zone for each in zoned if each.zone), None)
    has_hours = draft.given.hours or draft.mapping.uses_of("machines")
    if zone and has_hours and draft.start and not getattr(draft.start, "tzinfo", None):
        start = draft.start if isinstance(draft.start, datetime) else datetime.combine(draft.start, time())
        same = Answer(f"The plant is in {zone} too", "start", start.replace(tzinfo=zone).isoformat(timespec="minutes"))
        other = Answer("The plant's offset is", "start", f"{start:%Y-%m-%dT%H:%M}…")
        text = f"The due dates are in the time zone {zone}, and the start and the working hours are in none."
        draft.doubt("zone", text, [same], other=other)
