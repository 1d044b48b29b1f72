"""The last two things that a plan is judged by: little changeover time, and no needless waiting.

Neither may raise the score. The work is counted, so a run repeats.
"""

import numpy as np

from solver.compiled import TINY
from solver.running.run import PlantRun
from solver.searches.routes import team
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Graph, Plan
from solver.searches.routes.job_moves.annealer import JobAnnealer
from solver.searches.routes.serial_generation import SerialGenerator

_WORK_PER_PAIR, _MOST_WORK = 4_000, 500_000_000  # of nodes; in all, in rough nanoseconds
_MOST_TINY_WORK = 250_000  # plain Python does that much in a second
_SHARE_OF_TIME = 0.03  # of a time limit
_SHIFTING_WORK = 150_000_000
_HOT, _COLD = 0.5, 0.02  # in mean changeovers
_LEVELS = 12  # of temperature, at the least
_WORK_PER_BATCHING = 1_500  # for each node
_LARGEST = 100_000  # nodes. Beyond that, even one pass over the plan would overrun a time limit


def finishing_seconds(graph: Graph, time_limit: float) -> float:
    """Returns the time to set aside from the search."""
    work = _WORK_PER_BATCHING * graph.size + _work_for(graph) * graph.has_changeovers
    return min(work * 1e-9, _SHARE_OF_TIME * time_limit)


def _work_for(graph: Graph) -> int:
    return min(_WORK_PER_PAIR * graph.size**2, _MOST_TINY_WORK if graph.size <= TINY else _MOST_WORK)


def finished(run: PlantRun, graph: Graph, plan: Plan) -> Plan:
    """Returns a plan that is no worse, with as little changeover time as is found before the run's time is up."""
    return without_needless_waits(graph, _with_fewer_changeovers(run, graph, plan))


def _with_fewer_changeovers(run: PlantRun, graph: Graph, plan: Plan) -> Plan:
    if not plan.lost or graph.size > _LARGEST:
        return plan
    work = int(min(_work_for(graph), (run.time_limit - run.seconds) * 1e9))
    generator = SerialGenerator(graph)
    for rank in Dispatcher(graph).batched_rankings():
        if generator.work + _WORK_PER_BATCHING * graph.size > work // 2:
            break
        batched = generator.fill(rank)
        if batched.score <= plan.score and batched.lost < plan.lost:
            plan = batched
    if not (lost := plan.lost):
        return plan
    annealer = JobAnnealer(graph, run.seed)
    annealer.start_from(plan)
    mean = lost / max(1, int(np.count_nonzero(annealer.sequence.kept["lost"])))
    weight = annealer.state["changeover_weight"] = 0.1 / (lost + 10 * mean)  # all of it is worth less than a tick late
    levels = max(_LEVELS, work // team.TIME_SLICE)
    for level in range(levels):
        if run.is_over() or not annealer.state["best_lost"]:
            break
        annealer.walk(weight * mean * _HOT * (_COLD / _HOT) ** (level / levels), (work - generator.work) // levels)
    best = annealer.best()
    return best if best.score <= plan.score else plan


def without_needless_waits(graph: Graph, plan: Plan) -> Plan:
    """Returns a plan that is no worse, in which no operation fits into an earlier gap of its machine at no cost."""
    if graph.size > _LARGEST:
        return plan
    filled = SerialGenerator(graph).fill(plan.start, plan.mode)
    if filled.score <= plan.score and filled.lost <= plan.lost:
        plan = filled
    if not graph.has_changeovers:  # otherwise a gap's price depends on the operations that were placed after it
        return plan
    shifted = JobAnnealer(graph, 1).tidied(plan, _SHIFTING_WORK)
    return shifted if shifted.score <= plan.score else plan
