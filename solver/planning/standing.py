"""Where each step and each machine stands at some moment, if all has gone to plan."""

import math
from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction
from typing import Self

from solver.model.constraints import NO_FAMILY
from solver.model.errors import InputError
from solver.model.plant.calendars import hours_of
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Operation, Progress, When
from solver.model.plant.routes import OUTSIDE
from solver.model.plant.timetable import Timetable
from solver.model.plant.timing import handed_over_at, worked_by
from solver.model.quantities import Exact, ratio, to_exact
from solver.planning.revision import start_of, time_from

Start = datetime | Exact  # a moment, if the plan has dates


class Standing:
    """A plan at the tick `now`, which need not be whole."""

    def __init__(self, plan: PlantResult, now: Exact) -> None:
        self._plan = plan
        self._plant = plan.instance
        self._routes = plan.instance.routes
        self._times = Timetable._make(column.tolist() for column in plan.timeline)
        self._now = now

    @classmethod
    def at(cls, plan: PlantResult, start: Start) -> Self:
        """Returns how the plan stands at a later start. Raises InputError."""
        plant = plan.instance
        own: Start = start_of(plant)
        if isinstance(start, datetime) != bool(plant.clock):
            kind = "a date and a time" if plant.clock else "a number"
            raise InputError(f"The plan starts at {own}, so the new start must be {kind} too.", needs=["start"])
        if start < own:  # type: ignore[operator]
            raise InputError(
                f"The new start, {start}, is before the plan's own. Choose {own} or later.", needs=["start"]
            )
        if plant.clock and isinstance(start, datetime):
            return cls(plan, ratio(plant.clock.seconds_until(start) * plant.ticks_per_unit, plant.clock.unit_seconds))
        return cls(plan, (to_exact(start) - plant.start) * plant.ticks_per_unit)

    def has_begun(self, step: int) -> bool:
        """Tells whether an operation's work has begun, in this plan or before it."""
        progress = self._plant.operations[step].progress
        return bool(self._times.start[step] < self._now or (progress and progress.worked))

    def is_running(self, step: int) -> bool:
        """Tells whether an operation's work has begun and not ended."""
        return self.has_begun(step) and bool(self._now < self._times.finish[step])

    def is_changing_over(self, step: int) -> bool:
        """Tells whether an operation's changeover is under way, and its work is to follow at once."""
        left = self._changeover_left(step)
        return bool(left) and left == self._worked(step, self._times.start[step]) - self._worked(step, self._now)

    def changeover(self, step: int) -> Progress | None:
        """Returns what is left of an operation's changeover, if that has begun."""
        left = self._changeover_left(step)
        return None if left is None else Progress(self._plan.machine_of(step), self._in_units(left))

    def rest_of(self, at: int, step: Operation) -> Operation | None:
        """Returns what is left of the plant's operation with that number, which is given as `step`."""
        times = self._times
        end = times.end[at]
        if self._plant.has_families and step.family is None:  # the plant keeps its changeovers, whatever is left
            step = step._replace(family=NO_FAMILY)
        has_handed_over = self._routes.handover[at] >= 0
        if not self.has_begun(at) and not has_handed_over:
            is_left = end > self._now or step.release is not None or not self._now
            return step._replace(progress=self.changeover(at)) if is_left else None
        if end <= self._now:
            return None
        handover = self._handover(at)
        if times.finish[at] <= self._now or not step.machine:
            resting, waiting = self._pause_left(at)
            rest = Operation(None, wait=waiting, step=step.step, family=step.family, rest=resting)
            progress = None if handover is None else Progress(handover=handover)
            planned = step.planned and (None, step.planned[1])
            return rest._replace(extras=step.extras, overlap=step.overlap, progress=progress, planned=planned)
        machine = self._plan.machine_of(at)
        worked = self._in_units(max(self._worked(at, self._now) - self._worked(at, times.start[at]), 0))
        worked += step.progress.worked if step.progress else 0
        progress = Progress(machine, 0, worked, handover, (*self._plan.uses_of(at),))
        return step._replace(progress=progress, release=None, locked=None, locked_to=None)

    def held_until(self, step: int) -> When | None:
        """Returns when the rest and the wait end after a step whose work is done by now, if that is ahead."""
        now = math.ceil(self._now)
        end = self._routes.end_after(step, min(self._times.finish[step], now))
        return self._ahead(min(end, self._times.handover[step]) if self._times.finish[step] <= now else end, now)

    def ready_at(self, step: int) -> When | None:
        """Returns when an operation's earlier steps let it begin, if that is still ahead."""
        return self._ahead(self._times.ready[step], self._now)

    def _ahead(self, tick: int, now: Exact) -> When | None:
        return time_from(self._plant, tick, ending=True) if tick > now else None

    def work_left(self, step: int) -> Exact:
        """Returns the working time that an operation still needs on its planned machine, in units."""
        work = self._times.work[step]
        done = self._worked(step, self._now) - self._worked(step, self._times.start[step])
        return self._in_units(work - min(max(done, 0), work))

    def families(self, is_done: Mapping[int, bool]) -> dict[str, str]:
        """Returns the family of each machine's last changeover that is done. An unlimited machine has none.

        `is_done` overrules the plan for some operations.
        """
        families = {}
        for step in self._plan.decisions.order.tolist() if self._plant.has_families else ():
            machine = self._times.machine[step]
            if machine == OUTSIDE or self._routes.stations[machine].is_unlimited:
                continue
            if is_done.get(step, self.has_begun(step) or self._changeover_left(step) == 0):
                families[self._plant.machines[machine].name] = self._plant.operations[step].family or NO_FAMILY
        return families

    def moulds(self, is_done: Mapping[int, bool]) -> dict[str, str]:
        """Returns the machine on which each mould is, or "" for none, as far as the plan tells.

        `is_done` overrules the plan for some operations.
        """
        plant = self._plant
        places = {at: plant.stations[at].mounted_on for at in plant.moulds}
        changed = set()
        for step in self._plan.decisions.order.tolist() if places else ():
            seat = self._routes.modes[self._plan.decisions.mode[step]]
            machine = self._plan.machine_of(step)
            own = plant.moulds.intersection(seat.uses)
            left = self._changeover_left(step)
            if is_done.get(step, self.has_begun(step) or (left is not None and left < self._times.changeover[step])):
                changed.add(seat.machine)
                if machine and not self._routes.stations[seat.machine].is_unlimited:
                    places |= {at: "" for at, place in places.items() if place == machine}
                elif self._times.finish[step] <= self._now:  # the next step there takes another of these machines
                    machine = ""
                places |= dict.fromkeys(own, machine)
            elif own and self._is_set_up_at_start(step):
                places |= {at: machine for at in own if places[at] is None}
        unsure = {at for seat in self._routes.modes if seat.machine in changed for at in seat.uses}
        return {
            plant.stations[at].name: place or "" for at, place in places.items() if place is not None or at in unsure
        }

    def _is_set_up_at_start(self, step: int) -> bool:
        seat = self._routes.modes[self._plan.decisions.mode[step]]
        has_family = self._routes.stations[seat.machine].opening == self._routes.family[step]
        return bool(self._times.previous[step] < 0 and has_family and not seat.is_away)

    def _pause_left(self, step: int) -> tuple[Exact, Exact]:
        """Returns what is left of the rest and of the wait, once an operation's work is done."""
        wait = self._plant.operations[step].wait
        end = self._times.end[step]
        rest_ends = self._times.finish[step] + int(self._routes.wait[step]) - wait * self._plant.ticks_per_unit
        if self._now < rest_ends:
            scale = self._plant.clock.wall_unit if self._plant.clock else 1
            return Fraction(self._in_units(rest_ends - self._now), scale), wait
        usual = hours_of(self._routes.tally.usual)
        return 0, self._in_units(worked_by(*usual, end) - worked_by(*usual, self._now))  # type: ignore[arg-type]

    def _handover(self, step: int) -> When | None:
        """Returns when the next step may begin, once no more of this one's work is needed for that."""
        routes = self._routes
        if not routes.overlaps[step]:
            return None
        seat = routes.modes[self._plan.decisions.mode[step]]
        lead = int(routes.efforts["lead"][routes.effort_starts[step] + seat.variant])
        begun = int(self._worked(step, self._times.start[step]))
        if routes.handover[step] < 0 and handed_over_at(*hours_of(seat.calendar), begun, lead) > self._now:
            return None
        handover = self._times.handover[step]
        clock = self._plant.clock
        if handover > self._now and clock and (clock.usual or clock.regular):  # a number would count other hours
            return time_from(self._plant, handover, ending=True)
        return self._in_units(max(handover - self._now, 0))

    def _changeover_left(self, step: int) -> Exact | None:
        """In ticks, or None if the changeover has not begun."""
        times = self._times
        whole: int = times.changeover[step]
        previous = times.previous[step]
        progress = self._plant.operations[step].progress
        was_begun = (
            previous < 0 and times.work[step] and progress and progress.machine in (None, self._plan.machine_of(step))
        )
        if not (whole or was_begun) or (previous >= 0 and times.finish[previous] > self._now):
            return None
        done = min(max(self._worked(step, self._now) - self._plan.changeover_begins(step), 0), whole)
        return whole - done if done or was_begun else None

    def _worked(self, step: int, tick: Exact) -> Exact:
        hours, calendar = hours_of(self._routes.modes[self._plan.decisions.mode[step]].calendar)
        return worked_by(hours, calendar, tick)  # type: ignore[arg-type]

    def _in_units(self, ticks: Exact) -> Exact:
        return ratio(ticks.numerator, ticks.denominator * self._plant.ticks_per_unit)
