"""The rows of a batch as the pages show them, with the bounds that its methods share."""

import time

import streamlit as st

from dashboard.comparison import with_best_bounds
from dashboard.queue_access import client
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
