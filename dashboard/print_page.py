"""One self-contained file to print for the shop floor, with a page for each machine."""

from collections.abc import Iterator, Sequence
from typing import Any

from jinja2 import Environment, PackageLoader

from dashboard.job_table import Columns
from dashboard.routed import Routed
from dashboard.words import amount, figure, when
from solver.model.machine_result import MachineResult

_TEMPLATES = Environment(loader=PackageLoader("dashboard"), autoescape=True)
_MOST_OWN_COLUMNS = 3


def print_page(results: Sequence[MachineResult], title: str) -> str:
    template = _TEMPLATES.get_template("machines.html")
    return template.render(title=title, results=results, rows=_rows, amount=amount, figure=figure, when=when)


def dispatch_page(routed: Routed, title: str) -> str:
    lists = {routed.plant.machines[at]: dispatch_columns(routed, at) for at in routed.queues}
    return _TEMPLATES.get_template("dispatch.html").render(
        title=title, lists=lists, plan=routed.plan, when=when, zip=zip
    )


def dispatch_columns(routed: Routed, machine: int) -> Columns:
    """What a machine does, in order, with where each part comes from and goes next."""
    plant, times, tasks = routed.plant, routed.times, list(routed.tasks(machine))
    steps = [task.step for task in tasks]
    jobs, operations = routed.routes.job[steps].tolist(), [plant.operations[step] for step in steps]
    changeovers = [
        f"{routed.length(times.changeover[at])}, to {step.family}" if times.changeover[at] else ""
        for at, step in zip(steps, operations, strict=True)
    ]
    starts, finishes = zip(*(map(when, routed.plan.times_of(step)) for step in steps), strict=True)
    own = dict.fromkeys(title for step in operations for title in step.extras or ())
    return [
        ("Order", [plant.names[job] for job in jobs]),
        ("Step", [step.step for step in operations]),
        *([("Changeover first", changeovers)] if any(changeovers) else []),
        ("Work", [routed.length(routed.times.work[step]) for step in steps]),
        ("Start", list(starts)),
        ("Finish", list(finishes)),
        ("Comes from", [task.comes_from for task in tasks]),
        ("Goes to", [task.goes_to for task in tasks]),
        ("Order due", [when(plant.due_of(job)) for job in jobs]),
        ("Order late by", [routed.length(times.tardiness[job]) if times.tardiness[job] else "" for job in jobs]),
        *(
            (title, [(step.extras or {}).get(title, "") for step in operations])
            for title in list(own)[:_MOST_OWN_COLUMNS]
        ),
    ]


def _rows(result: MachineResult) -> Iterator[dict[str, Any]]:
    """Each job with where its stretches lie, in percent of the whole."""
    instance, times = result.instance, result.timeline
    per_tick, free_from = 100 / int(times.finish[-1]), times.free_from
    for place, (job, slot) in enumerate(zip(result.order, result.schedule(), strict=True)):
        late, changeover = min(instance.p[job], times.tardiness[place]), times.changeover[place]
        stretches = {
            "changeover": (free_from[place], changeover),
            "on-time": (times.start[place], instance.p[job] - late),
            "late": (times.finish[place] - late, late),
        }
        yield {
            "slot": slot,
            "family": instance.families and instance.families[job],
            "changeover": instance.in_units(changeover),
            "changeover_from": changeover and instance.time_at(free_from[place], ending=False),
            "bars": {kind: [round(float(ticks * per_tick), 3) for ticks in span] for kind, span in stretches.items()},
            "due": None if slot.due is None else round(min(max(float(instance.d[job] * per_tick), 0), 100), 3),
        }
