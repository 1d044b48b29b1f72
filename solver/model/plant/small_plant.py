"""One machine as a small plant, so that one planner and one page serve both.

A plant takes much longer to build than an Instance, so this is for one plan at a time, and not for a whole batch.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from solver.model.errors import InputError
from solver.model.instance import Instance
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Job, Machine, Operation, Progress
from solver.model.plant.routes import Decisions
from solver.model.problem import Problem, ints
from solver.model.quantities import ratio
from solver.model.result import Result
from solver.model.values import distinct

UNNAMED = "Machine"


def as_plant(*problems: Problem) -> Plant:
    """Returns a plant as it is, or the lists of one or more machines as one plant. Raises InputError.

    Jobs keep their numbers, and a name that is repeated gains a count, as in "Shaft (2)".
    """
    first, *others = problems
    if isinstance(first, Plant) and not others:
        return first
    lists = [each for each in problems if isinstance(each, Instance)]
    settings = {(each.unit, each.clock.start if each.clock else each.start) for each in problems}
    if len({each.machine for each in lists}) < len(problems) or len(settings) > 1:
        raise InputError("These lists are not the machines of one plant. Plan them one at a time.")
    [(unit, start)] = settings
    names = iter(distinct([name for each in lists for name in each.names]))
    hours, days, days_off, *_ = first.clock.week.as_texts() if first.clock else (None, None, None)
    return Plant(
        [job for each in lists for job in _jobs(each, [next(names) for _ in each.names], is_alone=not others)],
        [_machine(each, is_alone=not others) for each in lists],
        start=start,
        unit=unit,
        hours=hours,
        days=days,
        days_off=days_off or None,
        changeovers=_changeovers(lists),
        name=first.name.removesuffix(f"/{first.machine}") if others else first.name,
        notes=dict.fromkeys(note for each in lists for note in each.notes),
        unused=dict.fromkeys(column for each in lists for column in each.unused),
        history=None if others else lists[0].history,
        as_saved=True,
    )


def as_plan(*results: Result) -> PlantResult:
    """Returns a plant's plan as it is, or the sequences of one or more machines as the plan of their plant."""
    first, *others = results
    if isinstance(first, PlantResult) and not others:
        return first
    plant = as_plant(*(each.instance for each in results))
    order: list[int] = []
    for each in results:
        order += [len(order) + job for job in each.order]
    old_scale, scale = (each.ticks_per_unit * each.weight_scale for each in (first.instance, plant))
    return PlantResult(
        instance=plant,
        decisions=Decisions(ints(order), plant.routes.pool_starts[plant.routes.pool]),
        bound_ticks=0 if others or not counts_alike(first.instance) else first.best_bound_ticks * scale // old_scale,
        **{field: getattr(first, field) for field in ("method", "seconds", "cut_short", "is_searched", "caveats")},
    )


def counts_alike(problem: Problem) -> bool:
    """Tells whether it keeps its lateness as a plant. One machine's clock stops for a breakdown, but not a plant's."""
    return not (problem.clock and problem.clock.week.down)


def _machine(instance: Instance, *, is_alone: bool) -> Machine:
    machine = Machine(instance.machine or UNNAMED, set_up_for=instance.set_up_for)
    if not instance.clock:
        return machine
    hours, days, *_ = (None, None) if is_alone else instance.clock.week.as_texts()
    return machine._replace(hours=hours, days=days, down=instance.clock.week.down)


def _jobs(instance: Instance, names: list[str], *, is_alone: bool) -> Iterator[Job]:
    def time(tick: int, *, ending: bool) -> Any:
        if not instance.clock:
            return ratio(tick + instance.start_tick, instance.ticks_per_unit)
        has_this_clock = is_alone and counts_alike(instance)
        return ratio(tick, instance.ticks_per_unit) if has_this_clock else instance.time_at(tick, ending=ending)

    fixed = {job: place for place, job in enumerate(instance.first)}
    running = instance.history and instance.history.running
    ticks = instance.d.tolist(), instance.shop.releases.tolist()
    columns = zip(instance.durations, instance.weights, instance.after, *ticks, strict=True)
    for job, (duration, weight, after, due_tick, release_tick) in enumerate(columns):
        step = Operation(
            instance.machine or UNNAMED,
            duration,
            release=time(release_tick, ending=False) if release_tick else None,
            family=instance.families[job] if instance.families else None,
            setup=instance.setups[job] if instance.setups else 0,
            fixed=fixed.get(job),
            extras={title: cells[job] for title, cells in instance.extras.items()} or None,
            progress=Progress(changeover=0) if job == running and job in fixed else None,
        )
        due = instance.due_of(job) if instance.due_moments or job in instance.undated else time(due_tick, ending=True)
        yield Job(names[job], [step], due, weight, [names[other] for other in after])


def _changeovers(lists: Sequence[Instance]) -> Any:
    """Where the machines' changeovers differ, each gets rows of its own."""
    if all(each.changeovers == lists[0].changeovers for each in lists):
        return lists[0].changeovers
    rules: dict[Any, Any] = {}
    for each in lists:
        families = each.distinct_families
        table = each.changeover_table.matrix(families, each.ticks_per_unit).tolist()
        sources = [*families, None] if any(table[-1]) else families
        for source, row in zip(sources, table, strict=False):
            for target, ticks in zip(families, row, strict=True):
                rules[each.machine or UNNAMED, source, target] = ratio(ticks, each.ticks_per_unit)
    return rules
