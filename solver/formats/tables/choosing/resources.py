"""Tells tools and operators from machines, and whether they can matter to a plan."""

import re
from collections import defaultdict
from collections.abc import Iterable

from solver.formats.cells.text import has_value, names_within
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of, fold
from solver.model.arguments import one_or_more
from solver.model.plant.machines import Fleet, spelling
from solver.model.plant.records import OPERATOR, TOOL, UNLIMITED, Machine

NEED_ROLES = (TOOL, OPERATOR)  # each is also the kind of its rows in the machine table
BOTH = " + "

Needs = tuple[tuple[str, ...], ...]  # all of these, and of each any one name

_NOTHING = any_of("none, no, unassigned, keine?, aucune?, ninguno, nessuno, нет")
LIST_MARKS = re.compile(r"[,/;]")
EITHER_WORDS = re.compile(r"\s(?i:or|oder|ou|o|oppure|или)\s")
BOTH_MARKS = re.compile(r"[+&]|\s(?i:and|und|et|y|e|и)\s")
CONJUNCTION = re.compile(r"(?i)\s(?:or|oder|ou|oppure|или|and|und|et)\s")  # too long to be an initial
_ANY_MARK = re.compile("|".join(marks.pattern for marks in (LIST_MARKS, EITHER_WORDS, BOTH_MARKS)))


def plain_needs(text: str) -> Needs:
    """Reads a cell by the marks that always count: "Ann|Bob" needs either, and "Ann + Bob" needs both."""
    if not has_value(text) or _NOTHING.fullmatch(fold(text)):
        return ()
    choices = (tuple(filter(None, map(str.strip, part.split("|")))) for part in text.split(BOTH))
    return tuple(filter(None, choices))


def machine_fleet(table: JobTable) -> Fleet | None:
    """Returns the machine table's fleet, or None if there is no such table or it lists only tools and operators."""
    listed = table.beside.machines
    return listed.fleet if listed and listed.fleet.machines else None


def mark_resources(table: JobTable) -> None:
    """Settles which rows of the machine table are tools and operators.

    They are those that its column of kinds marks, those that only the list's tools or operators name, and the others of
    their groups. While both roles are off, every row is a machine, unless the list leaves the machines to the table.
    """
    if not (listed := table.beside.machines):
        return
    if table.roles.keys() & NEED_ROLES:
        rows = _with_kinds(table, listed.fleet)
    elif "machine" in table.roles and listed.fleet.stations != listed.fleet.machines:
        rows = [row._replace(kind=None) for row in listed.fleet.table]
    else:
        return
    table.beside = table.beside._replace(machines=listed._replace(fleet=Fleet(rows)))


def _with_kinds(table: JobTable, fleet: Fleet) -> list[Machine]:
    worked_on = _names_in(table, "machine")
    kinds = {name: role for role in NEED_ROLES for name in _names_in(table, role) - worked_on}
    rows = []
    for row in fleet.table:
        members = [f"{row.name} {number + 1}" for number in range(0 if row.count == UNLIMITED else int(row.count))]
        own = set(map(spelling, [row.name, *members]))
        groups = _group_names(row)
        named = [kinds[name] for name in own if name in kinds]
        named += [kinds[name] for name in groups if name in kinds and not (own | groups) & worked_on]
        rows.append(row._replace(kind=row.kind or min(named, default=None)))
    by_group = {group: row.kind for row in rows if row.kind for group in _group_names(row) - worked_on}
    for place, row in enumerate(rows):
        if not row.kind and not {spelling(row.name), *_group_names(row)} & worked_on:
            rows[place] = row._replace(
                kind=next((by_group[each] for each in _group_names(row) & by_group.keys()), None)
            )
    return [row._replace(group=_skills(row, kinds)) if row.kind else row for row in rows]


def _group_names(row: Machine) -> set[str]:
    groups = one_or_more(row.group)
    return {spelling(part) for group in groups for part in (group, *LIST_MARKS.split(group))} - {""}


def _skills(row: Machine, named: Iterable[str]) -> tuple[str, ...]:
    """A person's groups may be listed with commas, unless the list names the whole text as one group."""
    parts = ([group] if spelling(group) in named else LIST_MARKS.split(group) for group in one_or_more(row.group))
    return tuple(filter(None, (part.strip() for each in parts for part in each)))


def _names_in(table: JobTable, role: str) -> set[str]:
    """Returns every name that the role's cells could hold, however they are parted."""
    texts = set(table.texts(table.all_rows, table.roles[role])) if role in table.roles else set()
    names = {name for text in texts for names in plain_needs(text) for name in names}
    return {spelling(part) for name in texts | names for part in (name, *_ANY_MARK.split(name))} - {""}


def _by_each_name(served: dict[str, set[str]]) -> dict[str, set[str]]:
    """A cell like "Ann or Bob" takes both of them to its machines."""
    within = names_within(served)
    places: dict[str, set[str]] = defaultdict(set)
    for text, own in served.items():
        for name in (text, *within.get(text, ()), *CONJUNCTION.split(text)):
            places[spelling(name)] |= own
    return places


def can_hold_up(table: JobTable, index: int, machine: int | None) -> bool:
    """Tells whether the column's tools or operators could change a plan in which `machine` is the machines' column.

    They can if the machine table lists one of them, or if one of them serves several machines.
    """
    listed = table.beside.machines.fleet if table.beside.machines else Fleet(())
    fleet = machine_fleet(table)
    places = table.texts(table.rows, machine) if machine is not None else [""] * len(table.rows)
    served: dict[str, set[str]] = defaultdict(set)
    for text, place in set(zip(table.texts(table.rows, index), places, strict=True)):
        for name in (name for names in plain_needs(text) for name in names):
            served[name].add(spelling(place))
    served = _by_each_name(served)

    def is_several(place: str) -> bool:
        if not fleet:
            return bool(re.search(r"[|,/;]", place))
        members = [fleet.machines[each] for each in fleet.named(place)] if place else fleet.machines
        return len(members) != 1 or members[0].count == UNLIMITED

    return any(
        listed.named(name) or listed.named(name, resources=True) or len(own) > 1 or any(map(is_several, own))
        for name, own in served.items()
    )
