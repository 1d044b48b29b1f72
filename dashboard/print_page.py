"""One self-contained file to print for the shop floor, with a page for each machine."""

from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any

from jinja2 import Environment

from dashboard.words import amount, figure, when
from solver.model.machine_result import MachineResult


def print_page(results: Sequence[MachineResult], title: str) -> str:
    text = files(__package__).joinpath("print_page.html").read_text("utf-8")
    template = Environment(autoescape=True).from_string(text)
    return template.render(title=title, results=results, rows=_rows, amount=amount, figure=figure, when=when)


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
