"""The jobs of a list, before it is solved, for people to read."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, cast

from dashboard.words import amount, figure, when
from solver import Instance, Job, Mode, Operation, Plant
from solver.model.problem import Problem

_MOST_MODES = 3


def job_rows(problem: Problem, *, several: bool) -> Iterator[dict[str, str]]:
    """Yields a row of texts for each job. With `several` problems, a row also names its list."""
    for job in range(len(problem)):
        row = _order(problem, job) if isinstance(problem, Plant) else _job(cast(Instance, problem), job)
        row |= {"Machine": problem.machine} if problem.machine else {"List": problem.name * several}
        yield {title: text for title, text in row.items() if text}


def _job(instance: Instance, job: int) -> dict[str, str]:
    shop = instance.shop
    release = instance.release_of(job)
    return {
        "Job": instance.names[job],
        "Duration": amount(instance.in_units(instance.p[job]), instance.unit),
        "Due": when(instance.due_of(job)),
        "Weight": "" if shop.w is None else figure(int(shop.w[job]) / instance.weight_scale),
        "Earliest start": "" if release is None else when(release),
        "Family": instance.families[job] if instance.families else "",
        "Set-up at a change": amount(float(instance.setups[job]), instance.unit) if instance.setups else "",
        "Must follow": ", ".join(instance.names[other] for other in shop.after[job]) if shop.after else "",
    }


def _order(plant: Plant, number: int) -> dict[str, str]:
    job = plant.jobs[number]
    releases: list[Any] = [step.release for step in job.operations if step.release is not None]
    return {
        "Order": job.name,
        "Due": when(plant.due_of(number)) + " (firm)" * job.firm,
        "Route": " → ".join(route_stages(plant, job)),
        "Weight": figure(float(job.weight)) if plant.is_weighted else "",
        "Earliest start": ", ".join(dict.fromkeys(map(when, releases))),
        "Family": ", ".join(dict.fromkeys(step.family for step in job.operations if step.family)),
        "Must follow": ", ".join(job.after),
    }


def route_stages(plant: Plant, job: Job) -> list[str]:
    """Describes each stage of a job's route. Steps that run side by side share a stage."""
    stages = groupby(job.operations, lambda step: step.step)
    return [" + ".join(_step_text(step, plant.unit) for step in steps) for _, steps in stages]


def _step_text(step: Operation, unit: str | None) -> str:
    pauses = [f"rest {amount(float(step.rest), unit)}"] if step.rest else []
    if step.wait or not (step.machine or step.rest):
        pauses.append(f"{'wait' if step.machine else 'outside'} {amount(float(step.wait), unit)}")
    if not step.machine:
        return ", then ".join(pauses)
    ways = []
    for mode in step.modes[:_MOST_MODES] or [Mode(step.machine, step.duration)]:
        setup = step.setup if mode.setup is None else mode.setup
        needs = step.needs if mode.needs is None else mode.needs
        way = f"{_any_of(mode.machine)}: {amount(float(mode.duration), unit)}"
        way += f" (and {amount(float(setup), unit)} of set-up)" if setup else ""
        ways.append(way + (f" with {' and '.join(map(_any_of, needs))}" if needs else ""))
    if more := len(step.modes[_MOST_MODES:]):
        ways.append(f"{more:,} more")
    return ", then ".join([", or ".join(ways), *pauses])


def _any_of(names: str | Sequence[str]) -> str:
    return names if isinstance(names, str) else " or ".join(names)
