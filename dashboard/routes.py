"""Page addresses: /, /batches, /batch?id=…&instance=…&method=…&tab=…&machine=… and /again?id=…

What is open lives in the address, so it survives polling, a reload and a shared link.
"""

import json
from collections.abc import Callable
from typing import Any, NoReturn

import streamlit as st

from worker.store.records import Settings

JUST_PICKED = "just-picked"
ALL_RESULTS = "all-results"  # the anchor of the table
TAB = "tab"  # the key of a result's tabs, and so their name in the address
_OPENING = "opening-batch"
_TITLES = {"new": "New batch", "batches": "Past batches", "batch": "Batch", "again": "Plan again"}


def page_for(name: str, draw: Callable[[], None] = lambda: None) -> Any:
    """Returns a page. Streamlit knows it by its address, so a link needs no `draw`, nor an import of the page."""
    visibility: Any = "hidden" if name in ("batch", "again") else "visible"
    return st.Page(draw, title=_TITLES[name], url_path=name, default=name == "new", visibility=visibility)


def open_batch(batch: str) -> NoReturn:
    """Leaves this page for a batch's, which opens on its first tab."""
    st.session_state.pop(TAB, None)
    if st.query_params.get("id") in (None, batch):  # after Back, Streamlit still holds the id of the page that was left
        st.switch_page(page_for("batch"), query_params={"id": batch})
    # Streamlit would first write the new id into this page's address, and Back would then lead to the wrong batch.
    st.session_state[_OPENING] = batch
    st.rerun()


def is_opening() -> bool:
    """Tells whether `open_batch` is still on its way, and if so sends the browser to that batch."""
    batch = st.session_state.get(_OPENING)
    if batch in (None, st.query_params.get("id")):
        st.session_state.pop(_OPENING, None)
        return False
    go = f"history.pushState({{}}, '', {json.dumps(f'batch?id={batch}')}); dispatchEvent(new PopStateEvent('popstate'))"
    st.html(f"<div></div><script>{go}</script>", unsafe_allow_javascript=True)
    st.page_link(page_for("batch"), label="Open the new batch", query_params={"id": batch})
    return True


def selected_task(settings: Settings) -> int | None:
    """Returns the task that the address names, or None. A batch of one instance always has one."""
    number = st.query_params.get("instance", "1" if settings.instances == 1 else "")
    method = st.query_params.get("method")
    if not (number.isdecimal() and len(number) < 10 and 1 <= int(number) <= settings.instances):
        return None
    return settings.tasks_of(int(number) - 1)[settings.methods.index(method) if method in settings.methods else 0]


def select_task(settings: Settings, task: int) -> None:
    """Puts a task into the address."""
    st.query_params.update(instance=str(settings.instance_of(task) + 1), method=settings.method_of(task))
