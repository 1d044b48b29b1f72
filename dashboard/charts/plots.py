"""The charts that `Result.plot` returns. Nothing here needs Streamlit."""

import altair as alt

from dashboard.charts.gantt import gantt
from dashboard.charts.routes import RouteCharts
from dashboard.charts.tardiness import buildup, costs_and_title, ranked
from dashboard.routed import Routed
from solver import InputError, Result
from solver.model.lineup import lineup
from solver.model.plant.plant_result import PlantResult

_WIDTH = 760
_TALLEST = 600
_MOST_JOBS = 1_200  # each has up to four bars, and Altair refuses more than 5,000


def plot(result: Result, kind: str) -> alt.TopLevelMixin:
    """Returns the chart of that kind. Raises InputError for an unknown one."""
    if kind not in ("gantt", "tardiness"):
        raise InputError(f"There is no plot {kind!r}. Choose from gantt, tardiness.")
    jobs = lineup(result)
    if kind == "tardiness" and not result.total_ticks:
        return buildup(jobs).properties(width=_WIDTH, title="No job that counts is late.")
    if kind == "tardiness":
        charts = ranked(jobs.names, *costs_and_title(jobs)), buildup(jobs)
        return alt.hconcat(*(chart.properties(width=_WIDTH // 2) for chart in charts))
    if isinstance(result, PlantResult):
        routed = Routed(result)
        return RouteCharts(routed, (0, routed.end), None).by_machine(routed.stations).properties(width=_WIDTH)
    first = max(0, min(int((jobs.times.tardiness > 0).argmax()), len(jobs) - _MOST_JOBS))
    places = range(len(jobs))[first : first + _MOST_JOBS]
    title = f"Places {places.start + 1:,} to {places.stop:,} of {len(jobs):,}" if len(places) < len(jobs) else ""
    return gantt(jobs, places, room=_TALLEST).properties(width=_WIDTH, title=title)
