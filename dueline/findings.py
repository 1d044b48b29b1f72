"""What `dueline check` prints."""

from collections import Counter
from collections.abc import Sequence

from dueline.output import print_table, printable
from solver.formats.checking import findings
from solver.formats.grid import quoted
from solver.formats.reading import Reading
from solver.model.quantities import counted

_MOST_ROWS = 100


def print_findings(reading: Reading) -> None:
    found = findings(reading)
    _say(f"{reading.source}: {counted(found['jobs'], 'job')}, {counted(found['operations'], 'operation')}")
    roles = [
        (role, column, ", ".join(quoted(cell, 24) for cell in reading.examples.get(role, ())))
        for role, column in found["columns"].items()
    ]
    tables: dict[tuple[str, ...], Sequence[Sequence[object]]] = {
        ("Role", "Column", "First cells"): roles,
        ("Left out", "Rows"): Counter(row.reason for row in reading.left_out).most_common(),
        ("Machine", f"Work ({found['unit']})" if found["unit"] else "Work"): [
            (machine or "(none)", round(work, 2)) for machine, work in found["work"].items()
        ],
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


def _say(text: str) -> None:
    print(printable(text), end="\n\n")
