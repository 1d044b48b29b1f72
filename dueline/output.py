"""What the command prints. Users' text is never markup, and never a control code for the terminal."""

import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated

from typer import Option

import solver
from dueline.options import content_of
from dueline.writing import write_file
from solver import Result
from solver.comparing import LEAST_INSTANCES, study_csv, table_rows
from solver.exports import Outcome, export
from solver.exports.rows import days_late_in
from solver.exports.schedule_rows import export_notes
from solver.exports.summary import known_fields
from solver.formatting import cell_text, first_few, is_warning, quoted
from solver.model.known_optima import Optima
from solver.model.machine_result import MachineResult
from solver.model.plant.plant_result import PlantResult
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
    missed = [(note, outcome.name) for outcome in outcomes for note in _missed_commitments(outcome)]
    if missed:
        _print_notes(missed)
        print()
    if len(outcomes) == 1 and isinstance(outcomes[0], MachineResult):
        _print_schedule(outcomes[0])
    if len(outcomes) == 1 and isinstance(outcomes[0], PlantResult):
        _print_operations(outcomes[0])
        _print_late_jobs(outcomes[0])
        _print_moved(outcomes[0])
    lines = [_line(outcome, known_fields(outcome, optima)) for outcome in outcomes]
    titles = [title for title in _TITLES if title not in _OPTIONAL_TITLES or any(title in line for line in lines)]
    print_table(titles, [[line.get(title) for title in titles] for line in lines])
    said = set(missed)
    _print_notes([(note, each.name) for each in outcomes for note in each.notes if (note, each.name) not in said])


def _missed_commitments(outcome: Outcome) -> list[str]:
    if not isinstance(outcome, PlantResult):
        return []
    return outcome.notes[: bool(outcome.missed_locks) + bool(outcome.missed_firm_dates)]


def _print_notes(notes: list[tuple[str, str]]) -> None:
    """Takes pairs of a note and an instance's name. Prints each note once, and the warnings first."""
    counts = Counter(note for note, _ in dict.fromkeys(notes))
    example = dict(reversed(notes))
    ordered = sorted(counts, key=is_warning, reverse=True)
    for note in ordered[:_MOST_NOTES_SHOWN]:
        others = f" and {counted(counts[note] - 1, 'other')}" if counts[note] > 1 else ""
        print(printable(f"{example[note]}{others}: {note}"))
    if ordered[_MOST_NOTES_SHOWN:]:
        print(f"…and {counted(len(ordered) - _MOST_NOTES_SHOWN, 'more note')}. --json and -o give them all.")


def _print_schedule(result: MachineResult) -> None:
    slots = result.schedule()
    shop = {title.replace("_", " ").capitalize(): cells for title, cells in result.shop_columns().items()}
    rows = [(*slot, *(cells[place] for cells in shop.values())) for place, slot in enumerate(slots[:_MOST_JOBS_SHOWN])]
    print_table(("#", "Job", "Duration", "Due", "Start", "Finish", "Late by", *shop), rows)
    if slots[_MOST_JOBS_SHOWN:]:
        print(f"…and {counted(len(slots) - _MOST_JOBS_SHOWN, 'more job')}. -o writes them all.")
    print()


def _print_operations(plan: PlantResult) -> None:
    """Prints the first ones by machine, with outside work last."""
    plant = plan.instance
    steps = sorted(plan.steps[:_MOST_JOBS_SHOWN], key=lambda at: plan.timeline.machine[at] % (len(plant.machines) + 1))
    rows = []
    for step in steps:
        job = plant.names[plant.routes.job[step]]
        about = plan.machine_of(step) or "(outside)", job, plant.operations[step].step
        rows.append((*about, *plan.times_of(step), ", ".join(plan.uses_of(step)), _lock_of(plan, step)))
    _print_filled(("Machine", "Job", "Step", "Start", "Finish"), ("With", "Locked"), rows)
    if more := len(plan.steps[_MOST_JOBS_SHOWN:]):
        print(f"…and {counted(more, 'later operation')}. -o writes them all.")
    print()


def _lock_of(plan: PlantResult, step: int) -> str:
    plant = plan.instance
    if plant.operations[step].locked is None:
        return "to its machine" if plant.operations[step].locked_to else ""
    delay = plant.in_units(plan.timeline.start[step] - plant.routes.lock[step])
    return f"missed by {show_number(delay)}" if delay else "to this start"


def _print_late_jobs(plan: PlantResult) -> None:
    late = sorted((slot for slot in plan.schedule() if slot.tardiness), key=lambda slot: -slot.tardiness)
    rows = []
    for slot in late[:_MOST_NOTES_SHOWN]:
        days = days_late_in(plan.instance, slot.due, slot.finish, slot.tardiness)
        firm = "missed" if slot.job in plan.missed_firm_dates else ""
        rows.append((slot.job, slot.due, slot.finish, slot.tardiness, days, firm))
    if rows:
        _print_filled(("Late job", "Due", "Finish", "Late by"), ("Days late", "Firm date"), rows)
        print(f"…and {counted(more, 'more late job')}.\n" if (more := len(late[_MOST_NOTES_SHOWN:])) else "")


def _print_moved(plan: PlantResult) -> None:
    if plan.moved:
        print_table(("Moved job", "Was ready", "Now ready"), plan.moved[:_MOST_NOTES_SHOWN])
    if plan.instance.history.ready:
        print(f"{counted(len(plan.moved), 'job')} moved since the last plan.\n")


def _print_filled(always: Sequence[str], if_filled: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    titles = [*always, *if_filled]
    shown = [at for at in range(len(titles)) if at < len(always) or any(row[at] for row in rows)]
    print_table([titles[at] for at in shown], [[row[at] for at in shown] for row in rows])


def _line(outcome: Outcome, known: dict[str, object]) -> dict[str, object]:
    line: dict[str, object] = {"Instance": outcome.name, "Method": outcome.method, "Status": outcome.status}
    if isinstance(outcome, Result):
        line |= {"Jobs": len(outcome.order), "Late": outcome.late_jobs, "Total tardiness": outcome.total_tardiness}
        line |= {"Unit": outcome.instance.unit, "Seconds": round(outcome.seconds, 3), "Status": outcome.verdict}
        line |= {"Weighted": outcome.objective} if outcome.instance.is_weighted else {}
    return line | ({"Known": known["known_optimum"], "Excess": known["excess"]} if known else {})
