"""Page addresses: /, /batches, /batch?id=…&instance=…&method=… and /again?id=…"""

from collections.abc import Callable
from itertools import count
from typing import Any, NoReturn

import streamlit as st

_OPENING = "opening-batch"
_ROUND_TRIP_SECONDS = 0.25
_TITLES = {"new": "New batch", "batches": "Past batches", "batch": "Batch", "again": "Plan again"}


def page_for(name: str, draw: Callable[[], None] = lambda: None) -> Any:
    """Returns a page. Streamlit knows it by its address, so a link needs no `draw`, nor an import of the page."""
    visibility: Any = "hidden" if name in ("batch", "again") else "visible"
    return st.Page(draw, title=_TITLES[name], url_path=name, default=name == "new", visibility=visibility)


def open_batch(batch: str) -> NoReturn:
    """Leaves this page for a batch's."""
    if "id" not in st.query_params:
        st.switch_page(page_for("batch"), query_params={"id": batch})
    # Streamlit would first write the new id into this page's address, and Back would then lead to the wrong batch.
    st.session_state[_OPENING] = batch
    st.switch_page(page_for("batch"), query_params=st.query_params.to_dict())


def is_opening() -> bool:
    """Tells whether `open_batch` is still on its way. Then the page must wait, since its address is not yet right."""
    if _OPENING not in st.session_state:
        return False
    runs = count()

    @st.fragment(run_every=_ROUND_TRIP_SECONDS)
    def arrive() -> None:
        # The browser asks for the second run, so by then it has changed the page.
        if next(runs) and _OPENING in st.session_state:
            st.query_params.from_dict({"id": st.session_state.pop(_OPENING)})
            st.rerun()

    arrive()
    return True
