"""What a change of family takes, from --changeover or from the changeover table, in the form that the model takes."""

from collections.abc import Iterable, Mapping
from itertools import permutations, zip_longest
from typing import Any

from solver.formats.cells.numerals import Amount
from solver.formats.grid import WARNING, first_few, quoted
from solver.formats.tables.choosing.resources import machine_fleet
from solver.formats.tables.columns.axis import Scale
from solver.formats.tables.columns.families import attribute_names
from solver.formats.tables.columns.spellings import warn_of_near_twins
from solver.formats.tables.side_tables.changeover_table import ChangeoverTable, Pairs, between
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.plant.machines import spelling
from solver.model.values import caseless

_MOST_KEPT = 300  # families. A larger table would outweigh its plant in the store and in every export
_MOST_KEPT_BY_MACHINE = 100  # each machine that is planned alone holds a copy


def machine_changeovers(
    table: JobTable, families: list[str], machine: str | None, scale: Scale, notes: list[str]
) -> Any:
    """Returns the `changeovers` of an Instance with these families. `machine` is None if the list names none."""
    if not (by_pair := _table_in_use(table, notes)):
        return _from_option(table, scale)
    known = _kept_families(by_pair, families, 0 if "instance" in table.roles else _MOST_KEPT_BY_MACHINE, notes)
    if by_pair.for_all is not None:
        _warn_of_borrowed_times(table, by_pair, {machine: families} if machine else {}, notes)
        return _in_units(table, between(by_pair.for_all, known), scale)
    if not machine:
        raise InputError(
            f"{by_pair.source}: its times differ by machine, but {table.grid.source} is planned without machines. "
            "Add --use machine, or keep only one machine's rows.",
            needs=["use"],
        )
    return _in_units(table, between(_pairs_on(table, by_pair, machine), known), scale)


def plant_changeovers(table: JobTable, families: Mapping[str, Iterable[str]], scale: Scale, notes: list[str]) -> Any:
    """Returns the `changeovers` of a Plant. `families` holds those of each machine or group that the steps name."""
    if not (by_pair := _table_in_use(table, notes)):
        return _from_option(table, scale)
    known = _kept_families(by_pair, (family for each in families.values() for family in each), _MOST_KEPT, notes)
    if by_pair.for_all is not None:
        _warn_of_borrowed_times(table, by_pair, families, notes)
        return _in_units(table, between(by_pair.for_all, known), scale)
    rules: dict[tuple[str | None, ...], Amount] = dict(between(by_pair.times, known).items())
    fleet = machine_fleet(table)
    present = set(map(spelling, families))
    for machine, pairs in by_pair.by_machine.items():
        rules |= {(machine, *pair): time for pair, time in between(pairs, known).items()}
    unknown = (name for name in by_pair.by_machine if not (fleet.named(name) if fleet else spelling(name) in present))
    if lacking := list(map(quoted, unknown)):
        notes.append(
            f"{WARNING}{by_pair.source} has rows for {first_few(lacking)}, which no step uses. If that is a slip, "
            "correct the name."
        )
    return _in_units(table, rules, scale)


def _kept_families(by_pair: ChangeoverTable, families: Iterable[str], most: int, notes: list[str]) -> list[str]:
    """Families that no job has today are kept too, up to `most` in all, since a new order may bring them."""
    spelt = {caseless(family): family for family in families}
    whole = by_pair.spellings | spelt
    warn_of_near_twins("families", whole.values(), notes)
    return list((whole if len(whole) <= most else spelt).values())


def _from_option(table: JobTable, scale: Scale) -> Any:
    if by_column := table.options.changeover_by_column:
        times = scale.convert_noting(list(by_column.values()), "changeover")
        return dict(zip_longest(attribute_names(table), times, fillvalue=0))
    each = table.options.changeover_time
    return None if each is None else scale.convert_noting([each], "changeover")[0]


def _table_in_use(table: JobTable, notes: list[str]) -> ChangeoverTable | None:
    if not (by_pair := table.changeovers):
        return None
    if by_pair.has_marks and table.options.changeover_time is None:
        raise InputError(
            f"{by_pair.source}: it says which changes take time, but not how much. Give that, as in --changeover 0.5.",
            needs=["changeover"],
        )
    if table.options.changeover is not None and not by_pair.has_marks:
        raise InputError(
            f"{by_pair.source}: it gives the time of every change, and so does --changeover. Keep one.",
            needs=["changeover"],
        )
    notes += by_pair.notes
    return by_pair


def _in_units(table: JobTable, rules: Mapping[Any, Amount], scale: Scale) -> dict[Any, Any]:
    """A table of marks takes its one time from --changeover."""
    each = table.options.changeover_time
    amounts = [each if each is not None and amount[0][0] else amount for amount in rules.values()]
    return dict(zip(rules, scale.convert_noting(amounts, "changeover"), strict=True))


def _pairs_on(table: JobTable, by_pair: ChangeoverTable, machine: str) -> Pairs:
    """A machine's own rows go before those of its group, and those before the rows that name no machine."""
    fleet = machine_fleet(table)
    members = fleet.named(machine) if fleet else set()
    groups = [name for name in by_pair.by_machine if fleet and members & fleet.named(name)]
    own = [name for name in by_pair.by_machine if spelling(name) == spelling(machine)]
    return by_pair.times | {pair: time for name in groups + own for pair, time in by_pair.by_machine[name].items()}


def _warn_of_borrowed_times(
    table: JobTable, by_pair: ChangeoverTable, families: Mapping[str, Iterable[str]], notes: list[str]
) -> None:
    """A table that gives no pair two times serves every machine, even one that its rows do not name."""
    for machine, own in families.items() if by_pair.by_machine else ():
        pairs = _pairs_on(table, by_pair, machine)
        needed = permutations(dict.fromkeys(map(caseless, own)), 2)
        if lacking := next((pair for pair in needed if pair not in pairs), None):
            notes.append(
                f"{WARNING}{by_pair.source} has no time from {quoted(lacking[0])} to {quoted(lacking[1])} on "
                f"{quoted(machine)}, so another machine's was taken. If that is wrong, add the row."
            )
            return
