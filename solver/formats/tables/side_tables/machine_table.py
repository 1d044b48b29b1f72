"""The machine table: groups, counts, hours, down time, speeds, and which rows are tools or operators."""

from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from solver.formats.cells.numerals import CLOCK_FACE, rough_value
from solver.formats.grid import Grid, Row, quoted
from solver.formats.meanings import meaning_of
from solver.formats.options import ReadOptions
from solver.formats.tables.doubts import Doubt
from solver.formats.tables.side_tables.down_times import DownTimes
from solver.formats.tables.side_tables.machine_header import KIND_WORDS, machine_header, speed_column
from solver.formats.tables.side_tables.side_table import Roles, SideTable
from solver.formats.tables.side_tables.speeds import doubts_about_figures, holds_figures, read_speeds
from solver.formats.vocabulary import any_of, fold
from solver.model.errors import InputError
from solver.model.plant.machines import MAX_MACHINES, MAX_RESOURCES, Fleet, never_up, spelling, week_of
from solver.model.plant.records import UNLIMITED, Machine
from solver.model.week_text import DAY, shift_of

_UNLIMITED = any_of("unlimited, infinite, inf, unbegrenzt, illimitée?, ilimitad[oa], illimitat[oa]")
_NEVER = any_of("none, never, off, closed, 0")
_SHIFTS = any_of("shifts?, schichten")
_SECONDS = {"minutes": 60, "hours": 3600, CLOCK_FACE: 3600}


class MachineTable(NamedTuple):
    """A machine table that has been read, with its headers and the column of each role."""

    name: str
    fleet: Fleet
    notes: list[str]
    titles: list[str]
    roles: Roles
    doubts: list[Doubt]
    speed_title: str | None  # of its column of speeds, whether that is used or not


def read_machines(grid: Grid, options: ReadOptions) -> MachineTable:
    """Reads a grid as the machine table. Raises InputError, which names the row and the column."""
    table = SideTable(grid, "machines", *machine_header(grid, options), options.decimal)
    reader = _RowReader(table, options)
    machines: dict[str, Machine] = {}
    for row in table.rows:
        if len(machines) > MAX_MACHINES + MAX_RESOURCES:
            break
        machine = reader.machine(row)
        key = spelling(machine.name)
        machines[key] = reader.joined(row, machines[key], machine) if key in machines else machine
    if not machines:
        raise InputError(f"{grid.source}: it lists no machine. Add a row for each.", needs=["machines"])
    try:
        fleet = Fleet(
            machine._replace(count=machine.count or 1, speed=machine.speed or 1) for machine in machines.values()
        )
    except InputError as error:
        raise InputError(f"{grid.source}: {error}", needs=["machines"]) from None
    speeds = speed_column(table.titles, table.roles)
    has_speeds = speeds is not None and holds_figures(table, speeds) and "speed" not in options.machine_column_choices
    return MachineTable(
        grid.part,
        fleet,
        table.notes + table.numbers.notes,
        table.titles,
        table.roles,
        doubts_about_figures(table, options),
        table.titles[speeds or 0] if has_speeds or "speed" in table.roles else None,
    )


class _RowReader:
    def __init__(self, table: SideTable, options: ReadOptions) -> None:
        self._table = table
        self._options = options
        self._down_times = DownTimes(table, options)
        self._speeds = read_speeds(table)
        self._valid_weeks: set[tuple[str | None, str | None]] = set()

    def machine(self, row: Row) -> Machine:
        """Returns what the row says. A count or a speed that it does not give is None."""
        table = self._table
        with table.reading(row, "machine"):
            if not (name := table.text(row, "machine")):
                raise InputError("the machine has no name. Fill it in, or delete the row.")
        with table.reading(row, "count"):
            count = self._count(name, table.text(row, "count"))
        with table.reading(row, "down"):
            down = self._down_times.of(row)
        with table.reading(row, "hours"):
            hours = self._hours(row)
        texts: dict[str, Any] = {role: table.text(row, role) or None for role in ("days", "set_up_for")}
        texts["group"] = tuple(filter(None, map(str.strip, table.text(row, "group").split("|"))))
        kind = fold(table.text(row, "kind"))
        texts["kind"] = next((name for name, words in KIND_WORDS.items() if words.fullmatch(kind)), None)
        machine = Machine(name, count=count, hours=hours, down=down, speed=self._speeds.get(row[0]), **texts)
        if (machine.hours, machine.days) not in self._valid_weeks:
            self._check_week(row, machine)
            self._valid_weeks.add((machine.hours, machine.days))
        return machine

    def joined(self, row: Row, known: Machine, more: Machine) -> Machine:
        """Adds a further row to its machine. It adds down times and groups, and may say nothing else anew."""
        for field in ("count", "hours", "days", "set_up_for", "speed", "kind"):
            old = getattr(known, field)
            new = getattr(more, field)
            if old and new and old != new:
                with self._table.reading(row, field):
                    raise InputError(f"{known.name!r} already has {quoted(old)} here. Keep one.")
            if new and not old:
                known = known._replace(**{field: new})
        if more.group:
            known = known._replace(group=tuple(dict.fromkeys([*(known.group or ()), *more.group])))
        down: Any = known.down
        down += more.down  # in place, since one machine may have thousands of rows
        return known

    def _count(self, name: str, text: str) -> Any:
        if not text:
            return None
        if _UNLIMITED.fullmatch(fold(text)) or text == "∞":
            return UNLIMITED
        with suppress(InputError):
            (count, unit), *more = self._table.numbers.amount(text)
            if count > 0 and count.denominator == 1 and not unit and not more:
                return int(count)
        if rough_value(text) == 0:
            raise never_up(name, "its count is 0")
        raise InputError(f'{quoted(text)} is no count. Write a whole number, or "{UNLIMITED}".')

    def _hours(self, row: Row) -> str | None:
        """A number of hours a day becomes a shift that begins at the plant's first hour."""
        table = self._table
        cell = table.cell(row, "hours")
        if cell == "" or (figure := rough_value(cell)) is None:
            return table.text(row, "hours") or None
        if not figure:
            return "0"
        title = table.titles[table.roles["hours"]]
        amount = table.numbers.amount(cell)
        if _SHIFTS.fullmatch(fold(title)) and not amount[0][1]:
            raise InputError(f"{quoted(cell)} could be shifts or hours. Write the hours, like 06:00-22:00 or 16 h.")
        bare = _SECONDS.get(meaning_of(title).unit or "", 3600)
        seconds = sum(value * (_SECONDS.get(unit, -DAY) if unit else bare) for value, unit in amount)
        if not 60 <= seconds <= DAY:
            raise InputError(f"{quoted(cell)} is no number of hours a day. Write one up to 24, or 08:00-16:00.")
        opening = self._options.week.opening(date(2024, 1, 1))  # a Monday
        note = f"In {table.grid.source}, a number of hours a day runs from {opening:%H:%M}."
        table.notes += [] if note in table.notes else [note]
        return shift_of(opening.hour * 3600 + opening.minute * 60, 60 * round(seconds / 60))

    def _check_week(self, row: Row, machine: Machine) -> None:
        for role, alone in (("days", machine._replace(hours=None)), ("hours", machine)):
            text = getattr(machine, role) or ""
            with self._table.reading(row, role):
                if _NEVER.fullmatch(fold(text)) or text in ("-", "–"):
                    raise never_up(machine.name, f"it has no {role}")
                week_of(alone, *([None] * 3 if role == "days" else self._options.calendar.values()))
