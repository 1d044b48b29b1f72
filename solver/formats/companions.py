"""Sets apart the tables that serve a file's jobs: its own sheets, and the files that options name."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from solver.formats.containers.sources import File, files_at, files_in
from solver.formats.grid import WARNING, Grid, first_few, quoted
from solver.formats.grids import grids_in
from solver.formats.limits import Allowance
from solver.formats.options import Join, ReadOptions, flag
from solver.formats.tables.doubts import Answer, Doubt
from solver.formats.tables.joining.combining import Joined
from solver.formats.tables.joining.routings import is_routing_sheet, routing_header
from solver.formats.tables.joining.sheets import cut_sheet
from solver.formats.tables.layout import Sheet
from solver.formats.tables.side_tables.changeover_table import holds_costs, is_changeover_sheet, read_changeovers
from solver.formats.tables.side_tables.machine_header import is_machine_sheet, machine_roles
from solver.formats.tables.side_tables.machine_table import read_machines
from solver.formats.tables.table import SideTables
from solver.model.errors import InputError
from solver.model.values import caseless

Known = dict[tuple[object, ...], Any]  # what was made of the files that options name, so that each is read once


class Kind(NamedTuple):
    """A kind of table that a workbook may hold beside its orders."""

    option: str
    title: str
    is_sheet: Callable[[Grid, ReadOptions], bool]
    read: Callable[[Grid, ReadOptions], Any]


def sheet_of(grid: Grid, options: ReadOptions) -> Sheet:
    """Cuts out the grid's table, whose header may have the columns that the options name. Raises InputError."""
    return cut_sheet(grid, [*options.named_columns, *(name for names in options.across.values() for name in names)])


def _routings(grid: Grid, options: ReadOptions) -> Joined:
    found = routing_header(unread(grid))
    return Joined(cut_sheet(grid, place=found[0]) if found else sheet_of(grid, options), grid.part, "routings")


_CHANGEOVERS = Kind("changeovers", "changeover table", lambda grid, _: is_changeover_sheet(grid), read_changeovers)
_MACHINES = Kind("machines", "machine table", is_machine_sheet, read_machines)
_ROUTINGS = Kind("routings", "routings", lambda grid, _: is_routing_sheet(grid), _routings)


def unread(grid: Grid) -> Grid:
    """Returns a copy of a grid whose rows are a list. Reading the copy leaves that list as it is."""
    return replace(grid)


class Companions:
    """The tables of one file, or of files that are read together, and what each is taken for."""

    def __init__(
        self, source: str, grids: list[Grid], options: ReadOptions, known: Known, *, opens_files: bool
    ) -> None:
        self.source = source
        self.options = options
        self.grids = grids
        self.sheets = [grid for grid in grids if grid.is_sheet]
        self.lists = list(grids)  # those that may hold orders
        self.passed: list[Grid] = []  # sheets that --sheet does not name, and that nothing else has taken
        self.taken: list[tuple[Grid, str]] = []  # with the option that it serves, even if it is another file
        self.joins: list[Joined] = []
        self.own_routings: Joined | None = None
        self.beside = SideTables()
        self.notes: list[str] = []
        self._doubts: list[Doubt] = []
        self._orders: list[Grid] = []
        self._known = known
        self._opens_files = opens_files
        for grid in self.sheets:
            grid.rows = list(grid.rows)

    def set_apart(self) -> None:
        """Takes every table that holds no orders out of the lists, and reads it. Raises InputError."""
        options = self.options
        self._choose_sheets()
        joins = self._joins()
        wants_changeovers = not options.has_changeovers and options.takes("setup", sure=True)
        changeovers, carried = self._table(_CHANGEOVERS, is_wanted=wants_changeovers)
        routings, self.own_routings = self._table(_ROUTINGS, is_wanted=options.has_routes)
        machines, own_machines = self._table(_MACHINES, is_wanted=options.has_routes)
        if options.has_routes or options.machine_columns:
            machines = machines or own_machines
        if options.machine_columns and not machines:
            self.notes.append(
                f"{WARNING}--machine-columns is not used, since no machine table was found. Set --machines."
            )
        self.joins = [routings, *joins] if routings else joins
        self.beside = SideTables(changeovers, carried, machines, own_machines, doubts=tuple(self._doubts))
        if self._orders:
            self.passed = self.lists
            self.lists = self._orders
        if not self.lists:
            raise InputError(
                f"{self.source}: every sheet is taken for something else. Name the orders' with --sheet.",
                needs=["sheet"],
            )

    def _choose_sheets(self) -> None:
        for name in self.options.skipped_sheets:
            if grid := self._sheet_named(name):
                self._take(grid, "skip_sheet")
                self.notes.append(f"Skipped {quoted(grid.part)}, as asked.")
        is_lone_table = not self.grids[1:] and not self.sheets  # among workbooks, a batch may hold a CSV file
        for name in () if is_lone_table else self.options.sheets:
            if not (grid := self._sheet_named(name)):
                raise InputError(f"{self.source}: it has no sheet {quoted(name)}.{self._listing()}", needs=["sheet"])
            self._orders += [] if any(grid is other for other in self._orders) else [grid]
            self.lists = [other for other in self.lists if other is not grid]

    def _joins(self) -> list[Joined]:
        """A table that is named again with its keys is joined once, by those."""
        joined: dict[str, Joined] = {}
        for join in self.options.joins:
            name, keys, grid = self._joined_grid(join)
            self._take(grid, "join")
            key = ("sheet", id(grid), id(self.options))
            sheet = sheet_of(grid, self.options) if grid.is_sheet else self._known.get(key)
            sheet = sheet or self._known.setdefault(key, sheet_of(grid, self.options))
            if keys is not None or grid.source not in joined:
                joined[grid.source] = Joined(sheet, name, "join", keys)
        return list(joined.values())

    def _joined_grid(self, join: Join) -> tuple[str, str | None, Grid]:
        for name, keys in join.readings() if join.content is None else [join.likeliest()]:
            found = self._grids_named(name, "join") if join.content is None else self._grids_in(name, join.content)
            if found[1:] and join.content is not None and (sheet := _among(found, name.rpartition(":")[2])):
                found = [sheet]
            if found[1:]:
                raise InputError(
                    f"--join {quoted(name, 200)} has the sheets {first_few([quoted(each.part) for each in found])}. "
                    f'Name one, as in --join "{name}:{found[0].part}".',
                    needs=["join"],
                )
            if found:
                return name, keys, found[0]
        raise self._not_found("join", join.likeliest()[0])

    def _table(self, kind: Kind, *, is_wanted: bool) -> tuple[Any, Any]:
        """Returns the table that the option names, and the file's own."""
        named = getattr(self.options, kind.option)
        own = None
        by_name = self._sheet_named(named) if isinstance(named, str) else None
        sheets = [by_name] if by_name else self._sheets_of(kind)
        grid = sheets[0] if sheets else self.grids[0].changeovers if kind is _CHANGEOVERS else None
        is_this_file = isinstance(named, str | os.PathLike) and os.path.abspath(named) == os.path.abspath(self.source)
        is_named = bool(grid and (by_name or is_this_file or grid.part == named))
        for other in sheets:
            self._take(other, kind.option if other is grid and (is_named or not named) else "")
        self.notes += [
            f"Skipped {quoted(other.part)}: the {kind.title} is {quoted(sheets[0].part)}." for other in sheets[1:]
        ]
        if sheets[1:] and is_wanted and not named:
            answers = tuple(Answer(each.part, kind.option, each.part) for each in sheets)
            text = f"The {kind.title} is {quoted(sheets[0].part)}, but could be {quoted(sheets[1].part)}."
            self._doubts.append(Doubt(kind.option, text, answers))
        try:
            own = grid and kind.read(unread(grid), self.options)
        except InputError as error:
            if is_named:
                raise
            if is_wanted and not named:
                cure = f' If the sheet is no {kind.title}, add --skip-sheet "{sheets[0].part}".' if sheets else ""
                raise InputError(f"{error}{cure}", needs=error.needs) from None
            name = quoted(sheets[0].part if sheets else self.source)
            self.notes.append(f"{WARNING}Skipped {name}, whose {kind.option} cannot be read.")
        if is_named or not named:
            return own if is_named else None, own
        return self._read_file(kind, named), own

    def _sheets_of(self, kind: Kind) -> list[Grid]:
        """Returns the free sheets of that kind, and takes those of costs out. One sheet is left for the orders."""
        free = [grid for grid in self.lists if grid.is_sheet] if self.grids[1:] else []
        sheets = [grid for grid in free if kind.is_sheet(unread(grid), self.options)]
        if kind is _MACHINES and not sheets and self.options.machine_columns and not self.options.machines:
            sheets = [grid for grid in free if machine_roles(unread(grid), self.options)][-1:]
        sheets = sheets[: len(self.lists) - (not self._orders)]
        costs = [grid for grid in sheets if kind is _CHANGEOVERS and holds_costs(unread(grid))]
        for grid in costs:
            self._take(grid, "")
            self.notes.append(f"Skipped {quoted(grid.part)}, which holds costs and no times.")
        return [grid for grid in sheets if not any(grid is other for other in costs)]

    def _read_file(self, kind: Kind, named: Any) -> Any:
        is_content = isinstance(named, bytes)
        found = self._grids_in(f"The {kind.title}", named) if is_content else self._grids_named(str(named), kind.option)
        if not found:
            raise self._not_found(kind.option, str(named))
        fitting = [grid for grid in found if kind.is_sheet(unread(grid), self.options)] if found[1:] else []
        grid = min(fitting or found, key=lambda grid: kind is _CHANGEOVERS and holds_costs(unread(grid)))
        self._take(grid, kind.option)
        if (key := (kind.option, id(grid), id(self.options))) not in self._known:
            self._known[key] = kind.read(unread(grid), self.options)
        return self._known[key]

    def _take(self, grid: Grid, option: str) -> None:
        self.taken.append((grid, option))
        self.lists = [other for other in self.lists if other is not grid]

    def _sheet_named(self, name: str) -> Grid | None:
        """Among files that are read together, a file's path names its table too."""
        of_the_file = [
            grid for grid in self.sheets if grid.file and os.path.abspath(grid.file) == os.path.abspath(name)
        ]
        return _among(self.grids, name) or (of_the_file[0] if len(of_the_file) == 1 else None)

    def _grids_named(self, name: str, option: str) -> list[Grid]:
        """Returns this file's sheet, a file's tables, or the sheet that FILE:SHEET names. Empty if there is none."""
        if grid := self._sheet_named(name):
            return [grid]
        book, _, part = name.rpartition(":")
        for given, sheet in ((name, ""), (book, part)) if self._opens_files else ():
            for path in (Path(given), Path(self.source).parent / given) if given else ():
                if os.path.exists(path):
                    grids = self._grids_at(path, option)
                    return [grid for grid in [_among(grids, sheet)] if grid] if sheet else grids
        return []

    def _grids_at(self, path: Path, option: str) -> list[Grid]:
        if (key := ("file", path, self.options.encoding)) not in self._known:
            self._known[key] = self._grids_of(next(files_at(path, Allowance())), option)
        return self._known[key]

    def _grids_in(self, name: str, content: bytes) -> list[Grid]:
        if (key := ("content", name, content, self.options.encoding)) not in self._known:
            self._known[key] = self._grids_of(next(files_in(name, content, Allowance())), "join")
        return self._known[key]

    def _grids_of(self, file: File, option: str) -> list[Grid]:
        if not isinstance(file.content, bytes):
            raise InputError(f"{flag(option)} {file.content or file.source}", needs=[option])
        grids = grids_in(file.source, file.content, ReadOptions(encoding=self.options.encoding), holds_jobs=False)
        for grid in grids:
            grid.rows = list(grid.rows)
        return grids

    def _not_found(self, option: str, name: str) -> InputError:
        what = "sheet or file" if self._opens_files else "table"
        return InputError(
            f"{self.source}: {flag(option)} names {quoted(name, 200)}, and there is no such {what}. "
            f"Check the name.{self._listing()}",
            needs=[option],
        )

    def _listing(self) -> str:
        names = [quoted(grid.part) for grid in self.grids[:60] if grid.part]
        return f" The sheets are {', '.join(names)}." if names else ""


def _among(grids: list[Grid], name: str) -> Grid | None:
    exact = (grid for grid in grids if grid.part == name)
    alike = (grid for grid in grids if caseless(grid.part.strip()) == caseless(name.strip()))
    return (next(exact, None) or next(alike, None)) if name else None
