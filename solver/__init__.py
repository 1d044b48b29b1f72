"""Least total tardiness on one machine. The names below are the whole public interface."""

from solver.examples.generators import dl_instance, generate, lg_instance
from solver.formats.reading import read
from solver.model.errors import DuelineError, InputError
from solver.model.instance import Instance
from solver.model.result import Result
from solver.searches.saratov.condition import Move, best_move
from solver.searches.saratov.trace import trace_greedy, trace_pairwise
from solver.solving import solve, warm_up

__all__ = [
    "DuelineError",
    "InputError",
    "Instance",
    "Move",
    "Result",
    "best_move",
    "dl_instance",
    "generate",
    "lg_instance",
    "read",
    "solve",
    "trace_greedy",
    "trace_pairwise",
    "warm_up",
]
