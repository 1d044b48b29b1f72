"""The state of one search: the reduced problem with its prices, path bounds, beam search and local search."""

import math

import numpy as np

from solver.model.quantities import Floats, Ints
from solver.running.resources import available_memory
from solver.running.run import Run
from solver.searches.pricing.cell_tables import BYTES_PER_JOB_AND_CELL, Bounds, tabulate
from solver.searches.pricing.fitting import Fit, fit_prices, place_knots
from solver.searches.subsets.labels.search import MOST_JOBS, Search
from solver.searches.subsets.local_search.iterated import LocalSearch
from solver.searches.subsets.ng_paths.bound import NgBound, finest_grain, work_to_build
from solver.searches.subsets.path_bound.paths import no_paths
from solver.searches.subsets.path_bound.rounds import PathBound
from solver.searches.subsets.precedence_prices import PrecedencePrices
from solver.searches.subsets.problem import Problem
from solver.searches.subsets.relaxations import Relaxation, feature_relaxations, in_coarser_time

_SEARCH_SHARE = 0.4  # of the memory limit
_PATH_SHARE = 0.5
_TABLE_SHARE = 0.1
_NG_SHARE = 0.78
_SEARCH_SHARE_WITH_CHANGES = 0.12
_RELAXED_SHARE = 0.25  # taken off first, for each relaxation
_RELAXED_SHARE_WITH_CHANGES = 0.1
_TABLE_CELLS = 500  # finer tables prune no more
_FEWEST_CELLS = 8  # coarser tables prune next to nothing
_FIRST_PHASE_WORK_PER_JOB = 300_000  # rough nanoseconds, as profiled


class Proven(Exception):
    """Unwinds the stages once the bound has met the sequence."""


class SearchState:
    """Offers each part of the search as one step, and reports all that it finds to the run.

    Every step raises Proven as soon as there is nothing left to do, and Stopped at the run's limits.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self.problem = Problem.reduce(run.shop)
        self.bounds: Bounds | None = None
        self.paths: PathBound | None = None
        self.ng_paths: NgBound | None = None
        self._local: LocalSearch | None = None
        self.search: Search | None = None
        memory = min(run.memory_bytes, available_memory())
        shop = self.problem.shop
        self._relaxed_memory = int(memory * (_RELAXED_SHARE_WITH_CHANGES if shop.changes else _RELAXED_SHARE))
        self._memory = memory - self._relaxed_memory * len(feature_relaxations(shop))
        self._most_cells = int(self._memory * _TABLE_SHARE) // (2 * BYTES_PER_JOB_AND_CELL * len(self.problem))
        self._fit: Fit | None = None
        self._local_total = -1
        self.precedences_bind = False  # whether most of the gap was their doing

    @property
    def sequence(self) -> Ints:
        """Returns the best sequence so far, in the reduced problem's job numbers."""
        return self.problem.renumbered(self.run.order)

    @property
    def budget(self) -> int:
        """Returns the most that a sequence may cost if it is to be better than the best so far."""
        return self.problem.reduced_total(self.run.total) - 1

    @property
    def local_work(self) -> int:
        """Returns the steps that the iterated local search has taken."""
        return self._local.work if self._local else 0

    def relaxations(self) -> list[Relaxation]:
        """Lists the simpler problems whose bounds hold for this one."""
        found = feature_relaxations(self.problem.shop)
        if self.problem.shop.changes and self.bounds:
            grain = finest_grain(self.problem, self.sequence, int(self._memory * _NG_SHARE))
            if grain > 1 and (coarser := in_coarser_time(self.problem.shop, grain)):
                found.append(coarser)
        return found

    def relaxed(self, relaxation: Relaxation) -> Run:
        """Returns a run on a relaxation, with its share of the memory."""
        run = self.run.within(relaxation.shop)
        if relaxation.jobs is not None:
            run.offer(np.argsort(np.argsort(self.sequence)[relaxation.jobs]))
        # Coarser time takes the place of this problem's own paths, and so their memory.
        run.memory_bytes = self._memory if relaxation.grain > 1 else self._relaxed_memory
        return run

    def offer(self, sequence: Ints) -> None:
        """Hands a sequence of the reduced problem to the run."""
        self.run.offer(self.problem.originals[sequence])
        if self.run.proven:
            raise Proven

    def raise_bound(self, bound: int) -> None:
        """Reports a bound on the sequences within the budget, which are all that the parts look at."""
        self.run.raise_bound(self.problem.original_total(min(bound, self.budget + 1)))
        if self.run.proven:
            raise Proven

    def polish(self, sequence: Ints, reach: int, work: int) -> None:
        """Descends from a sequence to a local optimum, moving jobs by at most `reach` places."""
        for better in LocalSearch(self.problem.jobs, sequence, self.run.check, reach).improve(work, kicks=0):
            self.offer(better)

    def iterate_local_search(self, work: int) -> None:
        """Goes on with the iterated local search, from the best sequence if another stage has found a better one."""
        if not self._local:
            self._local = LocalSearch(self.problem.jobs, self.sequence, self.run.check)
        elif self.run.total < self._local_total:
            self._local.start_from(self.sequence)
        for sequence in self._local.improve(work):
            self.offer(sequence)
        self._local_total = self.run.total

    def fit_prices(self, cells: int) -> None:
        """Fits prices on up to so many cells, unless the memory allows no tables."""
        if self._most_cells < _FEWEST_CELLS:
            return
        load = self.problem.load
        incumbent = self.problem.finishes(self.sequence)
        knots = place_knots(load, incumbent, min(cells, self._most_cells - 2))
        for fit in fit_prices(load, knots, incumbent, self._fit, self.run.check):
            self.raise_bound(math.ceil(fit.bound))
            if not self._fit or fit.bound > self._fit.bound:
                self._fit = fit
        assert self._fit
        self.take_prices(self._fit.knots, self._fit.rates)

    def take_prices(self, knots: Ints, rates: Floats) -> None:
        """Builds the tables of least costs from these rates, if they fit the memory."""
        self.bounds = None  # frees the old tables first
        if len(self.problem) <= MOST_JOBS and self._most_cells >= _FEWEST_CELLS:
            cells = min(_TABLE_CELLS, self._most_cells, 3 * len(self.problem))
            rates = rates.clip(0) if self.problem.load.may_idle else rates
            self.bounds = tabulate(self.problem.load, knots, rates, cells, self.run.check)

    def follow_prices(self, reach: int, work: int) -> None:
        """Sequences the jobs by where each is cheapest, and polishes that."""
        if self._fit:
            self.polish(self.problem.shop.feasible(np.argsort(self._fit.finishes, kind="stable")), reach, work)

    def precedence_prices(self) -> PrecedencePrices | None:
        """Starts the multipliers on the precedences. It returns None without precedences or prices."""
        if self._fit and self.bounds and self.problem.shop.after:
            return PrecedencePrices(self.problem, self._fit, self.sequence, self.run.check)
        return None

    @property
    def first_phase_work(self) -> int:
        """Estimates the first phase's work, in rough nanoseconds."""
        return _FIRST_PHASE_WORK_PER_JOB * len(self.problem)

    def work_to_build_paths(self) -> float:
        """Estimates the work to build the path bound, which is infinite where it cannot be built."""
        if not self.bounds:
            return math.inf
        return PathBound.work_to_build(self.problem, self.bounds, self.budget, self.run.check)

    def build_paths(self) -> None:
        """Builds the path bound if it fits the memory, and reports its first value."""
        if self.bounds:
            room = int(self._memory * _PATH_SHARE)
            self.paths = PathBound.build(self.problem, self.bounds, self.budget, room, self.run.check)
        if self.paths:
            self.raise_bound(self.paths.bound)

    def tighten_paths(self) -> None:
        """Runs one round of the path bound."""
        assert self.paths
        self.paths.improve(self.budget)
        self.raise_bound(self.paths.bound)

    def work_to_build_ng_paths(self) -> float:
        """Estimates the work to build the ng-path bound, which is infinite where it does not fit."""
        return work_to_build(self.problem, self.sequence, int(self._memory * _NG_SHARE)) if self.bounds else math.inf

    def build_ng_paths(self) -> NgBound:
        """Starts the ng-path bound, which must fit."""
        self.ng_paths = NgBound(self.problem, self.sequence, int(self._memory * _NG_SHARE), self.run.check)
        return self.ng_paths

    def restart_local_search(self, sequence: Ints, work: int) -> None:
        """Runs a new iterated local search from this sequence, which may end in another valley."""
        for better in LocalSearch(self.problem.jobs, sequence, self.run.check).improve(work):
            self.offer(better)

    def beam_search(self, width: int) -> Ints | None:
        """Runs the dynamic programme with at most `width` labels in a layer.

        It returns the most promising sequence, or None if the memory forbids that width.
        """
        if not self.bounds:
            return None
        problem = self.problem
        share = _SEARCH_SHARE_WITH_CHANGES if problem.shop.changes else _SEARCH_SHARE
        self.search = self.search or Search(problem, int(self._memory * share), self.run.check)
        paths = self.paths.for_search(self.budget) if self.paths else no_paths(len(problem))
        if self.ng_paths and self.ng_paths.is_exact:
            paths = self.ng_paths.for_search(self.sequence, self.budget)
        states = self.search.states
        try:
            outcome = self.search.solve(self.bounds, paths, self.budget, width)
        finally:
            self.run.states += self.search.states - states
        if not outcome:
            return None
        rest = self.sequence[~np.isin(self.sequence, outcome.sequence)]
        sequence = np.concatenate((rest, outcome.sequence) if problem.never_idles else (outcome.sequence, rest))
        self.offer(sequence)
        self.raise_bound(outcome.bound)
        return sequence
