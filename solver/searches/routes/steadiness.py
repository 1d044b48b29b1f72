"""A plan that follows another keeps its promises, puts rushed orders first, and changes a ready day only for a gain.

A search soon leaves the plan in use, and its first small gain moves most orders. So each ready day that changes has a
price. The plan in use is repaired at that price before the search, and the search's plan after it. The cheaper wins.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from solver.compiled import without_compiling
from solver.model.plant.alone import Alone
from solver.model.plant.plant import Plant
from solver.model.plant.routes import Decisions, Routes, Score
from solver.model.plant.timetable import timetable
from solver.model.problem import MAX_TOTAL
from solver.model.quantities import Ints
from solver.running.run import PlantRun
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.serial_generation import SerialGenerator, plan_by_rank, plan_for
from solver.searches.routes.warm_start import laid_out

RUSH = 20  # times the heaviest weight
_SHARE_FOR_ALL = 0.2  # of the tardiness: what a plan must save if it moves every order
_LEAST_PRICE = 3_600  # seconds of tardiness, at the mean weight
_CALM_SHARE = 0.1  # of the orders: so many may move if all has gone to plan
_TIME_SHARE, _MOST_SECONDS = 0.25, 5  # for each of the two repairs
_PATIENCE = 8  # moves in a row without a gain, for each step
_TROUBLED_SHARE = 0.7  # of the moves, which go to an order that is late or has moved


def with_priorities(routes: Routes, in_use: Decisions | None, rushed: Sequence[int]) -> Routes:
    """Returns routes that only the search sees. They are the same ones if no order needs a priority.

    Delays to firm dates add up, so a kept promise could be given up to lessen a miss. Only the kept ones therefore stay
    firm, and the missed ones outweigh all other orders. A rushed order is due as soon as it could be ready.
    """
    missed = _missed_beside_kept(routes, in_use) if in_use and routes.is_firm.sum() > 1 else []
    if not (missed or rushed):
        return routes
    d, w, is_firm = routes.d.copy(), routes.w.copy(), routes.is_firm.copy()
    pressing = [*missed, *(job for job in rushed if is_firm[job])]
    room = max(1, (MAX_TOTAL // routes.longest - int(w.sum())) // (len(missed) + len(rushed)))
    alone = Alone(routes)
    for job in rushed:
        d[job] = min(d[job], alone.soonest(job).least)
        w[job] = min(RUSH * max(1, int(routes.w.max())), room)
    w[pressing] = min(RUSH * max(1, int(w.sum())), room)
    is_firm[pressing] = False
    return replace(routes, d=d, w=w, is_firm=is_firm)


def _missed_beside_kept(routes: Routes, in_use: Decisions) -> list[int]:
    is_missed = routes.is_firm & (timetable(routes, laid_out(routes, in_use)).tardiness > 0)
    return list(is_missed.nonzero()[0].tolist()) if is_missed.sum() < routes.is_firm.sum() else []


class Steadiness:
    """Judges plans against the plan in use. `routes` are the plant's as they are searched."""

    def __init__(self, plant: Plant, routes: Routes, in_use: Decisions) -> None:
        self._routes, self._layout = routes, Layout(routes)
        self._generator = SerialGenerator(self._layout.graph)
        self._best = laid_out(routes, in_use)
        times = timetable(plant.routes, self._best)
        self._is_promised = routes.is_firm & (times.tardiness == 0)
        self._latest = times.done if plant.steadiness == "strict" else None
        self._opens, self._closes, self._price = times.done - 1, times.done, 0.0  # without dates, any move counts
        if plant.clock and plant.steadiness:
            self._opens, self._closes = np.array([_ready_day(plant, name) for name in plant.names]).T
            least = _LEAST_PRICE * plant.ticks_per_unit / plant.clock.unit_seconds * plant.routes.w.mean()
            self._price = max(least, _SHARE_FOR_ALL * times.cost[np.isfinite(self._closes)].sum() / len(plant))

    def search(self, run: PlantRun, apply: Callable[[PlantRun], None]) -> None:
        """Applies a search between the two repairs, within the run's time. Raises Stopped as the search does."""
        limit = run.time_limit
        seconds = min(_TIME_SHARE * limit, _MOST_SECONDS)
        run.in_use = self._best = self._repaired(self._best, run, seconds)
        run.time_limit = limit - seconds
        try:
            apply(run)
        finally:
            if run.decisions and not all(map(np.array_equal, run.decisions, self._best)):
                self._best = self.better(self._repaired(run.decisions, run, seconds))[0]

    def better(self, found: Decisions) -> tuple[Decisions, Score]:
        """Returns the cheaper of that plan and the best repaired one, with its score."""
        (kept, own), (other, theirs) = map(self.judged, (self._best, found))
        return (self._best, own) if kept <= other else (found, theirs)

    def judged(self, decisions: Decisions) -> tuple[tuple[Any, ...], Score]:
        """Returns what a plan costs here, and its score."""
        with without_compiling(self._layout.graph.size):
            plan = plan_for(self._layout, decisions)
        return self._cost(plan), plan.score

    def _cost(self, plan: Plan) -> tuple[Any, ...]:
        """A promise that is kept comes even before a lock that is missed."""
        own, done = plan.score, plan.end[self._layout.last]
        broken = np.count_nonzero(self._is_promised & (done > self._routes.d))
        moved = np.count_nonzero(self._has_moved(done))
        is_restless = self._latest is not None and (moved > _CALM_SHARE * len(done) or (done > self._latest).any())
        return broken, own.lock_delay, own.firm_delay, is_restless, own.total + self._price * moved

    def _has_moved(self, done: Ints) -> np.ndarray:
        return np.asarray((done <= self._opens) | (done > self._closes))

    def _repaired(self, decisions: Decisions, run: PlantRun, seconds: float) -> Decisions:
        """Moves one order at a time and keeps each gain, until there is none or the time is up."""
        layout = self._layout
        source, run.time_limit = np.random.default_rng(run.seed), run.seconds + seconds
        best: tuple[float, ...] = (np.inf,)
        with without_compiling(layout.graph.size):
            tried, failures = plan_for(layout, decisions), 0
            while True:
                if (cost := self._cost(tried)) < best:
                    plan, best, done, failures = tried, cost, tried.end[layout.last], 0
                    troubled = np.flatnonzero(self._has_moved(done) | (done > self._routes.d))
                if not any(best) or (failures := failures + 1) > _PATIENCE * len(plan.order) or run.is_over():
                    return layout.decisions(plan)
                jobs = troubled if len(troubled) and source.random() < _TROUBLED_SHARE else range(len(done))
                tried = self._with_job_moved(plan, jobs[source.integers(len(jobs))], source)

    def _with_job_moved(self, plan: Plan, job: int, source: np.random.Generator) -> Plan:
        """Shifts a job's first or last steps, or all of them without a wait between, by up to the plan's length."""
        nodes = self._layout.node[slice(*self._routes.starts[job : job + 2])]
        is_later, is_whole, may_rechoose, may_pass = source.random(4) < 0.5
        shift = (1 if is_later else -1) * (plan.start.max() + 1) * 0.01 ** source.random()
        rank, mode = plan.start.astype(np.float64), plan.mode.copy()
        if is_whole:
            work = self._layout.graph.steps["p"][nodes] + self._layout.graph.steps["wait"][nodes]
            rank[nodes] = rank[nodes[-1]] + shift - (work[::-1].cumsum()[::-1] - work[-1])
        else:
            cut = source.integers(len(nodes))
            nodes = nodes[cut:] if is_later else nodes[: cut + 1]
            rank[nodes] += shift
        if may_rechoose:
            mode[nodes] = -1
        return self._generator.fill(rank, mode) if may_pass else plan_by_rank(self._layout.graph, rank, mode)


def _ready_day(plant: Plant, name: str) -> tuple[float, float]:
    """Returns the ticks between which an order was to be ready. For a new order any will do."""
    clock, was = plant.clock, plant.history.ready.get(name)
    if not (clock and isinstance(was, datetime)):
        return -np.inf, np.inf
    midnight = datetime.combine((was - timedelta(seconds=1)).date(), time())
    opens, closes = (clock.seconds_until(midnight + timedelta(days)) for days in (0, 1))
    return opens * plant.ticks_per_unit / clock.unit_seconds, closes * plant.ticks_per_unit / clock.unit_seconds
