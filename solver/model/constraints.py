"""Checks an instance's changeovers, links and fixed jobs, and puts them in the form that the methods use."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral

import numpy as np

from solver.model.errors import InputError
from solver.model.quantities import Exact, Number, to_exact
from solver.model.shop import Shop

MAX_FAMILIES = 1_000
MAX_LINKS = 200_000

Job = int | str  # its number from 0, or its name
Pair = tuple[str | None, str]  # from and to; from None is the start
Changeovers = Number | Mapping[Pair, Number]


def changeover_times(
    given: Changeovers | None, families: Sequence[str], names: Sequence[str]
) -> Exact | dict[Pair, Exact]:
    """One time for every change, or one for each pair that these families can form."""
    example = dict(zip(reversed(families), reversed(names), strict=True))
    if len(example) > MAX_FAMILIES:
        raise InputError(
            f"An instance may have up to {MAX_FAMILIES:,} families, and this has {len(example):,}. Merge some."
        )
    if not isinstance(given, Mapping):
        return _time(given or 0, "The changeover")
    used = dict.fromkeys(families)
    sources = [*used, *([None] if any(source is None for source, _ in given) else [])]
    times = {}
    for source in sources:
        for target in used:
            if (source, target) in given:
                times[source, target] = _time(given[source, target], f"The changeover from {source!r} to {target!r}")
            elif source != target:
                origin = "the start" if source is None else f"{source!r} (job {example[source]!r})"
                raise InputError(
                    f"The changeover table has no time from {origin} to {target!r} (job {example[target]!r}). "
                    "Add it; write 0 if none is lost.",
                    needs=["changeovers"],
                )
    return times


def _time(value: Number, what: str) -> Exact:
    try:
        if (time := to_exact(value)) < 0:
            raise InputError(f"{value!r} is below zero")
    except InputError as error:
        raise InputError(f"{what}: {error}.") from None
    return time


class JobFinder:
    def __init__(self, names: Sequence[str]) -> None:
        self._count = len(names)
        self._numbers: dict[str, list[int]] = defaultdict(list)
        for number, name in enumerate(names):
            self._numbers[name].append(number)

    def numbers(self, jobs: Iterable[Job], where: str) -> tuple[int, ...]:
        found = []
        for job in [jobs] if isinstance(jobs, str) else jobs:
            matches = (
                [int(job)] * (0 <= int(job) < self._count)
                if isinstance(job, Integral)
                else self._numbers.get(str(job), [])
            )
            if len(matches) != 1:
                problem = (
                    f"{len(matches)} jobs have that name. Give each its own"
                    if matches
                    else "there is no such job. Check the name"
                )
                raise InputError(f"{where} {job!r}, but {problem}.")
            found += matches
        return tuple(dict.fromkeys(found))


def check_links(shop: Shop, names: Sequence[str]) -> None:
    if sum(map(len, shop.after)) > MAX_LINKS:
        raise InputError(f"An instance may have up to {MAX_LINKS:,} links. Leave out those that others imply.")
    placed = set(Shop(shop.p, shop.d, after=shop.after).feasible(np.arange(len(shop))).tolist())
    if len(placed) < len(shop):
        job, trail = next(job for job in range(len(shop)) if job not in placed), {}
        while job not in trail:
            trail[job] = job = next(other for other in shop.after[job] if other not in placed)
        cycle = [job]
        while trail[cycle[-1]] != job:
            cycle.append(trail[cycle[-1]])
        shown = " after ".join(repr(names[each]) for each in [*cycle[:20], job])
        raise InputError(f"The links form a cycle: {shown}. Remove one of them.")
    if broken := shop.broken_link(shop.first):
        job, other = broken
        raise InputError(
            f"The fixed job {names[job]!r} must follow {names[other]!r}. Fix that one before it, or remove the link.",
            needs=["first"],
        )
