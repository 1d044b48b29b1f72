"""The time-expanded network from job to job. An arc's source comes first among the nodes, and is later in time.

A change of family runs through two hubs, one for leaving a family and one for entering it, which saves most arcs. Jobs
and hubs are the columns.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.quantities import Ints
from solver.searches.stretches import Check, Stretch, stretches, stretches_of
from solver.searches.subsets.path_bound.arcs import arcs_among
from solver.searches.subsets.path_bound.graph import CLOSES, OPENS
from solver.searches.subsets.path_bound.idle_arcs import may_precede, shortest_span
from solver.searches.subsets.path_bound.paths import CELLS, Int32s
from solver.searches.subsets.problem import Jobs, Problem, finish_after

NODE = np.dtype([("cost", np.int64), ("finish", np.int32), ("column", np.int16), ("cell", np.int8), ("ends", np.int8)])
_FEWEST_FOR_HUBS = 3  # jobs of a family
_ARCS_PER_CALL = 500_000

_Terms = tuple[Ints, Ints, Ints, Ints, Ints, int]


class Network(NamedTuple):
    """Nodes with the arcs into each."""

    nodes: np.ndarray
    arc_starts: Ints  # the arcs into node k come from sources[arc_starts[k] : arc_starts[k + 1]]
    sources: Int32s


class Hubs(NamedTuple):
    """The columns through which a path leaves and enters each large family."""

    exit: Ints  # each family's column, or -1
    entry: Ints
    family: Ints  # of each column
    member_starts: Ints
    members: Ints

    @classmethod
    def of(cls, jobs: Jobs) -> "Hubs":
        """Gives two hubs to each family that has enough jobs."""
        sizes = np.bincount(jobs.family)
        large = np.flatnonzero(sizes >= _FEWEST_FOR_HUBS)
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


def build(problem: Problem, cells: Ints, scale: int, budget: int, most_arcs: int, check: Check) -> Network | None:
    """Builds the network, or returns None if it has more than `most_arcs`.

    `cells` gives the cell of each tick, as far as the network reaches.
    """
    jobs = problem.jobs
    hubs = Hubs.of(jobs)
    n = len(problem)
    columns = len(hubs.family)
    reach = len(cells) - 1
    latest = np.where(jobs.w > 0, jobs.d + budget // jobs.w.clip(1), reach)
    earliest = np.pad(problem.load.earliest, (0, columns - n))
    latest = np.pad(latest.clip(max=reach), (0, columns - n), constant_values=reach)
    index = np.full((reach + 1, columns), -1, dtype=np.int32)
    nodes = np.zeros((latest + 1 - earliest).clip(0).sum(), NODE)
    opening = jobs.table[jobs.opening, jobs.family] + jobs.setup * (jobs.family != jobs.opening)
    leads_at = np.where(np.diff(jobs.predecessor_starts), -1, np.maximum(jobs.r, opening) + jobs.p)
    at_the_edge = reach - longest_step(jobs)  # the next job may lie beyond the network
    ends_from = np.where(jobs.has_successors, at_the_edge, min(at_the_edge, shortest_span(problem)))
    terms = earliest, latest, leads_at, ends_from, cells, scale
    count = 0
    for first, stop in stretches(reach + 1, _ARCS_PER_CALL // columns, check):
        count = _number(jobs, terms, index, nodes, count, reach - first, reach - stop)
    step = max(1, 8 * _ARCS_PER_CALL // columns)
    # Only what is written takes memory.
    sources = np.empty(min(len(nodes) * columns, most_arcs + step * columns), dtype=np.int32)
    network = Network(nodes, np.zeros(len(nodes) + 1, dtype=np.int64), sources)
    for first, stop in stretches(len(nodes), step, check):
        _connect(jobs, hubs, index, network, first, stop)
        if network.arc_starts[stop] > most_arcs:
            return None
    return network._replace(sources=sources[: network.arc_starts[-1]])


def longest_step(jobs: Jobs) -> int:
    """Returns the most time that one job can take with its changeover."""
    return int(jobs.table.max() + (jobs.setup + jobs.p).max())


def node_stretches(network: Network, check: Check) -> Iterator[Stretch]:
    """Yields ranges of nodes that take a few milliseconds each."""
    return stretches_of(network.arc_starts, _ARCS_PER_CALL, check)


def mirrored(network: Network, check: Check) -> Network:
    """Returns the network with its arcs turned round, and its nodes numbered from the other end."""
    mirror = Network(np.empty_like(network.nodes), np.zeros_like(network.arc_starts), np.empty_like(network.sources))
    for is_filling in (False, True):
        for first, stop in node_stretches(network, check):
            _turn(network, mirror, is_filling, first, stop)
        if not is_filling:
            mirror.arc_starts[1:] = mirror.arc_starts[:-1].cumsum()
    return mirror


def part(network: Network, kept: Ints, check: Check, *, in_place: bool = False) -> Network:
    """Returns these nodes with the arcs among them."""
    return Network(network.nodes.take(kept), *arcs_among(network[1:], kept, check, in_place=in_place))


@kernel
def _number(jobs: Jobs, terms: _Terms, index: Int32s, nodes: np.ndarray, count: int, last: int, stop: int) -> int:
    earliest, latest, leads_at, ends_from, cells, scale = terms
    for time in range(last, stop, -1):
        for column in range(len(earliest) - 1, -1, -1):
            if earliest[column] <= time <= latest[column]:
                node = nodes[count]
                index[time, column] = count
                node["finish"] = time
                node["column"] = column
                node["cell"] = min(cells[time], CELLS - 1)
                if column < len(jobs.p):
                    node["cost"] = scale * jobs.w[column] * max(0, time - jobs.d[column])
                    node["ends"] = OPENS * (time >= ends_from[column]) + CLOSES * (time == leads_at[column])
                count += 1
    return count


@kernel
def _connect(jobs: Jobs, hubs: Hubs, index: Int32s, network: Network, first: int, stop: int) -> None:
    count = network.arc_starts[first]
    for node in range(first, stop):
        column = network.nodes[node]["column"]
        time = network.nodes[node]["finish"]
        family = hubs.family[column]
        is_job = column < len(jobs.p)
        if column == hubs.entry[family]:
            for member in range(hubs.member_starts[family], hubs.member_starts[family + 1]):
                job = hubs.members[member]
                count = _add(network, count, index, max(jobs.r[job], time + jobs.setup[job]) + jobs.p[job], job)
        elif is_job and hubs.exit[family] >= 0:
            count = _add(network, count, index, time, hubs.exit[family])
        else:
            count = _leave(jobs, hubs, index, network, count, family, time)
        for member in range(hubs.member_starts[family], hubs.member_starts[family + 1] * is_job):
            job = hubs.members[np.uint64(member)]
            if job != column and may_precede(jobs, column, job, time):
                count = _add(network, count, index, finish_after(jobs, time, family, job), job)
        network.arc_starts[node + 1] = count


@inlined
def _leave(jobs: Jobs, hubs: Hubs, index: Int32s, network: Network, count: int, family: int, time: int) -> int:
    for other in range(len(hubs.entry)):
        if other != family and hubs.entry[other] >= 0:
            count = _add(network, count, index, time + jobs.table[family, other], hubs.entry[other])
        elif other != family:
            for member in range(hubs.member_starts[other], hubs.member_starts[other + 1]):
                job = hubs.members[member]
                count = _add(network, count, index, finish_after(jobs, time, family, job), job)
    return count


@inlined
def _add(network: Network, count: int, index: Int32s, time: int, column: int) -> int:
    if time >= len(index) or index[np.uint64(time), np.uint64(column)] < 0:
        return count
    network.sources[np.uint64(count)] = index[np.uint64(time), np.uint64(column)]
    return count + 1


@kernel
def _turn(network: Network, mirror: Network, is_filling: bool, first: int, stop: int) -> None:
    size = len(network.nodes)
    for node in range(first, stop):
        mirror.nodes[size - 1 - node] = network.nodes[node]
        mirror.nodes[size - 1 - node]["ends"] = OPENS * (network.nodes[node]["ends"] & CLOSES > 0)
        for arc in range(network.arc_starts[node], network.arc_starts[node + 1]):
            at = np.uint64(size - network.sources[np.uint64(arc)])
            if is_filling:
                mirror.sources[np.uint64(mirror.arc_starts[at])] = size - 1 - node
            mirror.arc_starts[at] += 1
