"""Counts how often a plan uses one tool or operator in two places at once, where the list's column was not used."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from solver.formats.grid import WARNING, quoted
from solver.formats.tables.choosing.opt_in import opt_in_role
from solver.formats.tables.choosing.resources import NEED_ROLES, plain_needs
from solver.model.constraints import NO_FAMILY
from solver.model.instance import Instance
from solver.model.plant.machines import Fleet, spelling
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import TOOL, UNLIMITED
from solver.model.result import Result

Booking = tuple[Any, Any, str]  # a step's start, its finish and its cell


class DoubleBookings(NamedTuple):
    """So many steps of a plan begin while all that their cell of this column names is in use elsewhere."""

    plan: str
    column: str
    role: str  # "tool" or "operator", which is also the word of --use that prevents them
    steps: int
    example: str  # the cell that is overbooked most often

    @property
    def text(self) -> str:
        """What happens in the plan, without the cure."""
        what = "a tool that is in use" if self.role == TOOL else "an operator who is at work"
        steps = "1 step needs" if self.steps == 1 else f"{self.steps:,} steps need"
        return f"In this plan {steps} {what} elsewhere, such as {quoted(self.example)} of {quoted(self.column)}."

    @property
    def warning(self) -> str:
        """The same as a warning of the command, with its cure."""
        return f"{WARNING}{self.text} To prevent that, add --use {self.role}."


def double_bookings(results: Iterable[Result]) -> list[DoubleBookings]:
    """Returns the double bookings in each plan whose list has an unused column of tools or operators.

    The results for a list's single machines count as one plan, so pass all of them together.
    """
    plans: dict[tuple[str, str], list[Result]] = defaultdict(list)
    for result in results:
        problem = result.instance
        if any(opt_in_role(column) in NEED_ROLES for column in problem.unused):
            name = problem.name.removesuffix(f"/{problem.machine}") if problem.machine else problem.name
            plans[name, result.method].append(result)
    found = []
    for (name, _), parts in plans.items():
        fleet = Fleet(parts[0].instance.machine_table if isinstance(parts[0], PlantResult) else ())
        for column in dict.fromkeys(parts[0].instance.unused):
            if (role := opt_in_role(column) or "") not in NEED_ROLES:
                continue
            cells = [_extras(part, column) for part in parts]
            if role == TOOL and not any(map(any, cells)):  # a column of moulds that gave the families is no extra
                cells = [_families(part) for part in parts]
            bookings = [
                (*times, cell)
                for part, own in zip(parts, cells, strict=True)
                for times, cell in zip(_times(part, in_ticks=len(parts) == 1), own, strict=False)
                if times[0] < times[1]
            ]
            if clashes := _clashes(bookings, fleet):
                found.append(DoubleBookings(name, column, role, clashes.total(), clashes.most_common(1)[0][0]))
    return found


def _extras(result: Result, column: str) -> Sequence[str]:
    problem = result.instance
    if isinstance(problem, Plant):
        return [(step.extras or {}).get(column, "") for step in problem.operations]
    assert isinstance(problem, Instance)
    return problem.extras.get(column, ())


def _families(result: Result) -> list[str]:
    problem = result.instance
    assert isinstance(problem, Plant | Instance)
    families = [step.family for step in problem.operations] if isinstance(problem, Plant) else problem.families or ()
    return [family if family and family != NO_FAMILY else "" for family in families]


def _times(result: Result, *, in_ticks: bool) -> list[tuple[Any, Any]]:
    """Returns each step's start and finish. Ticks are quicker, but those of two problems do not compare."""
    if not isinstance(result, PlantResult):
        slots = dict(zip(result.order, result.schedule(), strict=True))
        return [(slots[job].start, slots[job].finish) for job in range(len(slots))]
    if in_ticks:
        return list(zip(result.timeline.start.tolist(), result.timeline.finish.tolist(), strict=True))
    return list(map(result.times_of, range(result.instance.size)))


def _clashes(bookings: list[Booking], fleet: Fleet) -> Counter[str]:
    """Counts by cell the steps that begin while as many with the same choice are running as that choice offers.

    So a choice like "Ann|Bob" never counts unless no way of sharing out the work could have served it.
    """
    running: dict[frozenset[str], list[Any]] = defaultdict(list)  # their finishes, as heaps
    choices = {cell: [frozenset(map(spelling, names)) for names in plain_needs(cell)] for _, _, cell in bookings}
    offered = {choice: sum(_count(name, fleet) for name in choice) for each in choices.values() for choice in each}
    clashes = Counter[str]()
    for start, finish, cell in sorted(bookings, key=itemgetter(0)):
        is_clash = False
        for choice in choices[cell]:
            parts = [choice, *(frozenset([name]) for name in choice if len(choice) > 1)]
            is_clash |= sum(_still_running(running[part], start) for part in parts) >= offered[choice]
            heapq.heappush(running[choice], finish)
        if is_clash:
            clashes[cell] += 1
    return clashes


def _still_running(finishes: list[Any], now: Any) -> int:
    while finishes and finishes[0] <= now:
        heapq.heappop(finishes)
    return len(finishes)


def _count(name: str, fleet: Fleet) -> float:
    members = [fleet.stations[each] for each in fleet.named(name) | fleet.named(name, resources=True)]
    return float("inf") if any(each.count == UNLIMITED for each in members) else len(members) or 1
