"""Colours and axes that the charts share."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from dashboard.words import shortened

# Okabe and Ito's colours, which differ in lightness too, and a grey that shows on both themes.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREY = "#808495"
PURPLE = "#CC79A7"
RED = "#C0392B"
MINT = "#9AD0C2"

ROW_HEIGHT = 24

_LONGEST_LEGEND_LABEL = 260  # pixels


def number_axis(domain: Sequence[float], title: str | None, side: Any = "bottom") -> alt.X:
    """Makes a horizontal axis for plain numbers in the field `begin`, over exactly this domain."""
    scale = alt.Scale(domain=list(domain), nice=False, zero=False)
    return alt.X("begin:Q", scale=scale, axis=alt.Axis(tickCount=8, orient=side), title=title)


def row_label(row: int, name: str) -> str:
    """Labels a row. The number keeps rows with the same name apart, and `row_axis` hides it."""
    return f"{row}|{shortened(name, 44)}"


def row_axis(labels: Sequence[str], title: str | None = None, room: int = 0) -> alt.Y:
    """Makes an axis for the field `lane`, with a row for each label and `room` pixels for the labels."""
    name = "substring(datum.value, indexof(datum.value, '|') + 1)"
    thinned: dict[str, Any] = {"labelOverlap": True, "labelSeparation": 0}  # where the rows are lower than their text
    axis = alt.Axis(labelExpr=name, labelLimit=300, labelFlush=False, grid=False, minExtent=room, **thinned)
    return alt.Y("lane:N", scale=alt.Scale(domain=list(labels)), axis=axis, title=title)


def colours(field: str, key: dict[str, str], indent: int = 70) -> alt.Color:
    """Colours the marks by `key`. The legend begins `indent` pixels in, and wraps into as many rows as it needs."""
    entry = min(_LONGEST_LEGEND_LABEL, 6 * max(map(len, key), default=0)) + 34
    # The plot's own width is known only after the legend has been given its room. It just makes this follow a resize.
    room = f"(containerSize()[0] || 800) - {indent} + 0 * width"
    columns = alt.ExprRef(f"clamp(floor(({room}) / {entry}), 1, {max(1, len(key))})")
    legend = alt.Legend(orient="top", title=None, labelLimit=_LONGEST_LEGEND_LABEL, columns=columns)
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=list(key), range=list(key.values())), legend=legend)


def facts_of(frame: pd.DataFrame) -> list[alt.Tooltip]:
    """Returns a tooltip of the fields that begin with a capital, and say something in some row.

    They are objects, like every channel here, since Altair searches its whole schema for each bare string.
    """
    return [alt.Tooltip(f"{field}:N") for field in frame.columns if field[0].isupper() and frame[field].any()]
