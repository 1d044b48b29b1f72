"""A list while it is read: its columns by role, and what has been found wrong, noted and left out."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import TypeVar

from solver.formatting import Cell, first_few, quoted, warning
from solver.model.constraints import ATTRIBUTE_SEPARATOR
from solver.model.errors import InputError
from solver.model.quantities import Exact, counted
from solver.model.values import caseless
from solver.reading.cells.formula import columns_in
from solver.reading.cells.numerals import number_of
from solver.reading.faults import Fault, LeftOut, Refusal
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Field, Frame
from solver.reading.mapping import Mapping, TableKind, Today
from solver.reading.table import NO_VALUES, Table, is_error

Value = TypeVar("Value")

# The columns of these roles also travel with the jobs, since no plan shows what they hold.
_CARRIED = frozenset(("status", "quantity", "item", "done", "id", "current"))


class Listing:
    """A frame seen through a mapping. Rows go by their places in the frame."""

    def __init__(self, frame: Frame, mapping: Mapping, today: Today) -> None:
        self.frame = frame
        self.mapping = mapping
        self.today = today
        self.fields = {role: frame.column(name) for role, name in mapping.names.items()}
        self.notes = dict.fromkeys([*frame.table.notes, *frame.notes])
        self.caveats: list[str] = []  # what a proof does not cover
        self.left_out: dict[int, LeftOut] = {}
        self.finished: set[int] = set()
        self.held: set[str] = set()  # orders
        self.faults: dict[int, list[Fault]] = {}
        self._first_spellings: dict[tuple[int, str], str] = {}  # by attribute and value

    def beside(self, tables: Sequence[Table], kind: TableKind, needed: str) -> "Listing | None":
        """Returns the mapping's table of that kind, seen through its own roles. Raises Refusal without a needed one."""
        for use in self.mapping.uses_of(kind):
            mapping = Mapping(tables=(use,), columns=use.columns, decimal=self.mapping.decimal)
            side = Listing(frame_of(tables, use), mapping, self.today)
            if needed not in side.fields:
                raise side.refusal("column", f"no column has the role {needed}.", kind)
            side.faults = {row: [fault] for row, fault in side.frame.faults.items()}
            return side
        return None

    def texts(self, role: str) -> Sequence[str]:
        """Returns the role's cells as texts, which are blank if it has no column."""
        return self.fields[role].texts if role in self.fields else self._blanks

    @cached_property
    def _blanks(self) -> list[str]:
        return [""] * len(self.frame)

    @property
    def has_alternatives(self) -> bool:
        """Whether any one of the rows of a step will do."""
        return self.mapping.same_step == "either"

    @cached_property
    def has_families(self) -> bool:
        """Whether a change of family costs anything."""
        is_timed = self.mapping.has_changeovers or "setup" in self.fields
        return bool(self.mapping.changeover_by) or ("family" in self.fields and is_timed)

    @cached_property
    def attributes(self) -> list[Field]:
        """The columns that make up a family: those whose changes cost time, and the family's own."""
        columns = [*map(self.frame.column, self.mapping.changeover_by), self.fields.get("family")]
        return list(dict.fromkeys(filter(None, columns)))

    @cached_property
    def families(self) -> list[str]:
        """Each row's family."""
        return list(map(cache(self.family_of), zip(*(column.texts for column in self.attributes), strict=True)))

    def family_of(self, values: tuple[str, ...]) -> str:
        """Returns the family of these values. Those that differ only in letter case, or as 60 and 60.0 do, are one."""
        keys = enumerate(re.sub(r"^(\d+)[.,]00?$", r"\1", caseless(text)) for text in values)
        return ATTRIBUTE_SEPARATOR.join(map(self._first_spellings.setdefault, keys, values))

    @cached_property
    def carried_fields(self) -> dict[str, Field]:
        """The user's own columns by header, which travel with the jobs into charts and exports."""
        carried = _CARRIED if self.has_families else _CARRIED | {"family"}
        shown = {each for role, each in self.fields.items() if role not in carried}
        own = (each for each in self.frame.fields if each not in shown and not each.is_key and not each.role)
        return {self.frame.name_of(each): each for each in own if each.title}

    def decimal_of(self, column: Field | None) -> str | None:
        """Returns the decimal mark of the table in which a column stands."""
        own = (use.decimal for use in self.mapping.tables if column and use.name == column.table.name)
        return self.mapping.decimal or next(own, None)

    def number_in(self, role: str, cell: Cell) -> Exact:
        """Returns a plain number from the role's column. Raises InputError."""
        return number_of(cell, self.decimal_of(self.fields[role]))

    def filled(self, role: str, rows: Iterable[int], parse: Callable[[Cell], Value | None]) -> dict[int, Value]:
        """Returns the values of the role's filled cells, if it has a column."""
        return self.parsed(self.fields.get(role), rows, lambda cell: None if cell in NO_VALUES else parse(cell))

    def parsed(
        self, column: Field | None, rows: Iterable[int], parse: Callable[[Cell], Value | None]
    ) -> dict[int, Value]:
        """Returns by row the values of a column's cells that have one. A cell that cannot be read is a fault."""
        if not column:
            return {}
        cells = {row: column.cells[row] for row in rows}
        values: dict[Cell, Value] = {}
        errors: dict[Cell, InputError] = {}
        for cell in dict.fromkeys(cells.values()):
            try:
                if is_error(cell):
                    raise InputError(f"the spreadsheet shows {quoted(cell)}. Calculate or correct it, and save again.")
                if (value := parse(cell)) is not None:
                    values[cell] = value
            except InputError as error:
                errors[cell] = error
        for row, cell in cells.items() if errors else ():
            if cell in errors:
                self.fault(row, column, str(errors[cell]), min(errors[cell].needs, default=""))
        return {row: values[cell] for row, cell in cells.items() if cell in values}

    def fault(self, row: int, column: Field, problem: str, option: str = "") -> None:
        """Records that a cell cannot be read."""
        fault = Fault("bad_row", column.place(row, self.texts("job")[row]), problem, option)
        self.faults.setdefault(row, []).append(fault)

    def raise_faults(self, kind: str = "") -> None:
        """Raises Refusal with the faults so far, in the order of their rows, and of this `kind` if one is given."""
        faults = (fault._replace(kind=kind or fault.kind) for row in sorted(self.faults) for fault in self.faults[row])
        if self.faults:
            raise Refusal(*dict.fromkeys(faults))  # a join repeats a cell, and so its fault

    def refusal(self, kind: str, problem: str, option: str = "") -> Refusal:
        """Returns the refusal of the whole table."""
        return Refusal(Fault(kind, self.frame.table.source, problem, option))

    def note(self, text: str, *, is_warning: bool = False) -> None:
        """Records something that was assumed, once."""
        self.notes[warning(text) if is_warning else text] = None

    def jobs_in(self, rows: Sequence[int]) -> str:
        """Names the first jobs of these rows, for a message."""
        jobs = self.texts("job")
        firsts = list({jobs[row] or self.frame.origins[row]: row for row in rows}.values())
        shown = [quoted(jobs[row]) if jobs[row] else self.frame.line_name(row) for row in firsts[:5]]
        return first_few(shown, len(firsts))

    def leave_out(
        self, rows: Sequence[int], kind: str, reason: str | Callable[[int], str], why: str, *, is_warning: bool = False
    ) -> None:
        """Records rows that are not planned. Each has a `reason`, and `why` describes them all in a note."""
        for row in rows:
            own = reason if isinstance(reason, str) else reason(row)
            self.left_out[row] = LeftOut(self.frame.line_name(row), self.texts("job")[row], own, kind)
        if rows:
            self.note(f"Left out {counted(len(rows), 'row')} {why}: {self.jobs_in(rows)}.", is_warning=is_warning)

    def still_in(self, rows: list[int]) -> list[int]:
        """Returns those of the rows that have not been left out."""
        return [row for row in rows if row not in self.left_out] if self.left_out else rows


def unused_in(frame: Frame, mapping: Mapping) -> list[Field]:
    """Returns the columns that neither a role nor anything else in the mapping reads."""
    names = [*mapping.names.values(), *columns_in(mapping.formula), *mapping.changeover_by, *mapping.key_names]
    names += [each.column for each in mapping.where] + [each.name for each in mapping.further_statuses]
    used = set(map(frame.find, names))
    return [each for each in frame.fields if each not in used and not each.is_key and not each.role]
