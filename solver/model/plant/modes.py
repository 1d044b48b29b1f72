"""The modes of a plant's operations: the machines, tools and operators that each may take, and for how long.

Operations that name the same things share a pool of modes, so a group of 200 machines costs no more than one.
What differs from one operation to the next is its efforts: one for each time that it lists and each speed.
"""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from solver.model.errors import InputError
from solver.model.plant.calendars import Calendar, joint
from solver.model.plant.machines import Fleet
from solver.model.plant.records import UNLIMITED, Job, Machine, Mode, Operation, Progress
from solver.model.plant.routes import EFFORT, OUTSIDE, Seat
from solver.model.plant.timing import share_of
from solver.model.problem import MAX_TOTAL, ints
from solver.model.quantities import Exact, Ints

MAX_CHOICES = 20_000_000  # pairs of an operation and a mode that could do it
_MOST_SEATS = 2_000_000  # in all pools


def modes_of(step: Operation) -> Sequence[Mode]:
    """Returns the modes that a checked operation lists, or its only one."""
    return step.modes or (Mode(step.machine, step.duration, step.setup, step.needs),)


def _overlaps(jobs: Sequence[Job]) -> dict[int, Exact]:
    """Returns by operation the overlaps below 1. A job's last steps have none, since no step of it follows them."""
    steps = ((job.operations, place, step) for job in jobs for place, step in enumerate(job.operations))
    return {
        at: step.overlap
        for at, (route, place, step) in enumerate(steps)
        if step.overlap != 1 and any(later.step != step.step for later in islice(route, place, None))
    }


class _Variant(NamedTuple):
    """What decides an operation's effort."""

    listed: int  # which of the operation's listed modes
    speed: Exact
    is_begun: bool  # on the machine of the operation's progress


class Pool(NamedTuple):
    """The modes that some operations share."""

    seats: list[Seat]  # without their calendars
    variants: list[_Variant]
    repeats: list[tuple[int, int, int]]  # a listed mode, a later one that takes the same things, and its machine


class ModeTable:
    """Finds the stations that the operations name. Raises InputError."""

    def __init__(self, jobs: Sequence[Job], fleet: Fleet, *, has_families: bool) -> None:
        self._has_families = has_families
        self._fleet = fleet
        self._steps = [step for job in jobs for step in job.operations]
        self.overlaps = _overlaps(jobs)
        self.pools: list[Pool] = []
        self._by_names: dict[Any, int] = {}
        self._by_seats: dict[Any, int] = {}
        self._modes: list[Sequence[Mode | Operation]] = []  # an operation with one mode stands for that mode
        self._first_users: list[str] = []  # by pool, for messages
        self._seat_count = 0
        self.pool: list[int] = []  # by operation
        for job in jobs:
            for step in job.operations:
                try:
                    self._add(step)
                except InputError as error:
                    raise InputError(f"Job {job.name!r}, step {step.step!r} {error}", needs=error.needs) from None
                while len(self._first_users) < len(self.pools):
                    self._first_users.append(f"Job {job.name!r}, step {step.step!r}")
        if sum(len(self.pools[pool].seats) for pool in self.pool) > MAX_CHOICES:
            raise InputError(f"A plant's steps may have up to {MAX_CHOICES:,} choices of machine in all. Split it.")

    def _add(self, step: Operation) -> None:
        modes: Sequence[Mode | Operation] = step.modes or (step,)
        pool = self._pool_of(modes, step)
        if self.pools[pool].repeats:  # the quicker of two modes on one machine wins
            modes = sorted(modes, key=lambda mode: (mode.duration, mode.setup))
            pool = self._pool_of(modes, step)
            for kept, dropped, machine in self.pools[pool].repeats:
                if (modes[dropped].setup or 0) < (modes[kept].setup or 0):
                    raise InputError(
                        f"has two modes on {self._fleet.machines[machine].name!r}, one quicker and one with a "
                        "shorter set-up. Keep one of them."
                    )
        self.pool.append(pool)
        self._modes.append(modes)

    def _pool_of(self, modes: Sequence[Mode | Operation], step: Operation) -> int:
        named = tuple((mode.machine, mode.needs) for mode in modes) if step.modes else ((step.machine, step.needs),)
        progress = step.progress
        key = step.locked_to, progress and (progress.machine, bool(progress.worked), *progress.uses), named
        if (number := self._by_names.get(key)) is None:
            pool = self._new_pool(modes, step)
            number = self._by_seats.setdefault((*pool.seats, *pool.variants, *pool.repeats), len(self.pools))
            self._by_names[key] = number
            if number == len(self.pools):
                self.pools.append(pool)
        return number

    def _new_pool(self, modes: Sequence[Mode | Operation], step: Operation) -> Pool:
        listed_for: dict[tuple[int, tuple[int, ...]], int] = {}
        repeats = []
        for listed, mode in enumerate(modes):
            for key in self._combinations(mode):
                if listed_for.setdefault(key, listed) != listed:
                    repeats.append((listed_for[key], listed, key[0]))
        if step.locked_to is not None:
            machines = self._locked_to(step)
            listed_for = {key: listed for key, listed in listed_for.items() if key[0] in machines}
        progress = step.progress
        if progress and progress.worked:
            listed_for = {
                key: listed for key, listed in listed_for.items() if self._is_own(progress, *key)
            } or listed_for
        variants: dict[_Variant, int] = {}
        seats = []
        for (machine, uses), listed in sorted(listed_for.items()):
            row = Machine("") if machine == OUTSIDE else self._fleet.machines[machine]
            is_begun = progress is not None and machine != OUTSIDE and progress.machine in (None, row.name)
            variant = _Variant(listed, row.speed, is_begun)
            seats.append(Seat(machine, variants.setdefault(variant, len(variants)), None, uses))
        return Pool(seats, list(variants), repeats)

    def _is_own(self, progress: Progress, machine: int, uses: tuple[int, ...]) -> bool:
        names = {self._fleet.stations[each].name for each in (machine, *uses)}
        return names.issuperset([progress.machine, *progress.uses])

    def _locked_to(self, step: Operation) -> set[int]:
        allowed = self._named(step.machine, resources=False)
        if machines := self._fleet.named(str(step.locked_to)).intersection(allowed):
            return machines
        names = ", ".join(self._fleet.machines[machine].name for machine in allowed[:20])
        cure = f"Choose from {names}" if names else "It is outside work, so leave the machine out"
        raise InputError(f"is locked to {step.locked_to!r}, on which it cannot run. {cure}.", needs=["lock"])

    def _combinations(self, mode: Mode | Operation) -> list[tuple[int, tuple[int, ...]]]:
        """Returns each machine that a mode allows, with each choice of tools and operators."""
        machines = self._named(mode.machine, resources=False) or [OUTSIDE]
        choices = [self._named(names, resources=True) for names in mode.needs or ()]
        self._seat_count += len(machines) * math.prod(map(len, choices)) if choices else 0
        if self._seat_count > _MOST_SEATS:
            raise InputError(
                f"brings the choices of machine, tool and operator beyond {_MOST_SEATS:,}. Name fewer alternatives."
            )
        stations = self._fleet.stations
        crews = {
            tuple(sorted(set(crew))): None
            for crew in product(*choices)
            if all(crew.count(each) == 1 or stations[each].count == UNLIMITED for each in crew)
        }
        if not crews:
            names = " and ".join("|".join(names) for names in mode.needs or ())
            raise InputError(f"needs {names} at once, and there are too few. Raise the count.", needs=["machines"])
        return list(product(machines, crews))

    def _named(self, names: Sequence[str], *, resources: bool) -> list[int]:
        for name in names:
            if self._fleet.named(name, resources=resources):
                continue
            if self._fleet.named(name, resources=not resources):
                problem = "is both a machine and a tool or an operator. Give each of them its own name."
                raise InputError(f"names {name!r}, which {problem}", needs=["machines"])
            raise InputError(
                f"needs {name!r}, which the machine table lacks. Add it there, or correct the name.", needs=["machines"]
            )
        return sorted({each for name in names for each in self._fleet.named(name, resources=resources)})

    def listed(self, step: int, variant: int) -> Mode | Operation:
        """Returns the listed mode from which one of an operation's efforts comes."""
        return self._modes[step][self.pools[self.pool[step]].variants[variant].listed]

    @property
    def stations(self) -> list[int]:
        """The machines, tools and operators that some operation may take."""
        taken = {station for pool in self.pools for seat in pool.seats for station in (seat.machine, *seat.uses)}
        return sorted(taken - {OUTSIDE})

    @property
    def times(self) -> list[Exact]:
        """The listed times that whole ticks must be able to hit."""
        is_whole = all(variant.speed == 1 for pool in self.pools for variant in pool.variants)
        if is_whole and not self._has_families and not self.overlaps:
            return [mode.duration + (mode.setup or 0) for modes in self._modes for mode in modes]
        return [time for modes in self._modes for mode in modes for time in (mode.duration, mode.setup or 0)]

    @property
    def divisor(self) -> int:
        """Ticks must be so many times finer than `times` need, or speeds and overlaps are rounded."""
        speeds = {variant.speed.numerator for pool in self.pools for variant in pool.variants}
        return math.lcm(*speeds) * math.lcm(*{share.denominator for share in self.overlaps.values()})

    def seats(self, calendars: dict[int, Calendar]) -> list[list[Seat]]:
        """Returns each pool's modes with their calendars, but for those whose stations never work at the same time."""
        by_id = {id(calendar): calendar for calendar in calendars.values()}
        meeting = functools.cache(lambda ids: joint([by_id[each] for each in ids]))

        def timed(seat: Seat) -> Seat:
            ids = frozenset(id(calendars[each]) for each in (seat.machine, *seat.uses) if each in calendars)
            return seat._replace(calendar=meeting(ids)) if ids else seat

        pools = []
        for pool, user in zip(self.pools, self._first_users, strict=True):
            seats = map(timed, pool.seats) if calendars else pool.seats
            pools.append([seat for seat in seats if not seat.calendar or seat.calendar.work_per_period])
            if not pools[-1]:
                machine, *others = (self._fleet.stations[each] for each in (pool.seats[0].machine, *pool.seats[0].uses))
                raise InputError(
                    f"{user} can never run: the hours of {' and '.join(repr(each.name) for each in others)} never "
                    f"meet those of {machine.name!r}. Correct them in the machine table, or name others.",
                    needs=["machines"],
                )
        return pools

    def efforts(self, per_unit: int) -> tuple[Ints, np.ndarray]:
        """Returns where each operation's efforts begin, and all efforts. Without families a set-up is part of the work.

        Raises OverflowError for times that are too long.
        """
        overlaps = self.overlaps
        rows = [
            self._effort(step.progress if is_begun else None, modes[listed], speed, overlaps.get(at, 1), per_unit)
            for at, (step, pool, modes) in enumerate(zip(self._steps, self.pool, self._modes, strict=True))
            for listed, speed, is_begun in self.pools[pool].variants
        ]
        efforts = np.array(rows, EFFORT)
        if int(efforts["run"].max()) * max((share.denominator for share in overlaps.values()), default=1) >= MAX_TOTAL:
            raise OverflowError
        counts = ints(len(pool.variants) for pool in self.pools)[self.pool]
        return np.append(0, counts.cumsum()), efforts

    def _effort(
        self, progress: Progress | None, mode: Mode | Operation, speed: Exact, overlap: Exact, per_unit: int
    ) -> tuple[int, ...]:
        work = mode.duration if speed == 1 else Fraction(mode.duration, speed)
        p = run = _ticks(work, per_unit)
        setup = 0
        if mode.setup and self._has_families:
            setup = _ticks(mode.setup, per_unit)
        elif mode.setup:
            p = _ticks(work + mode.setup, per_unit)
        lead = p if overlap == 1 else p - run + share_of(run, overlap.numerator, overlap.denominator)
        if not progress:
            return p, setup, -1, lead, run
        worked = min(_ticks(progress.worked, per_unit), p - 1)
        opening = -1 if progress.changeover is None else _ticks(progress.changeover, per_unit)
        return p - worked, setup, opening, max(lead - worked, 0), min(run, p - worked)


def _ticks(time: Exact, per_unit: int) -> int:
    """Rounds in favour of waiting."""
    return -(-time.numerator * per_unit // time.denominator)
