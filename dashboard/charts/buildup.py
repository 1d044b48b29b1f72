"""Total tardiness as it builds up along the schedule."""

import math
from collections.abc import Sequence
from itertools import accumulate

import altair as alt
import pandas as pd

from dashboard.charts.style import ORANGE, on_axis, time_axis, titled
from dashboard.words import amount
from solver import Instance
from solver.result import Slot

_MOST_POINTS = 500


def buildup(instance: Instance, slots: Sequence[Slot]) -> alt.Chart:
    totals = list(accumulate(slot.tardiness for slot in slots))
    places = range(len(slots) - 1, -1, -math.ceil(len(slots) / _MOST_POINTS))[::-1]
    points = [(on_axis(instance, slots[0].start), 0.0, "Start")]
    points += [(on_axis(instance, slots[place].finish), totals[place], slots[place].job) for place in places]
    frame = pd.DataFrame(points, columns=["time", "total", "Job"]).astype({"time": float})
    frame["So far"] = [amount(total, instance.unit) for total in frame["total"]]
    dots = alt.OverlayMarkDef(color=ORANGE) if len(slots) <= 80 else False
    return (
        alt.Chart(frame, height=300)
        .mark_area(interpolate="step-after", color=ORANGE, opacity=0.35, line={"color": ORANGE}, point=dots)
        .encode(
            x=time_axis(instance, "time", (points[0][0], points[-1][0])),
            y=alt.Y("total:Q", title=titled("Tardiness so far", instance.unit), stack=None),
            tooltip=["Job:N", "So far:N"],
        )
    )
