"""How to read files. One set of options serves a whole batch."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from solver.errors import InputError
from solver.formats.cells.dates import DATE_ORDERS
from solver.formats.roles import COLUMN_ROLES
from solver.formats.vocabulary import unit_named
from solver.quantities import Number
from solver.worktime import UNITS, WorkWeek

DECIMAL_MARKS = ("point", "comma")


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command's option of the same name. Raises InputError for a value that makes no sense."""

    start: Number | datetime | date | None = None
    unit: str | None = None
    hours: str | None = None
    days: str | None = None
    days_off: str | None = None
    date_order: str | None = None
    columns: str | Mapping[str, str] | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        choices = (
            ("unit", self.unit and (unit_named(self.unit) or self.unit), UNITS),
            ("date_order", self.date_order, DATE_ORDERS),
            ("decimal", self.decimal, DECIMAL_MARKS),
        )
        for option, value, allowed in choices:
            if value and value not in allowed:
                flag = option.replace("_", "-")
                raise InputError(f"--{flag} {value!r} is not one of {', '.join(allowed)}.", needs=[option])
        try:
            b"a".decode(self.encoding or "utf-8", "replace")
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding {self.encoding!r} is not known. Try utf-8, cp1252 or cp1251.", needs=["encoding"]
            ) from None
        _ = self.week, self.column_choices  # refuse bad values at once

    @cached_property
    def week(self) -> WorkWeek:
        return WorkWeek.parse(self.hours, self.days, self.days_off)

    @cached_property
    def column_choices(self) -> dict[str, str]:
        if isinstance(self.columns, str) and self.columns:
            # A comma ends a pair only before the next "role=", since headers may hold commas.
            pairs = [part.partition("=")[::2] for part in re.split(r",(?=\s*\w+\s*=)", self.columns)]
        else:
            pairs = list(self.columns.items()) if isinstance(self.columns, Mapping) else []
        choices = {role.strip().lower(): str(column).strip() for role, column in pairs}
        if not set(choices) <= set(COLUMN_ROLES) or not all(choices.values()) or len(choices) < len(pairs):
            raise InputError(
                f"--columns {self.columns!r} is not understood. Write job=A,duration=B,due=C with letters, numbers "
                f"or headers. The roles are {', '.join(COLUMN_ROLES)}.",
                needs=["columns"],
            )
        return choices
