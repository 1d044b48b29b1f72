"""The nodes of the path bound: every completion time in a job's windows at which its priced cost is within the gap."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.searches.stretches import stretches
from solver.searches.subsets.path_bound.paths import Int32s
from solver.searches.subsets.path_bound.windows import Windows, is_affordable
from solver.searches.subsets.problem import Jobs, Problem

_PLACEMENTS_PER_CALL = 4_000_000


class Nodes(NamedTuple):
    """The nodes by completion time. Those that end at t are starts[t] to starts[t + 1]."""

    starts: Ints
    job: Int32s


def list_nodes(problem: Problem, windows: Windows, most: int, check: Callable[[], None]) -> Nodes | None:
    """Lists the nodes in the windows, or returns None if there are more than `most`."""
    ends = np.zeros(problem.load.horizon + 2, dtype=np.int64)
    job = np.empty(0, dtype=np.int32)
    step = _PLACEMENTS_PER_CALL // len(problem) >> windows.shift
    for is_filling in (False, True):
        for first, stop in stretches(windows.low.shape[1], step, check):
            _place(problem.jobs, problem.load.p, windows, first, stop, ends[1:], job)
        if not is_filling:
            if ends.sum() > most:
                return None
            job = np.empty(ends.sum(), dtype=np.int32)
            ends[1:] = np.cumsum(ends[:-1])
    return Nodes(ends, job)


@kernel
def _place(jobs: Jobs, lengths: Ints, windows: Windows, first: int, stop: int, ends: Ints, nodes: Int32s) -> None:
    """Counts the nodes that end in the cells from `first` to `stop`, and lists them if there is room."""
    for cell in range(first, stop):
        for job in range(len(lengths)):
            for time in range(windows.low[job, cell], windows.high[job, cell]):
                if is_affordable(jobs, windows, job, lengths[job], time):
                    if len(nodes):
                        nodes[np.uint64(ends[np.uint64(time)])] = job
                    ends[np.uint64(time)] += 1
