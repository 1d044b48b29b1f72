"""The machines of a batch as one plant, with their figures in one unit."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from dashboard.job_table import grouping_columns
from solver import solve
from solver.model.machine_result import MachineResult
from solver.model.result import Slot
from worker.store.records import Label

MOST_MACHINES = 300


class LateOrder(NamedTuple):
    """A late order with its machine. `late` and `cost` are in the unit of the whole."""

    machine: str
    slot: Slot
    late: float
    cost: float
    columns: dict[str, str]  # the user's own


def is_plant(labels: Sequence[Label]) -> bool:
    """Tells whether these are several machines, or several lists on real dates, whose times can be added up."""
    one_unit = len({label.unit for label in labels}) == 1 and not any(label.is_dated for label in labels)
    return (
        len(labels) > 1
        and not any(label.operations for label in labels)
        and (all(label.is_dated for label in labels) or (one_unit and all(label.machine for label in labels)))
    )


@dataclass(frozen=True)
class MachinePlans:
    """The plans of machines that are each planned on their own."""

    results: Sequence[MachineResult]  # each machine's best so far

    @cached_property
    def names(self) -> list[str]:
        """Names each machine, or its list where two machines share a name."""
        machines = [result.instance.machine or result.name for result in self.results]
        return machines if len(set(machines)) == len(machines) else [result.name for result in self.results]

    @cached_property
    def shared_names(self) -> list[str]:
        """Returns the named jobs that stand on several machines, and so have routes that this plan does not keep."""
        lists = [each.instance.names for each in self.results if each.instance.machine]
        named = (set(names) for names in lists if names != tuple(map(str, range(1, len(names) + 1))))
        return [name for name, count in Counter(chain(*named)).items() if count > 1]

    @cached_property
    def unit(self) -> str | None:
        """Returns the unit that all machines share, or else hours."""
        units = {result.instance.unit for result in self.results}
        return units.pop() if len(units) == 1 else "hours"

    @property
    def is_weighted(self) -> bool:
        """Tells whether any machine's jobs have weights."""
        return any(result.instance.shop.w is not None for result in self.results)

    @cached_property
    def costs(self) -> list[float]:
        """Returns each machine's objective, in the common unit."""
        return [self.in_unit(result, result.objective) for result in self.results]

    @property
    def total_tardiness(self) -> float:
        """Adds up the tardiness of all machines, without weights."""
        return sum(self.in_unit(result, result.total_tardiness) for result in self.results)

    @property
    def cost_as_given(self) -> float:
        """Returns the objective if every machine ran its jobs in the uploaded order."""
        return sum(self.in_unit(result, solve(result.instance, "as-given").objective) for result in self.results)

    def in_unit(self, result: MachineResult, time: float) -> float:
        """Converts one machine's time to the common unit."""
        clock = result.instance.clock
        return time * clock.unit_seconds / 3600 if clock and clock.unit != self.unit else time

    @cached_property
    def late_orders(self) -> list[LateOrder]:
        """Returns the late orders of all machines, worst first."""
        orders = (order for pair in zip(self.names, self.results, strict=True) for order in self._late_on(*pair))
        return sorted(orders, key=lambda order: -order.late)

    def _late_on(self, machine: str, result: MachineResult) -> Iterator[LateOrder]:
        columns = grouping_columns(result)
        for place, slot in enumerate(result.schedule() if result.late_jobs else ()):
            if slot.tardiness:
                cost = self.in_unit(result, result.instance.cost_in_units(result.timeline.cost[place]))
                own = {title: cells[place] for title, cells in columns.items()}
                yield LateOrder(machine, slot, self.in_unit(result, slot.tardiness), cost, own)
