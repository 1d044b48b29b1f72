"""Tables and a mapping to problems. Nothing here guesses, or looks at the words of a header."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from solver.formatting import WARNING, first_few, quoted
from solver.model.errors import InputError
from solver.model.plant.jobs import MAX_OPERATIONS, too_many_operations
from solver.model.problem import Problem, TooLarge
from solver.model.quantities import STEPS_PER_UNIT, counted
from solver.reading.building.changeovers import read_changeovers
from solver.reading.building.figures import Figures, read_figures
from solver.reading.building.instances import instance_of
from solver.reading.building.links import read_links
from solver.reading.building.listing import BadRows, Listing
from solver.reading.building.machine_table import read_machines
from solver.reading.building.orders import Order, open_orders
from solver.reading.building.plants import PlantMaker
from solver.reading.building.scale import Scale
from solver.reading.faults import Fault, LeftOut, Refusal, faults_of
from solver.reading.frames import widened
from solver.reading.limits import Allowance
from solver.reading.mapping import Mapping, Today
from solver.reading.table import Table

_ROLES_OF_PLANTS = ("machine", "step", "allowed", "wait", "rest", "tool", "operator", "overlap", "locked", "firm")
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
    while True:
        listing = Listing(frame, mapping, today)
        try:
            orders = open_orders(listing, skipped)
            if not orders and skipped:
                raise Refusal(*skipped.values())
            return Built(_problems(tables, listing, orders), listing.left_out)
        except BadRows as error:
            if any(fault.kind not in today.skips for fault in error.faults):
                raise
            skipped |= error.by_row


def _check_sizes(orders: list[Order], source: str) -> None:
    """Refuses what is too large before any of it is built."""
    steps: dict[str, int] = defaultdict(int)
    for order in orders:
        steps[order.instance] += len(order.steps)
    Allowance().check_instances(len(steps), source)
    if max(steps.values(), default=0) > MAX_OPERATIONS:
        raise Refusal(*faults_of(too_many_operations(), source))


def _problems(tables: Sequence[Table], listing: Listing, orders: list[Order]) -> list[Problem]:
    source = listing.frame.table.source
    _check_sizes(orders, source)
    machines = read_machines(tables, listing)
    for rounding in _ROUNDINGS:
        scale = Scale(tables, listing, machines, rounding)
        figures = read_figures(listing, scale, orders)
        changeovers = read_changeovers(tables, listing, scale)
        planned = _with_work(listing, orders, figures)
        links = read_links(listing, planned)
        is_plant = _is_plant(listing, planned) or bool(machines)
        maker = PlantMaker(listing, scale, figures, planned, machines) if is_plant else None
        listing.raise_faults()
        if not planned:
            raise _nothing_left(listing)
        _note_unused(listing)
        instances: dict[str, list[Order]] = defaultdict(list)
        for order in planned:
            instances[order.instance].append(order)
        problems: list[Problem] = []
        for name, own in instances.items():
            try:
                if maker:
                    problems.append(maker.plant(name, own, links, changeovers))
                else:
                    problems.append(instance_of(name, own, listing, scale, figures, links, changeovers))
            except InputError as error:
                if isinstance(error, TooLarge) and rounding != _ROUNDINGS[-1]:
                    break
                place = source + (f", instance {quoted(name)}" if name else "")
                raise Refusal(*faults_of(error, place)) from None
        else:
            break
    return problems


def _is_plant(listing: Listing, orders: list[Order]) -> bool:
    if listing.today.locks or (listing.has_routes and any(len(order.rows) > 1 for order in orders)):
        return True
    return any(listing.field(role) for role in _ROLES_OF_PLANTS)


def _with_work(listing: Listing, orders: list[Order], figures: Figures) -> list[Order]:
    """Leaves out the rows without work, and the orders that have no others."""
    if not figures.idle:
        return orders
    kept = []
    dropped: list[int] = []
    for order in orders:
        holds_back = figures.releases if not figures.idle.issuperset(order.rows) else {}
        steps = [[row for row in step if row not in figures.idle or row in holds_back] for step in order.steps]
        kept += [order._replace(steps=list(filter(None, steps)))] if any(steps) else []
        dropped += [row for row in order.rows if row in figures.idle and row not in holds_back]
    listing.leave_out(dropped, "no_work", "No work is left", "without work", is_warning=True)
    return kept


def _nothing_left(listing: Listing) -> Refusal:
    kinds = [row.reason for row in listing.left_out if row.kind != "other"]
    reasons = first_few(list(dict.fromkeys(kinds)))
    problem = f"nothing is left to plan, since all of its {counted(len(kinds), 'row')} are left out ({reasons})."
    return Refusal(Fault("nothing_left", listing.frame.table.source, problem))


def _note_unused(listing: Listing) -> None:
    if unused := [each.shown for each in listing.unused_fields if each.title]:
        listing.note(f"These columns do not bear on the plan: {first_few(unused)}.")
    if listing.frame.headings:
        listing.note(
            f"{WARNING}Rows like {quoted(listing.frame.headings[0])} stand between the jobs, and are not used."
        )
