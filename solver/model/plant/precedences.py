"""What each operation waits for, by its job's route and links."""

from solver.model.plant.routes import Routes


def stages_of(routes: Routes) -> list[range]:
    """Returns the operations of each stage."""
    starts = routes.stage.searchsorted(range(routes.stage[-1] + 2)).tolist()
    return list(map(range, starts, starts[1:]))


def awaited_stages(routes: Routes) -> list[list[int]]:
    """Returns for each stage those that it directly follows: the one before it, or the last of each linked job."""
    awaited = [[stage - 1] for stage in range(routes.stage[-1] + 1)]
    closes = routes.stage[routes.starts[1:] - 1].tolist()
    for stage, others in zip(routes.stage[routes.starts[:-1]].tolist(), routes.after, strict=True):
        awaited[stage] = [closes[other] for other in others]
    return awaited


def steps_before(routes: Routes, step: int) -> list[int]:
    """Returns all operations that this one waits for, directly or not, and that could have to queue."""
    job = int(routes.job[step])
    steps = [other for other in range(routes.starts[job], step) if routes.stage[other] < routes.stage[step]]
    jobs = list(routes.after[job])
    seen = set(jobs)
    for other in jobs:
        steps += range(routes.starts[other], routes.starts[other + 1])
        jobs += [further for further in routes.after[other] if further not in seen]
        seen.update(routes.after[other])
    return [other for other in steps if routes.can_queue[routes.pool[other]]]
