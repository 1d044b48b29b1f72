"""A schedule with what is proven about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, cached_property
from importlib import metadata
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

import numpy as np

from solver.model.classes import class_of, measured_class, seed_in
from solver.model.problem import Problem
from solver.model.quantities import counted, show_gap, show_number
from solver.model.shop import Timeline

if TYPE_CHECKING:
    import altair as alt
    import pandas as pd

TIME_LIMIT, CANCELLED, MEMORY_LIMIT = "time limit", "cancelled", "memory limit"
UNFINISHED = "unfinished"  # a best-so-far that a worker published on the way
CONDITIONS = ("time_limit", "memory_limit_mb", "seed", "version")  # under which a result was found
PROVENANCE = ("due_range", "tardiness_factor", "instance_seed", *CONDITIONS)

_WEAK_GAP = 0.05  # a search's wider gap says more about the bound than about the schedule

Total = TypeVar("Total", int, float)


class Slot(NamedTuple):
    """One job's place in a schedule. Times are clock times when the instance has a clock."""

    position: int
    job: str
    duration: float
    due: float | datetime | date | None
    start: float | datetime
    finish: float | datetime
    tardiness: float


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
    time_limit: float | None = None
    memory_limit_mb: float | None = None
    seed: int | None = None  # of a plant's search
    version: str | None = None  # None if a release before 0.5.0 found it

    if TYPE_CHECKING:

        @property
        def order(self) -> tuple[int, ...]:
            """Job numbers, from 0 in input order, as they finish."""

        @property
        def timeline(self) -> Any:
            """The times in ticks: of one machine's jobs by position, or of a plant's operations."""

        @property
        def job_times(self) -> Timeline:
            """The times and costs of the jobs as they finish, in ticks."""

        def to_frame(self) -> "pd.DataFrame":
            """Returns the schedule as a table."""

    @cached_property
    def total_ticks(self) -> int:
        """The objective, in the ticks of `bound_ticks`."""
        return int(self.job_times.cost.sum())

    @property
    def name(self) -> str:
        """The instance's name."""
        return self.instance.name

    @property
    def due_range(self) -> float:
        """How widely the due dates spread in the instance's class."""
        return class_of(self.name, measured_class(self.instance)).due_range

    @property
    def tardiness_factor(self) -> float:
        """How early the due dates lie in the instance's class."""
        return class_of(self.name, measured_class(self.instance)).tardiness_factor

    @property
    def instance_seed(self) -> int | None:
        """The seed of a generated instance."""
        return seed_in(self.name)

    @property
    def total_tardiness(self) -> float:
        """The sum of the jobs' tardiness without weights, in the instance's unit."""
        return self.instance.in_units(self.job_times.tardiness.sum())

    @property
    def objective(self) -> float:
        """The weighted total, to which the bound, the gap and the status refer."""
        return self.instance.cost_in_units(self.total_ticks)

    @property
    def lower_bound(self) -> float:
        """No schedule has a lower objective than this."""
        return self.instance.cost_in_units(self.bound_ticks)

    @property
    def best_bound_ticks(self) -> int:
        """The best bound that any method of the same batch has for this instance. The status and the gap go by it."""
        return max(self.bound_ticks, self.shared_bound_ticks)

    @property
    def best_lower_bound(self) -> float:
        """That bound in the objective's units."""
        return self.instance.cost_in_units(self.best_bound_ticks)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """The word "optimal" if that is proven, and otherwise "feasible"."""
        return "optimal" if self.gap == 0 else "feasible"

    @property
    def gap(self) -> float | None:
        """The most that the total can be above the optimum, as a share of it.

        None while the bound is 0, or while a missed lock or firm date is not proven to be unavoidable.
        """
        return gap_of(self.total_ticks, self.best_bound_ticks) if self.has_least_delays else None

    @property
    def verdict(self) -> str:
        """What is proven, in plain words."""
        problem = self.instance
        return verdict(self.gap, self.is_searched, self.cut_short, problem.unused, len(problem.doubts))

    @property
    def sequence(self) -> list[str]:
        """The jobs' names, as they finish."""
        return [self.instance.names[job] for job in self.order]

    @property
    def late_jobs(self) -> int:
        """The number of jobs that finish after their due dates."""
        return int(np.count_nonzero(self.job_times.tardiness))

    @property
    def notes(self) -> list[str]:
        """What the user should know about the list and the search."""
        notes = [*self.instance.notes, *self.caveats]
        if not self.cut_short:
            return notes
        cause = "a cancel" if self.cut_short == CANCELLED else f"the {self.cut_short}"
        stop = "Not finished" if self.cut_short == UNFINISHED else f"Cut short by {cause}"
        rule = "" if self.is_searched else ", and not the rule's own"
        return [*notes, f"{stop}: this is the best order found so far{rule}."]

    def plot(self, kind: Literal["gantt", "tardiness"] = "gantt") -> "alt.TopLevelMixin":
        """Returns the dashboard's Gantt chart, or its breakdown of the tardiness, as an Altair chart."""
        from dashboard.charts.plots import plot  # only here, so that a worker never loads Altair

        return plot(self, kind)

    def schedule(self) -> list[Slot]:
        """Returns a slot for each job as they finish, from its first start to the end of its last wait."""
        problem = self.instance
        times = self.job_times
        columns = (column.tolist() for column in (times.work, times.start, times.finish, times.tardiness))
        return [
            Slot(
                position=position,
                job=problem.names[job],
                duration=problem.in_units(work),
                due=problem.due_of(job),
                start=problem.time_at(start, ending=start == finish),
                finish=problem.time_at(finish, ending=True),
                tardiness=problem.in_units(late),
            )
            for position, (job, work, start, finish, late) in enumerate(zip(self.order, *columns, strict=True), 1)
        ]

    def slot_columns(self) -> dict[str, Sequence[Any]]:
        """Returns the schedule with a column for each field of Slot."""
        return dict(zip(Slot._fields, zip(*self.schedule(), strict=True), strict=True))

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
            "notes": list(map(str, self.notes)),
            "order": list(self.order),
            "late_jobs": self.late_jobs,
            "unit": self.instance.unit,
            "cut_short": self.cut_short,
            "objective": self.objective,
            "best_lower_bound": self.best_lower_bound,
            **{field: getattr(self, field) for field in PROVENANCE},
        } | ({"doubts": doubts} if (doubts := self.instance.doubts) else {})

    def __repr__(self) -> str:
        total = f"{'weighted' if self.instance.is_weighted else 'total'} tardiness {show_number(self.objective)}"
        return f"Result({self.name!r}, {self.method}: {total}, {self.verdict})"


@cache
def our_version() -> str:
    """Returns the version of Dueline that is installed."""
    return metadata.version("dueline")


def best_bound(bounds: Iterable[Total], total: Total) -> Total:
    """Returns the best of several methods' bounds that holds for a schedule with this total.

    A plan that misses a lock or a firm date may lie below the bound of those that keep them.
    """
    return max((bound for bound in bounds if bound <= total), default=0)


def gap_of(total: float, bound: float) -> float | None:
    """Returns by what share a total lies above a bound, or None if it lies above a bound of 0."""
    return 0.0 if total == bound else (total - bound) / bound if bound else None


def says_nothing(gap: float | None) -> bool:
    """Tells whether a bound lies so far below a total, at less than half of it, that it is not worth showing."""
    return gap is None or gap > 1


def verdict(gap: float | None, is_searched: bool, cut_short: str | None, unused: Sequence[str], doubts: int) -> str:
    """Says what a gap proves, in the words of the command, the workbook and the pages alike."""
    if gap == 0:
        proof = "proven best"
    elif is_searched and (gap is None or gap > _WEAK_GAP):
        proof = "best found, not proven"
    elif gap is None or says_nothing(gap):
        proof = "not proven best"
    else:
        proof = f"at most {show_gap(gap)} above the best possible"
    stop = "stopped before the rule's end, " if cut_short and not is_searched else ""
    # Only a list that an earlier release read has unused columns or open doubts.
    without = f", without regard to {', '.join(unused)}" if unused and gap == 0 else ""
    return stop + proof + without + (f", with {counted(doubts, 'open doubt')} about the list" if doubts else "")
