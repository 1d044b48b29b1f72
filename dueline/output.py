"""What the command prints. Users' text is never markup, and never a control code for the terminal."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import solver
from dueline.options import content_of
from dueline.writing import write_file
from solver import Result
from solver.comparing import LEAST_INSTANCES, study_csv, table_rows
from solver.exports import Outcome, export
from solver.exports.rows import days_late_in, of_lateness, step_columns, titled, without_empty
from solver.exports.schedule_rows import export_notes
from solver.exports.summary import by_note, known_fields
from solver.formatting import cell_text, first_few, quoted
from solver.model.known_optima import Optima
from solver.model.machine_result import MachineResult
from solver.model.plant.plant_result import PlantResult
from solver.model.problem import Problem
from solver.model.quantities import counted, show_number
from solver.reading.optima import read_optima

_MOST_JOBS_SHOWN = 100
_MOST_NOTES_SHOWN = 30
_OPTIONAL_TITLES = ("Weighted", "Known", "Excess")
_TITLES = ("Instance", "Method", "Jobs", "Late", "Total tardiness", *_OPTIONAL_TITLES, "Unit", "Seconds", "Status")
_STUDY_TITLES = (
    *("Jobs", "R", "T", "Method", "Count", "Proven", "Optima"),
    *("Mean excess %", "Worst excess %", "Mean seconds", "Worst seconds"),
)
_LARGEST_RICH_TABLE = 500  # rich needs about a millisecond a row
_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Returns the text with its control codes spelt out."""
    return _CONTROL_CODES.sub(lambda code: repr(code[0])[1:-1], text)


def complain(message: str) -> None:
    """Prints a message on stderr."""
    print(printable(message), file=sys.stderr, flush=True)


@dataclass
class Presentation:
    """The options that say how results are printed and written."""

    as_json: Annotated[bool, Option("--json", help="Print a line of JSON for each result, and nothing else.")] = False
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT", help="Write the schedules to a .csv, .json or .xlsx file.")
    ] = None
    summary: Annotated[bool, Option("--summary", help="With -o: a line for each result, not for each job.")] = False
    known: Annotated[
        Path | None, Option(metavar="FILE", help="A table of instances and their known optima, to compare with.")
    ] = None
    study: Annotated[Path | None, Option(metavar="OUT.csv", help="Write a table of methods by size and class.")] = None

    def __post_init__(self) -> None:
        self.optima = read_optima(str(self.known), content_of(self.known)) if self.known else {}

    def present(self, outcomes: Iterable[Outcome], refusals: Sequence[str]) -> bool:
        """Prints and writes the outcomes. Returns whether nothing was refused, failed or belies an optimum."""
        kept = []
        is_sound = not refusals
        unlisted = {}
        for outcome in outcomes:
            if known := known_fields(outcome, self.optima):
                if known["disagreement"]:
                    complain(f"{outcome.name} disagrees with its known optimum. {known['disagreement']}")
            elif self.optima and isinstance(outcome, Result):
                unlisted[outcome.name] = quoted(outcome.name)
            is_sound = is_sound and isinstance(outcome, Result) and not known.get("disagreement")
            if self.as_json:
                print(json.dumps(outcome.to_dict() | known), flush=True)
            if self.output or self.study or not self.as_json:
                kept.append(outcome)
        if unlisted:
            complain(f"No known optimum is listed for {first_few(list(unlisted.values()))}.")
        try:
            if self.output and (kept or (self.summary and refusals)):
                kind = self.output.suffix.lower()[1:]
                write_file(self.output, export(kept, kind, summary=self.summary, optima=self.optima, refusals=refusals))
                for note in dict.fromkeys(note for each in kept if not self.summary for note in export_notes(each)):
                    complain(f"{self.output}: {note}")
        finally:
            if kept and not self.as_json:
                _print_outcomes(kept, self.optima)
        self._present_study(kept)
        return is_sound

    def _present_study(self, outcomes: Sequence[Outcome]) -> None:
        """A batch that compares methods gets its table unasked."""
        methods = len({outcome.method for outcome in outcomes})
        if self.study or (methods > 1 and len(outcomes) >= LEAST_INSTANCES * methods and not self.as_json):
            table = solver.study(outcomes)
            if self.study:
                write_file(self.study, study_csv(table))
            if not self.as_json:
                print()
                print_table(_STUDY_TITLES, table_rows(table, 4))


@contextmanager
def progress_bar(total: int, *, wanted: bool = True) -> Iterator[Callable[[int, str], None]]:
    """Yields update(done, text). Drawn on stderr, and only on a terminal."""
    if not wanted or not sys.stderr.isatty():
        yield lambda done, text: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, text: bar.update(task, completed=done, description=printable(text))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints rows in aligned columns."""
    texts = [[_text(cell) for cell in row] for row in rows]
    if len(rows) > _LARGEST_RICH_TABLE:
        widths = [max(map(len, column)) for column in zip(header, *texts, strict=True)]
        print("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in [header, *texts]))
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        is_number = any(isinstance(row[index], int | float) for row in rows)
        table.add_column(title, justify="right" if is_number else "left", overflow="fold")
    for row in texts:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 400).print(table)


def _text(cell: object) -> str:
    if isinstance(cell, int | float):
        return show_number(cell)
    return cell_text(cell) if isinstance(cell, date) else "" if cell is None else printable(str(cell))


def _print_outcomes(outcomes: list[Outcome], optima: Optima) -> None:
    """A missed lock or firm date is said before all else."""
    notes = [(each.name, each.notes, _kinds_missed(each)) for each in outcomes]
    if missed := by_note((name, own[:first]) for name, own, first in notes):
        _print_notes(missed)
        print()
    match outcomes:
        case [MachineResult() as result]:
            _print_schedule(result)
        case [PlantResult() as plan]:
            _print_plan(plan)
    lines = [_line(outcome, known_fields(outcome, optima)) for outcome in outcomes]
    titles = [title for title in _TITLES if title not in _OPTIONAL_TITLES or any(title in line for line in lines)]
    print_table(titles, [[line.get(title) for title in titles] for line in lines])
    _print_notes(by_note((name, own[first:]) for name, own, first in notes))


def _kinds_missed(outcome: Outcome) -> int:
    return bool(outcome.missed_locks) + bool(outcome.missed_firm_dates) if isinstance(outcome, PlantResult) else 0


def _print_notes(notes: dict[str, str]) -> None:
    for note, names in islice(notes.items(), _MOST_NOTES_SHOWN):
        print(printable(f"{names}: {note}"))
    if len(notes) > _MOST_NOTES_SHOWN:
        print(f"…and {counted(len(notes) - _MOST_NOTES_SHOWN, 'more note')}. --json and -o give them all.")


def _print_schedule(result: MachineResult) -> None:
    problem = result.instance
    titles = {"position": "#", "tardiness": _late_by(problem)}
    columns = result.slot_columns() | result.shop_columns()
    shown = {titles.get(name, name.replace("_", " ").capitalize()): cells for name, cells in columns.items()}
    _print_columns({title: cells[:_MOST_JOBS_SHOWN] for title, cells in shown.items()}, len(problem), "more job")


def _print_plan(plan: PlantResult) -> None:
    """Prints the first steps by machine, with outside work last. Then come the latest jobs, and those that moved."""
    plant = plan.instance
    steps = sorted(plan.steps[:_MOST_JOBS_SHOWN], key=lambda at: plan.timeline.machine[at] % (len(plant.machines) + 1))
    cells = step_columns(plan, steps)
    columns: dict[str, Any] = {"Machine": [machine or "(outside)" for machine in cells["machine"]]}
    columns |= {name.capitalize(): cells[name] for name in ("job", "step", "start", "finish")}
    columns["With"] = [", ".join(plan.uses_of(step)) or None for step in steps]
    _print_columns(columns | {"Locked": [_lock_of(plan, step) for step in steps]}, plant.size, "later operation")
    late = sorted((slot for slot in plan.schedule() if slot.tardiness), key=lambda slot: -slot.tardiness)
    if worst := late[:_MOST_NOTES_SHOWN]:
        columns = {
            "Late job": [slot.job for slot in worst],
            "Due": [slot.due for slot in worst],
            "Finish": [slot.finish for slot in worst],
            _late_by(plant): [slot.tardiness for slot in worst],
            "Days late": [days_late_in(plant, slot.due, slot.finish, slot.tardiness) or None for slot in worst],
            "Firm date": ["missed" if slot.job in plan.missed_firm_dates else None for slot in worst],
        }
        _print_columns(columns, len(late), "more late job")
    if plan.moved:
        print_table(("Moved job", "Was ready", "Now ready"), plan.moved[:_MOST_NOTES_SHOWN])
    if plant.history.ready:
        print(f"{counted(len(plan.moved), 'job')} moved since the last plan.\n")


def _late_by(problem: Problem) -> str:
    return titled("Late by", of_lateness(problem, problem.unit))


def _lock_of(plan: PlantResult, step: int) -> str | None:
    plant = plan.instance
    if plant.operations[step].locked is None:
        return "to its machine" if plant.operations[step].locked_to else None
    delay = plant.in_units(plant.routes.tally.delay(int(plant.routes.lock[step]), int(plan.timeline.start[step])))
    return f"missed by {show_number(delay)} {plant.unit or ''}".strip() if delay else "to this start"


def _print_columns(columns: dict[str, Any], count: int, noun: str) -> None:
    """Prints those that are not empty, and says how many of `count` rows are left out."""
    columns = without_empty(columns)
    print_table(list(columns), rows := list(zip(*columns.values(), strict=True)))
    print(f"…and {counted(count - len(rows), noun)}. -o writes them all.\n" if count > len(rows) else "")


def _line(outcome: Outcome, known: dict[str, object]) -> dict[str, object]:
    line: dict[str, object] = {"Instance": outcome.name, "Method": outcome.method, "Status": outcome.status}
    if isinstance(outcome, Result):
        line |= {"Jobs": len(outcome.order), "Late": outcome.late_jobs, "Total tardiness": outcome.total_tardiness}
        line |= {"Unit": outcome.instance.unit, "Seconds": round(outcome.seconds, 3), "Status": outcome.verdict}
        line |= {"Weighted": outcome.objective} if outcome.instance.is_weighted else {}
    return line | ({"Known": known["known_optimum"], "Excess": known["excess"]} if known else {})
