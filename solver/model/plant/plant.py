"""The container that checks a plant's records, and holds them in exact whole ticks."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np

from solver.model.arguments import listed, one_or_more
from solver.model.constraints import NO_FAMILY, Changeovers, changeover_matrix, changeover_rules, changeover_times
from solver.model.errors import InputError
from solver.model.plant.axis import PlantAxis
from solver.model.plant.jobs import checked_jobs, in_fixed_order, links_of, with_fixed
from solver.model.plant.machines import Fleet, spelling
from solver.model.plant.records import UNLIMITED, Job, Machine, When
from solver.model.plant.routes import Decisions, Routes, Station
from solver.model.problem import MAX_TOTAL, Problem, common_denominator, ints, ticks, too_large
from solver.model.quantities import Exact

MAX_CHOICES = 20_000_000  # pairs of an operation and a machine that could do it


class Plant(Problem):
    """Jobs with their routes, for machines that are free from `start`. Without `machines`, the jobs name them.

    A `start` that is a date needs the `unit` of the durations, and allows `hours`, `days` and `days_off`. `changeovers`
    are as for Instance. `first` names the steps that run first on their machines, as "JOB/STEP".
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
        name: str = "plant",
        notes: Iterable[str] = (),
        unused: Iterable[str] = (),
    ) -> None:
        self.jobs = tuple(with_fixed(checked_jobs(jobs), one_or_more(first)))
        self.operations = tuple(step for job in self.jobs for step in job.operations)
        self.name, self.names, self.unit = str(name), tuple(job.name for job in self.jobs), unit
        self.notes, self.unused = (tuple(map(str, one_or_more(texts))) for texts in (notes, unused))
        self.keeps_order = any(step.planned for step in self.operations)
        self.hours, self.days, self.days_off = hours, days, days_off

        fleet = Fleet(([] if machines is None else listed(machines, "machines")) or self._named_machines())
        self.machine_table, self.machines = fleet.table, tuple(fleet.machines)
        axis = PlantAxis(start, unit, self.machines, hours, days, days_off)
        self.clock = axis.clock
        self.routes = self._in_ticks(axis, *self._pools(fleet), changeovers)
        if self.routes.first:
            self.routes = replace(self.routes, first=in_fixed_order(self.routes, self.step_names))

    def _named_machines(self) -> list[Machine]:
        machines: dict[str, Machine] = {}
        for names in dict.fromkeys(step.machine for step in self.operations):
            for name in names or ():
                machines.setdefault(spelling(name), Machine(name))
        return list(machines.values())

    def _pools(self, fleet: Fleet) -> tuple[list[int], list[tuple[int, ...]]]:
        pools: dict[tuple[int, ...], int] = {}
        by_names: dict[Any, int] = {}
        for job in self.jobs:
            for step in job.operations:
                if step.machine in by_names:
                    continue
                if lacking := [name for name in step.machine or () if not fleet.named(name)]:
                    raise InputError(
                        f"Job {job.name!r}, step {step.step!r} needs {lacking[0]!r}, which the machine table lacks. "
                        "Add it there, or correct the name.",
                        needs=["machines"],
                    )
                members = tuple(sorted({each for name in step.machine or () for each in fleet.named(name)}))
                by_names[step.machine] = pools.setdefault(members, len(pools))
        pool, sizes = [by_names[step.machine] for step in self.operations], list(map(len, pools))
        if sum(sizes[each] for each in pool) > MAX_CHOICES:
            raise InputError(f"A plant's steps may have up to {MAX_CHOICES:,} choices of machine in all. Split it.")
        return pool, list(pools)

    def _families(self, pool: list[int], pools: list[tuple[int, ...]], changeovers: Changeovers | None) -> list[str]:
        """Each operation's. Also keeps the changeovers that some machine can need."""
        families = [step.family or NO_FAMILY for step in self.operations]
        if changeovers is not None and not self.has_families:
            raise InputError("Changeovers need a family for each operation.")
        by_pool: dict[int, dict[str, str]] = defaultdict(dict)
        for each, family, job in zip(pool, families, self._owners, strict=True) if self.has_families else ():
            by_pool[each].setdefault(family, self.names[job])
        by_machine: dict[int, dict[str, str]] = defaultdict(dict)
        for each, examples in by_pool.items():
            for machine in pools[each]:
                by_machine[machine] |= examples
        needs = ((examples, self.machines[machine].set_up_for) for machine, examples in by_machine.items())
        self.changeovers = changeover_times(changeover_rules(changeovers, ()), needs) or None
        return families

    def _in_ticks(
        self, axis: PlantAxis, pool: list[int], pools: list[tuple[int, ...]], changeovers: Changeovers | None
    ) -> Routes:
        steps, families = self.operations, self._families(pool, pools, changeovers)
        setups = [step.setup if self.has_families else 0 for step in steps]
        lengths = [
            step.duration + step.setup if step.setup and not self.has_families else step.duration for step in steps
        ]
        releases = [0 if step.release is None else max(axis.offset(step.release, is_release=True), 0) for step in steps]
        dues = [0 if job.due is None else axis.offset(job.due) for job in self.jobs]
        changes = list(self.changeovers.values()) if isinstance(self.changeovers, dict) else [self.changeovers or 0]
        columns: list[list[Exact]] = [lengths, [step.wait for step in steps], releases, setups, dues]
        used = sorted({machine for members in pools for machine in members})
        edges = axis.lay_calendars(
            used, lambda: sum(map(sum, columns[:2])) + max(releases) + max(max(dues), -min(dues))
        )
        per_unit = self.ticks_per_unit = common_denominator(
            [axis.origin, *changes, *edges, *(v for c in columns for v in c)]
        )
        self.weight_scale, [self.start_tick] = (
            common_denominator(job.weight for job in self.jobs),
            ticks([axis.origin], per_unit),
        )
        p, wait, release, setup, d = (ticks(column, per_unit) for column in columns)
        w, calendars = ticks([job.weight for job in self.jobs], self.weight_scale), axis.calendars(per_unit)

        work = sum(p) + sum(setup) + len(p) * int(max(changes) * per_unit)
        slowest = (each.longest(work) + len(p) * each.longest(0) + each.settles_at for each in calendars.values())
        horizon = max([work, *slowest]) + sum(wait) + max(release)
        if max(len(d), sum(w)) * (horizon + max(map(abs, d))) >= MAX_TOTAL:
            raise too_large()
        for tick in (work + sum(wait) + max(release), min(d), max(d)):
            self.time_at(tick, ending=True)  # refuse now what could not be shown later

        openings = [each.set_up_for for each in self.machines if each.set_up_for and self.has_families]
        number, table = changeover_matrix(self.changeovers, dict.fromkeys([*families, *openings]), per_unit)
        owners, labels = self._owners, [step.step for step in steps]
        is_new = [at == 0 or (owners[at], labels[at]) != (owners[at - 1], labels[at - 1]) for at in range(len(p))]
        stations = [
            Station(calendars.get(at), each.count == UNLIMITED, number.get(each.set_up_for, -1))
            for at, each in enumerate(self.machines)
        ]
        can_queue = [any(not stations[machine].is_unlimited for machine in members) for members in pools]
        fixed = [(step.fixed, at) for at, step in enumerate(steps) if step.fixed is not None and can_queue[pool[at]]]
        return Routes(
            stage=np.cumsum(is_new) - 1,
            job=ints(owners),
            p=ints(p),
            wait=ints(wait),
            release=ints(release),
            family=ints(number[family] for family in families),
            setup=ints(setup),
            pool=ints(pool),
            pools=pools,
            stations=stations,
            table=table,
            d=ints(horizon if job.due is None else due for job, due in zip(self.jobs, d, strict=True)),
            w=ints(w),
            after=links_of(self.jobs),
            first=tuple(at for _, at in sorted(fixed)),
        )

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

    def plan_in_use(self) -> Decisions | None:
        """Of the operations that have a place in it. One whose machine no longer serves has a negative one."""
        planned = sorted(
            (step.planned[1], at, step.planned[0]) for at, step in enumerate(self.operations) if step.planned
        )
        number, machine = {each.name: at for at, each in enumerate(self.machines)}, np.full(self.size, -1)
        for _, at, name in planned:
            if name and number.get(name) in self.routes.pools[self.routes.pool[at]]:
                machine[at] = number[name]
        return Decisions(ints(at for _, at, _ in planned), machine) if planned else None

    def replace(self, **changes: Any) -> "Plant":
        """A copy with some constructor arguments changed."""
        kept = {field: getattr(self, field) for field in _KEPT}
        kept |= {"machines": self.machine_table, "start": self.clock.start if self.clock else self.start}
        return Plant(**kept | changes)


_KEPT = ("jobs", "unit", "hours", "days", "days_off", "changeovers", "name", "notes", "unused")
