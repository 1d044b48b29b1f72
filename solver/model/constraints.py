"""Checks changeovers, and puts them in the form that the methods use."""

from collections import defaultdict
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


def times_in(rules: Times | None) -> list[Exact]:
    """Returns the times that the rules list."""
    return list(rules.values()) if isinstance(rules, dict) else [rules or 0]


class ChangeoverTable:
    """The changeovers of some machines. Raises InputError if rules by pair lack one that can occur.

    Each machine comes as its families, with a job of each, and the family for which it is set up.
    `name` is for messages.
    """

    def __init__(
        self, rules: Times, machines: Iterable[tuple[Mapping[str, str], str | None]] = (), name: str | None = None
    ) -> None:
        listed = rules if isinstance(rules, dict) else {}
        self._flat = 0 if isinstance(rules, dict) else rules
        self._attributes, self._pairs = (listed, {}) if is_by_attribute(rules) else ({}, listed)
        self._in_use: dict[Pair, Exact] = {}
        has_start = any(source is None for source, _ in self._pairs)
        for example, opening in machines if rules is self._pairs else ():
            for source, target in product([*example, *([opening] if opening or has_start else [])], example):
                if (source, target) in listed:
                    self._in_use[source, target] = listed[source, target]
                elif source != target and (source, target) != (None, NO_FAMILY):
                    origin = "the start" if source is None else repr(source)
                    origin += f" (job {example[source]!r})" if source and source in example else ""
                    raise InputError(
                        f"The changeover table has no time from {origin} to {target!r} (job {example[target]!r})"
                        f"{f' on {name!r}' if name else ''}. Add it; write 0 if none is lost.",
                        needs=["changeovers"],
                    )
        self.times = [self._flat, *self._attributes.values(), *self._in_use.values()]  # those that can occur
        self.longest = sum(self._attributes.values()) or max(self.times)  # no changeover exceeds it

    def matrix(self, families: Sequence[str], per_unit: int) -> Ints:
        """Returns the ticks from each of these families to each other. The last row is the start."""
        table = np.zeros((len(families) + 1, len(families)), dtype=np.int64)
        table[:-1] = int(self._flat * per_unit)
        np.fill_diagonal(table, 0)
        values = np.array([_attributes(family, list(self._attributes)) for family in families if self._attributes])
        for column, time in zip(values.T, self._attributes.values(), strict=True):
            table[:-1][column[:, None] != column] += int(time * per_unit)
        number: dict[str | None, int] = {family: at for at, family in enumerate(families)}
        for (source, target), time in self._in_use.items():
            table[number.get(source, -1), number[target]] = int(time * per_unit)
        return table

    def remounts(self, families: Collection[str]) -> dict[str, Exact]:
        """Returns the time for a mould of each family to come back: the shortest change to it, from any other.

        By attribute, it is the longest attribute's time.
        """
        changes = defaultdict(list)
        for (source, target), time in self._pairs.items():
            if source != target and (time or source is not None):
                changes[target].append(time)
        otherwise = max([self._flat, *self._attributes.values()])
        return {family: min(changes[family], default=otherwise) for family in families}


def _attributes(family: str, names: Sequence[str]) -> list[str]:
    values = [""] * len(names) if family == NO_FAMILY else family.split(ATTRIBUTE_SEPARATOR, len(names) - 1)
    if len(values) != len(names):
        raise InputError(
            f"The changeovers go by {', '.join(names)}, and the family {family!r} lacks a value for some. "
            f"Write it as {ATTRIBUTE_SEPARATOR.join(names)!r}.",
            needs=["changeover"],
        )
    return values
