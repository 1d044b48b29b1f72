"""The steps of both algorithms, as the paper's figures show them. Jobs are numbered from 0 in input order."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.model.errors import InputError
from solver.model.instance import Instance
from solver.model.shop import Shop
from solver.searches.rules.pairwise import pairwise_order

# A trace holds about n³/3 numbers.
MAX_TRACED_JOBS = 100


@dataclass(frozen=True)
class PairwiseStep:
    """Figure 1. `matrix[i][j]` is the tardiness that `jobs[i]` gains if `jobs[j]` goes first; None for i = j."""

    time: float
    jobs: tuple[int, ...]
    matrix: tuple[tuple[float | None, ...], ...]
    chosen: int


@dataclass(frozen=True)
class Candidate:
    """The unplaced jobs with one of them last, and their total tardiness."""

    order: tuple[int, ...]
    total: float


@dataclass(frozen=True)
class GreedyRound:
    """Figure 2. The winner's last job goes to the front of the tail."""

    candidates: tuple[Candidate, ...]
    winner: Candidate


def trace_pairwise(instance: Instance) -> tuple[PairwiseStep, ...]:
    """Returns every step of Algorithm A. Raises InputError above 100 jobs."""
    _refuse_if_long(instance)
    return tuple(pairwise_steps(instance))


def trace_greedy(instance: Instance) -> tuple[GreedyRound, ...]:
    """Returns every round of the main algorithm. Raises InputError above 100 jobs."""
    _refuse_if_long(instance)
    return tuple(greedy_rounds(instance))


def pairwise_steps(instance: Instance) -> Iterator[PairwiseStep]:
    """Yields the steps of Algorithm A. Each holds a number for every pair of unplaced jobs."""
    p = instance.p.tolist()
    d = instance.d.tolist()
    jobs = list(range(len(p)))
    time = 0

    def delay(job: int, ahead: int) -> float:
        lateness = time + p[job] - d[job]
        return instance.in_units(max(0, lateness + p[ahead]) - max(0, lateness))

    for chosen in pairwise_order(instance.p, instance.d).tolist():
        matrix = tuple(tuple(None if job == ahead else delay(job, ahead) for ahead in jobs) for job in jobs)
        yield PairwiseStep(instance.in_units(time + instance.start_tick), tuple(jobs), matrix, chosen)
        jobs.remove(chosen)
        time += p[chosen]


def greedy_rounds(instance: Instance) -> Iterator[GreedyRound]:
    """Yields the rounds of the main algorithm. It totals every candidate in full, which `greedy` itself avoids."""
    p = instance.p
    d = instance.d
    unplaced = np.arange(len(p))
    while len(unplaced):
        orders = []
        for last in unplaced:
            others = unplaced[unplaced != last]
            orders.append(np.append(others[pairwise_order(p[others], d[others])], last))
        totals = [Shop(p, d).cost(order) for order in orders]
        candidates = tuple(
            Candidate(tuple(order.tolist()), instance.in_units(total))
            for order, total in zip(orders, totals, strict=True)
        )
        winner = totals.index(min(totals))
        yield GreedyRound(candidates, candidates[winner])
        if totals[winner] == 0:
            break
        unplaced = np.delete(unplaced, winner)


def _refuse_if_long(instance: Instance) -> None:
    if len(instance) > MAX_TRACED_JOBS:
        raise InputError(f"A trace is for up to {MAX_TRACED_JOBS} jobs, and this instance has {len(instance):,}.")
