"""A schedule with what is proven about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from solver.instance import Instance, tardiness
from solver.quantities import show_gap, show_number
from solver.run import CANCELLED, UNFINISHED

if TYPE_CHECKING:
    import pandas as pd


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
    """`order` holds job numbers, from 0 in input order. The total and the status are derived from it, never stored."""

    instance: Instance
    method: str
    order: tuple[int, ...]
    bound_ticks: int
    seconds: float
    cut_short: str | None = None
    states: int = 0

    @cached_property
    def total_ticks(self) -> int:
        return tardiness(self.instance.p, self.instance.d, np.array(self.order))

    @property
    def name(self) -> str:
        return self.instance.name

    @property
    def total_tardiness(self) -> float:
        return self.instance.in_units(self.total_ticks)

    @property
    def lower_bound(self) -> float:
        return self.instance.in_units(self.bound_ticks)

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
    def sequence(self) -> list[str]:
        return [self.instance.names[job] for job in self.order]

    @property
    def late_jobs(self) -> int:
        order = np.array(self.order)
        return int((np.cumsum(self.instance.p[order]) > self.instance.d[order]).sum())

    @property
    def notes(self) -> list[str]:
        if not self.cut_short:
            return list(self.instance.notes)
        cause = "a cancel" if self.cut_short == CANCELLED else f"the {self.cut_short}"
        stop = "Not finished" if self.cut_short == UNFINISHED else f"Cut short by {cause}"
        return [*self.instance.notes, f"{stop}: this is the best order found so far."]

    def schedule(self) -> list[Slot]:
        instance, units = self.instance, self.instance.in_units
        p, d = instance.p.tolist(), instance.d.tolist()
        slots, time = [], 0
        for position, job in enumerate(self.order, 1):
            start, time = instance.time_at(time, ending=False), time + p[job]
            due = instance.due_of(job)
            finish, late = instance.time_at(time, ending=True), units(max(0, time - d[job]))
            slots.append(Slot(position, instance.names[job], units(p[job]), due, start, finish, late))
        return slots

    def extra_columns(self) -> dict[str, list[str]]:
        """The user's own columns in schedule order. A header that clashes with one of ours gains " (yours)"."""
        taken, columns = {*Slot._fields, "instance", "method", "unit", "calendar"}, {}
        for header, cells in self.instance.extras.items():
            while header.lower() in taken:
                header += " (yours)"
            taken.add(header.lower())
            columns[header] = [cells[job] for job in self.order]
        return columns

    def to_frame(self) -> "pd.DataFrame":
        """The schedule with a row for each job, followed by the user's own columns."""
        import pandas as pd  # slow to import, and the command rarely needs it

        return pd.concat([pd.DataFrame(self.schedule()), pd.DataFrame(self.extra_columns())], axis=1)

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
        }

    def __repr__(self) -> str:
        total = show_number(self.total_tardiness)
        return (
            f"Result({self.name!r}, {self.method}: total tardiness {total}, {verdict(self.gap, self.instance.unused)})"
        )


def without(unused: Sequence[str]) -> str:
    return f"without regard to {', '.join(unused)}"


def verdict(gap: float | None, unused: Sequence[str] = ()) -> str:
    """What a gap proves, in plain words. A proof says nothing of the columns that were not used."""
    if gap == 0 and unused:
        return f"proven best, {without(unused)}"
    if gap is None:
        return "not proven best"
    return f"at most {show_gap(gap)} above the best possible" if gap else "proven best"
