"""Sweeps over stored arcs, which can also hold a few contested jobs to exactly one use each.

A path never goes i, j, i. So each node keeps its shortest path, and the shortest that comes from another job.
"""

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.quantities import Floats, Ints
from solver.searches.stretches import Check, Stretch, between
from solver.searches.subsets.path_bound.graph import CLOSES, OPENS, Graph
from solver.searches.subsets.path_bound.paths import FAR, Paths
from solver.searches.subsets.problem import Problem

REACH = np.dtype([("best", np.int64), ("other", np.int64), ("job", np.int32), ("from_job", np.int32)])
BYTES_PER_NODE = 160
BYTES_PER_ARC = 4
_WORK_PER_ARC = 10  # rough nanoseconds of a sweep, as profiled
_WORK_PER_NODE = 100
MOST_TRACKED = 62  # the bits of a word
_NODES_PER_SORT = 200_000


class StoredPaths:
    """A graph with stored arcs, and its shortest paths."""

    def __init__(self, problem: Problem, graph: Graph, scale: int, check: Check) -> None:
        self._problem = problem
        self._graph = graph
        self._scale = scale
        self._check = check
        self._multipliers, self.bits = np.zeros((2, len(problem)), dtype=np.int64)
        self._value = self._through = np.empty(0, dtype=np.int64)
        self._tracked = np.zeros(len(self), dtype=np.int64)  # by node: the bits of the jobs that a path has used
        self._in_core = np.zeros(len(self), dtype=bool)

    def __len__(self) -> int:
        return len(self._graph.nodes)

    @property
    def bytes(self) -> int:
        """Estimates the memory that the graph and a sweep need."""
        return BYTES_PER_NODE * len(self) + BYTES_PER_ARC * len(self._graph.sources)

    @property
    def sweep_work(self) -> int:
        """Estimates the work of one sweep, in rough nanoseconds."""
        return _WORK_PER_ARC * len(self._graph.sources) + _WORK_PER_NODE * len(self)

    def sweep(self, multipliers: Ints, budget: int) -> int:
        """Returns a scaled bound on the sequences within the budget, and drops the arcs and nodes that none can use."""
        graph = self._graph
        limit = budget * self._scale - int(multipliers.sum())
        reach = np.empty(len(self), REACH)
        inward = np.empty(len(self), REACH)
        through = np.empty(len(self), dtype=np.int64)
        for stretch in graph.stretches(self._check):
            _pull_some(graph, multipliers, reach, *stretch)
        closing = graph.closing()
        inward[:] = FAR, FAR, 0, -2
        inward["best"][closing] = 0
        for stretch in graph.stretches(self._check, backwards=True):
            _push(graph, multipliers, reach, inward, through, limit, stretch)
        kept = np.flatnonzero(through <= limit)
        self._graph = graph.part(kept, self._check, in_place=True)
        self._tracked = self._tracked[kept]
        self._multipliers = multipliers
        self._value = reach["best"][kept]
        self._through = through[kept]
        self._in_core = self._in_core[kept]
        return min(FAR, int(reach["best"][closing].min(initial=FAR)) + int(multipliers.sum()))

    def grow_core(self, size: int) -> None:
        """Adds to the core about `size` nodes, those with the shortest paths through them in the last sweep."""
        rank = min(len(self) - 1, size)
        self._in_core |= self._through <= np.partition(self._through, rank)[rank]

    def core(self) -> Graph:
        """Returns the core as a graph of its own."""
        return self._graph.part(np.flatnonzero(self._in_core), self._check)

    def track(self, job: int) -> None:
        """Splits the nodes by whether a path has used this job yet (Ibaraki and Nakamura, 1994).

        It empties the core. Sweep after it.
        """
        bit = 1 << int(np.count_nonzero(self.bits))
        is_it = self._graph.nodes["column"] == job
        place = np.arange(len(self))
        uses = np.flatnonzero(is_it)
        # Before the job's first node no path has used it, and after its last every one must have.
        exists = np.stack((~is_it & (place < uses.max(initial=0)), place >= uses.min(initial=len(self))), axis=1)
        old, has_used = np.nonzero(exists)
        self._check()
        numbers = np.where(exists, exists.cumsum().reshape(-1, 2) - 1, -1).astype(np.int32).T.copy()
        self._graph = self._graph.copied(old, has_used * ~is_it[old], numbers, self._check)
        self._graph.nodes["ends"] &= OPENS * (has_used == is_it[old]) + CLOSES * has_used
        self._check()
        self._tracked = self._tracked[old] + bit * has_used
        self._in_core = np.zeros(len(old), dtype=bool)
        self.bits[job] = bit

    def for_search(self) -> Paths:
        """Returns the last sweep's values, arranged for a beam search."""
        problem = self._problem
        job = self._graph.nodes["column"].astype(np.int32)
        finish: np.ndarray = self._graph.nodes["finish"].astype(np.int64)
        keys = finish
        count = problem.load.horizon + 1
        edge = np.full(len(problem), FAR if problem.never_idles else -1)
        (np.minimum if problem.never_idles else np.maximum).at(edge, job, finish)
        self._check()
        if problem.never_idles:  # the nodes are by finish already
            sequence = np.empty_like(finish)
            for first, stop in between([*np.searchsorted(finish, finish[::_NODES_PER_SORT]), len(self)], self._check):
                sequence[first:stop] = first + np.lexsort((self._value[first:stop], finish[first:stop]))
        else:
            keys = (finish - problem.jobs.p[job]) * len(problem) + job
            count *= len(problem)
            sequence = np.argsort(keys)
        self._check()
        starts = np.append(0, np.bincount(keys, minlength=count).cumsum())
        columns = job[sequence], self._tracked[sequence], self._value[sequence]
        return Paths(self._scale, self._multipliers, self.bits.copy(), starts, *columns, edge)


@inlined
def _value_for(reach: np.void, job: int) -> int:
    """Returns the shortest path into a node that may go on to this job."""
    return reach["other"] if reach["from_job"] == job else reach["best"]


@helper
def _pull(graph: Graph, multipliers: Ints, reach: np.ndarray, first: int, stop: int) -> None:
    """Works out the shortest paths into the nodes from `first` to `stop`."""
    for node in range(first, stop):
        job = graph.nodes[node]["column"]
        best = 0 if graph.nodes[node]["ends"] & OPENS else FAR
        other = FAR
        from_job = -1
        for arc in range(graph.arc_starts[node], graph.arc_starts[node + 1]):
            source = reach[np.uint32(graph.sources[np.uint64(arc)])]
            value = _value_for(source, job)
            if value < other:
                if value < best:
                    other = best if source["job"] != from_job else other
                    best = value
                    from_job = source["job"]
                elif source["job"] != from_job:
                    other = value
        own = graph.nodes[node]["cost"] - multipliers[job]
        into = reach[node]
        into["best"] = best + own if best < FAR else FAR
        into["other"] = other + own if other < FAR else FAR
        into["job"] = job
        into["from_job"] = from_job


_pull_some = kernel(_pull)


@kernel
def shortest_path(graph: Graph, multipliers: Ints, reach: np.ndarray, closing: Ints, lacking: Floats) -> int:
    """Returns the bound of the shortest path, or -FAR if there is none, and writes how many uses each job lacks."""
    _pull(graph, multipliers, reach, 0, len(graph.nodes))
    length = FAR
    node = -1
    for last in closing:
        if reach[last]["best"] < length:
            length = reach[last]["best"]
            node = last
    lacking[:] = int(node >= 0)
    rest = length
    next_job = -2
    while node >= 0:
        job = graph.nodes[node]["column"]
        arcs = range(graph.arc_starts[node], graph.arc_starts[node + 1])
        lacking[job] -= 1
        rest -= graph.nodes[node]["cost"] - multipliers[job]
        node = -1
        for arc in arcs:
            source = reach[graph.sources[arc]]
            if source["job"] != next_job and _value_for(source, job) == rest:
                node = graph.sources[arc]
                break
        next_job = job
    return length + multipliers.sum() if length < FAR else -FAR


@kernel
def _push(
    graph: Graph, multipliers: Ints, reach: np.ndarray, inward: np.ndarray, through: Ints, limit: int, nodes: Stretch
) -> None:
    """Finds the shortest path through each node, and strikes out the arcs that lie on none within the limit."""
    for node in range(nodes[1] - 1, nodes[0] - 1, -1):
        job = graph.nodes[node]["column"]
        before = inward[node]
        onward = reach[node]
        through[node] = before["best"] + onward["best"]
        if before["from_job"] == onward["from_job"]:
            through[node] = min(before["other"] + onward["best"], before["best"] + onward["other"])
        if through[node] > limit:
            continue
        own = graph.nodes[node]["cost"] - multipliers[job]
        for arc in range(graph.arc_starts[node], graph.arc_starts[node + 1]):
            source = np.uint32(graph.sources[np.uint64(arc)])
            so_far = own + _value_for(before, reach[source]["job"])
            into = inward[source]
            if so_far + _value_for(reach[source], job) > limit:
                graph.sources[np.uint64(arc)] = -1
            elif so_far < into["best"]:
                into["other"] = into["best"] if into["from_job"] != job else into["other"]
                into["best"] = so_far
                into["from_job"] = job
            elif so_far < into["other"] and into["from_job"] != job:
                into["other"] = so_far
