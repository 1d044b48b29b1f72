"""What every solve begins with: quick orders, coarse prices and narrow beams."""

import math
from typing import NamedTuple

import numpy as np

from solver.compiled import TINY
from solver.running.run import Run
from solver.searches.subsets.construction import first_orders
from solver.searches.subsets.state import Attempt, Proven

# Widths, cells and budgets were tuned on the weighted, release and changeover sets of docs/benchmarks.md.
_OPENING_STAGES = ((64, 16), (200, 128))  # (price cells, beam width)
_FINE_CELLS, _FAST_WIDTH = 600, 512
_MANY_JOBS = 400  # above this a beam is too narrow to steer
_OPENING_WORK = 3_000  # steps of the local search, for each pair of jobs
_NEAR_MOVE, FAR_MOVE = 20, 30  # places by which a job may move, in a beam's order and in a rougher one


class Effort(NamedTuple):
    beam_work: int  # width × jobs²
    local_work: int
    fine_above: float  # the number of jobs beyond which the opening ends with fine prices


THOROUGH = Effort(600_000_000, 200_000_000, _MANY_JOBS)  # one look then takes about a second
BRISK = Effort(6_000_000, 30_000_000, math.inf)  # from the front, a label costs far more


def open_attempt(run: Run, effort: Effort) -> Attempt:
    for order in first_orders(run.shop, run.check):
        run.offer(order)
        if run.proven:
            raise Proven
    run.check()
    attempt = Attempt(run)
    attempt.raise_bound(0)  # what the reduction took off is certain
    problem, n = attempt.problem, len(attempt.problem)
    if 2 * n <= TINY:  # the search alone is enough, and it is interpreted
        attempt.take_prices(np.array([0, problem.load.horizon]), np.zeros(2))
        attempt.look(2**n * n)
    if problem.shop.changes:
        attempt.explore(min(_OPENING_WORK * n * n, effort.local_work // 2))
    elif not problem.is_packed:
        attempt.polish(attempt.order, FAR_MOVE, effort.local_work // 4)
    for cells, width in _OPENING_STAGES:
        _price_and_look(attempt, cells, width, effort)
    if n > effort.fine_above and not problem.shop.changes and not problem.shop.after:
        _price_and_look(attempt, _FINE_CELLS, _FAST_WIDTH, effort)
    return attempt


def _price_and_look(attempt: Attempt, cells: int, width: int, effort: Effort) -> None:
    attempt.price(cells)
    problem, n = attempt.problem, len(attempt.problem)
    order = attempt.look(max(1, min(width, effort.beam_work // n**2)))
    if order is None or n > _MANY_JOBS:
        attempt.follow_prices(FAR_MOVE, effort.local_work)
    if order is not None and (not problem.is_packed or problem.shop.cost(order) > attempt.budget + 1):
        attempt.polish(order, _NEAR_MOVE, effort.local_work)
