"""One network and its rounds: a sweep gives the bound and a core, and the core gives better multipliers.

The network stops a little after a good sequence ends. Any job may also be done beyond it, at its cost there.
"""

from dataclasses import dataclass

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.searches.stretches import Check
from solver.searches.subsets.ng_paths.labels import (
    NO_LABELS,
    NodeLabels,
    Terms,
    eliminate_arcs,
    extend_labels,
    mark_paths,
    pick_seeds,
    shortest,
)
from solver.searches.subsets.ng_paths.memory import Memory, learn
from solver.searches.subsets.ng_paths.multipliers import Multipliers
from solver.searches.subsets.path_bound.graph import NODE, Graph
from solver.searches.subsets.path_bound.network import Hubs
from solver.searches.subsets.path_bound.paths import CELLS, FAR, NG_LABEL, NgLabels, Paths, no_paths
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.volume import climb

BYTES_PER_NODE = 120 + 2 * NG_LABEL.itemsize
BYTES_PER_ARC = 8
_WORK_PER_ARC = 3  # rough nanoseconds of one direction, as profiled
_WORK_PER_LABEL = 40
# Tuned on shops' weeks and the changeover set of docs/benchmarks.md.
_SEEDS_PER_JOB = 20
_NODES_PER_SEED = 100
_STEPS = 70
_MOST_IN_RUN = 30
_WORTH_SHRINKING = 0.8


@dataclass
class Setting:
    """What carries over from one network to another of the same problem."""

    scale: int
    multipliers: Multipliers
    room: int
    point: Floats
    memory: Memory
    most_across: int  # jobs that a node may remember from other runs
    width: int

    def allowed_point(self) -> Ints:
        """Returns the nearest point within the multipliers' limits. `point` may leave out the precedences."""
        lowest, highest, _ = self.multipliers.limits
        whole = np.pad(self.point, (0, len(highest) - len(self.point))).clip(-FAR, FAR).round().astype(np.int64)
        return whole.clip(lowest, highest)


class Sweeps:
    """One network, which shrinks as its sweeps rule out nodes and arcs."""

    def __init__(self, problem: Problem, network: Graph, cells: Ints, setting: Setting, check: Check) -> None:
        self._problem = problem
        self._network = network
        self._cells = cells
        self._setting = setting
        self._check = check
        self._hubs = Hubs.of(problem)
        self._beyond = setting.scale * problem.jobs.w * np.maximum(len(cells) - problem.jobs.d, 0)
        self._mirror: Graph | None = None
        self._in_core = np.zeros(len(network.nodes), dtype=bool)
        self._path = np.empty(4 * len(self._hubs.family), NODE)
        self._labels = NO_LABELS
        self._swept = (setting.allowed_point(), -1)
        self.value = self.core_value = -FAR
        self.rounds = self.work = 0
        self._overshot = False
        self.suggested = np.empty(0, dtype=np.int64)  # the last sweep's shortest path, as a sequence

    def __len__(self) -> int:
        return len(self._network.nodes)

    def improve(self, sequence: Ints, budget: int) -> None:
        """Runs one round: it tunes the multipliers, then sweeps. `sequence` is the best known."""
        point = self._setting.allowed_point()
        if self.rounds:
            tuned = self._tuned(point, sequence, (budget + 1) * self._setting.scale)
            point = (point + tuned) // 2 if self._overshot else tuned
        self.rounds += 1
        before = self.value
        self.sweep(point, budget, sequence)
        # A thin core leads too far. Half the step may gain, but only the whole one shows what the core lacks.
        self._overshot = self.rounds == 1 or (self.value == before and not self._overshot)

    def sweep(self, point: Ints, budget: int, sequence: Ints) -> None:
        """Drops the nodes and arcs that no sequence within the budget can use."""
        network = self._network
        table = self._setting.multipliers.table(point)
        base = int(self._outside(table).sum())
        terms = Terms(table, self._setting.memory, self._setting.width, budget * self._setting.scale - base)
        self._labels = NO_LABELS
        self._mirror = self._mirror or network.mirrored(self._check)
        through = np.empty(len(self), dtype=np.int64)
        back = self._extend_labels(self._mirror, terms, self._room_for(network), NO_LABELS, through)
        labels = self._extend_labels(network, terms, self._room_for(network), back, through)
        value, count = shortest(network, terms, labels, network.closing(), self._path)
        if value + base > self.value:
            self.value = value + base
            self._setting.point = point.astype(np.float64)
        self._labels = labels
        self._swept = (point, budget)
        if value == FAR:
            return
        self.suggested = self._as_sequence(self._path[:count], sequence)
        self._grow_core(self._mirror, terms, labels, back, through)
        if len(kept := np.flatnonzero(through < FAR)) < _WORTH_SHRINKING * len(self):
            for stretch in network.stretches(self._check):
                eliminate_arcs(network, labels, back, terms.limit, *stretch)
            self._network = network.part(kept, self._check, in_place=True)
            self._mirror = None
            self._labels = labels._replace(heads=labels.heads[kept])
            self._in_core = self._in_core[kept]

    def for_search(self, sequence: Ints, budget: int) -> Paths:
        """Returns the labels of the best multipliers, arranged for a beam search."""
        point = self._setting.allowed_point()
        if (point != self._swept[0]).any() or not len(self._labels.heads):
            self.sweep(point, budget, sequence)
        n = len(self._problem)
        nodes = self._network.nodes
        (heads, pool) = self._labels
        of_jobs = np.flatnonzero(nodes["column"] < n)
        job = nodes["column"][of_jobs]
        heads = heads[of_jobs]
        self._check()
        places = (nodes["finish"][of_jobs] - self._problem.jobs.p[job]) * n + job
        first, stop = np.zeros((2, len(self._cells) * n), dtype=np.int64)
        self._check()
        first[places] = heads["first"]
        stop[places] = heads["first"] + heads["count"]
        table = self._setting.multipliers.table(point)
        left = np.ascontiguousarray(table[:n].T + (self._outside(table) - table[:n, 0]))
        ng = NgLabels(self._cells, left, self._setting.memory.zones, self._setting.memory.owners, stop, pool)
        never = np.full(n, self._problem.load.horizon)
        return no_paths(n)._replace(scale=self._setting.scale, starts=first, last_chance=never, ng=ng)

    def _outside(self, table: Ints) -> Ints:
        """Each job's part of the bound that is no part of a path."""
        n = len(self._problem)
        return table[:n, 0] + np.minimum(self._beyond - table[:n, -1], 0)

    def _room_for(self, network: Graph) -> NodeLabels:
        spare = self._setting.room - BYTES_PER_NODE * len(self) - BYTES_PER_ARC * len(self._network.sources)
        size = len(network.nodes)
        most = len(self) + spare // (2 * NG_LABEL.itemsize)
        return NodeLabels.room_for(size, min(size * self._setting.width + 1, most, 2**30))

    def _extend_labels(
        self, network: Graph, terms: Terms, labels: NodeLabels, back: NodeLabels, through: Ints
    ) -> NodeLabels:
        for stretch in network.stretches(self._check):
            extend_labels(network, terms, labels, back, through, *stretch)
        self.work += _WORK_PER_ARC * len(network.sources) + _WORK_PER_LABEL * labels.size
        return labels

    def _grow_core(self, mirror: Graph, terms: Terms, labels: NodeLabels, back: NodeLabels, through: Ints) -> None:
        """By the shortest paths that have some job at some time. The shortest of all are too much alike."""
        n = len(self._problem)
        count = max(_SEEDS_PER_JOB * n, len(self) // _NODES_PER_SEED)
        ticks = max(1, len(self._cells) * n // count)
        table = np.full((len(self._cells) // ticks + 1, n), -1)
        pick_seeds(self._network, through, ticks, table)
        seeds = table[table >= 0]
        marks = np.zeros(len(self) + labels.size + back.size, dtype=bool)
        mark_paths(self._network, mirror, terms, labels, back, seeds, marks)
        self._in_core |= marks[: len(self)]

    def _tuned(self, point: Ints, sequence: Ints, target: int) -> Ints:
        """It only steers: the core's value is no bound."""
        chosen = np.union1d(np.flatnonzero(self._in_core), self._nodes_of(sequence))
        core = self._network.part(chosen, self._check)
        n = len(self._problem)
        setting = self._setting
        labels = self._room_for(core)
        leading = core.closing()

        def evaluate(trial: Ints) -> tuple[int, Floats]:
            table = setting.multipliers.table(trial)
            terms = Terms(table, setting.memory, setting.width, 0)
            self._extend_labels(core, terms, labels, NO_LABELS, chosen)
            value, count = shortest(core, terms, labels, leading, self._path)
            path = self._path[:count]
            learn(setting.memory, self._hubs.family, path, _MOST_IN_RUN, setting.most_across)
            places = path["column"].astype(np.int64) * CELLS + path["cell"]
            uses = np.bincount(places, minlength=table.size).reshape(table.shape)[:n].astype(np.float64)
            uses[:, -1] += self._beyond < table[:n, -1]
            return value + int(self._outside(table).sum()), setting.multipliers.subgradient(uses)

        point, self.core_value, _ = climb(evaluate, point, setting.multipliers.limits, target, _STEPS, self._check)
        return point

    def _nodes_of(self, sequence: Ints) -> Ints:
        """Those that are left of its path, with its hubs."""
        jobs = self._problem.jobs
        hubs = self._hubs
        nodes = self._network.nodes
        finish = self._problem.shop.timeline(sequence).finish
        family = jobs.family[sequence]
        left = np.flatnonzero(np.diff(family))
        entered = finish[left] + jobs.table[family[left], family[left + 1]]
        columns = np.concatenate((sequence, hubs.exit[family[left]], hubs.entry[family[left + 1]]))
        wanted = -(np.concatenate((finish, finish[left], entered)) * len(hubs.family) + columns)[columns >= 0]
        keys = -(nodes["finish"].astype(np.int64) * len(hubs.family) + nodes["column"])
        at = np.searchsorted(keys, wanted).clip(0, len(keys) - 1)
        return at[keys[at] == wanted]

    def _as_sequence(self, path: np.ndarray, sequence: Ints) -> Ints:
        """Each job where the path first has it. One that it lacks stays behind its neighbour in the sequence."""
        times = np.full(len(self._hubs.family), -1)
        times[path["column"][::-1]] = path["finish"][::-1]
        times = times[sequence]
        times = times[np.maximum.accumulate(np.where(times >= 0, np.arange(len(sequence)), 0))]
        return self._problem.shop.feasible(sequence[np.argsort(times, kind="stable")])
