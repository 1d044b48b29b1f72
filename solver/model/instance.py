"""The problem: jobs on one machine, held in exact whole ticks."""

import dataclasses
import inspect
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from numbers import Integral
from typing import Any

import numpy as np

from solver.model.arguments import exact_column, listed, one_or_more
from solver.model.constraints import (
    Changeovers,
    Job,
    JobFinder,
    as_pairs,
    changeover_matrix,
    changeover_rules,
    changeover_times,
    check_links,
)
from solver.model.errors import InputError
from solver.model.problem import MAX_TOTAL, Problem, common_denominator, ints, ticks, too_large
from solver.model.quantities import Exact, Ints, Number, as_plain, ratio, to_exact
from solver.model.shop import Changes, Shop
from solver.model.worktime import Clock

MAX_JOBS = 100_000


class Instance(Problem):
    """Jobs with positive durations and any due dates, for a machine that is free from `start` (t0).

    The jobs numbered in `undated` are never late, and their due dates are None. A weight of None is 1, and a release
    date of None the start. `setups` are paid at each change of family and by the first job. `changeovers` is one time
    for every change, or a time for each (from, to) pair of families, where from None is the start, unless the
    machine is already `set_up_for` a family. It may also give a time for each attribute that differs, as in
    {"Colour": 20, "Width": 45}, with families like "red | 40". `after` lists for each job
    those that must finish before it, and `first` the jobs that run first; both take names, or numbers from 0.
    With `keeps_order` the jobs stand in the order of a plan in use, which the searches change only for a gain.
    `extras` holds the user's own columns, and `unused` names those that could have mattered. `clock` and
    `due_moments` tie working time to real dates.
    Raises InputError for bad values, and for numbers too large for exact arithmetic.
    """

    def __init__(
        self,
        durations: Iterable[Number],
        due_dates: Iterable[Number | None],
        names: Iterable[object] | None = None,
        start: Number = 0,
        *,
        undated: Iterable[int] = (),
        weights: Iterable[Number | None] | None = None,
        release_dates: Iterable[Number | None] | None = None,
        families: Iterable[object] | None = None,
        setups: Iterable[Number | None] | None = None,
        changeovers: Changeovers | None = None,
        set_up_for: object = None,
        after: Iterable[Iterable[Job]] | None = None,
        first: Iterable[Job] = (),
        keeps_order: bool = False,
        name: str = "instance",
        unit: str | None = None,
        notes: Iterable[str] = (),
        extras: Mapping[str, Sequence[str]] | None = None,
        clock: Clock | None = None,
        due_moments: Sequence[datetime | date | None] | None = None,
        machine: str | None = None,
        unused: Iterable[str] = (),
    ) -> None:
        try:
            t0 = to_exact(start)
        except InputError as error:
            raise InputError(f"The start: {error}.") from None
        self.undated = frozenset(int(job) if isinstance(job, Integral) else -1 for job in one_or_more(undated))
        given = listed(due_dates, "due dates")
        given = [t0 if job in self.undated else due for job, due in enumerate(given)] if self.undated else given
        lengths, dues = exact_column(durations, "duration"), exact_column(given, "due date")
        count = len(lengths)
        self.name, self.keeps_order = str(name), bool(keeps_order)
        self.names = tuple(map(str, range(1, count + 1) if names is None else _labels(names, "names")))
        self.unit = clock.unit if clock else unit
        self.notes, self.unused = (tuple(map(str, one_or_more(texts))) for texts in (notes, unused))
        self.extras = _own_columns(extras)
        self.clock, self.machine = clock, machine
        moments = () if due_moments is None else listed(due_moments, "due moments")
        self.due_moments = tuple(moments) if any(moments) else None
        labels = None if families is None else _labels(families, "families")
        self.families = None if labels is None else tuple(map(str, labels))

        if not 0 < count <= MAX_JOBS:
            raise InputError(f"An instance needs 1 to {MAX_JOBS:,} jobs, and this one has {count:,}.")
        factors = None if weights is None else exact_column(weights, "weight", blank=1)
        releases = None if release_dates is None else exact_column(release_dates, "release date", blank=t0)
        own_setups = None if setups is None else exact_column(setups, "set-up time", blank=0)
        links = None if after is None else listed(after, "lists of links")
        columns = [("due dates", dues), ("names", self.names), ("due moments", self.due_moments), ("weights", factors)]
        columns += [("release dates", releases), ("families", self.families), ("set-up times", own_setups)]
        for label, column in [*columns, ("lists of links", links), *self.extras.items()]:
            if column is not None and len(column) != count:
                raise InputError(f"There are {count} durations but {len(column)} {label}. Give one for each job.")
        if self.undated and not self.undated <= set(range(count)):
            raise InputError(f"The jobs without a due date must be numbers from 0 to {count - 1}.")
        if not self.families and (own_setups or changeovers is not None):
            raise InputError("Set-up times and changeovers need a family for each job.")
        self._check_signs(lengths, factors or (), own_setups or ())
        self.setups = tuple(own_setups) if own_setups and any(own_setups) else None
        self.set_up_for = None if set_up_for is None or not self.families else str(set_up_for)
        self.changeovers = None
        if self.families:
            examples: dict[str, str] = {}
            for family, job in zip(self.families, self.names, strict=True):
                examples.setdefault(family, job)
            known = list(dict.fromkeys([*examples, *filter(None, [self.set_up_for])]))
            rules = as_pairs(changeover_rules(changeovers, labels or ()), known)
            self.changeovers = changeover_times(rules, [(examples, self.set_up_for)]) or None

        self.shop = self._in_ticks(t0, lengths, dues, factors, releases)
        self.p, self.d = self.shop.p, self.shop.d
        if (fixed := one_or_more(first)) or links:
            self._link(links or (), fixed)

    def _check_signs(self, lengths: Sequence[Exact], weights: Sequence[Exact], setups: Sequence[Exact]) -> None:
        for label, values in (("duration", lengths), ("weight", weights), ("set-up time", setups)):
            for job, value in enumerate(values):
                if value.numerator < (values is lengths):
                    least = "above zero" if values is lengths else "0 or more"
                    raise InputError(f"Job {self.names[job]!r} has {label} {as_plain(value)}. It must be {least}.")

    def _in_ticks(
        self,
        t0: Exact,
        lengths: list[Exact],
        dues: list[Exact],
        weights: list[Exact] | None,
        releases: list[Exact] | None,
    ) -> Shop:
        waits = [max(release - t0, 0) for release in releases or ()]
        changes = list(self.changeovers.values()) if isinstance(self.changeovers, dict) else [self.changeovers or 0]
        per_unit = self.ticks_per_unit = common_denominator(
            [*lengths, *dues, t0, *waits, *changes, *(self.setups or ())]
        )
        self.weight_scale = common_denominator(weights or [])
        [self.start_tick] = ticks([t0], per_unit)
        p, r, setups = ticks(lengths, per_unit), ticks(waits, per_unit), ticks(self.setups or (), per_unit)
        d, w = [due - self.start_tick for due in ticks(dues, per_unit)], ticks(weights or (), self.weight_scale)
        horizon = sum(p) + max(r, default=0) + sum(setups) + len(p) * int(max(changes) * per_unit)
        for job in self.undated:
            d[job] = horizon
        if max(len(p), sum(w)) * (horizon + max(map(abs, d))) >= MAX_TOTAL:
            raise too_large()
        if self.clock:
            for tick in (horizon, *(() if self.due_moments else (min(d), max(d)))):
                self.time_at(tick, ending=True)  # refuse now what could not be shown later
        return Shop(
            ints(p),
            ints(d),
            ints(w) if any(weight != 1 for weight in weights or ()) else None,
            ints(r) if any(r) else None,
            self._changes(ints(setups or [0] * len(p))) if setups or any(changes) else None,
        )

    def _changes(self, setups: Ints) -> Changes:
        families = dict.fromkeys([*(self.families or ()), *filter(None, [self.set_up_for])])
        number, table = changeover_matrix(self.changeovers, families, self.ticks_per_unit)
        members = ints(number[family] for family in self.families or ())
        return Changes(members, setups, table, number.get(self.set_up_for, -1))

    def _link(self, links: Sequence[Iterable[Job]], first: Iterable[Job]) -> None:
        finder = JobFinder(self.names)
        after = tuple(
            finder.numbers(jobs, f"Job {name!r} must follow") for name, jobs in zip(self.names, links, strict=False)
        )
        fixed = finder.numbers(first, "The fixed jobs include")
        self.shop = dataclasses.replace(self.shop, after=after if any(after) else (), first=fixed)
        check_links(self.shop, self.names)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self)} jobs)"

    @property
    def durations(self) -> tuple[Exact, ...]:
        return tuple(ratio(tick, self.ticks_per_unit) for tick in self.p.tolist())

    @property
    def due_dates(self) -> tuple[Exact | None, ...]:
        dues = (ratio(tick + self.start_tick, self.ticks_per_unit) for tick in self.d.tolist())
        return tuple(None if job in self.undated else due for job, due in enumerate(dues))

    @property
    def weights(self) -> tuple[Exact, ...]:
        return tuple(ratio(weight, self.weight_scale) for weight in self.shop.weights.tolist())

    @property
    def release_dates(self) -> tuple[Exact, ...]:
        """One before the start reads as the start."""
        return tuple(ratio(tick + self.start_tick, self.ticks_per_unit) for tick in self.shop.releases.tolist())

    @property
    def after(self) -> tuple[tuple[int, ...], ...]:
        return tuple(map(tuple, self.shop.after)) or ((),) * len(self)

    @property
    def first(self) -> tuple[int, ...]:
        return self.shop.first

    @property
    def is_weighted(self) -> bool:
        return self.shop.w is not None

    def due_of(self, job: int) -> float | datetime | date | None:
        if job in self.undated:
            return None
        return self.due_moments[job] if self.due_moments else self.time_at(self.d[job], ending=True)

    def release_of(self, job: int) -> float | datetime | None:
        """None if it may begin at the start."""
        r = self.shop.r
        return self.time_at(r[job], ending=False) if r is not None and r[job] else None

    def total_tardiness(self, order: Sequence[int]) -> int | float:
        """The total of an order of job numbers, counted from 0. Raises InputError unless each job is in it once."""
        return self.in_units(self.shop.timeline(self.checked_order(order)).tardiness.sum())

    def objective(self, order: Sequence[int]) -> int | float:
        """The same with each job's tardiness weighted."""
        return self.cost_in_units(self.shop.cost(self.checked_order(order)))

    def objection(self, order: Sequence[int]) -> str | None:
        """Why the order breaks a link or moves a fixed job, if it does."""
        if moved := [job for job, there in zip(self.first, order, strict=False) if job != there]:
            return f"“{self.names[moved[0]]}” is fixed at place {self.first.index(moved[0]) + 1}."
        if broken := self.shop.broken_link(order):
            return f"“{self.names[broken[0]]}” must wait for “{self.names[broken[1]]}”."
        return None

    def checked_order(self, order: Sequence[int]) -> Ints:
        jobs = np.asarray(order)
        if not np.array_equal(np.sort(jobs), np.arange(len(self))):
            raise InputError(f"An order must hold each job number from 0 to {len(self) - 1} once.")
        return jobs.astype(np.int64)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some constructor arguments changed."""
        if "due_dates" in changes:
            changes["due_dates"] = listed(changes["due_dates"], "due dates")
            changes = {"due_moments": None, "undated": self.undated & blanks(changes["due_dates"])} | changes
        kept = {field: getattr(self, field) for field in _ARGUMENTS if field not in changes}
        # What the instance does not have must not fix the number of jobs, or the start.
        for field, has in (
            ("weights", self.shop.w),
            ("release_dates", self.shop.r),
            ("after", self.shop.after or None),
        ):
            if has is None:
                kept.pop(field, None)
        return Instance(**kept | changes)


_ARGUMENTS = tuple(inspect.signature(Instance).parameters)


def _labels(values: Any, what: str) -> list[Any]:
    return list(values) if isinstance(values, str) else listed(values, what)  # "ABC" is three labels


def _own_columns(extras: Any) -> dict[str, tuple[str, ...]]:
    if extras is not None and not (isinstance(extras, Mapping) or hasattr(extras, "columns")):
        raise InputError(f"The extras must be columns by their headers, not {type(extras).__name__}.")
    return {
        str(header): tuple("" if cell is None else str(cell) for cell in _labels(cells, f"cells of {header!r}"))
        for header, cells in ({} if extras is None else extras).items()
    }


def blanks(values: Iterable[object]) -> frozenset[int]:
    return frozenset(place for place, value in enumerate(values) if value is None)
