"""How methods perform: across a batch by size or class, as a performance profile, and as one search goes on.

Their figures span decades, so the scales are logarithmic above a floor.
"""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts.style import BLUE, GREY, ORANGE, PURPLE, colours, facts_of
from dashboard.words import amount, method_title
from solver.methods import METHODS
from worker.store.records import History

_COLOURS = (BLUE, "#56B4E9", "#D55E00", ORANGE, "#009E73", PURPLE, GREY, "#8C6D31")
_FURTHER_COLOURS = ("#6A51A3", "#7FB800", "#E7298A")  # for the user's own methods
_GROUPS = {"jobs": "Jobs", "class": "Class (spread of due dates / tightness)"}
_MEANS = {
    "seconds": ("Mean seconds", 0.0001),
    "excess": ("Mean excess over the best (%)", 0.01),
    "gap": ("Mean certified gap (%)", 0.01),
}
_METHOD = alt.Tooltip("Method")
_MOST_SIZES = 20
_MOST_STEPS = 150
_LINES = {"Best plan found": BLUE, "No plan can do better than this": ORANGE}


def by_group(results: pd.DataFrame, methods: Sequence[str], by: str, value: str) -> alt.Chart:
    """Plots each method's mean of a value by size or class. Many sizes are put into bands."""
    groups = results[by]
    if by == "jobs" and groups.nunique() > _MOST_SIZES:
        bands = pd.qcut(groups, _MOST_SIZES // 2, duplicates="drop")
        groups = bands.cat.rename_categories(lambda band: f"up to {int(band.right):,}")
    means = results.assign(group=groups).groupby(["group", "method"])[value].mean().reset_index(name="value")
    names = list(dict.fromkeys(means["group"].astype(str)))
    title, floor = _MEANS[value]
    x = alt.X("group:N", title=_GROUPS[by], sort=names, axis=alt.Axis(labelAngle=0 if len(names) < 7 else -60))
    y = alt.Y("value:Q", title=title, **_in_decades(means["value"].fillna(0).max(), floor))
    offset = alt.XOffset("Method:N", sort=list(_key(methods)), scale=alt.Scale(paddingOuter=1))
    tooltip = [_METHOD, alt.Tooltip("group:N", title=_GROUPS[by]), alt.Tooltip("value", title=title, format=".3~g")]
    chart = _of_methods(means.astype({"group": str}), methods, alt.Shape).mark_point(filled=True, size=80, opacity=1)
    return chart.encode(x=x, xOffset=offset, y=y, tooltip=tooltip)


def profile(results: pd.DataFrame, methods: Sequence[str]) -> alt.Chart:
    """Plots the share of instances on which each method stays within an excess (Dolan and Moré, 2002).

    A failure is never within it.
    """
    decades = _in_decades(1.1 * results["excess"].max(), 0.01)
    steps = []
    for method, excesses in results.groupby("method", sort=False)["excess"]:
        ordered = np.sort(excesses.dropna())
        picked = np.linspace(0, len(ordered) - 1, min(len(ordered), _MOST_STEPS)).round().astype(int)
        values = np.union1d(decades["scale"]["domain"], ordered[picked])
        shares = np.searchsorted(ordered, values, side="right") / results["instance"].nunique()
        steps.append(pd.DataFrame({"method": method, "value": values, "share": shares}))
    title = "Excess over the best total (%)"
    x = alt.X("value:Q", title=title, **decades)
    y = alt.Y("share:Q", title="Share of instances", scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(format="%"))
    tooltip = [_METHOD, alt.Tooltip("value", title=title, format=".3~g"), alt.Tooltip("share", format=".0%")]
    chart = _of_methods(pd.concat(steps), methods, alt.StrokeDash).mark_line(interpolate="step-after", strokeWidth=2.5)
    return chart.encode(x=x, y=y, tooltip=tooltip).properties(title="Performance profile")


def _of_methods(frame: pd.DataFrame, methods: Sequence[str], channel: Any) -> alt.Chart:
    """Begins a chart that tells the methods apart by colour, and by a second channel too."""
    colour = colours("Method", _key(methods))
    colour = colour if methods[1:] else colour.legend(None)
    second = channel("Method:N", scale=alt.Scale(domain=list(_key(methods))), legend=colour["legend"])
    chart = alt.Chart(frame.assign(Method=frame["method"].map(method_title)), height=360)
    return chart.encode(colour, second)


def _key(methods: Sequence[str]) -> dict[str, str]:
    """Returns the methods' colours by title. Each of ours keeps its colour in every batch."""
    ours = {name: colour for name, colour in zip(METHODS, _COLOURS, strict=False) if name in methods}
    spare = [colour for colour in _FURTHER_COLOURS + _COLOURS if colour not in ours.values()]
    others = dict(zip((name for name in methods if name not in ours), cycle(spare)))
    return {method_title(name): colour for name, colour in (ours | others).items()}


def _in_decades(most: float, floor: float) -> dict[str, Any]:
    decades = math.ceil(math.log10(max(most / floor, 10)))
    ticks = [0, *(floor * 10**power for power in range(decades + 1))]
    scale = alt.Scale(type="symlog", constant=floor / 2, domain=[0, ticks[-1]])
    return {"scale": scale, "axis": alt.Axis(values=ticks, labelExpr="format(datum.value, ',.4~f')")}


def proof(history: History, unit: str | None = None) -> alt.Chart:
    """Draws both against the last total, on a scale that widens near zero, since the last hundredths take longest."""
    final = history[-1][1]
    frame = pd.DataFrame(history, columns=["Seconds", *_LINES]).melt("Seconds", var_name="line")
    frame["Seconds"] = frame["Seconds"].clip(lower=0.001)
    frame["off"] = 100 * (frame["value"] - final) / (final or 1)
    frame["Total"] = frame["value"].map(lambda total: amount(total, unit))
    ticks = sorted([0, *(sign * 10.0**power for sign in (-1, 1) for power in range(-3, 3))])
    axis = alt.Axis(values=ticks, labelExpr="(datum.value > 0 ? '+' : '') + datum.value + '%'")
    x = alt.X("Seconds:Q", title="Seconds of solving").scale(type="log").axis(format="~g", tickCount=5)
    y = alt.Y("off:Q", title="Against the latest total", axis=axis).scale(type="symlog", constant=3e-4)
    lines = alt.Chart(frame, height=360).mark_line(interpolate="step-after", point=True)
    return lines.encode(x, y, colours("line", _LINES), tooltip=facts_of(frame))
