"""The tools and operators that each row needs beside its machine."""

import re
from collections.abc import Collection, Iterable

from solver.formats.cells.text import names_within
from solver.formats.grid import WARNING, Row, first_few, quoted
from solver.formats.tables.choosing.resources import (
    BOTH,
    BOTH_MARKS,
    CONJUNCTION,
    EITHER_WORDS,
    LIST_MARKS,
    NEED_ROLES,
    Needs,
    plain_needs,
)
from solver.formats.tables.columns.spellings import warn_of_near_twins
from solver.formats.tables.table import JobTable
from solver.model.arguments import one_or_more
from solver.model.errors import InputError
from solver.model.plant.machines import Fleet, spelling
from solver.model.plant.records import Machine

_CHOICE_MARKS = re.compile(f"{EITHER_WORDS.pattern}|{LIST_MARKS.pattern}")


def read_needs(table: JobTable, rows: list[Row], notes: list[str]) -> list[Needs]:
    """Returns what each row needs: its tools, and then its operators."""
    needs: list[Needs] = [()] * len(rows)
    for role in filter(table.roles.__contains__, NEED_ROLES):
        table.refuse_errors(rows, table.roles[role])
        texts = table.texts(rows, table.roles[role])
        by_text = _CellReader(table, texts, notes).all_needs()
        needs = [earlier + by_text[text] for earlier, text in zip(needs, texts, strict=True)]
    return needs


def unlisted_resources(table: JobTable, rows: list[Row], notes: list[str]) -> list[Machine]:
    """Returns a row of the machine table for each tool and operator of these rows that the table lacks."""
    fleet = _listed(table)
    unlisted: dict[str, Machine] = {}
    for role in filter(table.roles.__contains__, NEED_ROLES):
        needs = _CellReader(table, table.texts(rows, table.roles[role]), []).all_needs().values()
        names: dict[str, str] = {}
        for name in (name for need in needs for choice in need for name in choice):
            names.setdefault(spelling(name), name)
        warn_of_near_twins(f"{role}s", names.values(), notes)
        if both := names.keys() & unlisted.keys():
            name = quoted(names[min(both)])
            raise InputError(f"{table.place_of(role)}: {name} is both a tool and an operator. Give each its own name.")
        own = {key: name for key, name in names.items() if not fleet.named(name, resources=True) | fleet.named(name)}
        if own and any(row.kind == role for row in fleet.table):
            lacking = first_few(list(map(quoted, own.values())))
            notes.append(f"The machine table lacks {lacking}, so each exists once and has the plant's hours.")
        unlisted |= {key: Machine(name, kind=role) for key, name in own.items()}
    return list(unlisted.values())


def _listed(table: JobTable) -> Fleet:
    return table.beside.machines.fleet if table.beside.machines else Fleet(())


class _CellReader:
    """A comma or an ampersand may belong to a name, as in "Smith, J.", so it parts only names that are known."""

    def __init__(self, table: JobTable, texts: Iterable[str], notes: list[str]) -> None:
        self._texts = dict.fromkeys(texts)
        names = (name for text in self._texts for names in plain_needs(text) for name in names)
        self._alone = {
            spelling(name) for name in names if not _CHOICE_MARKS.search(name) and not BOTH_MARKS.search(name)
        }
        self._fleet = _listed(table)
        self._notes = notes
        self._has_warned = False

    def all_needs(self) -> dict[str, Needs]:
        """Returns what each of the cells needs."""
        needs = {text: self._needs(text) for text in self._texts}
        self._warn_of_compounds(dict.fromkeys(name for need in needs.values() for choice in need for name in choice))
        return needs

    def _needs(self, text: str) -> Needs:
        if self._fleet.named(text, resources=True):
            return ((text,),)
        needs: list[tuple[str, ...]] = []
        for names in plain_needs(text):
            if not names[1:] and (both := self._parts(names[0], BOTH_MARKS)):
                needs += [(name,) for name in both]
            else:
                needs.append(tuple(part for name in names for part in self._either(name)))
        return tuple(needs)

    def _either(self, name: str) -> list[str]:
        parts = self._parts(name, _CHOICE_MARKS)
        if parts and not EITHER_WORDS.search(name) and not self._has_warned:
            self._has_warned = True
            self._notes.append(
                f"{WARNING}{quoted(name)} was read as either of them. If both are needed, write {BOTH.join(parts)}."
            )
        return parts or [name]

    def _parts(self, name: str, marks: re.Pattern[str]) -> list[str]:
        parts = [part.strip() for part in marks.split(name) if part.strip()]
        return parts if parts[1:] and not self._is_known(name) and all(map(self._is_known, parts)) else []

    def _is_known(self, name: str) -> bool:
        return spelling(name) in self._alone or bool(self._fleet.named(name, resources=True))

    def _warn_of_compounds(self, names: Collection[str]) -> None:
        """A name that holds another would be a further person, who is free while that other is busy."""
        listed = (name for row in self._fleet.table if row.kind for name in (row.name, *one_or_more(row.group)))
        within = names_within([*listed, *names])
        compounds = [
            quoted(name)
            for name in names
            if (name in within or CONJUNCTION.search(name)) and not self._fleet.named(name, resources=True)
        ]
        if compounds:
            taken = "were each taken" if compounds[1:] else "was taken"
            self._notes.append(
                f"{WARNING}{first_few(compounds)} {taken} for one name. Write Ann|Bob for either, and Ann + Bob for "
                "both. If a name is right, list it in the machine table."
            )
