"""The labelling algorithm for ng-paths (Baldacci, Mingozzi and Roberti, 2011).

A label is a path into a node, with its value and the jobs that it remembers. A node keeps the labels that no shorter
one with a subset of those jobs dominates.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined, kernel
from solver.model.quantities import Ints
from solver.searches.subsets.ng_paths.memory import Memory
from solver.searches.subsets.path_bound.graph import OPENS, Graph
from solver.searches.subsets.path_bound.paths import FAR, NG_LABEL

HEAD = np.dtype([("best", np.int64), ("first", np.int32), ("count", np.int16), ("zone", np.int16)])


class NodeLabels(NamedTuple):
    """The labels of all nodes. A node's are a stretch of the pool, by rising value, and count the node itself."""

    heads: np.ndarray
    pool: np.ndarray

    @classmethod
    def room_for(cls, nodes: int, labels: int) -> "NodeLabels":
        """Makes an empty store for so many nodes and labels."""
        return cls(np.zeros(nodes, HEAD), np.zeros(max(labels, nodes + 1), NG_LABEL))

    @property
    def size(self) -> int:
        """Counts the labels in use."""
        return int(self.heads[-1]["first"]) + int(self.heads[-1]["count"]) if len(self.heads) else 0


NO_LABELS = NodeLabels.room_for(0, 0)


class Terms(NamedTuple):
    """The settings of one sweep."""

    multipliers: Ints  # [column, cell]
    memory: Memory
    width: int  # the most labels into a node
    limit: int  # on the value of a whole path


@kernel
def extend_labels(
    network: Graph, terms: Terms, labels: NodeLabels, back: NodeLabels, through: Ints, first: int, stop: int
) -> None:
    """Works out the labels of the nodes from `first` to `stop`.

    If `back` has the labels of the mirrored network, it also finds the shortest path through each node, and drops the
    labels that are part of none within the limit.
    """
    (heads, pool) = labels
    memory = terms.memory
    size = len(network.nodes)
    start = heads[first - 1]["first"] + heads[first - 1]["count"] if first else 0
    for at in range(first, stop):
        node = network.nodes[np.uint64(at)]
        column = np.uint64(node["column"])
        cell = np.uint64(node["cell"])
        zone = memory.zones[column] + node["cell"]
        bit = memory.own[column, cell]
        kept = memory.kept[column, cell]
        alike = memory.alike[np.uint64(zone)]
        # A label that remembers nothing beats every longer one.
        beaten_at = terms.limit + 1 - back.heads[np.uint64(size - 1 - at)]["best"] if len(back.heads) else FAR // 2
        end = start
        width = min(terms.width, len(pool) - start - (size - at))
        if node["ends"] & OPENS and beaten_at > 0:
            end = _insert(pool, start, end, 0, 0)
            beaten_at = 0
        for arc in range(network.arc_starts[np.uint64(at)], network.arc_starts[np.uint64(at + 1)]):
            source = heads[np.uint32(network.sources[np.uint64(arc)])]
            if source["best"] >= beaten_at:
                continue
            mask = alike[np.uint64(source["zone"])] & kept
            for label in range(source["first"], source["first"] + source["count"]):
                value = pool[np.uint64(label)]["value"]
                used = pool[np.uint64(label)]["used"] & mask
                if value >= beaten_at:
                    break
                if not used & bit:
                    end = _insert(pool, start, end, value, used)
                    if end - start > width:  # the last that stays forgets all, and so stands for the rest
                        end -= 1
                        pool[end - 1]["used"] = 0
                        beaten_at = pool[end - 1]["value"]
                    elif not used:
                        beaten_at = value
        if len(back.heads):
            end, through[at] = _join(pool, start, end, back, size - 1 - at, terms.limit)
        own = node["cost"] - terms.multipliers[column, cell]
        for label in range(start, end):
            pool[np.uint64(label)]["value"] += own
            pool[np.uint64(label)]["used"] |= bit
        head = heads[np.uint64(at)]
        head["best"] = pool[np.uint64(start)]["value"] if end > start else FAR
        head["first"] = start
        head["count"] = end - start
        head["zone"] = zone
        start = end


@inlined
def _insert(pool: np.ndarray, start: int, end: int, value: int, used: int) -> int:
    """Unless a label beats it. Drops those that it beats, and returns the new end."""
    at = start
    while at < end and pool[np.uint64(at)]["value"] <= value:
        if not pool[np.uint64(at)]["used"] & ~used:
            return end
        at += 1
    waiting = value, used
    for later in range(at, end):
        other = pool[np.uint64(later)]["value"], pool[np.uint64(later)]["used"]
        if used & ~other[1]:
            pool[np.uint64(at)]["value"], pool[np.uint64(at)]["used"] = waiting
            waiting = other
            at += 1
    pool[np.uint64(at)]["value"], pool[np.uint64(at)]["used"] = waiting
    return at + 1


@inlined
def _join(pool: np.ndarray, start: int, end: int, back: NodeLabels, mirrored: int, limit: int) -> tuple[int, int]:
    """Keeps the labels that make a whole path within the limit. Returns (the new end, the shortest such path)."""
    kept = start
    shortest = FAR
    for label in range(start, end):
        value = pool[np.uint64(label)]["value"]
        used = pool[np.uint64(label)]["used"]
        other = _partner(back, mirrored, used)
        whole = value + back.pool[np.uint64(other)]["value"] if other >= 0 else FAR
        if whole <= limit:
            pool[np.uint64(kept)]["value"] = value
            pool[np.uint64(kept)]["used"] = used
            kept += 1
            shortest = min(shortest, whole)
    return kept, shortest


@inlined
def _partner(labels: NodeLabels, node: int, used: int) -> int:
    """The node's shortest label that has none of these jobs, or -1."""
    head = labels.heads[np.uint64(node)]
    for label in range(head["first"], head["first"] + head["count"]):
        if not labels.pool[np.uint64(label)]["used"] & used:
            return label
    return -1


@kernel
def eliminate_arcs(network: Graph, labels: NodeLabels, back: NodeLabels, limit: int, first: int, stop: int) -> None:
    """Strikes out the arcs that lie on no path within the limit."""
    for node in range(first, stop):
        room = limit - back.heads[len(network.nodes) - 1 - node]["best"]
        for arc in range(network.arc_starts[node], network.arc_starts[node + 1]):
            if labels.heads[np.uint32(network.sources[np.uint64(arc)])]["best"] > room:
                network.sources[np.uint64(arc)] = -1


@inlined
def _step_back(network: Graph, terms: Terms, labels: NodeLabels, at: int, label: int) -> tuple[int, int]:
    """The (node, label) that this label extends. The node is -1 at a path's beginning."""
    node = network.nodes[at]
    memory = terms.memory
    found = (-1, -1)
    column = node["column"]
    cell = node["cell"]
    rest = labels.pool[label]["value"] - node["cost"] + terms.multipliers[column, cell]
    bit = memory.own[column, cell]
    if node["ends"] & OPENS and rest == 0:
        return found
    for arc in range(network.arc_starts[at], network.arc_starts[at + 1]):
        source = labels.heads[network.sources[arc]]
        for other in range(source["first"], source["first"] + source["count"] * (source["best"] <= rest)):
            used = (
                labels.pool[other]["used"]
                & memory.alike[labels.heads[at]["zone"], source["zone"]]
                & memory.kept[column, cell]
            )
            if labels.pool[other]["value"] == rest and not used & bit:
                found = network.sources[arc], other
                if used | bit == labels.pool[label]["used"]:
                    return found
    return found


@kernel
def shortest(network: Graph, terms: Terms, labels: NodeLabels, leading: Ints, path: np.ndarray) -> tuple[int, int]:
    """Writes the shortest path to `path`, earliest node first, and returns (its value, its number of nodes)."""
    value = FAR
    node = -1
    count = 0
    for each in leading:
        if labels.heads[each]["best"] < value:
            value = labels.heads[each]["best"]
            node = each
    label = labels.heads[node]["first"] if node >= 0 else 0
    while node >= 0 and count < len(path):
        path[count] = network.nodes[node]
        count += 1
        node, label = _step_back(network, terms, labels, node, label)
    return value, count


@kernel
def mark_paths(
    network: Graph,
    mirror: Graph,
    terms: Terms,
    labels: NodeLabels,
    back: NodeLabels,
    seeds: Ints,
    marks: np.ndarray,
) -> None:
    """Marks the nodes of the shortest path through each seed. `marks` has a flag for each node, then for each label."""
    size = len(network.nodes)
    offsets = size, size + labels.heads[size - 1]["first"] + labels.heads[size - 1]["count"]
    for seed in seeds:
        head = labels.heads[seed]
        node = network.nodes[seed]
        best = FAR
        pair = (0, 0)
        for label in range(head["first"], head["first"] + head["count"]):
            used = labels.pool[label]["used"] & ~terms.memory.own[node["column"], node["cell"]]
            other = _partner(back, size - 1 - seed, used)
            if other >= 0 and labels.pool[label]["value"] + back.pool[other]["value"] < best:
                best = labels.pool[label]["value"] + back.pool[other]["value"]
                pair = (label, other)
        for side in range(2):
            at = size - 1 - seed if side else seed
            label = pair[side]
            while at >= 0 and not marks[offsets[side] + label]:
                marks[size - 1 - at if side else at] = marks[offsets[side] + label] = True
                at, label = _step_back(mirror if side else network, terms, back if side else labels, at, label)


@kernel
def pick_seeds(network: Graph, through: Ints, ticks: int, seeds: Ints) -> None:
    """Picks, for each job and each stretch of so many ticks, the node with the shortest path through it."""
    for at in range(len(through)):
        node = network.nodes[at]
        if through[at] < FAR and node["column"] < seeds.shape[1]:
            best = seeds[node["finish"] // ticks, node["column"]]
            if best < 0 or through[at] < through[best]:
                seeds[node["finish"] // ticks, node["column"]] = at
