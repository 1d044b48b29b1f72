"""The problem: jobs on one machine, held in exact whole ticks."""

import dataclasses
import inspect
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from typing import Any

import numpy as np

from solver.formatting import as_note
from solver.model.arguments import is_single, is_whole, listed, number, one_or_more, or_else, text_or_none
from solver.model.constraints import (
    NO_FAMILY,
    Changeovers,
    ChangeoverTable,
    changeover_rules,
    check_family_count,
    respelt,
    times_in,
)
from solver.model.errors import InputError
from solver.model.links import Job, JobFinder, checked_links
from solver.model.plant.history import History
from solver.model.problem import MAX_TOTAL, Problem, common_denominator, ints, ticks, too_large
from solver.model.quantities import Exact, Ints, Number, as_plain, ratio
from solver.model.shop import Changes, Shop
from solver.model.values import Spellings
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
    `extras` holds the user's own columns, and `unused` names those that could have mattered. `clock` and
    `due_moments` tie working time to real dates. With `as_saved`, families match only as they are spelt.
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
        name: str = "instance",
        unit: str | None = None,
        notes: Iterable[str] = (),
        extras: Mapping[str, Sequence[str]] | None = None,
        clock: Clock | None = None,
        due_moments: Sequence[datetime | date | None] | None = None,
        machine: str | None = None,
        unused: Iterable[str] = (),
        history: History | None = None,
        as_saved: bool = False,
    ) -> None:
        t0 = number(start, "The start")
        lengths = _numbers(listed(durations, "durations"), "duration")
        if not 0 < (count := len(lengths)) <= MAX_JOBS:
            raise InputError(f"An instance needs 1 to {MAX_JOBS:,} jobs, and this one has {count:,}.")
        self.undated = frozenset(int(job) if is_whole(job) else -1 for job in one_or_more(undated))
        if not all(0 <= job < count for job in self.undated):
            raise InputError(f"The jobs without a due date must be numbers from 0 to {count - 1}.")
        given = _column(listed(due_dates, "due dates"), count, "due dates")
        dues = _numbers([t0 if job in self.undated else due for job, due in enumerate(given)], "due date")
        self.name = str(name)
        self.names = tuple(map(str, range(1, count + 1) if names is None else _column(names, count, "names")))
        self.unit = clock.unit if clock else unit
        self.notes = tuple(map(as_note, one_or_more(notes)))
        self.unused = tuple(map(str, one_or_more(unused)))
        self.extras = _own_columns(extras, count)
        self.clock = clock
        self.machine = machine
        self.history = history
        self.as_saved = as_saved
        moments = () if due_moments is None else listed(due_moments, "due moments")
        self.due_moments = tuple(_column(moments, count, "due moments")) if any(moments) else None

        if isinstance(families, str) and len(families) == count:  # any other text is the family of all
            families = list(families)
        labels = _for_each(families, count, "families", NO_FAMILY)
        self.families = None if labels is None else tuple(map(str, labels))
        factors = _figures(weights, count, "weight", blank=1)
        releases = _figures(release_dates, count, "release date", blank=t0)
        own_setups = _figures(setups, count, "set-up time", blank=0)
        if not self.families and (own_setups or changeovers is not None):
            raise InputError("Set-up times and changeovers need a family for each job.")
        self._check_signs(lengths, factors, own_setups)
        self.setups = tuple(own_setups) if any(own_setups) else None
        self.set_up_for = text_or_none(set_up_for) if self.families else None
        rules = changeover_rules(changeovers, labels) if labels else 0
        if self.families and not as_saved:
            spellings = Spellings(dict.fromkeys(self.families))
            self.families = tuple(map(cache(spellings.of), self.families))
            rules, [self.set_up_for] = respelt(rules, [self.set_up_for], dict.fromkeys(self.families))
        self.changeovers = rules or None  # the whole table, since a new job may bring another family
        examples: dict[str, str] = {}  # each family's first job
        for family, job in zip(self.families or (), self.names, strict=False):
            examples.setdefault(family, job)
        check_family_count(examples)
        self.changeover_table = ChangeoverTable(rules, [(examples, self.set_up_for)])

        self.shop = self._in_ticks(t0, lengths, dues, factors, releases)
        self.p = self.shop.p
        self.d = self.shop.d
        if (fixed := one_or_more(first)) or after is not None:
            self._link(after, fixed)

    def _check_signs(self, lengths: Sequence[Exact], weights: Sequence[Exact], setups: Sequence[Exact]) -> None:
        for label, values in (("duration", lengths), ("weight", weights), ("set-up time", setups)):
            if values and (value := min(values)).numerator < (values is lengths):
                name = self.names[values.index(value)]
                least = "above zero" if values is lengths else "0 or more"
                raise InputError(f"Job {name!r} has {label} {as_plain(value)}. It must be {least}.")

    def _in_ticks(
        self, t0: Exact, lengths: list[Exact], dues: list[Exact], weights: list[Exact], releases: list[Exact]
    ) -> Shop:
        waits = [max(release - t0, 0) for release in releases]
        change = self.changeover_table.longest
        per_unit = self.ticks_per_unit = common_denominator(
            [*lengths, *dues, t0, *waits, *times_in(self.changeovers), *(self.setups or ())]
        )
        self.weight_scale = common_denominator(weights)
        [self.start_tick] = ticks([t0], per_unit)
        p = ticks(lengths, per_unit)
        r = ticks(waits, per_unit)
        setups = ticks(self.setups or (), per_unit)
        d = [due - self.start_tick for due in ticks(dues, per_unit)]
        w = ticks(weights, self.weight_scale)
        horizon = sum(p) + max(r, default=0) + sum(setups) + len(p) * int(change * per_unit)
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
            ints(w) if any(weight != 1 for weight in weights) else None,
            ints(r) if any(r) else None,
            self._changes(ints(setups or [0] * len(p))) if setups or change else None,
        )

    @property
    def distinct_families(self) -> list[str]:
        """The jobs' families, and that for which the machine is set up."""
        return list(dict.fromkeys([*(self.families or ()), *filter(None, [self.set_up_for])]))

    def _changes(self, setups: Ints) -> Changes | None:
        families = self.distinct_families
        place: dict[str | None, int] = {family: at for at, family in enumerate(families)}
        table = self.changeover_table.matrix(families, self.ticks_per_unit)
        if isinstance(self.changeovers, dict) and not (setups.any() or table.any()):
            return None
        members = ints(place[family] for family in self.families or ())
        return Changes(members, setups, table, place.get(self.set_up_for, -1))

    def _link(self, links: Any, first: Iterable[Job]) -> None:
        finder = JobFinder(self.names)
        if is_single(links):  # the one job that all others follow
            leader = finder.numbers(links, "All jobs must follow")
            links = [() if job in leader else leader for job in range(len(self))]
        after = checked_links(_column(links, len(self), "lists of links"), self.names)
        fixed = finder.numbers(first, "The fixed jobs include")
        self.shop = dataclasses.replace(self.shop, after=after if any(after) else (), first=fixed)
        if broken := self.shop.broken_link(fixed):
            job, other = (self.names[each] for each in broken)
            raise InputError(
                f"The fixed job {job!r} must follow {other!r}. Fix that one before it, or remove the link.",
                needs=["first"],
            )

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self)} jobs)"

    @property
    def durations(self) -> tuple[Exact, ...]:
        """Each job's duration, in units."""
        return tuple(ratio(tick, self.ticks_per_unit) for tick in self.p.tolist())

    @property
    def due_dates(self) -> tuple[Exact | None, ...]:
        """Each job's due date in units, or None if it has none."""
        dues = (ratio(tick + self.start_tick, self.ticks_per_unit) for tick in self.d.tolist())
        return tuple(None if job in self.undated else due for job, due in enumerate(dues))

    @property
    def weights(self) -> tuple[Exact, ...]:
        """How many times each job's tardiness counts."""
        return tuple(ratio(weight, self.weight_scale) for weight in self.shop.weights.tolist())

    @property
    def release_dates(self) -> tuple[Exact, ...]:
        """Each job's earliest start, in units. One before the start reads as the start."""
        return tuple(ratio(tick + self.start_tick, self.ticks_per_unit) for tick in self.shop.releases.tolist())

    @property
    def after(self) -> tuple[tuple[int, ...], ...]:
        """For each job, the numbers of those that must finish before it."""
        return tuple(map(tuple, self.shop.after)) or ((),) * len(self)

    @property
    def first(self) -> tuple[int, ...]:
        """The numbers of the jobs that run first, in their sequence."""
        return self.shop.first

    @property
    def is_weighted(self) -> bool:
        """Whether some job's weight is not 1."""
        return self.shop.w is not None

    def due_of(self, job: int) -> float | datetime | date | None:
        """Returns a job's due date as it was given, or None if it has none."""
        if job in self.undated:
            return None
        return self.due_moments[job] if self.due_moments else self.time_at(self.d[job], ending=True)

    def release_of(self, job: int) -> float | datetime | None:
        """Returns a job's earliest start, or None if it may begin at once."""
        r = self.shop.r
        return self.time_at(r[job], ending=False) if r is not None and r[job] else None

    def total_tardiness(self, order: Sequence[int]) -> int | float:
        """Scores a sequence of job numbers, counted from 0. Raises InputError unless each job is in it once."""
        return self.in_units(self.shop.timeline(self.checked_order(order)).tardiness.sum())

    def objective(self, order: Sequence[int]) -> int | float:
        """Returns the total weighted tardiness of a sequence of job numbers. Raises InputError."""
        return self.cost_in_units(self.shop.cost(self.checked_order(order)))

    def objection(self, order: Sequence[int]) -> str | None:
        """Says why a sequence breaks a link or moves a fixed job, if it does."""
        if moved := [job for job, there in zip(self.first, order, strict=False) if job != there]:
            return f"“{self.names[moved[0]]}” is fixed at place {self.first.index(moved[0]) + 1}."
        if broken := self.shop.broken_link(order):
            return f"“{self.names[broken[0]]}” must wait for “{self.names[broken[1]]}”."
        return None

    def checked_order(self, order: Sequence[int]) -> Ints:
        """Returns a sequence as an array. Raises InputError unless each job is in it once."""
        jobs = np.asarray(order)
        if not np.array_equal(np.sort(jobs), np.arange(len(self))):
            raise InputError(f"An order must hold each job number from 0 to {len(self) - 1} once.")
        return jobs.astype(np.int64)

    def replace(self, **changes: Any) -> "Instance":
        """Returns a copy with some constructor arguments changed."""
        if "due_dates" in changes:
            dues = changes["due_dates"] = listed(changes["due_dates"], "due dates")
            undated = [job for job, due in enumerate(dues) if due is None and job in self.undated]
            changes = {"due_moments": None, "undated": undated} | changes
        # What the instance does not have must not fix the number of jobs, or the start.
        optional = {"weights": self.shop.w, "release_dates": self.shop.r, "after": self.shop.after or None}
        kept = {field: getattr(self, field) for field in _ARGUMENTS if optional.get(field, True) is not None}
        return Instance(**kept | changes)


_ARGUMENTS = tuple(inspect.signature(Instance).parameters)


def _column(values: Any, count: int, what: str) -> list[Any]:
    """Returns a value for each job. "ABC" is three labels."""
    cells = list(values) if isinstance(values, str) else listed(values, what)
    if len(cells) != count:
        raise InputError(f"There are {count} durations but {len(cells)} {what}. Give one for each job.")
    return cells


def _for_each(values: Any, count: int, what: str, blank: Any) -> list[Any] | None:
    """The same, where a single value holds for all jobs, and a single blank for none."""
    if is_single(values) and not (values := one_or_more(values) * count):
        return None
    return [or_else(value, blank) for value in _column(values, count, what)]


def _numbers(values: list[Any], label: str) -> list[Exact]:
    return [
        value if type(value) is int else number(value, f"The {label} of job {job}")
        for job, value in enumerate(values, 1)
    ]


def _figures(values: Any, count: int, label: str, blank: Exact) -> list[Exact]:
    return _numbers(_for_each(values, count, f"{label}s", blank) or [], label)


def _own_columns(extras: Any, count: int) -> dict[str, tuple[str, ...]]:
    if extras is not None and not (isinstance(extras, Mapping) or hasattr(extras, "columns")):
        raise InputError(f"The extras must be columns by their headers, not {type(extras).__name__}.")
    return {
        str(header): tuple("" if cell is None else str(cell) for cell in _column(cells, count, f"cells of {header!r}"))
        for header, cells in ({} if extras is None else extras).items()
    }
