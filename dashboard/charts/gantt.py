"""The Gantt chart: a row for each job, with its due date and its late part."""

from collections import Counter

import altair as alt
import pandas as pd

from dashboard.charts.bars import CHANGEOVER, LATE, OFF, ON_TIME, WAITING, details, stretches, without
from dashboard.charts.style import (
    BLUE,
    FAMILY_COLOURS,
    GREY,
    OFF_GREY,
    ORANGE,
    PURPLE,
    ROW_HEIGHT,
    colours,
    row_axis,
    row_label,
    zoom,
)
from dashboard.charts.time_scale import TimeScale
from dashboard.words import shortened
from solver.model.machine_result import MachineResult

DUE, RELEASE = "◆ Due date", "▏Earliest start"

_GREEN, _WAIT_GREY = "#009E73", "#80849566"
_OTHER_FAMILIES = "Other families"


def gantt(
    result: MachineResult, places: range | None = None, *, folds: bool = True, by_family: bool = False
) -> alt.LayerChart:
    """`places` may be any stretch of the schedule. `folds` leaves out the time in which the machine is off."""
    instance, places = result.instance, places or range(len(result.order))
    scale = TimeScale(instance, folds)
    drawn = list(stretches(result, scale, places))
    facts = {place: details(result, place) for place in places}
    tooltip = [f"{field}:N" for field in facts[places[0]]]
    jobs = pd.DataFrame([_job_row(result, scale, place) | facts[place] for place in places])
    first, last = drawn[0][1][1], drawn[-1][1][2]
    # Far-off due dates would squeeze the bars, so they become arrows at the edge.
    margin = (last - first) / 4
    jobs["mark"] = jobs["due"].clip(first - margin, last + margin)
    jobs["shape"] = "diamond"
    jobs.loc[jobs["due"] < jobs["mark"], "shape"] = "triangle-left"
    jobs.loc[jobs["due"] > jobs["mark"], "shape"] = "triangle-right"
    low, high = min([first, *jobs["mark"].dropna()]), max([last, *jobs["mark"].dropna()])
    domain = (float(low - (high - low) / 80), float(high + (high - low) / 80))

    breaks, families = scale.breaks(domain), _family_key(result) if by_family else {}
    pieces = pd.DataFrame(
        facts[place]
        | {"label": jobs["label"][place - places[0]], "begin": begin, "end": end}
        | {"kind": _family_name(facts[place]["Family"], families) if families and kind in (ON_TIME, LATE) else kind}
        for place, (kind, *span) in drawn
        for begin, end in without((span[0], span[1]), breaks)
    )
    key = families or {ON_TIME: BLUE, LATE: ORANGE}
    key |= {
        kind: colour for kind, colour in ((CHANGEOVER, PURPLE), (WAITING, _WAIT_GREY)) if (pieces["kind"] == kind).any()
    }
    key |= (
        {DUE: "transparent"}
        | ({RELEASE: "transparent"} if instance.shop.r is not None else {})
        | ({OFF: OFF_GREY} if breaks else {})
    )
    x, at_due, colour = scale.axis("begin", domain, "top"), scale.axis("mark", domain, "top"), colours("kind", key)
    y = row_axis("label", jobs["label"].tolist(), "Job")

    bars = alt.Chart(pieces).mark_bar(clip=True, height=ROW_HEIGHT * 0.7, minBandSize=1)
    rows = alt.Chart(jobs).encode(y=y, tooltip=tooltip)
    layers = [
        rows.mark_rule(color=GREY, strokeWidth=1.5, clip=True).encode(x=x, x2="end"),
        rows.mark_rule(color=ORANGE, strokeDash=[2, 3], clip=True)
        .encode(x=at_due, x2="begin")
        .transform_filter("isValid(datum.mark) && datum.mark < datum.begin"),
        bars.encode(x=x, x2="end", y=y, color=colour, tooltip=tooltip).add_params(zoom()),
        rows.mark_point(filled=True, size=110, color=GREY, stroke="white", strokeWidth=1, opacity=1, clip=True).encode(
            x=at_due, shape=alt.Shape("shape:N", scale=None)
        ),
    ]
    if instance.shop.r is not None:
        release = scale.axis("release", domain, "top")
        layers.append(
            rows.mark_tick(color=_GREEN, thickness=3, size=ROW_HEIGHT - 2, opacity=1, clip=True).encode(x=release)
        )
    if breaks:
        off = pd.DataFrame(breaks, columns=["begin", "end"]).assign(kind=OFF)
        layers.insert(0, alt.Chart(off).mark_rect(clip=True).encode(x=x, x2="end", color=colour))
    legend_and_axis = (100 if instance.clock else 160) + 20 * ((len(key) - 1) // 6)
    return alt.LayerChart(layer=layers).properties(height=ROW_HEIGHT * len(places) + legend_and_axis)


def _job_row(result: MachineResult, scale: TimeScale, place: int) -> dict[str, object]:
    instance, job, times = result.instance, result.order[place], result.timeline
    release = instance.shop.r is not None and instance.shop.r[job]
    return {
        "label": row_label(place + 1, instance.names[job] + (" (fixed)" if place < len(instance.first) else "")),
        "begin": scale.at(times.start[place], ending=False),
        "end": scale.at(times.finish[place], ending=True),
        "due": scale.due(job, instance.d[job]),
        "release": scale.at(release, ending=False) if release else float("nan"),
    }


def _family_key(result: MachineResult) -> dict[str, str]:
    """The commonest families get a colour each. A trailing space keeps a name apart from the legend's own words."""
    common = [family for family, _ in Counter(result.instance.families).most_common()]
    key = {f"{shortened(family)} ": colour for family, colour in zip(common, FAMILY_COLOURS, strict=False)}
    return key | ({_OTHER_FAMILIES: GREY} if len(common) > len(FAMILY_COLOURS) else {})


def _family_name(family: str, key: dict[str, str]) -> str:
    return name if (name := f"{shortened(family)} ") in key else _OTHER_FAMILIES
