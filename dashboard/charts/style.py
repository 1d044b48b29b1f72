"""Colours and axes that the charts share."""

import json
from collections.abc import Sequence
from typing import Any

import altair as alt

from dashboard.words import shortened
from solver.methods import METHODS

# Okabe and Ito's colours, which differ in lightness too, and a grey that shows on both themes.
BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#808495"
PURPLE, OFF_GREY = "#CC79A7", "#80849530"
FAMILY_COLOURS = (BLUE, ORANGE, "#009E73", "#56B4E9", "#D55E00", "#F0E442", "#8C6D31", "#6A51A3", "#A6D854", "#5F7A8A")
_METHOD_COLOURS = (BLUE, "#56B4E9", "#D55E00", ORANGE, "#009E73", "#CC79A7", GREY, "#8C6D31")

LEGEND = alt.Legend(orient="top", title=None, labelLimit=260, columns=6)
ROW_HEIGHT = 24


def number_axis(field: str, domain: Sequence[float], title: str, side: Any = "bottom") -> alt.X:
    scale = alt.Scale(domain=list(domain), nice=False, zero=False)
    return alt.X(f"{field}:Q", scale=scale, axis=alt.Axis(tickCount=8, orient=side), title=title)


def row_label(row: int, name: str) -> str:
    """The number keeps rows with the same name apart. `row_axis` hides it."""
    return f"{row}|{shortened(name, 44)}"


def row_axis(field: str, labels: Sequence[str], title: str | None = None, room: int = 0) -> alt.Y:
    name = "substring(datum.value, indexof(datum.value, '|') + 1)"
    axis = alt.Axis(labelExpr=name, labelLimit=300, labelOverlap=False, labelFlush=False, grid=False, minExtent=room)
    return alt.Y(f"{field}:N", scale=alt.Scale(domain=list(labels)), axis=axis, title=title)


def colours(field: str, key: dict[str, str]) -> alt.Color:
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=list(key), range=list(key.values())), legend=LEGEND)


def method_key(methods: Sequence[str]) -> dict[str, str]:
    """Each method keeps its colour in every batch."""
    named = zip(METHODS.values(), _METHOD_COLOURS, strict=True)
    return {method.title: colour for method, colour in named if method.name in methods}


def titled(what: str, unit: str | None) -> str:
    return f"{what} ({unit})" if unit else what


def zoom() -> Any:
    """Plain scrolling is left to the page. A pinch on a touchpad counts as Ctrl and scroll."""
    return alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom="wheel![event.ctrlKey]")


def bar_names(bars: alt.Chart, field: str, colour: Any = "white") -> alt.Chart:
    """Each stands on its bar while it fits, at any zoom. The bars run from `begin` to `end`."""
    left = "max(0, scale('x', datum.begin))"
    fits = f"min(width, scale('x', datum.end)) - {left} > 6.2 * length(datum.{field}) + 6"
    return bars.mark_text(
        text=alt.ExprRef(f"{fits} ? datum.{field} : ''"),
        dx=alt.ExprRef(f"{left} - scale('x', datum.begin) + 3"),
        align="left",
        fontSize=11,
        color=colour,
        clip=True,
        aria=False,
    )


def ink(kind: str, light: Sequence[str]) -> alt.ExprRef:
    """Black on these kinds of bars, and white on the others."""
    return alt.ExprRef(f"indexof({json.dumps(list(light))}, datum.{kind}) >= 0 ? 'black' : 'white'")
