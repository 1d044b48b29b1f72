"""The labels of a search, one layer of equal-sized sets at a time. Both directions keep theirs here.

A layer holds at most `width` labels, those with the least bounds. If none had to be dropped the search is exact;
if some were, it is a beam, and the least bound among them still bounds the optimum.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined
from solver.model.quantities import Floats, Ints
from solver.searches.bitsets import bit, packed, word_count

_WHOLE = ("time", "cost", "family", "weight_left", "grains", "multipliers", "tracked", "hash", "step", "job")
LABEL = np.dtype([*((field, np.int64) for field in _WHOLE), ("bound", np.float64)])
STEP = np.dtype([("parent", np.int32), ("job", np.int32), ("time", np.int64)])
_COUNTS = ("depth", "next", "count", "parents", "children", "steps", "stamp", "width", "work", "extended")
CURSOR = np.dtype([*((field, np.int64) for field in _COUNTS), ("cutoff", np.float64), ("dropped", np.float64)])
DONE, PAUSED, FULL = range(-3, 0)  # none is a row
WINDOW = 12  # jobs that local dominance looks at


class Labels(NamedTuple):
    """Rows of `labels` and `sets` (the jobs left) come in two halves, which take turns as parents and children."""

    labels: np.ndarray
    sets: Ints
    slots: Ints  # a hash table of children: stamp + number
    steps: np.ndarray  # every label that was kept, from which sequences are rebuilt
    keys: Ints  # a random number for each job
    child: np.ndarray  # room to work
    bounds: Floats
    window: Ints
    cursor: np.ndarray


def layer_bytes(jobs: int, width: int) -> int:
    """Returns the memory that two layers of this width need."""
    return _capacity(width) * (2 * (LABEL.itemsize + 8 * word_count(jobs)) + 40)


def new_labels(jobs: int, width: int, steps: int, keys: Ints) -> Labels:
    """Makes a store whose one label has every job left."""
    capacity = _capacity(width)
    sets = np.empty((2 * capacity, word_count(jobs)), dtype=np.int64)
    cursor = np.zeros(1, CURSOR)
    sets[0] = packed(np.ones(jobs, dtype=bool))
    cursor[0] = 0, 0, 1, 0, 0, 1, 1, width, 0, 0, np.inf, np.inf
    labels = np.zeros(2 * capacity, LABEL)
    history = np.zeros(steps, STEP)
    history[0] = -1, -1, 0
    slots = np.zeros(1 << (2 * capacity).bit_length(), dtype=np.int64)
    scratch = np.zeros(1, LABEL), np.empty(max(capacity, jobs)), np.zeros((6, max(jobs, WINDOW + 2)), dtype=np.int64)
    return Labels(labels, sets, slots, history, keys, *scratch, cursor)


def _capacity(width: int) -> int:
    return width + width // 2 + 4


@inlined
def next_parent(store: Labels, layers: int, pause_at: int) -> int:
    """Returns the row of the next label to extend, or else DONE, FULL, or PAUSED once the work reaches `pause_at`."""
    cursor = store.cursor[0]
    while cursor["depth"] < layers and cursor["count"]:
        if cursor["work"] >= pause_at:
            return PAUSED
        if cursor["next"] < cursor["count"]:
            cursor["next"] += 1
            cursor["extended"] += 1
            return (cursor["depth"] & 1) * (len(store.labels) // 2) + cursor["next"] - 1
        if not _close_layer(store):
            return FULL
    return DONE


@inlined
def _child_row(store: Labels, number: int) -> int:
    return (~store.cursor[0]["depth"] & 1) * (len(store.labels) // 2) + number


@inlined
def add_child(store: Labels, parent: int) -> None:
    """Adds `store.child`, unless a label with the same jobs left and the same last family is as good.

    The label that stays takes the lesser bound, so that it also stands for the other if it is dropped later.
    """
    cursor = store.cursor[0]
    child = store.child[0]
    mask = len(store.slots) - 1
    if cursor["children"] == len(store.labels) // 2:
        _thin(store, True)
    child["hash"] = store.labels[parent]["hash"] ^ store.keys[child["job"]]
    slot = _first_slot(child, mask)
    row = -1
    while store.slots[slot] >= cursor["stamp"]:
        other_row = _child_row(store, store.slots[slot] - cursor["stamp"])
        other = store.labels[other_row]
        is_alike = other["hash"] == child["hash"] and other["family"] == child["family"] and other["job"] >= 0
        if is_alike and _is_same_set(store.sets[other_row], store.sets[parent], child["job"]):  # hashes prove nothing
            if _beats(other, child):
                other["bound"] = min(other["bound"], child["bound"])
                return
            if _beats(child, other):
                child["bound"] = min(child["bound"], other["bound"])
                other["job"] = -1
                row = other_row
        slot = (slot + 1) & mask
    if row < 0:
        store.slots[slot] = cursor["stamp"] + cursor["children"]
        row = _child_row(store, cursor["children"])
        cursor["children"] += 1
        for at in range(store.sets.shape[1]):
            store.sets[row, at] = store.sets[parent, at]
        store.sets[row, child["job"] >> 6] ^= bit(child["job"])
    store.labels[row] = child


@inlined
def _first_slot(label: np.void, mask: int) -> int:
    return (label["hash"] + 97 * label["family"]) & mask


@inlined
def _is_same_set(words: Ints, parent: Ints, job: int) -> bool:
    differ = 0
    for at in range(len(words)):
        differ |= words[at] ^ parent[at] ^ (bit(job) if at == job >> 6 else 0)
    return differ == 0


@inlined
def _beats(one: np.void, other: np.void) -> bool:
    """Ending later can cost each job that is left no more than the delay."""
    if one["time"] <= other["time"]:
        return one["cost"] <= other["cost"]
    return one["cost"] + (one["time"] - other["time"]) * one["weight_left"] < other["cost"]


@helper
def _thin(store: Labels, goes_on: bool) -> None:
    """Keeps the best `width` children, and closes the gaps that beaten ones left."""
    cursor = store.cursor[0]
    first = _child_row(store, 0)
    alive = 0
    for row in range(first, first + cursor["children"]):
        if store.labels[row]["job"] >= 0:
            store.bounds[alive] = store.labels[row]["bound"]
            alive += 1
    cutoff = np.inf
    ties = 0
    if alive > cursor["width"]:
        cutoff = cursor["cutoff"] = _select(store.bounds[:alive], cursor["width"])
        cursor["dropped"] = min(cursor["dropped"], cutoff)
        for place in range(cursor["width"]):
            ties += int(store.bounds[place] == cutoff)
    cursor["work"] += cursor["children"]
    cursor["stamp"] += len(store.labels)
    kept = 0
    mask = len(store.slots) - 1
    for row in range(first, first + cursor["children"]):
        label = store.labels[row]
        if label["job"] >= 0 and (label["bound"] < cutoff or (label["bound"] == cutoff and ties > 0)):
            ties -= int(label["bound"] == cutoff)
            if goes_on:
                slot = _first_slot(label, mask)
                while store.slots[slot] >= cursor["stamp"]:
                    slot = (slot + 1) & mask
                store.slots[slot] = cursor["stamp"] + kept
            store.labels[first + kept] = label
            for at in range(store.sets.shape[1]):
                store.sets[first + kept, at] = store.sets[row, at]
            kept += 1
    cursor["children"] = kept


@helper
def _select(values: Floats, rank: int) -> float:
    """Hoare's selection: the value at that place in sorted sequence, with none greater before it."""
    low = 0
    high = len(values) - 1
    while low < high:
        pivot = values[(low + high) // 2]
        left = low
        right = high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left += 1
                right -= 1
        low = left if right < rank else low
        high = right if rank < left else high
    return values[rank]


@helper
def _close_layer(store: Labels) -> bool:
    """Makes the children the parents. It returns False if there is no room to remember them."""
    cursor = store.cursor[0]
    _thin(store, False)
    if cursor["steps"] + cursor["children"] > len(store.steps):
        return False
    for number in range(cursor["children"]):
        label = store.labels[_child_row(store, number)]
        step = store.steps[cursor["steps"]]
        step["parent"] = label["step"]
        step["job"] = label["job"]
        step["time"] = label["time"]
        label["step"] = cursor["steps"]
        cursor["steps"] += 1
    cursor["depth"] = cursor["depth"] + 1
    cursor["parents"] = cursor["count"]
    cursor["count"] = cursor["children"]
    cursor["next"] = 0
    cursor["children"] = 0
    cursor["cutoff"] = np.inf
    return True
