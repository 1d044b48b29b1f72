"""The walkers of all threads. They work in epochs of counted work and meet after each, so a run repeats."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from solver.running.run import PlantRun
from solver.searches.routes.graph import Plan
from solver.searches.routes.walkers import Walker

TIME_SLICE = 3_000_000  # work, in rough nanoseconds, between two looks at the clock and at a cancel

_LONGEST_EPOCH = 100  # slices, so that borrowed cores go back soon
_MOST_MISSED = 8  # slices. Then the walker is not at the others' temperature, and takes over a plan of theirs
_BYTES_PER_NODE = 1_500  # of a walker
_SEED_STRIDE = 1_000_003
_LONE_EPOCHS = 6  # the first load the kernels, and the run's clock stands still only for this thread


class Team:
    """Runs as many walkers as the run may have threads. Only the calling thread reports to the run."""

    def __init__(self, run: PlantRun, size: int, hire: Callable[[int], Walker], offer: Callable[[Plan], None]) -> None:
        """`hire` makes a walker from a seed."""
        self._run = run
        self._hire = hire
        self._offer = offer
        self._most = max(1, run.memory_bytes // 2 // (_BYTES_PER_NODE * size))
        self._walkers: list[Walker] = []
        self._active = 1
        self._missed = 0  # slices, by the first walker
        self._costs: list[list[int]] = []  # for each epoch since the last trade, where each walker stood
        self._pool = ThreadPoolExecutor(self._most, "dueline-search")
        self._stops = threading.Event()
        self.work = 0  # of each thread

    @property
    def cost(self) -> int:
        """The cost of the plan at which the last walker stands. Unlike the first, it misses no epoch for an errand."""
        return self._walkers[self._active - 1].cost

    def start_from(self, plan: Plan) -> None:
        """Has all walkers go on from this plan."""
        self._walkers = self._walkers or [self._hire(self._run.seed)]
        self._missed = 0
        self._costs.clear()
        for walker in self._walkers[: self._active]:
            walker.start_from(plan)

    def at(self, level: float) -> Callable[..., None]:
        """Returns `walk` at that level."""
        return partial(self.walk, level)

    def walk(self, level: float, errand: Callable[[], None] | None = None, errand_work: int = 0) -> None:
        """Does one epoch. With an `errand`, this thread does that instead, and the others walk for about its work."""
        self._resize()
        slices = min(max(1, errand_work // TIME_SLICE), _LONGEST_EPOCH)
        own, *others = self._walkers[: self._active]
        if others and not errand and self._missed >= _MOST_MISSED:
            self.collect(is_last=True)
            own.start_from(others[0].present())
            self._missed = 0
        self._stops.clear()
        helpers = [self._pool.submit(self._help, walker, level, slices) for walker in others]
        try:
            if errand:
                errand()
            else:
                own.walk(level, TIME_SLICE)
            while wait(helpers, timeout=TIME_SLICE * 1e-9).not_done and errand:
                self._run.check()
            wait(helpers)
        finally:
            self._stops.set()
            wait(helpers)
        for helper in helpers:
            helper.result()
        self.work += slices * TIME_SLICE if others or not errand else 0
        if errand:
            self._missed += slices
        elif others:
            self._costs.append([walker.cost for walker in (own, *others)])
        self.collect(is_last=False)

    def close(self) -> None:
        """Ends the threads."""
        self._pool.shutdown()

    def _help(self, walker: Walker, level: float, slices: int) -> None:
        for _ in range(slices):
            if not self._stops.is_set():
                walker.walk(level, TIME_SLICE)

    def trade(self) -> None:
        """Has the worse half of the walkers go on from the leader's plan.

        They are ranked by their mean cost of late, since at any one moment it is mostly chance who is ahead.
        """
        if self._costs:
            self.collect(is_last=True)
            means = np.mean(self._costs[len(self._costs) // 2 :], axis=0)
            self._costs.clear()
            ranked = [self._walkers[number] for number in np.argsort(means, kind="stable")]
            plan = ranked[0].present()
            for walker in ranked[(self._active + 1) // 2 :]:
                walker.start_from(plan)

    def collect(self, *, is_last: bool) -> None:
        """Offers the walkers' best plans."""
        for walker in self._walkers[: self._active]:
            if plan := walker.new_best(is_last=is_last):
                self._offer(plan)

    def _resize(self) -> None:
        """Takes on or lets go of walkers. The leader's plan goes on either way."""
        wanted = min(self._run.threads(), self._most) if self.work >= _LONE_EPOCHS * TIME_SLICE else 1
        if wanted == self._active:
            return
        self.collect(is_last=True)
        plan = min(self._walkers[: self._active], key=lambda walker: walker.cost).present()
        while len(self._walkers) < wanted:
            self._walkers.append(self._hire((self._run.seed + _SEED_STRIDE * len(self._walkers)) % 2**63))
        for walker in self._walkers[self._active if wanted > self._active else 0 : wanted]:
            walker.start_from(plan)
        self._active = wanted
        self._costs.clear()
