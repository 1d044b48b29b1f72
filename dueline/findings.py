"""What `dueline check` prints."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from dueline.output import print_table, printable
from solver.formatting import quoted
from solver.model.quantities import counted
from solver.reading.files import Reading
from solver.reading.report import findings, first_cells, refusal_text, role_fields

_MOST_ROWS = 100
_TAKEN_FOR = {"join": "a join", "days_off": "days off", "unused": "not used"}


def print_findings(reading: Reading) -> None:
    """Prints how a file was understood: its tables, roles, unused columns, work, notes and doubts."""
    found = findings(reading)
    counts = f"{counted(found['jobs'], 'job')}, {counted(found['operations'], 'operation')}"
    counts += f", in {len(reading.problems):,} lists that are planned apart" if reading.problems[1:] else ""
    _say(f"{reading.source}: {counted(len(reading.doubts), 'open question') if reading.doubts else counts}")
    cells = {role: _cells(first_cells(field)) for role, field in role_fields(reading).items()}
    work = f"Work ({found['unit']})" if found["unit"] else "Work"
    tables: dict[tuple[str, ...], Sequence[Sequence[object]]] = {
        ("Table", "Taken for", "Rows", "Keys", "Matched"): [*map(_table, found["tables"])] * bool(found["tables"][1:]),
        ("Role", "Column", "First cells"): [(*each, cells.get(each[0], "")) for each in found["columns"].items()],
        ("Not used", "Holds", "First cells"): [
            (each["column"], each["holds"], _cells(each["cells"])) for each in found["unused"]
        ],
        ("Left out", "Rows"): Counter(row.reason for row in reading.left_out).most_common(),
        ("Machine", work): [(machine or "(none)", round(amount, 2)) for machine, amount in found["work"].items()],
        ("Tool or operator", work): [(name, round(amount, 2)) for name, amount in found["resources"].items()],
    }
    for header, rows in tables.items():
        if rows:
            print_table(header, rows[:_MOST_ROWS])
            print(f"…and {len(rows) - _MOST_ROWS:,} more.\n" if rows[_MOST_ROWS:] else "")
    if found["first_due"] is not None:
        _say(f"Due from {found['first_due']} to {found['last_due']}".replace("T", " "))
    for paragraph in filter(None, ("\n".join(found["notes"]), refusal_text(reading))):
        _say(paragraph)


def _table(table: dict[str, Any]) -> tuple[object, ...]:
    keys = matched = ""
    if table.get("keys") is not None:
        keys = ", ".join(map("=".join, table["keys"])) or "*"
        matched = f"{table['matched']:,} of {table['matched'] + table['unmatched']:,}"
    elif "keys" in table:
        keys = "none found"
    return table["name"], _TAKEN_FOR.get(table["taken_for"], table["taken_for"]), table["rows"], keys, matched


def _cells(cells: Iterable[str]) -> str:
    return ", ".join(quoted(cell, 24) for cell in cells)


def _say(text: str) -> None:
    print(printable(text), end="\n\n")
