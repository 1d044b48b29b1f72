"""A plant's changeovers, which may differ from machine to machine."""

from collections import defaultdict
from collections.abc import Mapping

from solver.model.constraints import ChangeoverTable, Pair, Times, check_family_count, is_by_attribute
from solver.model.plant.machines import Fleet, spelling
from solver.model.quantities import Exact


def changeover_tables(
    rules: Times | None, fleet: Fleet, families: Mapping[int, Mapping[str, str]]
) -> tuple[list[ChangeoverTable], list[int]]:
    """Returns the different tables, and by station which one holds for it. Raises InputError.

    `families` gives, by machine, each family that can run there with a job of it.
    A row for a machine overrules one for its group, and that one a row that names no machine.
    """
    check_family_count({family for own in families.values() for family in own})
    table_of = [0] * len(fleet.stations)
    if not isinstance(rules, dict) or is_by_attribute(rules):
        return [ChangeoverTable(rules or 0)], table_of
    general = {key: time for key, time in rules.items() if len(key) == 2}
    named: dict[str, dict[Pair, Exact]] = defaultdict(dict)
    for key, time in rules.items():
        if len(key) == 3:
            named[key[0]][key[1:]] = time
    own_names = {spelling(machine.name) for machine in fleet.machines}
    names_of: dict[int, list[str]] = defaultdict(list)
    for name in sorted(named, key=lambda name: (-len(fleet.named(name)), spelling(name) in own_names)):
        for machine in fleet.named(name):
            names_of[machine].append(name)
    alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for machine in families:
        alike[tuple(names_of[machine])].append(machine)
    tables: list[ChangeoverTable] = []
    for names, machines in alike.items():
        own = general | {pair: time for name in names for pair, time in named[name].items()}
        needs = ((families[machine], fleet.machines[machine].set_up_for) for machine in machines)
        for machine in machines:
            table_of[machine] = len(tables)
        tables.append(ChangeoverTable(own, needs, fleet.machines[machines[0]].name if named else None))
    return tables or [ChangeoverTable(0)], table_of
