"""How the methods of a batch compare."""

from collections.abc import Sequence

import pandas as pd

from dashboard.words import capital, method_title
from solver.comparing import Entry, against_the_best
from solver.methods import METHODS
from solver.model.classes import class_of
from solver.model.quantities import counted
from solver.model.result import best_bound, gap_of, verdict
from worker.store.batches import Row


def with_best_bounds(rows: Sequence[Row], method_count: int) -> list[Row]:
    """Gives the rows of whole instances the best bound of any method, with the gap and the state that follow."""
    shared = list(rows)
    for at, row in enumerate(rows if method_count > 1 else ()):
        if row.cost is None or (row.label.operations and row.gap is None and not row.has_least_delays):
            continue
        first = at - at % method_count
        bound = best_bound((each.bound or 0 for each in rows[first : first + method_count]), row.cost)
        if bound > (row.bound or 0):
            gap = gap_of(row.cost, bound)
            state = "optimal" if gap == 0 and row.state == "feasible" else row.state
            shared[at] = row._replace(bound=bound, gap=gap, state=state)
    return shared


def state_of(row: Row) -> str:
    """Says in a few words how far a task is, and what is proven about its result."""
    if row.state == "failed" or row.total is None:
        return row.state.capitalize()
    is_searched = METHODS[row.method].any_order_will_do
    opening = {"solving": "so far: ", "cancelled": "cancelled: "}.get(row.state, "")
    return capital(opening + verdict(row.gap, is_searched, row.cut_short, row.label.unused, row.label.doubts))


def is_the_methods_own(row: Row) -> bool:
    """Tells whether a result counts in its method's figures. That of a rule which was stopped is not the rule's."""
    return row.state in ("optimal", "feasible") and not is_stopped_rule(row)


def is_stopped_rule(row: Row) -> bool:
    """Tells whether a limit or a cancel ended a rule before it had its own sequence."""
    return row.state in ("optimal", "feasible") and bool(row.cut_short) and not METHODS[row.method].any_order_will_do


def finished(rows: Sequence[Row], method_count: int) -> pd.DataFrame:
    """Returns `against_the_best` of the finished results, each with its class and its certified gap in percent."""
    own = list(filter(is_the_methods_own, rows))
    classes = [class_of(row.label.name, (row.label.due_range, row.label.tardiness_factor)) for row in own]
    frame = against_the_best(
        Entry(row.task // method_count, row.method, row.label.jobs, *kind, row.cost or 0, row.seconds or 0, row.state)
        for row, kind in zip(own, classes, strict=True)
    )
    frame["class"] = [f"{due_range:g} / {factor:g}" for due_range, factor in classes]
    return frame.assign(gap=100 * pd.Series([row.gap for row in own], dtype=float))


def compared(results: pd.DataFrame, method_count: int) -> pd.DataFrame:
    """Returns the lines of `finished` for those instances that all methods have finished."""
    return results[results.groupby("instance")["method"].transform("size") == method_count]


def against_the_optimum(frame: pd.DataFrame, method: str) -> str:
    """Says how close a method comes on the instances of `compared` whose optimum is proven. Empty if none is."""
    own = frame[(frame["method"] == method) & frame["has_proof"]]
    if own.empty:
        return ""
    title = method_title(method)
    gaps = own["excess"].dropna()
    if own["is_best"].all():
        return f"{title} reaches the proven optimum" + (f" on all {len(own):,} instances." if len(own) > 1 else ".")
    if len(own) == 1:
        return f"{title} is {_percent(gaps.max()) + ' ' if len(gaps) else ''}above the proven optimum."
    reached = f"{title} reaches the proven optimum on {own['is_best'].sum():,} of {counted(len(own), 'instance')}."
    if not gaps.any():
        return reached
    worst = f"{_percent(gaps.max())} at worst (number {own['instance'][gaps.idxmax()] + 1:,} in the batch)"
    return f"{reached} It is {_percent(gaps.mean())} above it on average, and {worst}."


def _percent(gap: float) -> str:
    """A small gap has the three decimals of the table that compares the methods."""
    return f"{gap:,.{3 if gap < 10 else 1}f}%" if gap >= 0.001 else "under 0.001%"
