"""The jobs of any result as they finish, which is all that a Gantt chart by job or a table of jobs needs to know."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.model.machine_result import MachineResult
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.quantities import Ints, plain
from solver.model.result import Result
from solver.model.shop import Timeline

OwnColumns = dict[str, list[tuple[str, ...]]]  # by title, for each job: the texts that its steps have


@dataclass(frozen=True, eq=False)
class Lineup:
    """Some or all of a result's jobs. Every column goes by their place in `jobs`, and times are in ticks."""

    result: Result
    jobs: list[int]
    times: Timeline
    due: Ints
    release: Ints
    scaled_weights: Ints
    is_fixed: np.ndarray
    after: list[Sequence[int]]
    families: list[str] | None  # only where each job has one step
    own: dict[str, list[str]]  # those of the user's columns that say one thing of each job

    def __len__(self) -> int:
        return len(self.jobs)

    @property
    def work(self) -> Ints:
        """Each job's working time."""
        return self.times.work

    @cached_property
    def names(self) -> list[str]:
        """The jobs' names."""
        return [self.result.instance.names[job] for job in self.jobs]

    @cached_property
    def weights(self) -> list[float]:
        """The weights as the user gave them."""
        return [plain(weight, self.result.instance.weight_scale) for weight in self.scaled_weights.tolist()]

    @cached_property
    def costs(self) -> list[float]:
        """Each job's tardiness times its weight, in the problem's unit."""
        return list(map(self.result.instance.cost_in_units, self.times.cost.tolist()))


def lineup(result: Result, chosen: Sequence[int] | None = None) -> Lineup:
    """Returns all jobs of a result as they finish. Of a plant's, it can take some `chosen` ones, in that order."""
    if isinstance(result, PlantResult):
        return _of_plant(result, list(result.order if chosen is None else chosen))
    assert isinstance(result, MachineResult)
    jobs = list(result.order)
    instance = result.instance
    shop = instance.shop
    return Lineup(
        result,
        jobs,
        result.timeline,
        due=shop.d[jobs],
        release=shop.releases[jobs],
        scaled_weights=shop.weights[jobs],
        is_fixed=np.arange(len(jobs)) < len(shop.first),
        after=[shop.after[job] if shop.after else () for job in jobs],
        families=[instance.families[job] for job in jobs] if instance.families else None,
        own={title: [cells[job] for job in jobs] for title, cells in instance.extras.items()},
    )


def _of_plant(plan: PlantResult, jobs: list[int]) -> Lineup:
    plant = plan.instance
    routes = plant.routes
    firsts = routes.starts[:-1]
    places = np.argsort(plan.order)[jobs]
    has_families = plant.has_families and plant.size == len(plant)
    return Lineup(
        plan,
        jobs,
        Timeline._make(column[places] for column in plan.job_times),
        due=routes.d[jobs],
        release=routes.release[firsts][jobs],
        scaled_weights=routes.w[jobs],
        is_fixed=np.isin(firsts[jobs], routes.first),
        after=[routes.after[job] for job in jobs],
        families=[plant.operations[job].family or "" for job in jobs] if has_families else None,
        own={
            title: ["".join(cells[job]) for job in jobs]
            for title, cells in own_texts(plant).items()
            if not any(texts[1:] for texts in cells)
        },
    )


def own_titles_of(plant: Plant) -> list[str]:
    """Returns the headers of the columns of the user's list that the plan does not use."""
    return list(dict.fromkeys(title for step in plant.operations for title in step.extras or ()))


def own_texts(plant: Plant) -> OwnColumns:
    """Returns those columns by job."""
    columns: OwnColumns = {}
    for title in own_titles_of(plant):
        cells = (((step.extras or {}).get(title, "") for step in job.operations) for job in plant.jobs)
        columns[title] = [tuple(filter(None, dict.fromkeys(texts))) for texts in cells]
    return columns


def has_one_machine_each(plant: Plant) -> bool:
    """Tells whether each job is just one step on one given machine, so that each machine has a list of its own."""
    routes = plant.routes
    is_given = all(len(seats) == len(held) == 1 for seats, held in zip(routes.seats, routes.held, strict=True))
    has_waits = any(step.wait or step.rest for step in plant.operations)
    return plant.size == len(plant) and is_given and not (has_waits or routes.has_resources)
