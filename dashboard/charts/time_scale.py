"""Where a time lies on a chart: plain numbers, working hours under day labels, or the full calendar."""

import json
import math
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

import altair as alt

from dashboard.charts.style import GREY, number_axis
from solver.exports.rows import titled
from solver.model.problem import Problem
from solver.model.worktime import Clock

_EPOCH = datetime(1970, 1, 1)
_DAY_MS = 86_400_000
_TIME_LABEL = "utcFormat(datum.value, utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%a %d %b')"
_LONG_TIME_LABEL = "utcFormat(datum.value, '%d %b %Y')"
_MOST_DAYS_SHADED = 400  # beyond this a night is thinner than a pixel
_MOST_DAY_LABELS = 45
_MOST_HOURS_NAMED = 36
# A day's label stands to the right of its beginning, over the day that it names.
_DAY_LABELS = {"labelAlign": "left", "labelOffset": 3, "labelPadding": 0, "labelFlush": False, "labelBound": True}
_DAY_TICKS = {"ticks": True, "tickSize": 5, "tickColor": GREY}


class TimeScale:
    """With `folds`, it leaves out the time in which no machine has hours.

    Otherwise clock times are drawn as if they were UTC, so that the browser's time zone cannot shift them.
    """

    def __init__(self, problem: Problem, folds: bool = True) -> None:
        self._problem = problem
        self._hours = None  # counts the hours in which some machine works, unless that is always
        if (clock := problem.clock) and not (week := clock.staffed or clock.week).is_round_the_clock:
            self._hours = Clock(clock.start, "hours", week)
        self.folded = self._hours if folds else None

    def place(self, time: float | date) -> float:
        """Returns the place of a time. A bare date lies where that day's work ends."""
        if not (isinstance(time, date) and self._problem.clock):
            return float(time)  # type: ignore[arg-type]
        if self.folded:
            return self.folded.seconds_until(time) / 3600
        return (self._problem.clock.deadline(time) - _EPOCH) / timedelta(milliseconds=1)

    def at(self, tick: int, *, ending: bool) -> float:
        """Returns the place of a tick."""
        return self.place(self._problem.time_at(tick, ending=ending))

    def span(self, begin: int, end: int) -> dict[str, float]:
        """Returns the fields that lay a bar from one tick to another."""
        return {"begin": self.at(begin, ending=False), "end": self.at(end, ending=True)}

    def axis(self, domain: Sequence[float], side: Any = "top") -> alt.X:
        """Makes the horizontal axis for the field `begin`."""
        if not self._problem.clock:
            return number_axis(domain, titled("Time", self._problem.unit), side)
        looks: dict[str, Any] = {"orient": side, **_DAY_LABELS, **_DAY_TICKS}
        if self.folded:
            days = _day_labels(self.folded, *domain)
            labels = dict(sorted((days | _hour_labels(self.folded, list(days), *domain)).items()))
            looks["labelExpr"] = f"{json.dumps([*labels.values()])}[indexof({json.dumps([*labels])}, datum.value)]"
            axis = alt.Axis(values=[*labels], grid=True, labelOverlap="greedy", labelSeparation=8, **looks)
            return number_axis(domain, None).axis(axis)
        label = _LONG_TIME_LABEL if domain[1] - domain[0] > 200 * _DAY_MS else _TIME_LABEL
        ends = [alt.ExprRef(f"{end:.0f}") for end in domain]  # plain numbers are read differently from layer to layer
        axis = alt.Axis(grid=False, labelExpr=label, tickCount=8, **looks)
        return alt.X("begin:T", scale=alt.Scale(type="utc", domain=ends), axis=axis, title=None)

    def breaks(self, domain: Sequence[float]) -> list[tuple[float, float]]:
        """Returns the stretches in which no machine has hours, unless they are folded away."""
        if not self._hours or self.folded or domain[1] - domain[0] > _MOST_DAYS_SHADED * _DAY_MS:
            return []
        moments = (_EPOCH + timedelta(milliseconds=edge) for edge in domain)
        return [(self.place(begin), self.place(end)) for begin, end in self._hours.week.breaks(*moments)]


def _day_labels(hours: Clock, low: float, high: float) -> dict[float, str]:
    """Where each working day begins. A day that the chart joins late is named at the chart's edge."""
    first, last = (hours.moment(edge, ending=False).toordinal() for edge in (low, high))
    weeks = math.ceil((last - first + 1) / _MOST_DAY_LABELS / 7) if last - first >= _MOST_DAY_LABELS else 0
    since = first - (first - 1) % 7 if weeks else max(1, first - 1)  # weeks are named by their Mondays
    labels = {}
    for day in map(date.fromordinal, range(since, last + 1, 7 * weeks or 1)):
        named = max(day, date.fromordinal(first)) if weeks else day
        begin, end = (hours.seconds_until(moment) / 3600 for moment in (hours.week.opening(named), named))
        has_room = begin < end and end - low > min((high - low) / 15, (end - begin) / 4)
        if (weeks or has_room) and begin < high:
            labels[round(max(begin, low + 1e-4), 4)] = named.strftime("%a %d %b" if last - first < 200 else "%d %b %Y")
    return labels


def _hour_labels(hours: Clock, days: list[float], low: float, high: float) -> dict[float, str]:
    """On a short stretch, whole hours are named too, where they leave room for the days' names."""
    span = high - low
    labels = {}
    for worked in range(math.ceil(low), math.ceil(high) + 1) if span <= _MOST_HOURS_NAMED else ():
        hour = hours.moment(worked, ending=False).replace(minute=0, second=0)
        place = round(hours.seconds_until(hour) / 3600, 4)
        is_clear = all(not -span / 18 < place - day < span / 9 for day in days)
        if low < place < high and is_clear and not hour.hour % math.ceil(span / 12):
            labels[place] = f"{hours.moment(place, ending=False):%H:%M}"
    return labels
