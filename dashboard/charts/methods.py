"""Methods side by side across a batch, by size or by class."""

import math
from collections.abc import Sequence

import altair as alt
import pandas as pd

from dashboard.charts.style import colours, legend, method_key
from dashboard.words import method_title


def by_group(
    means: pd.DataFrame, methods: Sequence[str], group_title: str, value_title: str, *, floor: float
) -> alt.Chart:
    """Plots each method's mean by group. The scale is logarithmic above `floor`, since values span decades."""
    frame = means.assign(Method=means["method"].map(method_title), group=means["group"].astype(str))
    groups = list(dict.fromkeys(frame["group"]))
    decades = math.ceil(math.log10(max(frame["value"].fillna(0).max() / floor, 10)))
    ticks = [0, *(floor * 10**power for power in range(decades + 1))]
    scale = alt.Scale(type="symlog", constant=floor / 2, domain=[0, ticks[-1]])
    key = method_key(methods)
    shown = legend(list(key), indent=70) if methods[1:] else None
    return (
        alt.Chart(frame, height=360)
        .mark_point(filled=True, size=80, opacity=1)
        .encode(
            x=alt.X("group:N", title=group_title, sort=groups, axis=alt.Axis(labelAngle=0 if len(groups) < 7 else -60)),
            xOffset=alt.XOffset("Method:N", sort=list(key), scale=alt.Scale(paddingOuter=1)),
            y=alt.Y(
                "value:Q",
                title=value_title,
                scale=scale,
                axis=alt.Axis(values=ticks, labelExpr="format(datum.value, ',.4~f')"),
            ),
            color=colours("Method", key).legend(shown),
            shape=alt.Shape("Method:N", scale=alt.Scale(domain=list(key)), legend=shown),
            tooltip=[
                "Method:N",
                alt.Tooltip("group:N", title=group_title),
                alt.Tooltip("value:Q", title=value_title, format=".3~g"),
            ],
        )
    )
