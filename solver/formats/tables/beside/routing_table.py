"""Routings: each item's steps, for an order list that has only items and quantities."""

from typing import NamedTuple

from solver.formats.cells.numerals import Amount

NO_TIME: Amount = [(0, None)]


class RoutingStep(NamedTuple):
    label: str
    machine: str
    each: Amount
    once: Amount  # for the whole order
    setup: Amount
    wait: Amount
    family: str


class Routings(NamedTuple):
    name: str
    source: str
    steps: dict[str, list[RoutingStep]]  # by the item's spelling, in the table's order
    notes: list[str]
