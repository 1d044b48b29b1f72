"""A permutation flow shop: every job visits the same machines in the same order, and all machines keep one sequence."""

from typing import NamedTuple

import numpy as np

from solver.model.plant.routes import OUTSIDE, Routes
from solver.model.quantities import Ints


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
