"""The machines, tools and operators that a cell names."""

import re
from collections.abc import Iterable, Sequence

from solver.formatting import Cell, cell_text
from solver.model.arguments import one_or_more
from solver.model.plant.machines import Fleet, spelling
from solver.model.plant.records import Machine
from solver.reading.building.orders import plain_spelling
from solver.reading.mapping import Mapping
from solver.reading.table import NO_VALUES

EITHER = re.compile(r"(?i)\s*[,;/\n]\s*(?:or\s+)?|\s+(?:or|oder|ou|o|или)\s+")
BOTH = re.compile(r"(?i)\s*[+&]\s*|\s+(?:and|und|et|y|и)\s+")


class StationNames:
    """Splits cells into names. "|" always parts alternatives, and other marks do if each part is a known name."""

    def __init__(self, cells: Iterable[str], table: Sequence[Machine], mapping: Mapping) -> None:
        self._mapping = mapping
        self._fleet = Fleet(table)
        self.listed = {spelling(name) for name in _names_in(self._fleet)}
        alone = (part.strip() for cell in dict.fromkeys(cells) for part in re.split(r"[|+]", cell))
        self._known = self.listed | set(map(spelling, alone))
        self._first: dict[str, str] = {}
        for name in _names_in(self._fleet) if mapping.spellings == "one" else ():
            self._spelt(name)

    def choices(self, cell: str) -> tuple[str, ...]:
        """Returns the names of which any one will do."""
        if spelling(cell) in self.listed:
            return (cell,)
        names = (name for part in cell.split("|") for name in self._parts(part.strip(), EITHER))
        return tuple(dict.fromkeys(self._spelt(name) for name in names if name not in NO_VALUES - {"NA"}))

    def needs(self, cell: Cell) -> tuple[tuple[str, ...], ...]:
        """Returns all that a cell asks for, each with its choices."""
        text = cell_text(cell)
        wholes = [text] if spelling(text) in self.listed else text.split("+")
        parts = (part for whole in wholes for part in self._parts(whole.strip(), BOTH))
        return tuple(filter(None, map(self.choices, parts)))

    def narrowed(self, names: Sequence[str], allowed: Sequence[str]) -> tuple[str, ...]:
        """Returns those of the machines, and of the members of the groups, that are allowed."""
        permitted = {plain_spelling(member) for name in allowed for member in self._members(name)}
        members = (member for name in names for member in self._members(name))
        return tuple(member for member in members if plain_spelling(member) in permitted)

    def _members(self, name: str) -> list[str]:
        return [self._fleet.stations[at].name for at in sorted(self._fleet.named(name))] or [name]

    def _parts(self, text: str, marks: re.Pattern[str]) -> list[str]:
        parts = [part for part in marks.split(text) if part]
        if len(parts) < 2 or spelling(text) in self.listed or self._mapping.name_lists == "whole":
            return [text]
        is_choice = self._mapping.name_lists == "choice" and marks is EITHER
        return parts if is_choice or self._known.issuperset(map(spelling, parts)) else [text]

    def _spelt(self, name: str) -> str:
        return self._first.setdefault(plain_spelling(name), name) if self._mapping.spellings == "one" else name


def _names_in(fleet: Fleet) -> list[str]:
    rows = (*fleet.table, *fleet.stations)
    return [name for row in rows for name in (row.name, *filter(None, one_or_more(row.group)))]
