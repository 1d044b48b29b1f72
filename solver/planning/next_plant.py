"""Planning again as a whole: what has happened, the plan's next plant, and how steady its search is to be."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import reduce

from solver.model.errors import InputError
from solver.model.plant.history import Entry
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import When
from solver.model.plant.small_plant import as_plan, as_plant
from solver.model.problem import Problem
from solver.model.quantities import to_exact
from solver.model.result import Result
from solver.planning import record
from solver.planning.again import advanced
from solver.planning.events import Event, with_event
from solver.planning.fixing import with_stuck_steps_freed
from solver.planning.following import following
from solver.planning.revision import dated_from, in_use, unsearched
from solver.planning.standing import Start
from solver.searches.routes.warm_start import laid_out

_STOPS = ("breakdown", "days off")  # one may have begun before the new start, so it bears on the earlier plan too


def plan_again(
    result: Result,
    plant: Problem | None = None,
    *,
    start: When | None = None,
    freeze: int = 0,
    add: Iterable[Event] = (),
    remove: Iterable[Entry] = (),
) -> Plant:
    """Returns the plant to solve for the plan that follows a result. Raises InputError.

    `plant` is a new list, and without one all has gone to plan. The `start` is by default that of the new list, and
    without one the present moment. Begun steps stay in place, and so do the next `freeze` on each machine.
    `add` and `remove` change the record, which `entries` lists. A Job in `add` is a rush order.
    """
    if not isinstance(result, Result) or not isinstance(plant, Problem | None):
        raise InputError("plan_again() takes what solve() has returned, and perhaps a new Instance or Plant.")
    if not isinstance(freeze, int) or freeze < 0:
        raise InputError(f"The number of steps to freeze must be a whole number from 0, not {freeze!r}.")
    plan, add, remove = as_plan(result), list(add), list(remove)
    if unknown := [each for each in remove if each not in record.entries(plan)]:
        raise InputError(f"The plan's record lacks {unknown[0]!r}. Remove one of those that entries() returns.")
    ran = as_it_ran(plan, add)
    if plant is None:
        return amended(plan, advanced(ran, new_start(plan.instance, start), freeze), add, remove)
    if start is not None:
        plant = as_plant(plant).replace(start=new_start(plan.instance, start), unit=plant.unit or plan.instance.unit)
    return amended(plan, following(ran, plant, freeze), add, remove)


def new_start(plant: Plant, start: When | None) -> Start:
    """Returns a start as a moment or an exact number. None is now, unless the plant has no dates or begins later."""
    if start is None:
        return max(plant.clock.start, datetime.now().replace(second=0, microsecond=0)) if plant.clock else plant.start
    if isinstance(start, datetime):
        return start.replace(tzinfo=None, microsecond=0)
    if isinstance(start, date):
        return plant.clock.working_week.opening(start) if plant.clock else datetime.fromordinal(start.toordinal())
    return to_exact(start)


def as_it_ran(plan: PlantResult, events: Sequence[Event]) -> PlantResult:
    """Returns the plan in its own sequence, held up by the stops among these events. Raises InputError."""
    stops = list(filter(_is_stop, events))
    return unsearched(plan, reduce(with_event, stops, in_use(plan))) if stops else plan


def amended(plan: PlantResult, fresh: Plant, events: Sequence[Event], removed: Sequence[Entry]) -> Plant:
    """Returns the next plant without the removed entries and with the other events, ready to be solved."""
    fresh = reduce(with_event, (each for each in events if not _is_stop(each)), record.without(fresh, removed))
    freed = with_stuck_steps_freed(fresh)
    has_news = events or removed or (freed is not fresh and fresh.history.orders("breakdown"))
    fresh = dated_from(plan, freed)
    if plan.is_searched and not has_news and _is_as_planned(plan, fresh):
        note = "All has gone to plan, so it is kept, unless a better plan makes no order later and moves few."
        return fresh.replace(steadiness="strict", notes=[*fresh.notes, note])
    if plan.is_searched and fresh.clock:
        note = "An order gets another ready day only if that saves enough tardiness."
        return fresh.replace(steadiness="priced", notes=[*fresh.notes, note])
    return fresh


def _is_stop(event: Event) -> bool:
    return isinstance(event, Entry) and event.kind in _STOPS


def _is_as_planned(plan: PlantResult, fresh: Plant) -> bool:
    """Tells whether the next plant has no new order, figure or station, and each order keeps its ready day."""
    old, decisions = plan.instance, fresh.plan_in_use()
    if not (decisions and decisions.mode.min() >= 0 and len(fresh.stations) <= len(old.stations)):
        return False
    before = {job.name: (old.due_of(at), job.weight, job.firm) for at, job in enumerate(old.jobs)}
    if any(before.get(job.name) != (fresh.due_of(at), job.weight, job.firm) for at, job in enumerate(fresh.jobs)):
        return False
    kept = unsearched(plan, fresh, laid_out(fresh.routes, decisions))
    was_late, is_late = (
        {each.instance.names[job] for job in each.timeline.tardiness.nonzero()[0]} for each in (plan, kept)
    )
    return is_late <= was_late and not any(each.has_new_day for each in kept.moved)
