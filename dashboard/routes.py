"""Page addresses: /, /batches, /batch?id=…&instance=…&method=… and /again?id=…"""

from collections.abc import Callable
from typing import Any, NoReturn

import streamlit as st

_TITLES = {"new": "New batch", "batches": "Past batches", "batch": "Batch", "again": "Plan again"}


def page_for(name: str, draw: Callable[[], None] = lambda: None) -> Any:
    """Returns a page. Streamlit knows it by its address, so a link needs no `draw`, nor an import of the page."""
    visibility: Any = "hidden" if name in ("batch", "again") else "visible"
    return st.Page(draw, title=_TITLES[name], url_path=name, default=name == "new", visibility=visibility)


def open_batch(batch: str) -> NoReturn:
    """Leaves this page for a batch's."""
    st.switch_page(page_for("batch"), query_params={"id": batch})
