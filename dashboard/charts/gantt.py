"""One machine's Gantt charts: a row for each job, or a lane for each of several sequences."""

import math
from collections import Counter
from collections.abc import Sequence

import altair as alt
import numpy as np

from dashboard.charts.style import BLUE, GREY, ORANGE, PURPLE, ROW_HEIGHT, number_axis, row_axis, row_label
from dashboard.charts.time_scale import TimeScale
from dashboard.charts.timeline import RELEASE, Row, due_mark, timeline
from dashboard.words import Units, amount, figure, lateness_at, method_title, shortened, when
from solver.exports.rows import titled
from solver.model.lineup import Lineup

ON_TIME = "Before its due date"
LATE = "After its due date"
CHANGEOVER = "Changeover"
WAITING = "Machine waits"

_OTHER_FAMILIES = "Other families"
_KEY = {ON_TIME: BLUE, LATE: ORANGE, _OTHER_FAMILIES: GREY, CHANGEOVER: PURPLE, WAITING: "#80849566"}
_FAMILY_COLOURS = (BLUE, ORANGE, "#009E73", "#56B4E9", "#D55E00", "#F0E442", "#8C6D31", "#6A51A3", "#A6D854", "#5F7A8A")
_MOST_BARS_IN_A_LANE = 200


def gantt(
    jobs: Lineup, places: range | None = None, *, folds: bool = True, by_family: bool = False, room: float = math.inf
) -> alt.LayerChart:
    """Draws a row for each of these places in the sequence, or for all. A click picks the job's number.

    `folds` leaves out the time in which the machine is off. The rows shrink to fit a `room` of so many pixels.
    """
    problem = jobs.result.instance
    places = places or range(len(jobs))
    scale = TimeScale(problem, folds)
    common = [_family_name(family) for family, _ in Counter(jobs.families if by_family else ()).most_common()]
    families = dict(zip(common, _FAMILY_COLOURS, strict=False))
    rows = {place: _row(jobs, place) for place in places}
    bars: list[Row] = []
    for place, row in rows.items():
        for kind, span in _stretches(jobs, place).items():
            if families and kind in (ON_TIME, LATE):
                kind = name if (name := _family_name(row["Family"])) in families else _OTHER_FAMILIES
            bars += [row | {"kind": kind} | scale.span(*span)] if span[0] < span[1] else []
    first, last = bars[0]["begin"], bars[-1]["end"]
    near = first - (last - first) / 4, last + (last - first) / 4  # due dates beyond this would squeeze the bars
    marks = [
        row | due_mark(scale.place(due), near) | {"end": scale.at(jobs.times.start[place], ending=False)}
        for place, row in rows.items()
        if (due := problem.due_of(jobs.jobs[place])) is not None
    ]
    edges = [first, last, *(mark["begin"] for mark in marks)]
    margin = (max(edges) - min(edges)) / 80
    domain = min(edges) - margin, max(edges) + margin
    for place in filter(jobs.release.__getitem__, places):
        release = scale.at(jobs.release[place], ending=False)
        marks.append(rows[place] | {"kind": RELEASE, "begin": release, "end": release})
    y = row_axis([row["lane"] for row in rows.values()], "Job")
    height = min(ROW_HEIGHT, room / len(places))
    return timeline(bars, scale.axis(domain), y, families | _KEY, height, marks, scale.breaks(domain))


def _stretches(jobs: Lineup, place: int) -> dict[str, tuple[int, int]]:
    """Returns by kind the ticks between the end of the job before, and that of the job at this place."""
    times = jobs.times
    free = times.finish[place - 1] if place else 0
    ready = free + times.changeover[place]
    start, finish = times.start[place], times.finish[place]
    late_from = min(finish, max(start, jobs.due[place]))
    return {CHANGEOVER: (free, ready), WAITING: (ready, start), ON_TIME: (start, late_from), LATE: (late_from, finish)}


def _row(jobs: Lineup, place: int) -> Row:
    """Returns the lane of the job at this place, and what a tooltip says of it."""
    problem = jobs.result.instance
    times = jobs.times
    fixed = " (fixed)" if jobs.is_fixed[place] else ""
    release = jobs.release[place]
    return {
        "lane": row_label(place + 1, jobs.names[place] + fixed),
        "number": jobs.jobs[place],
        "Job": jobs.names[place],
        "Place": f"{place + 1:,}{fixed}",
        "Start": when(problem.time_at(times.start[place], ending=False)),
        "Finish": when(problem.time_at(times.finish[place], ending=True)),
        "Due": when(problem.due_of(jobs.jobs[place])),
        "Duration": amount(problem.in_units(jobs.work[place]), problem.unit),
        "Lateness": lateness_at(jobs, place),
        "Weight": figure(jobs.weights[place]) if problem.is_weighted else "",
        "Earliest start": when(problem.time_at(release, ending=False)) if release else "",
        "Family": jobs.families[place] if jobs.families else "",
        "Changeover before it": amount(problem.in_units(times.changeover[place]), problem.unit) * bool(jobs.families),
        "Must follow": ", ".join(problem.names[other] for other in jobs.after[place][:10]),
    }


def _family_name(family: str) -> str:
    """A trailing space keeps a name apart from the legend's own words."""
    return f"{shortened(family)} "


def lanes(sequences: Sequence[Lineup]) -> alt.LayerChart:
    """Draws a lane for each sequence. In a long schedule a bar is a run of jobs, and late if most of them are."""
    problem = sequences[0].result.instance
    count = len(sequences[0])
    bars: list[Row] = []
    labels: list[str] = []
    for jobs in sequences:
        total = Units(problem).amount(problem.cost_in_units(jobs.times.cost.sum()))
        labels.append(row_label(len(labels), f"{method_title(jobs.result.method)}: {total}"))
        for run in np.array_split(range(count), min(count, _MOST_BARS_IN_A_LANE)):
            late = jobs.times.tardiness[run]
            bar = {
                "lane": labels[-1],
                "begin": float(problem.in_units(jobs.times.start[run[0]])),
                "end": float(problem.in_units(jobs.times.finish[run[-1]])),
                "kind": "Late" if 2 * np.count_nonzero(late) > len(run) else "On time",
                "Job": jobs.names[run[0]] if len(run) == 1 else f"Places {run[0] + 1:,} to {run[-1] + 1:,}",
                "Late by": amount(problem.in_units(late.sum()), problem.unit),
            }
            bars.append(bar)
    x = number_axis((0, max(bar["end"] for bar in bars)), titled("Working time from the start", problem.unit))
    return timeline(bars, x, row_axis(labels), {"On time": BLUE, "Late": ORANGE}, 42)
