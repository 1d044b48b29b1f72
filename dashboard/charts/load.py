"""How full each machine is, day by day."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from dashboard.charts.style import BLUE, ROW_HEIGHT, row_axis, row_label
from dashboard.routed import Routed
from dashboard.words import amount


def load_map(routed: Routed, machines: Sequence[int]) -> alt.LayerChart:
    names, loads = [each.name for each in routed.plant.machines], list(routed.loads(list(machines)))
    frame = pd.DataFrame(
        {
            "lane": row_label(each.machine, names[each.machine]),
            "Machine": names[each.machine],
            "From": each.period,
            "share": min(each.share, 1),
            "Load": f"{each.share:.0%}",
            "Work": amount(each.work, routed.plant.unit),
        }
        for each in loads
        if each.share is not None
    )
    periods = list(dict.fromkeys(each.period for each in loads))
    axis = alt.Axis(orient="top", labelAngle=0, labelOverlap="greedy", labelSeparation=8)
    base = alt.Chart(frame).encode(
        x=alt.X("From:N", scale=alt.Scale(domain=periods), axis=axis, title=None),
        y=row_axis("lane", [row_label(machine, names[machine]) for machine in machines]),
        tooltip=["Machine:N", "From:N", "Load:N", "Work:N"],
    )
    strength = alt.Color(
        "share:Q", scale=alt.Scale(domain=[0, 1], range=["#E3F0F8", BLUE], interpolate="rgb"), legend=None
    )
    cells = base.mark_rect(xOffset=0.5, x2Offset=-0.5, yOffset=0.5, y2Offset=-0.5).encode(color=strength)
    fits = alt.ExprRef("bandwidth('x') > 32 && datum.share > 0 ? datum.Load : ''")
    figures = base.mark_text(text=fits, fontSize=11, color=alt.ExprRef("datum.share > 0.7 ? 'white' : 'black'"))
    return alt.LayerChart(layer=[cells, figures]).properties(height=ROW_HEIGHT * len(machines) + 50)
