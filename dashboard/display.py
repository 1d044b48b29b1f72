"""Shows users' text as text. Streamlit's headings, alerts and labels would all read it as Markdown."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time
from html import escape
from typing import Any, Literal, TypeVar

import pandas as pd
import streamlit as st

from solver.formatting import as_note, is_warning
from solver.model.problem import Problem

Value = TypeVar("Value")
Columns = list[tuple[str, Sequence[Any]]]

STYLE = """<style>
.stMainBlockContainer { padding-top: 4.5rem; max-width: 1400px }
[data-testid="stMetricValue"] { font-size: 1.6rem }
.st-key-batch-verdict { min-height: 1.6rem }
[data-stale="true"] { opacity: 1 !important }
[class*="st-key-results"] [data-testid="stElementToolbar"] { display: none }
@media (max-width: 1100px) {
  .stMainBlockContainer { padding-left: 2rem; padding-right: 2rem } .st-key-batch-verdict { min-height: 3.2rem } }
.st-key-batch-progress { min-height: 2.3rem } .dl-small a { color: inherit }
.mark-text[aria-hidden] text { pointer-events: none }
.dl-heading { margin: 0; padding: 0; font-weight: 650; line-height: 1.25; overflow-wrap: anywhere }
h1.dl-heading { font-size: 1.9rem } h2.dl-heading { font-size: 1.4rem } h3.dl-heading { font-size: 1.1rem }
.dl-notice { padding: .55rem .9rem; border-radius: .4rem; border-left: 4px solid rgb(var(--tone));
  background: rgba(var(--tone), .13); white-space: pre-wrap; overflow-wrap: anywhere }
.dl-info { --tone: 0, 114, 178 } .dl-good { --tone: 0, 158, 115 }
.dl-warning { --tone: 230, 159, 0 } .dl-error { --tone: 213, 60, 40 }
.dl-small { font-size: .875rem; opacity: .75; white-space: pre-wrap; overflow-wrap: anywhere }
.dl-column { font-size: .82rem; line-height: 1.35; padding: .3rem .5rem; border-radius: .4rem; margin-top: .3rem;
  background: rgba(128, 132, 149, .1) }
.dl-column.dl-has-role { background: rgba(0, 114, 178, .16) }
.dl-column > * { display: block; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
.dl-column > div { opacity: .75 }
.dl-chain { display: flex; flex-wrap: wrap; gap: .3rem; align-items: center; font-size: .875rem }
.dl-chain b { min-width: 7rem; overflow-wrap: anywhere }
.dl-chain span { padding: .1rem .55rem; border-radius: .4rem; background: rgba(0, 114, 178, .16) }
</style>"""

_MOST_NOTES = 8
_MOST_LINKS = 12
_ROW_PIXELS = 35
# Streamlit makes links, arrows, icons and emoji after Markdown has undone its escapes. An unseen joiner stops that.
_MADE_INTO_SOMETHING = re.compile(r"(?i)(?<=:)(?=/|[\w+/-]+[:\[])|(?=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])")


def heading(text: str, level: int = 1) -> None:
    """Shows a heading of level 1, 2 or 3."""
    st.html(f'<h{level} class="dl-heading">{escape(text)}</h{level}>')


def notice(text: str, tone: Literal["info", "good", "warning", "error"] = "info") -> None:
    """Shows a message in a coloured box."""
    role = "alert" if tone in ("warning", "error") else "status"
    st.html(f'<div class="dl-notice dl-{tone}" role="{role}">{escape(text)}</div>')


def small(text: str) -> None:
    """Shows a line in small print."""
    st.html(f'<div class="dl-small">{escape(text)}</div>')


def show_chain(name: str, links: Sequence[str]) -> None:
    """Shows a name followed by the steps of its route."""
    shown = " → ".join(f"<span>{escape(link)}</span>" for link in links[:_MOST_LINKS])
    shown += " …" if links[_MOST_LINKS:] else ""
    st.html(f'<div class="dl-chain"><b>{escape(name)}</b>{shown}</div>')


def as_label(text: str) -> str:
    """Escapes text for a control's label, which Streamlit reads as Markdown."""
    text = _MADE_INTO_SOMETHING.sub("\u2060", " ".join(text.split()))
    return re.sub(r"[][\\`*_<>~$:&!#|]|^[-+]|(?<=\d)[.)](?= )", r"\\\g<0>", text)


def show_notes(notes: Sequence[str]) -> None:
    """Shows the reader's warnings in a box, and its other notes in small print."""
    warnings = [as_note(note).text for note in notes if is_warning(note)]
    others = [text for note in notes if not is_warning(note) and (text := as_note(note).text)]
    if warnings:
        notice("\n".join(_few(warnings)), "warning")
    if others:
        small("\n".join(_few(others)))


def show_refusals(messages: Sequence[str]) -> None:
    """Shows why files were not read. All but the first few are folded away."""
    for message in messages[:3]:
        notice(f"Not read: {message}", "error")
    if messages[3:]:
        with st.expander(f"{len(messages) - 3:,} more that were not read"):
            st.dataframe({"Reason": messages[3:]}, hide_index=True)


def show_table(columns: Columns, most_rows: int = 15, signed: str | None = None) -> None:
    """Shows the columns that are not empty, and scrolls beyond so many rows. The `signed` column shows its plus.

    The keys are numbered, so that no header of the user's can be taken for another, or for one of Streamlit's own.
    """
    columns = filled(columns)
    frame = pd.DataFrame({f"column {index}": cells for index, (_, cells) in enumerate(columns)})
    titles = {
        key: st.column_config.NumberColumn(title, format="%+g") if title == signed else _column(title, cells)
        for key, (title, cells) in zip(frame.columns, columns, strict=True)
    }
    height: Any = "content" if len(frame) <= most_rows else _ROW_PIXELS * (most_rows + 1) + 20
    st.dataframe(frame, column_config=titles, hide_index=True, placeholder="", height=height)


def _column(title: str, cells: Sequence[Any]) -> Any:
    """Dates read as they do in sentences, and still sort as dates."""
    first = next((cell for cell in cells if cell is not None), None)
    if isinstance(first, datetime):
        return st.column_config.DatetimeColumn(title, format="ddd DD MMM YYYY, HH:mm")
    if isinstance(first, date):
        return st.column_config.DateColumn(title, format="ddd DD MMM YYYY")
    texts = [cell for cell in cells[:1000] if isinstance(cell, str)]
    # Streamlit's own guess takes a long text among blanks for an outlier, and clips it.
    width = min(520, round(6.6 * max(map(len, [title, *texts]))) + 24) if "" in texts else None
    return st.column_config.Column(title, width=width)


def kept_grid(frame: pd.DataFrame, key: str, **options: Any) -> pd.DataFrame:
    """Shows a grid to edit, and returns it. Streamlit forgets the edits while it is out of sight, so they are kept."""
    opening, edited = st.session_state.get(f"{key}-kept", (frame, frame))
    opening = opening if key in st.session_state else edited.reset_index(drop=True)
    edited = st.data_editor(opening, key=key, hide_index=True, placeholder="", **options)
    st.session_state[f"{key}-kept"] = opening, edited
    return edited


def tabs(views: Mapping[str, Callable[[], None]], key: str, bind: Literal["query-params"] | None = None) -> None:
    """Shows the views as tabs, and computes only the open one. With `bind`, the address keeps it under the key."""
    if len(views) == 1:
        next(iter(views.values()))()
        return
    for tab, draw in zip(st.tabs(list(views), key=key, on_change="rerun", bind=bind), views.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def one_of(label: str, titles: Mapping[Value, str], chosen: Value | None = None, **options: Any) -> Value:
    """Shows a row of buttons of which one is always pressed, at first the `chosen` or else the first one."""
    options |= {"format_func": titles.__getitem__, "label_visibility": "collapsed"}
    return st.segmented_control(label, [*titles], default=chosen or next(iter(titles)), required=True, **options)


def file_name(title: str, ending: str) -> str:
    """Makes a safe file name from a title."""
    return (re.sub(r"[^\w-]+", "-", title).strip("-")[:80] or "dueline") + ending


def _few(notes: list[str]) -> list[str]:
    return notes[:_MOST_NOTES] + ([f"…and {len(notes) - _MOST_NOTES:,} more."] if notes[_MOST_NOTES:] else [])


def filled(columns: Columns) -> Columns:
    """Leaves out the columns that are empty."""
    return [(title, cells) for title, cells in columns if any(cell not in (None, "") for cell in cells)]


def of_one_kind(problem: Problem, dues: list[Any]) -> list[Any]:
    """Where some due dates have a time of day, a bare date gets the end of its day's work, but never another day."""
    if not (problem.clock and {date, datetime} <= set(map(type, dues))):
        return dues
    closing = (problem.clock.staffed or problem.clock.week).closing
    return [min(closing(due), datetime.combine(due, time(23, 59))) if type(due) is date else due for due in dues]
