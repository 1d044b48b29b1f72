"""The path bound (Tanaka, Fujikuma and Araki, 2009), in whole numbers throughout.

A node is a job with a completion time. A path runs through the horizon from node to node, and may repeat or omit jobs.
With a multiplier taken off each use of a job and added back once, the shortest path bounds every sequence. That holds
for any multipliers. They are tuned on a small core of the nodes, and only a sweep over all of them gives a bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model.quantities import Ints
from solver.searches.pricing.prices import Load

FAR = 2**61
MOST_TICKS = 1_000_000
CELLS = 32  # of time, where memory and multipliers depend on it

Int32s = NDArray[np.int32]
NG_LABEL = np.dtype([("value", np.int64), ("used", np.int64)])
_NONE = np.empty(0, dtype=np.int64)
_NO_TABLE = np.empty((0, 0), dtype=np.int64)


class NgLabels(NamedTuple):
    """The labels of ng-paths. Those from a place are labels[starts[place] : stops[place]], by rising value."""

    cells: Ints  # of each tick that the paths reach
    multipliers: Ints  # [cell, job]: what a job adds to a bound if it is still left in that cell
    zones: Ints  # at job j in cell c, bit b stands for the job owners[zones[j] + c, b]
    owners: Ints
    stops: Ints
    labels: np.ndarray


class Paths(NamedTuple):
    """What the search takes from a sweep. Costs and multipliers are in 1 / `scale`; a scale of 0 means no paths."""

    scale: int
    multipliers: Ints
    bits: Ints  # of the tracked jobs
    # Nodes are grouped by completion time for the search from the back, and by start time and job for that from the
    # front. A node's value is the shortest path that covers it and the time that is then left.
    starts: Ints
    job: Int32s
    tracked: Ints
    value: Ints
    last_chance: Ints  # for each job, the completion time of the last node that the search will come to
    ng: NgLabels = NgLabels(_NONE, _NO_TABLE, _NONE, _NO_TABLE, _NONE, np.empty(0, NG_LABEL))


def no_paths(jobs: int) -> Paths:
    """Returns empty paths, with which a search prunes nothing."""
    none = np.empty(0, dtype=np.int64)
    zeros = np.zeros(jobs, dtype=np.int64)
    return Paths(0, zeros, zeros, none, np.empty(0, dtype=np.int32), none, none, none)


def largest_multiplier(load: Load) -> int:
    """Returns the cap on any multiplier, before scaling."""
    return 4 * (int(load.w.max()) * load.horizon + int(load.w.sum()) * int(load.p.max()))


def scale_for(load: Load) -> int:
    """Returns the finest scale, up to 256, at which no path can overflow.

    It returns 0 if times or costs are too large for paths.
    """
    nodes = load.horizon // int(load.p.min()) + len(load.p)
    return min(256, FAR // (8 * nodes * (largest_multiplier(load) + 1))) if load.horizon <= MOST_TICKS else 0
