"""The container that checks a plant's records, and holds them in exact whole ticks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np

from solver.model.arguments import listed, one_or_more
from solver.model.constraints import Changeovers
from solver.model.plant.axis import PlantAxis
from solver.model.plant.jobs import checked_jobs, in_fixed_order, with_fixed
from solver.model.plant.locks import check_locks, with_locks
from solver.model.plant.machines import Fleet
from solver.model.plant.records import Job, Machine, Mode, Operation, When
from solver.model.plant.routes import OUTSIDE, Decisions
from solver.model.plant.ticks import RouteMaker
from solver.model.problem import Problem, ints, ticks


class Plant(Problem):
    """Jobs with their routes, for machines that are free from `start`. Without `machines`, the jobs name them.

    A `start` that is a date needs the `unit` of the durations, and allows `hours`, `days` and `days_off`. `changeovers`
    are as for Instance, and a key (machine, from, to) holds for that machine or group alone.
    `first` names the steps that run first on their machines, as "JOB/STEP". `locks` gives such steps a
    pair (machine, time), of which either may be None.
    Raises InputError for bad values, and for a plant that cannot be run.
    """

    def __init__(
        self,
        jobs: Iterable[Job],
        machines: Iterable[Machine] | None = None,
        *,
        start: When = 0,
        unit: str | None = None,
        hours: str | None = None,
        days: str | None = None,
        days_off: str | None = None,
        changeovers: Changeovers | None = None,
        first: Iterable[str | tuple[str, str]] = (),
        locks: Mapping[Any, Any] | None = None,
        name: str = "plant",
        notes: Iterable[str] = (),
        unused: Iterable[str] = (),
    ) -> None:
        self.jobs = tuple(with_locks(with_fixed(checked_jobs(jobs), one_or_more(first)), locks or {}))
        self.operations = tuple(step for job in self.jobs for step in job.operations)
        self.name = str(name)
        self.names = tuple(job.name for job in self.jobs)
        self.unit = unit
        self.notes = tuple(map(str, one_or_more(notes)))
        self.unused = tuple(map(str, one_or_more(unused)))
        self.keeps_order = any(step.planned for step in self.operations)
        self.hours = hours
        self.days = days
        self.days_off = days_off

        self.fleet = Fleet.serving(
            [] if machines is None else listed(machines, "machines"), *_named_by(self.operations)
        )
        self.machine_table = self.fleet.table
        self.machines = tuple(self.fleet.machines)
        self.stations = tuple(self.fleet.stations)  # the machines, and then the resources
        self.resources = self.stations[len(self.machines) :]  # tools and operators
        self._lay_routes(PlantAxis(start, unit, self.stations, self.hours, self.days, self.days_off), changeovers)

    def _lay_routes(self, axis: PlantAxis, changeovers: Any) -> None:
        maker = RouteMaker(self.jobs, self.fleet, axis, changeovers)
        self.routes, self.ticks_per_unit = maker.routes()
        self.clock = axis.clock
        self.changeovers = maker.changeovers.rules
        self.weight_scale = maker.weight_scale
        [self.start_tick] = ticks([axis.origin], self.ticks_per_unit)
        self.down_times = axis.down_times(self.ticks_per_unit)  # by station, in ticks
        self._modes = maker.modes
        if maker.locks:
            overdue = {at for at, start in maker.locks.items() if start < 0}
            check_locks(self.routes, self.step_names, [each.name for each in self.stations], overdue)
        if self.routes.first:
            self.routes = replace(self.routes, first=in_fixed_order(self.routes, self.step_names))

    def __repr__(self) -> str:
        return f"Plant({self.name!r}, {len(self)} jobs, {self.size} operations, {len(self.machines)} machines)"

    @cached_property
    def step_names(self) -> list[str]:
        """Each operation as "JOB/STEP"."""
        return [f"{job.name}/{step.step}" for job in self.jobs for step in job.operations]

    @cached_property
    def has_families(self) -> bool:
        """Whether any operation has a family, so that set-ups are paid only at a change."""
        return any(step.family is not None for step in self.operations)

    @cached_property
    def is_weighted(self) -> bool:
        """Whether some job's weight is not 1."""
        return any(job.weight != 1 for job in self.jobs)

    @property
    def size(self) -> int:
        """The number of operations."""
        return len(self.operations)

    def due_of(self, job: int) -> float | datetime | date | None:
        """Returns a job's due date as it was given, or None if it has none."""
        due = self.jobs[job].due
        return due if due is None or isinstance(due, date) else self.time_at(self.routes.d[job], ending=True)

    def steps_of(self, job: int) -> range:
        """Returns the numbers of a job's operations."""
        return range(self.routes.starts[job], self.routes.starts[job + 1])

    def listed_mode(self, step: int, mode: int) -> Mode | Operation:
        """Returns the duration and the set-up that an operation lists for one of the modes of `routes`."""
        return self._modes.listed(step, self.routes.modes[mode].variant)

    def with_job(self, job: Job) -> "Plant":
        """Returns a copy with one more job, which comes last. Raises InputError."""
        return self.replace(jobs=[*self.jobs, job])

    def plan_in_use(self) -> Decisions | None:
        """Returns the plan for the operations that have a place in it. A mode that no longer serves is -1."""
        planned = sorted((step.planned[1], at, step.planned) for at, step in enumerate(self.operations) if step.planned)
        number = {each.name: at for at, each in enumerate(self.stations)}
        mode = np.full(self.size, -1)
        for _, at, (machine, _, *uses) in planned:
            mode[at] = self.routes.mode_on(at, number.get(machine, OUTSIDE), (number.get(name, -1) for name in uses))
        return Decisions(ints(at for _, at, _ in planned), mode) if planned else None

    def replace(self, **changes: Any) -> "Plant":
        """Returns a copy with some constructor arguments changed."""
        kept = {field: getattr(self, field) for field in _KEPT}
        kept |= {"machines": self.machine_table, "start": self.clock.start if self.clock else self.start}
        return Plant(**kept | changes)


_KEPT = ("jobs", "unit", "hours", "days", "days_off", "changeovers", "name", "notes", "unused")


def _named_by(steps: Sequence[Operation]) -> tuple[list[str], list[str]]:
    """Returns the machines that the steps name, and the tools and operators."""
    modes = [mode for step in steps for mode in step.modes or (step,)]
    machines = dict.fromkeys(mode.machine for mode in modes)
    needs = dict.fromkeys(mode.needs or () for mode in modes)
    return [name for names in machines for name in names], [name for need in needs for names in need for name in names]
