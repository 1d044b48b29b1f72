"""Counts how often a plan uses one tool or operator in two places at once, where the list's column was not used."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from solver.formats.grid import WARNING, quoted
from solver.formats.tables.choosing.opt_in import opt_in_role
from solver.formats.tables.choosing.resources import NEED_ROLES, plain_needs
from solver.model.constraints import NO_FAMILY
from solver.model.instance import Instance
from solver.model.plant.machines import Fleet, spelling
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import UNLIMITED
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
        what = "a tool that is in use" if self.role == "tool" else "an operator who is at work"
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
            bookings = [each for part in parts for each in _bookings(part, column, in_ticks=len(parts) == 1)]
            if clashes := _clashes(bookings, fleet):
                found.append(DoubleBookings(name, column, role, clashes.total(), clashes.most_common(1)[0][0]))
    return found


def _bookings(result: Result, column: str, *, in_ticks: bool) -> Iterator[Booking]:
    """A column of moulds that gave the families is not among the extras. Each problem has ticks of its own."""
    problem = result.instance
    if isinstance(result, PlantResult):
        starts = result.timeline.start.tolist()
        finishes = result.timeline.finish.tolist()
        for place, step in enumerate(result.instance.operations):
            if starts[place] < finishes[place]:
                times = (starts[place], finishes[place]) if in_ticks else result.times_of(place)
                yield *times, (step.extras or {}).get(column, _as_tool(step.family, column))
    elif isinstance(problem, Instance):
        cells: Sequence[str] = problem.extras.get(column) or [_as_tool(each, column) for each in problem.families or ()]
        for job, slot in zip(result.order, result.schedule(), strict=True) if cells else ():
            yield slot.start, slot.finish, cells[job]


def _as_tool(family: str | None, column: str) -> str:
    return family if family and family != NO_FAMILY and opt_in_role(column) == "tool" else ""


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
