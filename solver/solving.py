"""The one entry point to every method."""

import math
from collections.abc import Callable

import numpy as np

from solver.examples.generators import generate
from solver.methods import method_named
from solver.model.errors import InputError
from solver.model.instance import Instance
from solver.model.machine_result import MachineResult
from solver.model.result import MEMORY_LIMIT
from solver.running.run import Run, Stopped
from solver.searches.saratov.condition import best_move
from solver.searches.sets import stages as set_search
from solver.searches.split import stages as split_search
from solver.searches.steadiness import steadied

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_MEMORY_MB = 2048


def solve(
    instance: Instance,
    method: str = "exact",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    *,
    memory_limit_mb: float = DEFAULT_MEMORY_MB,
    progress: Callable[[MachineResult], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> MachineResult:
    """Orders the jobs. `time_limit` is in seconds, or None for no limit.

    `progress` gets a Result whenever the schedule or the bound improves. `cancel` is asked every few milliseconds.
    At a limit or a cancel the best schedule so far comes back, with `cut_short` saying why.
    Raises InputError for an unknown method or a limit that is not above zero.
    """
    chosen = method_named(method)
    check_limits(time_limit, memory_limit_mb)

    def result_of(run: Run, cut_short: str | None = None) -> MachineResult:
        order = tuple(run.order.tolist())
        return chosen.result(
            instance, order, bound_ticks=run.bound, seconds=run.seconds, cut_short=cut_short, states=run.states
        )

    run = Run(
        instance.shop,
        time_limit=math.inf if time_limit is None else time_limit,
        memory_bytes=int(memory_limit_mb * 2**20),
        cancel=cancel,
        on_change=(lambda run: progress(result_of(run))) if progress else None,
    )
    keeps_order, cut_short = instance.keeps_order and chosen.any_order_will_do, None
    try:
        if keeps_order:  # an order that only ties does not replace it
            run.offer(instance.shop.feasible(np.arange(len(instance))))
        chosen.apply(run)
    except (Stopped, MemoryError) as stop:
        if not len(run.order):
            raise
        if not (run.proven and chosen.any_order_will_do):
            cut_short = stop.reason if isinstance(stop, Stopped) else MEMORY_LIMIT
    if keeps_order:
        run.settle(steadied(instance.shop, run.order))
    return result_of(run, cut_short)


def check_limits(time_limit: float | None, memory_limit_mb: float) -> None:
    """Raises InputError unless both are above zero."""
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be above zero seconds, not {time_limit}.")
    if not 0 < memory_limit_mb < math.inf:
        raise InputError(f"The memory limit must be above zero megabytes, not {memory_limit_mb}.")


def warm_up() -> None:
    """Compiles every kernel now, or loads it from the cache, so that no later solve has to."""
    warm_up_plain()
    for sample in (generate(jobs=40, heaviest=10), generate(jobs=20, heaviest=10, release_range=0.2, families=4)):
        set_search.rehearse(Run(sample.shop))


def warm_up_plain() -> None:
    """Only what plain instances need. The rest is compiled or loaded when an instance first calls for it."""
    sample = generate(jobs=60)
    solve(sample, "greedy")
    best_move(sample, range(len(sample)))
    split_search.rehearse(Run(sample.shop))
