"""The one drawing behind every Gantt chart: bars and marks in lanes along a time axis."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from dashboard.charts.style import GREY, ORANGE, colours, facts_of
from solver.model.worktime import without

Row = dict[str, Any]

PICK = "step"  # the selection that a click on a bar makes, with the bar's `number`
DUE = "◆ Due date"
FIRM = "■ Firm date"
LOCKED = "▼ Locked"
RELEASE = "▏Earliest start"
OFF = "Machine off"

_MARKS = {
    DUE: ("diamond", GREY),
    FIRM: ("square", "black"),
    LOCKED: ("M-1,-2.6H1L0,-.8Z", "black"),  # above the middle of its bar, which holds the name
    RELEASE: ("M-.4,-2.2h.8v4.4h-.8Z", "#009E73"),
}
_USUAL = {"number": -1, "is_lit": True, "is_picked": False, "name": "", "short": ""}
_END = alt.X2("end")
_GAP = alt.ExprRef("scale('x', datum.end) - scale('x', datum.begin) > 3 ? -0.7 : 0")  # a thin bar would vanish in it
_DIMMED = 0.25
_OUTLINE = "#00B894"  # shows on both themes, and beside every bar's colour
_TIGHT = 13  # pixels: a lower lane gets small marks
_LETTER_PIXELS = 6.2
_LABEL_MARGIN = 6


def timeline(
    bars: Sequence[Row],
    x: alt.X,
    y: alt.Y,
    key: dict[str, str],
    lane_height: float,
    marks: Sequence[Row] = (),
    breaks: Sequence[Any] = (),
) -> alt.LayerChart:
    """Draws rows that have a `lane`, a `kind` and a `begin`. Their fields with a capital make the tooltip.

    A bar also has an `end`, its kind's colour in `key`, and perhaps any field of _USUAL. The `breaks` are shaded, and
    a thin line joins a lane's bars across them. Ctrl and scroll, or a pinch, zoom the time axis.
    """
    pieces = (
        _USUAL | bar | {"begin": begin, "end": end}
        for bar in bars
        for begin, end in without([(bar["begin"], bar["end"])], breaks)
    )
    frame = pd.DataFrame(list(pieces) or {field: [] for field in ("lane", "kind", "begin", "end", *_USUAL)}).fillna("")
    frame["ink"] = frame["kind"].map({kind: _ink(colour) for kind, colour in key.items()}).where(frame["is_lit"], GREY)
    frame["light"] = [1 if is_lit else _DIMMED for is_lit in frame["is_lit"]]
    kinds = {*frame["kind"], *(mark["kind"] for mark in marks), *([OFF] if breaks else [])}
    key = key | dict.fromkeys(_MARKS, "transparent") | {OFF: "#80849530"}  # the sign of a mark stands in its label
    indent = 60 + 6 * max((len(bar["lane"]) for bar in bars), default=0)
    colour = colours("kind", {kind: key[kind] for kind in key if kind in kinds}, max(indent, 120))
    is_tight = lane_height < _TIGHT
    shape: dict[str, Any] = {"height": max(2, lane_height * (0.9 if is_tight else 0.76)), "clip": True}
    base = alt.Chart(frame).encode(x=x, y=y, tooltip=facts_of(frame))
    layers = [
        base.mark_bar(**shape, x2Offset=_GAP, minBandSize=1, cursor="pointer")
        .encode(x2=_END, color=colour, opacity=alt.Opacity("light:Q", scale=None))
        .add_params(
            alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom="wheel![event.ctrlKey]"),
            alt.selection_point(name=PICK, fields=["number"]),
        )
    ]
    if breaks:
        off = alt.Chart(pd.DataFrame(breaks, columns=["begin", "end"]).assign(kind=OFF)).mark_rect(clip=True)
        extents = frame.groupby("lane", as_index=False).agg({"begin": "min", "end": "max"})
        threads = alt.Chart(extents).mark_rule(color=GREY, strokeWidth=1.5, clip=True, aria=False)
        layers[:0] = off.encode(x=x, x2=_END, color=colour), threads.encode(x=x, x2=_END, y=y)
    if frame["name"].any():
        layers.append(_names(base.transform_filter("datum.name != ''")))
    if frame["is_picked"].any():
        outline = base.mark_bar(**shape, filled=False, stroke=_OUTLINE, strokeWidth=3, aria=False)
        layers.append(outline.transform_filter("datum.is_picked").encode(x2=_END))
    if marks:
        layers += _signs(marks, x, y, is_tight)
    return alt.LayerChart(layer=layers, height=alt.Step(lane_height))


def due_mark(place: float, domain: Sequence[float], kind: str = DUE) -> Row:
    """Returns the mark of a due date. One that lies beyond the domain becomes an arrow at the edge."""
    low, high = domain
    arrow = {} if low <= place <= high else {"shape": "triangle-left" if place < low else "triangle-right"}
    return {"kind": kind, "begin": min(max(place, low), high), **arrow}


def label_pixels(letters: int) -> float:
    """Returns the width that a bar needs for a name of so many letters."""
    return _LETTER_PIXELS * letters + _LABEL_MARGIN


def _signs(marks: Sequence[Row], x: alt.X, y: alt.Y, is_tight: bool) -> list[alt.Chart]:
    """A mark that has an `end` to its right is joined to it by a dotted line."""
    frame = pd.DataFrame(dict(zip(("shape", "fill"), _MARKS[mark["kind"]], strict=True)) | mark for mark in marks)
    base = alt.Chart(frame).encode(x=x, y=y, tooltip=facts_of(frame))
    looks: dict[str, Any] = {"size": 25} if is_tight else {"size": 105, "stroke": "white", "strokeWidth": 1}
    signs = base.mark_point(fill=alt.ExprRef("datum.fill"), filled=True, opacity=1, clip=True, **looks)
    line = base.mark_rule(color=ORANGE, strokeDash=[2, 3], opacity=0.4 if is_tight else 1, clip=True, aria=False)
    lines = [line.transform_filter("datum.begin < datum.end").encode(x2=_END)] if "end" in frame else []
    return [*lines, signs.encode(shape=alt.Shape("shape:N", scale=None))]


def _names(bars: alt.Chart) -> alt.Chart:
    """Writes each `name` on its bar while it fits, at any zoom, and else the `short` one if that fits."""
    left = "max(0, scale('x', datum.begin))"
    room = f"min(width, scale('x', datum.end)) - {left} - {_LABEL_MARGIN}"
    choices = [f"{room} > {_LETTER_PIXELS} * length(datum.{each}) ? datum.{each}" for each in ("name", "short")]
    text = alt.ExprRef(" : ".join([*choices, "''"]))
    inset = alt.ExprRef(f"{left} - scale('x', datum.begin) + 3")
    ink = alt.ExprRef("datum.ink")
    return bars.mark_text(text=text, dx=inset, align="left", fontSize=11, color=ink, clip=True, aria=False)


def _ink(colour: str) -> str:
    """Chooses black text on a light colour, and white on a dark one."""
    red, green, blue = bytes.fromhex(colour[1:7])
    return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 128 else "white"
