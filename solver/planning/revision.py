"""A plan as the records from which the next plant is made, and back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from solver.model.arguments import one_or_more
from solver.model.plant.history import OUTSIDE_WORK
from solver.model.plant.jobs import CheckedSteps
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import UNLIMITED, Job, Machine, Operation
from solver.model.plant.routes import OUTSIDE, Decisions
from solver.model.quantities import Exact, Ints, ratio, to_exact


def with_steps(
    plant: Plant, change: Callable[[int, Operation], Operation | None], given: Sequence[Job] = ()
) -> list[Job]:
    """Returns the plant's jobs, or the `given` version of them, with each operation changed, or for None dropped.

    A job with none left goes, and links to it are met.
    """
    jobs = []
    for job, first in zip(given or plant.jobs, plant.routes.starts.tolist(), strict=False):
        steps = tuple(filter(None, (change(at, step) for at, step in enumerate(job.operations, first))))
        if steps:
            jobs.append(job if steps == job.operations else job._replace(operations=steps))
    if len(jobs) == len(plant):
        return jobs
    left = {job.name for job in jobs}
    return [job._replace(after=[name for name in job.after if name in left]) for job in jobs]


def start_ranks(plan: PlantResult) -> Ints:
    """Returns each operation's start, by which a plan can be put in order.

    A step that has handed over already comes before its next one, even if its own machine opens later.
    """
    return np.where(plan.instance.routes.handover >= 0, -1, plan.timeline.start)


def by_start(plan: PlantResult) -> Ints:
    """Returns the operations by their starts, each after those that it waits for."""
    order = plan.decisions.order
    return order[np.argsort(start_ranks(plan)[order], kind="stable")]


def planned_by_start(plan: PlantResult) -> list[Job]:
    """Returns the plant's jobs, with this plan in use."""
    plant = plan.instance
    names = [each.name for each in plant.stations]
    taken = [
        (None if seat.machine == OUTSIDE else names[seat.machine], [names[each] for each in seat.uses])
        for seat in plant.routes.modes
    ]
    chosen = zip(plan.decisions.mode.tolist(), np.argsort(by_start(plan)).tolist(), strict=True)
    places = ((taken[mode][0], place, *taken[mode][1]) for mode, place in chosen)
    return [
        job._replace(operations=CheckedSteps(step._replace(planned=next(places)) for step in job.operations))
        for job in plant.jobs
    ]


def in_use(plan: PlantResult) -> Plant:
    """Returns the same problem, starting from this plan. Each machine, tool and operator has a row of its own.

    With a clock, all times are real ones, so that they stay put when the start or the hours change.
    """
    plant = plan.instance
    jobs = [in_real_time(plant, job) for job in planned_by_start(plan)]
    return plant.replace(jobs=jobs, machines=single_rows(plant), history=plant.history._replace(ready=_finishes(plan)))


def _finishes(plan: PlantResult) -> dict[str, Any]:
    plant = plan.instance
    return dict(
        zip(plant.names, (plant.time_at(tick, ending=True) for tick in plan.timeline.done.tolist()), strict=True)
    )


def dated_from(plan: PlantResult, plant: Plant) -> Plant:
    """Returns the plant whose results say which orders have moved since that plan."""
    ready = _finishes(plan)
    is_so = all(ready.get(name, time) == time for name, time in plant.history.ready.items())
    return plant if is_so and plant.history.ready else plant.replace(history=plant.history._replace(ready=ready))


def start_of(plant: Plant) -> datetime | Exact:
    """Returns a plant's start, which is a moment if it has dates."""
    return plant.clock.start if plant.clock else plant.start


def single_rows(plant: Plant) -> list[Machine]:
    """Returns a row for each station. The name of a row with a count becomes a group of its members.

    The rows say whose hours count and which tools are moulds, so that neither changes as orders are finished.
    """
    rows = []
    real = plant.in_real_time
    taken = set[int]().union(*plant.routes.taken)
    for at, (station, row) in enumerate(zip(plant.stations, plant.fleet.rows, strict=True)):
        groups = row.group if row.name == station.name else (*dict.fromkeys([*one_or_more(row.group), row.name]),)
        rows.append(
            station._replace(
                group=groups,
                count=UNLIMITED if row.count == UNLIMITED else 1,
                down=[(real(begin, ending=False), real(end, ending=True)) for begin, end in station.down],
                was_used=station.was_used or bool(plant.clock and at in plant.usable),
                is_mould=at in plant.moulds if station.kind and at in taken else station.is_mould,
            )
        )
    return rows


def in_real_time(plant: Plant, job: Job) -> Job:
    """Returns one of the plant's jobs with moments for its times, if the plant has dates."""
    if not plant.clock:
        return job
    steps = CheckedSteps(
        step
        if step.release is None and step.locked is None
        else step._replace(
            release=plant.in_real_time(step.release, ending=False), locked=plant.in_real_time(step.locked, ending=False)
        )
        for step in job.operations
    )
    return job._replace(due=plant.in_real_time(job.due, ending=True), operations=steps)


def time_from(plant: Plant, tick: int, *, ending: bool) -> datetime | Exact:
    """Returns a tick as a time for a record. A clock counts whole seconds, so there it is rounded up."""
    units = ratio(int(tick), plant.ticks_per_unit)
    if not (clock := plant.clock):
        return plant.start + units
    return clock.moment(math.ceil(units * clock.unit_seconds) / clock.unit_seconds, ending=ending)


def unsearched(plan: PlantResult, plant: Plant, decisions: Decisions | None = None) -> PlantResult:
    """Returns a result for a changed plant, by default with its plan in use. Nothing that was proven carries over."""
    decisions = decisions or plant.plan_in_use()
    assert decisions
    scale = plant.cost_in_units(1) / plan.instance.cost_in_units(1)
    result = PlantResult(
        instance=plant,
        decisions=decisions,
        method=plan.method,
        bound_ticks=0,
        seconds=0,
        is_searched=plan.is_searched,
        worth={machine: value / scale for machine, value in plan.worth.items()},
    )
    return replace(result, has_least_delays=False) if result.missed_locks or result.missed_firm_dates else result


def route_like(plant: Plant, job: int, scale: Any = 1) -> list[Operation]:
    """Returns a job's steps for a new order with so many times the work, without their dates, locks and progress."""
    blank: dict[str, Any] = dict.fromkeys(("release", "fixed", "planned", "extras", "locked", "locked_to", "progress"))
    return [scaled(step, to_exact(scale))._replace(**blank) for step in plant.jobs[job].operations]


def source_of(plan: PlantResult, step: int) -> str | None:
    """Says where a step's part comes from: the machines of the step before it, or the orders that it follows."""
    plant = plan.instance
    stage = plant.routes.stage
    job = int(plant.routes.job[step])
    before = (plan.machine_of(at) or OUTSIDE_WORK for at in plant.steps_of(job) if stage[at] == stage[step] - 1)
    known = plant.history.came_from.get(plant.step_names[step])
    return known or " + ".join(before) or ", ".join(plant.jobs[job].after) or None


def scaled(step: Operation, times: Exact) -> Operation:
    """Returns a step with so many times the work, on each of its machines."""
    modes = [mode._replace(duration=mode.duration * times) for mode in step.modes]
    return step._replace(duration=step.duration * times, modes=modes)
