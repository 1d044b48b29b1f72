"""One solve in progress: its best order and bound so far, and its reasons to stop."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from solver.compiled import solving_clock
from solver.model.plant.routes import Decisions, Routes, Score
from solver.model.quantities import Ints
from solver.model.result import CANCELLED, TIME_LIMIT
from solver.model.shop import Shop

Inner = TypeVar("Inner", bound="Watch")
Apply = Callable[["Run"], None]  # a method for one machine


class Stopped(Exception):
    """Unwinds a method. What it has offered so far is the answer."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


class Watch:
    """The limits of a solve, and its best total and bound so far."""

    def __init__(
        self,
        *,
        time_limit: float = float("inf"),
        memory_bytes: int = 2**31,
        cancel: Callable[[], bool | None] | None = None,
        on_change: Callable[[Any], None] | None = None,
    ) -> None:
        self.time_limit, self.memory_bytes = time_limit, memory_bytes
        self.total = self.bound = self.states = 0
        self._cancel = cancel
        self._on_change = on_change
        self._began = solving_clock()

    @property
    def seconds(self) -> float:
        """The time since the solve began, without any spent on compiling."""
        return solving_clock() - self._began

    @property
    def proven(self) -> bool:
        """Whether the bound has reached the total."""
        return self.bound == self.total

    @property
    def is_timed(self) -> bool:
        """Whether there is a time limit."""
        return self.time_limit < float("inf")

    def check(self) -> None:
        """Raises Stopped on a cancel or the time limit. Methods call it every few milliseconds."""
        if self._cancel and self._cancel():
            raise Stopped(CANCELLED)
        if self.seconds >= self.time_limit:
            raise Stopped(TIME_LIMIT)

    def is_over(self) -> bool:
        """Tells whether `check` would raise Stopped."""
        return bool(self._cancel and self._cancel()) or self.seconds >= self.time_limit

    def raise_bound(self, bound: int) -> None:
        """Keeps the lower bound if it is the best so far."""
        if bound > self.bound:
            self.bound = bound
            self._changed()

    def within(self, shop: Shop, on_change: Callable[["Run"], None] | None = None) -> "Run":
        """Returns a run on a simpler problem, under the same limits."""
        return self._limiting(Run(shop, on_change=on_change))

    def _limiting(self, inner: Inner) -> Inner:
        inner.time_limit, inner.memory_bytes = self.time_limit, self.memory_bytes
        inner._cancel, inner._began = self._cancel, self._began
        return inner

    def _changed(self) -> None:
        if self.bound > self.total:
            raise AssertionError(f"The lower bound {self.bound} is above a real schedule's total {self.total}")
        if self._on_change:
            self._on_change(self)


class Run(Watch):
    """A solve on one machine."""

    def __init__(self, shop: Shop, **limits: Any) -> None:
        super().__init__(**limits)
        self.shop, self.p, self.d = shop, shop.p, shop.d
        self.order: Ints = np.empty(0, dtype=np.int64)
        self.bound = _first_bound(shop)

    def offer(self, order: Ints) -> None:
        """Keeps the order if it is the best so far."""
        if (total := self.shop.cost(order)) < self.total or not len(self.order):
            self.order, self.total = order.astype(np.int64), total
            self._changed()

    def settle(self, order: Ints) -> None:
        """Takes the order as the method's answer, better or not."""
        self.order, self.total = order.astype(np.int64), self.shop.cost(order)
        self._changed()


class PlantRun(Watch):
    """On a plant. Its bound holds for all plans that miss their locks and firm dates by no more than its own."""

    def __init__(
        self,
        routes: Routes,
        in_use: Decisions | None = None,
        *,
        seed: int = 1,
        threads: Callable[[], int] = lambda: 1,
        **limits: Any,
    ) -> None:
        """`in_use` is the plan to start from, whose order holds only the operations that it knows.

        `threads` says how many threads the search may run at the moment.
        """
        super().__init__(**limits)
        self.routes = routes
        self.in_use = in_use
        self.seed = seed
        self.threads = threads
        self.decisions: Decisions | None = None
        self.delays = self.least_delays = (0, 0)  # to locks and to firm dates: the best plan's, and their bound
        self.by_due_date = 0  # the total of that rule
        self.worth: dict[int, float] = {}  # by machine: what the prices would pay for all of its time
        self.on_prices: Callable[[dict[int, float]], None] = self.worth.update

    @property
    def score(self) -> Score:
        """That of the best plan so far."""
        return Score(*self.delays, self.total)

    @property
    def least_score(self) -> Score:
        """No plan has a lower one."""
        return Score(*self.least_delays, self.bound)

    @property
    def proven(self) -> bool:
        """Whether no plan can be better."""
        return self.bound == self.total and self.delays == self.least_delays

    def offer(self, decisions: Decisions, score: Score) -> None:
        """Keeps the plan if it is the best so far."""
        if score < self.score or not self.decisions:
            self.settle(decisions, score)

    def settle(self, decisions: Decisions, score: Score) -> None:
        """Takes a plan that is at least as good."""
        self.decisions = decisions
        self.delays = score.lock_delay, score.firm_delay
        self.total = score.total
        self._changed()

    def raise_bounds(self, least: Score) -> None:
        """Takes note that no plan has a score below this one, and none with these delays a lower total."""
        known = self.least_score
        self.least_delays = max(self.least_delays, (least.lock_delay, least.firm_delay))
        self.bound = max(self.bound, least.total)
        if self.least_score != known:
            self._changed()

    def on_part(self, routes: Routes, on_change: Callable[["PlantRun"], None]) -> "PlantRun":
        """Returns a run on some of the jobs, under the same limits."""
        return self._limiting(PlantRun(routes, seed=self.seed, threads=self.threads, on_change=on_change))


def _first_bound(shop: Shop) -> int:
    plain = _sorted_pairs_bound(shop.p, shop.d)
    if shop.w is None and shop.r is None:
        return plain
    return max(
        int(shop.weights.min()) * plain, int((shop.weights * np.maximum(shop.releases + shop.p - shop.d, 0)).sum())
    )


def _sorted_pairs_bound(p: Ints, d: Ints) -> int:
    """The i-th completion is no sooner than in shortest-first order; sorted due dates suit those times best."""
    reachable = np.maximum(d, p)  # the lateness below a job's own duration is certain
    return int((reachable - d).sum() + np.maximum(np.cumsum(np.sort(p)) - np.sort(reachable), 0).sum())
