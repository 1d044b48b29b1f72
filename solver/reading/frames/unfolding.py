"""Makes rows of columns that stand side by side: an order's steps, or the machines that could do it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from solver.formatting import Cell, first_few, quoted, warning
from solver.model.errors import InputError
from solver.reading.cells.numerals import rough_value
from solver.reading.cells.vocabulary import is_ticked, unit_named
from solver.reading.faults import Fault, LeftOut
from solver.reading.frames.frame import Field, Frame
from solver.reading.limits import MAX_JOINED_CELLS
from solver.reading.mapping import Mapping

PROCESS = "process"  # the role of the unfolded steps' names, which are their machines unless another column is
_MADE = {"step": ("Process", PROCESS), "machine": ("Machine", "machine")}  # the column that takes the headers


@dataclass(eq=False)
class _Times(Field):
    """The times of unfolded columns, each of which still knows the column that it came from."""

    homes: dict[tuple[int, Cell], Field] = field(default_factory=dict)  # by line and cell

    def place(self, row: int, job: str = "") -> str:
        home = self.homes.get((self.lines[row], self.cells[row]))
        return replace(home, lines=self.lines).place(row, job) if home else super().place(row, job)


def columns_across(frame: Frame, names: Sequence[str]) -> list[Field] | None:
    """Returns the columns that names and ranges like "C:E" stand for, or None if the frame lacks any."""
    columns: list[Field] = []
    for name in names:
        ends = [frame.find(name)] if frame.find(name) else [frame.find(end.strip()) for end in name.split(":")]
        places = [frame.fields.index(end) for end in ends if end]
        if len(places) < len(ends):
            return None
        step = 1 if places[0] <= places[-1] else -1
        columns += [frame.fields[at] for at in range(places[0], places[-1] + step, step)]
    return list(dict.fromkeys(columns))


def unfolded(frame: Frame, mapping: Mapping, beside: Frame | None = None) -> Frame:
    """Unfolds the mapping's columns if this frame has them, unless the frame that it is joined to had them."""
    for kind, names in (("step", mapping.steps_across), ("machine", mapping.machines_across)):
        if names and not (beside and is_unfolded(beside, kind)) and (columns := columns_across(frame, names)):
            frame = _unfold(frame, columns, kind)
    return frame


def is_unfolded(frame: Frame, kind: str) -> bool:
    """Tells whether the frame's steps, or its machines, came from columns side by side."""
    return any(each.role == _MADE[kind][1] for each in frame.fields)


def _unfold(frame: Frame, columns: list[Field], kind: str) -> Frame:
    if len(frame) * len(columns) * (len(frame.fields) - len(columns) + 3) > MAX_JOINED_CELLS:
        raise InputError(f"{frame.table.source}: unfolded, it would pass {MAX_JOINED_CELLS:,} cells. Split it.")
    distinct = {cell for column in columns for cell in column.cells}
    ticks = {cell: False if rough_value(cell) == 0 else is_ticked(cell) for cell in distinct}
    has_times = None in ticks.values()
    if has_times:  # then a 1 is a time too
        ticks |= {cell: None for cell in distinct if rough_value(cell)}
    picked: list[tuple[int, int]] = []  # a row, and the place of one of its columns or -1
    for row in range(len(frame)):
        places = [at for at, column in enumerate(columns) if ticks[column.cells[row]] is not False]
        picked += [(row, at) for at in places or ([-1] if kind == "machine" else [])]

    others = [each for each in frame.fields if each not in columns]
    rest = replace(frame, fields=others, skipped=[*frame.skipped], announced=None)
    wide = rest.taking([row for row, _ in picked])
    lines = [columns[0].lines[row] for row, _ in picked]
    title, role = _MADE[kind]
    names = [_name_and_unit(column)[0] if has_times else column.title for column in columns] + [""]
    wide.fields.append(Field(title, frame.table, None, [names[at] for _, at in picked], lines, role=role))
    if kind == "step":
        wide.fields.append(Field("Step", frame.table, None, [at + 1 for _, at in picked], lines, role="step"))
    if has_times:
        times = ["" if at < 0 or ticks[columns[at].cells[row]] else _time_in(columns[at], row) for row, at in picked]
        homes = {(line, time): columns[at] for line, time, (_, at) in zip(lines, times, picked, strict=True)}
        wide.fields.append(_Times(f"{title} time", frame.table, None, times, lines, role="duration", homes=homes))
    for at in (at for at, (_, place) in enumerate(picked) if place < 0):
        problem = f"none of {first_few([each.shown for each in columns])} is ticked. Tick a machine that can do it."
        wide.faults.setdefault(at, Fault("bad_row", f"{frame.table.source}, {wide.line_name(at)}", problem))
    if idle := sorted(set(range(len(frame))) - {row for row, _ in picked}):
        first = frame.fields[0]
        reason = "No step is ticked"
        wide.skipped += [LeftOut(first.line_name(row), first.texts[row], reason, "no_work") for row in idle]
        shown = first_few([quoted(first.cells[row]) for row in idle[:5]], len(idle))
        wide.notes.append(warning(f"Left out the rows in which no step is ticked: {shown}."))
    return wide


def _name_and_unit(column: Field) -> tuple[str, str]:
    name, _, unit = column.title.rpartition("(")
    return (name.strip(), unit.strip(" )")) if name and unit_named(unit.strip(" )")) else (column.title, "")


def _time_in(column: Field, row: int) -> Cell:
    """A figure takes along the unit in its header's brackets, since the columns may differ in that."""
    text, unit = column.texts[row], _name_and_unit(column)[1]
    return f"{text} {unit}" if unit and re.fullmatch(r"[\d.,]+", text) else column.cells[row]
