"""Sets apart the tables that stand beside a file's jobs: its own sheets, and the files that options name."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from solver.formats.containers.sources import File, files_at
from solver.formats.grid import WARNING, Grid, quoted
from solver.formats.grids import grids_in
from solver.formats.limits import Allowance
from solver.formats.options import ReadOptions
from solver.formats.tables.beside.changeover_table import holds_costs, is_changeover_sheet, read_changeovers
from solver.formats.tables.beside.machine_table import is_machine_sheet, read_machines
from solver.formats.tables.beside.routing_table import is_routing_sheet, read_routings
from solver.formats.tables.doubts import Answer, Doubt
from solver.formats.tables.table import Beside
from solver.model.errors import InputError

Known = dict[tuple[str, object, int], Any]  # the tables that options name, each read once


class Kind(NamedTuple):
    option: str
    title: str
    is_sheet: Callable[[Grid], bool]
    read: Callable[[Grid, ReadOptions], Any]


_CHANGEOVERS = Kind("changeovers", "changeover table", is_changeover_sheet, read_changeovers)
_MACHINES = Kind("machines", "machine table", is_machine_sheet, read_machines)
_ROUTINGS = Kind("routings", "routings", is_routing_sheet, read_routings)


def set_apart(source: str, grids: list[Grid], options: ReadOptions, known: Known) -> Beside:
    """Takes such sheets out of the grids. Raises InputError."""
    doubts: list[Doubt] = []
    wants_changeovers = not options.has_changeovers and options.takes("setup", sure=True)
    changeovers, carried = _table(_CHANGEOVERS, source, grids, options, known, doubts, is_wanted=wants_changeovers)
    routings, own_routings = _table(_ROUTINGS, source, grids, options, known, doubts, is_wanted=options.has_routes)
    machines, own_machines = _table(_MACHINES, source, grids, options, known, doubts, is_wanted=options.has_routes)
    if options.has_routes:
        machines, routings = machines or own_machines, routings or own_routings
    return Beside(changeovers, carried, machines, own_machines, routings, own_routings, tuple(doubts))


def _table(
    kind: Kind,
    source: str,
    grids: list[Grid],
    options: ReadOptions,
    known: Known,
    doubts: list[Doubt],
    *,
    is_wanted: bool,
) -> tuple[Any, Any]:
    """(the table that the option names, the file's own)."""
    named, own = getattr(options, kind.option), None
    sheets = [grid for grid in grids if grid.is_sheet and grid.part == named] or _sheets(kind, grids)
    sheets = sheets[: len(grids) - 1]
    costs = [each for each in sheets if kind is _CHANGEOVERS and each.part != named and holds_costs(each)]
    grids[:] = [grid for grid in grids if not any(grid is sheet for sheet in sheets)]
    sheets = [each for each in sheets if not any(each is other for other in costs)]
    grid = sheets[0] if sheets else grids[0].changeovers if kind is _CHANGEOVERS else None
    is_this_file = isinstance(named, str | os.PathLike) and os.path.abspath(named) == os.path.abspath(source)
    is_named = bool(grid and (grid.part == named or is_this_file))
    notes = [f"Skipped {quoted(other.part)}: the {kind.title} is {quoted(sheets[0].part)}." for other in sheets[1:]]
    notes += [f"Skipped {quoted(other.part)}, which holds costs and no times." for other in costs]
    if sheets[1:] and is_wanted and not named:
        answers = tuple(Answer(each.part, kind.option, each.part) for each in sheets)
        text = f"The {kind.title} is {quoted(sheets[0].part)}, but could be {quoted(sheets[1].part)}."
        doubts.append(Doubt(kind.option, text, answers))
    try:
        own = grid and kind.read(grid, options)
    except InputError:
        if is_named or (is_wanted and not named):
            raise
        notes.append(
            f"{WARNING}Skipped {quoted(sheets[0].part if sheets else source)}, whose {kind.option} cannot be read."
        )
    for each in grids:
        each.notes += notes
    if is_named or not named:
        return own if is_named else None, own
    if (key := (kind.option, named, id(options))) not in known:
        known[key] = kind.read(_grid_named(kind, named, options), options)
    return known[key], own


def _grid_named(kind: Kind, named: Any, options: ReadOptions) -> Grid:
    source = f"The {kind.title}" if isinstance(named, bytes) else str(named)
    [file, *_] = [File(source, named)] if isinstance(named, bytes) else files_at(Path(named), Allowance())
    if not isinstance(file.content, bytes):
        raise InputError(f"--{kind.option} {file.content or source}", needs=[kind.option])
    found = grids_in(source, file.content, ReadOptions(encoding=options.encoding))
    return min(_sheets(kind, found) or found, key=lambda grid: kind is _CHANGEOVERS and holds_costs(grid))


def _sheets(kind: Kind, grids: list[Grid]) -> list[Grid]:
    return [grid for grid in grids if grid.is_sheet and kind.is_sheet(grid)] if grids[1:] else []
