"""Shortest paths with 2-cycle elimination: a path never goes i, j, i.

Each node keeps its shortest path, and the shortest that comes from another job.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Floats, Ints
from solver.searches.subsets.path_bound.paths import FAR, Int32s

ARCS_PER_CALL = 3_000_000
OPENS = 1  # a path may begin in the node
CLOSES = 2  # a path may end in it

# The shortest path into a node, the node from which it comes, and the shortest that comes from another job.
REACH = np.dtype([("best", np.int64), ("other", np.int64), ("job", np.int32), ("from_job", np.int32)])


class Graph(NamedTuple):
    """Nodes with stored arcs, numbered so that every arc's source comes first."""

    job: Int32s
    finish: Ints
    cost: Ints  # scaled
    ends: Int32s  # OPENS and CLOSES
    tracked: Ints  # a bit for each tracked job that a path has used by this node
    arc_starts: Ints  # the arcs into node k come from sources[arc_starts[k] : arc_starts[k + 1]]
    sources: Int32s


@inlined
def value_for(reach: np.void, job: int) -> int:
    """Returns the shortest path into a node that may go on to this job."""
    return reach["other"] if reach["from_job"] == job else reach["best"]


@helper
def pull(graph: Graph, multipliers: Ints, reach: np.ndarray, first: int, stop: int) -> None:
    """Works out the shortest paths into the nodes from `first` to `stop`."""
    for node in range(first, stop):
        job = graph.job[node]
        best = 0 if graph.ends[node] & OPENS else FAR
        other = FAR
        from_job = -1
        for arc in range(graph.arc_starts[node], graph.arc_starts[node + 1]):
            source = reach[np.uint32(graph.sources[np.uint64(arc)])]
            value = value_for(source, job)
            if value < other:
                if value < best:
                    other = best if source["job"] != from_job else other
                    best = value
                    from_job = source["job"]
                elif source["job"] != from_job:
                    other = value
        own = graph.cost[node] - multipliers[job]
        into = reach[node]
        into["best"] = best + own if best < FAR else FAR
        into["other"] = other + own if other < FAR else FAR
        into["job"] = job
        into["from_job"] = from_job


pull_some = kernel(pull)


@helper
def count_uses(graph: Graph, multipliers: Ints, reach: np.ndarray, closing: Ints, uses: Floats) -> int:
    """Returns the shortest path's length, and writes to `uses` how often it uses each job."""
    pull(graph, multipliers, reach, 0, len(graph.job))
    length = FAR
    node = -1
    for last in closing:
        if reach[last]["best"] < length:
            length = reach[last]["best"]
            node = last
    uses[:] = 0
    rest = length
    next_job = -2
    while node >= 0:
        job = graph.job[node]
        arcs = range(graph.arc_starts[node], graph.arc_starts[node + 1])
        uses[job] += 1
        rest -= graph.cost[node] - multipliers[job]
        node = -1
        for arc in arcs:
            source = reach[graph.sources[arc]]
            if source["job"] != next_job and value_for(source, job) == rest:
                node = graph.sources[arc]
                break
        next_job = job
    return length
