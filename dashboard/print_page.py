"""One self-contained file to print for the shop floor, with a page for each machine."""

from collections.abc import Iterator, Sequence
from typing import Any

from jinja2 import Environment, PackageLoader

from dashboard.dispatch_lists import dispatch_columns, listed_steps
from dashboard.routed import Routed
from dashboard.words import amount, figure, when
from solver.model.machine_result import MachineResult
from solver.model.plant.calendars import Span

_TEMPLATES = Environment(loader=PackageLoader("dashboard"), autoescape=True)


def print_page(results: Sequence[MachineResult], title: str, origin: str = "") -> str:
    """Returns the lists of machines that were planned alone. `origin` names the batch and the time on each page."""
    template = _TEMPLATES.get_template("machines.html")
    return template.render(
        title=title, origin=origin, results=results, rows=_rows, amount=amount, figure=figure, when=when
    )


def dispatch_page(routed: Routed, title: str, origin: str, stretch: Span | None = None, scope: str = "") -> str:
    """Returns a list for each machine, tool and operator that has work in the stretch. `scope` names that stretch."""
    steps = {station: listed_steps(routed, station, stretch) for station in routed.queues}
    lists = [(routed.plant.stations[at], dispatch_columns(routed, at, steps[at])) for at in steps if steps[at]]
    return _TEMPLATES.get_template("dispatch.html").render(
        title=title, origin=origin, scope=scope, lists=lists, routed=routed, when=when, zip=zip
    )


def _rows(result: MachineResult) -> Iterator[dict[str, Any]]:
    """Yields each job with where its stretches lie, in percent of the whole."""
    instance = result.instance
    times = result.timeline
    per_tick = 100 / int(times.finish[-1])
    free_from = times.free_from
    for place, (job, slot) in enumerate(zip(result.order, result.schedule(), strict=True)):
        late = min(instance.p[job], times.tardiness[place])
        changeover = times.changeover[place]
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
