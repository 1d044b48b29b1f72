"""The graph of a problem with releases. Its arcs run against time, so a node learns the way on."""

from collections.abc import Callable

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.quantities import Ints
from solver.searches.stretches import stretches
from solver.searches.subsets.path_bound.graph import ARCS_PER_CALL, CLOSES, OPENS, Graph
from solver.searches.subsets.path_bound.nodes import Nodes
from solver.searches.subsets.path_bound.paths import FAR, Int32s
from solver.searches.subsets.problem import Jobs, Problem, cost_at, finish_after, follows, has_predecessors

BYTES_PER_PLACE = 20  # a job and a start time, whether it is a node or not


def idle_graph(problem: Problem, nodes: Nodes, scale: int, most_arcs: int, check: Callable[[], None]) -> Graph | None:
    """Builds the graph on these nodes, or returns None if it has more than `most_arcs`."""
    jobs = problem.jobs
    n = len(problem)
    job = nodes.job[::-1].copy()
    finish = np.repeat(np.arange(len(nodes.starts) - 1), np.diff(nodes.starts))[::-1].copy()
    start = finish - jobs.p[job]
    may_lead = (start == jobs.r[job]) & (np.diff(jobs.predecessor_starts) == 0)[job]
    may_end = (finish >= shortest_span(problem)) & (jobs.has_successors == 0)[job]
    cost = scale * jobs.w[job] * np.maximum(finish - jobs.d[job], 0)
    ends = (OPENS * may_end + CLOSES * may_lead).astype(np.int32)
    # Only what is written takes memory.
    sources = np.empty(min(len(job) * n, most_arcs + ARCS_PER_CALL) + 1, dtype=np.int32)
    graph = Graph(job, finish, cost, ends, np.zeros_like(finish), np.zeros(len(job) + 1, dtype=np.int64), sources)
    index = np.full(len(nodes.starts) * n, -1, dtype=np.int32)
    index[start * n + job] = np.arange(len(job))
    for first, stop in stretches(len(job), ARCS_PER_CALL // n, check):
        if graph.arc_starts[first] > most_arcs:
            return None
        _connect(jobs, index, graph, first, stop)
    return graph._replace(sources=sources[: graph.arc_starts[-1]])


def shortest_span(problem: Problem) -> int:
    """Returns a time before which no sequence ends, from the releases and the changeovers that are unavoidable."""
    by_release = np.argsort(problem.jobs.r)
    work_from = np.cumsum(problem.jobs.p[by_release][::-1])[::-1]
    return max(int((problem.jobs.r[by_release] + work_from).max()), int(problem.load.p.sum()))


@kernel
def _connect(jobs: Jobs, index: Int32s, graph: Graph, first: int, stop: int) -> None:
    n = len(jobs.p)
    count = graph.arc_starts[first]
    time = -1
    soonest = FAR
    for node in range(first, stop):
        job = graph.job[node]
        if graph.finish[node] != time:
            soonest = _soonest_fill(jobs, graph.finish[node])
        time = graph.finish[node]
        for other in range(n):
            place = max(jobs.r[other], time) * n + other
            if jobs.r[other] < soonest and place < len(index) and index[np.uint64(place)] >= 0 and other != job:
                graph.sources[np.uint64(count)] = index[np.uint64(place)]
                count += int(may_precede(jobs, job, other, time))
        graph.arc_starts[node + 1] = count


@inlined
def _soonest_fill(jobs: Jobs, time: int) -> int:
    """When a job that cannot have been done by this time could end. No wait need last that long."""
    soonest = FAR
    for job in range(len(jobs.p)):
        if jobs.r[job] + jobs.p[job] > time and not has_predecessors(jobs, job):
            soonest = min(soonest, max(time, jobs.r[job]) + jobs.p[job])
    return soonest


@inlined
def may_precede(jobs: Jobs, one: int, other: int, time: int) -> bool:
    """Says whether `one`, ending at `time`, can be directly before `other`.

    It cannot if swapping them, with the same changeovers, is no worse and ends sooner or with the higher number.
    """
    if len(jobs.predecessors) and (follows(jobs, one, other) or follows(jobs, other, one)):
        return follows(jobs, other, one)
    family = jobs.family[one]
    if family != jobs.family[other] or jobs.setup[one] != jobs.setup[other]:
        return True
    finish = finish_after(jobs, time, family, other)
    ahead = max(time - jobs.p[one], jobs.r[other]) + jobs.p[other]
    behind = finish_after(jobs, ahead, family, one)
    kept = cost_at(jobs, one, time) + cost_at(jobs, other, finish)
    swapped = cost_at(jobs, other, ahead) + cost_at(jobs, one, behind)
    return (behind > finish) | (swapped > kept) | ((behind == finish) & (swapped == kept) & (one < other))


def canonical(problem: Problem, sequence: Ints) -> Ints:
    """Returns the sequence with neighbours swapped wherever `may_precede` forbids them."""
    sequence = sequence.copy()
    _swap_neighbours(problem.jobs, sequence)
    return sequence


@kernel
def _swap_neighbours(jobs: Jobs, sequence: Ints) -> None:
    for _ in range(len(sequence)):
        time = 0
        family = jobs.opening
        swaps = 0
        for at in range(len(sequence) - 1):
            if not may_precede(jobs, sequence[at], sequence[at + 1], finish_after(jobs, time, family, sequence[at])):
                sequence[at], sequence[at + 1] = sequence[at + 1], sequence[at]
                swaps += 1
            time = finish_after(jobs, time, family, sequence[at])
            family = jobs.family[sequence[at]]
        if not swaps:
            return
