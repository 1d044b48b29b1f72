"""A plant's plan in the figures that the tabs of its page share."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dashboard.words import Units, lateness, shortened, when
from solver.exports.dispatch_lists import workloads
from solver.model.lineup import OwnColumns, has_one_machine_each, own_texts
from solver.model.plant.calendars import Calendar, Span
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.reasons import Reasons, queueing_by_machine
from solver.model.plant.routes import Seat
from solver.planning.bottleneck import bottleneck

_LONGEST_NAME_END = 8


class OrderFilter(NamedTuple):
    """The orders of which some step has one of these texts in a column of the planner's own."""

    column: str
    texts: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.column}: {', '.join(self.texts)}"


class Routed(Units):
    """A plan as the page shows it. A station is a machine, a tool or an operator, and machines have the lowest numbers.

    With a filter, `jobs`, `late` and `is_shown` hold only the orders that pass it.
    """

    def __init__(self, plan: PlantResult, only: OrderFilter | None = None, own: OwnColumns | None = None) -> None:
        super().__init__(plan.instance)
        self.plan = plan
        self.plant = plan.instance
        self.routes = plan.instance.routes
        self.times = plan.timeline
        self.number = {name: job for job, name in enumerate(self.plant.names)}
        self.only = only
        self.own = own_texts(self.plant) if own is None else own
        self.is_shown = np.ones(len(self.plant), bool)
        if only:
            self.is_shown[:] = [not set(texts).isdisjoint(only.texts) for texts in self.own[only.column]]

    def ready(self, job: int) -> float | datetime:
        """Returns the time at which an order is ready."""
        return self.plant.time_at(self.times.done[job], ending=True)

    def lateness(self, job: int) -> str:
        """Says how late an order is, as in "1 day late (4.5 working hours)"."""
        tardiness = self.plant.in_units(self.times.tardiness[job])
        return lateness(self.plant, self.plant.due_of(job), self.ready(job), tardiness) if tardiness else "on time"

    def step_title(self, step: int) -> str:
        """Names a step with its order, as in "W4107, step 20"."""
        name = self.plant.names[self.routes.job[step]]
        return name if self.plant.size == len(self.plant) else f"{name}, step {self.plant.operations[step].step}"

    def station_name(self, station: int) -> str:
        """Returns the name of a machine, a tool or an operator."""
        return self.plant.stations[station].name

    def is_machine(self, station: int) -> bool:
        """Tells a machine from a tool or an operator."""
        return station < len(self.plant.machines)

    def seat(self, step: int) -> Seat:
        """Returns the machine, the tools and the operators that a step has, with their joint calendar."""
        return self.routes.modes[self.plan.decisions.mode[step]]

    def lock_of(self, step: int) -> str:
        """Says what a step is locked to, or nothing if it is free."""
        operation = self.plant.operations[step]
        parts = [operation.locked_to] if operation.locked_to else []
        if self.routes.lock[step] >= 0:
            parts.append(when(self.plant.time_at(self.routes.lock[step], ending=False)))
        if operation.fixed is not None and not self.is_running(step):
            parts.append("run next")
        return ", ".join(parts)

    def is_running(self, step: int) -> bool:
        """Tells whether a step's work was under way when the plan began."""
        progress = self.plant.operations[step].progress
        return bool(progress and progress.worked)

    def changeover_span(self, step: int) -> Span:
        """Returns the ticks between which a step's changeover is done.

        It begins once the machine is free. With a tool or an operator it comes directly before the work.
        """
        seat = self.seat(step)
        length = int(self.times.changeover[step])
        previous = self.times.previous[step]
        if seat.uses:
            begun = worked_by(seat.calendar, int(self.times.start[step])) - length
        else:
            begun = worked_by(seat.calendar, int(self.times.finish[previous]) if previous >= 0 else 0)
        if not seat.calendar:
            return begun, begun + length
        begin = seat.calendar.start_of(begun)
        return begin, seat.calendar.end_of(begun + length) if length else begin

    @cached_property
    def has_own_lists(self) -> bool:
        """Whether each order has just one step, on one given machine. Its step then has the order's number."""
        return has_one_machine_each(self.plant)

    @property
    def is_one_machine(self) -> bool:
        """Whether it is just one machine's list."""
        return len(self.queues) == 1 and self.has_own_lists

    @cached_property
    def name_ends(self) -> list[str]:
        """By order: the shortest end of its name that tells it from all others, for a narrow bar."""
        names = self.plant.names
        longest = min(max(map(len, names)), _LONGEST_NAME_END)
        for letters in range(2, longest + 1):
            if len({name[-letters:] for name in names}) == len(names):
                return [name[-letters:] for name in names]
        return [shortened(name, _LONGEST_NAME_END) for name in names]

    @cached_property
    def worst_first(self) -> list[int]:
        """All orders: the late ones by their cost, and then those with the least time to spare."""
        return list(np.lexsort((self.routes.d - self.times.done, -self.times.cost)).tolist())

    @cached_property
    def jobs(self) -> list[int]:
        """The orders that pass the filter, the worst first."""
        return [job for job in self.worst_first if self.is_shown[job]]

    @cached_property
    def late_jobs(self) -> list[int]:
        """The late orders that pass the filter, the worst first."""
        return [job for job in self.jobs if self.times.tardiness[job]]

    @cached_property
    def late(self) -> list[Reasons]:
        """Where the time of each of `late_jobs` goes."""
        return [self.plan.explainer.reasons(job) for job in self.late_jobs]

    @cached_property
    def queueing(self) -> dict[str, tuple[float, int]]:
        """By machine: how long the late orders queue there in all, and how many do. The longest comes first."""
        return queueing_by_machine(self.late)

    @cached_property
    def queues(self) -> dict[int, list[int]]:
        """The steps of each station that has any. Machines come first, and then each kind of resource, by name."""
        return {each.station: each.steps for each in workloads(self.plan) if each.steps}

    def shown_steps(self, steps: Sequence[int]) -> list[int]:
        """Returns those of the steps whose orders pass the filter."""
        return [step for step in steps if self.is_shown[self.routes.job[step]]] if self.only else list(steps)

    def work_on(self, station: int) -> int:
        """Returns the ticks of all work and changeovers on a station."""
        steps = self.queues.get(station, [])
        return int(self.times.work[steps].sum() + self.times.changeover[steps].sum())

    @cached_property
    def busiest(self) -> list[int]:
        """The stations that work on the orders shown, with the most of that work first."""
        work = {at: int(self.times.work[self.shown_steps(steps)].sum()) for at, steps in self.queues.items()}
        return sorted(filter(work.get, work), key=lambda station: -work[station])

    @cached_property
    def bottleneck(self) -> tuple[str, str] | None:
        """The name of the station that holds the whole plan back, and why it is that one."""
        if self.only:
            return Routed(self.plan, own=self.own).bottleneck
        if self.plan.total_ticks and self.routes.has_resources and (station := bottleneck(self.plan)) is not None:
            return self.station_name(station), "more time here helps most"
        worth = self.plan.worth
        if self.plan.total_ticks and any(worth.values()):  # a queue alone may only feed a fuller machine
            return self.station_name(max(worth, key=worth.__getitem__)), "an extra hour here helps most"
        if self.plan.total_ticks and self.has_own_lists:
            costs = {station: self.times.cost[jobs].sum() for station, jobs in self.queues.items()}
            worst = max(costs, key=costs.__getitem__)
            return self.station_name(worst), f"{costs[worst] / self.plan.total_ticks:.0%} of the tardiness"
        if self.queueing:
            return next(iter(self.queueing)), "late orders queue longest here"
        if self.busiest:
            return self.station_name(self.busiest[0]), "it has the most work"
        return None


def worked_by(calendar: Calendar | None, tick: int) -> int:
    """Returns the working time that has passed by a tick. No calendar is always on."""
    return calendar.worked_by(tick) if calendar else tick
