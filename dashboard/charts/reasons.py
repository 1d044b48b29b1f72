"""Where an order's time goes, as one bar."""

from collections.abc import Sequence

import altair as alt

from dashboard.charts.style import BLUE, MINT, ORANGE, PURPLE, RED, number_axis, titled
from dashboard.charts.timeline import timeline
from dashboard.words import Units, shortened
from solver.model.plant.reasons import Cause

# By the kind of cause: its name in the legend, and its colour.
_LOOKS = {
    "queueing": ("Queueing", ORANGE),
    "tool": ("Waiting for a tool", "#F0E442"),
    "operator": ("Waiting for an operator", "#56B4E9"),
    "resource": ("Waiting for a tool or operator", "#A6D854"),
    "down": ("Down time", RED),
    "changeovers": ("Changeovers", PURPLE),
    "release": ("Not yet released", "#009E73"),
    "lock": ("Locked start", "#8C6D31"),
    "links": ("Linked orders", "#6A51A3"),
    "work": ("Its own work", BLUE),
    "waits": ("Outside or resting", MINT),
    "off_shift": ("Off shift", "#D5D7DD"),
}


def reasons_bar(causes: Sequence[Cause], units: Units) -> alt.LayerChart:
    """Draws the causes end to end. Ordinary off-shift time comes last, since nobody is to blame for the night."""
    bars = []
    end = 0.0
    for cause in sorted(causes, key=lambda cause: cause.kind == "off_shift"):
        kind = _LOOKS[cause.kind][0]
        begin, end = end, end + units.shown(cause.time)
        names = {"name": shortened(cause.label, 44) if cause.name else kind, "short": shortened(cause.name or kind)}
        facts = {"Cause": cause.label, "Time": units.amount(cause.time)}
        bars.append({"lane": "", "kind": kind, "begin": begin, "end": end} | names | facts)
    x = number_axis((0, end), titled("From the start of the plan until it is ready", units.unit))
    return timeline(bars, x, alt.Y("lane:N", axis=None), dict(_LOOKS.values()), 38)
