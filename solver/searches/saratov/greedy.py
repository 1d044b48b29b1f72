"""Saratov's greedy method (2021), the paper's main algorithm.

It fills the sequence from the back. Each round tries every unplaced job in last place, behind the others as Algorithm A
sequences them, and keeps the job that gives the least total.
"""

import numpy as np

from solver.compiled import kernel
from solver.model.quantities import Ints
from solver.running.run import Run
from solver.searches.rules.pairwise import NO_CEILING, Queues, dispatch, make_queues, pairwise_order

_STEPS_PER_CALL = 400_000


def greedy(run: Run) -> None:
    """Runs the method. Each round offers a whole sequence, so a run that is cut short has the best that it met."""
    unplaced = np.arange(len(run.p))
    tail = np.empty(0, dtype=np.int64)
    while True:
        p = run.p[unplaced]
        d = run.d[unplaced]
        base = pairwise_order(p, d)
        run.offer(np.concatenate((unplaced[base], tail)))
        winner, total = _hold_round(run, p, d, base)
        tail = np.concatenate(([unplaced[winner]], tail))
        unplaced = np.delete(unplaced, winner)
        if total == 0 or not len(unplaced):
            run.settle(np.concatenate((unplaced[pairwise_order(run.p[unplaced], run.d[unplaced])], tail)))
            return


def _hold_round(run: Run, p: Ints, d: Ints, base: Ints) -> tuple[int, int]:
    queues = make_queues(p, d)
    scratch = np.empty_like(p)
    times = np.concatenate(([0], np.cumsum(p[base])))
    totals = np.concatenate(([0], np.cumsum(np.maximum(times[1:] - d[base], 0))))
    winner = len(p)
    least = NO_CEILING
    step = max(1, _STEPS_PER_CALL // len(p))
    try_candidates = _try_candidates.sized(len(run.p))
    for stop in range(len(p), 0, -step):
        run.check()
        winner, least = try_candidates(queues, base, times, totals, max(0, stop - step), stop, winner, least, scratch)
    return winner, least


@kernel
def _try_candidates(
    queues: Queues, base: Ints, times: Ints, totals: Ints, first: int, stop: int, winner: int, least: int, scratch: Ints
) -> tuple[int, int]:
    """Tries the jobs at places `first` to `stop` of Algorithm A's sequence `base` as the last job.

    Without a job, Algorithm A chooses as before up to that job's place, so only the rest is ordered again.
    """
    n = len(base)
    for place in range(stop - 1, first - 1, -1):
        job = base[place]
        total = totals[place] + max(0, times[n] - queues.d[job])
        if total > least:
            continue
        for other in range(n):
            queues.waiting[base[other]] = other > place
        total += dispatch(queues, times[place], least - total, scratch[: n - place - 1])
        if (total, job) < (least, winner):
            least = total
            winner = job
    return winner, least
