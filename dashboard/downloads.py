"""Download buttons. Files are built only when one is pressed."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboard.display import file_name
from solver.formats.exports import Outcome, export

_KINDS = (
    ("Workbook (xlsx)", "xlsx", False),
    ("Schedules (CSV)", "csv", False),
    ("Schedules (JSON)", "json", False),
    ("Summary (CSV)", "csv", True),
    ("Summary (JSON)", "json", True),
)


def export_buttons(title: str, outcomes: Callable[[], Sequence[Outcome]], key: str, *, summaries: bool) -> None:
    """Shows a download button for each format of export."""

    def build(file_format: str, summary: bool) -> bytes:
        return export(outcomes(), file_format, summary=summary)

    for label, file_format, summary in _KINDS:
        if summaries or not summary:
            name = file_name(title, f"-{'summary' if summary else 'schedule'}.{file_format}")
            download(label, partial(build, file_format, summary), name, key=f"{key}-{label}")


def download(label: str, build: Callable[[], bytes | str], name: str, key: str | None = None) -> None:
    """Shows a button that builds a file and downloads it."""
    st.download_button(label, build, name, key=key, on_click="ignore")
