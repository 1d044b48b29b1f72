"""Checks an instance's changeovers, links and fixed jobs, and puts them in the form that the methods use."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from solver.model.arguments import amount, is_blank, one_or_more
from solver.model.errors import InputError
from solver.model.quantities import Exact, Ints, Number
from solver.model.shop import Shop
from solver.model.values import Spellings, composed

MAX_FAMILIES = 1_000
MAX_LINKS = 200_000
NO_FAMILY = "no family"

Job = int | str  # its number from 0, or its name
Pair = tuple[str | None, str]  # from and to; from None is the start
Changeovers = Number | Mapping[Any, Number]  # by Pair, by (machine, from, to), or by the name of an attribute
Times = Exact | dict[Any, Exact]

ATTRIBUTE_SEPARATOR = " | "  # with changeovers by attribute, a family is its values joined by this


def changeover_rules(given: Any, labels: Iterable[object], *, by_machine: bool = False) -> Times:
    """Checks changeovers as a caller gives them, and spells each family as its jobs do, whatever its label's type."""
    if not hasattr(given, "items"):
        return 0 if is_blank(given) else amount(given, "The changeover")
    if is_by_attribute(given := dict(given.items())):
        return {name: amount(time, f"The changeover for {name!r}") for name, time in given.items()}
    spelling = {label: str(label) for label in labels if isinstance(label, Hashable)}
    rules: dict[Any, Exact] = {}
    for key, time in given.items():
        if not isinstance(key, tuple) or len(key) not in (2, 2 + by_machine):
            raise InputError(f"The changeovers' keys must be pairs of families, (from, to), and {key!r} is none.")
        source, target = (spelling.get(family, str(family)) for family in key[-2:])
        machine = [str(name) for name in key[:-2] if name is not None]
        rules[*machine, None if key[-2] is None else source, target] = amount(
            time, f"The changeover from {source!r} to {target!r}"
        )
    return rules


def respelt(given: Any, openings: Sequence[str | None], families: Collection[str]) -> tuple[Any, list[str | None]]:
    """Returns changeovers, and the families for which machines are set up, spelt as the jobs spell their families.

    A name that fits no family exactly takes one that differs only in letter case or in Unicode form.
    """
    rules = dict(given.items()) if hasattr(given, "items") else {}
    rows = [key for key in rules if isinstance(key, tuple)]
    named = dict.fromkeys(name for key in rows for name in key[-2:] if isinstance(name, str))
    jobs = Spellings(families)
    spelt: dict[Any, str] = {name: jobs.of(name) for name in named if jobs.of(name) not in named}
    if any(name != spelling for name, spelling in spelt.items()):
        renamed = {key: (*key[:-2], *(spelt.get(name, name) for name in key[-2:])) for key in rows}
        given = {renamed.get(key, key): time for key, time in rules.items()}
    known = Spellings([*families, *(spelt.get(name, name) for name in named)])
    return given, [opening and known.of(opening) for opening in openings]


def is_by_attribute(rules: object) -> bool:
    """Tells whether changeovers are given as a time for each attribute that differs, such as colour and width."""
    return isinstance(rules, dict) and bool(rules) and all(isinstance(key, str) for key in rules)


def attribute_matrix(times: Mapping[str, Any], families: Sequence[str], dtype: Any = np.int64) -> np.ndarray:
    """Returns the changeover from each family to each other, and a last row of zeros for the start."""
    values = []
    for family in families:
        own = [""] * len(times) if family == NO_FAMILY else family.split(ATTRIBUTE_SEPARATOR, len(times) - 1)
        if len(own) != len(times):
            raise InputError(
                f"The changeovers go by {', '.join(times)}, and the family {family!r} lacks a value for some. "
                f"Write it as {ATTRIBUTE_SEPARATOR.join(times)!r}.",
                needs=["changeover"],
            )
        values.append(own)
    table = np.zeros((len(families) + 1, len(families)), dtype)
    for column, time in zip(np.array(values).T, times.values(), strict=True):
        table[:-1][column[:, None] != column] += time
    return table


def check_family_count(families: Collection[str]) -> None:
    """Raises InputError if there are too many families for a table of changeovers."""
    if len(families) > MAX_FAMILIES:
        raise InputError(
            f"An instance may have up to {MAX_FAMILIES:,} families, and this has {len(families):,}. Merge some."
        )


def as_pairs(rules: Times, families: Sequence[str]) -> Times:
    """Turns changeovers by attribute into a time for each pair of these families. Other forms stay as they are."""
    if not isinstance(rules, dict) or not is_by_attribute(rules):
        return rules
    check_family_count(families)
    table = attribute_matrix(rules, families, object).tolist()
    return {
        (source, target): time
        for source, row in zip(families, table, strict=False)
        for target, time in zip(families, row, strict=True)
        if source != target
    }


def changeover_times(
    rules: Times, machines: Iterable[tuple[Mapping[str, str], str | None]], name: str | None = None
) -> Times:
    """Returns one time for every change, or one for each pair that can occur. `name` is for messages.

    Each machine comes as its families, with a job of each, and the family for which it is set up.
    """
    times: dict[Pair, Exact] = {}
    every: set[str] = set()
    has_start = isinstance(rules, dict) and any(source is None for source, _ in rules)
    for example, opening in machines:
        every.update(example)
        check_family_count(every)
        if not isinstance(rules, dict):
            continue
        for source, target in product([*example, *([opening] if opening or has_start else [])], example):
            if (source, target) in rules:
                times[source, target] = rules[source, target]
            elif source != target and (source, target) != (None, NO_FAMILY):
                origin = "the start" if source is None else repr(source)
                origin += f" (job {example[source]!r})" if source and source in example else ""
                raise InputError(
                    f"The changeover table has no time from {origin} to {target!r} (job {example[target]!r})"
                    f"{f' on {name!r}' if name else ''}. Add it; write 0 if none is lost.",
                    needs=["changeovers"],
                )
    return times if isinstance(rules, dict) else rules


def changeover_matrix(
    times: Times | None, families: Iterable[str], per_unit: int
) -> tuple[dict[str | None, int], Ints]:
    """Returns each family's number, and the ticks from one family to another. The last row is the start."""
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
    """Finds jobs by their names, or by their numbers from 0."""

    def __init__(self, names: Sequence[str]) -> None:
        self._count = len(names)
        self._names = names

    @cached_property
    def _numbers(self) -> dict[str, list[int]]:
        """Made on the first search, since most lists have no links."""
        numbers = defaultdict(list)
        for number, name in enumerate(self._names):
            numbers[name].append(number)
        return numbers

    @cached_property
    def _composed(self) -> dict[str, list[int]]:
        return {composed(name): numbers for name, numbers in self._numbers.items()}

    def numbers(self, jobs: Iterable[Job], where: str) -> tuple[int, ...]:
        """Returns the jobs' numbers. `where` opens the message of the InputError for one that is not found."""
        found = []
        for job in one_or_more(jobs):
            matches = (
                [int(job)] * (0 <= int(job) < self._count)
                if isinstance(job, Integral) and not isinstance(job, bool)
                else self._numbers.get(str(job)) or self._composed.get(composed(str(job)), [])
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
    """Raises InputError for too many links, a cycle, or a fixed job that must follow one that is not."""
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
    job = next(job for job in range(len(after)) if job not in placed)
    trail: dict[int, int] = {}
    while job not in trail:
        trail[job] = job = next(other for other in after[job] if other not in placed)
    cycle = [job]
    while trail[cycle[-1]] != job:
        cycle.append(trail[cycle[-1]])
    shown = " after ".join(repr(names[each]) for each in [*cycle[:20], job])
    return InputError(f"The links form a cycle: {shown}. Remove one of them.")
