"""Several sequences of the same jobs on one time axis, a lane each."""

import math
from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts.style import BLUE, ORANGE, colours, number_axis, row_axis, row_label, titled, zoom
from dashboard.words import amount, method_title
from solver.model.machine_result import MachineResult

_MOST_BARS = 200


def lanes(results: Sequence[MachineResult]) -> alt.Chart:
    """Draws a lane for each result. In a long schedule a bar is a run of jobs, and late if most of them are."""
    instance = results[0].instance
    run = math.ceil(len(instance) / _MOST_BARS)
    bars = []
    labels: list[str] = []
    for result in results:
        total = amount(result.objective, instance.unit)
        labels.append(row_label(len(labels), f"{method_title(result.method)}: {total}"))
        order = result.order
        times = result.timeline
        for first in range(0, len(order), run):
            last = min(len(order), first + run) - 1
            late = times.tardiness[first : last + 1]
            bars.append(
                {
                    "lane": labels[-1],
                    "begin": instance.in_units(times.start[first]),
                    "end": instance.in_units(times.finish[last]),
                    "kind": "Late" if 2 * np.count_nonzero(late) > len(late) else "On time",
                    "Job": instance.names[order[first]] if run == 1 else f"Places {first + 1:,} to {last + 1:,}",
                    "Late by": amount(instance.in_units(late.sum()), instance.unit),
                }
            )
    frame = pd.DataFrame(bars).astype({"begin": float, "end": float})
    return (
        alt.Chart(frame, height=44 * len(results) + 140)
        .mark_bar(clip=True, height=30, x2Offset=-1 if len(instance) <= 100 else 0.3)
        .encode(
            x=number_axis("begin", (0, frame["end"].max()), titled("Working time from the start", instance.unit)),
            x2="end",
            y=row_axis("lane", labels),
            color=colours("kind", {"On time": BLUE, "Late": ORANGE}),
            tooltip=["Job:N", "Late by:N"],
        )
        .add_params(zoom())
    )
