"""A list while it is read: its columns by role, and what has been found wrong, noted and left out."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import TypeVar, cast

from solver.formatting import WARNING, Cell, first_few, quoted
from solver.model.constraints import ATTRIBUTE_SEPARATOR
from solver.model.errors import InputError
from solver.model.quantities import counted
from solver.model.values import caseless
from solver.reading.cells.formula import Formula
from solver.reading.cells.numerals import whole_numbers
from solver.reading.faults import Fault, LeftOut, Refusal
from solver.reading.frames.frame import Field, Frame
from solver.reading.mapping import Mapping, Today
from solver.reading.table import is_error

Value = TypeVar("Value")

# The columns of these roles also travel with the jobs, since no plan shows what they hold.
_CARRIED = frozenset(("status", "quantity", "item", "done", "id", "current"))


class BadRows(Refusal):
    """The faults of single rows, whose orders can be left out."""

    def __init__(self, by_row: dict[int, Fault], faults: Sequence[Fault]) -> None:
        super().__init__(*faults)
        self.by_row = by_row


class Listing:
    """A frame seen through a mapping. Rows go by their places in the frame."""

    def __init__(self, frame: Frame, mapping: Mapping, today: Today) -> None:
        self.frame = frame
        self.mapping = mapping
        self.today = today
        self.notes = dict.fromkeys([*frame.table.notes, *frame.notes])
        self.left_out: list[LeftOut] = [*frame.skipped]
        self.finished: set[int] = set()
        self.caveats: list[str] = []  # what a proof does not cover
        self._faults: dict[Fault, int] = {}  # a join repeats a cell, and so its fault
        self._bad_rows: dict[int, Fault] = {}
        self._first_spellings: dict[tuple[int, str], str] = {}  # by attribute and value
        self._fields = {role: self.find(each.name) for role in mapping.columns if (each := mapping.column(role))}

    def find(self, name: str) -> Field:
        """Returns the column that the mapping names. Raises Refusal if there is none."""
        if found := self.frame.find(name):
            return found
        headers = ", ".join(each.shown for each in self.frame.fields[:60])
        problem = f"there is no column {quoted(name)}. The columns are {headers}."
        raise Refusal(Fault("column", self.frame.table.source, problem, "columns"))

    def field(self, role: str) -> Field | None:
        """Returns the role's column, if it has one."""
        return self._fields.get(role)

    def texts(self, role: str) -> Sequence[str]:
        """Returns the role's cells as texts, which are blank if it has no column."""
        return found.texts if (found := self.field(role)) else self._blanks

    @cached_property
    def _blanks(self) -> list[str]:
        return [""] * len(self.frame)

    @cached_property
    def formula(self) -> Formula | None:
        """The formula for the duration, if there is one."""
        return Formula(self.mapping.formula) if self.mapping.formula else None

    @cached_property
    def has_routes(self) -> bool:
        """Whether the rows of one job are its steps."""
        routes = self.mapping.routes
        return bool(self.field("step") or self.field("machine")) if routes is None else routes

    @cached_property
    def has_families(self) -> bool:
        """Whether a change of family costs anything."""
        mapping = self.mapping
        is_timed = mapping.changeover or mapping.changeover_edits or mapping.uses_of("changeovers")
        return bool(mapping.changeover_by or (self.field("family") and (is_timed or self.field("setup"))))

    @cached_property
    def attributes(self) -> list[Field]:
        """The columns that make up a family: those whose changes cost time, and the family's own."""
        return list(dict.fromkeys([*map(self.find, self.mapping.changeover_by), *filter(None, [self.field("family")])]))

    @cached_property
    def families(self) -> list[str]:
        """Each row's family."""
        return list(map(cache(self.family_of), zip(*(column.texts for column in self.attributes), strict=True)))

    def family_of(self, values: tuple[str, ...]) -> str:
        """Returns the family of these values. Those that differ only in letter case, or as 60 and 60.0 do, are one."""
        keys = enumerate(re.sub(r"^(\d+)[.,]00?$", r"\1", caseless(text)) for text in values)
        return ATTRIBUTE_SEPARATOR.join(map(self._first_spellings.setdefault, keys, values))

    @cached_property
    def unused_fields(self) -> list[Field]:
        """The columns that neither a role nor anything else in the mapping reads."""
        mapping = self.mapping
        names = [*(self.formula.columns if self.formula else ()), *mapping.changeover_by]
        names += [each.column for each in mapping.where] + [each.name for each in mapping.further_statuses]
        names += [our for use in mapping.tables for our, _ in use.keys or ()]
        used = {*self._fields.values(), *map(self.frame.find, names)}
        return [each for each in self.frame.fields if each not in used and not each.is_key and not each.role]

    @cached_property
    def carried_fields(self) -> dict[str, Field]:
        """The user's own columns by header, which travel with the jobs into charts and exports."""
        carried = _CARRIED if self.has_families else _CARRIED | {"family"}
        shown = {each for role, each in self._fields.items() if role not in carried}
        own = (each for each in self.frame.fields if each not in shown and not each.is_key and not each.role)
        return {self.frame.name_of(each): each for each in own if each.title}

    def decimal_of(self, column: Field) -> str | None:
        """Returns the decimal mark of the table in which a column stands."""
        own = (use.decimal for use in self.mapping.tables if use.name == column.table.name)
        return self.mapping.decimal or next(own, None)

    def parsed(
        self, column: Field, rows: Iterable[int], parse: Callable[[Cell], Value], *, keeps_whole_numbers: bool = False
    ) -> dict[int, Value]:
        """Returns the values of a column's cells by row. A cell that cannot be read is a fault, and has none.

        A `parse` that would leave whole numbers as they are is spared a column of those.
        """
        rows = list(rows)
        cells = [column.cells[row] for row in rows]
        if keeps_whole_numbers and (wholes := whole_numbers(cells)):
            return dict(zip(rows, cast("list[Value]", wholes), strict=True))
        values: dict[Cell, Value] = {}
        errors: dict[Cell, InputError] = {}
        for cell in dict.fromkeys(cells):
            try:
                if is_error(cell):
                    raise InputError(f"the spreadsheet shows {quoted(cell)}. Calculate or correct it, and save again.")
                values[cell] = parse(cell)
            except InputError as error:
                errors[cell] = error
        if not errors:
            return dict(zip(rows, map(values.__getitem__, cells), strict=True))
        for row, cell in zip(rows, cells, strict=True):
            if cell in errors:
                self.fault(row, column, str(errors[cell]), min(errors[cell].needs, default=""))
        return {row: values[cell] for row, cell in zip(rows, cells, strict=True) if cell in values}

    def fault(self, row: int, column: Field, problem: str, option: str = "") -> None:
        """Records that a cell cannot be read."""
        self.add_fault(row, Fault("bad_row", column.place(row, self.texts("job")[row]), problem, option))

    def add_fault(self, row: int, fault: Fault) -> None:
        """Records a row's fault."""
        self._faults.setdefault(fault, row)
        self._bad_rows.setdefault(row, fault)

    def raise_faults(self) -> None:
        """Raises BadRows with all the faults so far, in the order of their rows."""
        if self._faults:
            raise BadRows(self._bad_rows, sorted(self._faults, key=self._faults.__getitem__))

    def note(self, text: str) -> None:
        """Records something that was assumed, once."""
        self.notes[text] = None

    def jobs_in(self, rows: Sequence[int]) -> str:
        """Names the first jobs of these rows, for a message."""
        names = {self.texts("job")[row] or self.frame.origins[row]: row for row in rows}
        shown = [
            quoted(name) if isinstance(name, str) else self.frame.line_name(names[name]) for name in list(names)[:5]
        ]
        return first_few(shown, len(names))

    def leave_out(
        self, rows: Sequence[int], kind: str, reason: str | Callable[[int], str], why: str, *, is_warning: bool = False
    ) -> None:
        """Records rows that are not planned. Each has a `reason`, and `why` describes them all in a note."""
        for row in rows:
            own = reason if isinstance(reason, str) else reason(row)
            self.left_out.append(LeftOut(self.frame.line_name(row), self.texts("job")[row], own, kind))
        if rows:
            self.note(f"{WARNING * is_warning}Left out {counted(len(rows), 'row')} {why}: {self.jobs_in(rows)}.")
