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
MACHINE_COLUMNS = ("machine", "group", "count", "hours", "days", "down", "set_up_for", "speed", "kind")
NO_COLUMN = "none"
ALL = "all"
IN_ALL = ("open", "after", "quantity", "setup", "release", "weight", "machine")  # never grows: scripts rely on it

Texts = str | Sequence[str] | None
Table = str | os.PathLike[str] | bytes | None
Joins = Table | tuple[str, bytes] | Sequence[str | os.PathLike[str] | bytes | tuple[str, bytes]]


class Option(NamedTuple):
    """How the command and the pages present a field of ReadOptions."""

    metavar: str
    help: str
    control: str  # what a page calls it
    adds_up: bool


def _option(metavar: str, help: str, control: str, *, adds_up: bool = False) -> Any:
    return field(default=None, metadata={"option": Option(metavar, help, control, adds_up)})


class Condition(NamedTuple):
    """One test of --where."""

    text: str
    column: str
    values: tuple[str, ...]
    keeps: bool  # the rows that match


class Join(NamedTuple):
    """One --join: "TABLE" or "TABLE on KEYS", with the table's content if it is no sheet and no path."""

    text: str
    content: bytes | None = None

    def readings(self) -> list[tuple[str, str | None]]:
        """Returns each way to part the text into a table and its keys, since a sheet's name may hold " on "."""
        parts = ((self.text[: at.start()], self.text[at.end() :].strip()) for at in re.finditer(r"\s+on\s+", self.text))
        return [(self.text, None), *parts]

    def likeliest(self) -> tuple[str, str | None]:
        """Returns the table and the keys as the text alone suggests them."""
        return self.readings()[:2][-1]


def join_text(table: str, keys: Sequence[tuple[str, str]] | None) -> str:
    """Writes a value of --join. No keys are `on *`, and None leaves them to be found from the cells."""
    return table if keys is None else f"{table} on {','.join(map('='.join, keys)) or '*'}"


class Lock(NamedTuple):
    """One --lock, still as text. It has a machine, a time or both."""

    step: str  # "JOB/STEP", or a job alone
    machine: str | None
    time: str | None


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Each field is the command's option of the same name.

    Raises InputError for a value that makes no sense.
    """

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
        "ROLES",
        "By letter, number or header: job=A,duration=B,due=C.",
        "the roles under “Tables and columns”",
        adds_up=True,
    )
    duration: str | None = _option("FORMULA", 'Works it out: "[Qty] * [Minutes] / 60".', "the formula for durations")
    decimal: str | None = _option("point|comma", "The decimal mark, where 1,250 is unclear.", "the decimal mark")
    encoding: str | None = _option("NAME", "Of text files, where the guess is wrong.", "the text encoding")
    due_unit: str | None = _option("UNIT", "Of due dates that are numbers.", "the unit of due dates")
    use: Texts = _option(
        "WHAT",
        f"{', '.join(USES)}. {ALL} takes the sure ones of {', '.join(IN_ALL)}.",
        "the choices",
        adds_up=True,
    )
    where: Texts = _option(
        "TEST", 'Keep matching rows: "Plant=North|East" or "Type!=Rework".', "the row filter", adds_up=True
    )
    weights: Texts | Mapping[str, Number] = _option(
        "LABELS", 'For priorities: "High=5,Medium=2,Low=1".', "the weights", adds_up=True
    )
    changeover: Number | Mapping[str, Number] | None = _option(
        "TIME", 'Lost at each change of family: 0.5, or 30 min. By column: "Colour=20,Width=45".', "the changeover time"
    )
    changeovers: Table = _option(
        "FILE", "A from/to table by family: a file, or the name of a sheet.", "the changeover table"
    )
    first: Texts = _option(
        "JOB,JOB", "These run first, in this order. With routes: JOB/STEP.", "the fixed jobs", adds_up=True
    )
    machines: Table = _option("FILE", "Groups, counts, hours and down time: a file, or a sheet.", "the machine table")
    routings: Table = _option("FILE", "Each item's steps: a file, or a sheet.", "the routings")
    repeats: str | None = _option("once|each", "How rows count that repeat an operation.", "how repeated rows count")
    same_step: str | None = _option(
        "either|all", "Whether rows of one step are alternatives, or all done.", "how rows of one step count"
    )
    lock: Texts = _option(
        "JOB/STEP=MACHINE@TIME", "Runs a step there and then. @TIME may be left out.", "the locks", adds_up=True
    )
    machine_columns: Texts | Mapping[str, str] = _option(
        "ROLES", "Of the machine table: machine=EQP,speed=OEE.", "the machine table's columns", adds_up=True
    )
    sheet: Texts = _option("NAME", "The sheet that holds the orders.", "the sheet of orders", adds_up=True)
    skip_sheet: Texts = _option("NAME", "A sheet that is not to be used.", "the unused sheets", adds_up=True)
    join: Joins = _option(
        "TABLE", 'Adds the columns of a sheet or file: Times, or "Times on Item=PARTID".', "the joins", adds_up=True
    )
    unmatched: str | None = _option("skip|refuse", "For rows that a join cannot match.", "rows without a match")
    steps_across: Texts = _option(
        "COLUMNS", "These are steps, in order: Print,Glue or E:H.", "the columns of steps", adds_up=True
    )
    machines_across: Texts = _option(
        "COLUMNS", "These are alternative machines.", "the columns of machines", adds_up=True
    )
    bad_rows: str | None = _option("skip|refuse", "For orders with a cell that cannot be read.", "bad rows")
    files: str | None = _option("together|apart", "Together, the files are one plant's tables.", "what the files are")
    due_codes: str | None = _option("months|weeks|numbers", "What a due date like 202703 is.", "the kind of due dates")
    down: str | None = None  # of one machine, as its table or an export gives it

    def __post_init__(self) -> None:
        choices = (
            ("unit", self.unit and (unit_named(self.unit) or self.unit), UNITS),
            ("due_unit", self.due_unit and (unit_named(self.due_unit) or self.due_unit), UNITS),
            ("due_codes", self.due_codes, ("months", "weeks", "numbers")),
            ("date_order", self.date_order, DATE_ORDERS),
            ("decimal", self.decimal, DECIMAL_MARKS),
            ("repeats", self.repeats, ("once", "each")),
            ("same_step", self.same_step, ("either", "all")),
            ("unmatched", self.unmatched, ("skip", "refuse")),
            ("bad_rows", self.bad_rows, ("skip", "refuse")),
            ("files", self.files, ("together", "apart")),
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
            self.changeover_by_column,
            self.locks,
            self.machine_column_choices,
        )  # refuse bad values at once

    @cached_property
    def week(self) -> WorkWeek:
        """The working week that --hours, --days and --days-off give."""
        return WorkWeek.parse(**self.calendar, down=self.down)

    @cached_property
    def formula(self) -> Formula | None:
        """The formula of --duration, if there is one."""
        return Formula(str(self.duration)) if self.duration else None

    @property
    def calendar(self) -> dict[str, str | None]:
        """The hours, days and days off as texts, which a Plant takes as its arguments."""
        hours = ";".join(_listed(self.hours))
        days_off = ",".join(_listed(self.days_off))
        return {"hours": hours or None, "days": self.days or None, "days_off": days_off or None}

    @cached_property
    def column_choices(self) -> dict[str, str]:
        """The column that --columns gives each role."""
        return _choices("columns", self.columns, COLUMN_ROLES, "job=A,duration=B,due=C")

    @cached_property
    def machine_column_choices(self) -> dict[str, str]:
        """The column of the machine table that --machine-columns gives each role."""
        return _choices("machine_columns", self.machine_columns, MACHINE_COLUMNS, "machine=A,speed=B")

    @cached_property
    def conditions(self) -> list[Condition]:
        """The tests of --where, all of which a row must pass."""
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
        """The weight that --weights gives each priority, whose label is in lower case."""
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
        """The one time for every change of family. None if --changeover is not given, or is given by column."""
        return None if self.changeover is None or self._changeover_pairs else self._length(self.changeover)

    @cached_property
    def changeover_by_column(self) -> dict[str, Amount]:
        """What a change in each column costs, in the order given. A column is named as in --columns."""
        times = {str(column).strip(): self._length(time) for column, time in self._changeover_pairs}
        if "" in times or len({column.casefold() for column in times}) < len(self._changeover_pairs):
            raise InputError(
                f'--changeover {self.changeover!r} is not understood. Name each column once: "Colour=20,Width=45".',
                needs=["changeover"],
            )
        return times

    @cached_property
    def _changeover_pairs(self) -> list[tuple[str, Any]]:
        if isinstance(self.changeover, Mapping):
            return list(self.changeover.items())
        if not isinstance(self.changeover, str) or "=" not in self.changeover:
            return []
        parts = re.split(r",(?!\d+\s*[^\W\d]*\s*(?:,|$))", self.changeover)  # not at a decimal comma
        return [part.rpartition("=")[::2] for part in parts]

    def _length(self, given: Any) -> Amount:
        with contextlib.suppress(InputError):
            amount: Amount = (
                NumberReader([], self.decimal, None).amount(given.strip())
                if isinstance(given, str)
                else [(to_exact(given), None)]
            )
            if all(value >= 0 for value, _ in amount):
                return amount
        raise InputError(
            f'--changeover {self.changeover!r} is no length of time. Write 0.5, 30 min or "Colour=20,Width=45".',
            needs=["changeover"],
        )

    @cached_property
    def locks(self) -> list[Lock]:
        """The steps that --lock fixes, each once."""
        locks: dict[str, Lock] = {}
        for text in _listed(self.lock):
            step, _, place = text.rpartition("=")
            machine, at, time = place.rpartition("@") if "@" in place else (place, "", "")
            lock = Lock(step.strip(), machine.strip() or None, time.strip() or None)
            if not lock.step or not (lock.time if at else lock.machine):
                raise InputError(
                    f'--lock {text!r} is not understood. Write "4711/20=Lathe@2027-03-08 08:00", or "4711/20=Lathe".',
                    needs=["lock"],
                )
            if locks.setdefault(lock.step, lock) != lock:
                raise InputError(f"--lock names {lock.step!r} twice. Keep one.", needs=["lock"])
        return list(locks.values())

    @cached_property
    def joins(self) -> list[Join]:
        """The tables to join, in order."""
        given: Any = self.join
        is_pair = isinstance(given, tuple) and [*map(type, given)] == [str, bytes]
        joins: list[Join] = []
        for each in filter(None, [given] if is_pair or not isinstance(given, list | tuple) else given):
            if isinstance(each, bytes):
                joins.append(Join(f"Table {len(joins) + 1}", each))
            else:
                joins.append(Join(*each) if isinstance(each, list | tuple) else Join(str(each).strip()))
        return joins

    @property
    def sheets(self) -> list[str]:
        """The names of the sheets that hold the orders."""
        return _listed(self.sheet)

    @property
    def skipped_sheets(self) -> list[str]:
        """The names of the sheets that are not to be used."""
        return _listed(self.skip_sheet)

    @cached_property
    def across(self) -> dict[str, list[str]]:
        """The columns or ranges to unfold, by option. A header that holds a comma goes in quotation marks."""
        given = {"steps_across": _names(self.steps_across), "machines_across": _names(self.machines_across)}
        return {option: columns for option, columns in given.items() if columns}

    @cached_property
    def named_columns(self) -> list[str]:
        """Every column of the list that an option names."""
        chosen = [column for column in self.column_choices.values() if column != NO_COLUMN]
        terms = self.formula.columns if self.formula else []
        return [*chosen, *terms, *(test.column for test in self.conditions), *self.changeover_by_column]

    @cached_property
    def fixed_jobs(self) -> list[str]:
        """The jobs that --first names. A name that holds a comma goes in quotation marks."""
        return _names(self.first)

    @cached_property
    def asked(self) -> frozenset[str]:
        """The words of --use that were given by name, or by naming one of their columns."""
        named = {
            ROLES[role].use
            for role, column in self.column_choices.items()
            if column != NO_COLUMN and not (role == "family" and self.has_changeovers)
        }
        tables = {"route" if self.routings else "", "machine" if self.machines else ""}
        if self.machine_column_choices.get("machine", NO_COLUMN) != NO_COLUMN:
            tables.add("machine")
        if self.same_step == "either" or self.across:
            tables.add("route")
        if self.machine_column_choices.get("speed", NO_COLUMN) != NO_COLUMN:
            tables.add("speed")
        return frozenset({*self.use_words, *named, *tables, "weight" if self.weights else ""} - {ALL, CORRECTIONS, ""})

    @property
    def has_routes(self) -> bool:
        """Whether a list is planned as one plant, with a job's rows as its steps."""
        return "route" in self.asked

    @cached_property
    def corrects(self) -> bool:
        """Whether the cells may overrule the headers. Unasked, that would change what a script has always had."""
        return self.has_routes or bool(self.join) or bool({ALL, CORRECTIONS} & {*self.use_words})

    @property
    def has_changeovers(self) -> bool:
        """Whether an option gives the times of changeovers."""
        return self.changeover is not None or bool(self.changeovers)

    def takes(self, use: str, *, sure: bool) -> bool:
        """Returns whether that word of --use is turned on, for a column that is a `sure` find or is not."""
        if use == "machine" and self.has_routes:
            return sure or use in self.asked
        return use in self.asked or (sure and use in IN_ALL and ALL in self.use_words)

    @cached_property
    def use_words(self) -> list[str]:
        """The words of --use, as they were given."""
        return [word.strip().lower() for text in _listed(self.use) for word in text.split(",") if word.strip()]


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(ReadOptions) if each.metadata}


def flag(option: str) -> str:
    """Returns the command's flag for a field of ReadOptions."""
    return "--" + option.replace("_", "-")


def _choices(option: str, given: Texts | Mapping[str, str], roles: Sequence[str], example: str) -> dict[str, str]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:  # a comma ends a pair only before the next "role=", since headers may hold commas
        parts = (part for text in _listed(given) for part in re.split(r",(?=\s*\w+\s*=)", text))
        pairs = [part.partition("=")[::2] for part in dict.fromkeys(parts)]
    choices = {role.strip().lower(): str(column).strip() for role, column in pairs}
    if not set(choices) <= set(roles) or not all(choices.values()) or len(choices) < len(pairs):
        raise InputError(
            f"{flag(option)} {given!r} is not understood. Write {example} with letters, numbers "
            f"or headers, and each role once. The roles are {', '.join(roles)}.",
            needs=[option],
        )
    return choices


def _names(texts: Texts) -> list[str]:
    lines = (text.replace("\n", " ").replace("\r", " ") for text in _listed(texts))
    return [name.strip() for names in csv.reader(lines, skipinitialspace=True) for name in names if name.strip()]


def _listed(texts: Texts) -> list[str]:
    return [str(text) for text in ([texts] if isinstance(texts, str) else texts or ()) if text]
