"""The Gantt chart: a row for each job, with its due date and its late part."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice

import altair as alt
import pandas as pd

from dashboard.charts.style import (
    BLUE,
    GREY,
    ORANGE,
    ROW_HEIGHT,
    colours,
    on_axis,
    row_axis,
    row_label,
    time_axis,
    zoom,
)
from dashboard.words import amount, when
from solver import Instance
from solver.result import Slot

ON_TIME, LATE, DUE, OFF = "Before its due date", "After its due date", "◆ Due date", "Machine off"

_MOST_BREAKS = 400  # beyond this they are thinner than a pixel
_TOOLTIP = [f"{field}:N" for field in ("Job", "Place", "Start", "Finish", "Due", "Duration", "Late by")]

Span = tuple[float, float]


def gantt(instance: Instance, slots: Sequence[Slot]) -> alt.LayerChart:
    """`slots` may be any stretch of a schedule."""
    jobs = pd.DataFrame([_job_row(instance, slot) for slot in slots])
    first, last = jobs["begin"].iloc[0], jobs["end"].iloc[-1]
    # Far-off due dates would squeeze the bars, so they become arrows at the edge.
    margin = (last - first) / 4
    jobs["mark"] = jobs["due"].clip(first - margin, last + margin)
    jobs["shape"] = "diamond"
    jobs.loc[jobs["due"] < jobs["mark"], "shape"] = "triangle-left"
    jobs.loc[jobs["due"] > jobs["mark"], "shape"] = "triangle-right"
    low, high = min([first, *jobs["mark"].dropna()]), max([last, *jobs["mark"].dropna()])
    domain = (float(low - (high - low) / 80), float(high + (high - low) / 80))

    breaks = _breaks(instance, slots, domain)
    pieces = pd.DataFrame(
        job | {"begin": begin, "end": end, "kind": kind}
        for job in jobs.to_dict("records")
        for kind, span in _parts(job)
        for begin, end in _without(span, breaks)
    )
    key = {ON_TIME: BLUE, LATE: ORANGE, DUE: "transparent"} | ({OFF: "#80849530"} if breaks else {})
    x, y, colour = (
        time_axis(instance, "begin", domain, "top"),
        row_axis("label", jobs["label"].tolist(), "Job"),
        colours("kind", key),
    )

    bars = alt.Chart(pieces).mark_bar(clip=True, height=ROW_HEIGHT * 0.7, minBandSize=1)
    rows = alt.Chart(jobs).encode(y=y, tooltip=_TOOLTIP)
    at_due = time_axis(instance, "mark", domain, "top")
    layers = [
        rows.mark_rule(color=GREY, strokeWidth=1.5, clip=True).encode(x=x, x2="end"),
        rows.mark_rule(color=ORANGE, strokeDash=[2, 3], clip=True)
        .encode(x=at_due, x2="begin")
        .transform_filter("datum.mark < datum.begin"),
        bars.encode(x=x, x2="end", y=y, color=colour, tooltip=_TOOLTIP).add_params(zoom()),
        rows.mark_point(filled=True, size=110, color=GREY, stroke="white", strokeWidth=1, opacity=1, clip=True).encode(
            x=at_due, shape=alt.Shape("shape:N", scale=None)
        ),
    ]
    if breaks:
        off = pd.DataFrame(breaks, columns=["begin", "end"]).assign(kind=OFF)
        layers.insert(0, alt.Chart(off).mark_rect(clip=True).encode(x=x, x2="end", color=colour))
    legend_and_axis = 100 if instance.clock else 160
    return alt.LayerChart(layer=layers).properties(height=ROW_HEIGHT * len(slots) + legend_and_axis)


def _job_row(instance: Instance, slot: Slot) -> dict[str, object]:
    return {
        "label": row_label(slot.position, slot.job),
        "begin": float(on_axis(instance, slot.start)),
        "end": float(on_axis(instance, slot.finish)),
        "due": math.nan if slot.due is None else float(on_axis(instance, slot.due)),
        "is_late": slot.tardiness > 0,
        "Job": slot.job,
        "Place": f"{slot.position:,}",
        "Start": when(slot.start),
        "Finish": when(slot.finish),
        "Due": when(slot.due),
        "Duration": amount(slot.duration, instance.unit),
        "Late by": amount(slot.tardiness, instance.unit) if slot.tardiness else "on time",
    }


def _parts(job: dict[str, float]) -> list[tuple[str, Span]]:
    turn = max(job["begin"], job["due"]) if job["is_late"] else job["end"]
    parts = [(ON_TIME, (job["begin"], turn)), (LATE, (turn, job["end"]))]
    return [(kind, span) for kind, span in parts if span[0] < span[1]] or [parts[bool(job["is_late"])]]


def _breaks(instance: Instance, slots: Sequence[Slot], domain: Span) -> list[Span]:
    start = slots[0].start
    if not instance.clock or not isinstance(start, datetime) or domain[1] - domain[0] > 3 * _MOST_BREAKS * 86_400_000:
        return []
    first, last = (start + pd.Timedelta(milliseconds=edge - on_axis(instance, start)) for edge in domain)
    breaks = list(islice(instance.clock.week.breaks(first, last), _MOST_BREAKS + 1))
    return [(on_axis(instance, a), on_axis(instance, b)) for a, b in breaks] if len(breaks) <= _MOST_BREAKS else []


def _without(span: Span, breaks: list[Span]) -> Iterator[Span]:
    begin, end = span
    for stop, resume in breaks[bisect_right(breaks, begin, key=lambda pause: pause[1]) :]:
        if stop >= end:
            break
        if stop > begin:
            yield begin, stop
        begin = resume
    if begin <= end:
        yield begin, end
