"""Each job's cheapest way through a plant whose machine time has a price.

A row of prices serves machines of one kind, in equal cells of their own time. A job's steps start on a grid. To prove,
each grid point stands for the least that any tick up to the next one costs. To fit, the minimum is smoothed: a job
spreads over the ways that are nearly as cheap, so that jobs do not herd and the sum has a gradient.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import helper, inlined, kernel
from solver.model.plant.timing import handed_over_at, worked_by
from solver.model.quantities import Floats, Ints
from solver.searches.routes.graph import Graph
from solver.searches.routes.schedule import at

_WORK_PER_CALL = 3_000_000
_NEGLIGIBLE = 1e-4  # share of a job


class Chains(NamedTuple):
    """Of steps that run side by side, a chain holds only the longest."""

    starts: Ints  # job j has the links from starts[j] up to starts[j + 1]
    node: Ints
    head: Ints  # its earliest start
    tail: Ints  # from its start to the job's end, at the least
    d: Ints
    w: Ints
    choice_starts: Ints  # by pool
    choice_row: Ints
    choice_variant: Ints
    row_machine: Ints


class Prices(NamedTuple):
    paid: Floats  # by row: the price of all time up to each cell's edge, and once more the last
    width: Ints  # of a row's cells


class Ways(NamedTuple):
    reach: Ints  # by job: how long it may wait in all. Beyond that, time is taken to be free
    cost: Floats  # by job
    start: Floats  # by link: the mean
    use: Floats  # by row and cell, in ticks
    values: Floats  # room to work: by link of one job, and grid point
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
    """Over all starts from `first` to `last`. The price is linear but where either end crosses a cell's edge."""
    least = min(_price_of(paid, 1 / width, first, p), _price_of(paid, 1 / width, last, p))
    for shift in (0, p):
        for edge in range((first + shift) // width + 1, min((last + shift) // width + 1, len(paid))):
            least = min(least, _price_of(paid, 1 / width, edge * width - shift, p))
    return least


@inlined
def _choices(graph: Graph, chains: Chains, link: int) -> tuple[int, int]:
    pool = graph.steps[chains.node[link]]["pool"]
    return chains.choice_starts[pool], chains.choice_starts[pool + 1]


@inlined
def _costs_on(
    graph: Graph,
    chains: Chains,
    prices: Prices,
    choice: int,
    job: int,
    link: int,
    grid: int,
    onward: Floats,
    costs: Floats,
    proves: bool,
) -> None:
    """From this link on, if it starts on this row's machines at each grid point."""
    step, head, points = graph.steps[chains.node[link]], chains.head[link], len(costs)
    row = chains.choice_row[choice]
    calendar, paid, width, p, wait = (
        graph.machines[chains.row_machine[row]]["calendar"],
        prices.paid[row],
        prices.width[row],
        graph.efforts[step["effort"] + chains.choice_variant[choice]]["p"],
        step["wait"],
    )
    lead = graph.efforts[step["effort"] + chains.choice_variant[choice]]["lead"]
    is_last, per_tick = link + 1 == chains.starts[job + 1], 1 / width
    next_head, w, d = 0 if is_last else chains.head[link + 1], float(chains.w[job]), chains.d[job]
    shift, is_plain = (head + lead + wait - next_head) // grid, not calendar
    for point in range(points):
        begun = head + point * grid if is_plain else worked_by(graph.hours, calendar, head + point * grid)
        end = handed_over_at(graph.hours, calendar, begun, lead) + wait
        if proves:
            cost = _least_price(paid, width, begun, worked_by(graph.hours, calendar, head + (point + 1) * grid - 1), p)
        else:
            cost = _price_of(paid, per_tick, begun, p)
        if is_last:
            cost += w * max(0, end - d)
        else:
            cost += at(onward, max(0, min(points, point + shift if is_plain else (end - next_head) // grid)))
        costs[np.uint64(point)] = cost


@inlined
def _least_onward(values: Floats, shares: Floats, choices: int, points: int, blur: float) -> None:
    """Turns each cost into the share of the job that starts there, of all that has not started sooner."""
    least, per_blur = values[points], 0.5 / max(blur, 1e-300)
    for point in range(points - 1, -1, -1):
        for choice in range(choices):
            place = np.uint64(choice * points + point)
            saving = least - shares[place]
            if saving >= blur:
                least, shares[place] = shares[place], 1.0
            elif saving <= -blur:
                shares[place] = 0.0
            else:  # the parabola that joins the two sides of a minimum
                shares[place] = 0.5 + saving * per_blur
                least -= blur * shares[place] ** 2
        values[np.uint64(point)] = least


@helper
def _spread(graph: Graph, chains: Chains, prices: Prices, ways: Ways, job: int, grid: int, points: int) -> None:
    """Follows the job's shares forwards, and adds up the time that they use."""
    first, stop, cells, offset = chains.starts[job], chains.starts[job + 1], ways.use.shape[1], 0
    for place in range((stop - first + 1) * (points + 1)):
        ways.values[place] = 0.0 if place else 1.0
    for link in range(first, stop):
        step, head, (low, high) = graph.steps[chains.node[link]], chains.head[link], _choices(graph, chains, link)
        arriving, onward = (
            ways.values[(link - first) * (points + 1) :],
            ways.values[(link - first + 1) * (points + 1) :],
        )
        waiting = mean = 0.0
        for point in range(points):
            waiting += at(arriving, point)
            for choice in range(high - low - 1, -1 if waiting > _NEGLIGIBLE else high, -1):
                share = waiting * at(ways.shares, offset + choice * points + point)
                if not share:
                    continue
                row, waiting, mean = chains.choice_row[low + choice], waiting - share, mean + share * point
                calendar, width = graph.machines[chains.row_machine[row]]["calendar"], prices.width[row]
                begun = worked_by(graph.hours, calendar, head + point * grid)
                cell, ended = (
                    int(begun / width),
                    begun + graph.efforts[step["effort"] + chains.choice_variant[low + choice]]["p"],
                )
                while cell < cells and cell * width < ended:
                    ways.use[row, cell] += share * (min(ended, (cell + 1) * width) - max(begun, cell * width))
                    cell += 1
                if link + 1 < stop:
                    late = (
                        handed_over_at(
                            graph.hours,
                            calendar,
                            begun,
                            graph.efforts[step["effort"] + chains.choice_variant[low + choice]]["lead"],
                        )
                        + step["wait"]
                        - chains.head[link + 1]
                    )
                    onward[max(0, min(points, int(late / grid)))] += share
        waiting += arriving[points]
        onward[points] += waiting
        ways.start[link], offset = head + grid * (mean + waiting * points), offset + (high - low) * points


@kernel
def find_ways(
    graph: Graph, chains: Chains, prices: Prices, ways: Ways, job: int, grid: int, blur: float
) -> tuple[int, int]:
    """From this job on, for a while. Returns (the next job, the work). Without `blur`, in ticks of delay, it proves."""
    work = 0
    while job < len(chains.d) and work < _WORK_PER_CALL:
        first, stop, choices = chains.starts[job], chains.starts[job + 1], 0
        for link in range(first, stop):
            choices += _choices(graph, chains, link)[1] - _choices(graph, chains, link)[0]
        points = min(ways.reach[job] // grid + 2, len(ways.values) // (choices + 1) - 1)
        offset = choices * points
        for link in range(stop - 1, first - 1, -1):
            low, high = _choices(graph, chains, link)
            values, offset = ways.values[(link - first) * (points + 1) :], offset - (high - low) * points
            for choice in range(high - low):
                costs = ways.shares[offset + choice * points :][:points]
                _costs_on(
                    graph,
                    chains,
                    prices,
                    low + choice,
                    job,
                    link,
                    grid,
                    values[points + 1 :],
                    costs,
                    not blur,
                )
            values[points] = chains.w[job] * max(
                0.0, chains.head[link] + points * grid + chains.tail[link] - chains.d[job]
            )
            _least_onward(values, ways.shares[offset:], high - low, points, blur * chains.w[job])
        ways.cost[job] = ways.values[0]
        if blur:
            _spread(graph, chains, prices, ways, job, grid, points)
        work += choices * (150 + points * ((9 if blur else 18) + 25 * (len(graph.hours) > 1)))
        job += 1
    return job, work
