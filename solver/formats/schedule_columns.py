"""The layout of an exported schedule, which the writers and the reader share."""

import re
from typing import Any

from solver.result import Slot
from solver.worktime import Clock

SCHEDULE_COLUMNS = ("instance", "method", *Slot._fields, "unit")
CALENDAR = "calendar"
SUMMARY_COLUMNS = (
    *("instance", "method", "status", "total_tardiness", "lower_bound", "gap", "unit"),
    *("job_count", "late_jobs", "seconds", "notes"),
)

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_calendar(clock: Clock) -> str:
    parts = (text.replace(";", " |") for text in clock.week.as_texts())
    return "; ".join((clock.start.isoformat(" "), *parts)).rstrip("; ")


def read_calendar(text: str) -> dict[str, Any]:
    """As reading options."""
    return dict(zip(("start", "hours", "days", "days_off"), map(str.strip, text.split(";")), strict=False))


def guarded(text: str) -> str:
    """An apostrophe in front keeps a spreadsheet from running a CSV cell as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
