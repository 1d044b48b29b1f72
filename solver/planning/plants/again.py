"""From a plant's plan in use to the next one."""

from collections import Counter, defaultdict

from solver.model.errors import InputError
from solver.model.plant.machines import spelling
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Machine, Operation
from solver.model.plant.routes import OUTSIDE
from solver.model.quantities import Exact, counted, ratio
from solver.planning.again import Start, ticks_until
from solver.planning.plants.revision import in_use, with_steps


def advanced(plan: PlantResult, start: Start, fixed_next: int = 0) -> Plant:
    """The plant at a later start, if all has gone to plan. Raises InputError."""
    plant, times, now, stations = in_use(plan), plan.timeline, ticks_until(plan, start), plan.instance.routes.stations

    def in_units(ticks: Exact) -> Exact:
        return ratio(1, plan.instance.ticks_per_unit) * ticks

    def rest_of(at: int, step: Operation) -> Operation | None:
        begin, finish, end = (
            int(tick) for tick in (times.start[at], times.finish[at], times.finish[at] + plan.instance.routes.wait[at])
        )
        if begin >= now and (end > now or step.release is not None):
            return step
        if finish <= now:
            return Operation(None, wait=in_units(end - now), step=step.step, extras=step.extras) if end > now else None
        calendar = stations[plan.timeline.machine[at]].calendar
        left = calendar.worked_by(finish) - calendar.worked_by(int(now)) if calendar else finish - now
        return step._replace(duration=in_units(left), setup=step.setup if plant.has_families else 0)

    if not (jobs := with_steps(plant, rest_of)):
        raise InputError(
            "By then the plan has finished every order, so nothing is left to plan. Choose an earlier start."
        )
    note = f"Planned again: {counted(len(plant) - len(jobs), 'order')} done."
    return following(plan, plant.replace(jobs=jobs, start=start, notes=[note]), fixed_next)


def following(plan: PlantResult, fresh: Plant, fixed_next: int = 0) -> Plant:
    """A newly read plant that starts from the plan. Its running steps stay in place. Raises InputError."""
    earlier, place = _matches(plan.instance, fresh), {step: number for number, step in enumerate(plan.steps)}
    has_one_clock = bool(fresh.clock) == bool(plan.instance.clock)
    now = ticks_until(plan, fresh.clock.start if fresh.clock else fresh.start) if has_one_clock else 0
    fixed = _to_fix(plan, fresh, earlier, now, fixed_next)

    def carried(at: int, step: Operation) -> Operation:
        if at not in earlier:
            return step._replace(planned=None)
        machine = plan.machine_of(earlier[at])
        step = step._replace(planned=(machine, place[earlier[at]]))
        return step._replace(machine=machine, fixed=fixed[at]) if at in fixed else step

    notes = (
        [*fresh.notes, f"{counted(len(fixed), 'step')} that run or come next stay in place."] if fixed else fresh.notes
    )
    jobs = with_steps(fresh, carried)
    try:
        return fresh.replace(jobs=jobs, machines=_set_up(plan, fresh, now), notes=notes)
    except InputError:  # the changeover table knows only the families that are left
        return fresh.replace(
            jobs=jobs, notes=[*notes, "Warning: What the machines are set up for is not carried over."]
        )


def _matches(old: Plant, new: Plant) -> dict[int, int]:
    """By job and machine, from the end of the route: finished steps drop out, and the others may be numbered anew."""
    waiting = defaultdict[str, list[int]](list)
    for step, job in enumerate(old.routes.job.tolist()):
        waiting[old.names[job]].append(step)
    old_pools, new_pools = (
        [{spelling(plant.machines[at].name) for at in pool} or {""} for pool in plant.routes.pools]
        for plant in (old, new)
    )
    matches = {}
    for step in reversed(range(new.size)):
        machines, others = new_pools[new.routes.pool[step]], waiting[new.names[new.routes.job[step]]]
        fitting = [other for other in others if machines & old_pools[old.routes.pool[other]]]
        if fitting:
            matches[step] = fitting[-1]
            others.remove(fitting[-1])
    return matches


def _to_fix(plan: PlantResult, fresh: Plant, earlier: dict[int, int], now: Exact, fixed_next: int) -> dict[int, int]:
    """Each with its place. A step whose part the new list does not have ready cannot be running."""
    routes, times, counts = fresh.routes, plan.timeline, Counter[str | None]()
    if any(step.fixed is not None and not step.planned for step in fresh.operations):  # the user has said which
        return {}
    fixed: dict[int, int] = {}
    for at in sorted(earlier, key=lambda at: (times.start[earlier[at]], at)):
        old, job = earlier[at], int(routes.job[at])
        machine, before = (
            plan.machine_of(old),
            [step for step in fresh.steps_of(job) if routes.stage[step] < routes.stage[at]],
        )
        may_stay = any(fresh.machines[each].name == machine for each in routes.pools[routes.pool[at]])
        if not may_stay or routes.after[job] or not routes.can_queue[routes.pool[at]]:
            continue
        is_running = times.start[old] < now < times.finish[old] and not before
        is_next = times.start[old] >= now and counts[machine] < fixed_next
        is_free = all(step in fixed or not routes.can_queue[routes.pool[step]] for step in before)
        if is_running or ((is_next or fresh.operations[at].fixed is not None) and is_free):
            fixed[at] = len(fixed) + 1
        counts[machine] += is_next
    return fixed


def _set_up(plan: PlantResult, fresh: Plant, now: Exact) -> list[Machine]:
    """Each machine is set up for the last step that the plan has begun on it, unless the new table says otherwise."""
    old = plan.instance
    before = {each.name: each.set_up_for for each in old.machines}
    families: dict[str | None, str | None] = {**before}  # type: ignore[dict-item]
    for step in plan.steps if fresh.has_families else ():
        if plan.timeline.start[step] < now and plan.timeline.machine[step] != OUTSIDE:
            families[plan.machine_of(step)] = old.operations[step].family
    table = []
    for row in fresh.machine_table:
        is_told = row.set_up_for not in (None, before.get(row.name))
        if isinstance(row.count, int) and row.count > 1 and not row.group and fresh.has_families:
            names = [f"{row.name} {number + 1}" for number in range(row.count)]
            table += [
                row._replace(name=name, count=1, group=row.name, set_up_for=row.set_up_for or families.get(name))
                for name in names
            ]
        else:
            table.append(row if is_told or row.count != 1 else row._replace(set_up_for=families.get(row.name)))
    return table
