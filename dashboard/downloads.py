"""Every download button of the dashboard. Files are built only when one is pressed."""

import sys
import time
from collections.abc import Callable
from datetime import datetime
from functools import partial

import streamlit as st
from streamlit.runtime import memory_media_file_storage

from dashboard.display import file_name
from dashboard.user_time import local
from dashboard.words import when
from worker.store.batches import Progress

# Streamlit keeps one store of files for all visitors. Above this size it knows a file by three samples, and would hand
# out an earlier file that differs only between them.
vars(memory_media_file_storage).update(_PARTIAL_HASH_THRESHOLD=sys.maxsize)

_KINDS = (
    ("Workbook (xlsx)", "xlsx", False),
    ("Schedules (CSV)", "csv", False),
    ("Schedules (JSON)", "json", False),
    ("Summary (CSV)", "csv", True),
    ("Summary (JSON)", "json", True),
)


def download(label: str, build: Callable[[], bytes | str], name: str, key: str | None = None, help: str = "") -> None:
    """Shows a button that builds a file and downloads it."""
    st.download_button(label, build, name, key=key, help=help or None, on_click="ignore")


def batch_file(progress: Progress, title: str, what: str, ending: str) -> str:
    """Names a file by a title and what it holds, and by its batch's day and id."""
    return file_name(title, f"-{what}" * bool(what) + f"-{local(progress.created).date()}-{progress.batch}.{ending}")


def export_buttons(progress: Progress, title: str, build: Callable[[str, bool], bytes], *, summaries: bool) -> None:
    """Shows a download button for each format of export. `build` gets the format, and whether it is a summary."""
    for label, file_format, summary in _KINDS:
        if summaries or not summary:
            name = batch_file(progress, title, "summary" if summary else "schedule", file_format)
            download(label, partial(build, file_format, summary), name, key=f"{label}-{summaries}")


def print_button(label: str, progress: Progress, title: str, build: Callable[[str], str], scope: str = "") -> None:
    """Shows a button for a page to print. `build` gets a line that names the batch and the time of printing.

    `scope` tells the file from others of the same plan, as the day of a dispatch list does.
    """
    zone = local(time.time()).tzinfo  # it is not known when the file is built

    def page() -> str:
        return build(f"Batch {progress.batch}, printed {when(datetime.now(zone))}.")

    name = batch_file(progress, title, scope and file_name(scope, ""), "html")
    download(label, page, name, help="Saves a page that you open and print.")
