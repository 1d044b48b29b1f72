"""What one machine and a plant have in common: named jobs, and exact whole ticks with their way back to real time."""

import math
from collections.abc import Iterable, Sequence
from datetime import date, datetime

import numpy as np

from solver.formatting import Note
from solver.model.errors import InputError
from solver.model.plant.history import History
from solver.model.quantities import Exact, Ints, plain, ratio
from solver.model.worktime import Clock

# Totals stay below this, so the sum of any few of them still fits 64 bits.
MAX_TOTAL = 2**60


class Problem:
    """The base of Instance and Plant."""

    name: str
    names: tuple[str, ...]
    unit: str | None
    notes: tuple[Note, ...]
    unused: tuple[str, ...]  # what the list holds and could have mattered
    clock: Clock | None
    history: History | None
    machine: str | None = None
    ticks_per_unit: int
    weight_scale: int
    start_tick: int

    def __len__(self) -> int:
        return len(self.names)

    @property
    def size(self) -> int:
        """The number of things to be put in sequence."""
        return len(self)

    @property
    def doubts(self) -> list[str]:
        """The questions with which an earlier release planned the list. Today none is left open."""
        return [note.doubt for note in self.notes if note.doubt]

    @property
    def is_weighted(self) -> bool:
        """Whether some job's weight is not 1."""
        raise NotImplementedError

    @property
    def start(self) -> Exact:
        """The time from which the machines are free, in units."""
        return ratio(self.start_tick, self.ticks_per_unit)

    def due_of(self, job: int) -> float | datetime | date | None:
        """Returns a job's due date as the user gave it."""
        raise NotImplementedError

    def in_units(self, ticks: int) -> int | float:
        """Converts a length of time from ticks to the problem's unit."""
        return plain(int(ticks), self.ticks_per_unit)

    def cost_in_units(self, cost: int) -> int | float:
        """Converts a weighted tardiness from ticks to the problem's unit and the user's weights."""
        return plain(int(cost), self.ticks_per_unit * self.weight_scale)

    def time_at(self, tick: int, *, ending: bool) -> float | datetime:
        """Returns the user's time for a tick counted from the start, which is a clock time if there is a clock."""
        if self.clock:
            return self.clock.moment(self.in_units(tick), ending=bool(ending))
        return self.in_units(int(tick) + self.start_tick)


def ints(values: Iterable[int]) -> Ints:
    """Returns the values as an array of 64-bit integers."""
    return np.fromiter(values, dtype=np.int64)


def common_denominator(values: Iterable[Exact]) -> int:
    """Returns the fewest ticks in a unit that make all these values whole. Raises TooLarge."""
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common >= MAX_TOTAL:
            raise too_large()
    return common


def ticks(values: Sequence[Exact], per_unit: int) -> list[int]:
    """Converts times from units to ticks, of which `per_unit` make a unit."""
    return [value.numerator * (per_unit // value.denominator) for value in values]


class TooLarge(InputError):
    """A problem's totals would not fit 64 bits."""


def too_large() -> TooLarge:
    """Returns that error with its cure."""
    return TooLarge(
        "The numbers are too large for exact arithmetic: jobs (or their weights) × (total duration + farthest due "
        "date), counted in the finest decimal place, must stay below 10^18. Use fewer decimals or a larger unit."
    )
