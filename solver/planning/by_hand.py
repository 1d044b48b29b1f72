"""Changes that a planner makes to a plan by hand.

When a step is moved, all others keep their machines. They may pass a step that is held up, since a rigid sequence
lets an hour's delay grow to days.
Each function returns a new plan, whose plant holds the change as a lock or a rush. Steps and jobs keep their numbers.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from solver.compiled import without_compiling
from solver.model.errors import InputError
from solver.model.plant.calendars import hours_of
from solver.model.plant.history import Entry
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.precedences import awaited_stages, stages_of, steps_before
from solver.model.plant.records import When
from solver.model.plant.routes import Decisions, Routes
from solver.model.plant.timetable import Timer
from solver.model.plant.timing import start_of, worked_by
from solver.model.quantities import Floats, Ints
from solver.planning.comparison import judged
from solver.planning.record import lock_entry
from solver.planning.revision import by_start, planned_by_start, start_ranks, time_from, unsearched, with_steps
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.finishing import without_needless_waits
from solver.searches.routes.graph import Layout
from solver.searches.routes.serial_generation import SerialGenerator, plan_for
from solver.searches.routes.warm_start import laid_out
from solver.solving import solve

_BRIEF_SEARCH = 1  # second

Changes = Mapping[int, Mapping[str, Any]]  # by operation: new values for its fields


def machines_for(plan: PlantResult, step: int) -> list[str]:
    """Returns the machines on which a step could run, whatever it is locked to."""
    plant = plan.instance
    machines = {machine for name in plant.operations[step].machine for machine in plant.fleet.named(name)}
    return [plant.machines[machine].name for machine in sorted(machines)]


def moved(plan: PlantResult, step: int, machine: str | None = None, start: When | None = None) -> PlantResult:
    """Gives a step another machine, another start or both, and locks it there. Raises InputError.

    Earlier steps of its order come forward as far as a new start needs. `missed_locks` says if that is not enough.
    """
    _refuse_if_running(plan, step)
    lock = {"locked_to": machine or plan.machine_of(step)} | ({} if start is None else {"locked": start})
    changes = _unfixed(plan.instance, step) if start is not None else {}
    plant = _changed(plan, changes | {step: changes.get(step, {}) | lock})
    mode = _modes(plan, plant, step, plan.timeline.start[step] * plant.ticks_per_unit // plan.instance.ticks_per_unit)
    ranks = start_ranks(plan).astype(np.float64)
    if (locked_at := int(plant.routes.lock[step])) >= 0:
        _book(plan, plant, mode, ranks, step, locked_at * plan.instance.ticks_per_unit / plant.ticks_per_unit)
    return _settled(plan, plant, mode, ranks, step)


def put_next(plan: PlantResult, step: int, machine: str | None = None) -> PlantResult:
    """Makes a step the next on its machine, after any that is running. The rest of its order comes along.

    Raises InputError.
    """
    _refuse_if_running(plan, step)
    old = plan.instance
    if not old.routes.can_queue[old.routes.pool[step]] and not machine:
        raise InputError(f"{old.step_names[step]!r} waits for no machine, so it starts as soon as it is ready.")
    running = [at for at in old.routes.first if old.operations[at].progress and not plan.timeline.ready[at]]
    earlier = sorted(steps_before(old.routes, step), key=np.argsort(plan.decisions.order).__getitem__)
    first = dict.fromkeys([*running, *earlier, step, *old.routes.first])
    changes: dict[int, dict[str, Any]] = {at: {"fixed": place} for place, at in enumerate(first)}
    changes[step] |= {"locked_to": machine or plan.machine_of(step), "locked": None}
    plant = _changed(plan, changes)
    return _settled(plan, plant, _modes(plan, plant, step, 0), start_ranks(plan).astype(np.float64), step)


def put_first(plan: PlantResult, job: int) -> PlantResult:
    """Rushes an order. It is booked before all that is not fixed, and a brief search fits the others around it."""
    old = plan.instance
    rush = Entry("rush", (old.names[job],))
    plant = old.replace(jobs=planned_by_start(plan), history=old.history.plus(rush))
    own = [*old.steps_of(job), *steps_before(old.routes, old.steps_of(job)[0])]
    booked = _with_passing(unsearched(plan, plant), own)
    if judged(booked) <= judged(plan):
        return booked
    jobs = planned_by_start(booked)
    jobs[job] = jobs[job]._replace(due=time_from(plant, booked.timeline.done[job], ending=True), firm=True)
    others = tuple(entry for entry in old.history.entries if entry != rush)
    held = plant.replace(jobs=jobs, history=old.history._replace(entries=others))
    searched = unsearched(plan, plant, solve(held, "fast", _BRIEF_SEARCH, threads=1).decisions)
    return searched if searched.timeline.done[job] <= booked.timeline.done[job] else booked


def locked(plan: PlantResult, step: int) -> PlantResult:
    """Locks a step to its planned machine and start. Raises InputError."""
    _refuse_if_running(plan, step)
    start = time_from(plan.instance, plan.timeline.start[step], ending=False)
    return unsearched(plan, _changed(plan, {step: {"locked_to": plan.machine_of(step), "locked": start}}))


def unlocked(plan: PlantResult, step: int) -> PlantResult:
    """Takes a step's locks off, and its place among those that run first. Raises InputError."""
    _refuse_if_running(plan, step)
    changes = _unfixed(plan.instance, step)
    changes[step] = {"fixed": None, "locked": None, "locked_to": None}
    return unsearched(plan, _changed(plan, changes))


def made_firm(plan: PlantResult, job: int, due: When | None = None, firm: bool = True) -> PlantResult:
    """Makes an order's date firm, or no longer so. Without any due date it is promised for its planned finish."""
    plant = plan.instance
    jobs = planned_by_start(plan)
    due = jobs[job].due if due is None else due
    if due is None and firm:
        due = time_from(plant, plan.timeline.done[job], ending=True)
    jobs[job] = jobs[job]._replace(due=due, firm=firm)
    history = plant.history.plus(Entry("firm", (jobs[job].name,)))
    return unsearched(plan, plant.replace(jobs=jobs, history=history))


def with_gaps_filled(plan: PlantResult) -> PlantResult:
    """Moves steps into earlier gaps of their machines, wherever that costs nothing. Raises InputError if none can.

    A search does so too, but not in a plan that follows another. There it keeps to the earlier sequence.
    """
    layout = Layout(plan.instance.routes)
    with without_compiling(layout.graph.size):
        timed = plan_for(layout, plan.decisions)
        filled = replace(plan, decisions=layout.decisions(without_needless_waits(layout.graph, timed)))
    if np.array_equal(filled.timeline.start, plan.timeline.start):
        raise InputError("No step fits into an earlier gap of its machine at no cost, so the plan stays as it is.")
    return filled


def _refuse_if_running(plan: PlantResult, step: int) -> None:
    progress = plan.instance.operations[step].progress
    if progress and (progress.worked or progress.handover is not None):
        raise InputError(f"{plan.instance.step_names[step]!r} is running, so it stays where it is.")


def _unfixed(plant: Plant, step: int) -> dict[int, dict[str, Any]]:
    """A step that no longer runs first takes with it those that wait for it."""
    first = plant.routes.first if step in plant.routes.first else ()
    return {at: {"fixed": None} for at in first if at == step or step in steps_before(plant.routes, at)}


def _changed(plan: PlantResult, changes: Changes) -> Plant:
    plant = plan.instance
    jobs = with_steps(
        plant, lambda at, step: step._replace(**changes[at]) if at in changes else step, planned_by_start(plan)
    )
    locks = (lock_entry(plant, at) for at, fields in changes.items() if fields.get("locked_to"))
    return plant.replace(jobs=jobs, history=plant.history.plus(*locks))


def _modes(plan: PlantResult, plant: Plant, step: int, unless_locked: int) -> Ints:
    """Returns the planned modes. The step takes tools and operators that are there at its start, best its own."""
    decisions = plant.plan_in_use()
    assert decisions
    routes = plant.routes
    tick = int(routes.lock[step] if routes.lock[step] >= 0 else unless_locked)
    uses = set(plan.instance.routes.modes[plan.decisions.mode[step]].uses)

    def misfit(mode: int) -> tuple[int, int]:
        hours = hours_of(routes.modes[mode].calendar)
        return start_of(*hours, worked_by(*hours, tick)), len({*routes.modes[mode].uses} - uses)

    decisions.mode[step] = min(routes.modes_of(step), key=misfit)
    return decisions.mode


def _book(plan: PlantResult, plant: Plant, mode: Ints, ranks: Floats, step: int, start: float) -> None:
    """Ranks a step for that start, its earlier steps in time for it, and its later ones behind it.

    Times are in the plan's ticks. They are estimates, which only decide the sequence.
    """
    routes = plant.routes
    times = plan.timeline
    lead = times.handover - times.start
    order = plan.decisions.order.tolist()
    stages = stages_of(routes)
    before = [[at for stage in earlier for at in stages[stage]] for earlier in awaited_stages(routes)]  # by stage
    wanted = {step: start}
    for later in reversed(order[: order.index(step) + 1]):
        for earlier in before[routes.stage[later]] if later in wanted else ():
            latest = max(wanted[later] - int(lead[earlier]), 0)
            if latest < wanted.get(earlier, int(times.start[earlier])):
                wanted[earlier] = latest
    own = {step, *steps_before(routes, step)}
    timer = Timer(routes)
    scale = plan.instance.ticks_per_unit / plant.ticks_per_unit
    for at, tick in wanted.items():
        ranks[at] = tick - 0.5
        for other in _rivals(routes, mode, at):
            end = times.finish[other] + scale * timer.changeover(other, at, mode[at])
            if other not in own and ranks[other] < tick < end and routes.lock[other] < 0:
                ranks[other] = tick
    pushed = {step}
    for later in order[order.index(step) :]:
        for earlier in pushed.intersection(before[routes.stage[later]]):
            if ranks[earlier] + lead[earlier] > ranks[later]:
                ranks[later] = ranks[earlier] + lead[earlier]
                pushed.add(later)


def _settled(plan: PlantResult, plant: Plant, mode: Ints, ranks: Floats, step: int) -> PlantResult:
    """Returns the plan that follows from new ranks. If that is worse, other steps may pass those that are held up."""
    changed = _followed(plan, _in_order(plan, plant, mode, ranks), ranks, step)
    return changed if judged(changed) <= judged(plan) else min(changed, _with_passing(changed, []), key=judged)


def _with_passing(plan: PlantResult, first: list[int]) -> PlantResult:
    """Books the steps anew, each in its first gap: by their starts, or as a dispatch rule has them, whichever is best.

    Those named `first` are booked before the others, on any of their machines.
    """
    layout = Layout(plan.instance.routes)
    is_first = np.isin(np.arange(layout.graph.size), layout.node[first])
    with without_compiling(layout.graph.size):
        rank, mode = layout.nodes_of(plan.decisions._replace(order=by_start(plan)))
        generator, dispatcher = SerialGenerator(layout.graph), Dispatcher(layout.graph)
        dispatched = (dispatcher.by_rank(rank), dispatcher.follow(dispatcher.atc()))
        rankings = (rank, *(np.argsort(each.order) for each in dispatched))
        plans = (generator.fill(each - len(each) * is_first, np.where(is_first, -1, mode)) for each in rankings)
        return unsearched(plan, plan.instance, layout.decisions(min(plans, key=lambda each: each.score)))


def _followed(plan: PlantResult, changed: PlantResult, ranks: Floats, step: int) -> PlantResult:
    """Lets the later steps of its order follow a step that has come forward. Else they would keep their old places."""
    routes = changed.instance.routes
    times = plan.timeline
    tick = changed.timeline.handover[step] * plan.instance.ticks_per_unit / changed.instance.ticks_per_unit
    later = [at for at in range(step, routes.starts[routes.job[step] + 1]) if routes.stage[at] > routes.stage[step]]
    if tick >= times.handover[step] or not later:
        return changed
    for _, group in groupby(later, routes.stage.__getitem__):
        stage = list(group)
        for at in stage:
            release = routes.release[at] * plan.instance.ticks_per_unit / changed.instance.ticks_per_unit
            ranks[at] = min(ranks[at], max(tick, release) - 0.5)
        tick = max(ranks[at] + 0.5 + times.handover[at] - times.start[at] for at in stage)
    return _in_order(plan, changed.instance, changed.decisions.mode, ranks)


def _rivals(routes: Routes, mode: Ints, step: int) -> list[int]:
    """Returns the operations that take one of this one's stations."""
    held = set(routes.held_in(mode[step]))
    shares = np.array([not held.isdisjoint((each.machine, *each.uses)) for each in routes.modes])
    return list(np.flatnonzero(shares[mode]).tolist())


def _in_order(plan: PlantResult, plant: Plant, mode: Ints, ranks: Floats) -> PlantResult:
    """Returns the plan that goes by these ranks, but with the fixed steps first and none before what it waits for."""
    order = plan.decisions.order
    order = order[np.argsort(ranks[order], kind="stable")]
    return unsearched(plan, plant, laid_out(plant.routes, Decisions(order, mode)))
