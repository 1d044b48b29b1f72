"""A plant in whole ticks, as the methods see it, and the decisions that make a plan for it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.plant.calendars import Calendar, Tally
from solver.model.problem import ints
from solver.model.quantities import Ints

OUTSIDE = -1  # the machine of an operation that takes none

# What an operation takes in one mode, in working time.
EFFORT = np.dtype(
    [
        ("p", np.int64),  # its work
        ("setup", np.int64),  # at a change of family
        ("opening", np.int64),  # what is left of its changeover if it is the first on the machine, or -1
        ("lead", np.int64),  # the part of its work that the next step waits for
        ("run", np.int64),  # the part of its work that handles the lot, since without families `p` holds the set-up
    ]
)


class Station(NamedTuple):
    """One machine, tool or operator. Machines have the lowest numbers."""

    calendar: Calendar | None = None  # None if it is on whenever the plant's clock runs
    is_unlimited: bool = False
    opening: int = -1  # the family for which it is set up at the start
    table: int = 0  # which of the changeover tables holds for it


class Seat(NamedTuple):
    """A mode without its times, so that many operations can share it."""

    machine: int
    variant: int = 0  # which of the operation's efforts it takes
    calendar: Calendar | None = None  # on while its machine and all that it uses are
    uses: tuple[int, ...] = ()  # the stations that are its tools and operators, rising
    moulds: tuple[int, ...] = ()  # those of them that are set up again whenever they have been elsewhere
    is_away: bool = False  # one of those is not on this machine at the start


class Decisions(NamedTuple):
    """All that a plan decides. Everything then starts as soon as it can."""

    order: Ints  # of all operations, so that each follows those that it waits for. Machines work in this sequence
    mode: Ints  # by operation: a place in `Routes.modes`


class Score(NamedTuple):
    """What a plan is judged by, in this order. The delays are sums of ticks, without weights."""

    lock_delay: int
    firm_delay: int
    total: int


@dataclass(frozen=True, eq=False)
class Routes:
    """Operations are numbered job by job. Those of one stage may run side by side, after the stage before it."""

    stage: Ints
    job: Ints
    wait: Ints  # with its rest. It takes at least so long
    usual_wait: Ints  # the end of that, which pauses outside the usual hours
    release: Ints  # never before its lock
    lock: Ints  # when its work must start, or -1
    family: Ints
    overlap: Ints  # a numerator and a denominator. They are equal where the next step waits for all of the work
    handover: Ints  # when the next step may begin, for an operation that has done its share already. Otherwise -1
    pool: Ints  # its place in `seats`
    effort_starts: Ints  # operation i has the efforts from effort_starts[i] up to effort_starts[i + 1]
    efforts: np.ndarray
    seats: Sequence[Sequence[Seat]]  # by pool: modes of which any will do, sorted by machine
    stations: Sequence[Station]
    tables: Ints  # changeovers by table, from family and to family. The last row of each is the start
    remounts: Ints  # by table and family: the table's time for a mould that comes back
    tally: Tally
    d: Ints  # before the start, minus the lateness at the start
    has_resumed: np.ndarray  # by job: regular hours lie between its due date and the start
    w: Ints
    is_firm: np.ndarray
    after: Sequence[Sequence[int]]  # for each job, those that must finish first
    longest: int  # no job can be later than this
    first: tuple[int, ...]  # these run before all others on their machines, in this order

    @cached_property
    def starts(self) -> Ints:
        """Job j has the operations from starts[j] up to starts[j + 1]."""
        return np.searchsorted(self.job, np.arange(len(self.d) + 1))

    @cached_property
    def p(self) -> Ints:
        """By operation: its work in its quickest mode. Outside work has 0."""
        return np.minimum.reduceat(self.efforts["p"], self.effort_starts[:-1])

    @cached_property
    def modes(self) -> list[Seat]:
        """The modes of all pools, one pool after the other."""
        return [seat for seats in self.seats for seat in seats]

    @cached_property
    def pool_starts(self) -> Ints:
        """Pool k has the modes from pool_starts[k] up to pool_starts[k + 1]."""
        return np.cumsum([0, *map(len, self.seats)])

    @cached_property
    def pools(self) -> list[tuple[int, ...]]:
        """By pool: its machines. That of outside work has none."""
        return [tuple(dict.fromkeys(seat.machine for seat in seats if seat.machine != OUTSIDE)) for seats in self.seats]

    @cached_property
    def machine_of(self) -> Ints:
        """By mode: its machine."""
        return ints(seat.machine for seat in self.modes)

    @cached_property
    def variant_of(self) -> Ints:
        """By mode: which of an operation's efforts it takes."""
        return ints(seat.variant for seat in self.modes)

    @cached_property
    def has_changeovers(self) -> bool:
        """Whether any sequence can lose time between two operations."""
        is_listed = self.tables.any() or self.remounts.any()
        return bool(is_listed or self.efforts["setup"].any() or (self.efforts["opening"] > 0).any())

    @cached_property
    def has_resources(self) -> bool:
        """Whether any operation needs a tool or an operator."""
        return any(seat.uses for seat in self.modes)

    @cached_property
    def overlaps(self) -> np.ndarray:
        """By operation: whether the next step may begin before it ends."""
        return np.asarray(self.overlap[:, 0] < self.overlap[:, 1])

    @cached_property
    def has_overlap(self) -> bool:
        """Whether any step may begin before an earlier one ends."""
        return bool(self.overlaps.any())

    @cached_property
    def has_commitments(self) -> bool:
        """Whether there is a locked start or a firm date."""
        return bool((self.lock >= 0).any() or self.is_firm.any())

    @cached_property
    def taken(self) -> list[list[int]]:
        """By pool: all stations that its modes take."""
        return [
            sorted({each for seat in seats for each in (seat.machine, *seat.uses)} - {OUTSIDE}) for seats in self.seats
        ]

    @cached_property
    def held(self) -> list[list[int]]:
        """By pool: those of its stations that serve one operation at a time."""
        return [[each for each in stations if not self.stations[each].is_unlimited] for stations in self.taken]

    @cached_property
    def can_queue(self) -> list[bool]:
        """By pool: whether its operations take part in the sequence. The others run as soon as they are ready."""
        has_real_choice = (
            self.has_overlap or (self.lock >= 0).any()
        )  # then the mode that finishes first is not always the best
        return [
            bool(held) or bool(has_real_choice and len(seats) > 1)
            for held, seats in zip(self.held, self.seats, strict=True)
        ]

    def end_after(self, step: int, tick: int) -> int:
        """Returns the end of an operation's rest and wait, if they begin at that tick."""
        return self.tally.after_wait(tick, int(self.wait[step]), int(self.usual_wait[step]))

    def tardiness(self, done: Ints) -> Ints:
        """Returns each job's tardiness, given when each is done."""
        if not self.tally.regular:
            return np.maximum(done - self.d, 0)
        return ints(map(self.tally.late, self.d.tolist(), done.tolist(), self.has_resumed.tolist()))

    def held_in(self, mode: int) -> list[int]:
        """Returns the stations that an operation in this mode takes from all others."""
        seat = self.modes[mode]
        return [each for each in (seat.machine, *seat.uses) if each != OUTSIDE and not self.stations[each].is_unlimited]

    def modes_of(self, step: int) -> range:
        """Returns the modes among which an operation may choose."""
        return range(*self.pool_starts[self.pool[step] : self.pool[step] + 2])

    def mode_on(self, step: int, machine: int, uses: Iterable[int] = ()) -> int:
        """Returns an operation's mode on that machine with those tools and operators, or -1 if it has none."""
        return self._mode_numbers.get((int(self.pool[step]), machine, *sorted(uses)), -1)

    @cached_property
    def _mode_numbers(self) -> dict[tuple[int, ...], int]:
        keys = ((pool, seat.machine, *seat.uses) for pool, seats in enumerate(self.seats) for seat in seats)
        return {key: mode for mode, key in enumerate(keys)}

    def efforts_in(self, mode: Ints) -> np.ndarray:
        """Returns each operation's effort, given each one's mode."""
        return self.efforts[self.effort_starts[:-1] + self.variant_of[mode]]

    def operations_of(self, jobs: Ints) -> Ints:
        """Returns the operations of these jobs, one job after the other."""
        return _ranges(self.starts, jobs)

    def part(self, jobs: Ints) -> "Part":
        """Returns these jobs alone. They are in rising order, and wait for no others."""
        steps = self.operations_of(jobs)
        pools, pool = np.unique(self.pool[steps], return_inverse=True)
        stations = sorted({station for each in pools.tolist() for station in self.taken[each]})
        station_number = {old: new for new, old in enumerate(stations)} | {OUTSIDE: OUTSIDE}
        job_number = {old: new for new, old in enumerate(jobs.tolist())}
        first = ints(self.first)

        def renumbered(seat: Seat) -> Seat:
            uses, moulds = (tuple(station_number[each] for each in own) for own in (seat.uses, seat.moulds))
            return seat._replace(machine=station_number[seat.machine], uses=uses, moulds=moulds)

        routes = replace(
            self,
            stage=np.unique(self.stage[steps], return_inverse=True)[1],
            job=np.searchsorted(jobs, self.job[steps]),
            **{
                field: getattr(self, field)[steps]
                for field in ("wait", "usual_wait", "release", "lock", "family", "overlap", "handover")
            },
            pool=pool,
            effort_starts=np.append(0, np.diff(self.effort_starts)[steps].cumsum()),
            efforts=self.efforts[_ranges(self.effort_starts, steps)],
            seats=[list(map(renumbered, self.seats[each])) for each in pools.tolist()],
            stations=[self.stations[station] for station in stations],
            d=self.d[jobs],
            w=self.w[jobs],
            has_resumed=self.has_resumed[jobs],
            is_firm=self.is_firm[jobs],
            after=[[job_number[other] for other in self.after[job]] for job in job_number],
            first=tuple(np.searchsorted(steps, first[np.isin(first, steps)]).tolist()) if self.first else (),
        )
        return Part(routes, steps, ints(stations), _ranges(self.pool_starts, pools))


class Part(NamedTuple):
    """Some jobs of a plant, with the numbers that its operations, stations and modes have in the whole. All rise."""

    routes: Routes
    steps: Ints
    stations: Ints
    modes: Ints


def _ranges(starts: Ints, chosen: Ints) -> Ints:
    """Returns the numbers from starts[k] up to starts[k + 1], for each chosen k in turn."""
    counts = starts[chosen + 1] - starts[chosen]
    return np.repeat(starts[chosen] - counts.cumsum() + counts, counts) + np.arange(counts.sum())
