"""Which sheets a workbook of results has. The released ones keep their names and their order, and come first."""

from collections import defaultdict
from collections.abc import Sequence

from solver.exports.dispatch_lists import dispatch_sheets, lists_fit, load_rows, workloads
from solver.exports.losses import export_notes
from solver.exports.plant_rows import job_rows, queue_rows, reason_rows
from solver.exports.schedule_columns import NOTE_COLUMNS
from solver.exports.schedule_rows import schedule_tables
from solver.exports.sheet_columns import columns_for_people
from solver.exports.summary import Outcome, summary_rows
from solver.exports.workbook_writer import write_workbook
from solver.formatting import WARNING
from solver.model.known_optima import Optima
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.small_plant import as_plan, counts_alike
from solver.model.quantities import counted
from solver.model.result import Result

_NO_LISTS = ("There are too many steps for a sheet for each machine. Filter the first sheet by machine instead.", "All")


def workbook(outcomes: Sequence[Outcome], optima: Optima, *, summary: bool) -> bytes:
    """Returns the outcomes as an xlsx file. `summary` leaves out all but the summary and the notes."""
    results = [] if summary else [outcome for outcome in outcomes if isinstance(outcome, Result)]
    sheets = {} if summary else schedule_tables(results, with_days_late=True)
    if plants := [result for result in results if isinstance(result, PlantResult)]:
        sheets |= {"Jobs": job_rows(plants), "Why late": reason_rows(plants), "Queues": queue_rows(plants)}
    sheets["Summary"] = summary_rows(outcomes, optima, with_verdict=True)
    named = [as_plan(each) for each in results if each.instance.machine and counts_alike(each.instance)]
    stations = [station for plan in dict.fromkeys([*named, *plants]) for station in workloads(plan)]
    has_room = lists_fit(stations)
    if notes := _notes(outcomes, summary=summary) + ([] if has_room else [_NO_LISTS]):
        sheets["Notes"] = iter([NOTE_COLUMNS, *notes])
    if stations:
        sheets["Load"] = load_rows(stations)
    if has_room:
        sheets |= dispatch_sheets(stations)
    problems = [outcome.instance for outcome in outcomes if isinstance(outcome, Result)]
    return write_workbook(sheets, columns_for_people(problems))


def _notes(outcomes: Sequence[Outcome], *, summary: bool) -> list[tuple[str, str]]:
    """Returns each note once, with the instances that have it. Warnings come first."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for outcome in outcomes:
        for note in [*outcome.notes, *([] if summary else export_notes(outcome))]:
            names[note][outcome.name] = None
    rows = []
    for note in sorted(names, key=lambda note: not note.startswith(WARNING)):
        first, *others = names[note]
        rows.append((note, f"{first} and {counted(len(others), 'other')}" if others else first))
    return rows
