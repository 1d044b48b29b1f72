"""Adds to results the warning that their plan uses a tool or an operator in two places at once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from solver import Result
from solver.formats.double_bookings import double_bookings
from solver.formats.exports import Outcome
from solver.formats.tables.choosing.opt_in import opt_in_role
from solver.formats.tables.choosing.resources import NEED_ROLES


def with_double_bookings(outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
    """Yields the outcomes in their order, with the warning among their notes where it applies.

    The single machines of a list with an unused column of tools or operators are one plan, so their results are held
    back until all have come. Every other outcome is passed on at once.
    """
    held: list[Outcome] = []
    held_list = None
    for outcome in outcomes:
        own_list = _split_list_of(outcome) if isinstance(outcome, Result) else held_list
        if own_list != held_list:
            yield from _warned(held)
            held = []
            held_list = own_list
        if own_list is None:
            yield from _warned([outcome])
        else:
            held.append(outcome)
    yield from _warned(held)


def _split_list_of(result: Result) -> str | None:
    problem = result.instance
    if problem.machine and any(opt_in_role(column) in NEED_ROLES for column in problem.unused):
        return problem.name.removesuffix(f"/{problem.machine}")
    return None


def _warned(outcomes: list[Outcome]) -> Iterator[Outcome]:
    by_method = defaultdict(list)
    for outcome in outcomes:
        if isinstance(outcome, Result):
            by_method[outcome.method].append(outcome)
    warnings = {method: [each.warning for each in double_bookings(results)] for method, results in by_method.items()}
    for outcome in outcomes:
        if isinstance(outcome, Result) and warnings[outcome.method]:
            outcome = replace(outcome, caveats=(*outcome.caveats, *warnings[outcome.method]))
        yield outcome
