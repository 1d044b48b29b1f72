"""Generated machine shops. A seed gives the same plant on every machine."""

import random
from datetime import datetime, timedelta
from typing import Any

from solver.model.errors import InputError
from solver.model.plant.jobs import MAX_OPERATIONS
from solver.model.plant.machines import MAX_MACHINES
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Machine, Operation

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
) -> Plant:
    """Each job visits about `steps` work centres of `group_size` machines, some of them twice as busy as others.

    Due dates are spread as for one machine, over the time that the busiest centre needs. With `shifts`, times are
    minutes from a Monday, and machines have hours of their own and breakdowns. Raises InputError for bad settings.
    """
    if min(jobs, machines, steps, group_size, longest, heaviest) < 1 or min(families, links, release_range) < 0:
        raise InputError(
            "Jobs, machines, steps, the group size, the longest duration and the heaviest weight must be 1 or more, "
            "and the rest 0 or more."
        )
    if jobs * steps > MAX_OPERATIONS or machines > MAX_MACHINES:
        raise InputError(f"A plant may have up to {MAX_OPERATIONS:,} operations and {MAX_MACHINES:,} machines.")
    if not (0 <= due_range <= 1 and 0 <= tardiness_factor <= 1):
        raise InputError("The due-date range and tardiness factor must be 0 to 1.")
    source = random.Random(seed)

    def draw(low: int, high: int) -> int:
        return low + int(source.random() * (high - low + 1))  # only random() is stable across Python versions

    names = [f"M{number + 1}" for number in range(machines)]
    centres = [tuple(names[first : first + group_size]) for first in range(0, machines, group_size)]
    visits = [centre for centre in centres for _ in range(draw(2, 4) * len(centre))]
    setups, load, routes = [draw(longest // 5, longest) for _ in range(families)], dict.fromkeys(centres, 0), []
    for _ in range(jobs):
        family, route = draw(0, families - 1) if families else None, list[Operation]()
        for number in range(steps + draw(-(steps // 2), steps // 2)):
            centre, duration = visits[draw(0, len(visits) - 1)], draw(1, longest)
            change: dict[str, Any] = {} if family is None else {"family": f"F{family + 1}", "setup": setups[family]}
            route.append(Operation(centre, duration, step=str(10 * number + 10), **change))
            load[centre] += duration
        routes.append(route)

    span, made = max(work // len(centre) for centre, work in load.items()), []
    for number, route in enumerate(routes):
        release = draw(0, int(span * release_range))
        due = draw(*(int(span * (1 - tardiness_factor + side * due_range / 2)) for side in (-1, 1)))
        route[0] = route[0]._replace(release=release or None)
        due = max(due, release + sum(step.duration for step in route))
        made.append(Job(f"J{number + 1}", route, due, draw(1, heaviest)))
    for _ in range(links if jobs > 1 else 0):
        one = draw(0, jobs - 1)
        sooner, later = sorted((one, (one + draw(1, jobs - 1)) % jobs), key=lambda job: (made[job].due, job))
        made[later] = made[later]._replace(after=(*made[later].after, made[sooner].name))
    name = f"plant_n{jobs}_m{machines}_{seed}"
    if not shifts:
        return Plant(made, map(Machine, names), name=name)
    begins = [_MONDAY + timedelta(hours=draw(0, span // 40)) for _ in names]
    table = [
        Machine(
            each, hours=_SHIFTS[draw(0, 3)], down=[(begin, begin + timedelta(hours=draw(2, 30)))] * (draw(0, 3) == 0)
        )
        for each, begin in zip(names, begins, strict=True)
    ]
    return Plant(made, table, start=_MONDAY, unit="minutes", days="mon-fri", name=name)
