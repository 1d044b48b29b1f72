"""Memoisation (Shang, T'kindt and Della Croce, 2021): each subproblem's optimum and best split, or only a lower bound.

A subproblem holds the jobs from its first to its last that rank no higher than its longest, so those three and the
start time are an exact key. Values are whole tardiness, so they outlive a change of prices.
"""

from collections.abc import Callable

import numpy as np

from solver.compiled import helper, kernel
from solver.model.quantities import Ints
from solver.model.result import MEMORY_LIMIT
from solver.running.run import Stopped

# A subproblem is opened again whenever it gets a larger budget. If its longest job can only stay or go to one other
# place, "behind" is the number of jobs behind that place, which spares listing the splits again. Else it is -1.
ENTRY = np.dtype(
    [(field, np.int64) for field in ("jobs", "start", "value")]
    + [("place", np.int32), ("size", np.int16), ("behind", np.int16)]
)
MOST_COUNTED = 2**15 - 1  # in "size" and "behind"
ONLY_A_BOUND = -1  # in "place"

_FIRST_SLOTS = 2**11
_FULL = 0.7
_SLOTS_PER_CALL = 2**19


class Memo:
    """An open-addressing table that grows up to `max_bytes`, counting the copy made while it is rebuilt."""

    def __init__(self, max_bytes: int) -> None:
        self._max_slots = min(2**31, max(8, max_bytes // (2 * ENTRY.itemsize)))
        self.table = np.zeros(min(_FIRST_SLOTS, self._max_slots), ENTRY)
        self.used = 0

    @property
    def room(self) -> int:
        """Returns how many more subproblems the table can take before it must grow."""
        return int(len(self.table) * _FULL) - self.used

    def make_room(self, job_count: int, check: Callable[[], None]) -> None:
        """Grows, or at the limit forgets the bounds of the smaller subproblems. Raises Stopped if neither helps.

        Optima are never forgotten, because the best sequence is rebuilt from them.
        """
        slots = min(len(self.table) * (4 if len(self.table) < 2**20 else 2), self._max_slots)
        forget_up_to = 0
        if slots == len(self.table):
            sample = self.table[:: max(1, slots // 10_000)]
            sizes = sample["size"][(sample["jobs"] != 0) & (sample["place"] == ONLY_A_BOUND)]
            if len(sizes) < 0.1 * len(sample):
                raise Stopped(MEMORY_LIMIT)
            forget_up_to = int(np.median(sizes))
        table = np.zeros(slots, ENTRY)
        used = 0
        for first in range(0, len(self.table), _SLOTS_PER_CALL):
            check()
            used += _copy.sized(job_count)(self.table[first : first + _SLOTS_PER_CALL], table, forget_up_to)
        self.table = table
        self.used = used


@helper
def key_of(part: Ints, longest_job: int) -> int:
    """Packs a subproblem's first, last and longest job into one number.

    The key is never 0, which marks an empty slot, because a stored subproblem has two or more jobs.
    """
    return part[0] << 40 | part[len(part) - 1] << 20 | longest_job


@helper
def first_slot(key: int, number: int, slots: int) -> int:
    """Hashes a key and a further number to a slot."""
    mixed = (np.int64(key) ^ np.int64(number) * 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D
    mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
    return int((mixed >> 32 & 0xFFFFFFFF) * slots >> 32)


@helper
def slot_of(table: np.ndarray, key: int, start: int) -> int:
    """Returns the slot that holds the subproblem, or the empty one where it belongs."""
    slot = first_slot(key, start, len(table))
    while table[slot]["jobs"] != 0 and (table[slot]["jobs"] != key or table[slot]["start"] != start):
        slot = slot + 1 if slot + 1 < len(table) else 0
    return slot


@kernel
def _copy(source: np.ndarray, table: np.ndarray, forget_up_to: int) -> int:
    copied = 0
    for slot in range(len(source)):
        entry = source[slot]
        if entry["jobs"] != 0 and (entry["place"] != ONLY_A_BOUND or entry["size"] > forget_up_to):
            table[slot_of(table, entry["jobs"], entry["start"])] = entry
            copied += 1
    return copied
