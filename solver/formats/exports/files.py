"""Results as CSV, JSON or a workbook: a summary, or the full schedules."""

import csv
import io
import json
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from solver.formats.exports.workbook_writer import write_workbook
from solver.formats.grid import cell_text
from solver.formats.schedule_columns import CALENDAR, SCHEDULE_COLUMNS, SUMMARY_COLUMNS, guarded, write_calendar
from solver.instance import Instance
from solver.quantities import Exact
from solver.result import Result

EXPORT_FORMATS = ("csv", "json", "jsonl", "xlsx")


class Unsolved(NamedTuple):
    """An instance and method without a schedule. It still gets its line in a summary."""

    name: str
    method: str
    status: str
    reason: str

    @property
    def notes(self) -> list[str]:
        return [self.reason]

    def to_dict(self) -> dict[str, Any]:
        blank = dict.fromkeys(("total_tardiness", "lower_bound", "sequence", "seconds"))
        return {"name": self.name, "method": self.method, "status": self.status, **blank, "notes": self.notes}


Outcome = Result | Unsolved


def export(outcomes: Sequence[Outcome], file_format: str, *, summary: bool = False) -> bytes:
    """A workbook and JSON always hold the summary; `summary` leaves the schedules out."""
    if file_format in ("json", "jsonl"):
        records = [json.dumps(_record(outcome, summary), ensure_ascii=False, default=cell_text) for outcome in outcomes]
        return ("\n".join(records) + "\n" if file_format == "jsonl" else "[\n" + ",\n".join(records) + "\n]\n").encode()
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    if file_format == "xlsx":
        schedules = {} if summary else {"Schedules": _schedule_rows(results)}
        return write_workbook(schedules | {"Summary": _summary_rows(outcomes)})
    return _write_csv(_summary_rows(outcomes) if summary else _schedule_rows(results))


def template(file_format: str) -> bytes:
    """A job list to fill in, as "csv" or "xlsx"."""
    rows: list[Sequence[Any]] = [
        ("Job", "Duration (hours)", "Due date", "Customer"),
        ("Order 1001", 6, date(2027, 3, 15), "North works"),
        ("Order 1002", 2.5, date(2027, 3, 15), "South works"),
        ("Order 1003", 9, date(2027, 3, 16), "North works"),
    ]
    return write_workbook({"Jobs": iter(rows)}) if file_format == "xlsx" else _write_csv(iter(rows))


def job_lists(instances: Sequence[Instance], file_format: str) -> bytes:
    """Generated instances as one "csv" table, or as a "zip" with a table for each."""
    if file_format == "zip":
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for instance in instances:
                archive.writestr(f"{instance.name}.csv", job_lists([instance], "csv"))
        return file.getvalue()

    def decimal(value: Exact | None) -> str:
        if value is None:
            return ""
        return f"{Decimal(value.numerator) / value.denominator:f}"  # a float would lose LG's last digits

    lines = ["instance,job,duration,due"]
    for instance in instances:
        jobs = zip(instance.names, instance.durations, instance.due_dates, strict=True)
        lines += [f"{instance.name},{name},{decimal(p)},{decimal(d)}" for name, p, d in jobs]
    return "\n".join([*lines, ""]).encode()


def _record(outcome: Outcome, summary: bool) -> dict[str, Any]:
    if summary or isinstance(outcome, Unsolved):
        return outcome.to_dict()
    header, *rows = _schedule_rows([outcome])
    return outcome.to_dict() | {"schedule": [dict(zip(header, row, strict=True)) for row in rows]}


def _summary_rows(outcomes: Sequence[Outcome]) -> Iterator[Sequence[Any]]:
    yield SUMMARY_COLUMNS
    for outcome in outcomes:
        fields = outcome.to_dict()
        fields |= {"instance": outcome.name, "notes": " ".join(fields["notes"])}
        if isinstance(outcome, Result):
            fields |= {"job_count": len(outcome.order), "gap": outcome.gap}
        yield [fields.get(column) for column in SUMMARY_COLUMNS]


def _schedule_rows(results: Sequence[Result]) -> Iterator[Sequence[Any]]:
    extras = [result.extra_columns() for result in results]
    titles = list(dict.fromkeys(title for columns in extras for title in columns))
    dated = any(result.instance.clock for result in results)
    yield [*SCHEDULE_COLUMNS, *titles, *([CALENDAR] if dated else [])]
    for result, columns in zip(results, extras, strict=True):
        clock = result.instance.clock
        calendar = [write_calendar(clock) if clock else None] if dated else []
        for place, slot in enumerate(result.schedule()):
            own = [columns[title][place] if title in columns else None for title in titles]
            yield [result.name, result.method, *slot, result.instance.unit, *own, *calendar]


def _write_csv(rows: Iterator[Sequence[Any]]) -> bytes:
    def text(cell: Any) -> Any:
        return guarded(cell) if isinstance(cell, str) else cell_text(cell) if isinstance(cell, date) else cell

    file = io.StringIO()
    csv.writer(file).writerows(map(text, row) for row in rows)
    return file.getvalue().encode("utf-8-sig")  # Excel needs the mark to recognise UTF-8
