"""The methods that follow a rule: on a whole plant by dispatch, or on each of its independent machines."""

from collections.abc import Callable

import numpy as np

from solver.compiled import without_compiling
from solver.model.quantities import Ints
from solver.running.run import Apply, PlantRun
from solver.searches.routes.branch_and_bound import bound_alone
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.one_machine import OneMachine
from solver.searches.routes.schedule import new_schedule
from solver.searches.routes.serial_generation import plan_for, with_commitments_first

Choose = Callable[[Dispatcher, Layout], Plan]

MOST_INTERPRETED = 10_000  # nodes, whose first plan plain Python makes sooner than the compiler could


def by_due_date(dispatcher: Dispatcher, layout: Layout) -> Plan:
    """Returns the plan in which the job that is due first goes first."""
    return dispatcher.by_rank(layout.routes.d[layout.graph.steps["job"][: layout.graph.size]])


def shortest_first(dispatcher: Dispatcher, layout: Layout) -> Plan:
    """Returns the plan in which the shortest operation goes first."""
    return dispatcher.by_rank(layout.graph.steps["p"][: layout.graph.size])


def as_given(dispatcher: Dispatcher, layout: Layout) -> Plan:
    """Returns the plan in which the operation that is listed first goes first."""
    return dispatcher.by_rank(layout.operation)


def by_tardiness_cost(dispatcher: Dispatcher, layout: Layout) -> Plan:
    """Returns the plan in which the operation with the highest apparent tardiness cost goes first."""
    return dispatcher.follow(dispatcher.atc())


def dispatch(run: PlantRun, choose: Choose, layout: Layout | None = None) -> tuple[Plan, Ints]:
    """Gives the run the plan of a rule, and the bound of each job alone. Returns that plan, and the ends alone."""
    layout = layout or Layout(run.routes)
    with without_compiling(layout.graph.size, MOST_INTERPRETED):
        plan = by_due_date(dispatcher := Dispatcher(layout.graph), layout)
        run.by_due_date = plan.total
        plan = with_commitments_first(layout.graph, plan if choose is by_due_date else choose(dispatcher, layout))
        run.offer(layout.decisions(plan), plan.score)
        run.raise_bounds(bound_alone(layout.graph, alone := new_schedule(layout.graph)))
    return plan, alone.slots["end"]


def follow(run: PlantRun, machines: list[OneMachine], rule: Apply) -> None:
    """Gives the run the rule's own sequence on each machine. Those that a stop leaves out go by due date."""
    dispatch(run, by_due_date, layout := Layout(run.routes))
    assert run.decisions
    order = run.decisions.order.copy()
    places = np.argsort(order)
    try:
        for machine in machines:
            inner = run.within(machine.shop)
            try:
                rule(inner)
            finally:
                if len(inner.order):
                    order[np.sort(places[machine.steps])] = machine.steps[inner.order]
    finally:
        with without_compiling(layout.graph.size, MOST_INTERPRETED):
            plan = with_commitments_first(layout.graph, plan_for(layout, run.decisions._replace(order=order)))
        run.settle(layout.decisions(plan), plan.score)
