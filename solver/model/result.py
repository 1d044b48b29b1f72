"""A schedule with what is proven about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

import numpy as np

from solver.model.problem import Problem
from solver.model.quantities import Ints, counted, show_gap, show_number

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


class Outcomes(Protocol):
    """What a timetable says about each job."""

    @property
    def tardiness(self) -> Ints:
        """Each job's tardiness, in ticks."""

    @property
    def cost(self) -> Ints:
        """Each job's tardiness times its weight."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """A schedule for one machine or for a plant. The totals and the status are derived from it, never stored."""

    instance: Problem
    method: str
    bound_ticks: int
    seconds: float
    cut_short: str | None = None
    states: int = 0
    is_searched: bool = False  # the best schedule found, not a rule's own
    caveats: tuple[str, ...] = ()
    has_least_delays: bool = True  # it is proven that no schedule misses its locks and firm dates by less
    shared_bound_ticks: int = 0  # the best that any method of its batch has for this instance

    if TYPE_CHECKING:

        @property
        def order(self) -> tuple[int, ...]:
            """Job numbers, from 0 in input order, as they finish."""

        @property
        def timeline(self) -> Outcomes:
            """The times of the jobs, in ticks."""

        def schedule(self) -> list[Slot]:
            """Returns a slot for each job."""

        def to_frame(self) -> "pd.DataFrame":
            """Returns the schedule as a table."""

    @cached_property
    def total_ticks(self) -> int:
        """The objective, in the ticks of `bound_ticks`."""
        return int(self.timeline.cost.sum())

    @property
    def name(self) -> str:
        """The instance's name."""
        return self.instance.name

    @property
    def total_tardiness(self) -> float:
        """The sum of the jobs' tardiness without weights, in the instance's unit."""
        return self.instance.in_units(self.timeline.tardiness.sum())

    @property
    def objective(self) -> float:
        """The weighted total, to which the bound, the gap and the status refer."""
        return self.instance.cost_in_units(self.total_ticks)

    @property
    def lower_bound(self) -> float:
        """No schedule has a lower objective than this."""
        return self.instance.cost_in_units(self.bound_ticks)

    @property
    def best_lower_bound(self) -> float:
        """The best bound that any method of the same batch has for this instance, in the objective's units."""
        return self.instance.cost_in_units(max(self.bound_ticks, self.shared_bound_ticks))

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """The word "optimal" if that is proven, and otherwise "feasible"."""
        return "optimal" if self.bound_ticks == self.total_ticks and self.has_least_delays else "feasible"

    @property
    def gap(self) -> float | None:
        """The most that the total can be above the optimum, as a share of it.

        None while the bound is 0, or while a missed lock or firm date is not proven to be unavoidable.
        """
        if self.status == "optimal":
            return 0.0
        if not self.bound_ticks or not self.has_least_delays:
            return None
        return (self.total_ticks - self.bound_ticks) / self.bound_ticks

    @property
    def verdict(self) -> str:
        """What is proven, in plain words. A wide gap says more about the bound than about the order."""
        if self.status == "feasible" and self.is_searched and is_weak(self.gap):
            return BEST_FOUND + in_doubt(len(self.instance.doubts))
        return verdict(self.gap, self.instance.unused) + in_doubt(len(self.instance.doubts))

    @property
    def sequence(self) -> list[str]:
        """The jobs' names, as they finish."""
        return [self.instance.names[job] for job in self.order]

    @property
    def late_jobs(self) -> int:
        """The number of jobs that finish after their due dates."""
        return int(np.count_nonzero(self.timeline.tardiness))

    @property
    def notes(self) -> list[str]:
        """What the user should know about the list and the search."""
        notes = [*self.instance.notes, *self.caveats]
        if not self.cut_short:
            return notes
        cause = "a cancel" if self.cut_short == CANCELLED else f"the {self.cut_short}"
        stop = "Not finished" if self.cut_short == UNFINISHED else f"Cut short by {cause}"
        return [*notes, f"{stop}: this is the best order found so far."]

    def to_dict(self) -> dict[str, Any]:
        """Returns the fields that `--json` prints."""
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
            "best_lower_bound": self.best_lower_bound,
        } | ({"doubts": doubts} if (doubts := self.instance.doubts) else {})

    def __repr__(self) -> str:
        total = f"{'weighted' if self.instance.is_weighted else 'total'} tardiness {show_number(self.objective)}"
        return f"Result({self.name!r}, {self.method}: {total}, {self.verdict})"


def is_weak(gap: float | None) -> bool:
    """Tells whether a gap is unknown, or too wide to be quoted for a search's result."""
    return gap is None or gap > _WEAK_GAP


def in_doubt(count: int) -> str:
    """Returns the words that follow a status while the list has open doubts."""
    return f", with {counted(count, 'open doubt')} about the list" if count else ""


def without(unused: Sequence[str]) -> str:
    """Returns the words that follow a proof for which these columns were not used."""
    return f"without regard to {', '.join(unused)}"


def verdict(gap: float | None, unused: Sequence[str] = ()) -> str:
    """Says in plain words what a gap proves. A proof says nothing of the columns that were not used."""
    if gap == 0 and unused:
        return f"proven best, {without(unused)}"
    if gap is None:
        return "not proven best"
    return f"at most {show_gap(gap)} above the best possible" if gap else "proven best"
