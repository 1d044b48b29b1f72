"""How soon a job could finish if it had the plant to itself, and so had each job that it is linked to.

Taking for each step the mode that finishes it first is exact while no step's choice matters to another. Otherwise a
relaxation gives a lower bound, and a small depth-first branch and bound tries to close the gap.
"""

from collections import defaultdict
from collections.abc import Container
from dataclasses import replace
from functools import cache, cached_property
from itertools import groupby
from typing import NamedTuple

from solver.model.plant.routes import OUTSIDE, Routes, Station
from solver.model.plant.timetable import StepTimes, Timer

_TRIES = 60  # placements of a step, for each job
_TRIES_TO_DECIDE = 3_000  # the same, where only the search can tell whether the job must be late
_LONGEST_SEARCHED = 100  # steps

Placing = list[tuple[int, int]]  # operations with their modes, in sequence


class Soonest(NamedTuple):
    """A job's finish alone lies between these ticks."""

    least: int  # proven
    reached: int


class Alone:
    """Works out the finishes of those jobs that are asked for."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._pool = routes.pool.tolist()
        self._stage = routes.stage.tolist()
        self._starts = routes.starts.tolist()
        self._shortest = routes.p.tolist()
        self._timer = Timer(routes)
        self._known: dict[int, Soonest] = {}
        self._kinds = cache(self._modes_by_kind)
        self._share_a_machine = cache(lambda one, other: not set(routes.pools[one]).isdisjoint(routes.pools[other]))
        self._bounded: set[int] = set()
        self._tries = 0

    def soonest(self, job: int) -> Soonest:
        """Returns the finish that the job can reach alone, and the least that it could."""
        for each in self._with_linked(job, self._known):
            self._known[each] = self._solve(each)
        return self._known[job]

    def must_be_late(self, job: int) -> bool:
        """Tells whether it is proven that no plan has the job on time.

        Another job can shorten this one's changeovers by running before it. So where there are others, the job must be
        late even without any changeover.
        """
        routes = self._routes
        if self.soonest(job).least <= routes.d[job]:
            return False
        if not routes.has_changeovers or len(routes.d) == 1:
            return True
        return bool(self._without_changeovers.soonest(job).least > routes.d[job])

    @cached_property
    def _without_changeovers(self) -> "Alone":
        efforts = self._routes.efforts.copy()
        efforts["setup"], efforts["opening"] = 0, -1
        return Alone(
            replace(self._routes, efforts=efforts, tables=0 * self._routes.tables, remounts=0 * self._routes.remounts)
        )

    def _with_linked(self, job: int, done: Container[int]) -> list[int]:
        """Returns the job after all that it waits for, without those that are done."""
        order: dict[int, None] = {}
        stack = [job]
        while stack:
            if waiting := [each for each in self._routes.after[stack[-1]] if each not in done and each not in order]:
                stack += waiting
            else:
                order[stack.pop()] = None
        return [each for each in order if each not in done]

    def _solve(self, job: int) -> Soonest:
        timer = self._timer
        steps = range(self._starts[job], self._starts[job + 1])
        timer.last.clear()
        best = []
        for step in steps:
            best.append((step, self._quickest_mode(step)))
            timer.place(*best[-1])
        reached = timer.done(job)
        has_exact_start = all(len(set(self._known[other])) == 1 for other in self._routes.after[job])
        if has_exact_start and self._is_greedy_exact(steps):
            return Soonest(reached, reached)
        least = self._lower_bound(job)
        if least < reached and len(steps) <= _LONGEST_SEARCHED:
            self._tries = _TRIES_TO_DECIDE if least <= self._routes.d[job] < reached else _TRIES
            timer.last.clear()
            stages = [list(stage) for _, stage in groupby(steps, self._stage.__getitem__)]
            reached, best = self._search(job, stages, [], (reached, best), least)
            least = reached if has_exact_start and self._tries >= 0 else least
            timer.last.clear()
            for step, mode in best:
                timer.place(step, mode)
        return Soonest(least, reached)

    def _quickest_mode(self, step: int) -> int:
        kinds = self._kinds(self._pool[step])
        if len(kinds) == len(kinds[0]) == 1:
            return kinds[0][0]
        found = []
        for modes in kinds:
            for mode in modes[: len(self._timer.last) + 1]:
                times = self._timer.times_if(step, mode)
                if times.finish == times.ready + self._shortest[step]:
                    return mode
                found.append((times.finish, mode))
        return min(found)[1]

    def _modes_by_kind(self, pool: int) -> list[list[int]]:
        """Returns a pool's modes, grouped so that those of a group take the same time in an idle plant."""
        kinds = defaultdict(list)
        for mode, seat in enumerate(self._routes.seats[pool], int(self._routes.pool_starts[pool])):
            station = self._routes.stations[seat.machine] if seat.machine != OUTSIDE else Station()
            kinds[seat.variant, id(seat.calendar), seat.is_away, station.table, station.opening].append(mode)
        return list(kinds.values())

    def _is_greedy_exact(self, steps: range) -> bool:
        routes = self._routes
        pools = self._pool[steps.start : steps.stop]
        if self._stage[steps[-1]] - self._stage[steps[0]] + 1 < len(steps):  # some run side by side
            return False
        if all(len(routes.seats[pool]) == 1 for pool in pools):
            return True
        if routes.has_overlap and routes.overlaps[steps.start : steps.stop].any():
            return False
        stations = [routes.held[pool] for pool in pools] if routes.has_changeovers else []
        return sum(map(len, stations)) == len(set().union(*stations))

    @cached_property
    def _relaxed(self) -> Timer:
        return Timer(self._routes)

    def _lower_bound(self, job: int) -> int:
        """Lets each step have its best times of all modes, after whichever of the job's steps suits it best."""
        timer = self._relaxed
        for each in self._with_linked(job, self._bounded):
            self._bounded.add(each)
            earliest: dict[tuple[int, int], list[int]] = defaultdict(list)  # by pool and family: its first stage
            for _, group in groupby(range(self._starts[each], self._starts[each + 1]), self._stage.__getitem__):
                stage = list(group)
                for step in stage:
                    same = earliest[self._pool[step], int(self._routes.family[step])]
                    same += [step] if not same or self._stage[same[0]] == self._stage[step] else []
                for step in stage:
                    pool = self._pool[step]
                    shared = (steps for key, steps in earliest.items() if self._share_a_machine(pool, key[0]))
                    self._place_at_best(step, [other for steps in shared for other in steps if other != step])
        return timer.done(job)

    def _place_at_best(self, step: int, others: list[int]) -> None:
        timer = self._relaxed
        options: list[StepTimes] = []
        for mode in [modes[0] for modes in self._kinds(self._pool[step])]:
            seat = self._routes.modes[mode]
            for last in ({}, *(dict.fromkeys((seat.machine, *seat.moulds), other) for other in others)):
                timer.last = last
                options.append(timer.times_if(step, mode))
        timer.times[step] = timer.place(step, mode)._replace(
            **{field: min(getattr(each, field) for each in options) for field in ("finish", "handover", "end")}
        )

    def _search(
        self, job: int, stages: list[list[int]], placed: Placing, best: tuple[int, Placing], least: int
    ) -> tuple[int, Placing]:
        """Returns the best finish and its plan, of `best` and those that go on from `placed` with these stages."""
        timer = self._timer
        if not stages:
            return min(best, (timer.done(job), placed), key=lambda each: each[0])
        last = timer.last
        for step in stages[0]:
            rest = [other for other in stages[0] if other != step]
            for mode in self._routes.modes_of(step):
                if best[0] <= least:
                    return best
                self._tries -= 1
                if self._tries < 0:
                    return best
                timer.last = last.copy()
                if timer.place(step, mode).finish < best[0]:
                    best = self._search(job, [rest] * bool(rest) + stages[1:], [*placed, (step, mode)], best, least)
        return best
