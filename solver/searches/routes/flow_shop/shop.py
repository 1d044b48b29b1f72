"""A permutation flow shop, the exact times of one sequence in it, and what a delay would cost at each place.

The cost of the jobs from some place on is a convex function of the times at which the machines are free for them.
Its slopes are the weights of the late jobs, carried backwards along their critical paths.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined
from solver.model.plant.routes import OUTSIDE, Routes
from solver.model.quantities import Floats, Ints
from solver.searches.routes.flow_shop.lanes import Singles

_TRACE = 1e-9  # keeps the slopes away from subnormal numbers, which are slow


class FlowShop(NamedTuple):
    """The jobs of a flow shop, in whole ticks. A step without a duration still waits for its machine."""

    durations: Ints  # by job and machine
    waits: Ints  # by job and machine: from the step's end until the job may go on, or is done
    releases: Ints  # by job
    due: Ints
    weights: Ints


def as_flow_shop(routes: Routes) -> FlowShop | None:
    """Returns the plant as a flow shop, or None unless every sequence costs the same there as in the plant."""
    jobs = len(routes.d)
    steps = len(routes.job) // jobs
    has_extras = routes.has_changeovers or routes.has_resources or routes.has_overlap or routes.has_commitments
    is_plain = not (has_extras or routes.first or any(routes.after) or routes.tally.regular or routes.usual_wait.any())
    has_one_mode_each = all(len(seats) == 1 for seats in routes.seats)
    are_chains = (np.diff(routes.starts) == steps).all() and np.diff(routes.stage).all()
    if not (is_plain and has_one_mode_each and are_chains):
        return None
    if any(
        seat.machine == OUTSIDE or seat.calendar or routes.stations[seat.machine].is_unlimited for seat in routes.modes
    ):
        return None
    machines = routes.machine_of[routes.pool_starts[routes.pool]].reshape(jobs, steps)
    releases = routes.release.reshape(jobs, steps)
    if (machines != machines[0]).any() or len(set(machines[0])) < steps or (releases > releases[:, :1]).any():
        return None
    return FlowShop(routes.p.reshape(jobs, steps), routes.wait.reshape(jobs, steps), releases[:, 0], routes.d, routes.w)


class Timing(NamedTuple):
    """A sequence with its times. The other arrays have a row for each place in it, and one for its end."""

    sequence: Ints
    free: Ints  # by place and machine: when the jobs before that place have left it
    cost_before: Ints
    late_weight: Floats  # of the jobs from this place on
    slopes: Singles  # by place and machine: what the jobs from this place on lose if it is free a tick later


def new_timing(shop: FlowShop) -> Timing:
    """Returns room for the times of a sequence of this shop."""
    jobs, machines = shop.durations.shape
    return Timing(
        sequence=np.arange(jobs),
        free=np.zeros((jobs + 1, machines), np.int64),
        cost_before=np.zeros(jobs + 1, np.int64),
        late_weight=np.zeros(jobs + 1),
        slopes=np.zeros((jobs + 1, machines), np.float32),
    )


@helper
def time_places(shop: FlowShop, timing: Timing, first: int, stop: int) -> None:
    """Times the jobs from place `first` up to `stop`, given that those before them are timed."""
    for place in range(first, stop):
        job = timing.sequence[place]
        durations = shop.durations[job]
        waits = shop.waits[job]
        before = timing.free[place]
        after = timing.free[place + 1]
        ready = shop.releases[job]
        for machine in range(len(durations)):
            finish = max(ready, before[machine]) + durations[machine]
            after[machine] = finish
            ready = finish + waits[machine]
        timing.cost_before[place + 1] = timing.cost_before[place] + shop.weights[job] * max(0, ready - shop.due[job])


@inlined
def _soft_step(excess: int, smoothing: float) -> float:
    """Rises from 0 to 1 as `excess` goes from `-smoothing` to `smoothing`."""
    return min(1.0, max(0.0, 0.5 + excess * (0.5 / smoothing)))


@helper
def find_slopes(shop: FlowShop, timing: Timing, first: int, smoothing: float) -> None:
    """Finds the slopes from place `first` on. Paths within `smoothing` ticks of being critical get a share."""
    last = shop.durations.shape[1] - 1
    for place in range(len(timing.sequence) - 1, first - 1, -1):
        job = timing.sequence[place]
        waits = shop.waits[job]
        before = timing.free[place]
        after = timing.free[place + 1]
        along_job = shop.weights[job] * _soft_step(after[last] + waits[last] - shop.due[job], smoothing)
        timing.late_weight[place] = timing.late_weight[place + 1] + along_job
        for machine in range(last, -1, -1):
            weight = along_job + (timing.slopes[place + 1, machine] + _TRACE)
            ready = after[machine - 1] + waits[machine - 1] if machine else shop.releases[job]
            machine_share = _soft_step(before[machine] - ready, smoothing)
            timing.slopes[place, machine] = weight * machine_share
            along_job = weight * (1 - machine_share)
