"""What the cells of a table show about its columns. A header proposes; these confirm or refute."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from typing import TypeVar

from solver.formats.cells.dates import looks_like_date, moment_of, settle_order
from solver.formats.cells.numerals import rough_value
from solver.formats.grid import Cell, Row, cell_text, is_value
from solver.model.errors import InputError

Found = TypeVar("Found")
Numbers = list[float | None]

SAMPLE = 400  # rows: enough to see a pattern, and few enough to cost nothing beside a long list
_NEARLY_ALL = 0.9
_DATE_ROLES = ("due", "release", "locked")
_AMOUNT_ROLES = ("duration", "quantity", "each", "rate", "setup", "wait", "crew", "weight", "overlap", "transfer")


class _ByColumn(dict[int, Found]):
    """A cache that is far quicker to make than functools' is, which counts in a batch of small files."""

    def __init__(self, work_out: Callable[[int], Found]) -> None:
        self._work_out = work_out

    def __missing__(self, index: int) -> Found:
        return self.setdefault(index, self._work_out(index))


class Evidence:
    """A sample of rows, with each column's `texts`, `numbers` and `days` worked out when they are first needed."""

    def __init__(self, rows: Sequence[Row], date_order: str | None = None, start: date | None = None) -> None:
        self.rows = rows
        self.start = start
        self._date_order = date_order
        self._cells = _ByColumn(self._column).__getitem__
        self.texts = _ByColumn(self._texts).__getitem__
        self.numbers = _ByColumn(self._numbers).__getitem__
        self.days = _ByColumn(self._days).__getitem__

    def _column(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def _texts(self, index: int) -> list[str]:
        return list(map(cell_text, self._cells(index)))

    def _numbers(self, index: int) -> Numbers | None:
        """None unless nearly all its filled cells are figures."""
        filled = [cell for cell in self._cells(index) if cell != ""]
        if not any(is_value(cell) and not looks_like_date(cell) for cell in filled[:5]):
            return None
        values = {cell: _figure(cell) for cell in set(filled)}
        is_figures = sum(values[cell] is not None for cell in filled) >= _NEARLY_ALL * len(filled)
        return [values.get(cell) for cell in self._cells(index)] if is_figures else None

    def _days(self, index: int) -> list[date | None] | None:
        """None unless most of its filled cells are dates."""
        filled = [cell for cell in self._cells(index) if cell != ""]
        if not any(map(looks_like_date, filled[:5])):
            return None
        dates = [cell for cell in dict.fromkeys(filled) if looks_like_date(cell)]
        try:
            order = settle_order(dates, self._date_order, self.start)[0]
        except InputError:
            order = "mdy"  # good enough to compare two columns
        days = {}
        for cell in dates:
            try:
                days[cell] = date.fromordinal(moment_of(cell, order, self.start).toordinal())
            except InputError:
                continue
        return (
            [days.get(cell) for cell in self._cells(index)]
            if 2 * sum(cell in days for cell in filled) > len(filled)
            else None
        )

    def distinct(self, index: int) -> set[str]:
        """Returns the different texts that the column holds."""
        return set(self.texts(index)) - {""}

    def examples(self, index: int, count: int = 3) -> list[str]:
        """Returns the column's first few different texts."""
        return [text for text in dict.fromkeys(self.texts(index)) if text][:count]

    def could_be(self, role: str, index: int) -> bool:
        """Returns whether the column's cells are of the kind that the role takes."""
        values = self.distinct(index)
        if not values:
            return False
        if role in _DATE_ROLES:
            return bool(self.days(index))
        numbers = self.numbers(index)
        if role in _AMOUNT_ROLES:
            return bool(numbers) and not self.is_code(index)
        is_name = not self.days(index) and not any(number % 1 for number in numbers or () if number)
        if role == "job":
            return is_name and len(values) > 1 and (not numbers or self.is_code(index))
        if role == "step":
            return is_name and bool(numbers) and not self.is_code(index)
        return is_name and len(values) < len(self.rows) and (not numbers or self.is_code(index))

    def is_constant_within(self, index: int, keys: Sequence[Hashable]) -> bool:
        """Returns whether rows with one key nearly always agree in the column, leaving blanks aside."""
        pairs = {pair for pair in zip(keys, self.texts(index), strict=True) if pair[1]}
        groups = len({key for key, _ in pairs})
        return len(pairs) - groups <= (1 - _NEARLY_ALL) / 2 * groups

    def is_code(self, index: int) -> bool:
        """Returns whether the column holds whole numbers of one width that lie close together or repeat a lot."""
        texts = [text for text in self.texts(index) if text]
        if len(texts) < 2 or not all(text.isdecimal() for text in texts) or len({len(text) for text in texts}) > 1:
            return False
        values = {int(text[:18]) for text in texts}
        is_close = len(texts[0]) >= 4 and (
            max(values) - min(values) <= max(values) / 4 or 3 * len(values) <= len(texts)
        )
        return is_close or any(text[0] == "0" and text[1:] for text in texts)

    def is_part_of_date(self, index: int, width: int) -> bool:
        """Returns whether the column holds week codes, or the week, month or year of some column of dates."""
        numbers = self.numbers(index)
        if (filled := [number for number in numbers or () if number]) and all(map(_is_week_code, filled)):
            return True
        if not numbers or any(
            number and (number % 1 or not (number <= 54 or 1990 < number < 2100)) for number in numbers
        ):
            return False
        parts: tuple[Callable[[date, float], bool], ...] = (
            lambda day, number: (number - day.isocalendar().week + 1) % 52 <= 2,  # plants count weeks in several ways
            lambda day, number: number in (day.month, day.year),
        )
        for other in range(width):
            pairs = [
                (day, number) for day, number in zip(self.days(other) or (), numbers, strict=False) if day and number
            ]
            if pairs and any(sum(part(*pair) for pair in pairs) >= _NEARLY_ALL * len(pairs) for part in parts):
                return True
        return False

    def holds(self, index: int, rule: Callable[..., float], *others: int) -> bool:
        """Returns whether the column is that function of the others, within rounding, wherever it has figures."""
        columns = [self.numbers(each) for each in (index, *others)]
        telling = set()
        if not all(columns):
            return False
        for value, *terms in zip(*filter(None, columns), strict=True):
            try:
                expected = rule(*(term or 0 for term in terms))
            except ZeroDivisionError:
                continue
            if value is not None and not _agree(value, expected):
                return False
            telling |= {value} if value and all(terms) else set()
        return len(telling) > 1

    def is_sum_over(self, index: int, other: int, jobs: Sequence[Hashable], operations: Sequence[Hashable]) -> bool:
        """Returns whether the column gives each job's total of the other. Some of a job's rows may be missing."""
        totals = self.numbers(index)
        parts = self.numbers(other)
        if not totals or not parts or not self.is_constant_within(index, jobs):
            return False
        terms: dict[Hashable, dict[Hashable, float]] = defaultdict(dict)
        for job, operation, part in zip(jobs, operations, parts, strict=True):
            terms[job][operation] = part or 0
        total_of = dict(zip(jobs, totals, strict=True))
        fits = [
            _agree(total_of[job] or 0, sum(each.values()), len(each)) for job, each in terms.items() if len(each) > 1
        ]
        return bool(fits) and 2 * sum(fits) >= len(fits)


def _is_week_code(number: float) -> bool:
    """202711 is the eleventh week, or month, of 2027."""
    year, week = divmod(number, 100)
    return 2000 <= year < 2100 and week in range(1, 54)


def _agree(value: float, expected: float, roundings: int = 2) -> bool:
    return abs(value - expected) <= 0.0051 * roundings + 0.002 * abs(value)


def _figure(cell: Cell) -> float | None:
    if type(cell) is str and cell.isascii() and len(cell) < 16 and cell.replace(".", "", 1).isdecimal():
        return float(cell)
    return rough_value(cell) if is_value(cell) and not looks_like_date(cell) else None
