"""When can a new order be ready? First without delaying any other, and then sooner, at a price."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Job
from solver.model.plant.routes import OUTSIDE, Decisions, Routes, Station
from solver.model.plant.timetable import Timetable, timetable
from solver.model.quantities import Exact, Ints, ratio
from solver.planning.plants.revision import in_use, planned
from solver.planning.plants.trials import Comparison, compared

_NEVER = 2**61
_URGENCY = 20  # times the heaviest weight


class Offer(NamedTuple):
    finish: float | datetime
    harm: Comparison
    decisions: Decisions


class Enquiry:
    """The job's due date is the one that is wanted, if any. Raises InputError."""

    def __init__(self, plan: PlantResult, job: Job) -> None:
        self._plan, self._job, old = plan, job, in_use(plan)
        self.plant = old.replace(jobs=[*old.jobs, job])
        self._harmless = _inserted(self.plant.routes, plan.timeline.machine, np.array(plan.steps))

    def questions(self) -> list[Plant]:
        """The new job presses for a date, and the others count only what it adds to their tardiness."""
        plant, routes = self.plant, self.plant.routes
        done, soonest = timetable(routes, self._harmless).done, self._result(self._harmless).explainer.finish_alone(-1)
        *others, new = planned(plant, self._harmless)
        others = [
            job._replace(due=self._time(done[number])) if done[number] > routes.d[number] else job
            for number, job in enumerate(others)
        ]
        wanted = (
            int(routes.d[-1])
            if new.due is not None and soonest < routes.d[-1] < done[-1]
            else (soonest + int(done[-1])) // 2
        )
        weight = _URGENCY * max(1, *(job.weight for job in others))
        return [
            plant.replace(jobs=[*others, new._replace(due=self._time(tick), weight=weight)])
            for tick in (wanted, soonest)
        ]

    def offers(self, answers: Sequence[PlantResult]) -> list[Offer]:
        """The one that harms nobody, and then ever sooner ones."""
        found = [self._offer(decisions) for decisions in (self._harmless, *(answer.decisions for answer in answers))]
        offers: list[Offer] = []
        for offer in sorted(found, key=lambda each: (added_tardiness(each), each.finish)):
            offers += [offer] if not offers or offer.finish < offers[-1].finish else []  # type: ignore[operator]
        return offers

    def is_in_time(self, offer: Offer) -> bool:
        return self._job.due is not None and not timetable(self.plant.routes, offer.decisions).tardiness[-1]

    def taken(self, offer: Offer) -> Plant:
        """The plant with the order, which is due when it was promised."""
        *others, new = planned(self.plant, offer.decisions)
        return self.plant.replace(jobs=[*others, new if self.is_in_time(offer) else new._replace(due=offer.finish)])

    def _offer(self, decisions: Decisions) -> Offer:
        result = self._result(decisions)
        finish = self.plant.time_at(result.timeline.done[-1], ending=True)
        return Offer(finish, compared(self._plan.instance, self._plan, result), decisions)

    def _result(self, decisions: Decisions) -> PlantResult:
        return replace(self._plan, instance=self.plant, decisions=decisions, bound_ticks=0)

    def _time(self, tick: int) -> date | Exact:
        plant = self.plant
        return plant.time_at(tick, ending=True) if plant.clock else plant.start + ratio(int(tick), plant.ticks_per_unit)  # type: ignore[return-value]


def added_tardiness(offer: Offer) -> float:
    return sum(max(0, each.late - each.late_before) for each in offer.harm.effects)


def _inserted(routes: Routes, old: Ints, by_start: Ints) -> Decisions:
    """Each step of the last job in turn takes the first place that makes no job late, or later still."""
    steps = range(len(old), len(routes.p))
    order = [*by_start.tolist(), *steps]
    machine = np.append(old, [min(routes.pools[routes.pool[step]], default=OUTSIDE) for step in steps])

    def decisions() -> Decisions:
        return Decisions(np.array(order), np.array([routes.mode_on(*each) for each in enumerate(machine.tolist())]))

    deadline = np.maximum(routes.d, timetable(routes, decisions()).done)
    deadline[-1], placed = _NEVER, 0
    for step in steps:
        times = timetable(routes, decisions())
        known = order[: order.index(step)]
        latest = _latest_beginnings(routes, times, known, machine, deadline)
        choices = (
            _first_place(routes, times, known, machine, latest, step, at, placed)
            for at in routes.pools[routes.pool[step]]
        )
        _, placed, machine[step] = min(choices, default=(0, placed, OUTSIDE))
        order.insert(placed, order.pop(len(known)))
        placed += 1
    return decisions()


def _worked_by(station: Station, tick: int) -> int:
    return station.calendar.worked_by(tick) if station.calendar and tick < _NEVER // 2 else tick


def _latest_beginnings(
    routes: Routes, times: Timetable, order: list[int], machine: Ints, deadline: Ints
) -> dict[int, int]:
    """In each machine's own time."""
    closes, opens = routes.stage[routes.starts[1:] - 1].tolist(), routes.stage[routes.starts[:-1]].tolist()
    stage_end = [_NEVER] * (int(routes.stage[-1]) + 1)
    for stage, tick in zip(closes, deadline.tolist(), strict=True):
        stage_end[stage] = tick
    stations, latest, limit = [*routes.stations, Station(is_unlimited=True)], {}, dict[int, int]()
    for step in reversed(order):
        at, stage, job = int(machine[step]), int(routes.stage[step]), int(routes.job[step])
        ended = min(_worked_by(stations[at], stage_end[stage] - int(routes.wait[step])), limit.get(at, _NEVER))
        begun = latest[step] = ended - int(times.work[step])
        if not stations[at].is_unlimited:
            limit[at] = begun - int(times.changeover[step])
        ready = calendar.start_of(begun) if (calendar := stations[at].calendar) and begun < _NEVER // 2 else begun
        for awaited in [stage - 1] if stage != opens[job] else [closes[other] for other in routes.after[job]]:
            stage_end[awaited] = min(stage_end[awaited], ready)
    return latest


def _first_place(
    routes: Routes,
    times: Timetable,
    order: list[int],
    machine: Ints,
    latest: dict[int, int],
    step: int,
    at: int,
    lowest: int,
) -> tuple[int, int, int]:
    """(its finish, its place in the order, the machine)."""
    station, fixed = routes.stations[at], set(routes.first)

    def effort(of: int) -> np.void:
        return routes.efforts[routes.effort_starts[of] + routes.variant_of[routes.mode_on(of, at)]]

    def changeover(old: int, new: int) -> int:
        listed = routes.tables[station.table, old, routes.family[new]]
        return int(listed + effort(new)["setup"] * (old != routes.family[new]))

    def ended_after(free: int, family: int) -> int:
        return max(free + changeover(family, step), _worked_by(station, int(times.ready[step]))) + int(
            effort(step)["p"]
        )

    ended = ended_after(0, station.opening)
    for place in () if station.is_unlimited else np.flatnonzero(machine[order] == at).tolist():
        other = order[place]
        if (
            place >= lowest
            and other not in fixed
            and ended + changeover(int(routes.family[step]), other) <= latest[other]
        ):
            break
        ended, lowest = (
            ended_after(_worked_by(station, int(times.finish[other])), int(routes.family[other])),
            max(lowest, place + 1),
        )
    return station.calendar.end_of(ended) if station.calendar else ended, lowest, at
