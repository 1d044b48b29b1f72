"""Takes arguments in whatever form callers hold them: lists, tuples, arrays, Series or generators."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

from solver.model.errors import InputError
from solver.model.quantities import Exact, Number, to_exact


def is_single(value: object) -> bool:
    return isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0


def listed(values: Any, what: str) -> list[Any]:
    """Raises InputError for what has no values in an order."""
    if is_single(values) or isinstance(values, Mapping | Set) or hasattr(values, "columns"):
        raise InputError(f"The {what} must be a list or an array, not {type(values).__name__}.")
    return list(values)


def one_or_more(values: Any) -> list[Any]:
    """None and NaN, which is how a Series holds None, stand for nothing."""
    if not is_single(values):
        return list(values)
    value = values.item() if hasattr(values, "item") else values
    return [] if value is None or value != value else [value]


def exact_column(values: Iterable[Number | None], label: str, blank: Exact | None = None) -> list[Exact]:
    column: list[Exact] = []
    for value in listed(values, f"{label}s"):
        try:
            column.append(value if type(value) is int else to_exact(blank if value is None else value))
        except InputError as error:
            raise InputError(f"The {label} of job {len(column) + 1}: {error}.") from None
    return column


def amount(value: Any, what: str) -> Exact:
    """A number that is 0 or more. Raises InputError."""
    try:
        if (exact := to_exact(value)) < 0:
            raise InputError(f"{value!r} is below zero")
    except InputError as error:
        raise InputError(f"{what}: {error}.") from None
    return exact
