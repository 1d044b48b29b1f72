"""Where the tardiness comes from: by job or by a column, over time, and along the sequence."""

import math
from collections import defaultdict
from collections.abc import Iterable

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts.style import BLUE, GREY, ORANGE, ROW_HEIGHT, facts_of, row_axis, row_label
from dashboard.charts.time_scale import TimeScale
from dashboard.words import Units, amount, figure, objective_name, shortened
from solver.exports.rows import titled
from solver.model.lineup import Lineup

MOST_ROWS = 20
_ROOM_FOR_TEXT = 1.55  # the axis runs so far beyond the longest bar
_MOST_POINTS = 400


def costs_and_title(jobs: Lineup) -> tuple[list[float], str]:
    """Returns each job's cost, and the title of an axis for them."""
    problem = jobs.result.instance
    units = Units(problem)
    title = titled("Late by × weight" if problem.is_weighted else "Late by", units.unit)
    return list(map(units.shown, jobs.costs)), title


def ranked(names: Iterable[str], costs: Iterable[float], title: str, *, brief: int = 0) -> alt.LayerChart:
    """Ranks the costs, with their running share. A `brief` chart has only so many, and fits a narrow column."""
    late = sorted((item for item in zip(names, costs, strict=True) if item[1]), key=lambda item: -item[1])
    frame = pd.DataFrame(late[: brief or MOST_ROWS], columns=["Name", "value"])
    shares = frame["value"].cumsum() / sum(cost for _, cost in late)
    frame["lane"] = [row_label(rank, shortened(name, 18) if brief else name) for rank, name in enumerate(frame["Name"])]
    frame["text"] = [
        figure(cost) + ("" if brief else f" · {share:.{0 if share > 0.1 else 1}%} so far")
        for cost, share in zip(frame["value"], shares, strict=True)
    ]
    scale = alt.Scale(domain=[0, late[0][1] * _ROOM_FOR_TEXT], nice=False)
    x = alt.X("value:Q", title=None if brief else title, scale=scale, axis=alt.Axis(tickCount=3 if brief else 5))
    tooltip = [alt.Tooltip("Name"), alt.Tooltip("text", title=title)]
    base = alt.Chart(frame).encode(x, row_axis([*frame["lane"]]), tooltip=tooltip)
    texts = base.mark_text(align="left", dx=5, color=GREY, fontSize=12).encode(alt.Text("text"))
    return alt.LayerChart(layer=[base.mark_bar(color=ORANGE), texts], height=alt.Step(ROW_HEIGHT))


def by_column(cells: Iterable[str], costs: Iterable[float], title: str) -> alt.LayerChart:
    """Adds the costs up by the cells of a column, and ranks the sums."""
    totals: dict[str, float] = defaultdict(int)
    for cell, cost in zip(cells, costs, strict=True):
        totals[cell or "(empty)"] += cost
    return ranked(totals, totals.values(), title)


def buildup(jobs: Lineup) -> alt.Chart:
    """Draws the running total of tardiness over time, with fewer points for a long schedule."""
    problem = jobs.result.instance
    units = Units(problem)
    scale = TimeScale(problem)
    order = jobs.times.finish.argsort(kind="stable")
    totals = jobs.times.cost[order].cumsum()
    points = [(scale.at(0, ending=False), 0.0, "Start")]
    for rank in range(len(jobs) - 1, -1, -math.ceil(len(jobs) / _MOST_POINTS))[::-1]:
        total = units.shown(problem.cost_in_units(totals[rank]))
        points.append((scale.at(jobs.times.finish[order[rank]], ending=True), total, jobs.names[order[rank]]))
    frame = pd.DataFrame(points, columns=["begin", "total", "Job"])
    frame["So far"] = [amount(total, units.unit) for total in frame["total"]]
    dots = alt.OverlayMarkDef(color=ORANGE) if len(jobs) <= 80 else False
    x = scale.axis((points[0][0], points[-1][0]), "bottom")
    y = alt.Y("total:Q", title=titled(f"{objective_name(problem)} so far", units.unit), stack=None)
    chart = alt.Chart(frame, height=300).encode(x, y, tooltip=facts_of(frame))
    return chart.mark_area(interpolate="step-after", color=ORANGE, opacity=0.35, line={"color": ORANGE}, point=dots)


def overview(jobs: Lineup, window: range) -> alt.LayerChart:
    """Draws how late the jobs are along the whole sequence, and frames the places in `window`."""
    problem = jobs.result.instance
    edges = np.append(np.arange(0, len(jobs), math.ceil(len(jobs) / _MOST_POINTS)), len(jobs))
    worst = np.maximum.reduceat(jobs.times.tardiness, edges[:-1]) / problem.ticks_per_unit
    bars = pd.DataFrame({"From place": edges[:-1] + 1, "To place": edges[1:], "stop": edges[1:] + 1, "worst": worst})
    bars["Worst late by"] = [amount(late, problem.unit) for late in worst]
    x = alt.X("From place:Q", title="Place in the sequence", scale=alt.Scale(domain=[1, len(jobs) + 1], nice=False))
    y = alt.Y("worst:Q", title=titled("Late by", problem.unit), axis=alt.Axis(tickCount=3))
    stop = alt.X2("stop")
    lateness = alt.Chart(bars).mark_rect(color=ORANGE).encode(x, y, stop, alt.Y2Datum(0), tooltip=facts_of(bars))
    shown = alt.Chart(pd.DataFrame([{"From place": window.start + 1, "stop": window.stop + 1}])).encode(x, stop)
    frame = shown.mark_rect(color=BLUE, fillOpacity=0.25, stroke=BLUE, strokeWidth=1.5)
    return alt.LayerChart(layer=[lateness, frame], height=170)
