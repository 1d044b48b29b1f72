"""The layout of an exported schedule, which the writers and the reader share."""

import re
from itertools import takewhile
from typing import Any

from solver.model.result import Slot
from solver.model.worktime import Clock

SCHEDULE_COLUMNS = ("instance", "method", *Slot._fields)
# Those that some instance uses stand before "unit", so that none can be taken for a column of the user's.
SHOP_COLUMNS = (
    "weight",
    "weighted_tardiness",
    "release",
    "family",
    "changeover",
    "after",
    "fixed",
    "setup",
    "changeover_rule",
)
UNIT = "unit"
CALENDAR = "calendar"
SUMMARY_COLUMNS = (
    *("instance", "method", "status", "total_tardiness", "lower_bound", "gap", "unit"),
    *("job_count", "late_jobs", "seconds", "notes"),
)

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def exported_columns(titles: list[str]) -> dict[str, int]:
    """Ours, by title. Empty unless the titles are those of an exported schedule."""
    if not titles or titles[0].lower() != SCHEDULE_COLUMNS[0]:
        return {}
    lower = [title.lower() for title in titles]
    shop = list(takewhile(SHOP_COLUMNS.__contains__, lower[len(SCHEDULE_COLUMNS) :]))
    ours = [*SCHEDULE_COLUMNS, *shop, UNIT]
    if lower[: len(ours)] != ours:
        return {}
    return {title: lower.index(title) for title in [*ours, CALENDAR] if title in lower}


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
