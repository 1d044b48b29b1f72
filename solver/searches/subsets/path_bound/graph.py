"""Nodes with stored arcs, as both path bounds hold them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.searches.stretches import Check, Stretch, stretches_of
from solver.searches.subsets.path_bound.paths import Int32s

ARCS_PER_CALL = 500_000
OPENS = 1  # a path may begin in the node
CLOSES = 2  # a path may end in it

# A column is a job, or with changeovers also a hub. The cost is scaled, and only ng-paths have cells.
NODE = np.dtype([("cost", np.int64), ("finish", np.int32), ("column", np.int16), ("cell", np.int8), ("ends", np.int8)])


class Graph(NamedTuple):
    """Nodes with the arcs into each. An arc's source comes first among the nodes, or is -1 once it is struck out."""

    nodes: np.ndarray
    arc_starts: Ints  # the arcs into node k come from sources[arc_starts[k] : arc_starts[k + 1]]
    sources: Int32s

    @classmethod
    def unconnected(cls, finish: Ints, column: np.ndarray, most_arcs: int) -> "Graph":
        """Makes these nodes, with room for their arcs. Only what is written takes memory."""
        nodes = np.zeros(len(finish), NODE)
        nodes["finish"] = finish
        nodes["column"] = column
        return cls(nodes, np.zeros(len(nodes) + 1, dtype=np.int64), np.empty(most_arcs, dtype=np.int32))

    def trimmed(self) -> "Graph":
        """Returns the graph without its spare room for arcs."""
        return self._replace(sources=self.sources[: self.arc_starts[-1]])

    def closing(self) -> Ints:
        """Lists the nodes in which a path may end."""
        return np.flatnonzero(self.nodes["ends"] & CLOSES)

    def stretches(self, check: Check, *, backwards: bool = False) -> Iterator[Stretch]:
        """Yields ranges of nodes that take a few milliseconds each."""
        return stretches_of(self.arc_starts, ARCS_PER_CALL, check, backwards=backwards)

    def part(self, kept: Ints, check: Check, *, in_place: bool = False) -> "Graph":
        """Returns these nodes with the arcs among them."""
        numbers = np.full((1, len(self.nodes)), -1, dtype=np.int32)
        numbers[0, kept] = np.arange(len(kept))
        return self.copied(kept, 0 * kept, numbers, check, in_place=in_place)

    def copied(self, old: Ints, copies: Ints, numbers: Int32s, check: Check, *, in_place: bool = False) -> "Graph":
        """Makes node k a copy of node old[k], with arcs from what numbers[copies[k]] makes of that one's sources."""
        sources = self.sources if in_place else np.empty(np.diff(self.arc_starts)[old].sum(), dtype=np.int32)
        new = Graph(self.nodes.take(old), np.zeros(len(old) + 1, dtype=np.int64), sources)
        for stretch in self.stretches(check):
            _copy(self, new, old, copies, numbers, *np.searchsorted(old, stretch))
        return new.trimmed()

    def mirrored(self, check: Check) -> "Graph":
        """Returns the graph with its arcs turned round, and its nodes numbered from the other end."""
        mirror = Graph(np.empty_like(self.nodes), np.zeros_like(self.arc_starts), np.empty_like(self.sources))
        for is_filling in (False, True):
            for stretch in self.stretches(check):
                _turn(self, mirror, is_filling, *stretch)
            if not is_filling:
                mirror.arc_starts[1:] = mirror.arc_starts[:-1].cumsum()
        return mirror


@kernel
def _copy(graph: Graph, new: Graph, old: Ints, copies: Ints, numbers: Int32s, first: int, stop: int) -> None:
    count = new.arc_starts[first]
    for node in range(first, stop):
        number = numbers[copies[node]]
        for arc in range(graph.arc_starts[old[node]], graph.arc_starts[old[node] + 1]):
            source = graph.sources[np.uint64(arc)]
            if source >= 0 and number[np.uint32(source)] >= 0:
                new.sources[np.uint64(count)] = number[np.uint32(source)]
                count += 1
        new.arc_starts[node + 1] = count


@kernel
def _turn(graph: Graph, mirror: Graph, is_filling: bool, first: int, stop: int) -> None:
    size = len(graph.nodes)
    for node in range(first, stop):
        mirror.nodes[size - 1 - node] = graph.nodes[node]
        mirror.nodes[size - 1 - node]["ends"] = OPENS * (graph.nodes[node]["ends"] & CLOSES > 0)
        for arc in range(graph.arc_starts[node], graph.arc_starts[node + 1]):
            at = np.uint64(size - graph.sources[np.uint64(arc)])
            if is_filling:
                mirror.sources[np.uint64(mirror.arc_starts[at])] = size - 1 - node
            mirror.arc_starts[at] += 1
