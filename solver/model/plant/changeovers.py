"""A plant's changeovers: one time, times by pair of families and by machine, or times by attribute."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from solver.model.constraints import (
    Pair,
    Times,
    changeover_matrix,
    changeover_rules,
    changeover_times,
    check_family_count,
    is_by_attribute,
    times_in,
)
from solver.model.errors import InputError
from solver.model.plant.machines import Fleet, spelling
from solver.model.quantities import Exact, Ints

_MOST_ENTRIES = 30_000_000


class PlantChangeovers:
    """Keeps the whole table as `rules`, and works out from it what each machine needs.

    `families` gives, by machine, each family that can run there with a job of it. Raises InputError.
    """

    def __init__(self, given: Any, fleet: Fleet, families: Mapping[int, Mapping[str, str]]) -> None:
        self.rules = changeover_rules(given, (), by_machine=True) or None
        self.table_of = [0] * len(fleet.stations)  # by station: its place in `matrices`
        check_family_count({family for own in families.values() for family in own})
        self.tables: list[Times] = [self.rules or 0]  # with the pairs that can occur
        self._whole_tables = list(self.tables)  # with the families that no job has
        if isinstance(self.rules, dict) and not is_by_attribute(self.rules):
            self.tables = self._by_machine(self.rules, fleet, families)

    def _by_machine(
        self, rules: dict[Any, Exact], fleet: Fleet, families: Mapping[int, Mapping[str, str]]
    ) -> list[Times]:
        """A row for a machine overrules one for its group, and that one a row that names no machine."""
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
        tables: list[Times] = []
        whole_tables: list[Times] = []
        for names, machines in alike.items():
            own = general | {pair: time for name in names for pair, time in named[name].items()}
            needs = ((families[machine], fleet.machines[machine].set_up_for) for machine in machines)
            for machine in machines:
                self.table_of[machine] = len(tables)
            tables.append(changeover_times(own, needs, fleet.machines[machines[0]].name if named else None))
            whole_tables.append(own)
        self._whole_tables = whole_tables or [0]
        return tables or [0]

    def remounts(self, families: Collection[str]) -> list[dict[str, Exact]]:
        """Returns by table the time that it lists for a mould of these families to come back: its shortest change.

        By attribute, it is the longest attribute's time.
        """
        found = []
        for table in self._whole_tables:
            if not isinstance(table, dict) or is_by_attribute(table):
                found.append(dict.fromkeys(families, max(times_in(table))))
                continue
            changes = defaultdict(list)
            for (source, target), time in table.items() if families else ():
                if source != target and (time or source is not None):
                    changes[target].append(time)
            found.append({family: min(changes[family], default=0) for family in families})
        return found

    def matrices(self, families: Sequence[str], per_unit: int) -> Ints:
        """Returns the ticks by table, from family and to family. Each table's last row is the start."""
        if len(self.tables) * len(families) ** 2 > _MOST_ENTRIES:
            raise InputError(
                f"{len(self.tables)} machines with changeovers of their own are too many for {len(families)} "
                "families. Give the rows by group of machines, or merge some families.",
                needs=["changeovers"],
            )
        return np.stack([changeover_matrix(table, families, per_unit) for table in self.tables])
