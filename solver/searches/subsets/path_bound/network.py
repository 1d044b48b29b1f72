"""The time-expanded network from job to job, for a machine that may idle. Its arcs run against time.

A change of family runs through two hubs, one for leaving a family and one for entering it, which saves most arcs.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.quantities import Ints
from solver.searches.stretches import Check, stretches
from solver.searches.subsets.path_bound.graph import ARCS_PER_CALL, CLOSES, OPENS, Graph
from solver.searches.subsets.path_bound.paths import FAR, Int32s
from solver.searches.subsets.problem import Jobs, Problem, cost_at, finish_after, follows, has_predecessors

_FEWEST_FOR_HUBS = 3  # jobs of a family


class Hubs(NamedTuple):
    """The columns through which a path leaves and enters each large family."""

    exit: Ints  # each family's column, or -1
    entry: Ints
    family: Ints  # of each column
    member_starts: Ints
    members: Ints

    @classmethod
    def of(cls, problem: Problem) -> "Hubs":
        """Gives two hubs to each family that has enough jobs, if there are changeovers."""
        jobs = problem.jobs
        sizes = np.bincount(jobs.family)
        large = np.flatnonzero((sizes >= _FEWEST_FOR_HUBS) & bool(problem.shop.changes))
        columns = np.full((2, len(sizes)), -1)
        columns[:, large] = len(jobs.p) + np.arange(2 * len(large)).reshape(2, -1)
        members = np.append(0, sizes.cumsum()), np.argsort(jobs.family, kind="stable")
        return cls(columns[0], columns[1], np.concatenate((jobs.family, large, large)), *members)

    @property
    def arcs_per_tick(self) -> int:
        """Estimates the arcs for each tick. Of two jobs in a family, about one may go before the other."""
        sizes = np.diff(self.member_starts)
        has_hubs = self.entry >= 0
        ends = int(np.where(has_hubs, 1, sizes).sum())
        return int((sizes**2).sum()) // 2 + ends**2 + 2 * int(sizes[has_hubs].sum())


def network(
    problem: Problem, finish: Ints, column: np.ndarray, edge: int, scale: int, most_arcs: int, check: Check
) -> Graph | None:
    """Connects these nodes, which come by rising finish. It returns None if they have more than `most_arcs`.

    From the time `edge` on, the next job may lie beyond the nodes.
    """
    jobs = problem.jobs
    hubs = Hubs.of(problem)
    columns = len(hubs.family)
    step = max(1, 8 * ARCS_PER_CALL // columns)
    graph = Graph.unconnected(finish[::-1], column[::-1], min(len(finish) * columns, most_arcs + step * columns))
    check()
    index = np.full((finish.max(initial=0) + 1, columns), -1, dtype=np.int32)
    index[finish, column] = np.arange(len(finish))[::-1]
    ends_from = np.where(jobs.has_successors, edge, min(edge, _shortest_span(problem)))
    for first, stop in stretches(len(finish), step, check):
        _connect(jobs, hubs, index, graph, ends_from, scale, not problem.shop.changes, first, stop)
        if graph.arc_starts[stop] > most_arcs:
            return None
    return graph.trimmed()


def _shortest_span(problem: Problem) -> int:
    """Returns a time before which no sequence ends, from the releases and the changeovers that are unavoidable."""
    by_release = np.argsort(problem.jobs.r)
    work_from = np.cumsum(problem.jobs.p[by_release][::-1])[::-1]
    return max(int((problem.jobs.r[by_release] + work_from).max()), int(problem.load.p.sum()))


@kernel
def _connect(
    jobs: Jobs, hubs: Hubs, index: Int32s, graph: Graph, ends_from: Ints, scale: int, fills: bool, first: int, stop: int
) -> None:
    """With `fills`, the machine never waits for so long that another job would fit in."""
    count = graph.arc_starts[first]
    time = -1
    soonest = FAR
    for at in range(first, stop):
        node = graph.nodes[at]
        column = node["column"]
        if fills and node["finish"] != time:
            soonest = _soonest_fill(jobs, node["finish"])
        time = node["finish"]
        family = hubs.family[column]
        members = hubs.members[hubs.member_starts[family] : hubs.member_starts[family + 1]]
        is_job = column < len(jobs.p)
        if column == hubs.entry[family]:
            for job in members:
                count = _add(graph, count, index, max(jobs.r[job], time + jobs.setup[job]) + jobs.p[job], job)
        elif is_job and hubs.exit[family] >= 0:
            count = _add(graph, count, index, time, hubs.exit[family])
        else:
            count = _leave(jobs, hubs, index, graph, count, family, time)
        if is_job:
            may_lead = not has_predecessors(jobs, column) and time == finish_after(jobs, 0, jobs.opening, column)
            node["ends"] = OPENS * (time >= ends_from[column]) + CLOSES * may_lead
            node["cost"] = scale * cost_at(jobs, column, time)
            ready = time + jobs.table[family, family]
            for job in members:
                release = jobs.r[np.uint64(job)]
                if release < soonest and job != column:
                    added = _add(graph, count, index, max(release, ready) + jobs.p[np.uint64(job)], job)
                    count += int(added > count and _may_precede(jobs, column, job, time))
        graph.arc_starts[at + 1] = count


@inlined
def _leave(jobs: Jobs, hubs: Hubs, index: Int32s, graph: Graph, count: int, family: int, time: int) -> int:
    for other in range(len(hubs.entry)):
        if other != family and hubs.entry[other] >= 0:
            count = _add(graph, count, index, time + jobs.table[family, other], hubs.entry[other])
        elif other != family:
            for member in range(hubs.member_starts[other], hubs.member_starts[other + 1]):
                job = hubs.members[member]
                count = _add(graph, count, index, finish_after(jobs, time, family, job), job)
    return count


@inlined
def _add(graph: Graph, count: int, index: Int32s, time: int, column: int) -> int:
    if time >= len(index) or index[np.uint64(time), np.uint64(column)] < 0:
        return count
    graph.sources[np.uint64(count)] = index[np.uint64(time), np.uint64(column)]
    return count + 1


@inlined
def _soonest_fill(jobs: Jobs, time: int) -> int:
    """When a job that cannot have been done by this time could end. No wait need last that long."""
    soonest = FAR
    for job in range(len(jobs.p)):
        if jobs.r[job] + jobs.p[job] > time and not has_predecessors(jobs, job):
            soonest = min(soonest, max(time, jobs.r[job]) + jobs.p[job])
    return soonest


@inlined
def _may_precede(jobs: Jobs, one: int, other: int, time: int) -> bool:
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
    """Returns the sequence with neighbours swapped wherever `_may_precede` forbids them."""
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
            if not _may_precede(jobs, sequence[at], sequence[at + 1], finish_after(jobs, time, family, sequence[at])):
                sequence[at], sequence[at + 1] = sequence[at + 1], sequence[at]
                swaps += 1
            time = finish_after(jobs, time, family, sequence[at])
            family = jobs.family[sequence[at]]
        if not swaps:
            return
