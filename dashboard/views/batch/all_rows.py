"""Every row of a batch, for sorting, filtering and comparing. Plain paging never needs it."""

import time

import streamlit as st

from dashboard.queue_access import client
from worker.store.batches import Progress, Row

_SHARE_OF_TIME = 0.1  # a huge running batch is read less often


def all_rows(progress: Progress) -> list[Row]:
    batch, revision, good_until, rows = st.session_state.get("all-rows", (None, None, 0, []))
    is_fresh = revision == progress.revision or (not progress.ended and time.monotonic() < good_until)
    if batch != progress.batch or not is_fresh:
        began = time.monotonic()
        rows = client().rows(progress.batch)
        good_until = began + (time.monotonic() - began) / _SHARE_OF_TIME
        st.session_state["all-rows"] = progress.batch, progress.revision, good_until, rows
    return list(rows)
