"""How to read files. The command's flags, profiles and the dashboard's wording all follow from these fields."""

import contextlib
import csv
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

from solver.formats.cells.dates import DATE_ORDERS
from solver.formats.cells.formula import Formula
from solver.formats.cells.numerals import Amount, NumberReader
from solver.formats.roles import COLUMN_ROLES, CORRECTIONS, ROLES, USES
from solver.formats.vocabulary import unit_named
from solver.model.errors import InputError
from solver.model.quantities import Exact, Number, to_exact
from solver.model.worktime import UNITS, WorkWeek

DECIMAL_MARKS = ("point", "comma")
TABLE_OPTIONS = ("changeovers", "machines", "routings")
REPLACED_BY_FORMULA = ("duration", "quantity", "each", "rate")
NO_COLUMN, ALL = "none", "all"

Texts = str | Sequence[str] | None
Table = str | os.PathLike[str] | bytes | None


class Option(NamedTuple):
    metavar: str
    help: str
    control: str  # what a page calls it
    adds_up: bool


def _option(metavar: str, help: str, control: str, *, adds_up: bool = False) -> Any:
    return field(default=None, metadata={"option": Option(metavar, help, control, adds_up)})


class Condition(NamedTuple):
    text: str
    column: str
    values: tuple[str, ...]
    keeps: bool  # the rows that match


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command's option of the same name. Raises InputError for a value that makes no sense."""

    start: Number | datetime | date | None = _option(
        "WHEN", 'When the machine is free: a number, or "2027-03-08 08:00".', "the start"
    )
    unit: str | None = _option("UNIT", "Of durations, where the file names none: minutes, hours, days…", "the unit")
    hours: Texts = _option(
        "08:00-16:00",
        'Working hours, or "mon-thu 7-16; fri 7-12". Default: round the clock.',
        "the working hours",
        adds_up=True,
    )
    days: str | None = _option("mon-fri", "Working days. Default: every day.", "the working days")
    days_off: Texts = _option("DATES", "Holidays: 2027-05-01,2027-12-24..2027-12-31.", "the days off", adds_up=True)
    date_order: str | None = _option("dmy|mdy", "How to read 03/04/2027.", "how dates are written")
    columns: Texts | Mapping[str, str] = _option(
        "ROLES", "By letter, number or header: job=A,duration=B,due=C.", "the columns", adds_up=True
    )
    duration: str | None = _option("FORMULA", 'Works it out: "[Qty] * [Minutes] / 60".', "the formula for durations")
    decimal: str | None = _option("point|comma", "The decimal mark, where 1,250 is unclear.", "the decimal mark")
    encoding: str | None = _option("NAME", "Of text files, where the guess is wrong.", "the text encoding")
    due_unit: str | None = _option("UNIT", "Of due dates that are numbers.", "the unit of due dates")
    use: Texts = _option(
        "WHAT", f"{', '.join(USES)}; or {ALL}, for every sure one but route.", "the choices", adds_up=True
    )
    where: Texts = _option(
        "TEST", 'Keep matching rows: "Plant=North|East" or "Type!=Rework".', "the row filter", adds_up=True
    )
    weights: Texts | Mapping[str, Number] = _option(
        "LABELS", 'For priorities: "High=5,Medium=2,Low=1".', "the weights", adds_up=True
    )
    changeover: Number | None = _option("TIME", "Lost at each change of family: 0.5, or 30 min.", "the changeover time")
    changeovers: Table = _option(
        "FILE", "A from/to table by family: a file, or the name of a sheet.", "the changeover table"
    )
    first: Texts = _option(
        "JOB,JOB", "These run first, in this order. With routes: JOB/STEP.", "the fixed jobs", adds_up=True
    )
    machines: Table = _option("FILE", "Groups, counts, hours and down time: a file, or a sheet.", "the machine table")
    routings: Table = _option("FILE", "Each item's steps: a file, or a sheet.", "the routings")
    repeats: str | None = _option("once|each", "How rows count that repeat an operation.", "how repeated rows count")
    down: str | None = None  # of one machine, as its table or an export gives it

    def __post_init__(self) -> None:
        choices = (
            ("unit", self.unit and (unit_named(self.unit) or self.unit), UNITS),
            ("due_unit", self.due_unit and (unit_named(self.due_unit) or self.due_unit), UNITS),
            ("date_order", self.date_order, DATE_ORDERS),
            ("decimal", self.decimal, DECIMAL_MARKS),
            ("repeats", self.repeats, ("once", "each")),
            *(("use", word, (*USES, ALL)) for word in self.use_words),
        )
        for option, value, allowed in choices:
            if value and value not in allowed:
                raise InputError(f"{flag(option)} {value!r} is not one of {', '.join(allowed)}.", needs=[option])
        try:
            b"a".decode(self.encoding or "utf-8", "replace")
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding {self.encoding!r} is not known. Try utf-8, cp1252 or cp1251.", needs=["encoding"]
            ) from None
        if self.duration and (named := self.column_choices.keys() & REPLACED_BY_FORMULA):
            raise InputError(
                f"--duration replaces --columns {min(named)}=…, and each gives the work. Keep one.", needs=["duration"]
            )
        _ = (
            self.formula,
            self.week,
            self.column_choices,
            self.conditions,
            self.label_weights,
            self.changeover_time,
        )  # refuse bad values at once

    @cached_property
    def week(self) -> WorkWeek:
        return WorkWeek.parse(**self.calendar, down=self.down)

    @cached_property
    def formula(self) -> Formula | None:
        return Formula(str(self.duration)) if self.duration else None

    @property
    def calendar(self) -> dict[str, str | None]:
        hours, days_off = ";".join(_listed(self.hours)), ",".join(_listed(self.days_off))
        return {"hours": hours or None, "days": self.days or None, "days_off": days_off or None}

    @cached_property
    def column_choices(self) -> dict[str, str]:
        if isinstance(self.columns, Mapping):
            pairs = list(self.columns.items())
        else:  # a comma ends a pair only before the next "role=", since headers may hold commas
            parts = (part for text in _listed(self.columns) for part in re.split(r",(?=\s*\w+\s*=)", text))
            pairs = [part.partition("=")[::2] for part in dict.fromkeys(parts)]
        choices = {role.strip().lower(): str(column).strip() for role, column in pairs}
        if not set(choices) <= set(COLUMN_ROLES) or not all(choices.values()) or len(choices) < len(pairs):
            raise InputError(
                f"--columns {self.columns!r} is not understood. Write job=A,duration=B,due=C with letters, numbers "
                f"or headers, and each role once. The roles are {', '.join(COLUMN_ROLES)}.",
                needs=["columns"],
            )
        return choices

    @cached_property
    def conditions(self) -> list[Condition]:
        conditions = []
        for text in _listed(self.where):
            if not (found := re.fullmatch(r"\s*([^=]*?[^=!\s])\s*(!?)==?(.*)", text, re.DOTALL)):
                raise InputError(
                    f'--where {text!r} is not understood. Write "Plant=North|East" or "Type!=Rework".', needs=["where"]
                )
            conditions.append(Condition(text, found[1], tuple(map(str.strip, found[3].split("|"))), not found[2]))
        return conditions

    @cached_property
    def label_weights(self) -> dict[str, Exact]:
        if isinstance(self.weights, Mapping):
            pairs = list(self.weights.items())
        else:
            pairs = [part.rpartition("=")[::2] for text in _listed(self.weights) for part in text.split(",")]
        weights: dict[str, Exact] = {}
        for label, value in pairs:
            with contextlib.suppress(InputError):
                weight = to_exact(value)
                if weight >= 0 and weights.setdefault(str(label).strip().casefold(), weight) == weight:
                    continue
            raise InputError(
                f"--weights {self.weights!r} is not understood. Give each label one weight, 0 or more, "
                'like "High=5,Medium=2,Low=1".',
                needs=["weights"],
            )
        return weights

    @cached_property
    def changeover_time(self) -> Amount | None:
        if self.changeover is None:
            return None
        with contextlib.suppress(InputError):
            given = self.changeover
            amount: Amount = (
                NumberReader([], self.decimal, None).amount(given)
                if isinstance(given, str)
                else [(to_exact(given), None)]
            )
            if all(value >= 0 for value, _ in amount):
                return amount
        raise InputError(
            f"--changeover {self.changeover!r} is no length of time. Write 0.5 or 30 min.", needs=["changeover"]
        )

    @cached_property
    def fixed_jobs(self) -> list[str]:
        """A name that holds a comma goes in quotation marks."""
        names = (name for text in _listed(self.first) for name in next(csv.reader([text], skipinitialspace=True)))
        return [name.strip() for name in names if name.strip()]

    @cached_property
    def asked(self) -> frozenset[str]:
        """The words of --use that were given by name, or by naming one of their columns."""
        named = {
            ROLES[role].use
            for role, column in self.column_choices.items()
            if column != NO_COLUMN and not (role == "family" and self.has_changeovers)
        }
        tables = {"route" if self.routings else "", "machine" if self.machines else ""}
        return frozenset({*self.use_words, *named, *tables, "weight" if self.weights else ""} - {ALL, CORRECTIONS, ""})

    @property
    def has_routes(self) -> bool:
        return "route" in self.asked

    @cached_property
    def corrects(self) -> bool:
        """Whether the cells may overrule the headers. Unasked, that would change what a script has always had."""
        return self.has_routes or bool({ALL, CORRECTIONS} & {*self.use_words})

    @property
    def has_changeovers(self) -> bool:
        return self.changeover is not None or bool(self.changeovers)

    def takes(self, use: str, *, sure: bool) -> bool:
        if use == "machine" and self.has_routes:
            return sure or use in self.asked
        return use in self.asked or (sure and use != "route" and ALL in self.use_words)

    @cached_property
    def use_words(self) -> list[str]:
        return [word.strip().lower() for text in _listed(self.use) for word in text.split(",") if word.strip()]


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(ReadOptions) if each.metadata}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _listed(texts: Texts) -> list[str]:
    return [str(text) for text in ([texts] if isinstance(texts, str) else texts or ()) if text]
