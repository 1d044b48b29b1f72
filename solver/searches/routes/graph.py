"""A plant as kernels need it: a node for each operation, numbered so that every arc of a route leads forwards.

A stage of several operations ends in a node that joins them. After those nodes stands one for each station, which
opens and closes the ring of its operations. The last station is for outside work, and its node also stands for "none".
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.model.plant import timing
from solver.model.plant.calendars import Calendar, hours_of
from solver.model.plant.jobs import in_link_order
from solver.model.plant.routes import EFFORT, OUTSIDE, Decisions, Routes, Score, Seat
from solver.model.problem import ints
from solver.model.quantities import Ints

# Only a job's last node has a `weight`. The searches steer by `d` and `w`, in which locks and firm dates are heavy due
# dates. `p` is the node's least work.
_TIMES = ("wait", "usual_wait", "release", "d", "w", "p", "handover", "weight", "lock")
_ARCS = ("pred", "more_preds", "preds_stop", "succs", "succs_stop")
_CHOICES = ("family", "effort", "pool", "first_mode", "modes_stop")
_IN_JOB = ("job", "job_first", "job_stop", "share", "parts")
_FLAGS = ("is_fixed", "can_queue", "is_join", "is_firm")
_BASES = ("resumes", "staffed_base", "regular_base")  # of `d`, for the timing rule's `lateness`
STEP = np.dtype(
    [
        *((field, np.int64) for field in _TIMES),
        *((field, np.int32) for field in (*_ARCS, *_CHOICES, *_IN_JOB, *_FLAGS)),
        *((field, np.int64) for field in _BASES),
    ],
    align=True,
)
_SEAT = ("machine", "variant", "calendar", "table", "uses", "uses_stop", "moulds_stop", "is_away")
MODE = np.dtype([(field, np.int32) for field in (*_SEAT, "first_sibling", "siblings_stop")])
MACHINE = np.dtype([(field, np.int64) for field in ("is_unlimited", "calendar", "kind")])
_OUTWEIGHS = 300
_MOST_STEERING = 2**60


class Graph(NamedTuple):
    """The arrays that describe a plant to the kernels."""

    steps: np.ndarray
    arcs: Ints  # a node's further predecessors, and its successors
    machines: np.ndarray  # `kind` is the same for those that are interchangeable throughout
    pool_starts: Ints
    modes: np.ndarray  # numbered as in the routes. A further one is for joins
    uses: Ints  # each mode's moulds and then its other limited tools and operators, from `uses` up to `uses_stop`
    efforts: np.ndarray
    hours: Ints  # all calendars, for the timing rule
    tables: Ints  # as in the routes, with a column for no family, and a last row for moulds that come back
    fixed: Ints
    size: int
    has_changeovers: bool
    has_overlap: bool
    is_simple: bool  # each node waits only for the end of its predecessors, and for its machine
    has_moulds: bool
    usual: int  # the places of the tally's calendars
    regular: int
    staffed: int
    least_late: int

    def passed_on(self, figures: np.ndarray) -> tuple[Ints, np.ndarray]:
        """Returns for each arc the node to which it leads, and the figure of the node from which it comes."""
        return self.arcs[len(self.arcs) // 2 :], figures.repeat(self.steps["succs_stop"] - self.steps["succs"])


class Plan(NamedTuple):
    """The nodes in a sequence that can be run, each node's mode, and what follows from those."""

    order: Ints
    mode: Ints
    start: Ints  # on the plant's clock. A stable sort by these keeps the plan as it is
    end: Ints  # after the wait
    score: Score
    lost: int  # to changeovers

    @property
    def total(self) -> int:
        """The weighted tardiness."""
        return self.score.total


class Layout:
    """The graph of some routes, and the way between its plans and their decisions."""

    def __init__(self, routes: Routes) -> None:
        self.routes, outside = routes, len(routes.stations)
        jobs = ints(in_link_order(routes.after)) if any(routes.after) else np.arange(len(routes.d))
        operations = routes.operations_of(jobs)
        opens = np.append(True, np.diff(routes.stage[operations]) != 0)
        stage = opens.cumsum() - 1
        is_joined = np.bincount(stage) > 1
        closes_job = routes.stage == routes.stage[routes.starts[1:] - 1][routes.job]
        is_joined[stage[((routes.lock >= 0) & closes_job)[operations]]] = True  # no node has a lock and a due date
        nodes = np.arange(len(operations)) + (is_joined.cumsum() - is_joined)[stage]
        closers = nodes[np.append(opens[1:], True)] + is_joined  # by stage
        size = int(closers[-1]) + 1
        self.operation, self.node = np.full(size, -1), np.empty_like(nodes)
        self.operation[nodes], self.node[operations] = operations, nodes

        steps = np.zeros(size + outside + 1, STEP)
        steps["handover"] = steps["lock"] = -1
        pool_starts = np.append(routes.pool_starts, len(routes.modes) + 1)
        no_family = routes.tables.shape[2]
        steps["pool"], steps["family"], steps["effort"] = len(routes.seats), no_family, len(routes.efforts)
        for field in ("p", "wait", "usual_wait", "release", "pool", "job", "handover", "lock"):
            steps[field][nodes] = getattr(routes, field)[operations]
        steps["share"][nodes], steps["parts"][nodes] = routes.overlap[operations].T
        steps["effort"][nodes] = routes.effort_starts[operations]
        steps["first_mode"], steps["modes_stop"] = pool_starts[steps["pool"]], pool_starts[steps["pool"] + 1]
        steps["is_join"][:size] = self.operation < 0
        steps["family"][nodes] = np.where(routes.p > 0, routes.family, no_family)[operations]
        steps["family"][size:-1] = [station.opening % (no_family + 1) for station in routes.stations]
        steps["can_queue"] = np.append(routes.can_queue, False)[steps["pool"]]
        steps["is_fixed"][self.node[ints(routes.first)]] = steps["is_fixed"][size:] = 1
        owner = routes.job[operations[opens]]  # by stage
        steps["job"][closers] = owner
        is_first, is_last = np.append(True, np.diff(owner) != 0), np.append(np.diff(owner) != 0, True)
        self.last = np.empty_like(jobs)  # each job's last node
        self.last[jobs] = closers[is_last]
        steps["d"][self.last], steps["w"][self.last] = routes.d, routes.w
        edges = np.append(0, np.sort(self.last) + 1)
        steps["job_first"][:size] = edges[:-1].repeat(np.diff(edges))
        steps["job_stop"][:size] = edges[1:].repeat(np.diff(edges))
        steps["weight"][self.last], steps["is_firm"][self.last] = routes.w, routes.is_firm
        if routes.has_commitments:
            _weigh_commitments(routes, steps, self.node)
        has_resumed = np.zeros(len(steps), bool)
        has_resumed[self.last] = routes.has_resumed
        for node in np.flatnonzero(steps["w"]).tolist() if routes.tally.regular else ():
            steps[list(_BASES)][node] = routes.tally.bases(int(steps["d"][node]), bool(has_resumed[node]))

        follows, joins = ~is_first[stage], is_joined[stage]
        links = [
            (self.last[other], node)
            for job, others in enumerate(routes.after)
            for other in others
            for node in self._openers(job)
        ]
        links += [  # a join passes on only the handovers, so the ends of overlapped steps need arcs of their own
            (nodes[place], later)
            for place in np.flatnonzero(joins & routes.overlaps[operations]).tolist()
            for later in nodes[slice(*np.searchsorted(stage, [stage[place] + 1, stage[place] + 2]))].tolist()
        ]
        sources = np.concatenate((closers[stage[follows] - 1], nodes[joins], ints(link[0] for link in links)))
        targets = np.concatenate((nodes[follows], closers[stage[joins]], ints(link[1] for link in links)))
        machines, modes, uses, hours = _machines_and_modes(routes)
        self.graph = Graph(
            steps,
            _arcs(steps, sources, targets),
            machines,
            pool_starts,
            modes,
            uses,
            np.append(routes.efforts, np.array([(0, 0, -1, 0, 0)], EFFORT)),
            hours,
            np.pad(np.concatenate((routes.tables, routes.remounts[:, None]), axis=1), ((0, 0), (0, 0), (0, 1))),
            self.node[ints(routes.first)],
            size,
            routes.has_changeovers,
            routes.has_overlap,
            not (routes.has_resources or routes.has_overlap),
            routes.has_changeovers and any(seat.moulds for seat in routes.modes),
            *routes.tally.table[1:],
            routes.tally.least_late,
        )

    def _openers(self, job: int) -> Ints:
        first, stop = self.routes.starts[job : job + 2]
        return self.node[first:stop][self.routes.stage[first:stop] == self.routes.stage[first]]

    def decisions(self, plan: Plan) -> Decisions:
        """Returns a plan in terms of operations."""
        order = self.operation[plan.order]
        return Decisions(order[order >= 0], plan.mode[self.node])

    def nodes_of(self, decisions: Decisions) -> tuple[Ints, Ints]:
        """Returns a rank and a mode for each node. A join has no rank of its own."""
        rank = np.zeros(self.graph.size, np.int64)
        rank[self.node[decisions.order]] = np.arange(len(decisions.order))
        mode = np.full(self.graph.size, len(self.routes.modes))
        mode[self.node] = decisions.mode
        return rank, mode


def _weigh_commitments(routes: Routes, steps: np.ndarray, node: Ints) -> None:
    """Makes firm dates outweigh all others, and locks those again, as far as 64 bits allow."""
    locked = np.flatnonzero(routes.lock >= 0)
    for step in locked.tolist():
        seat = routes.seats[routes.pool[step]][0]
        hours, calendar = hours_of(seat.calendar)
        ended = timing.worked_by(hours, calendar, int(routes.lock[step])) + int(routes.p[step])
        steps["d"][node[step]] = routes.end_after(step, timing.end_of(hours, calendar, ended))
    room = max(1, _MOST_STEERING // (routes.longest * (len(locked) + int(routes.is_firm.sum()))))
    wanted = _OUTWEIGHS * max(1, int(routes.w.sum()))
    lock_weight = min(room, wanted * _OUTWEIGHS if routes.is_firm.any() else wanted)
    steps["w"][node[locked]] = lock_weight
    steps["w"] += steps["is_firm"] * np.int64(min(wanted, max(1, room // _OUTWEIGHS)))


def _arcs(steps: np.ndarray, sources: Ints, targets: Ints) -> Ints:
    numbers = np.arange(len(steps))
    by_target, by_source = np.argsort(targets, kind="stable"), np.argsort(sources, kind="stable")
    first, stop = (np.searchsorted(targets[by_target], numbers, side) for side in ("left", "right"))
    steps["pred"] = np.where(first < stop, np.append(sources[by_target], 0)[first], len(steps) - 1)
    steps["more_preds"], steps["preds_stop"] = np.minimum(first + 1, stop), stop
    steps["succs"], steps["succs_stop"] = (
        len(sources) + np.searchsorted(sources[by_source], numbers, side) for side in ("left", "right")
    )
    return np.concatenate((sources[by_target], targets[by_source]))


def _machines_and_modes(routes: Routes) -> tuple[np.ndarray, np.ndarray, Ints, Ints]:
    """Returns the records of the stations and of the modes, what the modes use, and the table of their calendars."""
    hours = list(routes.tally.table[0])
    places: dict[int, int] = {}

    def place_of(calendar: Calendar | None) -> int:
        if calendar is None:
            return timing.ALWAYS_ON
        if places.setdefault(id(calendar), len(hours)) == len(hours):
            hours.extend(calendar.table[1:])
        return places[id(calendar)]

    outside = len(routes.stations)
    tables = [*(station.table for station in routes.stations), 0]
    machines = [
        (station.is_unlimited, place_of(station.calendar), kind)
        for station, kind in zip(routes.stations, _kinds(routes), strict=True)
    ]
    modes = []
    uses: list[int] = []
    for seat in (*routes.modes, Seat(OUTSIDE)):
        first = len(uses)
        uses += seat.moulds
        uses += [each for each in seat.uses if not routes.stations[each].is_unlimited and each not in seat.moulds]
        machine = seat.machine % (outside + 1)
        held = first, len(uses), first + len(seat.moulds), seat.is_away
        modes.append((machine, seat.variant, place_of(seat.calendar), tables[machine], *held, 0, 0))
    machines.append((True, timing.ALWAYS_ON, outside))
    records = np.array(modes, MODE)
    opens = np.append(True, np.diff(records["machine"]) | np.diff(records["variant"]))
    opens[routes.pool_starts] = True
    opens[1:-1] |= ints(one.moulds != other.moulds for one, other in pairwise(routes.modes)) > 0
    edges = np.append(np.flatnonzero(opens), len(records))
    records["first_sibling"] = edges[:-1].repeat(np.diff(edges))
    records["siblings_stop"] = edges[1:].repeat(np.diff(edges))
    return np.array(machines, MACHINE), records, ints(uses), ints(hours)


def _kinds(routes: Routes) -> list[int]:
    """Returns for each station the first one that could change places with it in any plan, openings aside."""
    roles: list[list[object]] = [[] for _ in range(len(routes.stations) + 1)]
    for pool, seats in enumerate(routes.seats):
        for seat in seats:
            roles[seat.machine].append((pool, seat.variant, seat.uses))
            for station in seat.uses:
                others = (each for each in seat.uses if each != station)
                roles[station].append((pool, seat.variant, seat.machine, *others))
    kinds: dict[object, int] = {}
    return [
        kinds.setdefault((id(station.calendar), station.is_unlimited, station.table, *roles[number]), number)
        for number, station in enumerate(routes.stations)
    ]
