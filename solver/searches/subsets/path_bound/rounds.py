"""Successive sublimation (Tanaka, Fujikuma and Araki, 2009): raises the path bound round by round.

A round tunes the multipliers on a core of good nodes, and then sweeps all nodes with them.
"""

import math

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.pricing.cell_tables import Bounds
from solver.searches.pricing.prices import every_price
from solver.searches.stretches import Check
from solver.searches.subsets.path_bound import no_idle_paths, stored_paths
from solver.searches.subsets.path_bound.network import network
from solver.searches.subsets.path_bound.no_idle_paths import NoIdlePaths
from solver.searches.subsets.path_bound.paths import FAR, Paths, largest_multiplier, scale_for
from solver.searches.subsets.path_bound.stored_paths import MOST_TRACKED, REACH, StoredPaths, shortest_path
from solver.searches.subsets.path_bound.windows import BYTES_PER_JOB, find_windows, list_nodes
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.volume import Range, climb

# Tuned on the weighted sets of docs/benchmarks.md. Work is in rough nanoseconds, as profiled.
_BUILD_WORK_PER_NODE = 250
_BUILD_WORK_PER_ARC = 20
_TUNING_WORK_PER_ARC = 5
_SETTLED_PROMISE = 10  # the multipliers have settled if the core promises under a tenth of the gap
_SETTLED_GAIN = 3  # and the last round closed under a third
_CORE_NODES_PER_JOB = 40
_CORE_NODES_PER_TICK = 0.8
_FEWEST_STEPS = 100
_STEPS_PER_JOB = 0.3
_TRACKED_AT_ONCE = 3
# More could not be handled within the time that a cancel may take. With idle time they are sorted in one piece.
_MOST_NO_IDLE_NODES = 8_000_000
_MOST_IDLE_NODES = 2_000_000
_BYTES_PER_PLACE = 20  # with idle time: a job and a start time, whether it is a node or not


class PathBound:
    """The bound with its graph and its best multipliers."""

    def __init__(self, problem: Problem, graph: NoIdlePaths | StoredPaths, room: int, check: Check) -> None:
        self._problem = problem
        self._graph = graph
        self._room = room
        self._check = check
        self._scale = scale_for(problem.load)
        self._largest = largest_multiplier(problem.load) * self._scale
        # Paths meet only where their times are equal, so finer time needs a larger core.
        self._core_size = max(_CORE_NODES_PER_JOB * len(problem), int(_CORE_NODES_PER_TICK * problem.load.horizon))
        self._steps = max(_FEWEST_STEPS, int(_STEPS_PER_JOB * len(problem)))
        self._value = -FAR
        self._multipliers = np.zeros_like(problem.jobs.p)
        self._contest = np.zeros(len(problem))
        self._swept_for: int | None = None  # the budget, if the last sweep had the best multipliers
        self._work = 0
        self._has_settled = False
        self._exhausted_at: int | None = None  # the budget for which no more jobs could be tracked

    @classmethod
    def build(cls, problem: Problem, bounds: Bounds, budget: int, room: int, check: Check) -> "PathBound | None":
        """Builds the graph and sweeps it once.

        It returns None if time has too many ticks, or the graph would need more than `room` bytes.
        """
        load = problem.load
        scale = scale_for(problem.load)
        room -= BYTES_PER_JOB * len(problem)
        if problem.never_idles:
            room -= no_idle_paths.BYTES_PER_TICK * load.horizon
            most = room // no_idle_paths.BYTES_PER_NODE
        else:
            room -= _BYTES_PER_PLACE * len(problem) * load.horizon
            most = min(room // stored_paths.BYTES_PER_NODE, _MOST_IDLE_NODES)
        if not scale or most <= 0:
            return None
        if not (nodes := list_nodes(problem, find_windows(problem, bounds, budget, check), most, check)):
            return None
        most_arcs = (room - stored_paths.BYTES_PER_NODE * len(nodes.job)) // stored_paths.BYTES_PER_ARC
        if problem.never_idles:
            paths = cls(problem, NoIdlePaths(problem, nodes, scale, check), room, check)
        elif graph := network(problem, nodes.finish, nodes.job, FAR, scale, most_arcs, check):
            paths = cls(problem, StoredPaths(problem, graph, scale, check), room, check)
        else:
            return None
        paths._start_from(bounds, budget)
        return paths

    @staticmethod
    def work_to_build(problem: Problem, bounds: Bounds, budget: int, check: Check) -> float:
        """Estimates the work of `build`, in rough nanoseconds."""
        if not scale_for(problem.load):
            return math.inf
        work_per_node = _BUILD_WORK_PER_NODE if problem.never_idles else _BUILD_WORK_PER_ARC * len(problem)
        return find_windows(problem, bounds, budget, check).size * work_per_node

    @property
    def bound(self) -> int:
        """Returns a lower bound on the sequences within the budget."""
        return -(-self._value // self._scale) if len(self._graph) else FAR

    @property
    def weighed_work(self) -> float:
        """Returns the work so far in rough nanoseconds, which weigh more as the hope of a gain fades."""
        return self._work * (2 if self._has_settled else 1) if self._exhausted_at is None else math.inf

    def sweep(self, multipliers: Ints, budget: int) -> None:
        """Sweeps all nodes with these multipliers, and keeps the multipliers if they are the best so far."""
        self._work += self._graph.sweep_work
        value = self._graph.sweep(multipliers, budget)
        if budget != self._exhausted_at:  # a lower budget drops nodes, which makes room
            self._exhausted_at = None
        self._swept_for = budget if value >= self._value or multipliers is self._multipliers else None
        if self._swept_for is not None:
            self._value = max(value, self._value)
            self._multipliers = multipliers
        if len(self._graph):
            self._graph.grow_core(self._core_size)

    def improve(self, budget: int) -> None:
        """Runs one round. Once the multipliers have settled, it first holds the most contested jobs to one use."""
        contested = np.argsort(-self._contest * np.abs(self._multipliers))
        if self._has_settled and not self.track(contested, _TRACKED_AT_ONCE, budget):
            self._exhausted_at = budget
        if self._exhausted_at is not None or not len(self._graph):
            return
        target = (budget + 1) * self._scale
        before = self._value
        multipliers, core_value, self._contest = self._tuned(target)
        self.sweep(multipliers, budget)
        self._has_settled = (
            core_value - self._value < (target - self._value) / _SETTLED_PROMISE
            and self._value - before < (target - before) / _SETTLED_GAIN
        )

    def track(self, jobs: Ints, count: int, budget: int) -> bool:
        """Holds up to `count` more of these jobs to exactly one use, and says whether there was room for any."""
        most = _MOST_NO_IDLE_NODES if self._problem.never_idles else _MOST_IDLE_NODES
        if isinstance(graph := self._graph, NoIdlePaths):
            size = stored_paths.BYTES_PER_NODE * len(graph) + stored_paths.BYTES_PER_ARC * graph.most_arcs
            if 3 * size > self._room or 2 * len(graph) > most:
                return False
            graph = self._graph = StoredPaths(self._problem, graph.whole(), self._scale, self._check)
            self.sweep(self._multipliers, budget)
        before = np.count_nonzero(graph.bits)
        for job in jobs[graph.bits[jobs] == 0][: min(count, MOST_TRACKED - before)]:
            if 3 * graph.bytes <= self._room and 0 < 2 * len(graph) <= most:
                graph.track(job)
                self.sweep(self._multipliers, budget)
        if len(graph):
            graph.grow_core(self._core_size)
        return bool(np.count_nonzero(graph.bits) > before)

    def for_search(self, budget: int) -> Paths:
        """Returns the values of the best multipliers, arranged for a beam search."""
        if self._swept_for != budget:
            self.sweep(self._multipliers, budget)
        return self._graph.for_search()

    def _tuned(self, target: int) -> tuple[Ints, int, Floats]:
        """It only steers: the core's value is no bound."""
        core = self._graph.core()
        lengths = self._problem.load.p
        highest = np.full_like(lengths, self._largest)
        limits = Range(-highest, highest, np.sqrt(lengths / lengths.mean()))
        reach = np.empty(len(core.nodes), REACH)
        closing = core.closing()
        lacking = np.zeros(len(lengths))

        def evaluate(multipliers: Ints) -> tuple[int, Floats]:
            return shortest_path(core, multipliers, reach, closing, lacking), lacking

        self._work += _TUNING_WORK_PER_ARC * self._steps * (len(core.sources) + 2 * len(core.nodes))
        return climb(evaluate, self._multipliers, limits, target, self._steps, self._check)

    def _start_from(self, bounds: Bounds, budget: int) -> None:
        """The prices' least costs are nearly the right multipliers; with them the prices bound the rest of a path."""
        least = np.floor(bounds.ending_by[-1] * (bounds.grain * self._scale))
        savings = (bounds.prices.level[-1] + 2 * bounds.margin - every_price(bounds.prices)) * self._scale
        are_small = max(np.abs(least).max(), np.abs(savings).max() / len(least)) < self._largest
        if isinstance(self._graph, NoIdlePaths) and are_small:
            self._graph.savings = np.ceil(savings).astype(np.int64)
        self.sweep(least.clip(-self._largest, self._largest).astype(np.int64), budget)
