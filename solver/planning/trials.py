"""What holds a plan back, which trials are thus worth making, and how their plans compare with the planner's own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solver.model.plant.history import Entry
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import UNLIMITED
from solver.model.plant.routes import OUTSIDE, Routes
from solver.model.plant.timetable import timetable
from solver.planning.comparison import Comparison, compared, judged
from solver.planning.events import has_room, station_number

USUAL_OVERTIME = 2  # hours
_QUICKER = 5  # a fifth of the time is what two more hours save on a day of eight
_MOST_TIMED = 60_000  # operations, in all


class Finding(NamedTuple):
    """A trial's plan, ready to be adopted, and how it compares with the planner's own."""

    title: str
    plan: PlantResult
    comparison: Comparison
    own_saving: float  # what is left of the saving without that of searching the unchanged plant as long


def promising(plan: PlantResult, count: int = 3) -> list[Entry]:
    """Returns trials of more time on the machines whose time is dearest, and of the resources that late jobs wait for.

    Without shadow prices, the machines are those where late jobs spend most.
    """
    plant = plan.instance
    waits = plan.queueing() | plan.waiting()
    names = _dearest_machines(plan)
    for resource in reversed(list(plan.waiting())[:count]):
        place = next((at for at, name in enumerate(names) if waits.get(name, 0) <= waits[resource]), len(names))
        names.insert(place, resource)
    if plant.routes.has_resources and (first := bottleneck(plan)) is not None:
        names = list(dict.fromkeys([plant.stations[first].name, *names]))
    stations = [plant.stations[station_number(plant, name)] for name in names[:count]]
    return [
        Entry("overtime", (each.name,), hours=USUAL_OVERTIME)
        if not each.kind and has_room(plant, each)
        else Entry("further", (each.name,))
        for each in stations
    ]


def _dearest_machines(plan: PlantResult) -> list[str]:
    """Returns one machine of each work centre."""
    plant = plan.instance
    routes = plant.routes
    times = plan.timeline
    is_late = times.tardiness[routes.job] > 0
    spent = Counter[int]()
    for machine, work in zip(times.machine[is_late].tolist(), times.work[is_late].tolist(), strict=True):
        spent[machine] += work
    queueing = plan.queueing()
    time = [plant.in_units(spent[at]) + queueing.get(each.name, 0) for at, each in enumerate(plant.machines)]
    centre = {machine: pool for pool in sorted(set(routes.pools), key=len) for machine in pool}
    best: dict[tuple[int, ...], str] = {}
    for at in sorted(centre, key=lambda at: (-plan.worth.get(at, 0), -time[at], at)):
        if plant.machines[at].count != UNLIMITED and (plan.worth.get(at) or time[at]):
            best.setdefault(centre[at], plant.machines[at].name)
    return list(best.values())


def findings(
    plan: PlantResult, titles: Sequence[str], answers: Sequence[PlantResult]
) -> tuple[Finding | None, list[Finding]]:
    """Compares trials with the planner's own plan. The first answer is for the unchanged plant, with as long a search.

    Returns that first one if it is better than the planner's, and a finding for each title.
    """
    plant = plan.instance
    again, *others = answers
    comparison = compared(plant, plan, again)
    found = []
    for title, answer in zip(titles, others, strict=True):
        own = compared(plant, plan, answer)
        found.append(Finding(title, answer, own, round(own.saving - max(comparison.saving, 0), 6)))
    longer = Finding("Searching longer, with no change", again, comparison, comparison.saving)
    return longer if judged(again) < judged(plan) else None, found


def bottleneck(plan: PlantResult) -> int | None:
    """Returns the station whose quicker work would save most, or None if none would or the plant is too large.

    A tool or an operator counts only if the plan would also gain from having more of them. The search's prices put
    a shared operator's worth on the machines around it, so here the plan itself is timed again.
    """
    routes = plan.instance.routes
    seats = [routes.modes[mode] for mode in plan.decisions.mode.tolist()]
    is_late = (plan.timeline.tardiness[routes.job] > 0).tolist()
    held = Counter[int]()
    for seat, work, counts in zip(seats, plan.timeline.work.tolist(), is_late, strict=True):
        held.update(dict.fromkeys((seat.machine, *seat.uses), work * counts))
    limited = [at for at, _ in held.most_common() if at != OUTSIDE and not routes.stations[at].is_unlimited]
    tried = limited[: _MOST_TIMED // (2 * len(seats))]

    def saving(changed: Routes) -> int:
        return plan.total_ticks - int(timetable(changed, plan.decisions).cost.sum())

    def with_quicker(station: int) -> Routes:
        efforts = routes.efforts.copy()
        own = [
            routes.effort_starts[at] + seat.variant
            for at, seat in enumerate(seats)
            if station in (seat.machine, *seat.uses)
        ]
        for field in ("p", "lead", "run"):
            efforts[field][own] -= -(-efforts[field][own] // _QUICKER) * (efforts[field][own] > 1)
        return replace(routes, efforts=efforts)

    def with_more(station: int) -> Routes:
        stations = [
            each._replace(is_unlimited=True) if at == station else each for at, each in enumerate(routes.stations)
        ]
        return replace(routes, stations=stations)

    savings = {station: saving(with_quicker(station)) for station in (tried if tried[2:] or tried == limited else ())}
    ranked = sorted(filter(savings.get, savings), key=lambda station: (-savings[station], station))
    return next((at for at in ranked if at < len(plan.instance.machines) or saving(with_more(at)) > 0), None)
