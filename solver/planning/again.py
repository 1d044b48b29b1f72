"""From a plan in use to the next one."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from solver.model.instance import Instance
from solver.model.machine_result import MachineResult
from solver.model.quantities import Exact, ratio, to_exact
from solver.model.result import Result
from solver.model.worktime import Clock, WorkWeek
from solver.planning.revision import Job, jobs_of, rebuilt
from solver.searches.stability import with_newcomers

Start = datetime | Exact  # a moment, if the instance has a clock


class Carried(NamedTuple):
    """A job as the plan expects it to stand at the new start."""

    job: Job  # a running job has only the rest of its duration
    is_done: bool
    is_running: bool
    is_fixed: bool


def carried_over(plan: MachineResult, start: Start, fixed_next: int) -> list[Carried]:
    """In the plan's order. Fixed are the running job, those that were fixed, and the next `fixed_next`."""
    instance, times, jobs, now = plan.instance, plan.timeline, jobs_of(plan.instance), ticks_until(plan, start)
    carried = []
    for place, (number, begin, end) in enumerate(
        zip(plan.order, times.start.tolist(), times.finish.tolist(), strict=True)
    ):
        job, is_done, is_running = jobs[number], end <= now, begin < now < end
        if is_running:
            job = replace(job, duration=ratio(1, instance.ticks_per_unit) * (end - now))
        is_fixed = not is_done and (is_running or fixed_next > 0 or place < len(instance.first))
        fixed_next -= not (is_done or is_running)
        carried.append(Carried(job, is_done, is_running, is_fixed))
    return carried


def next_plan(
    plan: MachineResult, carried: Sequence[Carried], added: Sequence[Job], start: Start, week: WorkWeek | None = None
) -> Instance | None:
    """None if no job is left. `added` have keys that the plan does not. Raises InputError."""
    instance, left = plan.instance, [each for each in carried if not each.is_done]
    jobs, first = [each.job for each in left], [each.job.key for each in left if each.is_fixed]
    if not (jobs or added):
        return None
    notes = [f"Planned again: {len(carried) - len(left):,} done, {len(first):,} fixed, {len(added):,} added."]
    changes: dict[str, Any] = {"start": start}
    if instance.clock:
        assert isinstance(start, datetime)
        changes = {"start": 0, "clock": Clock(start, instance.clock.unit, week or instance.clock.week)}
    begun = [each.job for each in carried if each.is_done or (each.is_running and each.is_fixed)]
    if begun and (family := begun[-1].family) and instance.shop.changes:
        changes["set_up_for"] = family
        notes.append(f"The machine starts set up for “{family}”.")
    revised = rebuilt(instance, [*jobs, *added], first, notes=notes, **changes)
    return _in_planned_order(revised, range(len(jobs)))


def following(plan: MachineResult, fresh: Instance, fixed_next: int) -> Instance:
    """A newly read list in the order of the plan, by job name. Its first jobs there are fixed. Raises InputError."""
    numbers = defaultdict[str, deque[int]](deque)
    for number, name in enumerate(fresh.names):
        numbers[name].append(number)
    kept = [(place, numbers[name].popleft()) for place, name in enumerate(plan.sequence) if numbers[name]]
    planned = [number for _, number in kept]
    if bool(fresh.clock) != bool(plan.instance.clock):
        return _in_planned_order(fresh, planned)
    now = ticks_until(plan, fresh.clock.start if fresh.clock else fresh.start)
    if fresh.set_up_for is None and (family := _family_at(plan, now)):
        fresh = _set_up(fresh, family, plan.instance)
    if kept and not fresh.first:
        is_running = plan.timeline.start[kept[0][0]] < now < plan.timeline.finish[kept[0][0]]
        fresh = fresh.replace(first=planned[: fixed_next + int(is_running)])
    return _in_planned_order(fresh, planned)


def _family_at(plan: MachineResult, now: Exact) -> str | None:
    """That of the last job that the plan has begun by then."""
    begun, families = bisect_left(plan.timeline.start.tolist(), now), plan.instance.families
    return families[plan.order[begun - 1]] if begun and families else plan.instance.set_up_for


def _set_up(fresh: Instance, family: str, earlier: Instance) -> Instance:
    """The new list may no longer hold that family, and then only the earlier one has its changeovers."""
    if not fresh.families:
        return fresh
    times, notes = fresh.changeovers, [*fresh.notes, f"The machine starts set up for “{family}”."]
    if isinstance(earlier.changeovers, dict) and not isinstance(times, Exact):
        times = earlier.changeovers | (times or {})
        if any((family, target) not in times for target in set(fresh.families) - {family}):
            return fresh.replace(
                notes=[*fresh.notes, f"Warning: No changeovers from “{family}” are known. The machine starts afresh."]
            )
    return fresh.replace(set_up_for=family, changeovers=times, notes=notes)


def _in_planned_order(instance: Instance, planned: Sequence[int]) -> Instance:
    known = np.array(list(dict.fromkeys([*instance.first, *planned])), dtype=np.int64)
    order, jobs = with_newcomers(instance.shop, known, np.setdiff1d(np.arange(len(instance)), known)), jobs_of(instance)
    return rebuilt(instance, [jobs[number] for number in order], instance.first, keeps_order=True)


def ticks_until(plan: Result, start: Start) -> Exact:
    instance = plan.instance
    if isinstance(start, datetime):
        assert instance.clock
        return ratio(instance.clock.seconds_until(start) * instance.ticks_per_unit, instance.clock.unit_seconds)
    return (to_exact(start) - instance.start) * instance.ticks_per_unit
