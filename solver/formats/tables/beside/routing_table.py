"""Routings: each item's steps, for an order list that has only items and quantities."""

from fractions import Fraction
from typing import NamedTuple

from solver.formats.cells.numerals import Amount
from solver.formats.grid import Grid, Row, cell_text, quoted
from solver.formats.meanings import is_per_piece, meaning_of, pieces_per_figure, says
from solver.formats.options import ReadOptions
from solver.formats.tables.beside.side_table import Roles, SideTable, head_of, roles_by_words
from solver.formats.vocabulary import ITEM, STEP, WAIT, unit_named
from solver.model.errors import InputError
from solver.model.plant.machines import spelling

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


def _header(grid: Grid) -> tuple[Row, Roles] | None:
    for row in head_of(grid):
        roles = roles_by_words(row[1], {"item": ITEM, "step": STEP})
        for index, title in enumerate(map(cell_text, row[1])):
            role = (
                "wait"
                if says(title, WAIT)
                else "each"
                if is_per_piece(title) or title.lower().split()[:1] == ["each"]
                else meaning_of(title).role
            )
            if (
                role in ("machine", "each", "rate", "duration", "setup", "wait", "family")
                and index not in roles.values()
            ):
                roles.setdefault(role, index)
        if {"item", "machine"} <= roles.keys() and roles.keys() & {"each", "rate", "duration"}:
            return row, roles
    return None


def is_routing_sheet(grid: Grid) -> bool:
    found = _header(grid)
    return bool(found and not any(meaning_of(cell_text(cell)).role == "due" for cell in found[0][1]))


def read_routings(grid: Grid, options: ReadOptions) -> Routings:
    """Raises InputError."""
    if not (found := _header(grid)):
        raise InputError(
            f"{grid.source}: these are no routings. Write the header item,step,machine,each,setup and a row for each "
            "step of each item. A rate may stand for the time a piece.",
            needs=["routings"],
        )
    table, steps, item = SideTable(grid, "routings", *found, options.decimal), dict[str, list[RoutingStep]](), ""
    for row in table.rows:
        with table.reading(row, "item"):
            if not (item := table.text(row, "item") or item):  # as a report prints it only once
                raise InputError("the item is empty. Fill it in.")
        once, setup, wait = (_time(table, row, role) for role in ("duration", "setup", "wait"))
        each = _time(table, row, "each") if table.text(row, "each") else _by_rate(table, row, options)
        with table.reading(row, "each"):
            if not any(table.text(row, role) for role in ("each", "rate", "duration", "wait")):
                raise InputError("the step has no time. Fill one in, or write 0.")
        step = RoutingStep(
            table.text(row, "step"),
            table.text(row, "machine"),
            each,
            once if each is NO_TIME else NO_TIME,
            setup,
            wait,
            table.text(row, "family"),
        )
        if step not in (known := steps.setdefault(spelling(item), [])) or not step.label:
            known.append(step)
        elif (note := f"In {grid.source}, rows that repeat a step count once.") not in table.notes:
            table.notes.append(note)
    return Routings(grid.part, grid.source, steps, table.notes + table.numbers.notes)


def _time(table: SideTable, row: Row, role: str) -> Amount:
    if (cell := table.cell(row, role)) == "":
        return NO_TIME
    with table.reading(row, role):
        title, amount = table.titles[table.roles[role]], table.numbers.amount(cell)
        if any(value < 0 for value, _ in amount):
            raise InputError(f"{quoted(cell)} is below zero. Correct it.")
    pieces = pieces_per_figure(title) if role == "each" else 1
    return [(Fraction(value, pieces), unit or meaning_of(title).unit) for value, unit in amount]


def _by_rate(table: SideTable, row: Row, options: ReadOptions) -> Amount:
    if (cell := table.cell(row, "rate")) == "":
        return NO_TIME
    with table.reading(row, "rate"):
        (rate, own_unit), *more = table.numbers.amount(cell)
        if rate <= 0 or own_unit or more:
            raise InputError(f"{quoted(cell)} is no rate. Write a number of pieces above zero.")
        if not (unit := meaning_of(table.titles[table.roles["rate"]]).unit or unit_named(options.unit or "")):
            raise InputError("the rate names no unit of time. Say which, as in --unit hours.", needs=["unit"])
    return [(1 / Fraction(rate), unit)]
