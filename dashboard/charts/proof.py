"""The best total and the lower bound closing in on each other."""

import altair as alt
import pandas as pd

from dashboard.charts.style import BLUE, ORANGE, colours
from dashboard.words import figure
from worker.store.records import History

FOUND = "Best plan found"
BOUND = "No plan can do better than this"


def proof(history: History) -> alt.Chart:
    """Draws both against the last total, on a scale that widens near zero, since the last hundredths take longest."""
    final = history[-1][1] or 1
    frame = pd.DataFrame(
        {
            "seconds": max(seconds, 0.001),
            "line": line,
            "off": 100 * (value - history[-1][1]) / final,
            "Total": figure(value),
        }
        for seconds, total, bound in history
        for line, value in ((FOUND, total), (BOUND, bound))
    )
    ticks = [sign * 10.0**power for sign in (-1, 1) for power in range(-3, 3)] + [0]
    axis = alt.Axis(values=sorted(ticks), labelExpr="(datum.value > 0 ? '+' : '') + datum.value + '%'")
    return (
        alt.Chart(frame, height=360)
        .mark_line(interpolate="step-after", point=True)
        .encode(
            x=alt.X(
                "seconds:Q",
                title="Seconds of solving",
                scale=alt.Scale(type="log"),
                axis=alt.Axis(format="~g", tickCount=5),
            ),
            y=alt.Y(
                "off:Q", title="Against the latest total", scale=alt.Scale(type="symlog", constant=3e-4), axis=axis
            ),
            color=colours("line", {FOUND: BLUE, BOUND: ORANGE}),
            tooltip=["Total:N", alt.Tooltip("seconds:Q", title="Seconds")],
        )
    )
