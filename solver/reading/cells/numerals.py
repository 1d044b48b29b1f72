"""Numbers, shares and lengths of time as people write them. Errors lack the cell's place, which the caller knows."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.model.quantities import MOST_DECIMALS, STEPS_PER_UNIT, Exact, ratio, to_exact
from solver.reading.cells.dates import LAST_EPOCH
from solver.reading.cells.vocabulary import unit_named

CLOCK_FACE = "h:mm"  # the "unit" of 1:30, whose figure is in hours
Amount = tuple[tuple[Exact, str | None], ...]  # figures with their units: "1 h 30 min" has two

_SPREADSHEET_EPOCH = datetime(1899, 12, 31)
_PLAIN_DECIMAL = re.compile(r"(\d{1,15})[.,](\d{1,2}|\d{4,9})", re.ASCII)
_TERM = re.compile(r"([.,]?\d(?:[\d.,]|[ '’_](?=\d{3}))*(?:e[-+]?\d{1,3})?)\s*([^\W\d_]*)\.?[\s,]*")
_CLOCK = re.compile(r"(?:(\d+) ([^\W\d]+),? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([^\W\d]+)\.?)?")
_ISO_LENGTH = re.compile(r"p(?:(\d+)d)?(?:t((?:[\d.]+[hms])+))?")
_PIECES = re.compile(r"(?i)(?<=\d)\s*(pcs?|pieces?|ea|units?|stk?|stück|шт)\.?$")
_GROUPED = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:[, '’_]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(e[-+]?\d+)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:[. '’_]\d{3})+)(?:,(\d*))?(e[-+]?\d+)?"),
}


@functools.lru_cache(maxsize=2**14)
def amount_of(cell: Cell, decimal: str | None = None, clock: str | None = None) -> Amount:
    """Returns a cell's exact figures with their units. Raises InputError.

    `decimal` settles a figure like 1,250, and the `clock` "mm:ss" makes 1:30 a minute and a half.
    """
    if type(cell) is not str:
        return _typed_amount(cell, clock)
    if len(cell) < 19 and cell.isdecimal():
        return ((int(cell), None),)
    if plain := _PLAIN_DECIMAL.fullmatch(cell):
        return ((ratio(int(plain[1] + plain[2]), 10 ** len(plain[2])), None),)
    sign, text = _unsigned(cell)
    if (face := _CLOCK.fullmatch(text)) and all(map(unit_named, filter(None, (face[2], face[6])))):
        figure = int(face[3]) + Fraction(int(face[4]), 60) + Fraction(face[5] or 0) / 3600
        named = unit_named(face[6] or "")
        if not (face[1] or face[5]) and (named == "minutes" or (clock == "mm:ss" and not named)):
            return ((sign * figure, "minutes"),)
        if named in (None, "hours"):  # "1 day, 2:30:00" is how programs print 26.5 hours
            return ((sign * (figure + 24 * int(face[1] or 0)), CLOCK_FACE),)
    terms = _terms(text)
    units = [unit_named(word) for _, word in terms]
    if [word for _, word in terms[1:]] == [""] and units[0] == "hours":  # 1h30
        units[1] = "minutes"
    has_odd_word = any(word and not unit for (_, word), unit in zip(terms, units, strict=True))
    if not terms or has_odd_word or (terms[1:] and (None in units or len(set(units)) < len(units))):
        raise _no_number(cell)
    return tuple((sign * _figure(text, decimal, cell), unit) for (text, _), unit in zip(terms, units, strict=True))


def number_of(cell: Cell, decimal: str | None = None) -> Exact:
    """Returns a plain number. "50 pcs" is 50, and "90%" is 0.9. Raises InputError."""
    text = _PIECES.sub("", cell) if isinstance(cell, str) else cell
    if isinstance(text, str) and text.endswith("%"):
        text = text[:-1].strip()
        return Fraction(number_of(text, decimal), 100) if "%" not in text else number_of("", decimal)
    try:
        (figure, unit), *more = amount_of(text, decimal)
    except InputError as error:
        raise (error if error.needs else _no_number(cell, "12 or 2.5")) from None
    if unit or more:
        raise _no_number(cell, "12 or 2.5")
    return figure


def whole_numbers(cells: Sequence[Any]) -> list[int] | None:
    """Returns the cells' values if all are plainly whole numbers, which is far quicker than reading each."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        are_whole = "" not in cells and "".join(cells).isdecimal() and max(map(len, cells)) < 19
    else:
        are_whole = kinds <= {int, float} and all(abs(cell) < 1e15 and not cell % 1 for cell in cells)
    return list(map(int, cells)) if are_whole else None


def rough_value(cell: Cell) -> float | None:
    """Returns the cell's first figure, or None. It guesses the decimal mark, so it serves only to judge a column."""
    try:
        return float(amount_of(cell.rstrip("% ") if isinstance(cell, str) else cell, "point")[0][0])
    except (InputError, OverflowError):
        return None


@functools.lru_cache(maxsize=2**14)
def decimal_marks(cell: str) -> frozenset[str]:
    """Returns the decimal marks that a cell allows: one for 2,5, both for 1,250, and none if it does not matter."""
    for figures, _ in _terms(_unsigned(cell.rstrip("% "))[1]):
        if len(readings := _readings(figures)) == 1 or len(set(readings.values())) > 1:
            return frozenset(readings)
    return frozenset()


def _no_number(cell: Cell, examples: str = "12, 2.5, 1:30 or 90 min") -> InputError:
    return InputError(f"{quoted(cell)} is not a number. Write one like {examples}.")


def _typed_amount(cell: Cell, clock: str | None) -> Amount:
    if type(cell) is int or (type(cell) is float and cell.is_integer() and abs(cell) < 1e15):
        return ((int(cell), None),)
    if isinstance(cell, float | Decimal):
        return amount_of(text) if _PLAIN_DECIMAL.fullmatch(text := cell_text(cell)) else ((_tidied(cell), None),)
    if isinstance(cell, time):
        cell = datetime.combine(_SPREADSHEET_EPOCH, cell)
    if isinstance(cell, date) and cell.year <= LAST_EPOCH:
        epoch = datetime(LAST_EPOCH, 1, 1) if cell.year == LAST_EPOCH else _SPREADSHEET_EPOCH
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - epoch
    if isinstance(cell, timedelta):  # a spreadsheet takes a typed 1:30 for hours, whatever the header says
        return ((ratio(round(cell.total_seconds()), 3600), "minutes" if clock == "mm:ss" else CLOCK_FACE),)
    raise InputError(f"{quoted(cell)} is a date. If the spreadsheet made it from a number, type the number again.")


def _figure(figures: str, decimal: str | None, cell: Cell) -> Exact:
    readings = _readings(figures)
    if not readings:
        raise InputError(f"{quoted(cell)} is not a number. Check its points and commas.")
    if len(set(readings.values())) == 1:
        return _tidied(next(iter(readings.values())))
    if not decimal:
        raise InputError(f"{quoted(cell)} could be a decimal or thousands.", needs=["decimal"])
    return _tidied(readings[decimal])


def _tidied(figure: float | Decimal) -> Exact:
    """Formulas leave endless decimals, which no whole number of ticks could hold."""
    value = to_exact(figure)
    return ratio(round(value * STEPS_PER_UNIT), STEPS_PER_UNIT) if MOST_DECIMALS % value.denominator else value


def _unsigned(cell: str) -> tuple[int, str]:
    if len(cell) > 60 or any(unicodedata.category(character) == "No" for character in cell):  # ½ and ² fold to digits
        return 1, ""
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", unicodedata.normalize("NFKC", cell).lower()).strip()
    text = re.sub(r"(?<=[^\W\d])\?$", "", text)  # MS Project marks an estimate: 2 days?
    if iso := _ISO_LENGTH.fullmatch(text):
        return 1, (f"{24 * days}h" if (days := int(iso[1] or 0)) else "") + (iso[2] or "")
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
