"""A permutation flow shop: every job visits the same machines in the same order, and all machines keep one sequence."""

from typing import NamedTuple

from solver.model.quantities import Ints


class FlowShop(NamedTuple):
    """The jobs of a flow shop, in whole ticks. A step without a duration still waits for its machine."""

    durations: Ints  # by job and machine
    waits: Ints  # by job and machine: from the step's end until the job may go on, or is done
    releases: Ints  # by job
    due: Ints
    weights: Ints
