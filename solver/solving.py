"""The one entry point to every method."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from numbers import Integral
from operator import attrgetter
from typing import Any, overload

import numpy as np

from solver.examples.generators import generate
from solver.examples.plants import generate_plant
from solver.methods import Method, OwnFunction, method_named, own_method
from solver.model.errors import InputError
from solver.model.instance import Instance
from solver.model.machine_result import MachineResult
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.routes import Decisions, Routes
from solver.model.plant.timetable import score, timetable
from solver.model.problem import Problem
from solver.model.result import MEMORY_LIMIT, Result, our_version
from solver.own_methods import follow
from solver.running.resources import usable_cores
from solver.running.run import PlantRun, Run, Stopped, Watch
from solver.searches.lawler import stages as lawler_search
from solver.searches.routes import parts
from solver.searches.routes.steadiness import Steadiness, with_priorities
from solver.searches.saratov.condition import best_move
from solver.searches.subsets import stages as subset_search


class _Unstated(float):
    """A limit that nobody chose."""


DEFAULT_TIME_LIMIT: float = _Unstated(60)
_LEAST_PLANT_SECONDS, _OPERATIONS_PER_SECOND = 10, 1_000  # a longer search gains little: see docs/benchmarks.md
DEFAULT_MEMORY_MB = 2048
MOST_THREADS = 256

Progress = Callable[[Result], None] | None
Way = str | OwnFunction | Method


@overload
def solve(instance: Instance, method: Way = ..., time_limit: float | None = ..., **options: Any) -> MachineResult: ...
@overload
def solve(instance: Plant, method: Way = ..., time_limit: float | None = ..., **options: Any) -> PlantResult: ...
@overload
def solve(instance: Problem, method: Way = ..., time_limit: float | None = ..., **options: Any) -> Result: ...
def solve(  # type: ignore[misc]
    instance: Problem,
    method: Way = "exact",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    *,
    memory_limit_mb: float = DEFAULT_MEMORY_MB,
    progress: Callable[[Result], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    spare_cores: Callable[[], int] | None = None,
) -> Result:
    """Plans one machine or a plant. `time_limit` is in seconds, or None for no limit.

    Without one, a plant gets 10 to 60 seconds by its size.
    `method` is a name, or a function from an Instance to an order, which no limit or cancel can stop.
    `progress` gets a Result whenever the schedule or the bound improves. `cancel` is asked every few milliseconds.
    A plant is searched with so many `threads`, by default one for each core that the process may use. With
    `spare_cores`, it has one and as many more as that function says at the moment. `seed` chooses the random moves.
    At a limit or a cancel the best schedule so far comes back, with `cut_short` saying why.
    Raises InputError for an unknown method, one that fails or does not suit a plant, or a limit not above zero.
    """
    chosen = _method_for(method)
    check_limits(time_limit, memory_limit_mb)
    check_threads_and_seed(threads, seed)
    seconds = time_limit_for([instance], time_limit) or math.inf
    limits: dict[str, Any] = {"time_limit": seconds, "memory_bytes": int(memory_limit_mb * 2**20), "cancel": cancel}
    if chosen.load:
        return follow(instance, chosen)
    conditions: dict[str, Any] = {"time_limit": float(seconds) if seconds < math.inf else None}
    conditions |= {"memory_limit_mb": float(memory_limit_mb), "version": our_version()}
    if isinstance(instance, Plant):
        limits |= {"seed": 1 if seed is None else int(seed), "threads": _thread_count(threads, spare_cores)}
        return replace(_solve_plant(instance, chosen, limits, progress), seed=limits["seed"], **conditions)
    if isinstance(instance, Instance):
        return replace(_solve_machine(instance, chosen, limits, progress), **conditions)
    raise InputError(f"solve() takes an Instance or a Plant, not {type(instance).__name__}.")


def _method_for(way: Way) -> Method:
    if isinstance(way, Method):
        return way
    return own_method(getattr(way, "__name__", "own"), lambda: way) if callable(way) else method_named(way)


def _solve_machine(instance: Instance, method: Method, limits: dict[str, Any], progress: Progress) -> MachineResult:
    def result_of(run: Run, cut_short: str | None = None) -> MachineResult:
        return method.result(instance, tuple(run.order.tolist()), **_findings(run, cut_short))

    run = Run(instance.shop, **limits, on_change=(lambda run: progress(result_of(run))) if progress else None)
    cut_short = _apply(method, lambda: method.apply(run), run, lambda: bool(len(run.order)))
    return result_of(run, cut_short)


def _solve_plant(plant: Plant, method: Method, limits: dict[str, Any], progress: Progress) -> PlantResult:
    in_use = plant.plan_in_use()
    routes = with_priorities(plant.routes, in_use, plant.rushed)
    steadiness = _steadiness(plant, routes, in_use) if method.any_order_will_do else None

    def result_of(run: PlantRun, cut_short: str | None, *, is_report: bool = False) -> PlantResult:
        assert run.decisions
        decisions, own = steadiness.better(run.decisions) if steadiness else (run.decisions, run.score)
        findings = _findings(run, cut_short) | {"has_least_delays": own[:2] == run.least_delays}
        findings["bound_ticks"] *= own[:2] == run.delays  # it holds for no plan with more delay
        if routes is not plant.routes:
            return _by_true_figures(method.plant_result(plant, decisions, **findings))
        findings |= {"due_date_ticks": run.by_due_date, "worth": dict(run.worth)}
        return method.plant_result(plant, decisions, **findings, reported_ticks=own.total if is_report else None)

    def report(run: PlantRun) -> None:
        if progress and run.decisions:
            progress(result_of(run, None, is_report=True))

    run = PlantRun(routes, in_use, **limits, on_change=report)
    apply = partial(steadiness.search, run, method.plan) if steadiness else partial(method.plan, run)
    return result_of(run, _apply(method, apply, run, lambda: bool(run.decisions)))


def _steadiness(plant: Plant, routes: Routes, in_use: Decisions | None) -> Steadiness | None:
    """A promise that is kept must outlast a missed lock, even where no ready day is held."""
    is_held = plant.steadiness or (routes.is_firm.any() and (routes.lock >= 0).any())
    return Steadiness(plant, routes, in_use) if in_use and is_held else None


def _by_true_figures(result: PlantResult) -> PlantResult:
    """A search with priorities proves something only if it has rushed nothing, and has kept every firm date."""
    has_least_delays = result.has_least_delays and not result.missed_firm_dates
    holds = has_least_delays and not result.instance.rushed
    return replace(result, bound_ticks=result.bound_ticks * holds, has_least_delays=has_least_delays)


def _apply(method: Method, apply: Callable[[], None], run: Watch, has_schedule: Callable[[], bool]) -> str | None:
    """Returns what cut it short."""
    try:
        apply()
    except (Stopped, MemoryError) as stop:
        if not has_schedule():
            raise
        if not (run.proven and method.any_order_will_do):
            return stop.reason if isinstance(stop, Stopped) else MEMORY_LIMIT
    return None


def _findings(run: Watch, cut_short: str | None) -> dict[str, Any]:
    return {"bound_ticks": run.bound, "seconds": run.seconds, "cut_short": cut_short, "states": run.states}


def best_of(first: Result, *others: Result) -> Result:
    """Returns the result that a search of their problem would keep, and of equal ones that with the best bound.

    In a plant, locks, firm dates, rushes and steady ready days may all outweigh a lower total.
    """
    if not others:
        return first
    cost = _cost_in(first.instance) if isinstance(first.instance, Plant) else attrgetter("total_ticks")
    return min(first, *others, key=lambda result: (cost(result), -result.bound_ticks))


@lru_cache(maxsize=1)  # a worker asks again with every report
def _cost_in(plant: Plant) -> Callable[[Any], Any]:
    in_use = plant.plan_in_use()
    routes = with_priorities(plant.routes, in_use, plant.rushed)
    if steadiness := _steadiness(plant, routes, in_use):
        return lambda plan: steadiness.judged(plan.decisions)
    return lambda plan: score(routes, plan.timeline if routes is plant.routes else timetable(routes, plan.decisions))


def time_limit_for(problems: Sequence[object], time_limit: float | None) -> float | None:
    """Returns the limit that was given. The default is shorter for plants, which would always use it up."""
    if time_limit is not DEFAULT_TIME_LIMIT:
        return time_limit
    operations = max((each.size if isinstance(each, Plant) else math.inf for each in problems), default=math.inf)
    return float(round(min(time_limit, max(_LEAST_PLANT_SECONDS, operations / _OPERATIONS_PER_SECOND))))


def check_limits(time_limit: float | None, memory_limit_mb: float) -> None:
    """Raises InputError unless both are above zero."""
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be above zero seconds, not {time_limit}.")
    if not 0 < memory_limit_mb < math.inf:
        raise InputError(f"The memory limit must be above zero megabytes, not {memory_limit_mb}.")


def check_threads_and_seed(threads: int | None, seed: int | None) -> None:
    """Raises InputError unless each is None or a whole number in its range."""
    if threads is not None and not (isinstance(threads, Integral) and 1 <= threads <= MOST_THREADS):
        raise InputError(f"The number of threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}.")
    if seed is not None and not (isinstance(seed, Integral) and 0 <= seed < 2**63):
        raise InputError(f"The seed must be a whole number from 0 to 2^63 - 1, not {seed!r}.")


def _thread_count(threads: int | None, spare_cores: Callable[[], int] | None) -> Callable[[], int]:
    if threads is None and spare_cores:
        return lambda: min(1 + spare_cores(), MOST_THREADS)
    count = int(threads or min(usable_cores(), MOST_THREADS))
    return lambda: count


def warm_up() -> None:
    """Compiles every kernel now, or loads it from the cache, so that no later solve has to."""
    warm_up_plain()
    for shape in (
        {"jobs": 40},
        {"jobs": 20, "release_range": 0.2, "links": 2},
        {"jobs": 20, "release_range": 0.2, "families": 4},
    ):
        sample = generate(heaviest=10, **shape)
        subset_search.rehearse(Run(sample.shop))
    best_move(sample, sample.shop.feasible(np.arange(len(sample))).tolist())
    warm_up_routes()


def warm_up_routes() -> None:
    """Compiles or loads the kernels for plants."""
    for shape in ({"families": 3}, {"line": True}, {"group_size": 3, "steps": 1}):
        parts.rehearse(PlantRun(generate_plant(jobs=12, machines=3, tardiness_factor=0.9, **shape).routes))


def warm_up_plain() -> None:
    """Compiles or loads what plain instances need. The rest waits until an instance first calls for it."""
    sample = generate(jobs=60)
    solve(sample, "greedy")
    best_move(sample, range(len(sample)))
    lawler_search.rehearse(Run(sample.shop))
