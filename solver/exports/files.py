"""Results as CSV, JSON or a workbook: a summary, or the full schedules."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain
from typing import Any

from solver.exports.dispatch_lists import dispatch_sheets, lists_fit, load_rows, workloads
from solver.exports.plant_rows import job_rows, queue_rows, reason_rows
from solver.exports.schedule_columns import guarded
from solver.exports.schedule_rows import export_notes, schedule_tables
from solver.exports.sheet_columns import columns_for_people
from solver.exports.summary import Outcome, Unsolved, by_note, known_fields, summary_rows
from solver.exports.workbook_writer import write_workbook
from solver.formatting import cell_text
from solver.model.known_optima import Optima
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.small_plant import as_plan, counts_alike
from solver.model.result import Result

EXPORT_FORMATS = ("csv", "json", "jsonl", "xlsx")
_NO_LISTS = "There are too many steps for a sheet for each machine. Filter the first sheet by machine instead."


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
        return _workbook(outcomes, optima, summary=summary)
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


def write_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """Returns the rows as UTF-8, with a guard before any text that a spreadsheet would take for a formula."""

    def text(cell: Any) -> Any:
        return guarded(cell) if isinstance(cell, str) else cell_text(cell) if isinstance(cell, date) else cell

    file = io.StringIO()
    csv.writer(file).writerows(map(text, row) for row in rows)
    return file.getvalue().encode("utf-8-sig")  # Excel needs the mark to recognise UTF-8


def _workbook(outcomes: Sequence[Outcome], optima: Optima, *, summary: bool) -> bytes:
    """Returns the outcomes as an xlsx file. `summary` leaves out all but the summary and the notes."""
    results = [] if summary else [outcome for outcome in outcomes if isinstance(outcome, Result)]
    sheets = {} if summary else schedule_tables(results, with_days_late=True)
    if plants := [result for result in results if isinstance(result, PlantResult)]:
        sheets |= {"Jobs": job_rows(plants), "Why late": reason_rows(plants), "Queues": queue_rows(plants)}
    sheets["Summary"] = summary_rows(outcomes, optima, with_verdict=True)
    named = [as_plan(each) for each in results if each.instance.machine and counts_alike(each.instance)]
    stations = [station for plan in dict.fromkeys([*named, *plants]) for station in workloads(plan)]
    has_room = lists_fit(stations)
    said = ((each.name, [*each.notes, *([] if summary else export_notes(each))]) for each in outcomes)
    if notes := by_note(said) | ({} if has_room else {_NO_LISTS: "All"}):
        sheets["Notes"] = iter([("note", "applies_to"), *notes.items()])
    if stations:
        sheets["Load"] = load_rows(stations)
    if has_room:
        sheets |= dispatch_sheets(stations)
    problems = [outcome.instance for outcome in outcomes if isinstance(outcome, Result)]
    return write_workbook(sheets, columns_for_people(problems))
