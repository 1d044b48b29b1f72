"""Dates and timestamps as people write them."""

import functools
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from typing import NamedTuple

from solver.formatting import Cell, quoted
from solver.model.errors import InputError
from solver.reading.cells.vocabulary import fold
from solver.reading.table import NO_VALUES

LAST_EPOCH = 1904  # spreadsheets show a time of 24 hours or more as a date early in 1900 or 1904
DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTH_NAMES = (
    "january januar janvier enero январь января",
    "february februar février febrero февраль февраля",
    "march märz maerz mrz mars marzo март марта",
    "april avril abril апрель апреля",
    "may mai mayo май мая",
    "june juni juin junio июнь июня",
    "july juli juillet julio июль июля",
    "august août agosto август августа",
    "september septembre septiembre сентябрь сентября",
    "october oktober octobre octubre октябрь октября",
    "november novembre noviembre ноябрь ноября",
    "december dezember décembre diciembre декабрь декабря",
)
_MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in fold(names).split()
    for spelling in (name, name[:4], name[:3])
    if spelling != "jui"  # June or July
}
_WEEKDAYS = (
    r"(mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son|lun|mar|mer|jeu|ven|dim|mie|jue|vie|sab|dom"
    r"|пон|вто|сре|чет|пят|суб|вос)\w*|mo|di|mi|do|fr|sa|so|пн|вт|ср|чт|пт|сб|вс"
)
_OTHER_WORDS = re.compile(f"{_WEEKDAYS}|st|nd|rd|th|er|of|de|del|le|at|a|um|в|г|года|年|月|日")
# A time of day, or part of a date or of a range of hours or weekdays, anywhere in a folded text.
WHEN = (
    r"\d:\d\d|\d ?[ap]m\b|\d[-./]\d\d?[-./]|^\d\d?h? ?[-–] ?\d\d?h?$"
    rf"|\d ?({'|'.join(_MONTHS)})\b|\b({_WEEKDAYS}) ?([-–,]|to) ?({_WEEKDAYS})\b"
)
_TIME = re.compile(
    r"(?:t|[\s,]+)(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.? ?m))\s*(?:([ap])\.? ?m\.?|uhr)?\s*"
    r"(z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_PLAIN_TIME = re.compile(r" ([01][0-9]|2[0-3]):([0-5][0-9])")
# Two numbers that cannot be one: 13.09. and Mo 13.09, or 9/13 and 09-13.
_DAY_AND_MONTH = re.compile(r"([^\W\d]+\.?,? ?)?(\d\d?(/\d\d?|\. ?\d\d?\.)|\d\d-\d\d)|[^\W\d]+\.?,? ?\d\d?\.\d\d?")
_FIRST_SERIAL = datetime(1899, 12, 30)
_PLACEHOLDER_YEAR = re.compile("9999|0001|1753|1899|1900")
_CODED_PLACEHOLDERS = {99991231, "99991231", 2958465, "2958465"}  # 9999-12-31 without its format
_EARLIEST_DATES = ((1, 1, 1), (1, 1, 1753), (12, 30, 1899), (1, 1, 1900))  # their numbers, sorted
_NO_YEAR = -1


class Spelling(NamedTuple):
    """A date's three numbers as written, and the orders in which they can be meant."""

    numbers: tuple[int, int, int]
    orders: tuple[str, ...]
    dotted: bool = False
    time: timedelta | None = None
    zone: timezone | None = None

    @property
    def lacks_year(self) -> bool:
        """Whether only a day and a month were written."""
        return self.numbers[2] == _NO_YEAR

    def read(self, order: str, near: date | None = None) -> datetime | date | None:
        """Returns the date in that order, or None if there is none. A missing year is the one nearest to `near`."""
        if self.lacks_year:
            today = near or date(2000, 7, 1)
            dated = (self._replace(numbers=(*self.numbers[:2], today.year + step)) for step in (1, 0, -1))
            found = filter(None, (each.read("mdy" if order == "ymd" else order) for each in dated))
            return min(found, key=lambda day: abs(day.toordinal() - today.toordinal()), default=None)
        parts = dict(zip(order if len(self.orders) > 1 else self.orders[0], self.numbers, strict=True))
        try:
            day = datetime(parts["y"] + (2000 if parts["y"] < 100 else 0), parts["m"], parts["d"], tzinfo=self.zone)
            return day.date() if self.time is None else day + self.time
        except (ValueError, OverflowError):
            return None


def looks_like_date(cell: Cell) -> bool:
    """Tells whether the cell holds a date, or a text that is spelt like one."""
    if isinstance(cell, str):
        return not cell.isdecimal() and spelling_of(cell) is not None
    return isinstance(cell, date) and cell.year > LAST_EPOCH


@functools.lru_cache(maxsize=2**17)
def spelling_of(cell: str) -> Spelling | None:
    """Splits a text into the parts of a date and a time. Returns None if it is not spelt like a date."""
    if not 2 < len(cell) < 60 or cell.isdecimal():
        return None
    text = fold(cell).lstrip("'=").strip('"')
    if not (found := _TIME.search(text)):
        return _day_spelling(text)
    day = _day_spelling(text[: found.start()])
    moment = _time_of_day(*found.groups())
    return Spelling(*day[:3], *moment) if day and moment else None


@functools.lru_cache(maxsize=2**12)
def _time_of_day(*parts: str | None) -> tuple[timedelta, timezone | None] | None:
    half_day, utc, sign = parts[3:6]
    hour, minute, second, zone_hours, zone_minutes = (int(part or 0) for part in parts[:3] + parts[6:])
    if minute > 59 or second > 59 or hour > (12 if half_day else 24 - bool(minute or second)):
        return None
    if half_day:
        hour = hour % 12 + (12 if half_day == "p" else 0)
    offset = timedelta(hours=zone_hours % 24, minutes=zone_minutes % 60)
    zone = timezone(-offset if sign == "-" else offset) if utc or sign else None
    return timedelta(hours=hour, minutes=minute, seconds=second), zone


@functools.lru_cache(maxsize=2**14)
def _day_spelling(text: str) -> Spelling | None:
    numbers = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d]+", text)
    if re.search(r"[^\w\s./,-]", text) or any(len(number) not in (1, 2, 4) for number in numbers):
        return None
    months = [word for word in words if word in _MONTHS] if len(numbers) in (1, 2) else []
    if not all(_OTHER_WORDS.fullmatch(word) for word in words if word not in months[-1:]):
        return None
    orders: tuple[str, ...]
    if months and len(numbers) == 1:
        day, month = int(numbers[0]), _MONTHS[months[-1]]
        return Spelling((day, month, _NO_YEAR), ("dmy",)) if len(numbers[0]) < 4 else None
    if _DAY_AND_MONTH.fullmatch(text) and not months:
        return Spelling((int(numbers[0]), int(numbers[1]), _NO_YEAR), DATE_ORDERS[:2], "." in text[-4:])
    if months:  # the last one, since "mar" is also a Tuesday
        numbers.insert(1, str(_MONTHS[months[-1]]))
        orders = ("ymd",) if len(numbers[0]) == 4 else ("dmy",)
    elif (
        len(numbers) != 3
        or (len(numbers[0]) < 4 and len(numbers[2]) == 1)
        or re.search(r"\d,\d", text)
        or (len(numbers[0]) == 4 and _is_order_number(text, int(numbers[0])))
    ):
        return None
    else:
        orders = ("ymd",) if len(numbers[0]) == 4 else DATE_ORDERS[: 2 if len(numbers[2]) == 4 else 3]
    first, second, third = map(int, numbers)
    return Spelling((first, second, third), orders, bool(re.search(r"\d\. ?\d", text)))


def _is_order_number(text: str, year: int) -> bool:
    """An order's number and line, like 7301/1.01, has mixed marks or a year in which nobody plans."""
    is_year = 1753 <= year < 3000 or year in (1, 9999) or bool(re.fullmatch(r"\d{4}-\d\d-\d\d", text))
    return not is_year or len(set(re.findall(r"(?<=\d)[-/.](?=\d)", text))) > 1


def moment_of(cell: Cell, order: str, near: date | None = None) -> datetime | date:
    """Returns the cell's date, with its time if it has one. Raises InputError, without the cell's place."""
    if isinstance(cell, datetime):  # spreadsheets store times as floats, a hair off the second
        return (cell + timedelta(microseconds=500_000)).replace(microsecond=0) if cell.year < 9999 else cell
    if isinstance(cell, date):
        return cell
    if isinstance(cell, str) and (found := _PLAIN_TIME.fullmatch(cell[-6:])):  # a long list has few different days
        with suppress(InputError):
            if type(day := _day_of(cell[:-6], order, near)) is date:
                return datetime(day.year, day.month, day.day, int(found[1]), int(found[2]))
    spelling = spelling_of(cell) if isinstance(cell, str) else None
    moment = spelling and spelling.read(order, near)
    if not moment:
        in_order = f" in {order} order" if spelling and len(spelling.orders) > 1 else ""
        problem = f"{quoted(cell)} is not a date{in_order}. Write one like 2027-03-15 or 2027-03-15 14:00."
        raise InputError(problem, needs=[] if spelling else ["date_format"])
    return moment


_day_of = functools.lru_cache(maxsize=2**12)(moment_of)


def gives_date(cell: Cell, start: date | None) -> bool:
    """Tells whether a cell of dates is neither blank nor a placeholder. A number is one only with a `start`."""
    if type(cell) is str and len(cell) < 7:  # the usual number, and too short for any placeholder
        return cell not in NO_VALUES
    return not start if cell in _CODED_PLACEHOLDERS else cell not in NO_VALUES and not _is_placeholder(cell)


def _is_placeholder(cell: Cell) -> bool:
    """Tells whether the cell is a date that databases write for "none": in the year 9999, or their earliest."""
    if type(cell) is not str:
        return isinstance(cell, date) and cell.year == 9999
    if len(cell) < 8 or not _PLACEHOLDER_YEAR.search(cell) or not (spelling := spelling_of(cell)):
        return False
    return 9999 in spelling.numbers or tuple(sorted(spelling.numbers)) in _EARLIEST_DATES


def coded_moment(value: float) -> datetime | date | None:
    """Returns the date that a bare number would be as a spreadsheet's serial, as yyyymmdd, or as Unix time."""
    if 36_526 <= value < 73_050:
        moment = _FIRST_SERIAL + timedelta(seconds=round(value * 86_400))
        return moment.date() if value == int(value) else moment
    if 2000_01_01 <= value <= 2099_12_31 and value == int(value):
        year, rest = divmod(int(value), 10_000)
        return Spelling((year, *divmod(rest, 100)), ("ymd",)).read("ymd")
    for per_second in (1, 1000):
        if 1e9 <= value / per_second < 4e9:
            return datetime.fromtimestamp(round(value / per_second), UTC)
    return None
