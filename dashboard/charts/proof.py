"""The best total and the lower bound closing in on each other."""

import altair as alt
import pandas as pd

from dashboard.charts.style import BLUE, ORANGE, colours, facts_of
from dashboard.words import figure
from worker.store.records import History

_KEY = {"Best plan found": BLUE, "No plan can do better than this": ORANGE}


def proof(history: History) -> alt.Chart:
    """Draws both against the last total, on a scale that widens near zero, since the last hundredths take longest."""
    final = history[-1][1]
    frame = pd.DataFrame(history, columns=["Seconds", *_KEY]).melt("Seconds", var_name="line")
    frame["Seconds"] = frame["Seconds"].clip(lower=0.001)
    frame["off"] = 100 * (frame["value"] - final) / (final or 1)
    frame["Total"] = frame["value"].map(figure)
    ticks = sorted([0, *(sign * 10.0**power for sign in (-1, 1) for power in range(-3, 3))])
    axis = alt.Axis(values=ticks, labelExpr="(datum.value > 0 ? '+' : '') + datum.value + '%'")
    x = alt.X("Seconds:Q", title="Seconds of solving").scale(type="log").axis(format="~g", tickCount=5)
    y = alt.Y("off:Q", title="Against the latest total", axis=axis).scale(type="symlog", constant=3e-4)
    lines = alt.Chart(frame, height=360).mark_line(interpolate="step-after", point=True)
    return lines.encode(x, y, colours("line", _KEY), tooltip=facts_of(frame))
