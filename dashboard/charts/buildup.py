"""Total tardiness as it builds up along the schedule."""

import math

import altair as alt
import pandas as pd

from dashboard.charts.style import ORANGE, titled
from dashboard.charts.time_scale import TimeScale
from dashboard.words import amount, objective_name
from solver.model.machine_result import MachineResult

_MOST_POINTS = 500


def buildup(result: MachineResult) -> alt.Chart:
    """Draws the running total of tardiness over time, with fewer points for a long schedule."""
    instance = result.instance
    times = result.timeline
    scale = TimeScale(instance)
    totals = times.cost.cumsum()
    count = len(result.order)
    places = range(count - 1, -1, -math.ceil(count / _MOST_POINTS))[::-1]
    points = [(scale.at(0, ending=False), 0.0, "Start")]
    for place in places:
        name = instance.names[result.order[place]]
        points.append((scale.at(times.finish[place], ending=True), instance.cost_in_units(totals[place]), name))
    frame = pd.DataFrame(points, columns=["time", "total", "Job"]).astype({"time": float})
    frame["So far"] = [amount(total, instance.unit) for total in frame["total"]]
    dots = alt.OverlayMarkDef(color=ORANGE) if count <= 80 else False
    return (
        alt.Chart(frame, height=300)
        .mark_area(interpolate="step-after", color=ORANGE, opacity=0.35, line={"color": ORANGE}, point=dots)
        .encode(
            x=scale.axis("time", (points[0][0], points[-1][0])),
            y=alt.Y("total:Q", title=titled(f"{objective_name(instance)} so far", instance.unit), stack=None),
            tooltip=["Job:N", "So far:N"],
        )
    )
