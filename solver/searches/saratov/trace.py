"""The steps of both algorithms, as the paper's figures show them. Jobs are numbered from 0 in input order."""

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
    """Raises InputError above 100 jobs."""
    _refuse_if_long(instance)
    p, d = instance.p.tolist(), instance.d.tolist()
    jobs, time, steps = list(range(len(p))), 0, []

    def delay(job: int, ahead: int) -> float:
        lateness = time + p[job] - d[job]
        return instance.in_units(max(0, lateness + p[ahead]) - max(0, lateness))

    for chosen in pairwise_order(instance.p, instance.d).tolist():
        matrix = tuple(tuple(None if job == ahead else delay(job, ahead) for ahead in jobs) for job in jobs)
        steps.append(PairwiseStep(instance.in_units(time + instance.start_tick), tuple(jobs), matrix, chosen))
        jobs.remove(chosen)
        time += p[chosen]
    return tuple(steps)


def trace_greedy(instance: Instance) -> tuple[GreedyRound, ...]:
    """Totals every candidate in full, which `greedy` itself avoids. Raises InputError above 100 jobs."""
    _refuse_if_long(instance)
    p, d = instance.p, instance.d
    unplaced, rounds = np.arange(len(p)), []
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
        rounds.append(GreedyRound(candidates, candidates[winner]))
        if totals[winner] == 0:
            break
        unplaced = np.delete(unplaced, winner)
    return tuple(rounds)


def _refuse_if_long(instance: Instance) -> None:
    if len(instance) > MAX_TRACED_JOBS:
        raise InputError(f"A trace is for up to {MAX_TRACED_JOBS} jobs, and this instance has {len(instance):,}.")
