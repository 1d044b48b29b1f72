"""The ng-sets (Baldacci, Mingozzi and Roberti, 2011): which jobs a path remembers where, and so may not repeat.

A real sequence repeats nothing, so the bound holds whatever is remembered. Memory is only added where a path did
repeat.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, kernel
from solver.model.quantities import Ints
from solver.searches.subsets.path_bound.paths import CELLS

_BITS = 64
_MOST_GROUPS = 8
_LONGEST_CYCLE = 60  # in nodes


class Memory(NamedTuple):
    """A set of jobs is one word. A job always takes the same bit, and within a zone a bit stands for one job.

    A zone is a cell of time and a group of families.
    """

    place: Ints  # of each job's bit
    zones: Ints  # each column's first
    owners: Ints  # [zone, place]: the job, or -1
    alike: Ints  # [zone, zone]: the bits that stand for the same job in both
    own: Ints  # [column, cell]: the job's bit, if it owns it there
    kept: Ints  # [column, cell]: the bits that a path keeps there
    sizes: Ints  # their number

    @classmethod
    def blank(cls, sequence: Ints, family: Ints) -> "Memory":
        """Returns a memory that holds nothing yet.

        `family` is each column's. Jobs of a group that share a bit are far apart in `sequence`.
        """
        n = len(sequence)
        group = family % (_MOST_GROUPS if len(sequence) > _BITS else 1)
        place = np.argsort(np.lexsort((np.argsort(sequence), group[:n]))) % _BITS
        zones = CELLS * (group.max() + 1)
        own, kept, sizes = np.zeros((3, len(family), CELLS), dtype=np.int64)
        owners = np.full((zones, _BITS), -1)
        alike = np.zeros((zones, zones), dtype=np.int64)
        return cls(place, CELLS * group, owners, alike, own, kept, sizes)


@kernel
def learn(memory: Memory, family: Ints, path: np.ndarray, most_in_run: int, most_across: int) -> None:
    """Forbids this path's repeats, the nearest first, as long as no node then remembers more than so many jobs."""
    n = len(memory.place)
    for span in range(2, min(len(path), _LONGEST_CYCLE)):
        for first in range(len(path) - span):
            job = path[first]["column"]
            if job >= n or path[first + span]["column"] != job:
                continue
            cycle = path[first : first + span + 1]
            most = most_in_run
            fits = True
            for node in cycle:
                most = most if family[node["column"]] == family[job] else most_across
            for node in cycle:
                column = node["column"]
                cell = node["cell"]
                is_kept = column == job or memory.kept[column, cell] >> memory.place[job] & 1 == 1
                owner = memory.owners[memory.zones[column] + cell, memory.place[job]]
                fits = fits and (owner < 0 or owner == job) and (is_kept or memory.sizes[column, cell] < most)
            for node in cycle[: len(cycle) * fits]:
                # The same cycle a little sooner or later would be the next to appear.
                for cell in range(max(0, node["cell"] - 1), min(CELLS, node["cell"] + 2)):
                    _remember(memory, job, node["column"], cell)


@helper
def _remember(memory: Memory, job: int, column: int, cell: int) -> None:
    place = memory.place[job]
    zone = memory.zones[column] + cell
    bit = np.int64(1) << place
    if memory.owners[zone, place] < 0:
        memory.owners[zone, place] = job
        if memory.zones[job] == memory.zones[column]:
            memory.own[job, cell] = bit
            memory.kept[job, cell] |= bit
        for other in range(len(memory.owners)):
            if memory.owners[other, place] == job:
                memory.alike[zone, other] |= bit
                memory.alike[other, zone] |= bit
    if memory.owners[zone, place] == job and not memory.kept[column, cell] & bit:
        memory.kept[column, cell] |= bit
        memory.sizes[column, cell] += 1
