"""A plant in whole ticks, as the methods see it, and the one place that turns decisions into times and costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.plant.calendars import Calendar, hours_of
from solver.model.plant.timing import begun_at, changeover_time, end_of, start_of, worked_by
from solver.model.problem import ints
from solver.model.quantities import Ints

OUTSIDE = -1  # the machine of an operation that takes none


class Station(NamedTuple):
    """One machine."""

    calendar: Calendar | None = None  # None if it is on whenever the plant's clock runs
    is_unlimited: bool = False
    opening: int = -1  # the family for which it is set up at the start


class Decisions(NamedTuple):
    """All that a plan decides. Everything then starts as soon as it can."""

    order: Ints  # of all operations, so that each follows those that it waits for. Machines work in this order
    machine: Ints  # by operation


class Timetable(NamedTuple):
    """By operation, up to `previous`; then by job. A changeover is done as soon as the machine is free."""

    ready: Ints  # when its release and its earlier steps allow it to start
    changeover: Ints  # in the machine's working time
    start: Ints
    finish: Ints  # without the wait
    previous: Ints  # on its machine, or -1
    done: Ints
    tardiness: Ints
    cost: Ints


@dataclass(frozen=True, eq=False)
class Routes:
    """Operations are numbered job by job. Those of one stage may run side by side, after the stage before it."""

    stage: Ints
    job: Ints
    p: Ints
    wait: Ints
    release: Ints
    family: Ints
    setup: Ints
    pool: Ints  # its place in `pools`
    pools: Sequence[tuple[int, ...]]  # sets of machines of which any will do; the empty one for outside work
    stations: Sequence[Station]
    table: Ints  # from family to family; its last row is the start
    d: Ints
    w: Ints
    after: Sequence[Sequence[int]]  # for each job, those that must finish first
    first: tuple[int, ...]  # these run before all others on their machines, in this order

    @cached_property
    def starts(self) -> Ints:
        """Job j has the operations from starts[j] up to starts[j + 1]."""
        return np.searchsorted(self.job, np.arange(len(self.d) + 1))

    @cached_property
    def has_changeovers(self) -> bool:
        return bool(self.setup.any() or self.table.any())

    @cached_property
    def can_queue(self) -> list[bool]:
        """By pool: whether any of its machines does one thing at a time."""
        return [any(not self.stations[machine].is_unlimited for machine in pool) for pool in self.pools]

    def timetable(self, decisions: Decisions) -> Timetable:
        columns = self.stage, self.job, self.p, self.wait, self.release, self.family, self.setup, decisions.machine
        stage, job, p, wait, release, family, setup, machine = (column.tolist() for column in columns)
        opens, closes = self.stage[self.starts[:-1]].tolist(), self.stage[self.starts[1:] - 1].tolist()
        table, stations = self.table.tolist(), [*self.stations, Station(is_unlimited=True)]
        stage_end, free, last = [0] * (stage[-1] + 1), [0] * len(stations), [-1] * len(stations)
        rows = [(0, 0, 0, 0, 0)] * len(p)
        for step in decisions.order.tolist():
            own, at = stage[step], machine[step]
            if own != opens[job[step]]:
                ready = max(release[step], stage_end[own - 1])
            else:
                ready = max([release[step], *(stage_end[closes[other]] for other in self.after[job[step]])])
            (calendar, is_unlimited, opening), previous = stations[at], last[at]
            set_for = opening if previous < 0 else family[previous]
            hours, listed = hours_of(calendar), table[set_for][family[step]]
            changeover = 0 if at == OUTSIDE else changeover_time(listed, setup[step], set_for, family[step])
            begun = begun_at(free[at], changeover, worked_by(*hours, ready))
            ended = begun + p[step]
            start, finish = start_of(*hours, begun), end_of(*hours, ended)
            if not is_unlimited:
                free[at], last[at] = ended, step
            stage_end[own] = max(stage_end[own], finish + wait[step])
            rows[step] = ready, changeover, start, finish, previous
        done = ints(stage_end)[closes]
        tardiness = np.maximum(done - self.d, 0)
        ready_at, changeovers, starts, finishes, previous_ones = np.array(rows, dtype=np.int64).T
        return Timetable(ready_at, changeovers, starts, finishes, previous_ones, done, tardiness, self.w * tardiness)

    def operations_of(self, jobs: Ints) -> Ints:
        counts = self.starts[jobs + 1] - self.starts[jobs]
        return np.repeat(self.starts[jobs] - counts.cumsum() + counts, counts) + np.arange(counts.sum())

    def part(self, jobs: Ints) -> tuple["Routes", Ints]:
        """(these jobs alone, the numbers that its machines have here). The jobs rise, and wait for no others."""
        steps = self.operations_of(jobs)
        used, pool = np.unique(self.pool[steps], return_inverse=True)
        machines = sorted({machine for each in used.tolist() for machine in self.pools[each]})
        machine_number, job_number = ({old: new for new, old in enumerate(olds)} for olds in (machines, jobs.tolist()))
        first = ints(self.first)
        part = Routes(
            stage=np.unique(self.stage[steps], return_inverse=True)[1],
            job=np.searchsorted(jobs, self.job[steps]),
            **{field: getattr(self, field)[steps] for field in ("p", "wait", "release", "family", "setup")},
            pool=pool,
            pools=[tuple(machine_number[machine] for machine in self.pools[each]) for each in used.tolist()],
            stations=[self.stations[machine] for machine in machines],
            table=self.table,
            d=self.d[jobs],
            w=self.w[jobs],
            after=[[job_number[other] for other in self.after[job]] for job in job_number],
            first=tuple(np.searchsorted(steps, first[np.isin(first, steps)]).tolist()) if self.first else (),
        )
        return part, ints(machines)
