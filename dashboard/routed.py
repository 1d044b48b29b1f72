"""A plant's plan in the figures that its page shows."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dashboard.words import amount, when
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.reasons import PARTS, Reasons, queueing_by_machine
from solver.model.plant.routes import OUTSIDE
from solver.model.quantities import in_natural_order

OUTSIDE_WORK = "Outside"

_MOST_PERIODS, _PERIODS_WITHOUT_DATES = 45, 20
_CAUSES = {
    "release": "waits {} for its release",
    "links": "waits {} for the orders that it must follow",
    "work": "has {} of its own work",
    "changeovers": "waits {} for changeovers",
    "waits": "spends {} outside or resting",
    "off": "loses {} to machines that are off or down",
}


class Load(NamedTuple):
    machine: int
    period: str
    work: float
    share: float | None  # None while the machine has no hours


class Task(NamedTuple):
    """A line of a machine's dispatch list."""

    step: int
    comes_from: str
    goes_to: str


class Routed:
    def __init__(self, plan: PlantResult) -> None:
        self.plan, self.plant, self.routes, self.times = plan, plan.instance, plan.instance.routes, plan.timeline
        self.number = {name: job for job, name in enumerate(self.plant.names)}

    def length(self, ticks: int) -> str:
        return amount(self.plant.in_units(ticks), self.plant.unit)

    @cached_property
    def late(self) -> list[Reasons]:
        return self.plan.why_late()

    @cached_property
    def queueing(self) -> dict[str, tuple[float, int]]:
        return queueing_by_machine(self.late)

    @cached_property
    def worst_first(self) -> list[int]:
        """All jobs: the late ones by their cost, and then those with the least time to spare."""
        times = self.times
        return list(np.lexsort((self.routes.d - times.done, -times.cost)).tolist())

    @cached_property
    def queues(self) -> dict[int, list[int]]:
        """The steps of each machine that has any, by its name."""
        queues = defaultdict(list)
        for step in self.plan.steps:
            queues[int(self.plan.timeline.machine[step])].append(step)
        by_name = sorted(queues.keys() - {OUTSIDE}, key=lambda at: in_natural_order(self.plant.machines[at].name))
        return {machine: queues[machine] for machine in by_name}

    @cached_property
    def busiest(self) -> list[int]:
        return sorted(self.queues, key=lambda machine: -int(self.times.work[self.queues[machine]].sum()))

    @property
    def bottleneck(self) -> tuple[str, str] | None:
        """(the machine, why)."""
        worth = self.plan.worth
        if self.plan.total_ticks and any(worth.values()):  # a queue alone may only feed a fuller machine
            return self.plant.machines[max(worth, key=worth.__getitem__)].name, "its time is worth most"
        if self.queueing:
            machine, (time, _) = next(iter(self.queueing.items()))
            return machine, f"late orders queue {amount(time, self.plant.unit)} there"
        if self.busiest:
            work = self.times.work[self.queues[self.busiest[0]]].sum()
            return self.plant.machines[self.busiest[0]].name, f"the most work, {self.length(work)}"
        return None

    def sentence(self, reasons: Reasons) -> str:
        unit, queued = self.plant.unit, round(sum(reasons.queueing.values()), 9)
        causes = {_CAUSES[part].format(amount(time, unit)): time for part, time in reasons.parts.items() if time}
        if queued:
            where = f"{', most of it' if len(reasons.queueing) > 1 else ''} at {next(iter(reasons.queueing))}"
            causes[f"queues {amount(queued, unit)}{where}"] = queued
        *others, last = sorted(causes, key=causes.__getitem__, reverse=True) or ["has nothing to wait for"]
        state = f"is late by {amount(reasons.late_by, unit)}" if reasons.late_by else "is on time"
        return f"{reasons.job} {state}: it {'; '.join(others)}{'; and ' if others else ''}{last}."

    def advice(self, reasons: Reasons) -> str:
        alone = f"With the plant to itself it would be ready {'' if self.plant.clock else 'at '}{when(reasons.alone)}"
        return f"{alone}, which is still late. It needs a new date." if reasons.is_late_alone else f"{alone}."

    def parts(self, reasons: Reasons) -> dict[str, float]:
        named = {PARTS[part]: time for part, time in reasons.parts.items() if time}
        return named | {f"Queueing at {machine}": time for machine, time in reasons.queueing.items()}

    def tasks(self, machine: int) -> Iterator[Task]:
        for step in self.queues[machine]:
            job = int(self.routes.job[step])
            stages = [list(steps) for _, steps in groupby(self.plant.steps_of(job), self.routes.stage.__getitem__)]
            place = next(place for place, steps in enumerate(stages) if step in steps)
            source = self._places(stages[place - 1]) if place else ", ".join(self.plant.jobs[job].after) or "First step"
            yield Task(step, source, self._places(stages[place + 1]) if stages[place + 1 :] else "Finished")

    def _places(self, steps: list[int]) -> str:
        return " + ".join(self.plan.machine_of(step) or OUTSIDE_WORK for step in steps)

    def loads(self, machines: list[int]) -> Iterator[Load]:
        """Work and changeovers, as a share of the time for which the machine is on."""
        names, edges = self._periods
        for machine in machines:
            steps, station = self.queues[machine], self.routes.stations[machine]
            own = np.vectorize(station.calendar.worked_by, otypes=[np.int64]) if station.calendar else np.asarray
            ends, before, limits = own(self.times.finish[steps]), self.times.previous[steps], own(edges)
            frees = np.where(before >= 0, own(self.times.finish[before]), 0)
            begins = np.concatenate((ends - self.times.work[steps], frees))
            lengths = np.concatenate((self.times.work[steps], self.times.changeover[steps]))
            busy = np.diff([np.clip(limit - begins, 0, lengths).sum() for limit in limits])
            for name, work, room in zip(names, busy.tolist(), np.diff(limits).tolist(), strict=True):
                yield Load(machine, name, self.plant.in_units(work), work / room if room else None)

    @cached_property
    def _periods(self) -> tuple[list[str], np.ndarray]:
        """Working days, or weeks if there are many. Without dates, equal stretches."""
        plant, end = self.plant, max(1, int(self.times.finish.max()))
        if not (clock := plant.clock):
            edges = np.unique(np.linspace(0, end, _PERIODS_WITHOUT_DATES + 1).astype(np.int64))
            return [when(plant.time_at(edge, ending=False)) for edge in edges[:-1]], edges
        first, last = (clock.moment(plant.in_units(tick), ending=bool(tick)).toordinal() for tick in (0, end))
        step = 1 if last - first < _MOST_PERIODS else 7 * -(-(last - first) // (7 * _MOST_PERIODS))
        names, ticks = [], [0]
        for day in range(first - 1 if step == 1 else first - (first - 1) % 7, last + 1, step):
            tick = clock.seconds_until(date.fromordinal(day + step - 1)) * plant.ticks_per_unit // clock.unit_seconds
            if tick > ticks[-1]:
                names.append(f"{date.fromordinal(day):{'%a %d %b' if step == 1 else '%d %b %Y'}}")
                ticks.append(tick)
        return names, np.array(ticks)
