"""A plant's two Gantt charts: by machine, and by order. A click picks the operation's `number`."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby

import altair as alt

from dashboard.charts.style import BLUE, MINT, ORANGE, PURPLE, RED, row_axis, row_label
from dashboard.charts.time_scale import TimeScale
from dashboard.charts.timeline import DUE, FIRM, LOCKED, Row, due_mark, timeline
from dashboard.routed import Routed
from dashboard.words import shortened, when
from solver.model.plant.calendars import Calendar, Span
from solver.model.plant.history import OUTSIDE_WORK
from solver.model.worktime import without

_ON_TIME = "Order on time"
_LATE = "Late order"
_CHANGEOVER = "Changeover"
_WAIT = "Outside or resting"
_OFF_SHIFT = "Off shift"
_DOWN = "Down time"
_KEY = {_ON_TIME: BLUE, _LATE: ORANGE, _CHANGEOVER: PURPLE, _WAIT: MINT, _OFF_SHIFT: "#80849538", _DOWN: RED}
_MOST_BARS = 1_200
_MOST_STOPS = 200  # in one lane
_BLOCKS = 40  # in a lane that is too crowded for bars
_OUTSIDE_LANES = 4
_LONGEST_NAME = 20
_LABEL_ROOM = 80  # pixels, so that the two charts line up


class RouteCharts:
    """Draws the stretch of ticks in `window`. The `picked` order is lit, and `picked_step` has an outline."""

    def __init__(self, routed: Routed, window: Span, picked: int | None, picked_step: int | None = None) -> None:
        self._routed = routed
        self._times = routed.times
        self._window = window
        self._picked = picked
        self._picked_step = picked_step
        self._scale = TimeScale(routed.plant)
        self._domain = list(self._scale.span(*window).values())
        self._pauses = cache(self._pauses_of)

    def by_machine(self, stations: Sequence[int]) -> alt.LayerChart:
        """Draws a lane for each machine, tool and operator, and below them the outside work of their orders."""
        routed = self._routed
        shown = {station: list(filter(self._shows_step, routed.queues.get(station, ()))) for station in stations}
        is_crowded = sum(map(len, shown.values())) > _MOST_BARS
        lanes: dict[str, list[Row]] = {}
        for station, steps in shown.items():
            row = routed.plant.stations[station]
            label = row_label(station, f"{row.name} ({row.kind})" if row.kind in ("tool", "operator") else row.name)
            lanes[label] = [*self._on_station(station, steps, is_crowded), *self._locks(steps)]
        jobs = set(routed.routes.job[[step for steps in shown.values() for step in steps]].tolist())
        jobs &= {self._picked} if is_crowded else jobs
        outside = [step for job in jobs for step in routed.plant.steps_of(job) if not routed.routes.p[step]]
        free = [0] * _OUTSIDE_LANES
        for step in sorted(outside, key=self._times.start.__getitem__):
            lane = min(range(_OUTSIDE_LANES), key=lambda lane: max(free[lane], self._times.start[step]))
            free[lane] = self._times.end[step]
            for bar in self._wait(step):
                lanes.setdefault(row_label(-1 - lane, OUTSIDE_WORK), []).append(bar | self._order_name(step))
        return self._chart(lanes)

    def by_order(self, jobs: Sequence[int]) -> alt.LayerChart:
        """Draws a lane for each order, with its steps and its due date."""
        plant = self._routed.plant
        lanes: dict[str, list[Row]] = {}
        for job in jobs:
            rows = lanes[row_label(job, plant.names[job])] = list(self._locks(plant.steps_of(job)))
            for step in plant.steps_of(job):
                name = shortened(self._routed.plan.machine_of(step) or OUTSIDE_WORK, _LONGEST_NAME)
                rows += [bar | {"name": name} for bar in self._work(step)]
                rows += [bar | {"name": name * (name == OUTSIDE_WORK)} for bar in self._wait(step)]
            if (due := plant.due_of(job)) is not None:
                kind, title = (FIRM, "Firm date") if plant.jobs[job].firm else (DUE, "Due")
                facts = {"Order": plant.names[job], "Mark": f"{title}: {when(due)}"}
                rows.append(due_mark(self._scale.place(due), self._domain, kind) | facts)
        return self._chart(lanes)

    def _chart(self, lanes: dict[str, list[Row]]) -> alt.LayerChart:
        rows = [row | {"lane": lane} for lane, of_lane in lanes.items() for row in of_lane]
        low, high = self._domain
        x = self._scale.axis((low, high + (high - low) / 80))
        bars = [row for row in rows if row["kind"] in _KEY]
        marks = [row for row in rows if row["kind"] not in _KEY]
        return timeline(bars, x, row_axis([*lanes], room=_LABEL_ROOM), _KEY, 30 if len(lanes) <= 10 else 22, marks)

    def _locks(self, steps: Iterable[int]) -> Iterator[Row]:
        for step in filter(self._shows_step, steps):
            if lock := self._routed.lock_of(step):
                at = self._scale.at(max(self._times.start[step], self._window[0]), ending=False)
                yield {"kind": LOCKED, "begin": at, "Order": self._routed.step_title(step), "Mark": f"Locked to {lock}"}

    def _on_station(self, station: int, steps: list[int], is_crowded: bool) -> Iterator[Row]:
        routed = self._routed
        if is_crowded:
            yield from self._blocks(routed.shown_steps(steps))
            steps = [step for step in steps if routed.routes.job[step] == self._picked]
        down = routed.down_times(station)
        off_shift = without(self._pauses(routed.hours_of(station))[:_MOST_STOPS], down)
        for kind, span in [(_OFF_SHIFT, span) for span in off_shift] + [(_DOWN, span) for span in down]:
            yield from self._bars(kind, span, {"Order": "", "Step": kind, "Machine": routed.station_name(station)})
        for step in steps:
            pauses = self._pauses(routed.calendar_of(step))
            if self._times.changeover[step]:
                yield from self._bars(_CHANGEOVER, routed.changeover_span(step), self._facts(step), pauses)
            yield from (bar | self._order_name(step) for bar in self._work(step, pauses))

    def _pauses_of(self, calendar: Calendar) -> list[Span]:
        """Returns the stretches in the window in which a calendar is off, and that are not folded away."""
        spans = (span for span in calendar.off(self._window[1]) if self._shows(*span))
        return [span for span in spans if len({*map(self._routed.staffed.worked_by, span)}) > 1]

    def _blocks(self, steps: list[int]) -> Iterator[Row]:
        """Where bars would be thinner than a few pixels, a stretch of them is drawn as one, in the commoner colour."""
        times = self._times
        low, high = self._window
        for _, group in groupby(steps, lambda step: _BLOCKS * int(times.start[step] - low) // (high - low)):
            run = list(group)
            late = times.work[run] @ (times.tardiness[self._routed.routes.job[run]] > 0)
            kind = _LATE if 2 * late > times.work[run].sum() else _ON_TIME
            facts = {"Order": "", "Step": f"{len(run):,} steps", "is_lit": self._picked is None}
            yield from self._bars(kind, (times.start[run[0]], times.finish[run[-1]]), facts)

    def _work(self, step: int, pauses: Sequence[Span] = ()) -> list[Row]:
        kind = _LATE if self._times.tardiness[self._routed.routes.job[step]] else _ON_TIME
        facts = self._facts(step) | {"is_picked": step == self._picked_step}
        return self._bars(kind, (self._times.start[step], self._times.finish[step]), facts, pauses)

    def _wait(self, step: int) -> list[Row]:
        finish, end = self._times.finish[step], self._times.end[step]
        return self._bars(_WAIT, (finish, end), self._facts(step)) if finish < end else []

    def _bars(self, kind: str, span: Span, facts: Row, pauses: Sequence[Span] = ()) -> list[Row]:
        plant = self._routed.plant
        start, finish = plant.time_at(span[0], ending=False), plant.time_at(span[1], ending=True)
        bar = facts | {"kind": kind, "Start": when(start), "Finish": when(finish)}
        pieces = without([(span[0], min(span[1], self._window[1]))], pauses)  # pauses are known only up to there
        return [bar | self._scale.span(*piece) for piece in pieces if self._shows(*span)]

    def _facts(self, step: int) -> Row:
        routed = self._routed
        job = int(routed.routes.job[step])
        return {
            "number": step,
            "is_lit": bool(routed.is_shown[job]) if self._picked is None else job == self._picked,
            "Order": routed.plant.names[job],
            "Step": routed.plant.operations[step].step,
            "Machine": routed.plan.machine_of(step) or OUTSIDE_WORK,
            "With": ", ".join(routed.plan.uses_of(step)),
            "Locked to": routed.lock_of(step),
            "Order is": routed.lateness(job),
        }

    def _order_name(self, step: int) -> Row:
        job = self._routed.routes.job[step]
        return {"name": shortened(self._routed.plant.names[job], _LONGEST_NAME), "short": self._routed.name_ends[job]}

    def _shows_step(self, step: int) -> bool:
        return self._shows(self._times.start[step], self._times.finish[step])

    def _shows(self, begin: int, end: int) -> bool:
        return bool(end > self._window[0] and begin < self._window[1])
