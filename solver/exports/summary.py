"""A line for each instance and method, solved or not."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from solver.formatting import is_warning
from solver.model.known_optima import Optima, standing
from solver.model.quantities import counted
from solver.model.result import PROVENANCE, Result, best_bound

_COLUMNS = (
    *("instance", "method", "status", "total_tardiness", "lower_bound", "gap", "unit"),
    *("job_count", "late_jobs", "seconds", "notes"),
)
_KNOWN_COLUMNS = ("known_optimum", "excess", "disagreement")


class Unsolved(NamedTuple):
    """An instance and method without a schedule. It still gets its line in a summary."""

    name: str
    method: str
    status: str
    reason: str

    @property
    def notes(self) -> list[str]:
        """The reason, in the form of a result's notes."""
        return [self.reason]

    def to_dict(self) -> dict[str, Any]:
        """Returns the fields that `--json` prints, with null for every figure."""
        blank = dict.fromkeys(
            ("total_tardiness", "lower_bound", "sequence", "seconds", "objective", "best_lower_bound")
        )
        return {"name": self.name, "method": self.method, "status": self.status, **blank, "notes": self.notes}


Outcome = Result | Unsolved


def known_fields(outcome: Outcome, optima: Optima) -> dict[str, Any]:
    """Returns how an outcome stands against its known optimum, or nothing if it has no schedule or none is listed."""
    stands = isinstance(outcome, Result) and standing(optima, outcome.name, outcome.objective, outcome.lower_bound)
    return dict(zip(_KNOWN_COLUMNS, stands, strict=True)) if stands else {}


def summary_rows(outcomes: Sequence[Outcome], optima: Optima, *, with_verdict: bool = False) -> Iterator[Sequence[Any]]:
    """Yields the header, and then a row for each outcome."""
    is_weighted = any(isinstance(outcome, Result) and outcome.instance.is_weighted for outcome in outcomes)
    columns = [*_COLUMNS, *["objective"] * is_weighted, "best_lower_bound", *_KNOWN_COLUMNS * bool(optima)]
    columns += [*PROVENANCE, *["verdict"] * with_verdict]
    yield columns
    for outcome in outcomes:
        fields: dict[str, Any]
        if isinstance(outcome, Result):  # a plant's own fields would list all of its operations
            fields = Result.to_dict(outcome) | {"job_count": len(outcome.order), "gap": outcome.gap}
        else:
            fields = outcome.to_dict()
        fields |= {"instance": outcome.name, "notes": " ".join(outcome.notes)} | known_fields(outcome, optima)
        verdict = outcome.verdict if isinstance(outcome, Result) else outcome.status
        fields["verdict"] = verdict[0].upper() + verdict[1:]
        yield [fields.get(column) for column in columns]


def sharing_bounds(outcomes: Iterable[Any], method_count: int) -> Iterator[Any]:
    """Yields the outcomes with the best bound of any method. An instance has one for each, and they come together."""
    remaining = iter(outcomes)
    while group := list(islice(remaining, method_count)):
        bounds = [each.bound_ticks for each in group if isinstance(each, Result)]
        for outcome in group:
            if isinstance(outcome, Result) and max(bounds) > outcome.bound_ticks:
                outcome = replace(outcome, shared_bound_ticks=best_bound(bounds, outcome.total_ticks))
            yield outcome


def by_note(notes: Iterable[tuple[str, Iterable[str]]]) -> dict[str, str]:
    """Takes instances' names with their notes. Returns each note once, with those that have it, and warnings first."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for name, own in notes:
        for note in own:
            names[note][name] = None
    ordered = sorted(names.items(), key=lambda each: not is_warning(each[0]))
    return {
        str(note): f"{first} and {counted(len(rest), 'other')}" if rest else first for note, (first, *rest) in ordered
    }
