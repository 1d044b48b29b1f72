"""Unfolds columns that stand for steps or machines into a row for each, as a spreadsheet's "unpivot" does."""

import re
from dataclasses import replace
from decimal import Decimal

from solver.formats.cells.numerals import rough_value
from solver.formats.cells.ticks import is_ticked
from solver.formats.grid import WARNING, Cell, Row, cell_text, column_letter, first_few, is_value, quoted
from solver.formats.meanings import meaning_of
from solver.formats.options import flag
from solver.formats.tables.headers.header import position_of, titled
from solver.formats.tables.layout import Across, Flaw, Sheet
from solver.formats.vocabulary import fold
from solver.model.errors import InputError
from solver.model.plant.jobs import MAX_OPERATIONS, too_many_operations

PROCESS = "Process"

_UNIT_IN_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


def columns_across(sheet: Sheet, names: list[str]) -> list[int] | None:
    """Returns the columns that headers, letters or ranges like E:H name in this table, or None if it lacks one."""
    found: list[int] = []
    for name in names:
        name = _without_prefix(sheet, name)
        first, _, last = name.partition(":")
        whole = _column(sheet, name)
        ends = (whole, whole) if whole is not None or not last else (_column(sheet, first), _column(sheet, last))
        if ends[0] is None or ends[1] is None:
            return None
        step = 1 if ends[0] <= ends[1] else -1
        found += range(ends[0], ends[1] + step, step)
    return list(dict.fromkeys(found))


def share_of_marks(sheet: Sheet, columns: list[int]) -> float:
    """Returns how many of the columns hold only ticks and amounts, as a share. Letters fit any table."""
    cells = ({row[at] for _, row in sheet.rows[:200]} for at in columns)
    return sum(all(is_ticked(cell) is not None or _is_amount(cell) for cell in each) for each in cells) / len(columns)


def unfolded(sheet: Sheet, option: str, columns: list[int]) -> Sheet:
    """Returns the table with a row for each ticked column. Raises InputError if that would be too many."""
    are_steps = option == "steps_across"
    names = _names(sheet, option, columns)
    states = {cell: is_ticked(cell) for at in columns for cell in {cells[at] for _, cells in sheet.rows}}
    if sum(states[cells[at]] is not False for _, cells in sheet.rows for at in columns) > MAX_OPERATIONS:
        raise InputError(f"{sheet.grid.source}: with {flag(option)}, {too_many_operations()}", needs=[option])
    has_times = any(state is None and _is_amount(cell) for cell, state in states.items())
    units = {at: meaning_of(sheet.titles[at]).unit for at in columns}
    shared_unit = units[columns[0]] if len(set(units.values())) == 1 else None

    added = {"process": PROCESS, "step": "Step"} if are_steps else {"machine": "Machine"}
    if has_times:
        added["duration"] = f"{PROCESS if are_steps else 'Machine'} time" + (f" ({shared_unit})" if shared_unit else "")
    width = len(sheet.titles)
    wide = replace(
        sheet,
        titles=[*("" if at in names else title for at, title in enumerate(sheet.titles)), *added.values()],
        rows=[],
        notes=[*sheet.notes, *(_ones_as_times(sheet, columns, states) if has_times else [])],
        across=[
            *sheet.across,
            Across(option, {name: at for at, name in names.items()}, range(width, width + len(added))),
        ],
        roles=sheet.roles | {role: width + place for place, role in enumerate(added)},
        flaws=dict(sheet.flaws),
    )
    for number, cells in sheet.rows:
        kept = ["" if at in names else cell for at, cell in enumerate(cells)]
        rows: list[Row] = []
        for step, at in enumerate(columns, 1):
            cell = cells[at]
            if states[cell] is False:
                continue
            if states[cell] is None and not has_times:
                problem = f"{quoted(cell)} is neither a tick nor a time. Write X, a number, or nothing."
                wide.flaws[number] = Flaw(at, problem)
            time = (
                _with_unit(cell, None if shared_unit else units[at]) if states[cell] is None or is_value(cell) else ""
            )
            rows.append((number, [*kept, names[at], *([step] if are_steps else []), *([time] if has_times else [])]))
        if not rows:
            problem = f"none of {first_few(list(map(quoted, names.values())))} is ticked. Tick one, or delete the row."
            wide.flaws[number] = Flaw(None, problem, is_idle=are_steps)
        wide.rows += rows or [(number, kept + [""] * len(added))]
    return wide


def _without_prefix(sheet: Sheet, name: str) -> str:
    prefixes = (f"{prefix}." for prefix in (sheet.name, sheet.name.rpartition(".")[0]) if prefix)
    prefix = next((prefix for prefix in prefixes if fold(name[: len(prefix)]) == fold(prefix)), "")
    return name if titled(sheet.own_titles, name) is not None else name[len(prefix) :]


def _column(sheet: Sheet, name: str) -> int | None:
    for titles in (sheet.own_titles, [_bare(title) for title in sheet.own_titles]):
        if (index := titled(titles, name.strip())) is not None:
            return index
    index = position_of(name.strip())
    return index if index is not None and index < len(sheet.own_titles) else None


def _bare(title: str) -> str:
    """Drops a unit: the process of "Print (min)" is Print."""
    return (_UNIT_IN_BRACKETS.sub("", title) if meaning_of(title).unit else "") or title


def _names(sheet: Sheet, option: str, columns: list[int]) -> dict[int, str]:
    names = {at: _bare(sheet.own_titles[at]) or f"Column {column_letter(at)}" for at in columns}
    if any(at in across.columns.values() for across in sheet.across for at in columns):
        problem = "--steps-across and --machines-across name the same column. Give each its own"
        raise InputError(f"{sheet.grid.source}: {problem}.", needs=[option])
    return names


def _is_amount(cell: Cell) -> bool:
    return is_value(cell) and rough_value(cell) is not None


def _with_unit(cell: Cell, unit: str | None) -> Cell:
    if not unit or not re.fullmatch(r"[\d.,]+", cell_text(cell)):
        return cell
    # Nine decimals cannot be taken for thousands.
    return f"{cell:.9f} {unit}" if isinstance(cell, float | Decimal) else f"{cell} {unit}"


def _ones_as_times(sheet: Sheet, columns: list[int], states: dict[Cell, bool | None]) -> list[str]:
    def holds_ones(index: int) -> bool:
        cells = {row[index] for _, row in sheet.rows}
        return all(states[cell] is not None for cell in cells) and any(
            states[cell] and is_value(cell) for cell in cells
        )

    if not (titles := [quoted(sheet.own_titles[at]) for at in columns if holds_ones(at)]):
        return []
    return [f"{WARNING}Each 1 under {first_few(titles)} was read as a time, since the columns beside it hold times."]
