"""Sweeps for a problem without idle time. No arcs are stored: the nodes of each time are kept sorted by value."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.quantities import Ints
from solver.searches.stretches import Stretch, stretches, stretches_of
from solver.searches.subsets.path_bound.graph import CLOSES, OPENS, Graph
from solver.searches.subsets.path_bound.paths import FAR, Paths
from solver.searches.subsets.path_bound.windows import Nodes
from solver.searches.subsets.problem import Jobs, Problem, cost_at, follows

BYTES_PER_NODE = 56
BYTES_PER_TICK = 80
_WORK_PER_NODE = 200  # rough nanoseconds of a sweep, as profiled
_WORK_PER_TICK = 10
_SAMPLE = 5_000  # nodes, enough to place a quantile
_NODES_PER_CALL = 200_000

# The shortest path that ends in a node, and the shortest of those that come from another job than that one does.
# Likewise for the way on from it, which is later replaced by the shortest path through it.
NODE = np.dtype(
    [(field, np.int64) for field in ("best", "other", "onward", "other_onward")]
    + [(field, np.int16) for field in ("job", "from_job", "to_job", "in_core")]
)


class NoIdlePaths:
    """The nodes of a problem without idle time, with their shortest paths."""

    def __init__(self, problem: Problem, nodes: Nodes, scale: int, check: Callable[[], None]) -> None:
        self._jobs = problem.jobs
        self._scale = scale
        self._check = check
        self._starts = nodes.starts
        self._nodes = np.zeros(len(nodes.job), NODE)
        for first, stop in stretches(len(self), _NODES_PER_CALL, check):  # the first touch of so many pages is slow
            self._nodes["job"][first:stop] = nodes.job[first:stop]
        self._multipliers = np.zeros_like(problem.jobs.p)
        # For the next sweep only: the most by which the part of a sequence after each time can shorten its path.
        self.savings: Ints | None = None

    def __len__(self) -> int:
        return len(self._nodes)

    @property
    def sweep_work(self) -> int:
        """Estimates the work of one sweep, in rough nanoseconds."""
        return _WORK_PER_NODE * len(self._nodes) + _WORK_PER_TICK * len(self._starts)

    def sweep(self, multipliers: Ints, budget: int) -> int:
        """Returns a scaled bound on the sequences within the budget, and drops the nodes that none of them can use."""
        self._multipliers = multipliers
        limit = budget * self._scale - int(multipliers.sum())
        ceilings = np.full(len(self._starts), FAR // 2) if self.savings is None else limit + self.savings
        self.savings = None
        self._keep(partial(_forwards, self._jobs, self._scale, multipliers, ceilings))
        last = self._nodes[self._starts[-2] :]
        shortest = int(last["best"].min(initial=FAR))
        last["onward"] = last["other_onward"] = 0
        for stretch in stretches_of(self._starts, _NODES_PER_CALL, self._check, backwards=True):
            _backwards(self._jobs, self._scale, multipliers, self._starts, self._nodes, limit, *stretch)
        self._keep(partial(_keep_within, limit))
        return min(FAR, shortest + int(multipliers.sum()))

    def grow_core(self, size: int) -> None:
        """Adds to the core about `size` nodes, those with the shortest paths through them in the last sweep."""
        sample = self._nodes["onward"][:: max(1, len(self._nodes) // _SAMPLE)]
        rank = min(len(sample) - 1, size * len(sample) // len(self._nodes))
        threshold = np.partition(sample, rank)[rank]
        for first, stop in stretches(len(self), 10 * _NODES_PER_CALL, self._check):
            some = self._nodes[first:stop]
            some["in_core"] |= some["onward"] <= threshold

    def core(self) -> Graph:
        """Returns the core as a graph with stored arcs."""
        return self._connected(np.flatnonzero(self._nodes["in_core"]))

    def whole(self) -> Graph:
        """Returns all nodes as a graph with stored arcs."""
        return self._connected(np.arange(len(self)))

    @property
    def most_arcs(self) -> int:
        """Returns an upper bound on the arcs of the whole graph."""
        sizes = np.diff(self._starts)
        return int(sizes @ sizes.astype(np.float64))

    def for_search(self) -> Paths:
        """Returns the last sweep's values, arranged for a beam search."""
        job = np.empty(len(self), dtype=np.int32)
        value = np.empty(len(self), dtype=np.int64)
        bits = np.zeros_like(self._multipliers)
        tracked = np.zeros(len(self), dtype=np.int64)
        paths = Paths(self._scale, self._multipliers, bits, self._starts.copy(), job, tracked, value, bits + FAR)
        for stretch in stretches_of(self._starts, _NODES_PER_CALL, self._check):
            _copy_out(self._nodes, paths, *stretch)
        return paths

    def _keep(self, sift: Callable[..., int]) -> None:
        """Runs a kernel that moves the nodes which it keeps to the front."""
        kept = 0
        for stretch in stretches_of(self._starts, _NODES_PER_CALL, self._check):
            kept = sift(self._starts, self._nodes, stretch, kept)
        self._starts[-1] = kept
        self._nodes = self._nodes[:kept]

    def _connected(self, places: Ints) -> Graph:
        nodes = Nodes(np.searchsorted(places, self._starts), self._nodes["job"][places])
        finish = nodes.finish
        graph = Graph.unconnected(finish, nodes.job, np.diff(nodes.starts)[finish - self._jobs.p[nodes.job]].sum())
        for stretch in stretches(len(places), _NODES_PER_CALL, self._check):
            _connect(self._jobs, self._scale, nodes, graph, *stretch)
        return graph.trimmed()


@inlined
def _may_precede(jobs: Jobs, one: int, other: int, time: int) -> bool:
    """Whether `one`, ending at `time`, can be directly before `other`.

    Not if swapping them costs less, or the same with the higher number last.
    """
    if len(jobs.predecessors) and (follows(jobs, one, other) or follows(jobs, other, one)):
        return follows(jobs, other, one)
    i = np.uint16(one)
    j = np.uint16(other)
    both = time + jobs.p[j]
    loses = jobs.w[i] * min(max(both - jobs.d[i], 0), jobs.p[j])
    gains = jobs.w[j] * min(max(both - jobs.d[j], 0), jobs.p[i])
    return (gains < loses + int(one < other)) & (one != other)


@kernel
def _forwards(
    jobs: Jobs, scale: int, multipliers: Ints, ceilings: Ints, starts: Ints, nodes: np.ndarray, span: Stretch, kept: int
) -> int:
    """Keeps the nodes that a path reaches within their time's ceiling, and returns how many there are so far."""
    for time in range(span[0], span[1]):
        low = starts[time]
        starts[time] = kept
        for at in range(low, starts[time + 1]):
            job = nodes[at]["job"]
            in_core = nodes[at]["in_core"]
            begin = time - jobs.p[job]
            own = scale * cost_at(jobs, job, time) - multipliers[job]
            from_job = -1
            too_long = ceilings[time] - own + 1
            best = 0 if begin == 0 else too_long
            other = too_long
            for before in range(starts[begin], starts[begin + 1]):
                source = nodes[np.uint64(before)]
                if source["best"] >= other:
                    break
                value = source["other"] if source["from_job"] == job else source["best"]
                if value < other and _may_precede(jobs, source["job"], job, begin):
                    if value < best:
                        other = best
                        best = value
                        from_job = source["job"]
                    else:
                        other = value
            if best < too_long:
                hole = kept
                kept += 1
                while hole > starts[time] and nodes[np.uint64(hole - 1)]["best"] > best + own:
                    nodes[np.uint64(hole)] = nodes[np.uint64(hole - 1)]
                    hole -= 1
                node = nodes[hole]
                node["best"] = best + own
                node["other"] = other + own if other < too_long else FAR
                node["onward"] = FAR
                node["other_onward"] = FAR
                node["to_job"] = -2
                node["job"] = job
                node["from_job"] = from_job
                node["in_core"] = in_core
    return kept


@kernel
def _backwards(
    jobs: Jobs, scale: int, multipliers: Ints, starts: Ints, nodes: np.ndarray, limit: int, first: int, stop: int
) -> None:
    """Follows only the arcs that lie on a path within the limit."""
    for time in range(stop - 1, first - 1, -1):
        for at in range(starts[time], starts[time + 1]):
            node = nodes[at]
            job = node["job"]
            to_job = node["to_job"]
            onward = node["onward"]
            other_onward = node["other_onward"]
            through = node["best"] + onward
            if node["from_job"] == to_job:
                through = min(node["other"] + onward, node["best"] + other_onward)
            node["onward"] = through
            if through > limit:
                continue
            own = scale * cost_at(jobs, job, time) - multipliers[job]
            begin = time - jobs.p[job]
            for before in range(starts[begin], starts[begin + 1]):
                source = nodes[np.uint64(before)]
                if source["best"] + own + onward > limit:
                    break
                value = own + (other_onward if source["job"] == to_job else onward)
                inward = source["other"] if source["from_job"] == job else source["best"]
                if (
                    value < source["other_onward"]
                    and inward + value <= limit
                    and _may_precede(jobs, source["job"], job, begin)
                ):
                    if value < source["onward"]:
                        source["other_onward"] = source["onward"]
                        source["onward"] = value
                        source["to_job"] = job
                    else:
                        source["other_onward"] = value


@kernel
def _keep_within(limit: int, starts: Ints, nodes: np.ndarray, span: Stretch, kept: int) -> int:
    for time in range(span[0], span[1]):
        low = starts[time]
        starts[time] = kept
        for at in range(low, starts[time + 1]):
            if nodes[at]["onward"] <= limit:
                nodes[kept] = nodes[at]
                kept += 1
    return kept


@kernel
def _connect(jobs: Jobs, scale: int, nodes: Nodes, graph: Graph, first: int, stop: int) -> None:
    count = graph.arc_starts[first]
    for at in range(first, stop):
        node = graph.nodes[at]
        job = node["column"]
        begin = node["finish"] - jobs.p[job]
        node["cost"] = scale * cost_at(jobs, job, node["finish"])
        node["ends"] = OPENS * (begin == 0) + CLOSES * (node["finish"] == len(nodes.starts) - 2)
        for source in range(nodes.starts[begin], nodes.starts[begin + 1]):
            if _may_precede(jobs, nodes.job[source], job, begin):
                graph.sources[count] = source
                count += 1
        graph.arc_starts[at + 1] = count


@kernel
def _copy_out(nodes: np.ndarray, paths: Paths, first: int, stop: int) -> None:
    for time in range(first, stop):
        for at in range(paths.starts[time], paths.starts[time + 1]):
            job = nodes[at]["job"]
            paths.job[at] = job
            paths.value[at] = nodes[at]["best"]
            paths.last_chance[job] = min(paths.last_chance[job], time)
