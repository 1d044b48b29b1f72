"""A plant's machines: each one by name, what a name stands for, and the clock that they make together."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any

import numpy as np

from solver.model.arguments import amount, is_blank, is_whole, listed, moment, one_or_more, or_else, text_or_none
from solver.model.errors import InputError
from solver.model.plant.records import KINDS, RESOURCE, UNLIMITED, Machine
from solver.model.quantities import Exact
from solver.model.values import has_offset
from solver.model.week_text import DAY, names_weekdays, shift_of
from solver.model.worktime import WorkWeek

MAX_MACHINES = 5_000
MAX_RESOURCES = 20_000
LONGEST_DOWN = timedelta(days=3660)
_A_MONDAY = date(2024, 1, 1)


def spelling(name: str) -> str:
    """Returns a key that is the same for names that differ only in letter case or spaces."""
    return " ".join((name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().split())


class Fleet:
    """The stations of a table: its machines and then its tools and operators, with each of a `count` on its own.

    Raises InputError.
    """

    def __init__(self, table: Iterable[Machine]) -> None:
        self.table = tuple(map(_checked, table))
        if sum(_size(row) for row in self.table if not row.kind) > MAX_MACHINES:
            raise InputError(f"A plant may have up to {MAX_MACHINES:,} machines, and this has more. Split it.")
        if sum(_size(row) for row in self.table if row.kind) > MAX_RESOURCES:
            raise InputError(f"A plant may have up to {MAX_RESOURCES:,} tools and operators, and this has more.")
        self.stations: list[Machine] = []
        self.rows: list[Machine] = []  # by station: its row of the table
        self._meanings: dict[tuple[str, bool], set[int]] = defaultdict(set)
        for row in sorted(self.table, key=lambda row: bool(row.kind)):
            names = _names_in(row)
            for name in names:
                for alias in (name, row.name, *filter(None, one_or_more(row.group))):
                    self._meanings[spelling(alias), bool(row.kind)].add(len(self.stations))
                self.rows.append(row)
                self.stations.append(row._replace(name=name, group=row.group or (row.name if names[1:] else None)))
        self.machines = [each for each in self.stations if not each.kind]
        seen: set[str] = set()
        for station in self.stations:
            if spelling(station.name) in seen:
                raise InputError(
                    f"Two {'rows of the machine table' if station.kind else 'machines'} are called {station.name!r}. "
                    "Give each its own name.",
                    needs=["machines"],
                )
            seen.add(spelling(station.name))

    @classmethod
    def serving(cls, table: Iterable[Machine], machines: Collection[str], needs: Collection[str]) -> "Fleet":
        """Returns the fleet for operations that name these machines and needs.

        The table is checked already. Without machines it gets those that are named. It also gets the tools
        and operators that it lacks.
        """
        needed = set(map(spelling, needs))
        worked_on = set(map(spelling, machines))
        rows = []
        for row in table:
            names = aliases(row) if needs else set()
            is_resource = not row.kind and names & needed and not names & worked_on
            rows.append(row._replace(kind=RESOURCE) if is_resource else row)
        if all(row.kind for row in rows):
            rows = [*map(Machine, _lacking(rows, machines)), *rows]
        return cls([*rows, *(Machine(name, kind=RESOURCE) for name in _lacking(rows, needs))])

    def named(self, name: str, *, resources: bool = False) -> set[int]:
        """Returns the machines, or else the tools and operators, for which a name stands."""
        return self._meanings.get((spelling(name), resources), set())


def _size(row: Machine) -> int:
    return 1 if row.count == UNLIMITED else int(row.count)


def _names_in(row: Machine) -> list[str]:
    if row.count in (1, UNLIMITED) or int(row.count) > MAX_RESOURCES:  # too many are refused, not listed
        return [row.name]
    return [f"{row.name} {number + 1}" for number in range(int(row.count))]


def aliases(row: Machine) -> set[str]:
    """Returns the spellings of all names that stand for a row: its own, its members' and its groups'."""
    return {spelling(alias) for alias in (row.name, *_names_in(row), *filter(None, one_or_more(row.group)))}


def _lacking(rows: Iterable[Machine], names: Collection[str]) -> list[str]:
    """Returns those of the names that stand for no row, each once and as it is first spelt."""
    known = {alias for row in rows for alias in aliases(row)} if names else set()
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(spelling(name), name)
    return [name for key, name in first.items() if key not in known]


def week_of(machine: Machine, hours: str | None, days: str | None, days_off: str | None) -> WorkWeek:
    """Returns a machine's week, given the plant's defaults. Hours that name their weekdays need no default days."""
    if machine.hours and names_weekdays(machine.hours):
        days = None
    elif machine.hours and hours and not days:
        days = WorkWeek.parse(hours).as_texts()[1]
    try:
        week = WorkWeek.parse(machine.hours or hours, machine.days or days, days_off)
    except InputError as error:
        raise InputError(f"Machine {machine.name!r}: {error}", needs=["machines"]) from None
    overtime = {day: 60 * round(60 * extra) for day, extra in machine.overtime}
    if daily := overtime.get(None):
        week = replace(week, shifts=tuple(week.longer_day(weekday, daily) for weekday in range(7)))
    return replace(week, overtime=tuple((day, seconds) for day, seconds in overtime.items() if day))


def as_moments(begin: date, end: date) -> tuple[datetime, datetime]:
    """Returns the ends of a down time. A date stands for its whole day."""
    first = begin if isinstance(begin, datetime) else datetime.combine(begin, time())
    last = end if isinstance(end, datetime) else datetime.combine(min(end, date(9999, 12, 30)), time()) + timedelta(1)
    return first.replace(tzinfo=None, microsecond=0), last.replace(tzinfo=None, microsecond=0)


def never_up(name: str, why: str) -> InputError:
    """Returns the error for a machine that can do no work."""
    return InputError(
        f"Machine {name!r} is never up: {why}. Correct that, or move its work to another machine and remove it.",
        needs=["machines"],
    )


def checked_rows(machines: Iterable[Machine], hours: str | None) -> list[Machine]:
    """Returns a machine table with exact values. A number of hours a day runs from the opening of the plant's `hours`.

    Raises InputError.
    """
    rows = []
    for row in listed(machines, "machines"):
        if isinstance(row, Machine) and isinstance(row.hours, Real) and not is_blank(row.hours):
            minutes = round(60 * amount(row.hours, f"The hours of machine {row.name!r}"))
            if not 0 < minutes <= DAY // 60:
                raise InputError(f"Machine {row.name!r} has {row.hours} hours a day. Give up to 24, or 08:00-16:00.")
            opening = WorkWeek.parse(hours).opening(_A_MONDAY)
            row = row._replace(hours=shift_of(3600 * opening.hour + 60 * opening.minute, 60 * minutes))
        rows.append(_checked(row))
    return rows


def calendar_text(value: Any, what: str) -> str | None:
    """Returns hours, weekdays or days off as one text, whether they come so or as a list. Raises InputError."""
    if type(value) is str or value is None:
        return value
    parts = [moment(part, what) if isinstance(part, date | np.datetime64) else part for part in one_or_more(value)]
    texts = [f"{part:%Y-%m-%d}" if isinstance(part, date) else part for part in parts if not is_blank(part)]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'{what} are {value!r}. Give a text such as "08:00-16:00", "mon-fri" or "2027-12-24".')
    has_clauses = any(map(names_weekdays, texts)) and any(":" in text or text[-1:].isdigit() for text in texts)
    return ("; " if has_clauses else ",").join(texts) or None


def _checked(machine: Machine | str) -> Machine:
    machine = Machine(machine) if isinstance(machine, str) else machine
    if not isinstance(machine, Machine) or not str(machine.name).strip():
        raise InputError(f"{machine!r} is no machine. Give a Machine with a name.")
    name = str(machine.name)
    count = or_else(machine.count, 1)
    count = int(count) if isinstance(count, float) and count.is_integer() else count
    kind = or_else(machine.kind, None)
    if count == 0:
        raise never_up(name, "its count is 0")
    if count != UNLIMITED and not (is_whole(count) and count > 0):
        raise InputError(f'Machine {name!r} has the count {count!r}. Give a whole number, or "{UNLIMITED}".')
    if kind not in (None, *KINDS):
        raise InputError(f"Machine {name!r} has the kind {machine.kind!r}. Choose from {', '.join(KINDS)}, or none.")
    groups = tuple(map(str, one_or_more(machine.group)))
    group = groups if groups[1:] else next(iter(groups), None)
    down = tuple(
        _down(name, listed(pair, "down time's ends")) for pair in listed(or_else(machine.down, ()), "down times")
    )
    if not (speed := amount(or_else(machine.speed, 1), f"The speed of machine {name!r}")):
        raise never_up(name, "its speed is 0")
    count = count if count == UNLIMITED else int(count)
    hours = calendar_text(machine.hours, f"The hours of machine {name!r}")
    days = calendar_text(machine.days, f"The days of machine {name!r}")
    overtime = _overtime(name, listed(or_else(machine.overtime, ()), "overtime"))
    is_mould = machine.is_mould if isinstance(machine.is_mould, bool) else None
    history = machine.was_used is True, is_mould, text_or_none(machine.mounted_on)
    opening = text_or_none(machine.set_up_for)
    return Machine(name, group, count, hours, days, down, opening, speed, kind, overtime, *history)


def _overtime(name: str, pairs: Iterable[Any]) -> tuple[tuple[date | None, Exact], ...]:
    """Returns each day once, with its hours added up."""
    hours: dict[date | None, Exact] = defaultdict(int)
    for pair in (listed(pair, "overtime's day and hours") for pair in pairs):
        if len(pair) != 2 or not isinstance(day := moment(pair[0], f"Machine {name!r}, its overtime"), date | None):
            raise InputError(f"Machine {name!r}: overtime needs a date and a number of hours.")
        hours[day and date(day.year, day.month, day.day)] += amount(pair[1], f"The overtime of machine {name!r}")
    return tuple(sorted(hours.items(), key=lambda each: each[0] or date.min))


def _down(name: str, pair: Sequence[Any]) -> tuple[Any, Any]:
    pair = [moment(edge, f"Machine {name!r}, its down time") for edge in pair]
    dated = sum(isinstance(edge, date) for edge in pair)
    if len(pair) != 2 or dated == 1 or None in pair:
        raise InputError(f"Machine {name!r}: a down time needs two dates or two numbers, from and until.")
    begin, end = as_moments(*pair) if dated else pair
    is_zoned = has_offset(pair[0]) and has_offset(pair[1])
    if pair[1] < pair[0] if is_zoned else end < begin:
        raise InputError(f"Machine {name!r}: the down time from {pair[0]} ends before it begins. Swap its ends.")
    return pair[0] if has_offset(pair[0]) else begin, pair[1] if has_offset(pair[1]) else end
