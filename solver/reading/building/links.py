"""Which orders wait for which, from a column of those that come before or after."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import filterfalse

from solver.formatting import first_few, quoted
from solver.model.values import caseless
from solver.reading.building.listing import Listing
from solver.reading.building.orders import Order, orders_of
from solver.reading.building.selection import parents_of
from solver.reading.table import NO_VALUES

Links = dict[int, list[int]]  # by an order's first row: the first rows of those that must finish before it

# MS Project's 3FS+2 days. The types are in English, German and French.
_TYPED = re.compile(r"(?i)(\d+)\s*(FS|EA|FD|SS|FF|SF|AA|EE|AE|DD|DF)?\s*(?:[-+]\s*([\d.,]+)\s*\S*)?")
_FINISH_TO_START = ("FS", "EA", "FD")
# A comma in a lag, as in 3FS+1,5 days, parts nothing.
_SEPARATOR = re.compile(r"(\s*(?:[;|\n]|,(?!\d+ ?(?![FSEAD]{2}\b)[A-Za-z%]+\s*(?:;|$)))\s*)")
_MOST_PARTS = 15  # of one name that holds commas, with the commas


def read_links(listing: Listing, orders: Sequence[Order]) -> Links:
    """Returns the links between these orders. One through an order without work passes on to what that waits for."""
    return _Linker(listing, orders).links() if listing.fields.keys() & {"after", "before"} else {}


def references_in(text: str) -> list[str]:
    """Returns the parts of a cell of links, without their types and lags, to judge which column they name."""
    parts = (part for listed in _SEPARATOR.split(text.strip("[]"))[::2] for part in {listed, *listed.split()})
    return [typed[1] if (typed := _TYPED.fullmatch(part)) else part.strip('"') for part in parts if part]


class _Linker:
    """Orders go by their first rows. Every order of the list can be named, also one that is not planned."""

    def __init__(self, listing: Listing, orders: Sequence[Order]) -> None:
        self._listing = listing
        every = list(range(len(listing.frame)))
        planned = {row: order.all_rows[0] for order in orders for row in order.all_rows}
        self._planned = set(planned.values())
        self._orders: dict[int, Order] = {}
        self._named: dict[tuple[str, str], set[int]] = defaultdict(set)
        for order in orders_of(listing, every, every):
            first = next((planned[row] for row in order.rows if row in planned), order.rows[0])
            self._orders[first] = order
            for name in {order.name, *(listing.texts("id")[row] for row in order.rows)} - {""}:
                self._named[order.instance, name].add(first)
                self._named[order.instance, f"\0{caseless(name)}"].add(first)
        self._parents = parents_of(listing)
        self._children: dict[int, list[int]] = defaultdict(list)
        for child, parent in self._parents.items():
            self._children[parent].append(child)
        self._direct: dict[int, list[int]] = {}
        self._components: dict[int, list[int]] = defaultdict(list)
        self._lacking: list[str] = []

    def links(self) -> Links:
        for first in filterfalse(self._is_finished, self._orders):
            for parent in self._read(first, "before"):
                self._components[parent].append(first)
        if lacking := first_few(self._lacking):
            self._listing.note(f"Links to jobs that the list lacks were not kept: {lacking}.", is_warning=True)
        return {first: self._awaited(first) for first in self._planned}

    def _is_finished(self, first: int) -> bool:
        return first not in self._planned and any(row in self._listing.finished for row in self._orders[first].rows)

    def _awaited(self, first: int) -> list[int]:
        waiting = self._own_and_inherited(first)
        seen: dict[int, None] = {}
        for other in waiting:
            if other in self._orders and other not in seen and not self._is_finished(other):
                seen[other] = None
                if other not in self._planned:
                    waiting += self._children.get(other) or self._own_and_inherited(other)
        return [other for other in seen if other in self._planned]

    def _own_and_inherited(self, first: int) -> list[int]:
        if first not in self._direct:
            self._direct[first] = self._read(first, "after") + self._components.get(first, [])
        parent = self._parents.get(first)
        return self._direct[first] + (self._own_and_inherited(parent) if parent in self._orders else [])

    def _read(self, first: int, role: str) -> list[int]:
        listing, order = self._listing, self._orders[first]
        found: list[int] = []
        for row in order.rows if role in listing.fields else ():
            for reference in self._references(order.instance, listing.texts(role)[row]):
                matches, problem = self._matches(order.instance, reference)
                is_own_step = matches == [first] and (role == "before" or len(order.rows) > 1)
                if not matches and role == "before":  # nothing here waits for it
                    self._lacking.append(quoted(reference))
                elif problem and first in self._planned:
                    listing.fault(row, listing.fields[role], f"{quoted(reference)} {problem}")
                elif not is_own_step:
                    found += matches
        return found

    def _matches(self, instance: str, reference: str) -> tuple[list[int], str | None]:
        """Returns the orders that a reference names, and what is wrong with it."""
        matches = self._find(instance, reference)
        if not matches and (typed := _TYPED.fullmatch(reference)) and (matches := self._find(instance, typed[1])):
            is_plain = (typed[2] or "FS").upper() in _FINISH_TO_START and not (typed[3] or "").strip("0.,")
            if not is_plain:
                return matches, "has a lag or a type that is not planned. Write a plain link, and any lag as a wait."
        if not matches:
            return [], "is no job's name or id. Correct it, or remove it if that work is done."
        if len(matches) > 1 and not all(map(self._is_finished, matches)):
            places = first_few(list(map(self._listing.frame.line_name, matches)))
            return matches, f"could be {places}. Give each its own name or id."
        return matches, None

    def _find(self, instance: str, name: str) -> list[int]:
        return sorted(self._named.get((instance, name)) or self._named.get((instance, f"\0{caseless(name)}")) or ())

    def _references(self, instance: str, text: str) -> list[str]:
        """A name may hold commas, as in Asana's lists, so the longest run of parts that is a name counts as one."""
        if (text in NO_VALUES or text in ("0", "[]") or caseless(text) == "none") and not self._find(instance, text):
            return []
        if text.startswith("["):
            with suppress(ValueError):
                return list(map(str, json.loads(text)))
        parts = _SEPARATOR.split(text)
        found = []
        while parts:
            stops = range(min(len(parts), _MOST_PARTS), 1, -2)
            stop = next((stop for stop in stops if self._find(instance, "".join(parts[:stop]))), 1)
            whole = "".join(parts[:stop])
            is_spaced = not self._find(instance, whole) and all(self._find(instance, word) for word in whole.split())
            found += whole.split() if is_spaced else [whole]
            parts = parts[stop + 1 :]
        return found
