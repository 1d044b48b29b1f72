"""The one table of methods, which the command and the dashboard both read."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.errors import InputError
from solver.quantities import Ints
from solver.rules import baselines
from solver.rules.pairwise import pairwise_order
from solver.run import Run
from solver.saratov.greedy import greedy
from solver.split_search.stages import exact, fast


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    description: str
    apply: Callable[[Run], None]
    rough_seconds: Callable[[int], float]  # by number of jobs, for packing work into chunks
    any_order_will_do: bool = False  # its answer is the best order found, not a rule's own order


def _rule(order: Callable[[Ints, Ints], Ints]) -> Callable[[Run], None]:
    return lambda run: run.settle(order(run.p, run.d))


def _proving(jobs: int) -> float:
    return float((jobs / 1400) ** 2.2)


def _diving(jobs: int) -> float:
    return min(jobs, jobs**2 / 600) / 3000


def _trying_each_last(jobs: int) -> float:
    return (jobs / 600) ** 3 + jobs * 4e-5


def _sorting(jobs: int) -> float:
    return jobs * 1e-6


METHODS = {
    method.name: method
    for method in (
        Method("exact", "Exact search", "Finds the best order and proves it.", exact, _proving, True),
        Method("fast", "Quick search", "Close to the best, with a bound.", fast, _diving, True),
        Method("greedy", "Saratov's greedy", "The paper's main algorithm.", greedy, _trying_each_last),
        Method("pairwise", "Saratov's pairwise", "The paper's Algorithm A.", _rule(pairwise_order), _sorting),
        Method("edd", "Due-date order", "Earliest due date first.", _rule(baselines.earliest_due_first), _sorting),
        Method("spt", "Shortest first", "Shortest duration first.", _rule(baselines.shortest_first), _sorting),
        Method("as-given", "Uploaded order", "The order of the file.", _rule(baselines.as_given), _sorting),
    )
}


def method_named(name: str) -> Method:
    """Raises InputError for an unknown name."""
    if name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[name]
