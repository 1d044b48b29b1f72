"""Sweeps over stored arcs, which can also hold a few contested jobs to exactly one use each."""

from collections.abc import Callable

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.searches.stretches import Stretch, between, stretches_of
from solver.searches.subsets.path_bound.arcs import arcs_among, copied_arcs
from solver.searches.subsets.path_bound.graph import ARCS_PER_CALL, CLOSES, OPENS, REACH, Graph, pull_some, value_for
from solver.searches.subsets.path_bound.paths import FAR, Paths
from solver.searches.subsets.problem import Problem

BYTES_PER_NODE = 160
BYTES_PER_ARC = 4
_WORK_PER_ARC = 10  # rough nanoseconds of a sweep, as profiled
_WORK_PER_NODE = 100
MOST_TRACKED = 62  # the bits of a word
_NODES_PER_SORT = 200_000


class StoredPaths:
    """A graph with stored arcs, and its shortest paths."""

    def __init__(self, problem: Problem, graph: Graph, scale: int, check: Callable[[], None]) -> None:
        self._problem = problem
        self._graph = graph
        self._scale = scale
        self._check = check
        self._multipliers, self.bits = np.zeros((2, len(problem)), dtype=np.int64)
        self._value = self._through = np.empty(0, dtype=np.int64)
        self._in_core = np.zeros(len(self), dtype=bool)

    def __len__(self) -> int:
        return len(self._graph.job)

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
        through = np.empty_like(graph.cost)
        for stretch in stretches_of(graph.arc_starts, ARCS_PER_CALL, self._check):
            pull_some(graph, multipliers, reach, *stretch)
        closing = graph.ends & CLOSES > 0
        inward["best"] = np.where(closing, 0, FAR)
        inward["other"] = FAR
        inward["from_job"] = -2
        for stretch in stretches_of(graph.arc_starts, ARCS_PER_CALL, self._check, backwards=True):
            _push(graph, multipliers, reach, inward, through, limit, stretch)
        kept = np.flatnonzero(through <= limit)
        self._graph = self._part(kept, in_place=True)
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
        return self._part(np.flatnonzero(self._in_core))

    def track(self, job: int) -> None:
        """Splits the nodes by whether a path has used this job yet (Ibaraki and Nakamura, 1994).

        It empties the core. Sweep after it.
        """
        graph = self._graph
        bit = 1 << int(np.count_nonzero(self.bits))
        is_it = graph.job == job
        place = np.arange(len(self))
        uses = np.flatnonzero(is_it)
        # Before the job's first node no path has used it, and after its last every one must have.
        exists = np.stack((~is_it & (place < uses.max(initial=0)), place >= uses.min(initial=len(self))), axis=1)
        old, has_used = np.nonzero(exists)
        self._check()
        ends = graph.ends[old] & (OPENS * (has_used == is_it[old]) + CLOSES * has_used).astype(np.int32)
        tracked = graph.tracked[old] + bit * has_used
        self._check()
        numbers = np.where(exists, exists.cumsum().reshape(-1, 2) - 1, -1).astype(np.int32).T.copy()
        arcs = copied_arcs(graph[-2:], old, has_used * ~is_it[old], numbers, self._check)
        self._graph = Graph(graph.job[old], graph.finish[old], graph.cost[old], ends, tracked, *arcs)
        self._in_core = np.zeros(len(old), dtype=bool)
        self.bits[job] = bit

    def for_search(self) -> Paths:
        """Returns the last sweep's values, arranged for a beam search."""
        graph = self._graph
        problem = self._problem
        keys = graph.finish
        count = problem.load.horizon + 1
        edge = np.full(len(problem), FAR if problem.never_idles else -1)
        (np.minimum if problem.never_idles else np.maximum).at(edge, graph.job, graph.finish)
        if not problem.never_idles:
            keys = graph.finish - problem.jobs.p[graph.job]
            keys = keys * len(problem) + graph.job
            count *= len(problem)
        self._check()
        sequence = self._by_finish_and_value() if problem.never_idles else np.argsort(keys)
        self._check()
        starts = np.append(0, np.bincount(keys, minlength=count).cumsum())
        columns = graph.job[sequence], graph.tracked[sequence], self._value[sequence]
        return Paths(self._scale, self._multipliers, self.bits.copy(), starts, *columns, edge)

    def _by_finish_and_value(self) -> Ints:
        finish = self._graph.finish  # the nodes are by finish already
        sequence = np.empty_like(self._value)
        for first, stop in between([*np.searchsorted(finish, finish[::_NODES_PER_SORT]), len(self)], self._check):
            sequence[first:stop] = first + np.lexsort((self._value[first:stop], finish[first:stop]))
        return sequence

    def _part(self, nodes: Ints, *, in_place: bool = False) -> Graph:
        graph = self._graph
        columns = graph.job[nodes], graph.finish[nodes], graph.cost[nodes], graph.ends[nodes], graph.tracked[nodes]
        return Graph(*columns, *arcs_among(graph[-2:], nodes, self._check, in_place=in_place))


@kernel
def _push(
    graph: Graph, multipliers: Ints, reach: np.ndarray, inward: np.ndarray, through: Ints, limit: int, nodes: Stretch
) -> None:
    """Finds the shortest path through each node, and strikes out the arcs that lie on none within the limit."""
    for node in range(nodes[1] - 1, nodes[0] - 1, -1):
        job = graph.job[node]
        before = inward[node]
        onward = reach[node]
        through[node] = before["best"] + onward["best"]
        if before["from_job"] == onward["from_job"]:
            through[node] = min(before["other"] + onward["best"], before["best"] + onward["other"])
        if through[node] > limit:
            continue
        own = graph.cost[node] - multipliers[job]
        for arc in range(graph.arc_starts[node], graph.arc_starts[node + 1]):
            source = np.uint32(graph.sources[np.uint64(arc)])
            so_far = own + value_for(before, reach[source]["job"])
            into = inward[source]
            if so_far + value_for(reach[source], job) > limit:
                graph.sources[np.uint64(arc)] = -1
            elif so_far < into["best"]:
                into["other"] = into["best"] if into["from_job"] != job else into["other"]
                into["best"] = so_far
                into["from_job"] = job
            elif so_far < into["other"] and into["from_job"] != job:
                into["other"] = so_far
