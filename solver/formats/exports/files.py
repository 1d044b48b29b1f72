"""Results as CSV, JSON or a workbook: a summary, or the full schedules."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from solver.formats.exports.csv_writer import write_csv
from solver.formats.exports.plant_rows import job_rows, operation_rows, queue_rows, reason_rows
from solver.formats.exports.workbook_writer import write_workbook
from solver.formats.grid import cell_text
from solver.formats.schedule_columns import (
    CALENDAR,
    SCHEDULE_COLUMNS,
    SHOP_COLUMNS,
    SUMMARY_COLUMNS,
    UNIT,
    write_calendar,
)
from solver.model.instance import Instance
from solver.model.machine_result import MachineResult
from solver.model.plant.plant_result import PlantResult
from solver.model.quantities import as_plain
from solver.model.result import Result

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
        blank = dict.fromkeys(("total_tardiness", "lower_bound", "sequence", "seconds", "objective"))
        return {"name": self.name, "method": self.method, "status": self.status, **blank, "notes": self.notes}


Outcome = Result | Unsolved


def export(outcomes: Sequence[Outcome], file_format: str, *, summary: bool = False) -> bytes:
    """A workbook and JSON always hold the summary; `summary` leaves the schedules out."""
    if file_format in ("json", "jsonl"):
        records = [json.dumps(_record(outcome, summary), ensure_ascii=False, default=cell_text) for outcome in outcomes]
        return ("\n".join(records) + "\n" if file_format == "jsonl" else "[\n" + ",\n".join(records) + "\n]\n").encode()
    machines = [outcome for outcome in outcomes if isinstance(outcome, MachineResult)]
    plants = [outcome for outcome in outcomes if isinstance(outcome, PlantResult)]
    tables = {} if summary or (plants and not machines) else {"Schedules": _schedule_rows(machines)}
    tables |= {"Operations": operation_rows(plants)} if plants and not summary else {}
    if file_format == "xlsx":
        if plants and not summary:
            tables |= {"Jobs": job_rows(plants), "Why late": reason_rows(plants), "Queues": queue_rows(plants)}
        return write_workbook(tables | {"Summary": _summary_rows(outcomes)})
    return write_csv(_summary_rows(outcomes) if summary else chain(*tables.values()))


def _record(outcome: Outcome, summary: bool) -> dict[str, Any]:
    if summary or not isinstance(outcome, MachineResult | PlantResult):
        return outcome.to_dict()
    header, *rows = _schedule_rows([outcome]) if isinstance(outcome, MachineResult) else operation_rows([outcome])
    return outcome.to_dict() | {"schedule": [dict(zip(header, row, strict=True)) for row in rows]}


def _summary_rows(outcomes: Sequence[Outcome]) -> Iterator[Sequence[Any]]:
    is_weighted = any(isinstance(outcome, Result) and outcome.instance.is_weighted for outcome in outcomes)
    yield (columns := (*SUMMARY_COLUMNS, *(["objective"] if is_weighted else [])))
    for outcome in outcomes:
        fields = outcome.to_dict()
        fields |= {"instance": outcome.name, "notes": " ".join(fields["notes"])}
        if isinstance(outcome, Result):
            fields |= {"job_count": len(outcome.order), "gap": outcome.gap}
        yield [fields.get(column) for column in columns]


def _schedule_rows(results: Sequence[MachineResult]) -> Iterator[Sequence[Any]]:
    shops = [result.shop_columns() | _changeover_rules(result) for result in results]
    extras, calendars = (
        [result.extra_columns() for result in results],
        [_calendar(result.instance) for result in results],
    )
    ours = [title for title in SHOP_COLUMNS if any(title in columns for columns in shops)]
    titles, has_calendar = list(dict.fromkeys(title for columns in extras for title in columns)), any(calendars)
    yield [
        *SCHEDULE_COLUMNS,
        *ours,
        UNIT,
        *(f"{title} (yours)" if title.lower() in ours else title for title in titles),
        *[CALENDAR] * has_calendar,
    ]
    for result, shop, own, calendar in zip(results, shops, extras, calendars, strict=True):
        for place, slot in enumerate(result.schedule()):
            figures = [shop[title][place] if title in shop else None for title in ours]
            texts = [own[title][place] if title in own else None for title in titles]
            yield [
                result.name,
                result.method,
                *slot,
                *figures,
                result.instance.unit,
                *texts,
                *[calendar] * has_calendar,
            ]


def _calendar(instance: Instance) -> str | None:
    """Without dates, the start is written only if the first job need not begin at it."""
    if instance.clock:
        return write_calendar(instance.clock)
    return str(instance.in_units(instance.start_tick)) if instance.shop.r is not None or instance.shop.changes else None


def _changeover_rules(result: MachineResult) -> dict[str, list[Any]]:
    """What it takes to read the same problem back. A table is spread over the first row of each family, as JSON."""
    instance, rules = result.instance, result.instance.changeovers
    columns: dict[str, list[Any]] = {}
    if instance.set_up_for:
        columns["set_up_for"] = [instance.set_up_for] * len(instance)
    if instance.setups:
        columns["setup"] = [as_plain(instance.setups[job]) for job in result.order]
    if isinstance(rules, dict):
        into: dict[str, list[Any]] = defaultdict(list)
        for (source, target), time in rules.items():
            into[target].append([source, as_plain(time)])
        families = instance.families or ()
        firsts = (into.pop(families[job], None) for job in result.order)
        columns["changeover_rule"] = [
            times and json.dumps(times, ensure_ascii=False, separators=(",", ":")) for times in firsts
        ]
    elif rules:
        columns["changeover_rule"] = [as_plain(rules)] * len(instance)
    return columns
