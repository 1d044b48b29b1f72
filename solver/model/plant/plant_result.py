"""A plan for a whole plant, with what is proven about it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from solver.formatting import first_few, warning
from solver.model.collector import collector_paused
from solver.model.plant.calendars import hours_of
from solver.model.plant.codec import to_plain
from solver.model.plant.plant import Plant
from solver.model.plant.reasons import Explainer, Reasons, queueing_by_machine, summed
from solver.model.plant.routes import OUTSIDE, Decisions
from solver.model.plant.timetable import Timetable, lock_delays, timetable
from solver.model.plant.timing import worked_by
from solver.model.quantities import show_number
from solver.model.result import Result
from solver.model.shop import Timeline

if TYPE_CHECKING:
    import pandas as pd


class Moved(NamedTuple):
    """An order's finish in the last plan, and in this one."""

    job: str
    was: Any
    finish: Any

    @property
    def has_new_day(self) -> bool:
        """Whether it is ready on another day. Without dates, any move counts."""
        return not isinstance(self.was, datetime) or self.was.date() != self.finish.date()


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PlantResult(Result):
    """The decisions of a plan. Its times, totals and reasons are worked out from them when first asked for."""

    instance: Plant
    decisions: Decisions
    due_date_ticks: int = 0  # the objective of dispatching by due date
    worth: Mapping[int, float] = field(default_factory=dict)  # by machine, from the prices; in the objective's ticks
    reported_ticks: int | None = None  # a search's own total, which spares its progress reports the timetable

    __eq__ = object.__eq__  # arrays do not compare
    __hash__ = object.__hash__

    @cached_property
    def timeline(self) -> Timetable:
        """The times of all operations and jobs, in ticks."""
        return timetable(self.instance.routes, self.decisions)

    @cached_property
    def total_ticks(self) -> int:
        """The objective, in ticks."""
        return int(self.timeline.cost.sum()) if self.reported_ticks is None else self.reported_ticks

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The jobs' numbers, as they finish."""
        return tuple(np.argsort(self.timeline.done, kind="stable").tolist())

    @cached_property
    def steps(self) -> list[int]:
        """The operations by their starts."""
        order = self.decisions.order
        return list(order[np.argsort(self.timeline.start[order], kind="stable")].tolist())

    def machine_of(self, step: int) -> str | None:
        """Returns the name of an operation's machine, or None for outside work."""
        machine = self.timeline.machine[step]
        return None if machine == OUTSIDE else self.instance.machines[machine].name

    def uses_of(self, step: int) -> list[str]:
        """Returns the names of the tools and operators that an operation holds."""
        seat = self.instance.routes.modes[self.decisions.mode[step]]
        return [self.instance.stations[station].name for station in seat.uses]

    def times_of(self, step: int) -> tuple[float | datetime, float | datetime]:
        """Returns an operation's start and finish. Outside work begins as the step before it ends, even at night."""
        plant = self.instance
        start = self.timeline.start[step]
        finish = self.timeline.finish[step]
        if start < finish:
            return plant.time_at(start, ending=False), plant.time_at(finish, ending=True)
        moment = plant.time_at(start, ending=start not in self._outside_releases)
        return moment, moment

    def changeover_begins(self, step: int) -> int:
        """Returns the working time of an operation's calendar at which its changeover begins.

        That is once the machine is free. With a tool or an operator it comes directly before the work.
        """
        times, seat = self.timeline, self.instance.routes.modes[self.decisions.mode[step]]
        if seat.uses:
            return worked_by(*hours_of(seat.calendar), int(times.start[step])) - int(times.changeover[step])
        previous = times.previous[step]
        return worked_by(*hours_of(seat.calendar), int(times.finish[previous])) if previous >= 0 else 0

    @cached_property
    def _outside_releases(self) -> set[int]:
        routes = self.instance.routes
        return set(routes.release[routes.p == 0].tolist())

    @property
    def operations(self) -> list[dict[str, Any]]:
        """Each operation's `job`, `step`, `machine`, `start`, `finish` and any `uses`, by their starts."""
        plant = self.instance
        owners = plant.routes.job.tolist()
        return [
            {"job": plant.names[owners[step]], "step": plant.operations[step].step, "machine": self.machine_of(step)}
            | dict(zip(("start", "finish"), self.times_of(step), strict=True))
            | ({"uses": uses} if plant.resources and (uses := self.uses_of(step)) else {})
            for step in self.steps
        ]

    @cached_property
    def job_times(self) -> Timeline:
        """The jobs as they finish, each from the start of its first step to the end of its last wait."""
        times = self.timeline
        firsts = self.instance.routes.starts[:-1]
        sums = (np.add.reduceat(column, firsts) for column in (times.work, times.changeover))
        by_job = *sums, np.minimum.reduceat(times.start, firsts), times.done, times.tardiness, times.cost
        return Timeline._make(column[list(self.order)] for column in by_job)

    @cached_property
    def moved(self) -> list[Moved]:
        """The orders that are ready at another time than in the plan which this one follows, as they finish."""
        ready = self.instance.history.ready
        slots = (slot for slot in self.schedule() if slot.job in ready) if ready else ()
        rounding = timedelta(seconds=1) if self.instance.clock else 1e-9
        pairs = (Moved(slot.job, ready[slot.job], slot.finish) for slot in slots)
        return [each for each in pairs if abs(each.finish - each.was) > rounding]

    @cached_property
    def missed_locks(self) -> dict[str, float]:
        """The steps that start after their locks, as "JOB/STEP", with the delays in units."""
        if not self.instance.routes.has_commitments:  # which spares a progress report the timetable
            return {}
        delays = lock_delays(self.instance.routes, self.timeline)
        by_name = Counter[str]()  # steps side by side share a name
        for at in np.flatnonzero(delays):
            by_name[self.instance.step_names[at]] += int(delays[at])
        return {name: self.instance.in_units(ticks) for name, ticks in by_name.items()}

    @cached_property
    def missed_firm_dates(self) -> dict[str, float]:
        """The jobs that finish after their firm dates, with the delays in units."""
        if not self.instance.routes.has_commitments:
            return {}
        delays = self.timeline.tardiness * self.instance.routes.is_firm
        return {self.instance.names[job]: self.instance.in_units(delays[job]) for job in np.flatnonzero(delays)}

    @property
    def notes(self) -> list[str]:
        """What the reader should know. A missed lock or firm date comes first."""
        unit = f" {self.instance.unit}" if self.instance.unit else ""
        proof = "No plan does better." if self.has_least_delays else "No plan that does better was found."
        cure = "Locks come first, so taking one off may help." if (self.instance.routes.lock >= 0).any() else proof
        warnings = []
        for what, missed, remark in (
            ("locked starts", self.missed_locks, proof),
            ("firm dates", self.missed_firm_dates, cure),
        ):
            if worst := sorted(missed, key=lambda name: -missed[name]):
                named = first_few([f"{name} by {show_number(missed[name])}{unit}" for name in worst])
                warnings.append(warning(f"The plan misses {what}: {named}. {remark}"))
        return [*warnings, *super().notes]

    def why_late(self) -> list[Reasons]:
        """Returns the reasons for each late job, the costliest first."""
        return list(self._reasons)

    @cached_property
    @collector_paused()
    def _reasons(self) -> list[Reasons]:
        late = np.flatnonzero(self.timeline.tardiness)
        late = late[np.lexsort((-self.timeline.tardiness[late], -self.timeline.cost[late]))]
        return [self.explainer.reasons(job) for job in late.tolist()]

    def queueing(self) -> dict[str, float]:
        """Returns how long the late jobs queue at each machine, the longest first."""
        return {machine: time for machine, (time, _) in queueing_by_machine(self.why_late()).items()}

    def waiting(self) -> dict[str, float]:
        """Returns how long the late jobs wait for each tool and operator, the longest first."""
        return {name: time for name, (time, _) in summed(each.waiting_for for each in self._reasons).items()}

    @cached_property
    def explainer(self) -> Explainer:
        """Gives the reasons for any job, late or not."""
        return Explainer(self.instance, self.decisions, self.timeline)

    def to_frame(self) -> "pd.DataFrame":
        """Returns a table with a row for each operation."""
        import pandas as pd  # slow to import, and the command rarely needs it

        return pd.DataFrame(self.operations)

    def to_dict(self) -> dict[str, Any]:
        """Returns the fields that `--json` prints."""
        operations = self.operations
        for entry in operations if self.instance.clock else ():
            entry.update(start=entry["start"].isoformat(), finish=entry["finish"].isoformat())
        missed = {"missed_locks": self.missed_locks, "missed_firm_dates": self.missed_firm_dates}
        fields = super().to_dict() | {"operations": operations} | {key: value for key, value in missed.items() if value}
        moved = [dict(zip(Moved._fields, to_plain(each), strict=True)) for each in self.moved]
        return fields | ({"moved": moved} if self.instance.history.ready else {})
