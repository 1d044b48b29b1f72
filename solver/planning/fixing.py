"""Which steps stay in place when a plan is made again, and which are set free."""

from collections import Counter
from collections.abc import Collection, Mapping
from fractions import Fraction

from solver.model.plant.calendars import hours_of
from solver.model.plant.modes import modes_of
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.precedences import steps_before
from solver.model.plant.records import Mode, Operation
from solver.model.plant.timing import worked_by
from solver.model.quantities import counted
from solver.planning.record import lock_entry
from solver.planning.revision import by_start, scaled, with_steps
from solver.planning.standing import Standing

Matches = Mapping[int, int]  # from the operations of the new plant to those of the plan


def unfixed(plant: Plant, at: int, step: Operation) -> Operation:
    """Returns one of the plant's steps without its place among the first, and tied to a machine only by a lock."""
    if step.fixed is None:
        return step
    is_locked = step.locked is not None or lock_entry(plant, at) in plant.history.entries
    return step._replace(fixed=None, locked_to=step.locked_to if is_locked else None)


def with_steps_in_place(
    plan: PlantResult, standing: Standing, fresh: Plant, earlier: Matches, begun: Collection[int], freeze: int
) -> Plant:
    """Fixes the new plant's `begun` steps, those that were fixed, and so many further ones on each machine.

    Fixed steps run before all others. So a step stays only if all stay that it waits for, or that come before it on its
    machine, tools and operators. Otherwise fixing it would change the plan.
    """
    routes, old = fresh.routes, plan.instance
    fixed: dict[int, str | None] = {}  # in order, each with the machine to which it is tied
    new_number = {was: at for at, was in earlier.items()}
    in_order = [new_number[was] for was in by_start(plan).tolist() if was in new_number]
    for at in dict.fromkeys(at for at in (*in_order, *begun) if at in begun and routes.can_queue[routes.pool[at]]):
        if all(other in fixed and routes.overlaps[other] for other in steps_before(routes, at)):
            fixed[at] = fresh.operations[at].locked_to
    machines = [{fresh.machines[each].name for each in pool} for pool in routes.pools]
    counts = Counter[str | None]()
    closed: set[int] = set()  # the stations on which some step does not stay
    for at in (at for at in in_order if at not in begun and routes.can_queue[routes.pool[at]]):
        step, was = fresh.operations[at], earlier[at]
        machine = plan.machine_of(was)
        is_wanted = counts[machine] < freeze or standing.is_changing_over(was) or old.operations[was].fixed is not None
        counts[machine] += 1
        held = old.routes.held_in(plan.decisions.mode[was])
        choice = machines[routes.pool[at]]
        if is_wanted and machine in choice and closed.isdisjoint(held) and fixed.keys() >= {*steps_before(routes, at)}:
            fixed[at] = machine if len(choice) > 1 and step.locked is None else step.locked_to
        else:
            closed.update(held)
    if not fixed:
        return fresh
    place = {at: number for number, at in enumerate(fixed)}
    jobs = with_steps(
        fresh, lambda at, step: step._replace(fixed=place[at], locked_to=fixed[at]) if at in fixed else step
    )
    note = f"What runs or comes next stays in place: {counted(len(fixed), 'step')}."
    return fresh.replace(jobs=jobs, notes=[*fresh.notes, note])


def with_stuck_steps_freed(plant: Plant) -> Plant:
    """Frees the running and fixed steps whose machine, tool or operator is down at the start.

    They no longer hold the others of those, and what is left of them may go to any machine that could do it.
    """
    routes = plant.routes
    down = {
        plant.stations[at].name
        for at, spans in plant.down_times.items()
        if spans and not worked_by(*hours_of(routes.stations[at].calendar), spans[0][0])
    }
    stuck = {
        at
        for at, step in enumerate(plant.operations if down else ())
        if (step.fixed is not None or (step.progress and step.progress.worked)) and down & _stations_of(step)
    }
    if not stuck:
        return plant

    def freed(at: int, step: Operation) -> Operation:
        if at in stuck and step.progress and step.progress.worked:
            step = _remainder(plant, at, step)
        is_held_up = step.fixed is not None and (at in stuck or not stuck.isdisjoint(steps_before(routes, at)))
        return unfixed(plant, at, step) if is_held_up else step

    return plant.replace(jobs=with_steps(plant, freed))


def _stations_of(step: Operation) -> set[object]:
    if step.progress and step.progress.worked:
        return {step.progress.machine, *step.progress.uses, *(step.planned or ())[2:]}
    return {*(step.planned or (step.machine if len(step.machine) == 1 else ()))}


def _remainder(plant: Plant, at: int, step: Operation) -> Operation:
    """Without families, only a mode of its own can spare the step its set-up on the machine where it has begun."""
    routes = plant.routes
    mode = routes.modes_of(at)[0]
    machine = plant.machines[routes.modes[mode].machine]
    listed = plant.listed_mode(at, mode)
    run = Fraction(int(routes.efforts["run"][routes.effort_starts[at]]), plant.ticks_per_unit) * machine.speed
    rest = scaled(step._replace(progress=None), min(run / listed.duration, Fraction(1)))
    if plant.has_families or not listed.setup:
        return rest
    left = Fraction(int(routes.p[at]), plant.ticks_per_unit) - run / machine.speed  # of the set-up
    own = Mode(machine.name, min(run, listed.duration), min(left, listed.setup), listed.needs)
    return rest._replace(modes=[own, *modes_of(rest)])
