"""The rows of a batch as the pages show them, with the bounds that its methods share."""

import time
from collections.abc import Sequence

import streamlit as st

from dashboard.queue_access import client
from dashboard.words import capital
from solver.methods import METHODS
from solver.model.result import best_bound, gap_of, verdict
from worker.store.batches import Progress, Row

_SHARE_OF_TIME = 0.1  # a huge running batch is read less often


def some_rows(progress: Progress, start: int, stop: int) -> list[Row]:
    """Reads the rows of these tasks, each with the best bound of its instance."""
    count = len(progress.settings.methods)
    first = start - start % count
    whole_instances = client().rows(progress.batch, first, stop + -stop % count)
    return with_best_bounds(whole_instances, count)[start - first : stop - first]


def all_rows(progress: Progress) -> list[Row]:
    """Returns every row, for sorting, filtering and comparing. Plain paging never needs them."""
    batch, revision, good_until, rows = st.session_state.get("all-rows", (None, None, 0, []))
    is_fresh = revision == progress.revision or (not progress.ended and time.monotonic() < good_until)
    if batch != progress.batch or not is_fresh:
        began = time.monotonic()
        rows = some_rows(progress, 0, progress.total)
        good_until = began + (time.monotonic() - began) / _SHARE_OF_TIME
        st.session_state["all-rows"] = progress.batch, progress.revision, good_until, rows
    return list(rows)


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
