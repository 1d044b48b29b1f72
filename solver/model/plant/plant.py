"""The container that checks a plant's records, and holds them in exact whole ticks."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from itertools import chain
from typing import Any, Literal

import numpy as np

from solver.formatting import as_note
from solver.model.arguments import moment, one_or_more, or_else, text_or_none
from solver.model.collector import collector_paused
from solver.model.constraints import Changeovers
from solver.model.errors import InputError
from solver.model.plant.axis import PlantAxis
from solver.model.plant.history import History
from solver.model.plant.jobs import CheckedSteps, checked_jobs, in_fixed_order, with_fixed
from solver.model.plant.locks import check_locks, with_locks
from solver.model.plant.machines import Fleet, calendar_text, checked_rows
from solver.model.plant.readings import Records, on_one_clock, with_routes_as_meant
from solver.model.plant.records import Job, Machine, Mode, Operation, When
from solver.model.plant.routes import OUTSIDE, Decisions
from solver.model.plant.ticks import RouteMaker
from solver.model.plant.weeks import Weeks
from solver.model.problem import Problem, ints, ticks
from solver.model.values import Spellings


class Plant(Problem):
    """Jobs with their routes, for machines that are free from `start`. Without `machines`, the jobs name them.

    A `start` that is a date needs the `unit` of the durations, and allows `hours`, `days` and `days_off`. `changeovers`
    are as for Instance, and a key (machine, from, to) holds for that machine or group alone.
    `first` names the steps that run first on their machines, as "JOB/STEP". `locks` gives such steps a
    pair (machine, time), of which either may be None. `as_saved` is for a plant that was stored or exported, whose
    steps, names and times must stay as they are. Planning again gives it a `history`, and a `steadiness`
    that says how closely a search keeps to the last plan. A changed copy has none.
    Raises InputError for bad values, and for a plant that cannot be run.
    """

    rules: int | None = 5  # the stored format since which plans are timed as today
    _remounts = True

    @collector_paused()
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
        history: History | None = None,
        steadiness: Literal["priced", "strict"] | None = None,
        as_saved: bool = False,
    ) -> None:
        self.name = str(name)
        self.history: History = history or History()
        self.steadiness = steadiness
        self.unit = text_or_none(unit)
        self.hours = calendar_text(hours, "The hours")
        self.days = calendar_text(days, "The days")
        self.days_off = calendar_text(days_off, "The days off")
        if (start := moment(start, "The start")) is None:
            raise InputError("The start is empty. Give a number or a date.", needs=["start"])
        self._zone = start.tzinfo if isinstance(start, datetime) else None
        self._is_as_saved = as_saved

        table = [] if machines is None else checked_rows(machines, self.hours)
        records = Records(checked_jobs(jobs), table, changeovers)
        records = records if as_saved else with_routes_as_meant(records)
        marked = with_locks(with_fixed(records.jobs, one_or_more(first)), or_else(locks, {}))
        records = records._replace(jobs=marked)
        records = records if as_saved else on_one_clock(records, start)
        self.jobs = tuple(records.jobs)
        self.names = tuple(job.name for job in self.jobs)
        self.operations = tuple(step for job in self.jobs for step in job.operations)
        self.notes = tuple(map(as_note, (*one_or_more(notes), *records.notes)))
        self.unused = tuple(map(str, one_or_more(unused)))
        self.keeps_order = any(step.planned for step in self.operations)

        modes = [mode for step in self.operations for mode in step.modes or (step,)]
        named = list(chain(*dict.fromkeys(mode.machine for mode in modes)))
        needs = list(chain(*chain(*dict.fromkeys(mode.needs or () for mode in modes))))
        self.fleet = Fleet.serving(records.machines, named, needs)
        self.machine_table = self.fleet.table
        self.machines = tuple(self.fleet.machines)
        self.stations = tuple(self.fleet.stations)  # the machines, and then the resources
        self.resources = self.stations[len(self.machines) :]  # tools and operators
        self.usable = set[int]().union(*map(self.fleet.named, named))  # the machines that some step can use
        axis = PlantAxis(start, self.unit, self.stations, (self.hours, self.days, self.days_off), self._weeks)
        self._lay_routes(axis, records.changeovers)

    def _weeks(self) -> Weeks:
        return Weeks.of(
            (each for at, each in enumerate(self.machines) if at in self.usable or each.was_used),
            self.hours,
            self.days,
            self.days_off,
            has_waits=any(step.wait for step in self.operations),
            has_rests=any(step.rest for step in self.operations),
        )

    def _lay_routes(self, axis: PlantAxis, changeovers: Any) -> None:
        maker = RouteMaker(self.jobs, self.fleet, axis, changeovers, remounts=self._remounts)
        self.routes, self.ticks_per_unit = maker.routes()
        self.clock = axis.clock
        self._numbers = axis.numbers
        self.moulds = maker.moulds  # the stations that are set up again whenever they have been elsewhere
        self.changeovers = maker.changeovers
        self.weight_scale = maker.weight_scale
        [self.start_tick] = ticks([axis.origin], self.ticks_per_unit)
        self.down_times = maker.down_times  # by station, in ticks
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

    @cached_property
    def rushed(self) -> list[int]:
        """The jobs that the planner has rushed."""
        names = self.history.orders("rush")
        return [job for job, name in enumerate(self.names) if name in names]

    @property
    def size(self) -> int:
        """The number of operations."""
        return len(self.operations)

    def due_of(self, job: int) -> float | datetime | date | None:
        """Returns a job's due date as it was given, or None if it has none."""
        due = self.jobs[job].due
        if due is None or self.clock:
            return self.in_real_time(due, ending=True)
        return self.time_at(self.routes.d[job], ending=True)

    def in_real_time(self, time: Any, *, ending: bool) -> Any:
        """Returns a time that is given as a number as the moment for which it stands, if the plant has dates."""
        if not self._numbers or time is None or isinstance(time, date):
            return time
        return self._numbers.moment(float(time), ending=ending) if time else self._numbers.start

    def steps_of(self, job: int) -> range:
        """Returns the numbers of a job's operations."""
        return range(self.routes.starts[job], self.routes.starts[job + 1])

    def listed_mode(self, step: int, mode: int) -> Mode | Operation:
        """Returns the duration and the set-up that an operation lists for one of the modes of `routes`."""
        return self._modes.listed(step, self.routes.modes[mode].variant)

    def with_job(self, job: Job) -> "Plant":
        """Returns a copy with one more job at the end, whose families are spelt as the plant's. Raises InputError."""
        [job] = with_routes_as_meant(Records(checked_jobs([job]), list(self.machine_table), None)).jobs
        families = Spellings(dict.fromkeys(step.family for step in self.operations if step.family))
        steps = [step._replace(family=step.family and families.of(step.family)) for step in job.operations]
        return self.replace(jobs=[*self.jobs, job._replace(operations=steps)])

    def plan_in_use(self) -> Decisions | None:
        """Returns the plan for the operations that have a place in it. A mode that no longer serves is -1."""
        planned = sorted((step.planned[1], at, step.planned) for at, step in enumerate(self.operations) if step.planned)
        number = {each.name: at for at, each in enumerate(self.stations)}
        mode = np.full(self.size, -1)
        for _, at, (machine, _, *uses) in planned:
            mode[at] = self.routes.mode_on(
                at, number.get(machine or "", OUTSIDE), (number.get(name, -1) for name in uses)
            )
        return Decisions(ints(at for _, at, _ in planned), mode) if planned else None

    def replace(self, **changes: Any) -> "Plant":
        """Returns a copy with some constructor arguments changed. New `first` or `locks` replace the old ones."""
        return Plant(**self._arguments(changes))

    def _arguments(self, changes: dict[str, Any]) -> dict[str, Any]:
        kept = {field: getattr(self, field) for field in _KEPT}
        kept["start"] = self.clock.start.replace(tzinfo=self._zone) if self.clock else self.start
        if isinstance(start := changes.get("start"), datetime) and self._zone and not start.tzinfo:
            changes["start"] = start.replace(tzinfo=self._zone)
        blank: dict[str, Any] = {field: None for name, fields in _MARKS.items() if name in changes for field in fields}
        if blank:
            kept["jobs"] = [
                job._replace(operations=CheckedSteps(step._replace(**blank) for step in job.operations))
                for job in self.jobs
            ]
        kept["machines"] = self.machine_table
        kept["as_saved"] = self.as_saved
        return kept | changes

    @cached_property
    def as_saved(self) -> bool:
        """Whether it was saved in a form that would be read otherwise today. Its copies must then keep that form."""
        if not self._is_as_saved:
            return False
        records = Records(list(self.jobs), list(self.machine_table), self.changeovers)
        try:
            return on_one_clock(with_routes_as_meant(records), self.clock.start if self.clock else 0) != records
        except InputError:
            return True


_MARKS = {"first": ["fixed"], "locks": ["locked", "locked_to"]}  # the fields of Operation that an argument sets
_KEPT = ("jobs", "unit", "hours", "days", "days_off", "changeovers", "name", "notes", "unused", "history")
