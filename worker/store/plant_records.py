"""A plant and its plan as the store keeps them: a column for each field that some record has.

A field that is absent has its default, so the records of earlier formats need no migration.
"""

from collections.abc import Iterable, Sequence
from itertools import islice, repeat
from typing import Any

from solver import Job, Operation, Plant
from solver.model.plant.codec import from_plain, plain_settings, to_plain
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.routes import Decisions
from solver.model.problem import ints
from solver.reading.earlier import plant_with

Columns = dict[str, list[Any]]


def plant_fields(plant: Plant) -> dict[str, Any]:
    """Returns the plant as values for JSON. Operations name their machines by a place in `choices`."""
    steps = plant.operations
    choices: dict[Any, int] = {}
    machines = [choices.setdefault(step.machine, len(choices)) for step in steps]
    titles = dict.fromkeys(title for step in steps for title in step.extras or ())
    return {
        "plant": plain_settings(plant),
        "jobs": _columns(plant.jobs, Job, but={"operations"}) | {"steps": [len(job.operations) for job in plant.jobs]},
        "operations": _columns(steps, Operation, but={"machine", "extras"}) | {"machine": machines},
        "choices": list(choices),
        "extras": {title: [(step.extras or {}).get(title, "") for step in steps] for title in titles},
    }


def plant_from(fields: dict[str, Any], about: dict[str, Any]) -> Plant:
    """Returns the plant that `plant_fields` described, in this or an earlier format, with further arguments."""
    own = fields.get("extras", {})
    extras = (dict(zip(own, cells, strict=True)) for cells in zip(*own.values(), strict=True)) if own else repeat(None)
    machines = (fields["choices"][number] for number in fields["operations"]["machine"])
    operations = iter(_records(Operation, fields["operations"], machine=machines, extras=extras))
    routes = (list(islice(operations, count)) for count in fields["jobs"]["steps"])
    plant = plant_with(_records(Job, fields["jobs"], operations=routes), fields["plant"], **about)
    plant.machine = fields.get("machine")
    return plant


def _columns(records: Sequence[Any], kind: Any, *, but: set[str]) -> Columns:
    columns = {}
    for field, values in zip(kind._fields, zip(*records, strict=True), strict=True):
        if field not in but and values.count(kind._field_defaults.get(field)) < len(values):
            columns[field] = list(map(to_plain, values))
    return columns


def _records(kind: Any, columns: Columns, **given: Iterable[Any]) -> Iterable[Any]:
    def values(field: str) -> Iterable[Any]:
        if field in given:
            return given[field]
        if field not in columns:
            return repeat(kind._field_defaults[field])
        return map(from_plain, repeat(field), columns[field])

    return map(kind, *map(values, kind._fields))


def plan_fields(plan: PlantResult) -> dict[str, Any]:
    """Returns a plan as values for JSON: the sequence, and each operation's machine, tools and operators by number.

    The numbers of modes are not stored, since they may change from one version to the next.
    """
    routes = plan.instance.routes
    fields = {
        "steps": plan.decisions.order.tolist(),
        "machines": routes.machine_of[plan.decisions.mode].tolist(),
        "by_due_date": plan.due_date_ticks,
        "worth": [[machine, round(value)] for machine, value in plan.worth.items() if value],
    }
    if routes.has_resources:
        fields["uses"] = [routes.modes[mode].uses for mode in plan.decisions.mode.tolist()]
    if not plan.has_least_delays:
        fields["delays_unproven"] = True
    return fields


def plan_from(plant: Plant, fields: dict[str, Any]) -> dict[str, Any]:
    """Returns what `plan_fields` described, as arguments of PlantResult."""
    modes = map(plant.routes.mode_on, range(plant.size), fields["machines"], fields.get("uses", repeat(())))
    return {
        "decisions": Decisions(ints(fields["steps"]), ints(modes)),
        "due_date_ticks": fields["by_due_date"],
        "worth": dict(fields["worth"]),
        "has_least_delays": not fields.get("delays_unproven"),
    }
