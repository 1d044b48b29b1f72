"""Where the tardiness comes from: by job or by any column, worst first, with the running share."""

from collections import defaultdict
from collections.abc import Iterable

import altair as alt
import pandas as pd

from dashboard.charts.style import GREY, ORANGE, ROW_HEIGHT, row_axis, row_label
from dashboard.words import figure

MOST_ROWS = 20


def by_job(names: Iterable[str], costs: Iterable[float], title: str) -> alt.LayerChart:
    return _ranked(list(zip(names, costs, strict=True)), title)


def by_column(cells: Iterable[str], costs: Iterable[float], title: str) -> alt.LayerChart:
    totals: dict[str, float] = defaultdict(int)
    for cell, cost in zip(cells, costs, strict=True):
        totals[cell or "(empty)"] += cost
    return _ranked(list(totals.items()), title)


def _ranked(items: list[tuple[str, float]], title: str) -> alt.LayerChart:
    late = sorted((item for item in items if item[1]), key=lambda item: -item[1])
    total, so_far, rows = sum(value for _, value in late), 0.0, []
    for rank, (name, value) in enumerate(late[:MOST_ROWS], 1):
        so_far += value
        share = f"{so_far / total:.{0 if so_far > total / 10 else 1}%}"
        text = f"{figure(value)} · {share} so far"
        rows.append({"label": row_label(rank, name), "Name": name, "value": float(value), "text": text})
    frame = pd.DataFrame(rows)
    scale = alt.Scale(domain=[0, late[0][1] * 1.55], nice=False)  # room for the text
    base = alt.Chart(frame).encode(
        x=alt.X("value:Q", title=title, scale=scale, axis=alt.Axis(tickCount=5)),
        y=row_axis("label", frame["label"].tolist()),
        tooltip=["Name:N", alt.Tooltip("text:N", title=title)],
    )
    layers = [
        base.mark_bar(color=ORANGE),
        base.mark_text(align="left", dx=5, color=GREY, fontSize=12).encode(text="text"),
    ]
    return alt.LayerChart(layer=layers).properties(height=(ROW_HEIGHT + 2) * len(rows) + 70)
