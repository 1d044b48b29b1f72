"""Turns a plant's records into routes in whole ticks."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from solver.model.constraints import NO_FAMILY, changeover_rules
from solver.model.errors import InputError
from solver.model.links import checked_links
from solver.model.plant.axis import PlantAxis
from solver.model.plant.changeovers import changeover_tables
from solver.model.plant.machines import Fleet
from solver.model.plant.modes import ModeTable
from solver.model.plant.moulds import find_moulds, with_moulds
from solver.model.plant.records import UNLIMITED, Job, When
from solver.model.plant.routes import OUTSIDE, Routes, Seat, Station
from solver.model.problem import MAX_TOTAL, TooLarge, common_denominator, ints, ticks, too_large
from solver.model.quantities import Exact, plain

_FINEST = 10_000_000  # ticks in a unit. Speeds and overlaps that would need more are rounded in favour of waiting
_GRAINS = (3_600_000, 3_600, 60, 1)  # the ticks in a unit that are then tried
_MOST_CHANGEOVERS = 30_000_000  # in all tables


class RouteMaker:
    """Gathers the times of checked jobs, in units from the start. Raises InputError.

    Only with `remounts` is a mould set up again.
    """

    def __init__(self, jobs: Sequence[Job], fleet: Fleet, axis: PlantAxis, changeovers: Any, *, remounts: bool) -> None:
        self._jobs = jobs
        self._fleet = fleet
        self._axis = axis
        self._steps = steps = [step for job in jobs for step in job.operations]
        self._owners = [number for number, job in enumerate(jobs) for _ in job.operations]
        self._has_families = any(step.family is not None for step in steps)
        self.modes = ModeTable(jobs, fleet, has_families=self._has_families)
        if changeovers is not None and not self._has_families:
            raise InputError("Changeovers need a family for each operation.")
        self.changeovers = changeover_rules(changeovers, (), by_machine=True) or None
        self._tables, self._table_of = changeover_tables(self.changeovers, fleet, self._families_by_machine())
        self.weight_scale = common_denominator(job.weight for job in jobs)
        self.locks = {
            at: axis.offset(step.locked, is_release=True) for at, step in enumerate(steps) if step.locked is not None
        }
        self._releases = [
            0 if step.release is None else max(axis.offset(step.release, is_release=True), 0) for step in steps
        ]
        for at, start in self.locks.items():
            self._releases[at] = max(self._releases[at], start)
        self._dues, self._has_resumed = zip(
            *((0, False) if job.due is None else axis.due(job.due) for job in jobs), strict=True
        )
        self._rests = [step.rest * axis.clock.wall_unit if axis.clock and step.rest else step.rest for step in steps]
        self._handovers = {
            at: max(axis.offset(time) + axis.origin, 0)
            for at, time in enumerate(time for job in jobs for time in _handovers(job))
            if time is not None
        }
        self.moulds: set[int] = set()
        self._remounts: list[dict[str, Exact]] = []  # by table of changeovers and family
        if self._has_families and len(fleet.stations) > len(fleet.machines):
            pairs = dict.fromkeys(zip((step.family or NO_FAMILY for step in steps), self.modes.pool, strict=True))
            work = [(family, self.modes.pools[pool].seats) for family, pool in pairs]
            self.moulds = find_moulds(fleet, work)
            mounted = {family for family, seats in work if any(self.moulds.intersection(each.uses) for each in seats)}
            self._remounts = [table.remounts(mounted) for table in self._tables] if remounts and mounted else []
        self._remount_times = [time for times in self._remounts for time in times.values()]

    def _families_by_machine(self) -> dict[int, dict[str, str]]:
        """Returns for each machine the families that can run there, each with one of its jobs."""
        if not self._has_families:
            return {}
        by_pool: dict[int, dict[str, str]] = defaultdict(dict)
        for pool, step, job in zip(self.modes.pool, self._steps, self._owners, strict=True):
            by_pool[pool].setdefault(step.family or NO_FAMILY, self._jobs[job].name)
        by_machine: dict[int, dict[str, str]] = defaultdict(dict)
        for pool, examples in by_pool.items():
            for machine in {seat.machine for seat in self.modes.pools[pool].seats} - {OUTSIDE}:
                by_machine[machine] |= examples
        return by_machine

    def routes(self) -> tuple[Routes, int]:
        """Returns the routes, and the ticks in a unit.

        They are so fine that every time is exact, or else the finest for which the totals still fit.
        """
        dues = self._dues
        work = self.modes.times
        done = [time for step in self._steps if step.progress for time in step.progress[1:3] if time]
        waits = [step.wait for step in self._steps if step.wait]
        lengths = [*work, *done, *self._handovers.values(), *waits, *filter(None, self._rests)]
        edges = self._axis.lay_calendars(
            self.modes.stations,
            lambda: sum(lengths) + max(self._releases) + max(max(dues), -min(dues)),
            has_waits=bool(waits),
        )
        locks = (max(start, 0) for start in self.locks.values())
        changes = [time for table in self._tables for time in table.times] + self._remount_times
        listed = common_denominator([self._axis.origin, *changes, *edges, *lengths, *self._releases, *dues, *locks])
        exact = math.lcm(listed, common_denominator(work) * self.modes.divisor) if self.modes.divisor > 1 else listed
        choices = [exact] if exact <= max(listed, _FINEST) else []
        choices += [math.lcm(listed, grain) for grain in _GRAINS if exact > listed]
        for per_unit in choices:
            with suppress(TooLarge, OverflowError):
                return self._in_ticks(per_unit), per_unit
        raise too_large()

    def _in_ticks(self, per_unit: int) -> Routes:
        steps = self._steps
        tally = self._axis.tally(per_unit)
        waits = ticks([step.wait for step in steps], per_unit)
        wait = [own + rest for own, rest in zip(waits, ticks(self._rests, per_unit), strict=True)]
        release = ticks(self._releases, per_unit)
        d = ticks(self._dues, per_unit)
        w = ticks([job.weight for job in self._jobs], self.weight_scale)
        calendars, self.down_times = self._axis.calendars(per_unit)
        seats = with_moulds(self.modes.seats(calendars), self._fleet, self.moulds if self._remounts else ())
        effort_starts, efforts = self.modes.efforts(per_unit)
        work = self._most_work(effort_starts, efforts, per_unit)
        horizon = _longest_time(work, len(steps), seats) + sum(wait) + max(release)
        if tally.usual:
            horizon += tally.usual.settles_at + sum(tally.usual.longest(each) for each in waits if each)
        longest = horizon + max(map(abs, d))
        if max(len(d), len(self.locks), sum(w)) * longest >= MAX_TOTAL:
            raise too_large()
        if clock := self._axis.clock:  # refuse now what could not be shown later
            for tick in (work + sum(wait) + max(release), min(d), max(d)):
                clock.moment(plain(tick, per_unit), ending=True)

        families = [step.family or NO_FAMILY for step in steps]
        openings = [each.set_up_for for each in self._fleet.machines if each.set_up_for and self._has_families]
        number: dict[Any, int] = {family: at for at, family in enumerate(dict.fromkeys([*families, *openings]))}
        stages = zip(self._owners, (step.step for step in steps), strict=True)
        if len(self._tables) * len(number) ** 2 > _MOST_CHANGEOVERS:
            raise InputError(
                f"{len(self._tables)} machines with changeovers of their own are too many for {len(number)} "
                "families. Give the rows by group of machines, or merge some families.",
                needs=["changeovers"],
            )
        tables = np.stack([table.matrix(list(number), per_unit) for table in self._tables])
        remounts = np.zeros_like(tables[:, 0])
        for row, times in zip(remounts, self._remounts, strict=False):
            row[[number[family] for family in times]] = ticks(list(times.values()), per_unit)
        overlap = np.ones((len(steps), 2), np.int64)
        for at, share in self.modes.overlaps.items():
            overlap[at] = share.as_integer_ratio()
        links = [job.after for job in self._jobs]
        routes = Routes(
            stage=ints([0, *(one != other for one, other in pairwise(stages))]).cumsum(),
            job=ints(self._owners),
            wait=ints(wait),
            usual_wait=ints(waits) * bool(tally.usual),
            release=ints(release),
            lock=self._sparse({at: max(start, 0) for at, start in self.locks.items()}, per_unit),
            family=ints(map(number.__getitem__, families)),
            overlap=overlap,
            handover=self._sparse(self._handovers, per_unit),
            pool=ints(self.modes.pool),
            effort_starts=effort_starts,
            efforts=efforts,
            seats=seats,
            stations=[
                Station(calendars.get(at), each.count == UNLIMITED, number.get(each.set_up_for, -1), table)
                for at, (each, table) in enumerate(zip(self._fleet.stations, self._table_of, strict=True))
            ],
            tables=tables,
            remounts=remounts,
            tally=tally,
            d=ints(horizon if job.due is None else due for job, due in zip(self._jobs, d, strict=True)),
            has_resumed=np.array(self._has_resumed),
            w=ints(w),
            is_firm=np.array([job.firm for job in self._jobs]),
            after=checked_links(links, [job.name for job in self._jobs]) if any(links) else [()] * len(links),
            longest=max(1, longest),
            first=(),
        )
        fixed = [(step.fixed, at) for at, step in enumerate(steps) if step.fixed is not None]
        return replace(routes, first=tuple(at for _, at in sorted(fixed) if routes.can_queue[routes.pool[at]]))

    def _most_work(self, effort_starts: np.ndarray, efforts: np.ndarray, per_unit: int) -> int:
        """Returns the working time of all operations in their slowest modes, each with the longest changeover."""
        longest = max([*(table.longest for table in self._tables), *self._remount_times])
        work = len(self._steps) * int(longest * per_unit)
        work += sum(sum(np.maximum.reduceat(efforts[field], effort_starts[:-1]).tolist()) for field in ("p", "setup"))
        return work + int(efforts["opening"].clip(0).sum())

    def _sparse(self, times: dict[int, Exact], per_unit: int) -> np.ndarray:
        """Returns ticks by operation, and -1 for those that have no such time."""
        column = np.full(len(self._steps), -1)
        column[list(times)] = ticks(list(times.values()), per_unit)
        return column


def _longest_time(work: int, steps: int, seats: list[list[Seat]]) -> int:
    """Returns how long so much work can take on the slowest calendar, if each step must wait for its hours."""
    calendars = {id(seat.calendar): seat.calendar for pool in seats for seat in pool if seat.calendar}.values()
    return max([work, *(each.longest(work) + steps * each.longest(0) + each.settles_at for each in calendars)])


def _handovers(job: Job) -> Iterator[When | None]:
    """Yields when each step has handed over. That cannot hold for one that still waits for an earlier step or job."""
    is_waiting = bool(job.after)
    for _, stage in groupby(job.operations, lambda step: step.step):
        times = [(step, step.progress.handover if step.progress else None) for step in stage]
        yield from (None if is_waiting else time for _, time in times)
        holding = (step for step, time in times if time is None)
        is_waiting |= any(step.modes or step.duration or step.wait or step.rest for step in holding)
