"""Orders that the user's own function or another program found, checked and scored like ours."""

import copy
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from solver.compiled import solving_clock
from solver.methods import Method, unlike_ours
from solver.model.arguments import listed
from solver.model.errors import InputError
from solver.model.instance import Instance
from solver.model.links import Job, JobFinder
from solver.model.machine_result import MachineResult
from solver.model.problem import Problem
from solver.model.result import our_version
from solver.running.run import Run


def evaluate(instance: Problem, order: Iterable[Job], method: str = "own", seconds: float = 0) -> MachineResult:
    """Returns the result of running one machine's jobs in this order, which lists names, or numbers from 0.

    Raises InputError unless it holds each job once, and keeps the links and the fixed jobs.
    """
    instance = _one_machine(instance)
    if not 0 <= seconds < math.inf:
        raise InputError(f"The seconds must be 0 or more, not {seconds}.")
    finder = JobFinder(instance.names)
    jobs = [number for job in listed(order, "order") for number in finder.numbers([job], "The order holds")]
    counts = Counter(jobs)
    for job, name in enumerate(instance.names):
        if counts[job] != 1:
            raise InputError(f"The order must hold each job once, but holds “{name}” {counts[job]} times.")
    if objection := instance.objection(jobs):
        raise InputError(f"The order cannot be run: {objection}")
    return MachineResult(
        instance=instance,
        order=tuple(jobs),
        method=unlike_ours(method),
        bound_ticks=Run(instance.shop).bound,
        seconds=seconds,
        version=our_version(),
    )


def follow(instance: Problem, method: Method) -> MachineResult:
    """Calls a method's own function. Raises InputError for whatever goes wrong in it."""
    assert method.load
    lent = copy.deepcopy(_one_machine(instance))  # the function may sort its arrays in place
    failure = f"The method {method.name!r} failed on {instance.name!r}."
    try:
        function = method.load()
        began = solving_clock()
        order = function(lent)
        order = list(order) if isinstance(order, Iterator) else order
        seconds = solving_clock() - began
    except (Exception, SystemExit) as error:
        raise InputError(f"{failure} It raised {type(error).__name__}: {error}") from error
    try:
        return replace(evaluate(instance, order, seconds=seconds), method=method.name)
    except InputError as error:
        raise InputError(f"{failure} {error}") from None


def _one_machine(problem: Problem) -> Instance:
    if not isinstance(problem, Instance):
        raise InputError(f"An order of your own needs one machine's jobs, and this is a {type(problem).__name__}.")
    return problem
