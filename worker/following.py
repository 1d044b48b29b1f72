"""A batch as one plan, and the batch that follows it. The pages and the command both go through here."""

import re
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from solver import InputError, Result
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.small_plant import as_plan
from solver.model.problem import Problem
from solver.planning.comparison import planned_jobs
from solver.planning.revision import dated_from
from solver.solving import best_of
from worker.client import Client
from worker.store.batches import Progress


class Origin(NamedTuple):
    """Where a plan comes from that is stored without a search: the end of its title, and a sentence for its page."""

    suffix: str
    sentence: str


BY_HAND = Origin("changed by hand", "This plan was changed by hand")
TRIAL = Origin("trial adopted", "This plan comes from a trial")
PROMISE = Origin("order taken", "This is the plan that was offered for a new order")

SEARCHED = "searched again"
_ENDINGS = "planned again( from [^()]+)?", SEARCHED, BY_HAND.suffix, TRIAL.suffix, PROMISE.suffix
_SUFFIXES = re.compile(rf"( \(({'|'.join(_ENDINGS)})\))+$")


def again_from(plant: Problem) -> str:
    """Returns the end of the next plan's title, which tells one day's plan from another's."""
    return f"planned again from {plant.clock.start:%a %d %b}" if plant.clock else "planned again"


def is_one_plan(client: Client, progress: Progress) -> bool:
    """Tells whether the batch is one list, or the machines of one list, which earlier releases planned apart."""
    return progress.settings.instances == 1 or bool(client.rows(progress.batch, 0, 1)[0].label.machine)


def best_plan(client: Client, progress: Progress) -> PlantResult:
    """Returns the best plan of any of the batch's methods. Raises InputError if the batch is not one whole plan."""
    outcomes = enumerate(client.results(progress.batch)) if is_one_plan(client, progress) else ()
    found = [(progress.settings.instance_of(task), each) for task, each in outcomes if isinstance(each, Result)]
    results = [best_of(*(each for _, each in group)) for _, group in groupby(found, lambda pair: pair[0])]
    if len(results) < progress.settings.instances:
        raise InputError("Planning again needs one machine or one plant, with a plan for every machine.")
    return as_plan(*results)


def taken_over(client: Client, progress: Progress, plan: PlantResult, suffix: str, **news: Any) -> dict[str, Any]:
    """Returns the title and the attachments of the batch that follows a plan, as arguments of `submit` or `keep`."""
    attached = {name: client.attached(progress.batch, name) for name in ("choices", "files")}
    attached["earlier"] = {"batch": progress.batch, "jobs": planned_jobs(plan)}
    title = f"{_SUFFIXES.sub('', progress.settings.title)} ({suffix})"
    return {"title": title, "attached": attached | {name: value for name, value in news.items() if value}}


def keep_next(client: Client, progress: Progress, stored: PlantResult, plan: PlantResult, origin: Origin) -> str:
    """Stores a plan exactly as it is, as the one that follows the `stored` plan, and returns its batch."""
    about = taken_over(client, progress, stored, origin.suffix, origin=origin.sentence)
    plan = replace(plan, instance=dated_from(stored, plan.instance))
    return client.keep(plan, **progress.settings.limits, **about)
