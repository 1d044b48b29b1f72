"""How long the rounds of an annealing last. They grow, and the last one ends with the work or the time that is allowed.

For about the first half of a time limit only counted work decides, so a run that ends by then repeats. Then the
clock takes over, unless the allowed work will be done in time.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from solver.running.run import PlantRun

_SECONDS_PER_WORK = 2e-9  # on a computer of middling speed
_BY_WORK = 0.5  # of a time limit
_LAST_ROUND = 0.98  # of what is left


class Allowance(NamedTuple):
    """What a search may use: so much work, and such a share of the time limit, which the plant's parts divide."""

    work: float = float("inf")
    share_of_time: float = 1.0


class Pacer:
    """Tells how far each round has come. `annealed` gives the annealing's work, and `done` the whole search's."""

    def __init__(
        self, run: PlantRun, allowance: Allowance, annealed: Callable[[], int], done: Callable[[], int]
    ) -> None:
        self._run = run
        self._allowance = allowance
        self._annealed = annealed
        self._done = done
        self._began = run.seconds
        self._work_in_time_limit = allowance.share_of_time * run.time_limit / _SECONDS_PER_WORK
        self.expected_work = min(allowance.work, self._work_in_time_limit)  # of the whole search. It may be infinite

    def rounds(self, first: int, growth: int, longest: int) -> Iterator[Iterator[float]]:
        """Yields for each round its progress from 0 up to 1. The arguments are amounts of work."""
        work = first
        while work + (following := min(work * growth, longest)) < self._work_left():
            yield self._progress(self._annealed, work, is_last=False)
            work = following
        while True:
            yield self._progress(self._done, max(1.0, _LAST_ROUND * self._work_left()), is_last=True)

    def _goes_by_work(self) -> bool:
        is_early = self._run.seconds < _BY_WORK * self._run.time_limit
        if self._allowance.work < self._work_in_time_limit:
            return is_early or self._work_until_time_limit() > self._allowance.work - self._done()
        return is_early and self._done() < _BY_WORK * self._work_in_time_limit

    def _pace(self) -> float:
        return max(self._run.seconds - self._began, _SECONDS_PER_WORK) / max(1, self._done())

    def _work_until_time_limit(self) -> float:
        return (self._run.time_limit - self._run.seconds) / self._pace()

    def _work_left(self) -> float:
        return self.expected_work - self._done() if self._goes_by_work() else self._work_until_time_limit()

    def _progress(self, done: Callable[[], int], work: float, *, is_last: bool) -> Iterator[float]:
        began = done()
        share = 0.0
        while share < 1 and self._goes_by_work():
            yield share
            share = (done() - began) / work
        if share >= 1:
            return
        run = self._run
        since = run.seconds
        seconds = _LAST_ROUND * (run.time_limit - since)
        if not is_last and (2 - share) * work * self._pace() < seconds:  # another such round fits after this one
            seconds = (1 - share) * work * self._pace()
        yield share
        while (passed := run.seconds - since) < seconds:
            yield share + (1 - share) * passed / seconds
