"""Tables and a mapping to problems. Nothing here guesses, or looks at the words of a header."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from solver.formatting import first_few, quoted
from solver.model.errors import InputError
from solver.model.plant.history import History
from solver.model.plant.jobs import MAX_OPERATIONS, too_many_operations
from solver.model.problem import Problem, TooLarge
from solver.model.quantities import STEPS_PER_UNIT, counted
from solver.reading.building.figures import Figures
from solver.reading.building.instances import instance_of
from solver.reading.building.listing import Listing, unused_in
from solver.reading.building.machine_table import read_machines
from solver.reading.building.orders import Order, open_orders
from solver.reading.building.plants import PlantMaker
from solver.reading.building.scale import Scale
from solver.reading.faults import Fault, LeftOut, Refusal, faults_of
from solver.reading.frames import widened
from solver.reading.limits import Allowance
from solver.reading.mapping import Mapping, Today
from solver.reading.table import Table

_ROLES_OF_PLANTS = {"machine", "step", "allowed", "wait", "rest", "tool", "operator", "overlap", "locked", "firm"}
_ROUNDINGS = (None, STEPS_PER_UNIT, 36_000)  # steps in a unit, tried in turn while the numbers are too large


class Built(NamedTuple):
    """The problems of one list, each named after its value in the column of instances, and the rows not in them."""

    problems: list[Problem]
    left_out: list[LeftOut]


def build(tables: Sequence[Table], mapping: Mapping, today: Today) -> Built:
    """Returns the problems that the mapping's first table of orders holds. Raises Refusal."""
    try:
        return _without_bad_rows(tables, mapping, today)
    except InputError as error:
        raise Refusal(*faults_of(error)) from None


def _without_bad_rows(tables: Sequence[Table], mapping: Mapping, today: Today) -> Built:
    if keyless := [use.name for use in mapping.uses_of("join", "routings") if use.keys is None]:
        raise Refusal(Fault("keys", keyless[0], "the keys by which it is joined are not known.", "join"))
    frame = widened(tables, mapping)
    if not frame:
        raise Refusal(Fault("empty", frame.table.source, "it holds no jobs. Write a header, and a row for each job."))
    skipped: dict[int, Fault] = {}
    while True:  # until no further row has to be skipped
        listing = Listing(frame, mapping, today)
        if not (orders := open_orders(listing, skipped)) and skipped:
            raise Refusal(*skipped.values())
        try:
            return Built(_problems(tables, listing, orders), [*frame.skipped, *listing.left_out.values()])
        except Refusal as error:
            if any(fault.kind not in today.skips for fault in error.faults):
                raise
            skipped |= {row: faults[0] for row, faults in listing.faults.items()}


def _by_instance(orders: list[Order]) -> dict[str, list[Order]]:
    instances = defaultdict(list)
    for order in orders:
        instances[order.instance].append(order)
    return instances


def _problems(tables: Sequence[Table], listing: Listing, orders: list[Order]) -> list[Problem]:
    source = listing.frame.table.source
    sizes = [sum(len(order.steps) for order in own) for own in _by_instance(orders).values()]
    Allowance().check_instances(len(sizes), source)  # before any of it is built
    if max(sizes, default=0) > MAX_OPERATIONS:
        raise Refusal(*faults_of(too_many_operations(), source))
    machines = read_machines(tables, listing)
    for rounding in _ROUNDINGS:
        figures = Figures(tables, listing, Scale(tables, listing, machines, rounding), orders)
        has_steps = listing.mapping.routes and any(order.rows[1:] for order in figures.orders)
        is_plant = has_steps or machines or listing.today.locks or listing.fields.keys() & _ROLES_OF_PLANTS
        make = PlantMaker(figures, machines).plant if is_plant else partial(instance_of, figures)
        listing.raise_faults()
        if not figures.orders:
            raise _nothing_left(listing)
        _note_unused(listing)
        problems: list[Problem] = []
        for name, own in _by_instance(figures.orders).items():
            try:
                problems.append(make(name, own))
            except InputError as error:
                if isinstance(error, TooLarge) and rounding != _ROUNDINGS[-1]:
                    break
                raise Refusal(*faults_of(error, source + (f", instance {quoted(name)}" if name else ""))) from None
        else:
            break
    _tell_the_next_plan(listing, problems)
    return problems


def _tell_the_next_plan(listing: Listing, problems: list[Problem]) -> None:
    """Notes what only a plan that is made again needs to know of the list."""
    unread = frozenset(row.job for row in listing.left_out.values() if row.kind in listing.today.skips)
    column = listing.fields.get("family")
    family = listing.frame.name_of(column) if column and not listing.has_families else None
    for problem in problems if unread or listing.held or family else ():
        history = problem.history or History()
        problem.history = history._replace(unread=unread, held=frozenset(listing.held), family_column=family)


def _nothing_left(listing: Listing) -> Refusal:
    reasons = [row.reason for row in (*listing.frame.skipped, *listing.left_out.values()) if row.kind != "other"]
    rows, kinds = counted(len(reasons), "row"), first_few(list(dict.fromkeys(reasons)))
    return listing.refusal("nothing_left", f"nothing is left to plan, since all of its {rows} are left out ({kinds}).")


def _note_unused(listing: Listing) -> None:
    if unused := [each.shown for each in unused_in(listing.frame, listing.mapping) if each.title]:
        listing.note(f"These columns are not used: {', '.join(unused)}.")
    for heading in listing.frame.headings[:1]:
        listing.note(f"Rows like {quoted(heading)} stand between the jobs, and are not used.", is_warning=True)
