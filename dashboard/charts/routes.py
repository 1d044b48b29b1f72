"""A plant's two Gantt charts: by machine, and by order. A click selects PICK, with the job's `number`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import altair as alt
import pandas as pd

from dashboard.charts.bars import CHANGEOVER, without
from dashboard.charts.style import BLUE, GREY, ORANGE, PURPLE, bar_names, colours, ink, row_axis, row_label, zoom
from dashboard.charts.time_scale import TimeScale
from dashboard.routed import OUTSIDE_WORK, Routed
from dashboard.words import shortened, when
from solver.model.plant.calendars import Span

PICK = "order"
ON_TIME, LATE, WAIT, OFF, DUE = "Order on time", "Late order", "Outside or resting", "Off or down", "◆ Due date"

_KEY = {ON_TIME: BLUE, LATE: ORANGE, CHANGEOVER: PURPLE, WAIT: "#9AD0C2", OFF: "#80849550", DUE: "transparent"}
_TOOLTIP = ("Order", "Step", "Machine", "Start", "Finish", "Late by")
_MOST_BARS, _OUTSIDE_LANES = 1_200, 4
_LABEL_ROOM = 80  # pixels, so that the two charts line up
_DIMMED = 0.25

Bar = dict[str, Any]


class RouteCharts:
    """`window` is the stretch of ticks to draw. The `picked` job's route is lit."""

    def __init__(self, routed: Routed, window: Span, picked: int | None) -> None:
        self._routed, self._window, self._picked, self._scale = routed, window, picked, TimeScale(routed.plant)
        self._domain = self._scale.at(window[0], ending=False), self._scale.at(window[1], ending=True)

    def by_machine(self, machines: Sequence[int]) -> alt.LayerChart:
        routed, times = self._routed, self._routed.times
        shown = {
            machine: [step for step in routed.queues[machine] if self._shows(times.start[step], times.finish[step])]
            for machine in machines
        }
        is_crowded = sum(map(len, shown.values())) > _MOST_BARS
        labels = [row_label(machine, routed.plant.machines[machine].name) for machine in machines]
        bars = [
            bar | {"lane": label}
            for machine, label in zip(machines, labels, strict=True)
            for bar in self._on_machine(machine, shown[machine], is_crowded)
        ]
        jobs = set(routed.routes.job[[step for steps in shown.values() for step in steps]].tolist())
        outside = [
            step
            for job in (jobs & {self._picked} if is_crowded else jobs)
            for step in routed.plant.steps_of(job)
            if not routed.routes.p[step]
        ]
        away = list(self._outside(sorted(outside, key=times.start.__getitem__)))
        return self._chart([*bars, *away], labels + list(dict.fromkeys(bar["lane"] for bar in away)), [])

    def _outside(self, steps: list[int]) -> Iterator[Bar]:
        """Side by side, in a few lanes."""
        routed, free = self._routed, [0] * _OUTSIDE_LANES
        for step in steps:
            start = routed.times.start[step]
            lane = min(range(_OUTSIDE_LANES), key=lambda lane: max(free[lane], start))
            free[lane], name = (
                start + routed.routes.wait[step],
                shortened(routed.plant.names[routed.routes.job[step]], 20),
            )
            yield from (bar | {"lane": row_label(-1 - lane, OUTSIDE_WORK), "name": name} for bar in self._wait(step))

    def by_order(self, jobs: Sequence[int]) -> alt.LayerChart:
        routed, bars, dues = self._routed, list[Bar](), []
        labels = [row_label(job, routed.plant.names[job]) for job in jobs]
        for job, label in zip(jobs, labels, strict=True):
            for step in routed.plant.steps_of(job):
                name = shortened(routed.plan.machine_of(step) or OUTSIDE_WORK, 20)
                bars += [bar | {"lane": label, "name": name} for bar in self._work(step, [])]
                bars += [bar | {"lane": label, "name": name * (name == OUTSIDE_WORK)} for bar in self._wait(step)]
            if routed.plant.jobs[job].due is not None:
                due, (low, high) = self._scale.due(job, routed.routes.d[job]), self._domain
                shape = "triangle-left" if due < low else "triangle-right" if due > high else "diamond"
                mark = {"lane": label, "begin": min(max(due, low), high), "shape": shape}
                dues.append(mark | {"Order": routed.plant.names[job], "Due": when(routed.plant.due_of(job))})
        return self._chart(bars, labels, dues)

    def _on_machine(self, machine: int, steps: list[int], is_crowded: bool) -> Iterator[Bar]:
        routed, calendar = self._routed, self._routed.routes.stations[machine].calendar
        off = [span for span in calendar.off(self._window[1]) if self._shows(*span)] if calendar else []
        if is_crowded:
            yield from self._runs(steps)
            steps = [step for step in steps if routed.routes.job[step] == self._picked]
        yield from (
            {"kind": OFF, "Machine": routed.plant.machines[machine].name} | self._place(*span) for span in off[:200]
        )
        for step in steps:
            if changeover := int(routed.times.changeover[step]):
                previous = routed.times.previous[step]
                free = int(routed.times.finish[previous]) if previous >= 0 else 0
                ready = calendar.end_of(calendar.worked_by(free) + changeover) if calendar else free + changeover
                yield from self._pieces(step, CHANGEOVER, (free, ready), off)
            name = shortened(routed.plant.names[routed.routes.job[step]], 20)
            yield from (bar | {"name": name} for bar in self._work(step, off))

    def _runs(self, steps: list[int]) -> Iterator[Bar]:
        """Where bars would be thinner than a few pixels, a stretch of them is drawn as one, in the commoner colour."""
        routed, times, (low, high) = self._routed, self._routed.times, self._window
        for _, group in groupby(steps, lambda step: 40 * int(times.start[step] - low) // (high - low)):
            run = list(group)
            late = times.work[run] @ (times.tardiness[routed.routes.job[run]] > 0)
            kind = LATE if 2 * late > times.work[run].sum() else ON_TIME
            yield {"kind": kind, "Step": f"{len(run):,} steps"} | self._place(
                times.start[run[0]], times.finish[run[-1]]
            )

    def _work(self, step: int, off: list[Span]) -> Iterator[Bar]:
        times = self._routed.times
        kind = LATE if times.tardiness[self._routed.routes.job[step]] else ON_TIME
        return self._pieces(step, kind, (times.start[step], times.finish[step]), off)

    def _wait(self, step: int) -> Iterator[Bar]:
        finish = self._routed.times.finish[step]
        return self._pieces(step, WAIT, (finish, finish + self._routed.routes.wait[step]), [])

    def _pieces(self, step: int, kind: str, span: Span, off: list[Span]) -> Iterator[Bar]:
        if span[0] >= span[1] or not self._shows(*span):
            return
        routed, plant, job = self._routed, self._routed.plant, int(self._routed.routes.job[step])
        late, (start, finish) = routed.times.tardiness[job], span
        facts = (
            *(plant.names[job], plant.operations[step].step, routed.plan.machine_of(step) or OUTSIDE_WORK),
            *(when(plant.time_at(start, ending=False)), when(plant.time_at(finish, ending=True))),
            routed.length(late) if late else "on time",
        )
        for begin, end in without(span, off):  # type: ignore[arg-type]
            if begin < end:
                yield {"kind": kind, "number": job, **dict(zip(_TOOLTIP, facts, strict=True))} | self._place(begin, end)

    def _shows(self, begin: int, end: int) -> bool:
        return bool(end > self._window[0] and begin < self._window[1])

    def _place(self, begin: Any, end: Any) -> Bar:
        return {"begin": self._scale.at(begin, ending=False), "end": self._scale.at(end, ending=True)}

    def _chart(self, bars: Iterable[Bar], labels: list[str], dues: list[Bar]) -> alt.LayerChart:
        frame = pd.DataFrame(bars, columns=["lane", "kind", "begin", "end", "name", "number", *_TOOLTIP])
        frame = frame.fillna(dict.fromkeys(("name", *_TOOLTIP), "") | {"number": -1})
        frame["light"] = 1 if self._picked is None else (frame["number"] == self._picked).map({True: 1, False: _DIMMED})
        kinds, lane = {*frame["kind"], ON_TIME, LATE, *[DUE] * bool(dues)}, 30 if len(labels) <= 10 else 22
        low, high = self._domain
        x = self._scale.axis("begin", (low, high + (high - low) / 80), "top")
        y = row_axis("lane", labels, room=_LABEL_ROOM)
        base = alt.Chart(frame).encode(x=x, y=y, tooltip=[f"{field}:N" for field in _TOOLTIP])
        colour = colours("kind", {kind: each for kind, each in _KEY.items() if kind in kinds})
        blocks = base.mark_bar(clip=True, height=lane * 0.78, x2Offset=-0.7, minBandSize=1, cursor="pointer")
        names = bar_names(
            base.transform_filter("datum.name != '' && datum.light == 1"), "name", ink("kind", [LATE, WAIT])
        )
        layers = [
            blocks.encode(x2="end", color=colour, opacity=alt.Opacity("light:Q", scale=None)).add_params(
                zoom(), alt.selection_point(name=PICK, fields=["number"])
            ),
            names,
        ]
        if dues:
            marks = alt.Chart(pd.DataFrame(dues)).encode(
                x=x, y=y, shape=alt.Shape("shape:N", scale=None), tooltip=["Order:N", "Due:N"]
            )
            layers.append(marks.mark_point(filled=True, size=100, color=GREY, stroke="white", strokeWidth=1, opacity=1))
        height = lane * len(labels) + (90 if self._routed.plant.clock else 130)
        return alt.LayerChart(layer=layers).properties(height=height)
