"""A plant's plan in the figures that the tabs of its page share."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dashboard.words import Units, at_time, lateness, shortened, when
from solver.exports.dispatch_lists import workloads
from solver.model.lineup import has_one_machine_each, own_texts
from solver.model.plant.calendars import Calendar, Span
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.reasons import Reasons, queueing_by_machine
from solver.model.plant.routes import Seat
from solver.model.quantities import in_natural_order
from solver.planning.trials import bottleneck

_LONGEST_NAME_END = 8
_ALWAYS_ON = Calendar()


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

    def __init__(self, plan: PlantResult, only: OrderFilter | None = None) -> None:
        super().__init__(plan.instance)
        self.plan = plan
        self.plant = plan.instance
        self.routes = plan.instance.routes
        self.times = plan.timeline
        self.end = max(1, int(self.times.done.max()))
        self.staffed = self.routes.tally.staffed or _ALWAYS_ON  # while some machine has hours
        self.number = {name: job for job, name in enumerate(self.plant.names)}
        self.only = only
        self.own = own_texts(self.plant)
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

    def calendar_of(self, step: int) -> Calendar:
        """Returns the hours in which a step can go on."""
        return self.seat(step).calendar or _ALWAYS_ON

    def hours_of(self, station: int) -> Calendar:
        """Returns the hours in which a station is on."""
        return self.routes.stations[station].calendar or _ALWAYS_ON

    def down_times(self, station: int) -> list[Span]:
        """Returns when a station is down. The plant has worked that out only for those that some step can use."""
        listed = [(self.tick_at(begin), self.tick_at(end)) for begin, end in self.plant.stations[station].down]
        return self.plant.down_times.get(station, listed)

    def changeover_span(self, step: int) -> Span:
        """Returns the ticks between which a step's changeover is done."""
        if not (length := int(self.times.changeover[step])):
            return 0, 0
        calendar, begun = self.calendar_of(step), self.plan.changeover_begins(step)
        return calendar.start_of(begun), calendar.end_of(begun + length)

    def tick_at(self, time: Any) -> int:
        """Returns the tick of a moment or a number."""
        plant = self.plant
        if not plant.clock:
            return round((Fraction(time) - plant.start) * plant.ticks_per_unit)
        seconds = plant.clock.seconds_until(plant.in_real_time(time, ending=True))
        return seconds * plant.ticks_per_unit // plant.clock.unit_seconds

    def days(self, weeks: int = 0) -> Iterator[tuple[date, Span]]:
        """Yields the plan's working days with their ticks, or else its periods of so many weeks with their Mondays."""
        clock = self.plant.clock
        assert clock
        week = clock.staffed or clock.week
        day = clock.start.date() - timedelta(clock.start.weekday() if weeks else 1)  # a night shift may be running
        begin, end = 0, max(1, int(self.times.finish.max()))
        while begin < end:
            following = day + timedelta(7 * weeks or 1)
            closing = self.tick_at(week.moment_at(week.worked_by(following - timedelta(1)), ending=True))
            if closing > begin:
                yield day, (begin, closing)
                begin = closing
            day = following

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
    def jobs(self) -> list[int]:
        """The orders that pass the filter: the late ones by their cost, and then those with the least time to spare."""
        order = np.lexsort((self.routes.d - self.times.done, -self.times.cost))
        return list(order[self.is_shown[order]].tolist())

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
    def usable(self) -> dict[int, list[int]]:
        """The steps of each station that some step can use. Machines come first, and then each kind of resource."""
        return {each.station: each.steps for each in workloads(self.plan)}

    @cached_property
    def queues(self) -> dict[int, list[int]]:
        """The same for those that have steps."""
        return {station: steps for station, steps in self.usable.items() if steps}

    @cached_property
    def stations(self) -> list[int]:
        """All machines by name, idle or not, and then the tools and operators that some step can use."""
        machines = sorted(range(len(self.plant.machines)), key=lambda at: in_natural_order(self.station_name(at)))
        return list(dict.fromkeys([*machines, *self.usable]))

    def shown_steps(self, steps: Sequence[int]) -> list[int]:
        """Returns those of the steps whose orders pass the filter."""
        return [step for step in steps if self.is_shown[self.routes.job[step]]] if self.only else list(steps)

    @cached_property
    def busiest(self) -> list[int]:
        """The stations, with the most work for the orders shown first. A filter leaves out those that have none."""
        work = {at: int(self.times.work[self.shown_steps(self.queues.get(at, []))].sum()) for at in self.stations}
        return sorted((at for at in work if work[at] or not self.only), key=lambda station: -work[station])

    @cached_property
    def bottleneck(self) -> tuple[str, str] | None:
        """The name of the station that holds the whole plan back, and why it is that one."""
        if self.only:
            return Routed(self.plan).bottleneck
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
        return (self.station_name(self.busiest[0]), "it has the most work") if self.queues else None


def order_state(routed: Routed, job: int) -> str:
    """Says when an order is ready, when it is due, and how late that is."""
    plant = routed.plant
    ready = f"ready {at_time(routed.ready(job))}"
    if plant.jobs[job].due is None:
        return f"{plant.names[job]} is {ready}. It has no due date."
    firm = " (firm)" if plant.jobs[job].firm else ""
    return f"{plant.names[job]} is {routed.lateness(job)}: due {at_time(plant.due_of(job))}{firm}, {ready}."
