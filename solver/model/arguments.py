"""Takes arguments in whatever form callers hold them: lists, tuples, arrays, Series or generators."""

from collections.abc import Iterable, Mapping, Set
from datetime import date
from numbers import Integral
from typing import Any, TypeGuard

import numpy as np

from solver.model.errors import InputError
from solver.model.quantities import Exact, to_exact


def is_single(value: object) -> bool:
    """Tells whether this is one value, and no collection of them."""
    return isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0


def is_blank(value: Any) -> bool:
    """Tells whether this is None, or what NumPy and pandas have for an empty cell: NaN, NaT or NA."""
    if value is None or type(value) in (int, str):
        return value is None
    try:
        return is_single(value) and bool(value != value)
    except (TypeError, ArithmeticError):  # NA is neither equal to itself nor unequal
        return True


def is_whole(value: object) -> TypeGuard[int]:
    """Tells whether this is a whole number. Python counts True as one too, and NumPy a length of time."""
    return isinstance(value, Integral) and not isinstance(value, bool | np.timedelta64)


def or_else(value: Any, default: Any) -> Any:
    """Returns the value, or the default if it is blank."""
    return default if is_blank(value) else value


def text_or_none(value: Any) -> str | None:
    """Returns the value as text, or None if it is blank."""
    return None if is_blank(value) else str(value)


def listed(values: Any, what: str) -> list[Any]:
    """Returns the values as a list. Raises InputError for what has no values in an order."""
    if type(values) in (list, tuple):
        return list(values)
    if is_single(values) or isinstance(values, Mapping | Set) or hasattr(values, "columns"):
        raise InputError(f"The {what} must be a list or an array, not {type(values).__name__}.")
    return list(values)


def one_or_more(values: Any) -> list[Any]:
    """Returns the values as a list. A single value makes a list of one, and a blank an empty list."""
    if type(values) in (list, tuple) or not is_single(values):
        return list(values)
    value = values.item() if hasattr(values, "item") and not isinstance(values, np.timedelta64) else values
    return [] if is_blank(value) else [value]


def number(value: Any, what: str) -> Exact:
    """Returns an exact number. `what` opens the message of the InputError for anything else."""
    try:
        return to_exact(value)
    except InputError as error:
        raise InputError(f"{what}: {error}.") from None


def amount(value: Any, what: str) -> Exact:
    """Returns a number that is 0 or more. Raises InputError."""
    if (exact := value if type(value) is int else number(value, what)).numerator < 0:
        raise InputError(f"{what}: {value!r} is below zero.")
    return exact


def moment(value: Any, what: str) -> Any:
    """Returns a date, a date with a time, or an exact number, and None for a blank. Raises InputError."""
    if is_blank(value):
        return None
    if isinstance(value, np.datetime64):
        value = (value if np.datetime_data(value.dtype)[0] == "D" else value.astype("datetime64[s]")).item()
    if isinstance(value, date):
        return value.to_pydatetime(warn=False) if hasattr(value, "to_pydatetime") else value
    return number(value, what)
