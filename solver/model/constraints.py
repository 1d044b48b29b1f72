"""Checks changeovers, and puts them in the form that the methods use."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from solver.model.arguments import amount, is_blank
from solver.model.errors import InputError
from solver.model.quantities import Exact, Ints, Number
from solver.model.values import Spellings

MAX_FAMILIES = 1_000
NO_FAMILY = "no family"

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


def check_family_count(families: Collection[str]) -> None:
    """Raises InputError if there are too many families for a table of changeovers."""
    if len(families) > MAX_FAMILIES:
        raise InputError(
            f"An instance may have up to {MAX_FAMILIES:,} families, and this has {len(families):,}. Merge some."
        )


def changeover_times(
    rules: Times, machines: Iterable[tuple[Mapping[str, str], str | None]], name: str | None = None
) -> Times:
    """Returns the rules, and of a table by pair those pairs that can occur. `name` is for messages.

    Each machine comes as its families, with a job of each, and the family for which it is set up.
    """
    times: dict[Pair, Exact] = {}
    every: set[str] = set()
    pairs = rules if isinstance(rules, dict) and not is_by_attribute(rules) else None
    has_start = any(source is None for source, _ in pairs or ())
    for example, opening in machines:
        every.update(example)
        check_family_count(every)
        if pairs is None:
            continue
        for source, target in product([*example, *([opening] if opening or has_start else [])], example):
            if (source, target) in pairs:
                times[source, target] = pairs[source, target]
            elif source != target and (source, target) != (None, NO_FAMILY):
                origin = "the start" if source is None else repr(source)
                origin += f" (job {example[source]!r})" if source and source in example else ""
                raise InputError(
                    f"The changeover table has no time from {origin} to {target!r} (job {example[target]!r})"
                    f"{f' on {name!r}' if name else ''}. Add it; write 0 if none is lost.",
                    needs=["changeovers"],
                )
    return rules if pairs is None else times


def times_in(rules: Times | None) -> list[Exact]:
    """Returns the times that the rules list."""
    return list(rules.values()) if isinstance(rules, dict) else [rules or 0]


def longest_change(rules: Times | None) -> Exact:
    """Returns a time that no changeover by these rules exceeds."""
    return sum(times_in(rules)) if is_by_attribute(rules) else max(times_in(rules), default=0)


def changeover_matrix(times: Times | None, families: Sequence[str], per_unit: int) -> Ints:
    """Returns the ticks from each of these families to each other. The last row is the start."""
    table = np.zeros((len(families) + 1, len(families)), dtype=np.int64)
    if not isinstance(times, dict):
        table[:-1] = int((times or 0) * per_unit)
        np.fill_diagonal(table, 0)
    elif is_by_attribute(times):
        values = np.array([_attributes(family, list(times)) for family in families])
        for column, time in zip(values.T, times.values(), strict=True):
            table[:-1][column[:, None] != column] += int(time * per_unit)
    else:
        number = {family: at for at, family in enumerate(families)}
        for (source, target), time in times.items():
            table[number.get(source, -1), number[target]] = int(time * per_unit)
    return table


def _attributes(family: str, names: Sequence[str]) -> list[str]:
    values = [""] * len(names) if family == NO_FAMILY else family.split(ATTRIBUTE_SEPARATOR, len(names) - 1)
    if len(values) != len(names):
        raise InputError(
            f"The changeovers go by {', '.join(names)}, and the family {family!r} lacks a value for some. "
            f"Write it as {ATTRIBUTE_SEPARATOR.join(names)!r}.",
            needs=["changeover"],
        )
    return values
