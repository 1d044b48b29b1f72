"""The list of past batches."""

import pandas as pd
import streamlit as st

from dashboard.display import heading, notice, pick_from
from dashboard.queue_access import client
from dashboard.routes import open_batch, page_for
from dashboard.user_time import stamp
from dashboard.words import method_title

_PAGE = 20


def history_page() -> None:
    if batch := st.session_state.pop("picked-batch", None):
        open_batch(batch)
    heading("Past batches")
    pages = -(-client().batch_count() // _PAGE)
    if not pages:
        notice("Nothing has been solved yet.")
        st.page_link(page_for("new"), label="Start a new batch")
        return
    st.caption("Click a batch to open it.")
    table = st.container()
    page = st.pagination(pages) if pages > 1 else 1
    batches = client().batches((page - 1) * _PAGE, _PAGE)
    frame = pd.DataFrame(
        {
            "Batch": each.settings.title,
            "Submitted": stamp(each.created),
            "State": each.state.capitalize(),
            "Instances": each.settings.instances,
            "Methods": f"{len(methods)} methods"
            if (methods := each.settings.methods)[1:]
            else method_title(methods[0]),
            "Done": f"{each.finished:,} of {each.total:,}",
            "Proven best": each.proven,
            "Failed": each.failed,
        }
        for each in batches
    )
    with table:
        pick_from(
            frame,
            "batches",
            lambda row: st.session_state.update({"picked-batch": batches[row].batch}),
            height="content",
        )
