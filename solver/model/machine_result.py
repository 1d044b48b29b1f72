"""A sequence of one machine's jobs, with what is proven about it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from solver.model.instance import Instance
from solver.model.quantities import plain
from solver.model.result import Result, Slot
from solver.model.shop import Timeline

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, kw_only=True)
class MachineResult(Result):
    """The result for an `Instance`. `order` lists the jobs by their place in the instance, from 0."""

    instance: Instance
    order: tuple[int, ...]

    @cached_property
    def timeline(self) -> Timeline:
        """Returns the schedule's times and costs in ticks, by position."""
        return self.instance.shop.timeline(self.order)

    @property
    def job_times(self) -> Timeline:
        """The same, since each job is one step."""
        return self.timeline

    def shop_columns(self) -> dict[str, list[Any]]:
        """Returns the columns of those features that the instance has, by position.

        The column `after` holds positions in the schedule.
        """
        instance = self.instance
        shop = self.instance.shop
        times = self.timeline
        columns: dict[str, list[Any]] = {}
        if shop.w is not None:
            columns["weight"] = [plain(weight, instance.weight_scale) for weight in shop.w[list(self.order)].tolist()]
            columns["weighted_tardiness"] = list(map(instance.cost_in_units, times.cost.tolist()))
        if shop.r is not None:
            columns["release"] = list(map(instance.release_of, self.order))
        if instance.families:
            columns["family"] = [instance.families[job] for job in self.order]
            columns["changeover"] = list(map(instance.in_units, times.changeover.tolist()))
        if shop.after:
            position = {job: position for position, job in enumerate(self.order, 1)}
            columns["after"] = [" ".join(f"#{position[other]}" for other in shop.after[job]) for job in self.order]
        if shop.first:
            columns["fixed"] = ["yes" if place < len(shop.first) else "" for place in range(len(self.order))]
        return columns

    def extra_columns(self) -> dict[str, list[str]]:
        """Returns the user's own columns, by position. A header that clashes with one of ours gains " (yours)"."""
        taken = {*Slot._fields, "instance", "method", "unit", "calendar", *self.shop_columns()}
        columns = {}
        for header, cells in self.instance.extras.items():
            while header.lower() in taken:
                header += " (yours)"
            taken.add(header.lower())
            columns[header] = [cells[job] for job in self.order]
        return columns

    def to_frame(self) -> "pd.DataFrame":
        """Returns the schedule with a row for each job, followed by the shop's and the user's own columns."""
        import pandas as pd  # slow to import, and the command rarely needs it

        return pd.concat(
            [pd.DataFrame(self.schedule()), pd.DataFrame(self.shop_columns() | self.extra_columns())], axis=1
        )
