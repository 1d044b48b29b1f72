"""Several files are either a batch of separate lists, or the tables of one plant."""

from contextlib import suppress
from typing import Any

import streamlit as st

from dashboard.display import notice
from dashboard.queue_access import client
from dashboard.views.new_batch.draft import Draft, layout_of, titles_of
from dashboard.views.new_batch.saved import fits
from dashboard.views.new_batch.sources import Upload
from worker import QueueError

_MOST_TABLES = 20
_CHOICES = {False: "Separate job lists", True: "The tables of one plant"}


def draft_of(files: list[Upload], known: dict[str, Any] | None) -> Draft:
    """Returns the draft of these files, read at least once. Asks how they belong together, unless that is plain."""
    apart = _draft(files, is_together=False)
    layouts = {layout_of(titles_of(table)) for reading in apart.first_readings for table in reading.tables}
    if not (1 < len(apart.first_readings) <= _MOST_TABLES and len(layouts) > 1):
        return apart
    key = f"together-{hash(tuple(apart.identity))}"
    if key not in st.session_state:
        all_are_lists = all(each.instances or each.source in apart.dated for each in apart.readings)
        st.session_state[key] = True if _were_together(layouts, known) else False if all_are_lists else None
    is_together = st.segmented_control(
        "What are these files?",
        list(_CHOICES),
        format_func=_CHOICES.__getitem__,
        required=True,
        key=key,
        help="Separate lists are each planned on their own. A plant's tables are combined into one plan: "
        "its orders with their times, routings, machines or changeovers.",
    )
    apart.awaits_answer = is_together is None
    if apart.awaits_answer:
        notice("Say what these files are. Until then, Solve plans only those that are job lists by themselves.")
    return _draft(files, is_together=True) if is_together else apart


def _draft(files: list[Upload], *, is_together: bool) -> Draft:
    identity = [file.identity for file in files]
    drafts = {kind: each for kind, each in st.session_state.get("drafts", {}).items() if each.identity == identity}
    if is_together not in drafts:
        drafts[is_together] = Draft(identity, is_together)
        drafts[is_together].read(files, {})
    st.session_state["drafts"] = drafts
    draft: Draft = drafts[is_together]
    return draft


def _were_together(layouts: set[tuple[str, ...]], known: dict[str, Any] | None) -> bool:
    if known is not None:
        return bool(known.get("together") or known.get("options", {}).get("files") == "together")
    with suppress(QueueError):  # Solve will say that Redis is away
        return any(fits(saved, layouts, is_together=True) for saved in client().choices.all())
    return False
