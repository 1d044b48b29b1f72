"""A plan as the records from which the next plant is made."""

from collections.abc import Callable
from datetime import date
from typing import Any

from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Job, Machine, Operation
from solver.model.plant.routes import OUTSIDE, Decisions
from solver.model.plant.timetable import timetable
from solver.model.quantities import to_exact


def with_steps(plant: Plant, change: Callable[[int, Operation], Operation | None]) -> list[Job]:
    """Its jobs with each operation changed, or for None dropped. A job with none left goes, and links to it are met."""
    jobs = []
    for number, job in enumerate(plant.jobs):
        changed = (change(step, plant.operations[step]) for step in plant.steps_of(number))
        jobs += [job._replace(operations=steps)] if (steps := list(filter(None, changed))) else []
    left = {job.name for job in jobs}
    return [job._replace(after=[name for name in job.after if name in left]) for job in jobs]


def planned(plant: Plant, decisions: Decisions) -> list[Job]:
    """Its jobs, with these decisions as the plan in use."""
    times = timetable(plant.routes, decisions)
    starts, place = times.start, [0] * plant.size
    for number, step in enumerate(sorted(decisions.order.tolist(), key=starts.tolist().__getitem__)):
        place[step] = number
    names = [None if machine == OUTSIDE else plant.machines[machine].name for machine in times.machine.tolist()]
    uses = [[plant.stations[each].name for each in plant.routes.modes[mode].uses] for mode in decisions.mode.tolist()]
    return with_steps(plant, lambda at, step: step._replace(planned=(names[at], place[at], *uses[at])))


def in_use(plan: PlantResult) -> Plant:
    """The same problem, starting from this plan. Each machine has a row of its own, and each step names its machines.

    With a clock, all times are real ones, so that they stay put when the start or the hours change.
    """
    plant, routes = plan.instance, plan.instance.routes
    pools = [[plant.machines[machine].name for machine in pool] for pool in routes.pools]

    def real(time: Any, *, ending: bool) -> Any:
        is_number = plant.clock and time is not None and not isinstance(time, date)
        return plant.clock.moment(float(to_exact(time)), ending=ending) if plant.clock and is_number else time

    def machine(each: Machine) -> Machine:
        down = [(real(begin, ending=False), real(end, ending=True)) for begin, end in each.down]
        return each._replace(count=each.count if isinstance(each.count, str) else 1, down=down)

    choices = (pools[pool] for pool in routes.pool.tolist())
    jobs = [
        job._replace(
            due=real(job.due, ending=True),
            operations=[
                step._replace(machine=next(choices), release=real(step.release, ending=False))
                for step in job.operations
            ],
        )
        for job in planned(plant, plan.decisions)
    ]
    return plant.replace(jobs=jobs, machines=list(map(machine, plant.stations)))
