"""Where an order's time goes, as one bar."""

from itertools import accumulate

import altair as alt
import pandas as pd

from dashboard.charts.style import BLUE, GREY, ORANGE, PURPLE, bar_names, colours, ink, number_axis, titled
from dashboard.words import amount, shortened
from solver.model.plant.reasons import PARTS

_QUEUEING = "Queueing"
_COLOURS = dict(zip(PARTS.values(), ("#009E73", "#6A51A3", BLUE, PURPLE, "#9AD0C2", GREY), strict=True))


def reasons_bar(parts: dict[str, float], unit: str | None) -> alt.LayerChart:
    ends = list(accumulate(parts.values()))
    frame = pd.DataFrame(
        {
            "kind": part if part in _COLOURS else _QUEUEING,
            "lane": "",
            "begin": end - time,
            "end": end,
            "name": shortened(part if part in _COLOURS else part.removeprefix(f"{_QUEUEING} at ")),
            "Part": part,
            "Time": amount(time, unit),
        }
        for (part, time), end in zip(parts.items(), ends, strict=True)
    )
    key = {kind: colour for kind, colour in (_COLOURS | {_QUEUEING: ORANGE}).items() if kind in {*frame["kind"]}}
    x = number_axis("begin", (0, ends[-1]), titled("From the start to its finish", unit))
    base = alt.Chart(frame).encode(x=x, y=alt.Y("lane:N", axis=None), tooltip=["Part:N", "Time:N"])
    bars = base.mark_bar(height=28, x2Offset=-1).encode(x2="end", color=colours("kind", key))
    return alt.LayerChart(layer=[bars, bar_names(base, "name", ink("kind", [_QUEUEING, PARTS["waits"]]))]).properties(
        height=140
    )
