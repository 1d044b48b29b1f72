"""Exact numbers in, plain numbers out."""

import functools
import math
import re
from datetime import timedelta
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from solver.model.errors import InputError

Exact = int | Fraction
Number = int | float | str | Decimal | Fraction
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_LARGEST_EXPONENT = 40
# Formulas leave thirds and sixtieths as endless decimals. This step holds those, and six decimals, exactly.
STEPS_PER_UNIT = 9_000_000
MOST_DECIMALS = 10**9
_FLOAT_NOISE = 5e-15


def to_exact(value: object) -> Exact:
    """Returns the number as it was meant. A float counts to 15 digits, so 0.1 + 0.2 is 0.3, and 20 / 60 is a third.

    Raises InputError for anything but a finite number.
    """
    if type(value) is int or isinstance(value, Fraction):
        return value
    if isinstance(value, timedelta | np.timedelta64):
        raise InputError(f"{value} is a length of time. Give it as a number in the unit of the durations")
    if isinstance(value, bool) or not isinstance(value, Real | str | Decimal):
        raise InputError(f"{value!r} is not a number")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, float) and not value.is_integer():
        return _from_float(value)
    return _from_decimals(value)


@functools.lru_cache(maxsize=2**12)
def _from_float(value: float) -> Exact:
    exact = _from_decimals(f"{value:.15g}")
    steps = round(exact * STEPS_PER_UNIT)
    if MOST_DECIMALS % exact.denominator and math.isclose(steps, value * STEPS_PER_UNIT, rel_tol=_FLOAT_NOISE):
        return ratio(steps, STEPS_PER_UNIT)
    return exact


def _from_decimals(value: object) -> Exact:
    try:
        decimal = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{value!r} is not a number") from None
    if not decimal.is_finite():
        raise InputError(f"{value!r} is not a finite number")
    if decimal and abs(decimal.adjusted()) > _LARGEST_EXPONENT:
        raise InputError(f"{decimal:.3e} is too large or too fine for exact arithmetic")
    return ratio(*decimal.as_integer_ratio())


def ratio(numerator: int, denominator: int) -> Exact:
    """Returns an int when the ratio is whole, and else a Fraction."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def plain(numerator: int, denominator: int) -> int | float:
    """Returns an int when the ratio is whole, and else the nearest float."""
    whole, rest = divmod(numerator, denominator)
    return numerator / denominator if rest else whole


def as_plain(value: Exact) -> int | float:
    """Returns an exact number as an int, or as the nearest float."""
    return plain(value.numerator, value.denominator)


def show_number(value: float) -> str:
    """Writes a number for people, with grouped thousands and at most six decimals."""
    if isinstance(value, Integral):
        return f"{value:,}"
    if 0 < abs(value) < 1e-4:
        return f"{value:.3g}"
    return f"{Decimal(f'{round(value, 6):.15g}'):,f}"


def show_gap(gap: float) -> str:
    """Writes a share as a percentage of two significant digits, rounded up so that "at most" stays true."""
    if gap <= 0:
        return "0%"
    places = max(0, 1 - math.floor(math.log10(gap * 100)))
    return f"{math.ceil(round(gap * 10 ** (places + 2), 9)) / 10**places:,.{places}f}%"


def in_natural_order(name: object) -> str:
    """Returns a key that puts #9 before #10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(name).lower())


def counted(count: int, noun: str) -> str:
    """Writes a count with its noun, as in "1 job" or "1,200 jobs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
