"""What `dueline check` prints."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from dueline.output import print_table, printable
from solver.formats.checking import findings
from solver.formats.grid import quoted
from solver.formats.overview import TableView
from solver.formats.reading import Reading
from solver.model.quantities import counted

_MOST_ROWS = 100
_TAKEN_FOR = {
    "orders": "orders",
    "join": "a join",
    "routings": "routings",
    "machines": "machines",
    "changeovers": "changeovers",
    "unused": "not used",
}


def print_findings(reading: Reading) -> None:
    """Prints how a file was understood: its tables, roles, unused columns, work, notes and doubts."""
    found = findings(reading)
    _say(f"{reading.source}: {counted(found['jobs'], 'job')}, {counted(found['operations'], 'operation')}")
    roles = [(role, column, _cells(reading.examples.get(role, ()))) for role, column in found["columns"].items()]
    has_several = bool(reading.tables[1:])
    unused = [
        (f"{name} in {table.name}" if table.join else name, column.unused, _cells([*filter(None, column.cells)]))
        for table in reading.tables
        for column in table.columns
        if column.unused and (name := column.title or f"Column {column.letter}")
    ]
    work = f"Work ({found['unit']})" if found["unit"] else "Work"
    tables: dict[tuple[str, ...], Sequence[Sequence[object]]] = {
        ("Table", "Taken for", "Rows", "Keys", "Matched"): list(map(_table, reading.tables)) if has_several else [],
        ("Role", "Column", "First cells"): roles,
        ("Not used", "Holds", "First cells"): unused,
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
    for paragraph in (
        found["notes"],
        [doubt.note for doubt in reading.doubts],
        [f"Refused: {each}" for each in reading.refusals],
    ):
        if paragraph:
            _say("\n".join(paragraph))


def _table(table: TableView) -> tuple[object, ...]:
    keys = matched = ""
    if table.join and table.join.keys is None:
        keys = "none found"
    elif table.join:
        keys = ", ".join(map("=".join, table.join.keys or ())) or "*"
        matched = f"{table.join.matched:,} of {table.join.rows:,}"
    return table.name or PurePath(table.source).name, _TAKEN_FOR[table.taken_for], table.row_count, keys, matched


def _cells(cells: Iterable[str]) -> str:
    return ", ".join(quoted(cell, 24) for cell in cells)


def _say(text: str) -> None:
    print(printable(text), end="\n\n")
