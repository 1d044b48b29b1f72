"""A heat map of how full each machine, tool and operator is, period by period."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from dashboard.charts.style import BLUE, facts_of, row_axis, row_label
from dashboard.station_loads import Load
from dashboard.words import amount, figure


def load_map(loads: Sequence[Load], unit: str | None) -> alt.LayerChart:
    """Draws a cell for each period in which a station has hours, with its busy time and its share if they fit."""
    labels = [row_label(row, load.name) for row, load in enumerate(loads)]
    frame = pd.DataFrame(
        {
            "lane": label,
            "Machine": load.name,
            "From": period,
            "share": 0 if load.is_unlimited else min(busy / available, 1),
            "Load": "" if load.is_unlimited else f"{busy / available:.0%}",
            "Busy": amount(busy, unit),
            "Available": "unlimited" if load.is_unlimited else amount(available, unit),
            "time": (figure(round(busy, 1) or busy) + " h" * (unit == "hours")) if busy else "",
        }
        for label, load in zip(labels, loads, strict=True)
        for period, busy, available in load.times[["busy", "available"]].itertuples()
        if available
    )
    axis = alt.Axis(orient="top", labelAngle=0, labelOverlap="greedy", labelSeparation=8, labelFlush=False)
    x = alt.X("From:N", scale=alt.Scale(domain=list(loads[0].times.index)), axis=axis, title=None)
    base = alt.Chart(frame).encode(x, row_axis(labels), tooltip=facts_of(frame))
    shades = alt.Scale(domain=[0, 1], range=["#E3F0F8", BLUE], interpolate="rgb")
    cells = base.mark_rect(xOffset=0.5, x2Offset=-0.5, yOffset=0.5, y2Offset=-0.5)
    layers = [cells.encode(color=alt.Color("share:Q", scale=shades, legend=None))]
    for field, rise in (("time", -7), ("Load", 7)):
        fits = f"datum.time && bandwidth('x') > 5.8 * length(datum.{field}) + 3 ? datum.{field} : ''"
        colour = alt.ExprRef("datum.share > 0.7 ? 'white' : 'black'")
        layers.append(base.mark_text(text=alt.ExprRef(fits), dy=rise, fontSize=11, color=colour, aria=False))
    return alt.LayerChart(layer=layers, height=alt.Step(34))
