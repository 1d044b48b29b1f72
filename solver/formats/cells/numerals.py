"""Numbers and lengths of time, as people write them."""

import functools
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from solver.formats.cells.dates import LAST_EPOCH
from solver.formats.grid import Cell, cell_text, quoted
from solver.formats.vocabulary import unit_named
from solver.model.errors import InputError
from solver.model.quantities import MOST_DECIMALS, STEPS_PER_UNIT, Exact, ratio, to_exact

CLOCK_FACE = "h:mm"  # the "unit" of 1:30, whose amount is in hours
Amount = list[tuple[Exact, str | None]]  # "1 h 30 min" has two terms

_SPREADSHEET_EPOCH = datetime(1899, 12, 31)

_PLAIN_DECIMAL = re.compile(r"(\d{1,15})([.,])(\d{1,2}|\d{4,9})", re.ASCII)
_FIGURES = r"[.,]?\d(?:[\d.,]|[ '’_](?=\d{3}))*(?:e[-+]?\d{1,3})?"
_TERM = re.compile(rf"({_FIGURES})\s*([^\W\d_]*)\.?[\s,]*")
_CLOCK = re.compile(r"(?:(\d+) ([^\W\d]+),? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([^\W\d]+)\.?)?")
_PIECES = re.compile(r"(?i)(?<=\d)\s*(pcs?|pieces?|ea|units?|stk?|stück|шт)\.?$")
_ISO_LENGTH = re.compile(r"p(\d+d)?(?:t((?:[\d.]+[hms])+))?")
_GROUPED = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:[, '’_]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(e[-+]?\d+)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:[. '’_]\d{3})+)(?:,(\d*))?(e[-+]?\d+)?"),
}


class NumberReader:
    """Reads the cells of one table. Whether 1,250 is a decimal is settled by all of them together."""

    def __init__(self, cells: Iterable[Cell], chosen_mark: str | None, separator: str | None) -> None:
        self.notes: list[str] = []
        self._chosen = chosen_mark
        self._cells = cells
        self._separator = separator
        self._settled: tuple[str | None] | None = None
        self._rounded = False

    def amount(self, cell: Cell) -> Amount:
        """Returns the cell's exact value as terms with their units. Raises InputError, without the cell's place."""
        if type(cell) is not str:
            return self._typed_amount(cell)
        if len(cell) < 19 and cell.isdecimal():
            return [(int(cell), None)]
        if not self._chosen and (plain := _plain_decimal(cell)) is not None:
            return [(plain, None)]

        sign, text = _unsigned(cell)
        if (clock := _CLOCK.fullmatch(text)) and all(map(unit_named, filter(None, (clock[2], clock[6])))):
            hours = int(clock[3]) + Fraction(int(clock[4]), 60) + Fraction(clock[5] or 0) / 3600
            if clock[6] and unit_named(clock[6]) != "hours":
                raise InputError(f"{quoted(cell)} could be hours or minutes. Write it as h:mm:ss, or as a number.")
            if clock[1]:  # "1 day, 2:30:00" is how programs print 26.5 hours
                hours += 24 * int(clock[1])
            return [(sign * hours, CLOCK_FACE)]
        terms = _terms(text)
        if not terms or any(word and not unit_named(word) for _, word in terms):
            raise InputError(f"{quoted(cell)} is not a number. Write one like 12, 2.5, 1:30 or 90 min.")
        units = [unit_named(word) for _, word in terms]
        if units == ["hours", None]:  # 1h30
            units[1] = "minutes"
        if len(terms) > 1 and (None in units or len(set(units)) < len(units)):
            raise InputError(f"{quoted(cell)} is not one number. Write one like 12, 2.5, 1:30 or 90 min.")
        return [(sign * self._number(figures, cell), unit) for (figures, _), unit in zip(terms, units, strict=True)]

    def _typed_amount(self, cell: Cell) -> Amount:
        if type(cell) is int or (type(cell) is float and cell.is_integer() and abs(cell) < 1e15):
            return [(int(cell), None)]
        if isinstance(cell, float | Decimal):
            if (plain := _plain_decimal(cell_text(cell))) is not None:
                return [(plain, None)]
            return [(self._tidied(to_exact(cell), cell), None)]
        if isinstance(cell, time):
            cell = datetime.combine(_SPREADSHEET_EPOCH, cell)
        if isinstance(cell, date) and cell.year <= LAST_EPOCH:
            epoch = datetime(LAST_EPOCH, 1, 1) if cell.year == LAST_EPOCH else _SPREADSHEET_EPOCH
            cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - epoch
        if isinstance(cell, timedelta):
            return [(ratio(round(cell.total_seconds()), 3600), CLOCK_FACE)]
        raise InputError(f"{quoted(cell)} is a date. If the spreadsheet made it from a number, type the number again.")

    def _number(self, figures: str, cell: Cell) -> Exact:
        readings = _readings(figures)
        mark = self._chosen or (next(iter(readings)) if len(set(readings.values())) == 1 else None)
        if readings and not mark:
            self._settled = self._settled or (self._settle_mark(figures),)
            if not (mark := self._settled[0]):
                raise InputError(
                    f"{quoted(cell)} could be a decimal or thousands. Say which mark is the decimal one, "
                    "with --decimal point or --decimal comma.",
                    needs=["decimal"],
                )
        if mark not in readings:
            with_mark = f" with a decimal {self._chosen}" if self._chosen else ""
            raise InputError(f"{quoted(cell)} is not a number{with_mark}. Check its points and commas.")
        return self._tidied(to_exact(readings[mark]), cell)

    def _settle_mark(self, doubtful: str) -> str | None:
        texts = (_unsigned(cell)[1] for cell in self._cells if isinstance(cell, str))
        everything = {figures: _readings(figures) for text in texts for figures, _ in _terms(text)}
        shown = {next(iter(readings)) for readings in everything.values() if len(readings) == 1}
        if shown:
            return shown.pop() if len(shown) == 1 else None

        # No cell shows it, so go by the separator: semicolons come with decimal commas.
        marked = [figures for figures in everything if not figures.isdecimal()]
        usual = "comma" if self._separator == ";" else "point"
        written = "comma" if "," in doubtful else "point"
        some_unmarked = len(marked) < len(everything)
        if written == usual and not (some_unmarked and any(figures.endswith("0") for figures in marked)):
            reading = "a decimal"
        elif (written, self._separator) == ("comma", ",") and some_unmarked:
            reading = "thousands"
        else:
            return None
        self.notes.append(f"{quoted(doubtful)} was read as {reading}. If that is wrong, set --decimal.")
        return usual

    def _tidied(self, value: Exact, cell: Cell) -> Exact:
        if MOST_DECIMALS % value.denominator == 0:
            return value
        if not self._rounded:
            self._rounded = True
            self.notes.append(f"Numbers with over nine decimals, such as {quoted(cell)}, were rounded to about seven.")
        return ratio(round(value * STEPS_PER_UNIT), STEPS_PER_UNIT)


@functools.lru_cache(maxsize=2**14)
def _plain_decimal(text: str) -> Exact | None:
    """The quick way for the usual case, in which the mark cannot be one for thousands."""
    found = _PLAIN_DECIMAL.fullmatch(text)
    return ratio(int(found[1] + found[3]), 10 ** len(found[3])) if found else None


def rough_value(cell: Cell) -> float | None:
    """Returns the cell's first number, or None. It guesses the decimal mark, so it serves only to judge a column."""
    for mark in (None, "point"):
        try:
            return float(NumberReader([], mark, None).amount(cell)[0][0])
        except (InputError, OverflowError):
            continue
    return None


def without_percent(cell: Cell) -> Cell:
    """Returns the figure of a cell like "80 %", and any other cell as it is."""
    return cell.removesuffix("%").strip() if isinstance(cell, str) else cell


def without_pieces(cell: Cell) -> Cell:
    """Returns the figure of a cell like "50 pcs", and any other cell as it is."""
    return _PIECES.sub("", cell) if isinstance(cell, str) else cell


def _unsigned(cell: Cell) -> tuple[int, str]:
    text = cell_text(cell)
    if len(text) > 60 or any(unicodedata.category(character) == "No" for character in text):  # ½ and ² fold to digits
        return 1, ""
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", unicodedata.normalize("NFKC", text).lower()).strip()
    text = re.sub(r"(?<=[^\W\d])\?$", "", text)  # MS Project marks an estimate: 2 days?
    if iso := _ISO_LENGTH.fullmatch(text):
        return 1, (f"{24 * int(iso[1][:-1])}h" if iso[1] and int(iso[1][:-1]) else "") + (iso[2] or "")
    if negative := re.fullmatch(r"[-−–] ?(.*)|\((.*)\)|(.*)-", text):
        return -1, negative[negative.lastindex or 0]
    return 1, text.removeprefix("+")


def _terms(text: str) -> list[tuple[str, str]]:
    terms = []
    position = 0
    while term := _TERM.match(text, position):
        terms.append((term[1], term[2]))
        position = term.end()
    return terms if position == len(text) else []


def _readings(figures: str) -> dict[str, Decimal]:
    """The value under each decimal mark that the spelling allows."""
    matches = {mark: pattern.fullmatch(figures) for mark, pattern in _GROUPED.items()}
    return {
        mark: Decimal(f"0{''.join(filter(str.isdecimal, match[1]))}.{match[2] or 0}{match[3] or ''}")
        for mark, match in matches.items()
        if match
    }
