"""A plant whose machines are independent, and whose jobs have one step: each machine is a problem of its own."""

from functools import partial

import numpy as np

from solver.model.plant.routes import Decisions, Routes, Score
from solver.model.plant.timetable import score, timetable
from solver.model.problem import ints
from solver.model.result import CANCELLED
from solver.running.run import PlantRun, Run, Stopped
from solver.searches.routes import parts
from solver.searches.routes.graph import Layout
from solver.searches.routes.one_machine import OneMachine, as_one_machine
from solver.searches.routes.parts import Apply
from solver.searches.routes.serial_generation import SerialGenerator, plan_for


def independent_machines(routes: Routes, *, must_bound: bool = False) -> list[OneMachine] | None:
    """Returns each machine's problem, the smallest first, or None if something joins the machines.

    Their `steps` are numbered as in the plant. With `must_bound`, their totals must also add up to the plant's.
    """
    if len(routes.job) > len(routes.d) or routes.has_resources or any(seats[1:] for seats in routes.seats):
        return None
    machine = routes.machine_of[routes.pool]
    if any(machine[job] != machine[other] for job, others in enumerate(routes.after) for other in others):
        return None
    queued = np.flatnonzero(np.array(routes.can_queue)[routes.pool])
    if len(queued) < len(machine) and (must_bound or any(routes.after)):
        return None
    queued = queued[np.argsort(machine[queued], kind="stable")]
    found = []
    for jobs in filter(len, np.split(queued, np.flatnonzero(np.diff(machine[queued])) + 1)):
        single = as_one_machine(routes.part(jobs).routes, must_bound=must_bound)
        if not single or (must_bound and not single.is_exact):
            return None
        found.append(single._replace(steps=jobs))
    return sorted(found, key=lambda single: len(single.steps))


def follow(run: PlantRun, machines: list[OneMachine], rule: Apply) -> None:
    """Gives the run the rule's own sequence on each machine. Those that a stop leaves out go by due date."""
    parts.dispatch(run, parts.by_due_date)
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
        _settle(run, run.decisions._replace(order=order))


def _settle(run: PlantRun, decisions: Decisions) -> None:
    if not run.routes.has_commitments:
        run.settle(decisions, score(run.routes, timetable(run.routes, decisions)))
        return
    layout = Layout(run.routes)
    plan = SerialGenerator(layout.graph).with_commitments_first(plan_for(layout, decisions))
    run.settle(layout.decisions(plan), plan.score)


def search(run: PlantRun, machines: list[OneMachine], apply: Apply) -> None:
    """Searches each machine in its share of the time. Those that ran out then share what the others left."""
    parts.dispatch(run, parts.by_due_date)
    assert run.decisions
    costs = timetable(run.routes, run.decisions).cost
    totals = ints(costs[machine.steps].sum() for machine in machines)
    bounds = np.zeros_like(totals)
    places = np.argsort(run.decisions.order)

    def carry_back(number: int, inner: Run) -> None:
        assert run.decisions
        if len(inner.order) and inner.total <= totals[number]:
            steps = machines[number].steps
            order = run.decisions.order.copy()
            order[np.sort(places[steps])] = steps[inner.order]
            totals[number] = inner.total
            run.settle(run.decisions._replace(order=order), Score(0, 0, int(totals.sum())))
        bounds[number] = max(bounds[number], inner.bound)
        run.raise_bound(int(bounds.sum()))

    stops: dict[int, Stopped | None] = dict.fromkeys(range(len(machines)))
    for _ in range(2):
        for left, number in zip(range(len(stops), 0, -1), list(stops), strict=True):
            run.check()
            inner = run.within(machines[number].shop, partial(carry_back, number))
            inner.time_limit = run.seconds + (run.time_limit - run.seconds) / left
            try:
                apply(inner)
                del stops[number]
            except Stopped as stop:
                if stop.reason == CANCELLED:
                    raise
                stops[number] = stop
    if last_stop := next(iter(stops.values()), None):
        raise last_stop
