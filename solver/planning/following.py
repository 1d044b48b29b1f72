"""From a plan in use to the next one, with a new list. The list says what is left, and the plan how that stands."""

from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from typing import Any

from solver.formatting import first_few, warning
from solver.model.errors import InputError
from solver.model.plant.history import OUTSIDE_WORK, Kind
from solver.model.plant.machines import spelling
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.precedences import steps_before
from solver.model.plant.records import Job, Mode, Operation, Progress
from solver.model.plant.small_plant import as_plant
from solver.model.problem import Problem
from solver.model.quantities import Exact, to_exact
from solver.planning.again import history_of
from solver.planning.carrying import in_plant_of, with_set_ups
from solver.planning.fixing import Matches, unfixed, with_steps_in_place
from solver.planning.naming import in_words_of
from solver.planning.record import is_locked, lock_entry
from solver.planning.revision import in_use, scaled, start_of, with_steps
from solver.planning.standing import Standing

_COMMITMENTS: tuple[Kind, ...] = ("firm", "lock", "rush")


def following(plan: PlantResult, newly_read: Problem, freeze: int = 0) -> Plant:
    """Returns a newly read list as a plant that goes on from the plan. Raises InputError."""
    old = in_use(plan)
    standing = Standing.at(plan, newly_read.clock.start if newly_read.clock else newly_read.start)
    listed = in_words_of(old, as_plant(newly_read))
    clock = newly_read.clock
    is_timeless = not isinstance(newly_read, Plant) and bool(clock and clock.week.is_round_the_clock)
    fresh = in_plant_of(old, listed, _taken_orders(old, standing, listed), is_timeless=is_timeless)
    fresh = _with_warnings_of_absence(old, listed, fresh)
    told_first = any(step.fixed is not None and not (step.planned or step.progress) for step in fresh.operations)
    floor = _Floor(plan, old, standing, fresh)
    earlier, begun = floor.earlier, floor.begun
    fresh = fresh.replace(
        jobs=with_steps(fresh, lambda at, step: floor.carried(at, step if told_first else unfixed(fresh, at, step))),
        history=history_of(plan, fresh, earlier),
    )
    if fresh.has_families:
        fresh = with_set_ups(fresh, *floor.set_ups(), old)
    fresh = _with_locks(old, fresh, {at: was for at, was in earlier.items() if at not in begun})
    return fresh if told_first else with_steps_in_place(plan, standing, fresh, earlier, begun, freeze)


def _taken_orders(old: Plant, standing: Standing, listed: Plant) -> list[Job]:
    """Returns what is left of the orders that stay although the list lacks them.

    Those are the ones that the planner has taken, and those with a commitment whose rows could not be read.
    """
    staying = old.history.orders("order") | (old.history.orders(*_COMMITMENTS) & listed.history.unread)
    if not (taken := staying.difference(listed.names, listed.history.held)):
        return []
    jobs = with_steps(old, lambda at, step: standing.rest_of(at, unfixed(old, at, step)))
    known = {*listed.names, *taken}
    return [job._replace(after=[each for each in job.after if each in known]) for job in jobs if job.name in taken]


def _with_warnings_of_absence(old: Plant, listed: Plant, fresh: Plant) -> Plant:
    """Says what becomes of each order with a commitment that the list lacks before it was to be ready."""
    start: Any = start_of(fresh)
    by_fate = defaultdict[str, list[str]](list)
    for name in sorted(old.history.orders(*_COMMITMENTS).difference(listed.names).intersection(old.names)):
        if name in listed.history.held:
            by_fate["These are on hold, so a lock or a rush ends, and a firm date waits for their return"].append(name)
        elif name in listed.history.unread and name in fresh.names:
            by_fate["These cannot be read, and stay as planned for their firm dates, locks or rushes"].append(name)
        elif name not in fresh.names and old.history.ready[name] > start:
            by_fate["These are gone sooner than planned, and their firm dates, locks or rushes end"].append(name)
    notes = [warning(f"{fate}: {first_few(names)}.") for fate, names in by_fate.items()]
    return fresh.replace(notes=[*fresh.notes, *notes]) if notes else fresh


class _Floor:
    """Tells from a plan and a new list which of the list's steps have begun, and how each stands."""

    def __init__(self, plan: PlantResult, old: Plant, standing: Standing, fresh: Plant) -> None:
        self._plan, self._old, self._standing, self._fresh = plan, old, standing, fresh
        self.earlier = _matches(old, fresh)
        self.begun: list[int] = []
        routes = fresh.routes
        due = [at for at, was in self.earlier.items() if routes.p[at] and standing.has_begun(was)]
        marked = [at for at, step in enumerate(fresh.operations) if step.progress and not step.planned]
        certain = [*marked, *filter(self._has_shrunk, due)]
        overdue = [at for at in due if not standing.is_running(self.earlier[at]) and at not in certain]
        possible = {*certain, *due} - {*overdue}
        taken = set[str]()
        for at in dict.fromkeys([*sorted(certain), *overdue, *sorted(due)]):
            stations = self._stations(at)
            can_run = all(other in possible and routes.overlaps[other] for other in steps_before(routes, at))
            if at in marked or (can_run and at not in overdue and self._machine(at) and taken.isdisjoint(stations)):
                self.begun.append(at)
            if can_run:
                taken |= stations

    def _has_shrunk(self, at: int) -> bool:
        return bool(self._fresh.operations[at].duration < self._old.operations[self.earlier[at]].duration)

    def _machine(self, at: int) -> str | None:
        """Returns the machine that the plan has for a step, if the new list allows it."""
        fresh = self._fresh
        name = spelling(self._plan.machine_of(self.earlier[at]) or "") if at in self.earlier else ""
        names = (fresh.machines[each].name for each in fresh.routes.pools[fresh.routes.pool[at]])
        return next((each for each in names if spelling(each) == name), None)

    def _stations(self, at: int) -> set[str]:
        """Returns the stations that a step would hold by now."""
        if not self._machine(at):
            held = self._fresh.routes.held[self._fresh.routes.pool[at]]
            machines = [each for each in held if each < len(self._fresh.machines)]
            return set() if machines[1:] else {spelling(self._fresh.stations[each].name) for each in machines}
        plant = self._plan.instance
        held = plant.routes.held_in(self._plan.decisions.mode[self.earlier[at]])
        return {spelling(plant.stations[each].name) for each in held}

    def carried(self, at: int, step: Operation) -> Operation:
        """Returns one of the list's steps with its place in the plan, and with what is done of it."""
        if at not in self.earlier:
            return step._replace(planned=None)
        was, standing = self.earlier[at], self._standing
        before = self._old.operations[was]
        is_own = step.planned and step.progress  # it comes from a plan, which knows how it stands
        step = step._replace(planned=before.planned)
        if is_own:
            return step
        if at in self.begun:
            return self._resumed(at, step)
        routes = self._fresh.routes
        if routes.stage[at] == routes.stage[routes.starts[routes.job[at]]]:
            if not step.machine and standing.has_begun(was) and (rest := standing.rest_of(was, before)):
                return step._replace(wait=min(step.wait, rest.wait), rest=min(step.rest, rest.rest))
            step = self._after_pause(at, step)
        is_alike = step.family == before.family and not standing.has_begun(was) and self._machine(at) not in self._told
        return step._replace(progress=standing.changeover(was)) if is_alike else step

    def _resumed(self, at: int, step: Operation) -> Operation:
        """The list gives the work that is left. What is done goes on top, so that an overlap keeps its share."""
        was, machine = self.earlier[at], self._machine(at)
        rest = self._standing.rest_of(was, self._old.operations[was])
        if not (machine and rest and rest.progress and rest.progress.worked):
            return self._set_up(at, step, machine)
        fresh, progress = self._fresh, rest.progress._replace(machine=machine)
        mode = next(
            each for each in fresh.routes.modes_of(at) if fresh.machines[fresh.routes.machine_of[each]].name == machine
        )
        listed = fresh.listed_mode(at, mode)
        run = max(progress.worked - (0 if fresh.has_families else listed.setup or 0), 0)
        run = max(run * fresh.machines[fresh.routes.machine_of[mode]].speed - self._included(at, listed), 0)
        offered = {fresh.stations[each].name for each in fresh.routes.taken[fresh.routes.pool[at]]}
        progress = progress._replace(uses=tuple(name for name in progress.uses if name in offered))
        whole = scaled(step, 1 + to_exact(run) / Fraction(listed.duration))
        return whole._replace(progress=progress, release=None, locked=None, locked_to=None)

    def _set_up(self, at: int, step: Operation, machine: str | None) -> Operation:
        """Returns a step that has begun at another time than planned."""

        def without_setup(mode: Any) -> Any:
            setup = mode.setup if self._fresh.has_families else 0
            return mode._replace(duration=mode.duration - self._included(at, mode), setup=setup)

        step = without_setup(step)._replace(modes=list(map(without_setup, step.modes)))
        return step._replace(progress=Progress(machine, 0), release=None, locked=None, locked_to=machine)

    def _included(self, at: int, mode: Mode | Operation) -> Exact:
        """Returns the set-up that the list has made part of a step's duration."""
        fresh = self._fresh
        return fresh.history.included_setups.get((fresh.names[fresh.routes.job[at]], mode.duration), 0)

    def _after_pause(self, at: int, step: Operation) -> Operation:
        """A list drops a step once its work is done, although its part may still be cooling or away."""
        old, was = self._old, self.earlier[at]
        routes = old.routes
        before = [each for each in old.steps_of(routes.job[was]) if routes.stage[each] == routes.stage[was] - 1]
        times = [self._standing.held_until(each) for each in before if routes.p[each] and routes.wait[each]]
        if old.history.came_from.get(old.step_names[was], OUTSIDE_WORK) != OUTSIDE_WORK:
            times.append(self._standing.ready_at(was))
        if not (ahead := [time for time in times if time is not None]):
            return step
        own = self._fresh.time_at(self._fresh.routes.release[at], ending=False)
        latest: Any = max(ahead)
        return step if own >= latest else step._replace(release=latest)

    @cached_property
    def _told(self) -> set[str]:
        """The machines of which the list says anew what they are set up for."""
        before = {each.name: each.set_up_for for each in self._old.machines}
        return {each.name for each in self._fresh.machines if each.set_up_for not in (None, before.get(each.name))}

    def set_ups(self) -> tuple[dict[str, str], dict[str, str]]:
        """Returns the family of each machine and the place of each mould, as far as they are known."""
        fresh, standing = self._fresh, self._standing
        is_done = {
            was: at in self.begun for at, was in self.earlier.items() if at in self.begun or standing.has_begun(was)
        }
        families = {each.name: each.set_up_for for each in self._old.machines if each.set_up_for}
        families = {
            name: each for name, each in (families | standing.families(is_done)).items() if name not in self._told
        }
        unplanned = (at for at in self.begun if not self._machine(at))
        unsure = {fresh.stations[each].name for at in unplanned for each in fresh.routes.taken[fresh.routes.pool[at]]}
        seats = (seat for seat in fresh.routes.modes if seat.moulds and fresh.machines[seat.machine].name in self._told)
        unsure.update(fresh.stations[mould].name for seat in seats for mould in seat.moulds)
        moulds = {name: place for name, place in standing.moulds(is_done).items() if unsure.isdisjoint((name, place))}
        return families, moulds


def _with_locks(old: Plant, fresh: Plant, earlier: Matches) -> Plant:
    """A list with locks of its own takes over only those that the planner has made."""
    has_own = any(is_locked(step) and not step.progress for step in fresh.operations)
    made = {was for was in earlier.values() if lock_entry(old, was) in old.history.entries}
    locks = {
        at: step
        for at, was in earlier.items()
        if (is_locked(step := unfixed(old, was, old.operations[was])) and (was in made or not has_own))
    }
    if not locks:
        return fresh

    def locked(at: int, step: Operation) -> Operation:
        is_kept = at in locks and not is_locked(step)
        return step._replace(locked=locks[at].locked, locked_to=locks[at].locked_to) if is_kept else step

    try:
        history = fresh.history.plus(*(lock_entry(fresh, at) for at in locks if earlier[at] in made))
        return fresh.replace(jobs=with_steps(fresh, locked), history=history)
    except InputError as error:
        return fresh.replace(notes=[*fresh.notes, warning(f"The last plan's locks do not fit the new list. {error}")])


def _matches(old: Plant, new: Plant) -> dict[int, int]:
    """By job and machine, from the end of the route: finished steps drop out, and the others may be numbered anew."""
    waiting = defaultdict[str, list[int]](list)
    for step, job in enumerate(old.routes.job.tolist()):
        waiting[old.names[job]].append(step)
    old_pools, new_pools = (
        [{spelling(plant.machines[at].name) for at in pool} or {""} for pool in plant.routes.pools]
        for plant in (old, new)
    )
    matches = {}
    for step in reversed(range(new.size)):
        machines = new_pools[new.routes.pool[step]]
        others = waiting[new.names[new.routes.job[step]]]
        if fitting := [other for other in others if not machines.isdisjoint(old_pools[old.routes.pool[other]])]:
            matches[step] = fitting[-1]
            others.remove(fitting[-1])
    return dict(sorted(matches.items()))
