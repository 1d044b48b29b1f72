"""The searches for a whole plant. Machines that no route, group, tool, operator or link joins are searched apart."""

import heapq
from contextlib import ExitStack, closing
from itertools import pairwise

import numpy as np

from solver.compiled import TINY, without_compiling
from solver.model.plant.routes import Decisions, Routes, Score
from solver.model.plant.timetable import score, timetable
from solver.model.quantities import Ints
from solver.model.result import CANCELLED
from solver.running.run import Apply, PlantRun, Run, Stopped
from solver.searches.routes.dispatch import Dispatcher
from solver.searches.routes.finishing import finished, finishing_seconds
from solver.searches.routes.graph import Layout, Plan
from solver.searches.routes.one_machine import as_one_machine, independent_machines
from solver.searches.routes.pacing import Allowance
from solver.searches.routes.rules import MOST_INTERPRETED, by_due_date, dispatch
from solver.searches.routes.serial_generation import plan_for, with_commitments_first
from solver.searches.routes.stages import Search
from solver.searches.routes.warm_start import WarmStart

_FAST_WORK_PER_STEP, _LEAST_FAST_WORK, _MOST_FAST_WORK = 3_000_000, 100_000_000, 2_000_000_000


def search(run: PlantRun, on_one_machine: Apply, *, is_quick: bool) -> None:
    """Searches for the best plan. A quick search stops by itself. Any other ends with a proof, or raises Stopped."""
    layout = Layout(run.routes)
    in_use = run.in_use and WarmStart(layout, run.in_use)
    if not in_use and independent_machines(run.routes, must_bound=True):
        _search_parts(_open(run, layout, None, is_by_machine=True), on_one_machine, is_quick)
        return
    time_limit = run.time_limit
    run.time_limit -= 0 if in_use else finishing_seconds(layout.graph, time_limit)
    try:
        _search_parts(_open(run, layout, in_use), on_one_machine, is_quick)
    except Stopped as stop:
        run.time_limit = time_limit
        if in_use or stop.reason != CANCELLED:
            _finish(run, layout, in_use)
        raise
    run.time_limit = time_limit
    _finish(run, layout, in_use)


def _finish(run: PlantRun, layout: Layout, in_use: WarmStart | None) -> None:
    """Keeps to the plan in use, or else lessens the changeovers and the waiting, at no cost to the score."""
    assert run.decisions
    graph = layout.graph
    if in_use and in_use.is_all_of(run.decisions):
        return
    with without_compiling(graph.size, TINY if in_use or graph.has_changeovers else MOST_INTERPRETED):
        plan = plan_for(layout, run.decisions)
        plan = in_use.kept_in(plan) if in_use else finished(run, graph, plan)
    run.settle(layout.decisions(plan), plan.score)


def _search_parts(parts: list["Part"], on_one_machine: Apply, is_quick: bool) -> None:
    singles = sorted((part for part in parts if part.single), key=lambda part: part.size)
    routed = [part for part in parts if not part.single or not part.single.is_exact]
    for number, part in enumerate(singles):
        part.solve_alone(on_one_machine, 1 / (len(singles) - number) / (2 if routed else 1))
    most = min(max(_FAST_WORK_PER_STEP * sum(part.size for part in routed), _LEAST_FAST_WORK), _MOST_FAST_WORK)
    _take_turns([part for part in routed if not part.run.proven], most if is_quick else float("inf"))
    singles = [part for part in singles if part.stop and not part.run.proven]
    for number, part in enumerate(singles):  # with the time that the others left
        part.solve_alone(on_one_machine, 1 / (len(singles) - number))
    if stop := next((part.stop for part in singles if part.stop), None):
        raise stop


def rehearse(run: PlantRun) -> None:
    """Calls every kernel."""
    layout = Layout(run.routes)
    plan = by_due_date(Dispatcher(layout.graph), layout)
    run.offer(layout.decisions(plan), plan.score)
    Search(run, layout, plan, Allowance()).rehearse()
    with_commitments_first(layout.graph, plan._replace(score=Score(1, 0, 0)))
    finished(run, layout.graph, plan)


def _open(run: PlantRun, layout: Layout, in_use: WarmStart | None, *, is_by_machine: bool = False) -> list["Part"]:
    """Gives the run its first plan, and returns the parts for which that is not known to be the best.

    With `is_by_machine` it returns all, so that each machine gets the sequence that it would get as an Instance.
    """
    routes = run.routes
    plan, alone = dispatch(run, (lambda *_: in_use.plan()) if in_use else by_due_date, layout)
    if run.proven and not is_by_machine:
        return []
    run.check()
    if len(groups := _connected_jobs(routes)) == 1:
        return [Part(run, layout, plan, takes_ties=is_by_machine)]
    costs, bounds = (routes.w * routes.tardiness(ends[layout.last]) for ends in (plan.end, alone))
    is_committed, places, parts = _committed_jobs(routes), np.argsort(layout.decisions(plan).order), []
    for jobs in groups:
        run.check()
        has_commitments = bool(is_committed[jobs].any())
        now = Score(*(run.delays if has_commitments else (0, 0)), int(costs[jobs].sum()))
        least = Score(*(run.least_delays if has_commitments else (0, 0)), int(bounds[jobs].sum()))
        if now > least or is_by_machine:
            parts.append(Part(_run_on(run, jobs, places, now, least), takes_ties=is_by_machine))
    return parts


def _committed_jobs(routes: Routes) -> np.ndarray:
    """Returns whether each job has a locked start or a firm date."""
    return np.asarray(routes.is_firm | (np.maximum.reduceat(routes.lock, routes.starts[:-1]) >= 0))


def _connected_jobs(routes: Routes) -> list[Ints]:
    """Returns the sets of jobs that links or shared stations join. Nobody waits for an unlimited one."""
    jobs, pools = len(routes.d), len(routes.pools)
    leader = list(range(jobs + pools + len(routes.stations)))

    def find(item: int) -> int:
        while leader[item] != item:
            leader[item] = item = leader[leader[item]]
        return item

    uses = np.unique((routes.job * pools + routes.pool)[np.array(routes.can_queue)[routes.pool]])
    pairs = [*zip((uses // pools).tolist(), (jobs + uses % pools).tolist(), strict=True)]
    pairs += [(job, other) for job, others in enumerate(routes.after) for other in others]
    for number, stations in enumerate(routes.held):
        pairs += [(jobs + number, jobs + pools + each) for each in stations]
    pairs += pairwise(np.flatnonzero(_committed_jobs(routes)).tolist())  # a bound for one depends on the others' delays
    for one, other in pairs:
        leader[find(one)] = find(other)
    leaders = np.array([find(job) for job in range(jobs)])
    order = np.argsort(leaders, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(leaders[order])) + 1)


def _changed(whole: Score, old: Score, new: Score) -> Score:
    """Returns the plant's score once a part has a new one."""
    return Score(*(figure - before + after for figure, before, after in zip(whole, old, new, strict=True)))


def _run_on(run: PlantRun, jobs: Ints, places: Ints, now: Score, least: Score) -> PlantRun:
    """Returns a run on these jobs, which carries what it finds back to their operations' places in the plant's plan."""
    routes, steps, machines, modes = run.routes.part(jobs)
    assert run.decisions
    known = Decisions(np.argsort(places[steps]), np.searchsorted(modes, run.decisions.mode[steps]))

    def carry_back(inner: PlantRun) -> None:
        nonlocal known, now, least
        assert run.decisions
        if inner.decisions and inner.decisions is not known:
            known, (order, mode) = inner.decisions, map(np.copy, run.decisions)
            order[np.sort(places[steps])], mode[steps] = steps[known.order], modes[known.mode]
            run.settle(Decisions(order, mode), _changed(run.score, now, inner.score))
        run.raise_bounds(_changed(run.least_score, least, inner.least_score))
        now, least = inner.score, inner.least_score

    inner = run.on_part(routes, carry_back)
    inner.decisions, inner.delays, inner.total = known, now[:2], now.total
    inner.least_delays, inner.bound = least[:2], least.total
    inner.on_prices = lambda worth: run.on_prices({int(machines[own]): price for own, price in worth.items()})
    return inner


class Part:
    """Jobs that share nothing with the rest of the plant. With `takes_ties`, as good a plan replaces its own."""

    def __init__(
        self, run: PlantRun, layout: Layout | None = None, plan: Plan | None = None, *, takes_ties: bool
    ) -> None:
        self.run, self.size, self._layout, self._plan = run, len(run.routes.p), layout, plan
        self.single, self._takes_ties = as_one_machine(run.routes), takes_ties
        self.stop: Stopped | None = None  # why the last search of the one machine ended early

    def solve_alone(self, apply: Apply, share_of_time: float) -> None:
        """Solves a part that is one machine, in that share of the time that is left."""
        run, single = self.run, self.single
        assert single

        def carry_back(inner: Run) -> None:
            if len(inner.order):
                decisions = single.decisions(inner.order)
                own = (
                    Score(0, 0, inner.total) if single.is_exact else score(run.routes, timetable(run.routes, decisions))
                )
                (run.settle if self._takes_ties and own == run.score else run.offer)(decisions, own)
            run.raise_bound(0 if run.routes.tally.regular else inner.bound)

        run.check()
        inner, self.stop, self._plan = run.within(single.shop, carry_back), None, None
        inner.time_limit = run.seconds + share_of_time * (run.time_limit - run.seconds)
        try:
            apply(inner)
        except Stopped as stop:
            if stop.reason == CANCELLED:
                raise
            self.stop = stop

    def route_search(self, allowance: Allowance) -> Search:
        """Returns the search that goes on from the part's best plan."""
        assert self.run.decisions
        self.run.check()
        layout = self._layout or Layout(self.run.routes)
        with without_compiling(layout.graph.size):
            plan = self._plan or plan_for(layout, self.run.decisions)
        return Search(self.run, layout, plan, allowance)


def _take_turns(parts: list[Part], most_work: float) -> None:
    """Each part gets work in proportion to its size."""
    size = sum(part.size for part in parts)
    searches = [part.route_search(Allowance(most_work * part.size / size, part.size / size)) for part in parts]
    waiting = [(0.0, number) for number in range(len(parts))]
    work = 0
    with ExitStack() as stack:
        steps = [stack.enter_context(closing(each.steps())) for each in searches]
        while waiting and work < most_work:
            number = heapq.heappop(waiting)[1]
            before = searches[number].work
            if next(steps[number], False) is None:
                heapq.heappush(waiting, (searches[number].work / parts[number].size, number))
            work += searches[number].work - before
