"""A plant and its plan in stored format 3: a column for each field that some record has."""

from collections.abc import Sequence
from itertools import islice, repeat
from typing import Any

from solver import Job, Mode, Operation, Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.routes import Decisions
from solver.model.plant.settings import from_plain, plain_settings, settings_from, to_plain
from solver.model.problem import ints

_FIGURES = ("duration", "wait", "release", "setup", "due", "weight", "overlap", "locked")
_STEP_FIELDS = ("duration", "wait", "step", "release", "family", "setup", "fixed", "planned")
_LATER_FIELDS = ("needs", "overlap", "locked", "locked_to", "progress")  # those after `extras` and `modes`


def plant_fields(plant: Plant) -> dict[str, Any]:
    steps, choices = plant.operations, dict[Any, int]()
    titles = dict.fromkeys(title for step in steps for title in step.extras or ())
    return {
        "name": plant.name,
        "notes": plant.notes,
        "unused": plant.unused,
        "plant": plain_settings(plant),
        "jobs": _columns(plant.jobs, Job, ("name", "due", "weight", "after", "firm"))
        | {"steps": [len(job.operations) for job in plant.jobs]},
        "operations": _columns(steps, Operation, (*_STEP_FIELDS, *_LATER_FIELDS))
        | {"machine": [choices.setdefault(step.machine, len(choices)) for step in steps]},
        "choices": list(choices),
        "modes": {
            at: [[mode.machine, to_plain(mode.duration), to_plain(mode.setup), mode.needs] for mode in step.modes]
            for at, step in enumerate(steps)
            if step.modes
        },
        "extras": {title: [(step.extras or {}).get(title, "") for step in steps] for title in titles},
    }


def _columns(records: Sequence[Any], kind: Any, fields: Sequence[str]) -> dict[str, list[Any]]:
    columns = {field: [getattr(record, field) for record in records] for field in fields}
    return {
        field: list(map(to_plain if field in _FIGURES else _plain_progress, values))
        if field in (*_FIGURES, "progress")
        else values
        for field, values in columns.items()
        if values.count(kind._field_defaults.get(field)) < len(values)
    }


def _plain_progress(progress: Any) -> Any:
    return progress and [progress.machine, *map(to_plain, progress[1:])]


def plant_from(fields: dict[str, Any]) -> Plant:
    def column(columns: dict[str, list[Any]], kind: Any, field: str) -> Any:
        if field not in columns:
            return repeat(kind._field_defaults[field])
        if field == "progress":
            return (each and (each[0], *map(from_plain, each[1:])) for each in columns[field])
        return map(from_plain, columns[field]) if field in _FIGURES else columns[field]

    steps, jobs, own = fields["operations"], fields["jobs"], fields.get("extras", {})
    extras = (dict(zip(own, cells, strict=True)) for cells in zip(*own.values(), strict=True)) if own else repeat(None)
    machines = (fields["choices"][number] for number in steps["machine"])
    modes = (
        [
            Mode(names, from_plain(duration), from_plain(setup), needs)
            for names, duration, setup, needs in fields.get("modes", {}).get(str(at), ())
        ]
        for at in range(len(steps["machine"]))
    )
    operations = map(
        Operation,
        machines,
        *(column(steps, Operation, field) for field in _STEP_FIELDS),
        extras,
        modes,
        *(column(steps, Operation, field) for field in _LATER_FIELDS),
    )
    routes = (list(islice(operations, count)) for count in jobs["steps"])
    made = map(Job, jobs["name"], routes, *(column(jobs, Job, field) for field in Job._fields[2:]))
    about = {field: fields.get(field, ()) for field in ("name", "notes", "unused")}
    return Plant(made, **settings_from(fields["plant"]), **about)


def plan_fields(plan: PlantResult) -> dict[str, Any]:
    worth = [[machine, round(value)] for machine, value in plan.worth.items() if value]
    order = plan.decisions.order
    machine = plan.instance.routes.machine_of[plan.decisions.mode]
    fields = {"steps": order.tolist(), "machines": machine.tolist(), "by_due_date": plan.due_date_ticks, "worth": worth}
    fields |= {} if plan.has_least_delays else {"delays_unproven": True}
    routes = plan.instance.routes
    return fields | (
        {"uses": [routes.modes[mode].uses for mode in plan.decisions.mode]} if routes.has_resources else {}
    )


def plan_from(plant: Plant, fields: dict[str, Any]) -> dict[str, Any]:
    """As arguments of PlantResult."""
    mode = ints(map(plant.routes.mode_on, range(plant.size), fields["machines"], fields.get("uses", repeat(()))))
    decisions = Decisions(ints(fields["steps"]), mode)
    return {
        "decisions": decisions,
        "due_date_ticks": fields["by_due_date"],
        "worth": dict(fields["worth"]),
        "has_least_delays": not fields.get("delays_unproven"),
    }
