"""Saratov's Algorithm A (2021), in O(n log n). It fills the sequence from the front, by a tournament of pairs.

With m = max(t + p, d) and e = t + p_i + p_j, the order i,j costs min(m_i, e) - min(m_j, e) more than j,i. So the
paper's tournament always elects the least (m, d, input position), and two queues can stand in for it.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, kernel
from solver.model.quantities import Ints

NO_CEILING = 2**62


class Queues(NamedTuple):
    """The jobs in the three orders that Algorithm A draws on, and room to work."""

    p: Ints
    d: Ints
    by_slack: Ints  # the order in which jobs turn urgent: too late to finish before their due date
    by_due: Ints
    by_length: Ints
    length_rank: Ints
    heap: Ints  # length ranks of the urgent jobs
    waiting: Ints  # 1 for a job that is neither placed nor in the heap


def make_queues(p: Ints, d: Ints) -> Queues:
    """Sorts the jobs for `dispatch`, with every job waiting."""
    by_length = np.lexsort((d, p))
    by_slack = np.argsort(d - p, kind="stable")
    by_due = np.argsort(d, kind="stable")
    return Queues(p, d, by_slack, by_due, by_length, np.argsort(by_length), np.empty_like(p), np.ones_like(p))


def pairwise_order(p: Ints, d: Ints) -> Ints:
    """Sequences the jobs by Algorithm A."""
    sequence = np.empty_like(p)
    _sequence_all.sized(len(p))(make_queues(p, d), sequence)
    return sequence


@kernel
def _sequence_all(queues: Queues, sequence: Ints) -> None:
    dispatch(queues, 0, NO_CEILING, sequence)


@helper
def dispatch(queues: Queues, time: int, ceiling: int, sequence: Ints) -> int:
    """Fills `sequence` with the waiting jobs from `time` on, and returns their tardiness.

    It gives up above `ceiling`.
    """
    p, d, by_slack, by_due, by_length, length_rank, heap, waiting = queues
    n = len(by_due)
    next_slack = next_due = urgent = total = 0
    for place in range(len(sequence)):
        while next_slack < n and d[by_slack[next_slack]] - p[by_slack[next_slack]] <= time:
            job = by_slack[next_slack]
            next_slack += 1
            if waiting[job]:
                waiting[job] = 0
                _push(heap, urgent, length_rank[job])
                urgent += 1
        while next_due < n and not waiting[by_due[next_due]]:
            next_due += 1

        take_urgent = urgent > 0
        if take_urgent and next_due < n:
            shortest = by_length[heap[0]]
            soonest = by_due[next_due]
            take_urgent = (time + p[shortest], d[shortest], shortest) < (d[soonest], d[soonest], soonest)
        if take_urgent:
            job = by_length[heap[0]]
            urgent -= 1
            _sift_down(heap, urgent, heap[urgent])
        else:
            job = by_due[next_due]
            waiting[job] = 0

        sequence[place] = job
        time += p[job]
        total += max(0, time - d[job])
        if total > ceiling:
            break
    return total


# heapq needs lists, which kernels cannot allocate.
@helper
def _push(heap: Ints, hole: int, value: int) -> None:
    while hole and heap[(hole - 1) // 2] > value:
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole] = value


@helper
def _sift_down(heap: Ints, size: int, value: int) -> None:
    hole = 0
    child = 1
    while child < size:
        if child + 1 < size:
            child += int(heap[child + 1] < heap[child])
        if heap[child] >= value:
            break
        heap[hole] = heap[child]
        hole = child
        child = 2 * child + 1
    heap[hole] = value
