"""Where an order's time goes, as one bar."""

from collections.abc import Sequence
from itertools import accumulate

import altair as alt
import pandas as pd

from dashboard.charts.style import BLUE, ORANGE, PURPLE, RED, bar_names, colours, ink, number_axis, titled
from dashboard.words import amount, shortened
from solver.model.plant.reasons import Cause

# By the kind of cause: its name in the legend, its colour, and whether that colour is light.
_LOOKS = {
    "queueing": ("Queueing", ORANGE, True),
    "tool": ("Waiting for a tool", "#F0E442", True),
    "operator": ("Waiting for an operator", "#56B4E9", True),
    "resource": ("Waiting for a tool or operator", "#A6D854", True),
    "down": ("Down time", RED, False),
    "changeovers": ("Changeovers", PURPLE, True),
    "release": ("Not yet released", "#009E73", False),
    "lock": ("Locked start", "#8C6D31", False),
    "links": ("Linked orders", "#6A51A3", False),
    "work": ("Its own work", BLUE, False),
    "waits": ("Outside or resting", "#9AD0C2", True),
    "off_shift": ("Off shift", "#D5D7DD", True),
}


def reasons_bar(causes: Sequence[Cause], unit: str | None) -> alt.LayerChart:
    """Draws the causes end to end. Ordinary off-shift time comes last, since nobody is to blame for the night."""
    causes = sorted(causes, key=lambda cause: cause.kind == "off_shift")
    ends = list(accumulate(cause.time for cause in causes))
    frame = pd.DataFrame(
        {
            "kind": _LOOKS[cause.kind][0],
            "lane": "",
            "begin": end - cause.time,
            "end": end,
            "name": shortened(cause.label, 44) if cause.name else _LOOKS[cause.kind][0],
            "short": shortened(cause.name or _LOOKS[cause.kind][0]),
            "Cause": cause.label,
            "Time": amount(cause.time, unit),
        }
        for cause, end in zip(causes, ends, strict=True)
    )
    key = {title: colour for title, colour, _ in _LOOKS.values() if title in {*frame["kind"]}}
    light = [title for title, _, is_light in _LOOKS.values() if is_light]
    x = number_axis("begin", (0, ends[-1]), titled("From the start of the plan until it is ready", unit))
    base = alt.Chart(frame).encode(x=x, y=alt.Y("lane:N", axis=None), tooltip=["Cause:N", "Time:N"])
    bars = base.mark_bar(height=28, x2Offset=-1).encode(x2="end", color=colours("kind", key, indent=0))
    return alt.LayerChart(layer=[bars, bar_names(base, "name", ink("kind", light), "short")]).properties(height=160)
