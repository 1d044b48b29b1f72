"""What one method proves about an instance holds for the schedules of the other methods too."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from solver.exports.summary import Outcome
from solver.model.result import Result, best_bound


def sharing_bounds(outcomes: Iterable[Outcome], method_count: int) -> Iterator[Outcome]:
    """Yields the outcomes with the best bound of any method. An instance has one for each, and they come together."""
    remaining = iter(outcomes)
    while group := list(islice(remaining, method_count)):
        bounds = [each.bound_ticks for each in group if isinstance(each, Result)]
        for outcome in group:
            if isinstance(outcome, Result) and max(bounds) > outcome.bound_ticks:
                outcome = replace(outcome, shared_bound_ticks=best_bound(bounds, outcome.total_ticks))
            yield outcome
