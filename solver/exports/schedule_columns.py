"""The layout of an exported schedule, which the writers and the reader share."""

import json
import re
from collections.abc import Iterable, Sequence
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
    "set_up_for",
)
UNIT = "unit"
CALENDAR = "calendar"
DAYS_LATE = "days_late"  # only in a workbook, as the last column

# A plant's export has a row for each operation. Its last column holds the machines, hours and changeovers as JSON.
OPERATION_COLUMNS = (*SCHEDULE_COLUMNS[:4], "step", "machine", *SCHEDULE_COLUMNS[4:])
ROUTE_COLUMNS = (
    *("may_use", "rest", "wait", "weight", "release", "family", "setup", "changeover", "after", "fixed"),
    *("work", "uses", "needs", "overlap", "locked", "locked_to", "firm", "modes", "progress"),
)
OPERATION = "operation"
PLANT = "plant"
EXPORT_VERSION = 2  # in the column "plant". Exports without one do not hand on their plan as the plan in use
JOB_COLUMNS = ("instance", "method", "job", "due", "start", "finish", "tardiness")
LONGEST_CELL = 32_767  # in a workbook

_MOST_REPEATED = 300_000  # characters
_PIECE = re.compile(r"(\d+)/(\d+):(.*):", re.DOTALL)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class OwnTitle(str):
    """The header of one of the user's own columns, which a workbook shows as it is."""


def write_calendar(clock: Clock) -> str:
    """Returns the start and the working week as one cell."""
    parts = (text.replace(";", " |") for text in clock.week.as_texts())
    return "; ".join((clock.start.isoformat(" "), *parts)).rstrip("; ")


def read_calendar(text: str) -> dict[str, Any]:
    """Returns what `write_calendar` wrote, as reading options."""
    return dict(zip(("start", "hours", "days", "days_off", "down"), map(str.strip, text.split(";")), strict=False))


def names_cell(names: Sequence[str]) -> str:
    """Returns names as "A|B", or as JSON if one of them would be misread in that form."""
    is_plain = not any("|" in name or name.startswith("[") for name in names)
    return "|".join(names) if is_plain else json.dumps(list(names), ensure_ascii=False)


def names_in(cell: str) -> list[str]:
    """Returns the names that `names_cell` wrote."""
    return list(map(str, json.loads(cell))) if cell.startswith("[") else cell.split("|") if cell else []


def needs_cell(needs: Sequence[Sequence[str]]) -> str:
    """Returns needs as "Mould 12 + Ann|Bob", or as JSON if a name would be misread in that form."""
    is_plain = not any("|" in name or "+" in name or name.startswith("[") for names in needs for name in names)
    return " + ".join(map("|".join, needs)) if is_plain else json_cell(needs)


def needs_in(cell: str) -> list[list[str]]:
    """Returns the needs that `needs_cell` wrote."""
    if cell.startswith("["):
        return [list(map(str, names)) for names in json.loads(cell)]
    return [list(map(str.strip, names.split("|"))) for names in cell.split("+")] if cell else []


def json_cell(value: Any) -> str:
    """Returns a value as short JSON."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def in_pieces(text: str, rows: int) -> list[str | None]:
    """Spreads a text over a column's cells. A short one stands on every row, so that any row may be deleted."""
    size = max(LONGEST_CELL // 2 - 100, -(-len(text) // rows))
    pieces = [text[first : first + size] for first in range(0, len(text), size)]
    if len(text) * rows <= _MOST_REPEATED and not pieces[1:]:
        return [text] * rows
    numbered = [f"{number}/{len(pieces)}:{piece}:" for number, piece in enumerate(pieces, 1)]
    return [*numbered, *[None] * (rows - len(pieces))]


def from_pieces(cells: Iterable[str]) -> str:
    """Returns the text that `in_pieces` spread. Raises ValueError if a piece is missing."""
    texts = sorted(set(cells) - {""})
    pieces = {(int(found[1]), int(found[2])): found[3] for text in texts if (found := _PIECE.fullmatch(text))}
    if len(texts) == 1 and not pieces:
        return texts[0]
    if not pieces or sorted(pieces) != [(number + 1, len(texts)) for number in range(len(texts))]:
        raise ValueError("a piece is missing")
    return "".join(pieces[key] for key in sorted(pieces))


def guarded(text: str) -> str:
    """Puts an apostrophe before a CSV cell that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Takes off the apostrophe that `guarded` added."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
