"""Writes rows as CSV, in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from solver.exports.schedule_columns import guarded
from solver.formatting import cell_text


def write_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """Returns the rows as UTF-8, with a guard before any text that a spreadsheet would take for a formula."""

    def text(cell: Any) -> Any:
        return guarded(cell) if isinstance(cell, str) else cell_text(cell) if isinstance(cell, date) else cell

    file = io.StringIO()
    csv.writer(file).writerows(map(text, row) for row in rows)
    return file.getvalue().encode("utf-8-sig")  # Excel needs the mark to recognise UTF-8
