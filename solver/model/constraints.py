"""Checks an instance's changeovers, links and fixed jobs, and puts them in the form that the methods use."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from solver.model.arguments import amount, one_or_more
from solver.model.errors import InputError
from solver.model.quantities import Exact, Ints, Number
from solver.model.shop import Shop

MAX_FAMILIES = 1_000
MAX_LINKS = 200_000
NO_FAMILY = "no family"

Job = int | str  # its number from 0, or its name
Pair = tuple[str | None, str]  # from and to; from None is the start
Changeovers = Number | Mapping[Pair, Number]
Times = Exact | dict[Pair, Exact]


def changeover_rules(given: Any, labels: Iterable[object]) -> Times:
    """With each family spelt as its jobs spell it, whatever type its label has."""
    if not hasattr(given, "items"):
        return 0 if given is None else amount(given, "The changeover")
    spelling = {label: str(label) for label in labels if isinstance(label, Hashable)}
    rules: dict[Pair, Exact] = {}
    for pair, time in given.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"The changeovers' keys must be pairs of families, (from, to), and {pair!r} is none.")
        source, target = (spelling.get(family, str(family)) for family in pair)
        rules[None if pair[0] is None else source, target] = amount(
            time, f"The changeover from {source!r} to {target!r}"
        )
    return rules


def changeover_times(rules: Times, machines: Iterable[tuple[Mapping[str, str], str | None]]) -> Times:
    """One time for every change, or one for each pair that can occur.

    Each machine comes as its families, with a job of each, and the family for which it is set up.
    """
    times: dict[Pair, Exact] = {}
    every: set[str] = set()
    has_start = isinstance(rules, dict) and any(source is None for source, _ in rules)
    for example, opening in machines:
        every.update(example)
        if len(every) > MAX_FAMILIES:
            raise InputError(
                f"An instance may have up to {MAX_FAMILIES:,} families, and this has {len(every):,}. Merge some."
            )
        if not isinstance(rules, dict):
            continue
        for source, target in product([*example, *([opening] if opening or has_start else [])], example):
            if (source, target) in rules:
                times[source, target] = rules[source, target]
            elif source != target and (source, target) != (None, NO_FAMILY):
                origin = "the start" if source is None else repr(source)
                origin += f" (job {example[source]!r})" if source and source in example else ""
                raise InputError(
                    f"The changeover table has no time from {origin} to {target!r} (job {example[target]!r}). "
                    "Add it; write 0 if none is lost.",
                    needs=["changeovers"],
                )
    return times if isinstance(rules, dict) else rules


def changeover_matrix(
    times: Times | None, families: Iterable[str], per_unit: int
) -> tuple[dict[str | None, int], Ints]:
    """(each family's number, the ticks from one to another). The last row is the start."""
    number: dict[str | None, int] = {family: at for at, family in enumerate(families)}
    table = np.zeros((len(number) + 1, len(number)), dtype=np.int64)
    if isinstance(times, dict):
        for (source, target), time in times.items():
            table[number.get(source, -1), number[target]] = int(time * per_unit)
    else:
        table[:-1] = int((times or 0) * per_unit)
        np.fill_diagonal(table, 0)
    return number, table


class JobFinder:
    def __init__(self, names: Sequence[str]) -> None:
        self._count = len(names)
        self._numbers: dict[str, list[int]] = defaultdict(list)
        for number, name in enumerate(names):
            self._numbers[name].append(number)

    def numbers(self, jobs: Iterable[Job], where: str) -> tuple[int, ...]:
        found = []
        for job in one_or_more(jobs):
            matches = (
                [int(job)] * (0 <= int(job) < self._count)
                if isinstance(job, Integral) and not isinstance(job, bool)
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
        raise cycle_error(shop.after, placed, names)
    if broken := shop.broken_link(shop.first):
        job, other = broken
        raise InputError(
            f"The fixed job {names[job]!r} must follow {names[other]!r}. Fix that one before it, or remove the link.",
            needs=["first"],
        )


def cycle_error(after: Sequence[Sequence[int]], placed: set[int], names: Sequence[str]) -> InputError:
    """Names a cycle among those that could not be placed."""
    job, trail = next(job for job in range(len(after)) if job not in placed), {}
    while job not in trail:
        trail[job] = job = next(other for other in after[job] if other not in placed)
    cycle = [job]
    while trail[cycle[-1]] != job:
        cycle.append(trail[cycle[-1]])
    shown = " after ".join(repr(names[each]) for each in [*cycle[:20], job])
    return InputError(f"The links form a cycle: {shown}. Remove one of them.")
