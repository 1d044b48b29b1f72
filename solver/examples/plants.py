"""Generated plants: job shops and lines. A seed gives the same plant on every machine.

Modes, needs, locks and firm dates draw from streams of their own, so asking for one changes nothing else in a plant.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from solver.examples.generators import Draw, drawn_links, seeded_draw
from solver.model.errors import InputError
from solver.model.plant.jobs import MAX_OPERATIONS
from solver.model.plant.machines import MAX_MACHINES, MAX_RESOURCES
from solver.model.plant.modes import modes_of
from solver.model.plant.plant import Plant
from solver.model.plant.records import OPERATOR, TOOL, Job, Machine, Mode, Operation
from solver.model.plant.timetable import Timer
from solver.model.quantities import ratio, to_exact

Centre = tuple[str, ...]  # a work centre's machines

_MONDAY = datetime(2027, 3, 8, 6)
_SHIFTS = ("06:00-22:00", "06:00-22:00", "06:00-14:00,14:30-22:00", "06:00-18:00")


def generate_plant(
    *,
    jobs: int,
    machines: int,
    steps: int = 5,
    group_size: int = 1,
    due_range: float = 0.6,
    tardiness_factor: float = 0.4,
    longest: int = 100,
    seed: int = 1,
    heaviest: int = 1,
    release_range: float = 0,
    families: int = 0,
    links: int = 0,
    shifts: bool = False,
    line: bool = False,
    duration_range: float = 0,
    tools: int = 0,
    operators: int = 0,
    overlap: float = 1,
    locks: int = 0,
    firm: int = 0,
) -> Plant:
    """Returns a plant whose jobs each visit about `steps` work centres of `group_size` machines, some twice as often.

    On a `line` every job visits all centres in turn. Due dates are spread as for one machine, over the time that the
    busiest centre needs. With `shifts`, times are minutes from a Monday, and machines have their own hours and
    breakdowns. With a `duration_range` of 0.5, a step takes up to half as long again on its centre's other machines.
    Each job's first step needs one of the `tools`, which goes with its family. Every step needs either of its centre's
    two `operators`. `overlap` is the share of a step after which the next may begin. `locks` jobs have their first
    steps locked, at times that can all be kept, and `firm` jobs from the later half have firm due dates.
    Raises InputError for bad settings.
    """
    if min(jobs, machines, steps, group_size, longest, heaviest) < 1 or (
        min(families, links, release_range, tools, operators, locks, firm) < 0
    ):
        raise InputError(
            "Jobs, machines, steps, the group size, the longest duration and the heaviest weight must be 1 or more, "
            "and the rest 0 or more."
        )
    if jobs * (-(-machines // group_size) if line else steps) > MAX_OPERATIONS or machines > MAX_MACHINES:
        raise InputError(f"A plant may have up to {MAX_OPERATIONS:,} operations and {MAX_MACHINES:,} machines.")
    if tools + operators > MAX_RESOURCES:
        raise InputError(f"A plant may have up to {MAX_RESOURCES:,} tools and operators.")
    if not (0 <= due_range <= 1 and 0 <= tardiness_factor <= 1 and 0 <= overlap <= 1):
        raise InputError("The due-date range, the tardiness factor and the overlap must be 0 to 1.")
    if not 0 <= duration_range <= 10 or (duration_range and min(group_size, machines) == 1):
        raise InputError("The duration range must be 0 to 10, and needs a group size of 2 or more.")
    if max(locks, firm) > jobs:
        raise InputError(f"There are {jobs:,} jobs, so at most that many can have locks or firm dates.")

    draw = seeded_draw(seed)
    names = [f"M{number + 1}" for number in range(machines)]
    centres = [tuple(names[first : first + group_size]) for first in range(0, machines, group_size)]
    routes = _routes(draw, centres, jobs, None if line else steps, longest, families)
    span = _busiest_time(routes)
    dues = [int(span * (1 - tardiness_factor + side * due_range / 2)) for side in (-1, 1)]
    made = _dated(draw, routes, int(span * release_range), dues, heaviest)
    for first, second in drawn_links(draw, [job.due for job in made], links):
        made[second] = made[second]._replace(after=(*made[second].after, made[first].name))
    table = _with_shifts(draw, names, span) if shifts else list(map(Machine, names))
    table += [Machine(f"T{number + 1}", kind=TOOL) for number in range(tools)]
    table += [Machine(f"P{number + 1}", kind=OPERATOR) for number in range(operators)]

    if tools or operators:
        made = _with_needs(seeded_draw(f"needs {seed}"), made, centres, tools, operators)
    if duration_range:
        made = _with_modes(seeded_draw(f"modes {seed}"), made, duration_range)
    if overlap != 1:
        made = [_with_overlap(job, overlap) for job in made]
    later = sorted(range(jobs), key=lambda job: made[job].due or 0)[-max(firm, jobs // 2) :]
    for job in _some(seeded_draw(f"firm {seed}"), later, firm):
        made[job] = made[job]._replace(firm=True)
    week: dict[str, Any] = {"start": _MONDAY, "unit": "minutes", "days": "mon-fri"} if shifts else {}
    plant = Plant(made, table, **week, name=f"{'line' if line else 'plant'}_n{jobs}_m{machines}_{seed}")
    return _with_locks(seeded_draw(f"locks {seed}"), plant, locks, span // 2) if locks else plant


def _routes(
    draw: Draw, centres: list[Centre], jobs: int, steps: int | None, longest: int, families: int
) -> list[list[Operation]]:
    """Without a number of `steps`, each route is the whole line."""
    visits = [centre for centre in centres for _ in range(draw(2, 4) * len(centre))]
    setups = [draw(longest // 5, longest) for _ in range(families)]
    routes = []
    for _ in range(jobs):
        family = draw(0, families - 1) if families else None
        change: dict[str, Any] = {} if family is None else {"family": f"F{family + 1}", "setup": setups[family]}
        route = []
        for number in range(steps + draw(-(steps // 2), steps // 2) if steps else len(centres)):
            centre = visits[draw(0, len(visits) - 1)] if steps else centres[number]
            route.append(Operation(centre, draw(1, longest), step=str(10 * number + 10), **change))
        routes.append(route)
    return routes


def _busiest_time(routes: list[list[Operation]]) -> int:
    load = Counter[Centre]()
    for route in routes:
        for step in route:
            load[tuple(step.machine)] += int(step.duration)
    return max(work // len(centre) for centre, work in load.items())


def _dated(draw: Draw, routes: list[list[Operation]], last_release: int, dues: list[int], heaviest: int) -> list[Job]:
    """No job is due before its release and its own work allow."""
    jobs = []
    for number, (first, *others) in enumerate(routes, 1):
        release = draw(0, last_release)
        route = [first._replace(release=release or None), *others]
        due = max(draw(*dues), release + sum(step.duration for step in route))
        jobs.append(Job(f"J{number}", route, due, draw(1, heaviest)))
    return jobs


def _with_shifts(draw: Draw, names: list[str], span: int) -> list[Machine]:
    """One machine in four breaks down once."""
    begins = [_MONDAY + timedelta(hours=draw(0, span // 40)) for _ in names]
    machines = []
    for name, begin in zip(names, begins, strict=True):
        hours = _SHIFTS[draw(0, 3)]
        breakdown = begin, begin + timedelta(hours=draw(2, 30))
        machines.append(Machine(name, hours=hours, down=[breakdown] if draw(0, 3) == 0 else []))
    return machines


def _with_needs(draw: Draw, jobs: list[Job], centres: list[Centre], tools: int, operators: int) -> list[Job]:
    """Operators are dealt out to the centres in turn. Where they are too few, one serves several centres."""
    crews = {}
    for number, centre in enumerate(centres if operators else ()):
        crews[centre] = [list(dict.fromkeys(f"P{(2 * number + place) % operators + 1}" for place in range(2)))]
    changed = []
    for job in jobs:
        first, *others = (step._replace(needs=crews.get(tuple(step.machine), [])) for step in job.operations)
        if tools:
            tool = (int(first.family.removeprefix("F")) - 1) % tools if first.family else draw(0, tools - 1)
            first = first._replace(needs=[[f"T{tool + 1}"], *first.needs])
        changed.append(job._replace(operations=[first, *others]))
    return changed


def _with_modes(draw: Draw, jobs: list[Job], duration_range: float) -> list[Job]:
    def with_modes(step: Operation) -> Operation:
        times = {name: step.duration + draw(0, int(step.duration * duration_range)) for name in step.machine}
        quickest = step.machine[draw(0, len(times) - 1)]
        return step._replace(
            modes=[Mode(name, step.duration if name == quickest else time) for name, time in times.items()]
        )

    return [job._replace(operations=list(map(with_modes, job.operations))) for job in jobs]


def _with_overlap(job: Job, overlap: float) -> Job:
    *earlier, last = job.operations
    return job._replace(operations=[*(step._replace(overlap=to_exact(overlap)) for step in earlier), last])


def _with_locks(draw: Draw, plant: Plant, count: int, latest: int) -> Plant:
    """Plans the chosen steps alone, each from a drawn time, and locks them where they fall. So no locks clash."""
    jobs = list(plant.jobs)
    unlinked = [number for number, job in enumerate(jobs) if not job.after]
    if count > len(unlinked):
        raise InputError(
            f"Only {len(unlinked):,} jobs follow no other, and can be locked. Ask for fewer locks or links."
        )

    def with_first(job: Job, **changes: Any) -> Job:
        return job._replace(operations=[job.operations[0]._replace(**changes), *job.operations[1:]])

    releases = plant.routes.release[plant.routes.starts[:-1]]
    chosen = _some(draw, unlinked, count)
    wished: dict[int, Any] = {job: max(draw(0, latest), plant.in_units(releases[job])) for job in chosen}
    for job, start in wished.items():
        step = jobs[job].operations[0]
        mode = min(modes_of(step), key=lambda mode: mode.duration)
        jobs[job] = with_first(jobs[job], machine=mode.machine[draw(0, len(mode.machine) - 1)], modes=(), release=start)
    trial = plant.replace(jobs=jobs)
    routes = trial.routes
    timer = Timer(routes)
    for job in sorted(wished, key=wished.__getitem__):
        first = int(routes.starts[job])
        start = ratio(timer.place(first, routes.modes_of(first)[0]).start, trial.ticks_per_unit)
        jobs[job] = with_first(jobs[job], release=plant.operations[first].release, locked=start)
    return plant.replace(jobs=jobs)


def _some(draw: Draw, among: Sequence[int], count: int) -> list[int]:
    """Draws so many different ones, by Fisher and Yates's shuffle."""
    pool = list(among)
    for place in range(count):
        other = draw(place, len(pool) - 1)
        pool[place], pool[other] = pool[other], pool[place]
    return pool[:count]
