"""The machine table: groups, counts, hours, down time, speeds, and which rows are tools or operators."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time
from fractions import Fraction
from functools import partial
from typing import Any

from solver.formatting import Cell, cell_text, quoted
from solver.model.arguments import one_or_more
from solver.model.errors import InputError
from solver.model.plant.machines import Fleet, checked_rows, spelling, week_of
from solver.model.plant.records import OPERATOR, TOOL, UNLIMITED, Machine
from solver.model.quantities import as_plain
from solver.model.week_text import DAY
from solver.model.worktime import WorkWeek
from solver.reading.building.listing import Listing
from solver.reading.cells.dates import looks_like_date
from solver.reading.cells.moments import SERIAL, moment_in
from solver.reading.cells.numerals import CLOCK_FACE, amount_of, number_of, rough_value
from solver.reading.cells.vocabulary import ANY_NUMBER, OPERATORS, TOOLS, fold
from solver.reading.faults import Fault, Refusal
from solver.reading.mapping import Column, MachineEdit, Mapping
from solver.reading.table import NO_VALUES, Table

_FIELDS = ("machine", "group", "count", "hours", "days", "down", "set_up_for", "speed", "kind")
SHIFT_ENDS = ("shift_start", "shift_end")  # together they give the hours
MACHINE_ROLES = (*_FIELDS, *SHIFT_ENDS)

_RANGE = re.compile(r"\s*(?:\.{2,}|…| [-–] |\bto\b|\bbis\b)\s*")
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)")
_MINUTES = {"minutes": 1, "hours": 60, CLOCK_FACE: 60}
_ADDING_UP = ("group", "down")  # a further row of one machine adds these, and may say nothing else anew


def read_machines(tables: Sequence[Table], listing: Listing) -> list[Machine]:
    """Returns the rows of the mapping's machine table, with the edits on top. Raises Refusal."""
    if not (side := listing.beside(tables, "machines", "machine")):
        last = listing.today.last_machines
        return with_edits(last, listing, adds_rows=True) if last and listing.mapping.machine_edits else []
    said: dict[str, dict[str, Any]] = {}
    names, rows = side.texts("machine"), range(len(side.frame))
    for role in filter(side.fields.get, _FIELDS):
        column = side.fields[role]
        read = partial(_value_of, listing, role, side.mapping.columns[role], side.decimal_of(column))
        for row, value in side.parsed(column, rows, read).items():
            fields = said.setdefault(spelling(names[row]), {})
            if role in _ADDING_UP:
                fields.setdefault(role, []).extend(value)
            elif fields.setdefault(role, value) != value and role != "machine":
                side.fault(row, column, f"{quoted(names[row])} has another value here in an earlier row. Keep one.")
    for name, shifts in _shifts(side).items():
        said.get(name, {})["hours"] = ",".join(dict.fromkeys(shifts))
    side.raise_faults("side_table")
    if not said:
        raise side.refusal("side_table", "it lists no machine. Add a row for each.")
    machines = _without_groups([Machine(fields.pop("machine"), **fields) for fields in said.values()])
    return _checked(with_edits(machines, listing, adds_rows=True), listing, side.frame.table.source)


def _shifts(side: Listing) -> dict[str, list[str]]:
    """Returns the shifts that a machine's rows give by their ends: times of day, or minutes from midnight."""

    def time_in(role: str, cell: Cell) -> str:
        if side.mapping.written(role).unit == "minutes" and ":" not in cell_text(cell):
            return "{:02}:{:02}".format(*divmod(round(side.number_in(role, cell)), 60))
        return re.sub(r"(?<=:\d\d):00$", "", cell_text(cell))

    starts, ends = (side.filled(role, range(len(side.frame)), partial(time_in, role)) for role in SHIFT_ENDS)
    shifts = defaultdict(list)
    for row in sorted(starts.keys() | ends.keys()):
        column = side.fields["shift_start" if row in starts else "shift_end"]
        if row not in starts or row not in ends or side.texts("hours")[row] not in NO_VALUES:
            side.fault(row, column, "a shift needs its start and its end, and no hours beside them. Correct the row.")
        else:
            shifts[spelling(side.texts("machine")[row])].append(f"{starts[row]}-{ends[row]}")
    return shifts


def with_edits(machines: Sequence[Machine], listing: Listing, *, adds_rows: bool = False) -> list[Machine]:
    """Returns the rows with what was changed by hand. Rows that were added by hand come with the first call."""
    edits = {spelling(name): (name, edit) for name, edit in listing.mapping.machine_edits.items()}
    if not edits:
        return list(machines)
    rows = [*machines]
    if adds_rows or not (listing.mapping.uses_of("machines") or listing.today.last_machines):
        known = {spelling(row.name) for row in rows}
        rows += [Machine(name) for key, (name, edit) in edits.items() if edit.is_added and key not in known]
    rows = [_edited(row, edits[key][1], listing) if (key := spelling(row.name)) in edits else row for row in rows]
    return _checked(_without_groups(rows), listing, "The machines, as they were edited")


def cells_of(machine: Machine) -> dict[str, str]:
    """Returns a machine's row as one would type it, by role."""
    ends = ([cell_text(end if isinstance(end, date) else as_plain(end)) for end in pair] for pair in machine.down)  # type: ignore[arg-type]
    cells = (
        machine.name,
        " | ".join(filter(None, one_or_more(machine.group))),
        "" if machine.count == 1 else str(machine.count),
        machine.hours,
        machine.days,
        "; ".join(map("..".join, ends)),
        machine.set_up_for,
        "" if machine.speed == 1 else f"{as_plain(100 * machine.speed)}%",
        machine.kind if machine.kind in (TOOL, OPERATOR) else "",
    )
    return {role: text or "" for role, text in zip(_FIELDS, cells, strict=True)}


def still_holding(edit: MachineEdit, own: dict[str, str], mapping: Mapping) -> MachineEdit:
    """Returns an edit without the cells that the table's `own` row has changed since. The later word counts."""
    if not mapping.uses_of("machines"):  # a file without the table changes nothing
        return edit
    changed = {role for role, text in edit.replaced.items() if own.get(role, text) != text}
    return edit.changed(cells={role: text for role, text in edit.cells.items() if role not in changed})


def _edited(machine: Machine, typed: MachineEdit, listing: Listing) -> Machine:
    edit = still_holding(typed, own := cells_of(machine), listing.mapping)
    for role in (role for role, text in typed.cells.items() if role not in edit.cells and text != own[role]):
        cell = f"{quoted(role.replace('_', ' '))} of {quoted(machine.name)}"
        listing.note(f"The file has changed {cell}, so your edit no longer counts.", is_warning=True)

    def read(role: str, text: str) -> Any:
        return _value_of(listing, role, Column(), "point", text)

    try:
        said = {role: read(role, text) for role, text in edit.cells.items() if role != "machine"}
        lifted = {pair for text in edit.not_down for pair in read("down", text) or ()}
    except InputError as error:
        raise Refusal(Fault("machine_edit", f"Machine {quoted(machine.name)}", str(error), "machine_edits")) from None
    down = [pair for pair in (*machine.down, *(said.pop("down", None) or ())) if pair not in lifted]
    usual = Machine._field_defaults
    return machine._replace(down=down, **{role: usual[role] if each is None else each for role, each in said.items()})


def _without_groups(machines: list[Machine]) -> list[Machine]:
    """A group's own row is no machine. Its members have its hours unless they have their own, and its down times."""
    groups = {key for each in machines for key in map(spelling, each.group or ()) if key != spelling(each.name)}
    own_rows = {spelling(each.name): each for each in machines if spelling(each.name) in groups}

    def with_groups(member: Machine) -> Machine:
        for group in filter(None, (own_rows.get(spelling(name)) for name in member.group or ())):
            hours, days = member.hours or group.hours, member.days or group.days
            names = [*(member.group or ()), *(group.group or ())]
            member = member._replace(group=names, hours=hours, days=days, down=[*member.down, *group.down])
        return member

    return [with_groups(each) for each in machines if spelling(each.name) not in own_rows]


def _checked(machines: list[Machine], listing: Listing, place: str) -> list[Machine]:
    try:
        for each in {(each.hours, each.days): each for each in machines}.values():
            week_of(each, listing.mapping.hours, listing.mapping.days, None)
        Fleet(machines)
    except InputError as error:
        raise Refusal(Fault("side_table", place, str(error))) from None
    return machines


def down_ranges(cell: Cell) -> list[list[Cell]]:
    """Returns the ends of each down time in a cell."""
    if not isinstance(cell, str):
        return [[cell]]
    return [[*_RANGE.split(part.strip())] for part in re.split(r"[;\n]", cell) if part.strip(" -–")]


def _value_of(listing: Listing, role: str, column: Column, decimal: str | None, cell: Cell) -> Any:
    """Returns a cell as the field of Machine, or None if it says nothing. Raises InputError, without its place."""
    text = cell_text(cell)
    match role:
        case "machine" if not text:
            raise InputError("the machine has no name. Fill it in, or delete the row.")
        case _ if cell in NO_VALUES and role != "machine":
            return None
        case "group":
            return [name for name in map(str.strip, re.split("[|,;]", text)) if name]
        case "set_up_for" if listing.mapping.changeover_by and listing.families:  # the orders spell them first
            return listing.family_of(tuple(map(str.strip, text.split("|"))))
        case "kind":
            return TOOL if TOOLS.are(fold(text)) else OPERATOR if OPERATORS.are(fold(text)) else None
        case "count" if ANY_NUMBER.are(fold(text)) or cell == "∞":
            return UNLIMITED
        case "count":
            if not rough_value(cell) or (count := number_of(cell, decimal)) <= 0 or count.denominator != 1:
                raise InputError(
                    f'{quoted(cell)} is no count of machines. Write a whole number from 1, or "{UNLIMITED}".'
                )
            return int(count)
        case "speed":
            if not rough_value(cell) or (speed := number_of(cell, decimal)) <= 0:
                raise InputError(f"{quoted(cell)} is no speed. Write one above 0, like 0.8 or 80%, or leave it blank.")
            return Fraction(speed, 100) if column.format == "percent" and "%" not in text else speed
        case "hours" if rough_value(cell) is None:
            WorkWeek.parse(text)
        case "hours":  # a number of hours a day becomes a shift that begins at the plant's first hour
            terms = amount_of(cell, decimal)
            minutes = sum(figure * _MINUTES.get(unit or column.unit or "hours", -DAY) for figure, unit in terms)
            if not 0 < round(minutes) <= 24 * 60:
                raise InputError(
                    f"{quoted(cell)} is no number of hours a day. Write one up to 24, or like 08:00-16:00."
                )
            [machine] = checked_rows([Machine(text, hours=round(minutes) / 60)], listing.mapping.hours)
            listing.note(f"A machine's number of hours a day runs from {str(machine.hours).partition('-')[0]}.")
            return machine.hours
        case "down":
            written = column.format or listing.mapping.date_order or "ymd"
            return [_down_time(ends, written, decimal) for ends in down_ranges(cell)]
    return text


def _down_time(ends: list[Cell], written: str, decimal: str | None) -> tuple[Any, Any]:
    first, last = ends[0], ends[-1]
    if len(ends) <= 2 and (looks_like_date(first) or written == SERIAL or "%" in written):
        begin = moment_in(first, written, None)
        if isinstance(begin, datetime) and (clock := _TIME_OF_DAY.fullmatch(str(last))):
            return begin, datetime.combine(begin.date(), time(int(clock[1]), int(clock[2])))
        if ends[1:] or not isinstance(begin, datetime):
            end = moment_in(last, written, None)
            is_midnight = written == SERIAL and type(begin) is datetime and type(end) is date
            return begin, datetime.combine(end, time()) if is_midnight else end
    elif len(ends) == 2 and all(rough_value(end) is not None for end in ends):
        return number_of(first, decimal), number_of(last, decimal)
    raise InputError(
        f"{quoted('..'.join(map(cell_text, ends)))} is no down time. Write 2027-03-10 08:00..2027-03-10 12:00, "
        "whole days, or numbers like 10..14, and split several by semicolons."
    )
