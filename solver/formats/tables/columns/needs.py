"""The tools and operators that each row needs beside its machine."""

import re
from collections.abc import Iterable

from solver.formats.grid import WARNING, Row, first_few, quoted
from solver.formats.tables.choosing.resources import BOTH, LIST_MARKS, NEED_ROLES, Needs, plain_needs
from solver.formats.tables.columns.spellings import warn_of_near_twins
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.plant.machines import Fleet, spelling
from solver.model.plant.records import Machine

_BOTH_MARKS = re.compile(r"[+&]| and ")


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
        self._alone = {spelling(name) for name in names if not LIST_MARKS.search(name) and not _BOTH_MARKS.search(name)}
        self._fleet = _listed(table)
        self._notes = notes
        self._has_warned = False

    def all_needs(self) -> dict[str, Needs]:
        """Returns what each of the cells needs."""
        return {text: self._needs(text) for text in self._texts}

    def _needs(self, text: str) -> Needs:
        if self._fleet.named(text, resources=True):
            return ((text,),)
        needs: list[tuple[str, ...]] = []
        for names in plain_needs(text):
            if not names[1:] and (both := self._parts(names[0], _BOTH_MARKS)):
                needs += [(name,) for name in both]
            else:
                needs.append(tuple(part for name in names for part in self._either(name)))
        return tuple(needs)

    def _either(self, name: str) -> list[str]:
        if parts := self._parts(name, LIST_MARKS):
            self._warn(f"{quoted(name)} was read as either of them. If both are needed, write {BOTH.join(parts)}.")
        elif not self._is_known(name) and any(map(self._is_known, re.split(r"[,/;+&]", name))):
            self._warn(f"{quoted(name)} was taken for one name. Write Ann|Bob for either, and Ann + Bob for both.")
        return parts or [name]

    def _parts(self, name: str, marks: re.Pattern[str]) -> list[str]:
        parts = [part.strip() for part in marks.split(name) if part.strip()]
        return parts if parts[1:] and not self._is_known(name) and all(map(self._is_known, parts)) else []

    def _is_known(self, name: str) -> bool:
        return spelling(name) in self._alone or bool(self._fleet.named(name, resources=True))

    def _warn(self, text: str) -> None:
        self._notes += [] if self._has_warned else [WARNING + text]
        self._has_warned = True
