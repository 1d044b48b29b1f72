"""What one method proves about an instance holds for the schedules of the other methods too."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from solver.formats.exports.summary import Outcome
from solver.model.result import Result


def sharing_bounds(outcomes: Iterable[Outcome], method_count: int) -> Iterator[Outcome]:
    """Yields the outcomes with `best_lower_bound` set. Those of one instance come together, one for each method."""
    remaining = iter(outcomes)
    while group := list(islice(remaining, method_count)):
        bounds = [each.bound_ticks for each in group if isinstance(each, Result)]
        for outcome in group:
            if isinstance(outcome, Result) and max(bounds) > outcome.bound_ticks:
                # A plan that misses a lock or a firm date may lie below the bound of those that keep them.
                best = max((bound for bound in bounds if bound <= outcome.total_ticks), default=0)
                outcome = replace(outcome, shared_bound_ticks=best)
            yield outcome
