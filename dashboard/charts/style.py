"""Colours and axes that the charts share."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

import altair as alt

from dashboard.words import shortened
from solver import Instance
from solver.methods import METHODS

# Okabe and Ito's colours, which differ in lightness too, and a grey that shows on both themes.
BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#808495"
_METHOD_COLOURS = (BLUE, "#56B4E9", "#D55E00", ORANGE, "#009E73", "#CC79A7", GREY)

LEGEND = alt.Legend(orient="top", title=None, labelLimit=260)
ROW_HEIGHT = 24

_EPOCH = datetime(1970, 1, 1)
_TIME_LABEL = "utcFormat(datum.value, utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%a %d %b')"
_LONG_TIME_LABEL = "utcFormat(datum.value, '%d %b %Y')"


def on_axis(instance: Instance, value: float | date) -> float:
    """Clock times are drawn as if they were UTC, so the browser's time zone cannot shift them."""
    if isinstance(value, date):
        assert instance.clock
        return (instance.clock.deadline(value) - _EPOCH) / timedelta(milliseconds=1)
    return value


def time_axis(instance: Instance, field: str, domain: Sequence[float], side: Any = "bottom") -> alt.X:
    if not instance.clock:
        return number_axis(field, domain, titled("Time", instance.unit), side)
    is_long = domain[1] - domain[0] > timedelta(days=200) / timedelta(milliseconds=1)
    # A day's label stands to the right of its midnight, over the day that it names.
    axis = alt.Axis(
        orient=side,
        grid=False,
        labelExpr=_LONG_TIME_LABEL if is_long else _TIME_LABEL,
        labelAlign="left",
        labelOffset=3,
        labelPadding=-10,
        labelFlush=False,
        labelBound=True,
        ticks=True,
        tickCount=8,
        tickSize=14,
        tickColor=GREY,
    )
    ends = [alt.ExprRef(f"{end:.0f}") for end in domain]  # plain numbers are read differently from layer to layer
    return alt.X(f"{field}:T", scale=alt.Scale(type="utc", domain=ends), axis=axis, title=None)


def number_axis(field: str, domain: Sequence[float], title: str, side: Any = "bottom") -> alt.X:
    scale = alt.Scale(domain=list(domain), nice=False, zero=False)
    return alt.X(f"{field}:Q", scale=scale, axis=alt.Axis(tickCount=8, orient=side), title=title)


def row_label(row: int, name: str) -> str:
    """The number keeps rows with the same name apart. `row_axis` hides it."""
    return f"{row}|{shortened(name, 44)}"


def row_axis(field: str, labels: Sequence[str], title: str | None = None) -> alt.Y:
    name = "substring(datum.value, indexof(datum.value, '|') + 1)"
    axis = alt.Axis(labelExpr=name, labelLimit=300, labelOverlap=False, labelFlush=False, grid=False)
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
