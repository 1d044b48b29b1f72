"""How full each machine, tool and operator is, period by period."""

import math
from collections import defaultdict
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from dashboard.routed import Routed
from dashboard.words import when

_MOST_PERIODS = 45
_PERIODS_WITHOUT_DATES = 20


class Load(NamedTuple):
    """A station's times by period: `work`, `busy` with changeovers too, `available`, and that only `until_the_end`."""

    name: str
    times: pd.DataFrame
    is_unlimited: bool = False  # then no share of its time is meaningful


class Loads:
    """The load that the orders shown put on the stations. Times are hours, or the plant's units if it has no dates."""

    def __init__(self, routed: Routed) -> None:
        self._routed = routed
        plant = routed.plant
        self.unit = "hours" if plant.clock else plant.unit
        self._per_tick = (plant.clock.unit_seconds / 3600 if plant.clock else 1) / plant.ticks_per_unit
        self._end = max(1, int(routed.times.finish.max()))
        self._periods = _periods(routed, self._end)

    def of(self, station: int) -> Load:
        """Returns one station's load."""
        routed = self._routed
        edges = [0, *self._periods]
        by_calendar = defaultdict(list)  # a step also pauses while its tool or operator is off
        for step in routed.shown_steps(routed.queues.get(station, [])):
            by_calendar[routed.calendar_of(step)].append(step)
        work, changeovers = np.zeros((2, len(edges)))
        for calendar, steps in by_calendar.items():
            worked = np.array([[calendar.worked_by(edge)] for edge in edges])
            starts = [calendar.worked_by(tick) for tick in routed.times.start[steps].tolist()]
            work += np.clip(worked - starts, 0, routed.times.work[steps]).sum(axis=1)
            starts = [calendar.worked_by(routed.changeover_span(step)[0]) for step in steps]
            changeovers += np.clip(worked - starts, 0, routed.times.changeover[steps]).sum(axis=1)
        hours = routed.hours_of(station)
        available = np.array([hours.worked_by(edge) for edge in edges])
        so_far = pd.DataFrame({"work": work, "busy": work + changeovers, "available": available})
        so_far["until_the_end"] = available.clip(max=hours.worked_by(self._end))
        times = so_far.diff()[1:].set_axis(list(self._periods.values())) * self._per_tick
        return Load(routed.station_name(station), times, routed.routes.stations[station].is_unlimited)


def _periods(routed: Routed, end: int) -> dict[int, str]:
    """Returns the periods' names by their ends: working days, weeks if those are many, or else equal stretches."""
    plant = routed.plant
    if not plant.clock:
        edges = np.unique(np.linspace(0, end, _PERIODS_WITHOUT_DATES + 1).astype(np.int64)).tolist()
        return {stop: when(plant.time_at(begin, ending=False)) for begin, stop in pairwise(edges)}
    days = (plant.clock.moment(plant.in_units(end), ending=True) - plant.clock.start) // timedelta(1)
    weeks = math.ceil(days / _MOST_PERIODS / 7) if days >= _MOST_PERIODS else 0
    return {stop: day.strftime("%d %b %Y" if weeks else "%a %d %b") for day, (_, stop) in routed.days(weeks)}
