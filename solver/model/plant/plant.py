"""The container that checks a plant's records, and holds them in exact whole ticks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from solver.model.arguments import listed, one_or_more
from solver.model.constraints import NO_FAMILY, Changeovers
from solver.model.errors import InputError
from solver.model.plant.axis import PlantAxis
from solver.model.plant.changeovers import PlantChangeovers
from solver.model.plant.jobs import checked_jobs, in_fixed_order, links_of, with_fixed
from solver.model.plant.locks import check_locks, with_locks
from solver.model.plant.machines import Fleet
from solver.model.plant.modes import ModeTable
from solver.model.plant.records import UNLIMITED, Job, Machine, Mode, When
from solver.model.plant.routes import OUTSIDE, Decisions, Routes, Station
from solver.model.problem import MAX_TOTAL, Problem, TooLarge, common_denominator, ints, ticks, too_large
from solver.model.quantities import Exact

_FINEST = 10_000_000  # ticks in a unit. Speeds and overlaps that would need more are rounded in favour of waiting
_GRAINS = (3_600_000, 3_600, 60, 1)  # the ticks in a unit that are then tried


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
        self.name, self.names, self.unit = str(name), tuple(job.name for job in self.jobs), unit
        self.notes, self.unused = (tuple(map(str, one_or_more(texts))) for texts in (notes, unused))
        self.keeps_order = any(step.planned for step in self.operations)
        self.hours, self.days, self.days_off = hours, days, days_off

        fleet = self._fleet([] if machines is None else listed(machines, "machines"))
        self.fleet = fleet
        self.machine_table = fleet.table
        self.machines = tuple(fleet.machines)
        self.stations = tuple(fleet.stations)  # the machines, and then the resources
        self.resources = self.stations[len(self.machines) :]  # tools and operators
        axis = PlantAxis(start, unit, self.stations, hours, days, days_off)
        self.clock = axis.clock
        modes = ModeTable(self.jobs, fleet, has_families=self.has_families)
        if changeovers is not None and not self.has_families:
            raise InputError("Changeovers need a family for each operation.")
        changes = PlantChangeovers(changeovers, fleet, self._families_by_machine(modes))
        self.changeovers = changes.rules
        steps = enumerate(self.operations)
        starts = {at: axis.offset(step.locked, is_release=True) for at, step in steps if step.locked is not None}
        self.routes = self._as_routes(axis, modes, changes, starts)
        self.down_times = axis.down_times(self.ticks_per_unit)  # by station, in ticks
        self._modes = modes
        if starts:
            overdue = {at for at, start in starts.items() if start < 0}
            check_locks(self.routes, self.step_names, [each.name for each in self.stations], overdue)
        if self.routes.first:
            self.routes = replace(self.routes, first=in_fixed_order(self.routes, self.step_names))

    def _fleet(self, table: list[Machine]) -> Fleet:
        listed_modes = [mode for step in self.operations for mode in step.modes or (step,)]
        machines = dict.fromkeys(mode.machine for mode in listed_modes)
        needs = dict.fromkeys(mode.needs or () for mode in listed_modes)
        return Fleet.serving(
            table,
            [name for names in machines for name in names],
            [name for need in needs for names in need for name in names],
        )

    def _families_by_machine(self, modes: ModeTable) -> dict[int, dict[str, str]]:
        """Returns for each machine the families that can run there, each with one of its jobs."""
        by_pool: dict[int, dict[str, str]] = defaultdict(dict)
        for pool, step, job in zip(modes.pool, self.operations, self._owners, strict=True) if self.has_families else ():
            by_pool[pool].setdefault(step.family or NO_FAMILY, self.names[job])
        by_machine: dict[int, dict[str, str]] = defaultdict(dict)
        for pool, examples in by_pool.items():
            for machine in modes.machines_of(pool):
                by_machine[machine] |= examples
        return by_machine

    def _as_routes(
        self, axis: PlantAxis, modes: ModeTable, changeovers: PlantChangeovers, locks: dict[int, Exact]
    ) -> Routes:
        """Chooses the ticks: so fine that every time is exact, or else the finest for which the totals still fit."""
        steps = self.operations
        releases = [0 if step.release is None else max(axis.offset(step.release, is_release=True), 0) for step in steps]
        for at, start in locks.items():
            releases[at] = max(releases[at], start)
        dues = [0 if job.due is None else axis.offset(job.due) for job in self.jobs]
        lengths = [*modes.times, *(step.wait for step in steps)]
        edges = axis.lay_calendars(modes.stations, lambda: sum(lengths) + max(releases) + max(max(dues), -min(dues)))
        listed = common_denominator(
            [
                axis.origin,
                *changeovers.times,
                *edges,
                *lengths,
                *releases,
                *dues,
                *(max(start, 0) for start in locks.values()),
            ]
        )
        exact = listed * modes.divisor
        choices = [exact] if exact <= max(listed, _FINEST) else []
        choices += [math.lcm(listed, grain) for grain in _GRAINS if exact > listed]
        for self.ticks_per_unit in choices:
            with suppress(TooLarge, OverflowError):
                return self._in_ticks(axis, modes, changeovers, releases, dues, locks)
        raise too_large()

    def _in_ticks(
        self,
        axis: PlantAxis,
        modes: ModeTable,
        changeovers: PlantChangeovers,
        releases: list[Exact],
        dues: list[Exact],
        locks: dict[int, Exact],
    ) -> Routes:
        steps = self.operations
        per_unit = self.ticks_per_unit
        self.weight_scale = common_denominator(job.weight for job in self.jobs)
        [self.start_tick] = ticks([axis.origin], per_unit)
        wait = ticks([step.wait for step in steps], per_unit)
        release = ticks(releases, per_unit)
        d = ticks(dues, per_unit)
        w = ticks([job.weight for job in self.jobs], self.weight_scale)
        calendars = axis.calendars(per_unit)
        seats = modes.seats(calendars)
        in_use = {id(seat.calendar): seat.calendar for pool in seats for seat in pool if seat.calendar}.values()
        effort_starts, efforts = modes.efforts(per_unit)

        work = len(steps) * int(changeovers.longest * per_unit)
        work += sum(sum(np.maximum.reduceat(efforts[field], effort_starts[:-1]).tolist()) for field in ("p", "setup"))
        work += int(efforts["opening"].clip(0).sum())
        slowest = (each.longest(work) + len(steps) * each.longest(0) + each.settles_at for each in in_use)
        horizon = max([work, *slowest]) + sum(wait) + max(release)
        if max(len(d), len(locks), sum(w)) * (horizon + max(map(abs, d))) >= MAX_TOTAL:
            raise too_large()
        for tick in (work + sum(wait) + max(release), min(d), max(d)):
            self.time_at(tick, ending=True)  # refuse now what could not be shown later

        families = [step.family or NO_FAMILY for step in steps]
        openings = [each.set_up_for for each in self.machines if each.set_up_for and self.has_families]
        number: dict[Any, int] = {family: at for at, family in enumerate(dict.fromkeys([*families, *openings]))}
        stages = [(job, step.step) for job, step in zip(self._owners, steps, strict=True)]
        routes = Routes(
            stage=np.cumsum([0, *(one != other for one, other in pairwise(stages))]),
            job=ints(self._owners),
            wait=ints(wait),
            release=ints(release),
            lock=ints(int(max(locks[at], 0) * per_unit) if at in locks else -1 for at in range(len(steps))),
            family=ints(number[family] for family in families),
            overlap=np.array([share.as_integer_ratio() for share in modes.overlaps], np.int64),
            handover=ints(
                -1 if not step.progress or step.progress.handover is None else int(step.progress.handover * per_unit)
                for step in steps
            ),
            pool=ints(modes.pool),
            effort_starts=effort_starts,
            efforts=efforts,
            seats=seats,
            stations=[
                Station(calendars.get(at), each.count == UNLIMITED, number.get(each.set_up_for, -1), table)
                for at, (each, table) in enumerate(zip(self.stations, changeovers.table_of, strict=True))
            ],
            tables=changeovers.matrices(list(number), per_unit),
            d=ints(horizon if job.due is None else due for job, due in zip(self.jobs, d, strict=True)),
            w=ints(w),
            is_firm=np.array([job.firm for job in self.jobs]),
            after=links_of(self.jobs),
            longest=max(1, horizon + max(map(abs, d))),
            first=(),
        )
        fixed = [(step.fixed, at) for at, step in enumerate(steps) if step.fixed is not None]
        return replace(routes, first=tuple(at for _, at in sorted(fixed) if routes.can_queue[routes.pool[at]]))

    def __repr__(self) -> str:
        return f"Plant({self.name!r}, {len(self)} jobs, {self.size} operations, {len(self.machines)} machines)"

    @cached_property
    def _owners(self) -> list[int]:
        return [number for number, job in enumerate(self.jobs) for _ in job.operations]

    @cached_property
    def step_names(self) -> list[str]:
        return [f"{job.name}/{step.step}" for job in self.jobs for step in job.operations]

    @cached_property
    def has_families(self) -> bool:
        return any(step.family is not None for step in self.operations)

    @cached_property
    def is_weighted(self) -> bool:
        return any(job.weight != 1 for job in self.jobs)

    @property
    def size(self) -> int:
        return len(self.operations)

    def due_of(self, job: int) -> float | datetime | date | None:
        due = self.jobs[job].due
        return due if due is None or isinstance(due, date) else self.time_at(self.routes.d[job], ending=True)

    def steps_of(self, job: int) -> range:
        return range(self.routes.starts[job], self.routes.starts[job + 1])

    def listed_mode(self, step: int, mode: int) -> Mode:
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
        """A copy with some constructor arguments changed."""
        kept = {field: getattr(self, field) for field in _KEPT}
        kept |= {"machines": self.machine_table, "start": self.clock.start if self.clock else self.start}
        return Plant(**kept | changes)


_KEPT = ("jobs", "unit", "hours", "days", "days_off", "changeovers", "name", "notes", "unused")
