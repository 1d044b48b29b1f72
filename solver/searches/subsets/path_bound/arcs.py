"""Copies stored arcs to a part of their graph, for both path bounds. A source of -1 marks one that is struck out."""

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.searches.stretches import Check, stretches_of
from solver.searches.subsets.path_bound.graph import ARCS_PER_CALL
from solver.searches.subsets.path_bound.paths import Int32s

Arcs = tuple[Ints, Int32s]  # where each node's arcs start, and their sources


def arcs_among(arcs: Arcs, nodes: Ints, check: Check, *, in_place: bool = False) -> Arcs:
    """Returns the arcs among these nodes, which are numbered anew."""
    numbers = np.full((1, len(arcs[0])), -1, dtype=np.int32)
    numbers[0, nodes] = np.arange(len(nodes))
    return copied_arcs(arcs, nodes, 0 * nodes, numbers, check, in_place=in_place)


def copied_arcs(arcs: Arcs, old: Ints, copies: Ints, numbers: Int32s, check: Check, *, in_place: bool = False) -> Arcs:
    """Gives new node k the arcs of node old[k], from the nodes that numbers[copies[k]] makes of their sources."""
    starts = np.zeros(len(old) + 1, dtype=np.int64)
    sources = arcs[1] if in_place else np.empty(np.diff(arcs[0])[old].sum(), dtype=np.int32)
    for stretch in stretches_of(arcs[0], ARCS_PER_CALL, check):
        _copy(arcs, (starts, sources), old, copies, numbers, *np.searchsorted(old, stretch))
    return starts, sources[: starts[-1]]


@kernel
def _copy(arcs: Arcs, new: Arcs, old: Ints, copies: Ints, numbers: Int32s, first: int, stop: int) -> None:
    (starts, sources), (new_starts, new_sources) = arcs, new
    count = new_starts[first]
    for node in range(first, stop):
        number = numbers[copies[node]]
        for arc in range(starts[old[node]], starts[old[node] + 1]):
            source = sources[np.uint64(arc)]
            if source >= 0 and number[np.uint32(source)] >= 0:
                new_sources[np.uint64(count)] = number[np.uint32(source)]
                count += 1
        new_starts[node + 1] = count
