"""The whole plant on one time axis, with a lane for each machine."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import altair as alt
import pandas as pd

from dashboard.charts.bars import CHANGEOVER, LATE, OFF, ON_TIME, WAITING, stretches
from dashboard.charts.style import BLUE, OFF_GREY, ORANGE, PURPLE, bar_names, colours, ink, row_axis, row_label, zoom
from dashboard.charts.time_scale import TimeScale, has_breaks
from dashboard.machine_plans import MachinePlans
from dashboard.words import lateness, when
from solver.model.machine_result import MachineResult
from solver.model.quantities import in_natural_order

PICK = "machine"

_MOST_BARS = 4_000


def can_fold(plant: MachinePlans) -> bool:
    """Tells whether nights can be left out, which needs all machines to rest at the same times."""
    clocks = {
        result.instance.clock and (result.instance.clock.start, result.instance.clock.week) for result in plant.results
    }
    return len(clocks) == 1 and has_breaks(plant.results[0].instance)


def plant_lanes(plant: MachinePlans, *, folds: bool) -> alt.LayerChart:
    """Draws a lane for each machine. A click selects PICK, with the lane's `number`."""
    labels = [row_label(number, name) for number, name in enumerate(plant.names)]
    scales = [TimeScale(result.instance, folds) for result in plant.results]
    is_crowded = sum(len(result.order) for result in plant.results) > _MOST_BARS
    bars = pd.DataFrame(
        {"number": number, "lane": labels[number], "Machine": plant.names[number]} | bar
        for number, result in enumerate(plant.results)
        for bar in (_runs if is_crowded else _jobs)(result, scales[number])
    )
    domain = float(bars["begin"].min()), float(bars["end"].max())
    breaks = scales[0].breaks(domain) if can_fold(plant) else []
    key = {ON_TIME: BLUE, LATE: ORANGE} | ({CHANGEOVER: PURPLE} if (bars["kind"] == CHANGEOVER).any() else {})
    x = scales[0].axis("begin", domain, "top")
    colour = colours("kind", key | ({OFF: OFF_GREY} if breaks else {}))
    by_name = sorted(labels, key=lambda label: in_natural_order(label.partition("|")[2]))
    lane = 40 if len(labels) <= 8 else 22
    height = lane * len(labels) + (90 if plant.results[0].instance.clock else 130)
    chart = (
        alt.Chart(bars)
        .mark_bar(clip=True, height=lane * 0.75, x2Offset=-0.7, minBandSize=1, cursor="pointer")
        .encode(x=x, x2="end", y=row_axis("lane", by_name), color=colour)
        .encode(tooltip=[f"{field}:N" for field in ("Machine", "Job", "Ready", "Lateness") if field in bars])
        .add_params(zoom(), alt.selection_point(name=PICK, fields=["number"]))
    )
    named = alt.Chart(bars).transform_filter(alt.datum.kind != CHANGEOVER)
    layers = [chart, bar_names(named, "Job", ink("kind", [LATE])).encode(x=x, y=row_axis("lane", by_name))]
    if not breaks:
        return alt.LayerChart(layer=layers).properties(height=height)
    off = alt.Chart(pd.DataFrame(breaks, columns=["begin", "end"]).assign(kind=OFF))
    return alt.LayerChart(layer=[off.mark_rect(clip=True).encode(x=x, x2="end", color=colour), *layers]).properties(
        height=height
    )


def _jobs(result: MachineResult, scale: TimeScale) -> Iterator[dict[str, Any]]:
    slots = result.schedule()
    for place, (kind, begin, end) in stretches(result, scale, range(len(slots))):
        if kind != WAITING:
            slot = slots[place]
            yield {
                "kind": kind,
                "begin": begin,
                "end": end,
                "Job": slot.job,
                "Ready": when(slot.finish),
                "Lateness": lateness(result.instance, slot.due, slot.finish, slot.tardiness),
            }


def _runs(result: MachineResult, scale: TimeScale) -> Iterator[dict[str, Any]]:
    """Neighbours that are all late, or all on time, as one bar."""
    times = result.timeline
    for is_late, group in groupby(range(len(result.order)), lambda place: bool(times.tardiness[place])):
        places = list(group)
        yield {
            "kind": LATE if is_late else ON_TIME,
            "begin": scale.at(times.start[places[0]], ending=False),
            "end": scale.at(times.finish[places[-1]], ending=True),
            "Job": f"Places {places[0] + 1:,} to {places[-1] + 1:,}",
        }
