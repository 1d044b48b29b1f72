"""Where a tick of working time lies on a chart: plain numbers, working time under day labels, or the full calendar."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import islice
from typing import Any

import altair as alt

from dashboard.charts.style import GREY, number_axis, titled
from solver.model.problem import Problem

Span = tuple[float, float]

_EPOCH = datetime(1970, 1, 1)
_DAY_MS = 86_400_000
_TIME_LABEL = "utcFormat(datum.value, utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%a %d %b')"
_LONG_TIME_LABEL = "utcFormat(datum.value, '%d %b %Y')"
_MOST_BREAKS = 400  # beyond this they are thinner than a pixel
_MOST_DAY_LABELS = 45
_MOST_HOURS_NAMED = 36
# A day's label stands to the right of its beginning, over the day that it names.
_DAY_LABELS = {"labelAlign": "left", "labelOffset": 3, "labelPadding": 0, "labelFlush": False, "labelBound": True}
_DAY_TICKS = {"ticks": True, "tickSize": 5, "tickColor": GREY}


def has_breaks(instance: Problem) -> bool:
    """Tells whether the problem has dates, and hours in which nothing works."""
    return bool(instance.clock and not instance.clock.week.is_round_the_clock)


@dataclass(frozen=True)
class TimeScale:
    """Clock times are drawn as if they were UTC, so the browser's time zone cannot shift them."""

    instance: Problem
    folds: bool = True

    @property
    def is_folded(self) -> bool:
        """Whether the hours in which nothing works are left out."""
        return self.folds and has_breaks(self.instance)

    def at(self, tick: int, *, ending: bool) -> float:
        """Returns a tick's place. A folded scale counts working hours, so machines with different units line up."""
        instance = self.instance
        if instance.clock and self.is_folded:
            return instance.in_units(tick) * instance.clock.unit_seconds / 3600
        return self._place(instance.time_at(tick, ending=ending))

    def due(self, job: int, tick: int) -> float:
        """Returns the place of a job's due date, which is that tick, or NaN if it has none."""
        instance = self.instance
        due = instance.due_of(job)
        if due is None:
            return math.nan
        if isinstance(due, date) and instance.clock and not self.is_folded:
            return self._place(instance.clock.deadline(due))
        return self.at(tick, ending=True)

    def axis(self, field: str, domain: Sequence[float], side: Any = "bottom") -> alt.X:
        """Makes the horizontal axis for places from this scale."""
        if not self.instance.clock:
            return number_axis(field, domain, titled("Time", self.instance.unit), side)
        looks: dict[str, Any] = {"orient": side, **_DAY_LABELS, **_DAY_TICKS}
        if self.is_folded:
            marks = self._marks(domain)
            texts = f"{json.dumps(list(marks.values()))}[indexof({json.dumps(list(marks))}, datum.value)]"
            axis = alt.Axis(
                values=list(marks), labelExpr=texts, grid=True, labelOverlap="greedy", labelSeparation=8, **looks
            )
            return alt.X(
                f"{field}:Q", scale=alt.Scale(domain=list(domain), nice=False, zero=False), axis=axis, title=None
            )
        label = _LONG_TIME_LABEL if domain[1] - domain[0] > 200 * _DAY_MS else _TIME_LABEL
        ends = [alt.ExprRef(f"{end:.0f}") for end in domain]  # plain numbers are read differently from layer to layer
        axis = alt.Axis(grid=False, labelExpr=label, tickCount=8, **looks)
        return alt.X(f"{field}:T", scale=alt.Scale(type="utc", domain=ends), axis=axis, title=None)

    def breaks(self, domain: Span) -> list[Span]:
        """Returns the stretches in which the machine is off, unless they are folded away."""
        clock = self.instance.clock
        if not clock or self.is_folded or domain[1] - domain[0] > 3 * _MOST_BREAKS * _DAY_MS:
            return []
        breaks = list(
            islice(clock.week.breaks(*(_EPOCH + timedelta(milliseconds=edge) for edge in domain)), _MOST_BREAKS + 1)
        )
        return [(self._place(a), self._place(b)) for a, b in breaks] if len(breaks) <= _MOST_BREAKS else []

    def _marks(self, domain: Sequence[float]) -> dict[float, str]:
        """Where each working day begins. A day that the chart joins late is named at the chart's edge."""
        clock = self.instance.clock
        assert clock
        first, last = (clock.moment(hours * 3600 / clock.unit_seconds, ending=False).toordinal() for hours in domain)
        step = math.ceil((last - first + 1) / _MOST_DAY_LABELS)
        marks = {}
        since = first - 1 if step == 1 else first - (first - 1) % 7  # weeks are named by their Mondays
        for ordinal in range(max(1, since), last + 1, step if step == 1 else 7 * math.ceil(step / 7)):
            day = date.fromordinal(ordinal if step == 1 else max(ordinal, first))
            begin, end = (clock.seconds_until(moment) / 3600 for moment in (clock.week.opening(day), day))
            room = min((domain[1] - domain[0]) / 15, (end - begin) / 4)
            if (step > 1 or (begin < end and end - domain[0] > room)) and begin < domain[1]:
                label = f"{day:%a %d %b}" if last - first < 200 else f"{day:%d %b %Y}"
                marks[round(max(begin, domain[0] + 1e-4), 4)] = label
        return dict(sorted((marks | self._hour_marks(domain, list(marks))).items()))

    def _hour_marks(self, domain: Sequence[float], days: list[float]) -> dict[float, str]:
        """On a short stretch, whole hours are named too, where they leave room for the days' names."""
        clock = self.instance.clock
        assert clock
        span = domain[1] - domain[0]
        if span > _MOST_HOURS_NAMED:
            return {}
        every = next(hours for hours in (1, 2, 4) if span <= 12 * hours)
        marks = {}
        for worked in range(math.ceil(domain[0]), math.ceil(domain[1]) + 1):
            hour = clock.moment(worked * 3600 / clock.unit_seconds, ending=False).replace(minute=0, second=0)
            place = round(clock.seconds_until(hour) / 3600, 4)
            is_clear = all(not -span / 18 < place - day < span / 9 for day in days)
            if domain[0] < place < domain[1] and is_clear and not hour.hour % every:
                marks[place] = f"{clock.moment(place * 3600 / clock.unit_seconds, ending=False):%H:%M}"
        return marks

    @staticmethod
    def _place(time: float | datetime) -> float:
        return (time - _EPOCH) / timedelta(milliseconds=1) if isinstance(time, datetime) else float(time)
