"""The jobs' subproblems of the Lagrangian relaxation: each job's least tardiness plus the price of the time it uses.

A dynamic programme goes through a job's steps from the last. Each step starts on a grid of ticks. A row of prices
serves a group of interchangeable machines, in equal cells of their working time. To prove, each grid point stands for
the least that any tick up to the next one costs. To fit, the minimum is smoothed: a job spreads over the starts that
are nearly as cheap as its best, so that jobs do not herd and the sum has a gradient.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.timing import handed_over_at, worked_by
from solver.model.quantities import Floats, Ints
from solver.searches.routes.graph import Graph
from solver.searches.routes.schedule import at, end_after, late_at

WORK_PER_PROVEN_POINT = 18  # rough nanoseconds, for each choice
_WORK_PER_SMOOTHED_POINT = 9
_WORK_PER_CALENDAR_POINT = 25  # on top of those
_WORK_PER_CHOICE = 150
_WORK_PER_CALL = 3_000_000
_NEGLIGIBLE = 1e-4  # share of a job


class Chains(NamedTuple):
    """The jobs as chains of steps. Of operations that run side by side, a chain holds only the longest."""

    starts: Ints  # job j has the steps from starts[j] up to starts[j + 1]
    node: Ints  # by step
    head: Ints  # its earliest start
    tail: Ints  # from its start to the job's end, at the least
    d: Ints  # by job
    w: Ints
    choice_starts: Ints  # by pool. A choice is a group of machines, with one of the operation's efforts
    choice_group: Ints
    choice_variant: Ints
    group_machine: Ints  # by group: one of its machines


class Prices(NamedTuple):
    """The Lagrangian multipliers, added up over time, and how finely the jobs answer them."""

    paid: Floats  # by group: the price of all time up to each cell's edge, and once more the last
    width: Ints  # of a group's cells
    grid: int
    smoothing: float  # in ticks of delay. Without it, each cost is a lower bound, and no use or start is recorded


class Solutions(NamedTuple):
    """What the subproblems find, with room to solve one."""

    reach: Ints  # by job: how long it may wait in all. Beyond that, time is taken to be free
    cost: Floats  # by job
    start: Floats  # by step: the mean
    use: Floats  # by group and cell, in ticks
    values: Floats  # by step of one job, and grid point
    shares: Floats  # likewise, for each choice


@inlined
def _paid_by(paid: Floats, per_tick: float, time: int) -> float:
    place = min(time * per_tick, len(paid) - 2.0)
    cell = np.uint64(place)
    return paid[cell] + (place - cell) * (paid[cell + np.uint64(1)] - paid[cell])


@inlined
def _price_of(paid: Floats, per_tick: float, begun: int, p: int) -> float:
    return _paid_by(paid, per_tick, begun + p) - _paid_by(paid, per_tick, begun)


@helper
def _least_price(paid: Floats, width: int, first: int, last: int, p: int) -> float:
    """Returns the least price of work that starts from `first` to `last`.

    The price is linear in the start, except where either end of the work crosses a cell's edge.
    """
    least = min(_price_of(paid, 1 / width, first, p), _price_of(paid, 1 / width, last, p))
    for shift in (0, p):
        for edge in range((first + shift) // width + 1, min((last + shift) // width + 1, len(paid))):
            least = min(least, _price_of(paid, 1 / width, edge * width - shift, p))
    return least


@inlined
def _choices(graph: Graph, chains: Chains, step: int) -> tuple[int, int]:
    """Returns the step's first choice, and how many it has."""
    pool = graph.steps[chains.node[step]]["pool"]
    return chains.choice_starts[pool], chains.choice_starts[pool + 1] - chains.choice_starts[pool]


@inlined
def _effort(graph: Graph, chains: Chains, step: int, choice: int) -> Any:
    return graph.efforts[graph.steps[chains.node[step]]["effort"] + chains.choice_variant[choice]]


@inlined
def _calendar(graph: Graph, chains: Chains, group: int) -> int:
    return graph.machines[chains.group_machine[group]]["calendar"]


@inlined
def _cost_choice(
    graph: Graph, chains: Chains, prices: Prices, choice: int, job: int, step: int, onward: Floats, costs: Floats
) -> None:
    """Sets `costs` to the job's cost from this step on, if the step takes this choice at each grid point."""
    group = chains.choice_group[choice]
    calendar = _calendar(graph, chains, group)
    paid = prices.paid[group]
    width = prices.width[group]
    per_tick = 1 / width
    effort = _effort(graph, chains, step, choice)
    p = effort["p"]
    lead = effort["lead"]
    node = graph.steps[chains.node[step]]
    weight = float(chains.w[job])
    head = chains.head[step]
    points, grid = len(costs), prices.grid
    is_last = step + 1 == chains.starts[job + 1]
    next_head = 0 if is_last else chains.head[step + 1]
    shift = (head + lead + node["wait"] - next_head) // grid  # without calendars, this saves a division at each point
    has_calendar = calendar or node["usual_wait"]
    for point in range(points):
        begun = worked_by(graph.hours, calendar, head + point * grid)
        end = end_after(graph, node, handed_over_at(graph.hours, calendar, begun, lead))
        if not prices.smoothing:
            cost = _least_price(paid, width, begun, worked_by(graph.hours, calendar, head + (point + 1) * grid - 1), p)
        else:
            cost = _price_of(paid, per_tick, begun, p)
        if is_last:
            cost += weight * late_at(graph, node, end)
        else:
            cost += at(onward, max(0, min(points, (end - next_head) // grid if has_calendar else point + shift)))
        costs[np.uint64(point)] = cost


@inlined
def _least_onward(values: Floats, shares: Floats, choices: int, points: int, smoothing: float) -> None:
    """Sets `values` to the least cost from each point on.

    Each cost in `shares` becomes the share of the job that starts there, of all that has not started sooner.
    """
    least = values[points]
    steepness = 0.5 / max(smoothing, 1e-300)
    for point in range(points - 1, -1, -1):
        for choice in range(choices):
            place = np.uint64(choice * points + point)
            saving = least - shares[place]
            if saving >= smoothing:
                least = shares[place]
                shares[place] = 1.0
            elif saving <= -smoothing:
                shares[place] = 0.0
            else:  # the parabola that joins the two sides of a minimum
                shares[place] = 0.5 + saving * steepness
                least -= smoothing * shares[place] ** 2
        values[np.uint64(point)] = least


@inlined
def _add_use(use: Floats, width: int, begun: int, ended: int, share: float) -> None:
    cell = int(begun / width)
    while cell < len(use) and cell * width < ended:
        use[cell] += share * (min(ended, (cell + 1) * width) - max(begun, cell * width))
        cell += 1


@helper
def _spread(graph: Graph, chains: Chains, prices: Prices, solutions: Solutions, job: int, points: int) -> None:
    """Follows the job's shares forwards, and adds up the time that they use."""
    first = chains.starts[job]
    stop = chains.starts[job + 1]
    solutions.values[: (stop - first + 1) * (points + 1)] = 0.0
    solutions.values[0] = 1.0
    offset, grid = 0, prices.grid
    for step in range(first, stop):
        head = chains.head[step]
        node = graph.steps[chains.node[step]]
        first_choice, choices = _choices(graph, chains, step)
        arriving = solutions.values[(step - first) * (points + 1) :]
        onward = arriving[points + 1 :]
        waiting = mean = 0.0
        for point in range(points):
            waiting += at(arriving, point)
            for choice in range(choices - 1 if waiting > _NEGLIGIBLE else -1, -1, -1):
                share = waiting * at(solutions.shares, offset + choice * points + point)
                if not share:
                    continue
                waiting -= share
                mean += share * point
                group = chains.choice_group[first_choice + choice]
                calendar = _calendar(graph, chains, group)
                effort = _effort(graph, chains, step, first_choice + choice)
                begun = worked_by(graph.hours, calendar, head + point * grid)
                _add_use(solutions.use[group], prices.width[group], begun, begun + effort["p"], share)
                if step + 1 < stop:
                    end = end_after(graph, node, handed_over_at(graph.hours, calendar, begun, effort["lead"]))
                    delay = end - chains.head[step + 1]
                    onward[max(0, min(points, int(delay / grid)))] += share
        waiting += arriving[points]
        onward[points] += waiting
        solutions.start[step] = head + grid * (mean + waiting * points)
        offset += choices * points


@kernel
def solve_subproblems(graph: Graph, chains: Chains, prices: Prices, solutions: Solutions, job: int) -> tuple[int, int]:
    """Solves the subproblems from this job on, for a few milliseconds. Returns the next job and the work done."""
    grid, smoothing, proves = prices.grid, prices.smoothing, not prices.smoothing
    work_per_point = WORK_PER_PROVEN_POINT if proves else _WORK_PER_SMOOTHED_POINT
    work_per_point += _WORK_PER_CALENDAR_POINT * (len(graph.hours) > 1)
    work = 0
    while job < len(chains.d) and work < _WORK_PER_CALL:
        first = chains.starts[job]
        stop = chains.starts[job + 1]
        all_choices = 0
        for step in range(first, stop):
            all_choices += _choices(graph, chains, step)[1]
        points = min(solutions.reach[job] // grid + 2, len(solutions.values) // (all_choices + 1) - 1)
        offset = all_choices * points
        for step in range(stop - 1, first - 1, -1):
            first_choice, choices = _choices(graph, chains, step)
            offset -= choices * points
            values = solutions.values[(step - first) * (points + 1) :]
            onward = values[points + 1 :]
            for choice in range(choices):
                costs = solutions.shares[offset + choice * points :][:points]
                _cost_choice(graph, chains, prices, first_choice + choice, job, step, onward, costs)
            done_beyond_reach = chains.head[step] + points * grid + chains.tail[step]
            late_beyond_reach = late_at(graph, graph.steps[chains.node[stop - 1]], done_beyond_reach)
            values[points] = float(chains.w[job]) * late_beyond_reach
            _least_onward(values, solutions.shares[offset:], choices, points, smoothing * chains.w[job])
        solutions.cost[job] = solutions.values[0]
        if not proves:
            _spread(graph, chains, prices, solutions, job, points)
        work += all_choices * (_WORK_PER_CHOICE + points * work_per_point)
        job += 1
    return job, work
