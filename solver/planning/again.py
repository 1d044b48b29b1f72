"""From a plan in use to the next one, without a new list. One machine's plan comes here as that of a small plant.

A plan that is advanced to any moment, with nothing changed, keeps every finish.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from solver.formatting import is_warning
from solver.model.errors import InputError
from solver.model.plant.history import History
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.precedences import awaited_stages
from solver.model.plant.records import Machine, Operation, Progress
from solver.model.quantities import Exact, counted, ratio
from solver.planning.fixing import Matches, unfixed, with_steps_in_place
from solver.planning.record import holding
from solver.planning.revision import in_use, scaled, single_rows, source_of, start_of, with_steps
from solver.planning.standing import Standing, Start


def advanced(plan: PlantResult, start: Start, freeze: int = 0, left: Mapping[int, Exact] | None = None) -> Plant:
    """Returns the plant at a later start. Raises InputError.

    All has gone to plan, but for the steps of which `left` gives the work that is really left, or 0 if they are done.
    Running steps stay in place, and so do the next `freeze` on each machine.
    """
    plant = in_use(plan)
    standing = Standing.at(plan, start)
    left = left or {}
    undone = _undone(plan, standing, left)
    steps = [unfixed(plant, at, step) for at, step in enumerate(plant.operations)]
    rests = [step if at in undone else standing.rest_of(at, step) for at, step in enumerate(steps)]
    for at, work in left.items():
        rests[at] = _with_work_left(plan, at, rests[at] or steps[at], work) if work else None
    if not (jobs := with_steps(plant, lambda at, _: rests[at])):
        raise InputError(
            "By then the plan has finished every order, so nothing is left to plan. Choose an earlier start."
        )
    note = f"Planned again: {counted(len(plant) - len(jobs), 'order')} done."
    warnings = filter(is_warning, plant.notes)  # the list is still the one that was read
    is_done = dict.fromkeys(undone, False) | {at: True for at, work in left.items() if not work}
    machines = set_up(plant, standing.families(is_done), standing.moulds(is_done))
    fresh = plant.replace(jobs=jobs, machines=machines, start=start, notes=[*warnings, note])
    earlier = dict(enumerate(at for at, rest in enumerate(rests) if rest))
    begun = {at for at, step in enumerate(fresh.operations) if step.progress and step.progress.worked}
    fresh = fresh.replace(history=history_of(plan, fresh, earlier))
    return with_steps_in_place(plan, standing, fresh, earlier, begun, freeze)


def _undone(plan: PlantResult, standing: Standing, left: Mapping[int, Exact]) -> set[int]:
    """Returns the steps that stand as they did at the plan's start, although it has worked on them since.

    Those are the ones that it has wrongly finished or wrongly begun, and all that wait for them.
    """
    routes = plan.instance.routes
    awaited = awaited_stages(routes) if left else []
    undone: set[int] = set()
    stages: set[int] = set()
    for at in plan.decisions.order.tolist() if left else ():
        if work := left.get(at):
            is_undone = not standing.is_running(at) or abs(work - plan.instance.in_units(plan.timeline.work[at])) < 1e-9
        else:
            is_undone = at not in left and not stages.isdisjoint(awaited[routes.stage[at]])
        if is_undone and standing.has_begun(at):
            undone.add(at)
            stages.add(routes.stage[at])
    return undone


def _with_work_left(plan: PlantResult, at: int, step: Operation, work: Exact) -> Operation:
    """Outside work is its wait, or without one its rest."""
    if not step.machine:
        return step._replace(wait=work) if step.wait else step._replace(rest=work)
    plant = plan.instance
    whole = (
        ratio(int(plan.timeline.work[at]), plant.ticks_per_unit) + (plant.operations[at].progress or Progress()).worked
    )
    share = Fraction(work + (step.progress or Progress()).worked) / whole
    if not plant.has_families:  # so its set-up is part of that work
        modes = [mode._replace(setup=mode.setup and mode.setup * share) for mode in step.modes]
        step = step._replace(setup=step.setup * share, modes=modes)
    return scaled(step, share)


def history_of(plan: PlantResult, fresh: Plant, earlier: Matches) -> History:
    """Returns a new plant's history without what has passed, and with where the parts lie that have left a machine."""
    routes, old = fresh.routes, plan.instance
    known = fresh.history.came_from
    came_from = {name: known[name] for name in fresh.step_names if name in known}
    for at, was in earlier.items():
        before = [each for each in fresh.steps_of(routes.job[at]) if routes.stage[each] == routes.stage[at] - 1]
        is_gone = all(each in earlier and old.routes.p[earlier[each]] and not routes.p[each] for each in before)
        if (is_gone or old.step_names[was] in old.history.came_from) and (source := source_of(plan, was)):
            came_from[fresh.step_names[at]] = source
    ready = {name: fresh.history.ready[name] for name in fresh.names if name in fresh.history.ready}
    return History(tuple(holding(fresh, fresh.history.entries, start_of(fresh))), ready, came_from)


def set_up(plant: Plant, families: Mapping[str, str], moulds: Mapping[str, str]) -> list[Machine]:
    """Returns the plant's stations, with these families on its machines and its moulds in these places."""
    return [
        row._replace(set_up_for=families.get(row.name, row.set_up_for), mounted_on=moulds.get(row.name, row.mounted_on))
        for row in single_rows(plant)
    ]


def with_figures(plant: Plant, changes: Mapping[str, Mapping[str, Any]]) -> Plant:
    """Returns the plant with a new `due`, `weight` or `release` for some jobs, by their names. Raises InputError."""
    jobs = []
    for job in plant.jobs:
        fields = dict(changes.get(job.name, {}))
        if "release" in fields:
            first, *others = job.operations
            fields["operations"] = [first._replace(release=fields.pop("release")), *others]
        jobs.append(job._replace(**fields))
    return plant.replace(jobs=jobs) if changes else plant
