"""Results as CSV, JSON or a workbook: a summary, or the full schedules."""

import json
from collections.abc import Sequence
from itertools import chain
from typing import Any

from solver.exports.csv_writer import write_csv
from solver.exports.losses import export_notes
from solver.exports.schedule_rows import schedule_tables
from solver.exports.summary import Outcome, Unsolved, known_fields, summary_rows
from solver.exports.workbook import workbook
from solver.formatting import cell_text
from solver.model.known_optima import Optima
from solver.model.result import Result

EXPORT_FORMATS = ("csv", "json", "jsonl", "xlsx")


def export(
    outcomes: Sequence[Outcome],
    file_format: str,
    *,
    summary: bool = False,
    optima: Optima | None = None,
    refusals: Sequence[str] = (),
) -> bytes:
    """Returns the outcomes as a file. A workbook and JSON always hold the summary; `summary` drops the rest.

    A summary compares the results with the known `optima`, and has a line for each of the `refusals` of files.
    """
    optima = optima or {}
    if summary or file_format == "xlsx":
        outcomes = [*outcomes, *(Unsolved("", "", "refused", message) for message in refusals)]  # each names its file
    if file_format == "xlsx":
        return workbook(outcomes, optima, summary=summary)
    if file_format == "csv":
        return write_csv(summary_rows(outcomes, optima) if summary else chain(*schedule_tables(outcomes).values()))
    records = (_record(outcome, summary) | known_fields(outcome, optima) for outcome in outcomes)
    lines = [json.dumps(record, ensure_ascii=False, default=cell_text) for record in records]
    return ("\n".join(lines) + "\n" if file_format == "jsonl" else "[\n" + ",\n".join(lines) + "\n]\n").encode()


def _record(outcome: Outcome, summary: bool) -> dict[str, Any]:
    if summary or not isinstance(outcome, Result):
        return outcome.to_dict()
    [(header, *rows)] = schedule_tables([outcome]).values()
    record = outcome.to_dict() | {"schedule": [dict(zip(header, row, strict=True)) for row in rows]}
    return record | {"notes": [*record["notes"], *export_notes(outcome)]}
