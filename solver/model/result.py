"""A schedule with what is proven about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from solver.model.instance import Instance
from solver.model.quantities import plain, show_gap, show_number
from solver.model.shop import Timeline

if TYPE_CHECKING:
    import pandas as pd

TIME_LIMIT, CANCELLED, MEMORY_LIMIT = "time limit", "cancelled", "memory limit"
UNFINISHED = "unfinished"  # a best-so-far that a worker published on the way
BEST_FOUND = "best found, not proven"

_WEAK_GAP = 0.05


class Slot(NamedTuple):
    """One job's place in a schedule. Times are clock times when the instance has a clock."""

    position: int
    job: str
    duration: float
    due: float | datetime | date | None
    start: float | datetime
    finish: float | datetime
    tardiness: float


@dataclass(frozen=True, repr=False)
class Result:
    """`order` holds job numbers, from 0 in input order. The totals and the status are derived from it, never stored."""

    instance: Instance
    method: str
    order: tuple[int, ...]
    bound_ticks: int
    seconds: float
    cut_short: str | None = None
    states: int = 0
    is_searched: bool = False  # the best order found, not a rule's own order
    caveats: tuple[str, ...] = ()

    @cached_property
    def timeline(self) -> Timeline:
        return self.instance.shop.timeline(self.order)

    @cached_property
    def total_ticks(self) -> int:
        """The objective, in the ticks of `bound_ticks`."""
        return int(self.timeline.cost.sum())

    @property
    def name(self) -> str:
        return self.instance.name

    @property
    def total_tardiness(self) -> float:
        return self.instance.in_units(self.timeline.tardiness.sum())

    @property
    def objective(self) -> float:
        """The weighted total, to which the bound, the gap and the status refer."""
        return self.instance.cost_in_units(self.total_ticks)

    @property
    def lower_bound(self) -> float:
        return self.instance.cost_in_units(self.bound_ticks)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.bound_ticks == self.total_ticks else "feasible"

    @property
    def gap(self) -> float | None:
        """The most that the total can be above the optimum, as a share of it. None while the bound is 0."""
        if self.status == "optimal":
            return 0.0
        return (self.total_ticks - self.bound_ticks) / self.bound_ticks if self.bound_ticks else None

    @property
    def verdict(self) -> str:
        """What is proven, in plain words. A wide gap says more about the bound than about the order."""
        if self.status == "feasible" and self.is_searched and is_weak(self.gap):
            return BEST_FOUND
        return verdict(self.gap, self.instance.unused)

    @property
    def sequence(self) -> list[str]:
        return [self.instance.names[job] for job in self.order]

    @property
    def late_jobs(self) -> int:
        return int(np.count_nonzero(self.timeline.tardiness))

    @property
    def notes(self) -> list[str]:
        notes = [*self.instance.notes, *self.caveats]
        if not self.cut_short:
            return notes
        cause = "a cancel" if self.cut_short == CANCELLED else f"the {self.cut_short}"
        stop = "Not finished" if self.cut_short == UNFINISHED else f"Cut short by {cause}"
        return [*notes, f"{stop}: this is the best order found so far."]

    def schedule(self) -> list[Slot]:
        instance, units, times = self.instance, self.instance.in_units, self.timeline
        rows = zip(self.order, times.start.tolist(), times.finish.tolist(), times.tardiness.tolist(), strict=True)
        return [
            Slot(
                *(position, instance.names[job], units(finish - start), instance.due_of(job)),
                *(instance.time_at(start, ending=False), instance.time_at(finish, ending=True), units(late)),
            )
            for position, (job, start, finish, late) in enumerate(rows, 1)
        ]

    def shop_columns(self) -> dict[str, list[Any]]:
        """In schedule order, and only for what the instance has. `after` holds positions in the schedule."""
        instance, shop, times = self.instance, self.instance.shop, self.timeline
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
        """The user's own columns in schedule order. A header that clashes with one of ours gains " (yours)"."""
        taken, columns = {*Slot._fields, "instance", "method", "unit", "calendar", *self.shop_columns()}, {}
        for header, cells in self.instance.extras.items():
            while header.lower() in taken:
                header += " (yours)"
            taken.add(header.lower())
            columns[header] = [cells[job] for job in self.order]
        return columns

    def to_frame(self) -> "pd.DataFrame":
        """The schedule with a row for each job, followed by the shop's and the user's own columns."""
        import pandas as pd  # slow to import, and the command rarely needs it

        return pd.concat(
            [pd.DataFrame(self.schedule()), pd.DataFrame(self.shop_columns() | self.extra_columns())], axis=1
        )

    def to_dict(self) -> dict[str, Any]:
        """The fields that `--json` prints."""
        return {
            "name": self.name,
            "method": self.method,
            "status": self.status,
            "total_tardiness": self.total_tardiness,
            "lower_bound": self.lower_bound,
            "sequence": self.sequence,
            "seconds": round(self.seconds, 6),
            "notes": self.notes,
            "order": list(self.order),
            "late_jobs": self.late_jobs,
            "unit": self.instance.unit,
            "cut_short": self.cut_short,
            "objective": self.objective,
        }

    def __repr__(self) -> str:
        total = f"{'total' if self.instance.shop.w is None else 'weighted'} tardiness {show_number(self.objective)}"
        return f"Result({self.name!r}, {self.method}: {total}, {self.verdict})"


def is_weak(gap: float | None) -> bool:
    return gap is None or gap > _WEAK_GAP


def without(unused: Sequence[str]) -> str:
    return f"without regard to {', '.join(unused)}"


def verdict(gap: float | None, unused: Sequence[str] = ()) -> str:
    """What a gap proves, in plain words. A proof says nothing of the columns that were not used."""
    if gap == 0 and unused:
        return f"proven best, {without(unused)}"
    if gap is None:
        return "not proven best"
    return f"at most {show_gap(gap)} above the best possible" if gap else "proven best"
