"""Sweeps over stored arcs, which can also hold a few contested jobs to exactly one use each."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.searches.subsets.path_bound.graph import ARCS_PER_CALL, CLOSES, OPENS, REACH, Graph, pull_some, value_for
from solver.searches.subsets.path_bound.paths import FAR, Int32s, Paths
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
        for first, stop in self._stretches():
            pull_some(graph, multipliers, reach, first, stop)
        closing = graph.ends & CLOSES > 0
        inward["best"] = np.where(closing, 0, FAR)
        inward["other"] = FAR
        inward["from_job"] = -2
        for first, stop in self._stretches(backwards=True):
            _push(graph, multipliers, reach, inward, through, limit, first, stop)
        kept = np.flatnonzero(through <= limit)
        self._graph = self._part(kept, graph.sources)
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
        chosen = np.flatnonzero(self._in_core)
        return self._part(chosen, np.empty(np.diff(self._graph.arc_starts)[chosen].sum(), dtype=np.int32))

    def track(self, job: int) -> None:
        """Splits the nodes by whether a path has used this job yet (Ibaraki and Nakamura, 1994). Sweep after it."""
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
        arc_starts = np.zeros(len(old) + 1, dtype=np.int64)
        sources = np.empty(np.diff(graph.arc_starts)[old].sum(), dtype=np.int32)
        self._check()
        split = Graph(graph.job[old], graph.finish[old], graph.cost[old], ends, tracked, arc_starts, sources)
        self._check()
        numbers = np.where(exists, exists.cumsum().reshape(-1, 2) - 1, -1).astype(np.int32).T.copy()
        self._graph = self._with_arcs(split, old, has_used * ~is_it[old], numbers)
        self._in_core = self._in_core[old]
        self.bits[job] = bit

    def shrink_core(self) -> None:
        """Empties the core."""
        self._in_core[:] = False

    def for_search(self) -> Paths:
        """Returns the last sweep's values, arranged for a beam search."""
        graph = self._graph
        n = len(self._problem)
        if self._problem.never_idles:
            keys = graph.finish
            count = self._problem.load.horizon + 1
            edge = np.full_like(self._problem.jobs.p, FAR)
            np.minimum.at(edge, graph.job, graph.finish)
        else:
            keys = graph.finish - self._problem.jobs.p[graph.job]
            keys = keys * n + graph.job
            edge = np.full_like(self._problem.jobs.p, -1)
            count = (self._problem.load.horizon + 1) * n
            np.maximum.at(edge, graph.job, graph.finish)
        self._check()
        sequence = self._by_finish_and_value() if self._problem.never_idles else np.argsort(keys)
        self._check()
        starts = np.append(0, np.bincount(keys, minlength=count).cumsum())
        columns = graph.job[sequence], graph.tracked[sequence], self._value[sequence]
        return Paths(self._scale, self._multipliers, self.bits.copy(), starts, *columns, edge)

    def _by_finish_and_value(self) -> Ints:
        finish = self._graph.finish  # the nodes are by finish already
        sequence = np.empty_like(self._value)
        for first, stop in pairwise([*np.searchsorted(finish, finish[::_NODES_PER_SORT]), len(self)]):
            self._check()
            sequence[first:stop] = first + np.lexsort((self._value[first:stop], finish[first:stop]))
        return sequence

    def _stretches(self, *, backwards: bool = False) -> Iterator[tuple[int, int]]:
        starts = self._graph.arc_starts
        edges = [0, *np.searchsorted(starts, np.arange(ARCS_PER_CALL, starts[-1], ARCS_PER_CALL)).tolist(), len(self)]
        for stretch in list(pairwise(edges))[:: -1 if backwards else 1]:
            self._check()
            yield stretch

    def _part(self, nodes: Ints, room: Int32s) -> Graph:
        """These nodes with the arcs among them, written to `room`."""
        graph = self._graph
        numbers = np.full((1, len(self)), -1, dtype=np.int32)
        numbers[0, nodes] = np.arange(len(nodes))
        self._check()
        columns = graph.job[nodes], graph.finish[nodes], graph.cost[nodes], graph.ends[nodes], graph.tracked[nodes]
        return self._with_arcs(
            Graph(*columns, np.zeros(len(nodes) + 1, dtype=np.int64), room), nodes, 0 * nodes, numbers
        )

    def _with_arcs(self, new: Graph, old: Ints, copies: Ints, numbers: Int32s) -> Graph:
        for first, stop in self._stretches():
            _copy_arcs(self._graph, new, old, copies, numbers, *np.searchsorted(old, (first, stop)))
        return new._replace(sources=new.sources[: new.arc_starts[-1]])


@kernel
def _push(
    graph: Graph,
    multipliers: Ints,
    reach: np.ndarray,
    inward: np.ndarray,
    through: Ints,
    limit: int,
    first: int,
    stop: int,
) -> None:
    """Finds the shortest path through each node, and strikes out the arcs that lie on none within the limit."""
    for node in range(stop - 1, first - 1, -1):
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


@kernel
def _copy_arcs(graph: Graph, new: Graph, old: Ints, copies: Ints, numbers: Int32s, first: int, stop: int) -> None:
    """New node k has the arcs of node old[k], from the nodes that numbers[copies[k]] makes of their sources."""
    count = new.arc_starts[first]
    for node in range(first, stop):
        number = numbers[copies[node]]
        for arc in range(graph.arc_starts[old[node]], graph.arc_starts[old[node] + 1]):
            source = graph.sources[np.uint64(arc)]
            if source >= 0 and number[np.uint32(source)] >= 0:
                new.sources[np.uint64(count)] = number[np.uint32(source)]
                count += 1
        new.arc_starts[node + 1] = count
