"""Exact numbers in, plain numbers out."""

import math
import re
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


def to_exact(value: object) -> Exact:
    """The number as it was written. A float counts to 15 significant digits, so 0.1 + 0.2 is 0.3.

    Raises InputError for anything but a finite number.
    """
    if type(value) is int or isinstance(value, Fraction):
        return value
    if isinstance(value, bool) or not isinstance(value, Real | str | Decimal):
        raise InputError(f"{value!r} is not a number")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, float) and not value.is_integer():
        value = f"{value:.15g}"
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
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def plain(numerator: int, denominator: int) -> int | float:
    """An int when the ratio is whole, else the nearest float."""
    whole, rest = divmod(numerator, denominator)
    return numerator / denominator if rest else whole


def as_plain(value: Exact) -> int | float:
    return plain(value.numerator, value.denominator)


def show_number(value: float) -> str:
    """For people: grouped thousands and at most six decimals."""
    if isinstance(value, Integral):
        return f"{value:,}"
    if 0 < abs(value) < 1e-4:
        return f"{value:.3g}"
    return f"{Decimal(f'{round(value, 6):.15g}'):,f}"


def show_gap(gap: float) -> str:
    """A share as a percentage of two significant digits, rounded up so that "at most" stays true."""
    if gap <= 0:
        return "0%"
    places = max(0, 1 - math.floor(math.log10(gap * 100)))
    return f"{math.ceil(round(gap * 10 ** (places + 2), 9)) / 10**places:,.{places}f}%"


def in_natural_order(name: object) -> str:
    """A key that puts #9 before #10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(name).lower())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
