"""The exported columns of one machine's schedule, with all that it takes to read the list back."""

from collections import defaultdict
from itertools import cycle
from typing import Any

from solver.exports.schedule_columns import CALENDAR, LONGEST_CELL, json_cell, write_calendar
from solver.model.constraints import is_by_attribute
from solver.model.machine_result import MachineResult
from solver.model.quantities import as_plain


def machine_columns(result: MachineResult) -> dict[str, Any]:
    """Returns the columns in which the list has anything, by place in the sequence."""
    instance = result.instance
    columns = result.slot_columns() | result.shop_columns() | _changeover_rules(result)
    if instance.clock:
        columns[CALENDAR] = [write_calendar(instance.clock)] * len(instance)
    elif instance.shop.r is not None or instance.shop.changes:  # the first job need not begin at the start
        columns[CALENDAR] = [str(instance.in_units(instance.start_tick))] * len(instance)
    return columns


def _changeover_rules(result: MachineResult) -> dict[str, list[Any]]:
    """Returns the columns that it takes to read the same changeovers back."""
    instance = result.instance
    rules: Any = instance.changeovers
    columns: dict[str, list[Any]] = {}
    if instance.set_up_for:
        columns["set_up_for"] = [instance.set_up_for] * len(instance)
    if instance.setups:
        columns["setup"] = [as_plain(instance.setups[job]) for job in result.order]
    if is_by_attribute(rules):
        columns["changeover_rule"] = [json_cell({name: as_plain(time) for name, time in rules.items()})] * len(instance)
    elif isinstance(rules, dict):
        columns["changeover_rule"] = _table_cells(result)[0]
    elif rules:
        columns["changeover_rule"] = [as_plain(rules)] * len(instance)
    return columns


def loses_changeovers(result: MachineResult) -> bool:
    """Tells whether the result's rows cannot hold its whole table of changeovers."""
    rules = result.instance.changeovers
    return isinstance(rules, dict) and not is_by_attribute(rules) and not _table_cells(result)[1]


def _table_cells(result: MachineResult) -> tuple[list[str | None], bool]:
    """Spreads a table over the rows. The first row of each family holds the changes into it, as [from, time].

    Changes into families that no job has are shared out as [from, to, time], unless a workbook could not hold them.
    Returns the cells, and whether they hold the whole table.
    """
    rules: Any = result.instance.changeovers
    families = [(result.instance.families or ())[job] for job in result.order]
    into: dict[str, list[Any]] = defaultdict(list)
    for (source, target), time in rules.items():
        into[target].append([source, as_plain(time)])
    needed = [into.pop(family, []) for family in families]
    whole = [list(entries) for entries in needed]
    spare = ([source, target, time] for target, entries in into.items() for source, time in entries)
    for entry, entries in zip(spare, cycle(whole)):
        entries.append(entry)
    cells = [json_cell(entries) if entries else None for entries in whole]
    if all(len(cell or "") <= LONGEST_CELL // 2 for cell in cells):
        return cells, True
    return [json_cell(entries) if entries else None for entries in needed], not into
