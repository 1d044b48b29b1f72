"""The problem: jobs on one machine, held in exact whole ticks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.quantities import Exact, Ints, Number, plain, ratio, to_exact
from solver.worktime import Clock

MAX_JOBS = 100_000
# Totals stay below this, so the sum of any few of them still fits 64 bits.
MAX_TOTAL = 2**60


class Instance:
    """Jobs with positive durations and any due dates, for a machine that is free from `start` (t0).

    A job whose due date is None is never late. `unused` names the file's columns that could have mattered.
    `extras` holds the user's own columns. `clock` and `due_moments` tie working time to real dates.
    Raises InputError for bad values, and for numbers too large for exact arithmetic.
    """

    def __init__(
        self,
        durations: Iterable[Number],
        due_dates: Iterable[Number | None],
        names: Iterable[object] | None = None,
        start: Number = 0,
        *,
        name: str = "instance",
        unit: str | None = None,
        notes: Iterable[str] = (),
        extras: Mapping[str, Sequence[str]] | None = None,
        clock: Clock | None = None,
        due_moments: Sequence[datetime | date | None] | None = None,
        machine: str | None = None,
        unused: Iterable[str] = (),
    ) -> None:
        given = list(due_dates)
        self.undated = frozenset(job for job, due in enumerate(given) if due is None)
        lengths, dues = (
            _exact_column(durations, "duration"),
            _exact_column((0 if due is None else due for due in given), "due date"),
        )
        count = len(lengths)
        self.name = name
        self.names = tuple(map(str, range(1, count + 1) if names is None else names))
        self.unit = clock.unit if clock else unit
        self.notes = tuple(notes)
        self.extras = {header: tuple(cells) for header, cells in (extras or {}).items()}
        self.clock, self.machine, self.unused = clock, machine, tuple(unused)
        self.due_moments = tuple(due_moments) if due_moments and any(due_moments) else None

        if not 0 < count <= MAX_JOBS:
            raise InputError(f"An instance needs 1 to {MAX_JOBS:,} jobs, and this one has {count:,}.")
        columns = [("due dates", dues), ("names", self.names), ("due moments", self.due_moments or dues)]
        for label, column in [*columns, *self.extras.items()]:
            if len(column) != count:
                raise InputError(f"There are {count} durations but {len(column)} {label}. Give one for each job.")

        t0 = to_exact(start)
        self.ticks_per_unit = _common_denominator([*lengths, *dues, t0])
        [self.start_tick] = _ticks([t0], self.ticks_per_unit)
        p = _ticks(lengths, self.ticks_per_unit)
        d = [due - self.start_tick for due in _ticks(dues, self.ticks_per_unit)]
        horizon = sum(p)
        for job in self.undated:
            d[job] = horizon
        if min(p) <= 0:
            job = next(job for job in range(count) if p[job] <= 0)
            raise InputError(f"Job {self.names[job]!r} has duration {self.in_units(p[job])}. It must be above zero.")
        if count * (sum(p) + max(map(abs, d))) >= MAX_TOTAL:
            raise _too_large()
        # The methods see only these: durations, and due dates counted from the start.
        self.p: Ints = np.array(p, dtype=np.int64)
        self.d: Ints = np.array(d, dtype=np.int64)
        if clock:
            for tick in (sum(p), *(() if self.due_moments else (min(d), max(d)))):
                self.time_at(tick, ending=True)  # refuse now what could not be shown later

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self)} jobs)"

    @property
    def durations(self) -> tuple[Exact, ...]:
        return tuple(ratio(tick, self.ticks_per_unit) for tick in self.p.tolist())

    @property
    def due_dates(self) -> tuple[Exact | None, ...]:
        dues = (ratio(tick + self.start_tick, self.ticks_per_unit) for tick in self.d.tolist())
        return tuple(None if job in self.undated else due for job, due in enumerate(dues))

    @property
    def start(self) -> Exact:
        return ratio(self.start_tick, self.ticks_per_unit)

    def in_units(self, ticks: int) -> int | float:
        return plain(int(ticks), self.ticks_per_unit)

    def time_at(self, tick: int, *, ending: bool) -> float | datetime:
        """The user's time for a tick counted from the start: a clock time if there is a clock."""
        if self.clock:
            return self.clock.moment(self.in_units(tick), ending=ending)
        return self.in_units(int(tick) + self.start_tick)

    def due_of(self, job: int) -> float | datetime | date | None:
        """As the user gave it."""
        if job in self.undated:
            return None
        return self.due_moments[job] if self.due_moments else self.time_at(self.d[job], ending=True)

    def total_tardiness(self, order: Sequence[int]) -> int | float:
        """The total of an order of job numbers, counted from 0. Raises InputError unless each job is in it once."""
        return self.in_units(tardiness(self.p, self.d, self.checked_order(order)))

    def checked_order(self, order: Sequence[int]) -> Ints:
        jobs = np.asarray(order)
        if not np.array_equal(np.sort(jobs), np.arange(len(self))):
            raise InputError(f"An order must hold each job number from 0 to {len(self) - 1} once.")
        return jobs.astype(np.int64)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some constructor arguments changed."""
        kept: tuple[str, ...] = (
            "durations",
            "due_dates",
            "names",
            "start",
            "name",
            "unit",
            "notes",
            "extras",
            "clock",
            "due_moments",
        )
        kept = (*kept, "machine", "unused")
        if "due_dates" in changes:
            changes.setdefault("due_moments", None)
        return Instance(**{field: getattr(self, field) for field in kept} | changes)


def tardiness(p: Ints, d: Ints, order: Ints) -> int:
    return int(np.maximum(np.cumsum(p[order]) - d[order], 0).sum())


def _exact_column(values: Iterable[Number], label: str) -> list[Exact]:
    column: list[Exact] = []
    try:
        for value in values:
            column.append(value if type(value) is int else to_exact(value))
    except InputError as error:
        raise InputError(f"The {label} of job {len(column) + 1}: {error}.") from None
    return column


def _common_denominator(values: list[Exact]) -> int:
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common >= MAX_TOTAL:
            raise _too_large()
    return common


def _ticks(values: list[Exact], per_unit: int) -> list[int]:
    return [value.numerator * (per_unit // value.denominator) for value in values]


def _too_large() -> InputError:
    return InputError(
        "The numbers are too large for exact arithmetic: jobs × (total duration + farthest due date), "
        "counted in the finest decimal place, must stay below 10^18. Use fewer decimals or a larger unit."
    )
