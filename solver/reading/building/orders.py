"""Gathers a list's rows into orders, and an order's rows into its steps."""

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from solver.formatting import first_few, quoted
from solver.model.plant.machines import spelling
from solver.model.quantities import counted
from solver.model.values import STEP_NUMBER, caseless, step_key
from solver.reading.building.listing import Listing
from solver.reading.building.selection import filtered_rows, open_rows
from solver.reading.cells.formula import columns_in
from solver.reading.faults import Fault
from solver.reading.frames.unfolding import is_unfolded
from solver.reading.table import NO_VALUES

_PLAIN_STEP = re.compile(r"(?i)\d+([.,]\d+)?[a-hj-kmnp-z]?")  # 20A is a step, but 2O and 1l are slips
_WORK = ("machine", "duration", "each", "rate", "quantity", "setup", "tool", "operator")


class Order(NamedTuple):
    """A job with the steps that are left of it. Each step has one row, or several."""

    name: str
    instance: str
    steps: list[list[int]]
    all_rows: list[int]  # those that are finished too, in the order of its steps

    @property
    def rows(self) -> list[int]:
        """The rows of its steps."""
        return self.steps[0] if len(self.steps) == 1 else [row for step in self.steps for row in step]


def plain_spelling(name: str) -> str:
    """Returns a key that is the same for names that differ only in letter case, spaces or punctuation."""
    return "".join(re.findall(r"\d+(?:\W+(?=\d))?|[^\W\d_]+", spelling(name))) or name


def open_orders(listing: Listing, skipped: dict[int, Fault]) -> list[Order]:
    """Returns the orders that have steps left, but for those with a row that is `skipped`. Raises Refusal."""
    frame = listing.frame
    if frame.announced not in (None, len(frame)):
        problem = f"its first line announces {frame.announced} jobs, but {len(frame)} rows follow. Correct the count."
        raise listing.refusal("count", problem)
    passing = filtered_rows(listing)
    rows = open_rows(listing, passing)
    if listing.mapping.repeats == "once":
        listing.leave_out(repeated_among(listing, rows), "repeated", "Repeats an operation", "that repeat an operation")
    orders = orders_of(listing, passing, listing.still_in(rows))
    if listing.finished and listing.has_alternatives:
        orders = _without_finished_alternatives(listing, orders)
    orders = _without_skipped(listing, orders, skipped) if skipped else orders
    _check_steps(listing, orders)
    orders = _from_current_steps(listing, orders) if "current" in listing.fields else orders
    for row in (row for order in orders for row in order.rows if row in frame.faults) if frame.faults else ():
        listing.faults.setdefault(row, []).append(frame.faults[row])
    return orders


def what_is_left(listing: Listing, orders: list[Order]) -> list[Order]:
    """Returns the orders without the rows that have been left out, and without those that have no others."""
    left = ((order, list(filter(None, map(listing.still_in, order.steps)))) for order in orders)
    return [order._replace(steps=steps) for order, steps in left if steps]


def orders_of(listing: Listing, passing: list[int], rows: list[int]) -> list[Order]:
    """Returns the orders that have some of these `rows`. The others that are `passing` tell their steps' places."""
    names, instances = listing.texts("job"), listing.texts("instance")
    if (column := listing.fields.get("instance")) and "" in instances:
        instances = [text or f"no {column.title or 'name'}" for text in instances]
    keys = _order_keys(listing)
    if keys is None:
        places = _places(instances, range(len(names))) if "" in names else {}
        return [Order(names[row] or str(places[row]), instances[row], [own := [row]], own) for row in rows]
    grouped: dict[Hashable, list[int]] = defaultdict(list)
    for row in passing:
        grouped[instances[row], keys[row]].append(row)
    places = _places(instances, (own[0] for own in grouped.values()))
    labels = listing.texts("step")
    is_either = listing.has_alternatives
    is_open = set(rows)
    orders = []
    for own in grouped.values():
        if "step" in listing.fields:
            steps = [[own[at] for at in step] for step in _route(tuple([labels[row] for row in own]), is_either)]
        elif is_either and is_unfolded(listing.frame, "machine"):
            steps = [list(step) for _, step in groupby(own, listing.frame.origins.__getitem__)]
        else:
            steps = [own] if is_either else [[row] for row in own]
        left = steps if len(is_open) == len(passing) else [[row for row in step if row in is_open] for step in steps]
        if any(left):
            all_rows = [row for step in steps for row in step]
            name = names[own[0]] or str(places[own[0]])
            orders.append(Order(name, instances[own[0]], list(filter(None, left)), all_rows))
    return orders


def repeated_among(listing: Listing, rows: Sequence[int]) -> list[int]:
    """Returns the rows that repeat an earlier one in its job, its step, its machine and its work."""
    roles = ("instance", "job", "step" if "step" in listing.fields else "due", *_WORK)
    columns = [each.cells for role, each in listing.fields.items() if role in roles]
    columns += [listing.frame.column(name).cells for name in columns_in(listing.mapping.formula)]
    keys = _order_keys(listing)
    names = listing.texts("job")
    if keys is None and len(set(names)) == len(names):
        return []
    first: dict[Hashable, int] = {}
    traits = list(zip(*columns, keys or [name or row for row, name in enumerate(names)], strict=True))
    return [row for row in rows if first.setdefault(traits[row], row) != row]


def _places(instances: Sequence[str], rows: Iterable[int]) -> dict[int, int]:
    """Numbers the rows from 1 within each instance."""
    counts: Counter[str] = Counter()
    places = {}
    for row in rows:
        counts[instances[row]] += 1
        places[row] = counts[instances[row]]
    return places


def _order_keys(listing: Listing) -> Sequence[Hashable] | None:
    """Returns by row what the rows of one order have in common, or None if each row is an order."""
    frame, job, step = listing.frame, listing.fields.get("job"), listing.fields.get("step")
    is_repeated = not isinstance(frame.origins, range) and len(set(frame.origins)) < len(frame)
    if not listing.mapping.routes:
        return frame.origins if is_repeated and listing.has_alternatives else None
    has_own_rows = not is_repeated or is_unfolded(frame, "machine")
    has_own_steps = step.table is frame.table and step.at is not None if step else has_own_rows
    if not job or (job.table is frame.table and not has_own_steps):  # then two lines of one order are two jobs
        return frame.origins
    is_loose = listing.mapping.spellings == "one"
    spelt = {name: plain_spelling(name) if is_loose else " ".join(name.split()) for name in set(job.texts)}
    keys: list[Hashable] = []
    for row, name in enumerate(job.texts):
        if not name and step and keys:
            listing.note("A step without a job's name was taken to belong to the row above it.", is_warning=True)
        keys.append(spelt[name] or (keys[-1] if step and keys else frame.origins[row]))
    return keys


@functools.lru_cache(maxsize=1024)
def _route(labels: tuple[str, ...], is_either: bool) -> list[list[int]]:
    """Returns the places of each step's rows. Numbered steps go by their numbers, and any others by their rows.

    A name that comes again later is a further step, unless rows of one step are alternatives.
    """
    found = [STEP_NUMBER.fullmatch(label) for label in labels]
    is_numbered = all(found) and len({each.string[: each.start(1)].casefold() for each in found if each}) == 1
    keys: list[Any] = [step_key(label) if is_numbered else caseless(label) or at for at, label in enumerate(labels)]
    places = sorted(
        range(len(keys)), key=lambda at: keys[at] if is_numbered else keys.index(keys[at]) if is_either else at
    )
    return [list(step) for _, step in groupby(places, keys.__getitem__)]


def _check_steps(listing: Listing, orders: list[Order]) -> None:
    """Among numbered steps, one that is no number has no place."""
    column = listing.fields.get("step")
    if not column or all(map(_PLAIN_STEP.fullmatch, set(column.texts))):
        return
    rows = [row for order in orders if len(order.all_rows) > 1 for row in order.rows]
    odd = [row for row in rows if not _PLAIN_STEP.fullmatch(column.texts[row])]
    for row in odd if len(odd) <= len(rows) - len(odd) else ():
        what = f"{quoted(column.cells[row])} is not a step's number" if column.texts[row] else "the step has no number"
        listing.fault(row, column, f"{what}. Write one like 10 or 20.")


def _without_finished_alternatives(listing: Listing, orders: list[Order]) -> list[Order]:
    """A step is finished once any of its alternatives is."""
    labels = [step_key(label) or label for label in listing.texts("step")]
    dropped: list[int] = []
    for order in orders:
        done = {labels[row] for row in order.all_rows if row in listing.finished}
        dropped += [row for row in order.rows if labels[row] in done]
    listing.finished.update(dropped)
    listing.leave_out(dropped, "finished", "Its step was done on another machine", "whose step is finished")
    return what_is_left(listing, orders)


def _without_skipped(listing: Listing, orders: list[Order], skipped: dict[int, Fault]) -> list[Order]:
    faults = (next((skipped[row] for row in order.all_rows if row in skipped), None) for order in orders)
    bad = [(order, fault) for order, fault in zip(orders, faults, strict=True) if fault]
    for kind, why in (("bad_row", "of orders that cannot be read"), ("unmatched", "of orders without a match")):
        reasons = {row: fault.problem for order, fault in bad if fault.kind == kind for row in order.rows}
        listing.leave_out(list(reasons), kind, reasons.__getitem__, why, is_warning=True)
    listing.caveats.append(f"the {counted(len(bad), 'order')} left out")
    return what_is_left(listing, orders)


def _from_current_steps(listing: Listing, orders: list[Order]) -> list[Order]:
    """Leaves out the steps before the one at which each order stands, by its number or else by its machine."""
    column, labels, machines = listing.fields["current"], listing.texts("step"), listing.texts("machine")
    passed: list[int] = []
    for order in orders:
        if not (text := next((column.texts[row] for row in order.rows if column.cells[row] not in NO_VALUES), "")):
            continue
        key = step_key if _PLAIN_STEP.fullmatch(text) else plain_spelling
        names = ({plain_spelling(name) for row in step for name in machines[row].split("|")} for step in order.steps)
        places = [at for at, step in enumerate(order.steps) if key(labels[step[0]]) == key(text)]
        places = places or [at for at, own in enumerate(names) if plain_spelling(text) in own]
        if len(places) != 1:
            route = first_few([f"{labels[step[0]]} {machines[step[0]]}".strip() for step in order.steps])
            problem = f"{quoted(text)} {'fits several' if places else 'is none'} of its steps ({route})."
            listing.fault(order.rows[0], column, f"{problem} Write a step's number.")
        passed += [row for step in order.steps[: min(places, default=0)] for row in step]
    listing.finished.update(passed)
    listing.leave_out(passed, "finished", "Before the step at which the order stands", "of steps that are passed")
    return what_is_left(listing, orders)
