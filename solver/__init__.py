"""Least total tardiness on one machine, or across a plant. The names below are the whole public interface."""

from solver.certificates.making import certificate
from solver.comparing import study
from solver.examples.generators import dl_instance, generate, generate_grid, lg_instance
from solver.examples.plants import generate_plant
from solver.model.errors import DuelineError, InputError
from solver.model.instance import Instance
from solver.model.plant.history import Entry
from solver.model.plant.plant import Plant
from solver.model.plant.records import Job, Machine, Mode, Operation
from solver.model.result import Result
from solver.own_methods import evaluate
from solver.planning.next_plant import plan_again
from solver.planning.promise import promise
from solver.planning.record import entries
from solver.reading.public import read
from solver.searches.saratov.condition import Move, best_move
from solver.searches.saratov.trace import trace_greedy, trace_pairwise
from solver.solving import solve, warm_up

__all__ = [
    "DuelineError",
    "Entry",
    "InputError",
    "Instance",
    "Job",
    "Machine",
    "Mode",
    "Move",
    "Operation",
    "Plant",
    "Result",
    "best_move",
    "certificate",
    "dl_instance",
    "entries",
    "evaluate",
    "generate",
    "generate_grid",
    "generate_plant",
    "lg_instance",
    "plan_again",
    "promise",
    "read",
    "solve",
    "study",
    "trace_greedy",
    "trace_pairwise",
    "warm_up",
]
