"""The reading options. Each is a small change to the mapping, or to what holds for today, and they apply in turn."""

import os
import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

import msgspec

from solver.formatting import first_few, quoted
from solver.model.arguments import amount
from solver.model.errors import InputError
from solver.model.plant.records import UNLIMITED
from solver.model.quantities import as_plain
from solver.model.values import caseless
from solver.model.worktime import UNITS, WorkWeek
from solver.reading.building.machine_table import MACHINE_ROLES
from solver.reading.cells.formula import Formula
from solver.reading.cells.moments import CALENDAR_WEEKS
from solver.reading.cells.numerals import CLOCK_FACE, amount_of
from solver.reading.cells.vocabulary import unit_named
from solver.reading.faults import Answer, Doubt, Fault, Refusal
from solver.reading.mapping import NO_COLUMN, WORK_ROLES, Column, MachineEdit, Mapping, TableKind, TableUse, Today
from solver.reading.option_values import by_label, by_role, filters_in, listed, locks_in, names_in, table_use
from solver.reading.roles import ROLES, WORDS

# Options that choose the value of the mapping's field of that name. A page shows these words, and so does --help.
CHOICES = {
    "date_order": ("Dates are written", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "decimal": ("Decimals are written", {"point": "Like 2.5", "comma": "Like 2,5"}),
    "same_step": ("Rows of one step", {"either": "Are alternatives", "all": "Are all needed"}),
    "repeats": ("Rows that repeat", {"once": "Count once", "each": "Each count"}),
    "hidden_rows": ("Hidden rows", {"skip": "Are left out", "plan": "Are planned"}),
    "spellings": ("Lathe1 and Lathe 1", {"one": "Are one name", "apart": "Are two names"}),
    "name_lists": ("A cell like P1, P2", {"choice": "Is a choice", "whole": "Is one name"}),
    "files": ("These files are", {"apart": "Separate job lists", "together": "The tables of one plant"}),
}

_REPLACED_BY_FORMULA = (*WORK_ROLES, "quantity", "done", "crew")
_MAY_SHARE = ({"tool", "family"}, {"instance", "machine"}, {"step", "machine"}, {"item", "family"}, {"job", "family"})
_SEPARATORS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_ALWAYS = ("all", "corrections")  # words of --use for what is done anyway


class Said(NamedTuple):
    """All that a user has said about an upload."""

    mapping: Mapping = Mapping()
    today: Today = Today()

    def changed(self, **changes: Any) -> "Said":
        """Returns a copy with fields of the mapping changed."""
        return Said(self.mapping.changed(**changes), self.today)

    def for_today(self, **changes: Any) -> "Said":
        """Returns a copy with fields changed that hold for today."""
        return Said(self.mapping, self.today.changed(**changes))


Change = Callable[[Said, Any], Said]


class Option(NamedTuple):
    """A flag of the command and a keyword of `read`. Its change raises ValueError for a senseless value."""

    metavar: str
    help: str
    change: Change
    adds_up: bool = False  # it may be repeated


def flag(option: str) -> str:
    """Returns the command's flag for an option."""
    return "--" + option.replace("_", "-")


def with_options(said: Said, **options: Any) -> Said:
    """Returns what was said with these options on top. One that is None or empty is not given. Raises InputError."""
    if unknown := options.keys() - OPTIONS.keys():
        raise InputError(f"There is no reading option {min(unknown)!r}. Choose from {', '.join(OPTIONS)}.")
    for name, option in OPTIONS.items():
        if (value := options.get(name)) is None or (isinstance(value, str | list | tuple | dict) and not value):
            continue
        try:
            said = option.change(said, value)
        except (ValueError, LookupError, TypeError) as error:
            shown = first_few([quoted(each, 200) for each in listed(value)])
            problem = str(error) if isinstance(error, InputError) else f"{shown} is not understood. {option.help}"
            raise Refusal(Fault("option", flag(name), problem, name)) from None
    named = by_role(options.get("columns") or ())
    if options.get("duration") and (both := [role for role in WORK_ROLES if named.get(role, NO_COLUMN) != NO_COLUMN]):
        problem = f"A formula and the column {quoted(named[both[0]])} each give the work. Keep one."
        raise Refusal(Fault("option", flag("duration"), problem, "duration"))
    WorkWeek.parse(said.mapping.hours, said.mapping.days, said.mapping.days_off)
    return said


def answered(said: Said, doubt: Doubt, answer: Answer) -> Said:
    """Returns what was said with an answer. A table that was missed keeps its use under its new name."""
    if doubt.kind != "table" or answer.option == "skip_sheet":
        return with_options(said, **{answer.option: answer.value})
    uses = (use.changed(name=answer.value) if use.name in doubt.values else use for use in said.mapping.tables)
    return said.changed(tables=tuple(uses))


def _field(name: str, parse: Callable[[Any], Any]) -> Change:
    """Sets a field of the mapping, or one that holds for today."""
    change = Said.for_today if name in Today.__struct_fields__ else Said.changed
    return lambda said, value: change(said, **{name: parse(value)})


def _choice(name: str) -> Option:
    title, labels = CHOICES[name]
    meanings = ", ".join(f"{label.lower()} ({value})" for value, label in labels.items())
    return Option("|".join(labels), f"{title}: {meanings}.", _field(name, {each: each for each in labels}.__getitem__))


def _unit(value: Any) -> str:
    return UNITS[UNITS.index(unit_named(str(value)) or "")]


def _units(said: Said, value: Any) -> Said:
    mapping = said.mapping
    for role, unit in by_role(value).items():
        if ROLES[role].holds not in ("time", "moment") and role != "rate":
            raise ValueError
        formats = {CALENDAR_WEEKS: "weeks"} if ROLES[role].holds == "moment" else {}
        written = unit if unit in ("mm:ss", CLOCK_FACE) else formats.get(unit)
        mapping = mapping.with_column(role, **({"format": written} if written else {"unit": _unit(unit)}))
    return Said(mapping, said.today)


def _columns(said: Said, value: Any) -> Said:
    """A column that gets a role gives up any other, and a time that is named replaces a formula."""
    named = by_role(value)
    if named.keys() - ROLES.keys():
        raise ValueError
    taken = {name: role for role, name in named.items() if name != NO_COLUMN}
    columns = {
        role: each
        for role, each in said.mapping.columns.items()
        if role in named or each.name not in taken or {role, taken[each.name]} in _MAY_SHARE
    }
    for role, name in named.items():
        earlier = columns.get(role, Column())
        columns[role] = earlier.changed(name=name) if earlier.name in ("", name) else Column(name)
    is_timed = any(named.get(role, NO_COLUMN) != NO_COLUMN for role in WORK_ROLES)
    return said.changed(columns=columns, formula=None if is_timed else said.mapping.formula)


def _formula(said: Said, value: Any) -> Said:
    Formula(str(value))
    kept = {
        role: each for role, each in said.mapping.columns.items() if not (each.name and role in _REPLACED_BY_FORMULA)
    }
    return said.changed(formula=str(value), columns=kept)


def _use(said: Said, value: Any) -> Said:
    words = [word for word in map(str.lower, names_in(value)) if word not in _ALWAYS]
    roles = {role for word in words for role in WORDS[word]}
    columns = {role: each for role, each in said.mapping.columns.items() if role not in roles or each.name != NO_COLUMN}
    said = said.changed(use=tuple(dict.fromkeys((*said.mapping.use, *words))), columns=columns)
    return said.changed(routes=True) if "route" in words else said


def _ignore(said: Said, value: Any) -> Said:
    for name in names_in(value):
        mapping = said.mapping
        if name == "others":
            said = said.changed(ignores_others=True)
        elif name in WORDS:
            columns = mapping.columns | dict.fromkeys(WORDS[name], Column(NO_COLUMN))
            said = said.changed(columns=columns, use=tuple(each for each in mapping.use if each != name))
            said = said.changed(routes=False) if name == "route" else said
            said = _machine_columns(said, {"speed": NO_COLUMN}) if name == "speed" else said
        else:
            columns = {role: each for role, each in mapping.columns.items() if each.name != name}
            said = said.changed(columns=columns, ignored=tuple(dict.fromkeys((*mapping.ignored, name))))
    return said


def _weights(said: Said, value: Any) -> Said:
    figures = {caseless(label): amount(text.replace(",", "."), label) for label, text in by_label(value).items()}
    weights = {label: str(as_plain(figure)) for label, figure in figures.items()}
    return _use(said, "weight").changed(weights=said.mapping.weights | weights, use=said.mapping.use)


def _statuses(said: Said, value: Any) -> Said:
    statuses = {caseless(label): standing.lower() for label, standing in by_label(value).items()}
    return said.changed(statuses=said.mapping.statuses | msgspec.convert({"statuses": statuses}, Mapping).statuses)


def _changeover(said: Said, value: Any) -> Said:
    by_column = by_label(value) if isinstance(value, dict) or "=" in str(value) else {}
    terms = [term for text in by_column.values() or [str(value).strip()] for term in amount_of(text, "point")]
    if "" in by_column or any(figure < 0 for figure, _ in terms):
        raise ValueError
    said = said.for_today(sets_changeover=True)
    return said.changed(changeover=None if by_column else str(value).strip(), changeover_by=by_column)


def _tables(kind: TableKind, said: Said, value: Any) -> Said:
    """Says what tables are for. Each is a sheet's name, a path, bytes, or a pair of a text and bytes."""
    is_pair = isinstance(value, tuple) and [*map(type, value)] == [str, bytes]
    for each in [value] if is_pair else listed(value):
        each = (f"{kind} {len(said.today.attached) + 1}", each) if isinstance(each, bytes) else each
        text, data = each if isinstance(each, tuple | list) else (os.fspath(each), None)
        use = table_use(kind, text.strip())
        earlier = next((other for other in said.mapping.uses_of(kind) if other.name in ("", use.name)), use)
        said = Said(said.mapping.with_table(earlier.changed(name=use.name, keys=use.keys)), said.today)
        said = said.for_today(attached=said.today.attached | {use.name: data}) if data is not None else said
    return said


def _machine_columns(said: Said, value: Any) -> Said:
    named = by_role(value)
    if named.keys() - MACHINE_ROLES:
        raise ValueError
    use = next(iter(said.mapping.uses_of("machines")), TableUse("machines"))
    kept = {role: each for role, each in use.columns.items() if each.name not in {*named.values()} - {NO_COLUMN}}
    use = use.changed(columns=kept | {role: Column(name) for role, name in named.items()})
    return Said(said.mapping.with_table(use), said.today)


def _unlimited(said: Said, value: Any) -> Said:
    edits = {name: said.mapping.machine_edits.get(name, MachineEdit()) for name in names_in(value)}
    edits = {name: edit.changed(cells=edit.cells | {"count": UNLIMITED}) for name, edit in edits.items()}
    return said.changed(machine_edits=said.mapping.machine_edits | edits)


def _start(said: Said, value: Any) -> Said:
    is_now = isinstance(value, str) and value.strip().lower() == "now"
    return said.for_today(start=datetime.now().replace(second=0, microsecond=0) if is_now else value)


def _days_off(said: Said, value: Any) -> Said:
    dates = [str(each) for each in listed(value) if re.match(r"\s*\d+[-./]\d+[-./]", str(each))]
    said = _tables("days_off", said, [each for each in listed(value) if str(each) not in dates])
    return said.changed(days_off=",".join(dates)) if dates else said


def _skipping(kind: str, said: Said, value: Any) -> Said:
    return said.for_today(skips={"skip": said.today.skips | {kind}, "refuse": said.today.skips - {kind}}[value])


def _encoding(said: Said, value: Any) -> Said:
    b"a".decode(value, "replace")
    return said.changed(encoding=value)


def _separator(said: Said, value: Any) -> Said:
    if len(mark := _SEPARATORS.get(value, value)) != 1 or mark in '"\r\n':
        raise ValueError
    return said.changed(separator=mark)


def _date_format(said: Said, value: Any) -> Said:
    if not re.search("%[dju]", value):
        raise ValueError
    return said.changed(date_format=value)


def _due_codes(said: Said, value: Any) -> Said:
    written = {each: each for each in ("months", "weeks", "numbers")}[value]
    return Said(said.mapping.with_column("due", format=written), said.today)


OPTIONS = {
    "start": Option("WHEN", 'When work starts: a number, "2027-03-08 08:00" or now.', _start),
    "hours": Option(
        "08:00-16:00",
        'Working hours, or "mon-thu 7-16; fri 7-12". Default: round the clock.',
        _field("hours", lambda hours: ";".join(listed(hours))),
        True,
    ),
    "days": Option("mon-fri", "Working days. Default: every day.", _field("days", lambda days: ",".join(listed(days)))),
    "days_off": Option("DATES", "Holidays: 2027-05-01,2027-12-24..2027-12-31, or a sheet or file.", _days_off, True),
    "use": Option("WORDS", f"Says yes to roles that are in doubt: {', '.join(WORDS)}.", _use, True),
    "ignore": Option("WHAT", 'Plans without a role like weight, a column, or all "others".', _ignore, True),
    "columns": Option(
        "ROLES",
        f"By header, letter or number, each role once: job=A,duration=B,due=C. The roles are {', '.join(ROLES)}.",
        _columns,
        True,
    ),
    "duration": Option("FORMULA", 'Works it out: "[Qty] * [Minutes] / 60".', _formula),
    "where": Option("TEST", 'Keeps rows: "Plant=North|East" or "Type!=Rework".', _field("where", filters_in), True),
    "statuses": Option("MEANINGS", 'What they mean: "C=finished,X=cancelled,H=held,O=open".', _statuses, True),
    "weights": Option("LABELS", 'For priorities, each 0 or more: "High=5,Medium=2,Low=1".', _weights, True),
    "bad_rows": Option("skip|refuse", "Skip or refuse orders with an unreadable cell.", partial(_skipping, "bad_row")),
    "unit": Option("UNIT", f"Of the plan, and of times that name none: {', '.join(UNITS)}.", _field("unit", _unit)),
    "units": Option("UNITS", "Of single columns: setup=minutes,wait=days,each=mm:ss.", _units, True),
    "due_unit": Option(
        "UNIT", f"Of due dates that are numbers: {', '.join(UNITS)}.", lambda said, unit: _units(said, {"due": unit})
    ),
    "due_codes": Option("KIND", "What a due date like 202703 is: months, weeks or numbers.", _due_codes),
    "date_format": Option("FORMAT", 'For other dates, as strptime takes it: "%d-%b-%y %H.%M".', _date_format),
    **{name: _choice(name) for name in CHOICES},
    "encoding": Option("NAME", "Of text files, where the guess is wrong: utf-8, cp1252, cp1251…", _encoding),
    "separator": Option("MARK", "Of text files, where the guess is wrong: one mark, tab or space.", _separator),
    "sheet": Option("NAME", "A sheet that holds orders.", partial(_tables, "orders"), True),
    "skip_sheet": Option("NAME", "A sheet that is not used.", partial(_tables, "unused"), True),
    "join": Option("TABLE", 'Adds its columns: Times, or "Times on Item=PARTID".', partial(_tables, "join"), True),
    "routings": Option("TABLE", "Joins each item's steps, from a sheet or file.", partial(_tables, "routings")),
    "unmatched": Option("skip|refuse", "Skip or refuse orders that a join misses.", partial(_skipping, "unmatched")),
    "steps_across": Option("COLUMNS", "Steps, in order: Print,Glue or E:H.", _field("steps_across", names_in), True),
    "machines_across": Option("COLUMNS", "Alternative machines.", _field("machines_across", names_in), True),
    "machines": Option(
        "TABLE", "A sheet or file of groups, counts, hours and down time.", partial(_tables, "machines")
    ),
    "machine_columns": Option(
        "ROLES", f"Of the machine table, like machine=EQP: {', '.join(MACHINE_ROLES)}.", _machine_columns, True
    ),
    "unlimited": Option("MACHINES", "These take any number of orders at once, as vendors do.", _unlimited, True),
    "changeover": Option("TIME", 'Lost at a change of family: 30 min, or by column "Colour=20,Width=45".', _changeover),
    "changeovers": Option("TABLE", "A from/to table by family, from a sheet or file.", partial(_tables, "changeovers")),
    "first": Option("JOB,JOB", "These run first, in turn. In a plant: JOB/STEP.", _field("first", names_in), True),
    "lock": Option(
        "JOB/STEP=MACHINE@TIME",
        'Runs a step there and then, each once: "4711/20=Lathe@2027-03-08 08:00". @TIME may be left out.',
        _field("locks", locks_in),
        True,
    ),
}
