"""Random flow shops, and the cost of a sequence in plain Python."""

import numpy as np

from solver import Job, Operation, Plant
from solver.searches.routes.flow_shop.shop import FlowShop


def random_flow_shop(seed, jobs, longest=9):
    """Some have waits, releases or weights. Durations and weights may be 0, and due dates may have passed."""
    source = np.random.default_rng(seed)
    machines = int(source.integers(1, 6))
    has_waits, has_releases, has_weights = source.random(3) < 0.5
    reach = longest * (jobs + machines) // 2
    return FlowShop(
        durations=source.integers(0, longest + 1, (jobs, machines)),
        waits=source.integers(0, longest, (jobs, machines)) * has_waits,
        releases=source.integers(0, reach // 2 + 1, jobs) * has_releases,
        due=source.integers(-longest, reach, jobs),
        weights=source.integers(0, 6, jobs) if has_weights else np.ones(jobs, np.int64),
    )


def plant_of(shop):
    """The shop's durations must be above 0."""
    jobs = []
    for job, (durations, waits, release, due, weight) in enumerate(zip(*(a.tolist() for a in shop), strict=True)):
        steps = [Operation(f"M{at}", p, waits[at], release=None if at else release) for at, p in enumerate(durations)]
        jobs.append(Job(f"J{job}", steps, due, weight))
    return Plant(jobs)


def sequence_cost(shop, sequence, free=None):
    """Times the jobs machine by machine, where the product goes job by job."""
    ready = {job: int(shop.releases[job]) for job in sequence}
    for machine in range(shop.durations.shape[1]):
        time = 0 if free is None else int(free[machine])
        for job in sequence:
            time = max(time, ready[job]) + int(shop.durations[job, machine])
            ready[job] = time + int(shop.waits[job, machine])
    return sum(int(shop.weights[job]) * max(0, ready[job] - int(shop.due[job])) for job in sequence)
