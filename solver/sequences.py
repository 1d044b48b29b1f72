"""A table of the sequences that other programs found, with a row for each instance and method."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solver.exports import Outcome, Unsolved
from solver.methods import METHODS, unlike_ours
from solver.model.errors import InputError
from solver.model.known_optima import listed_name
from solver.model.problem import Problem
from solver.own_methods import evaluate
from solver.reading.cells.numerals import number_of
from solver.reading.frames.cutting import cut
from solver.reading.frames.frame import Frame
from solver.reading.load import load

MOST_METHODS = 20

_COLUMNS = ("instance", "method", "sequence")


class _Row(NamedTuple):
    place: str
    sequence: str
    seconds: float


class Sequences:
    """Reads the table, and scores its rows. Raises InputError for a fault in the table as a whole."""

    def __init__(self, source: str, data: bytes) -> None:
        self._source = source
        self._rows: dict[str, dict[str, _Row]] = {}  # by method and instance
        frame = _frame(source, data)
        for fault in frame.faults.values():
            raise InputError(f"{fault.place}: {fault.problem}")
        columns = [column.texts for title in _COLUMNS if (column := frame.find(title))]
        for row, (instance, method, sequence) in enumerate(zip(*columns, strict=True)):
            place = f"{source}, {frame.line_name(row)}"
            if not (instance and method):
                raise InputError(f"{place}: it needs the name of an instance and of a method.")
            rows = self._rows.setdefault(f"{method} (yours)" if method in METHODS else unlike_ours(method), {})
            if instance in rows:
                raise InputError(f"{place}: {method!r} has a second sequence for {instance!r}. Keep one.")
            rows[instance] = _Row(place, sequence, _seconds(frame, row))
        self.methods = list(self._rows)
        if not 0 < len(self.methods) <= MOST_METHODS:
            raise InputError(f"{source}: it must list 1 to {MOST_METHODS} methods, and lists {len(self.methods):,}.")

    def check_names(self, problems: Sequence[Problem]) -> None:
        """Raises InputError if the table is about other instances altogether."""
        if problems and not any(listed_name(rows, each.name) for rows in self._rows.values() for each in problems):
            raise InputError(f"{self._source}: it lists none of the instances. One of them is {problems[0].name!r}.")

    def outcomes(self, problem: Problem) -> Iterator[Outcome]:
        """Yields for each method the result of its sequence, or why it has none."""
        for method, rows in self._rows.items():
            if not (name := listed_name(rows, problem.name)):
                yield Unsolved(problem.name, method, "failed", f"{self._source}: it has no row for this instance.")
                continue
            place, sequence, seconds = rows[name]
            jobs = [job.strip() for job in sequence.split("|" if "|" in sequence else None)]
            try:
                yield evaluate(problem, list(filter(None, jobs)), method, seconds)
            except InputError as error:
                yield Unsolved(problem.name, method, "failed", f"{place}: {error}")


def _frame(source: str, data: bytes) -> Frame:
    """The header decides the separator, since the marks inside the sequences far outnumber it."""
    for separator in ",;\t":
        for table in load([(source, data)], separator=separator):
            titles = {str(cell).lower() for _, cells in table.first(1) for cell in cells}
            if titles.issuperset(_COLUMNS):
                return cut(table, 1, is_list=False)
    raise InputError(f'{source}: its first row must name the columns "instance", "method" and "sequence".')


def _seconds(frame: Frame, row: int) -> float:
    if not (column := frame.find("seconds")) or column.cells[row] == "":
        return 0
    try:
        return float(number_of(column.cells[row], "comma" if "," in column.texts[row] else "point"))
    except InputError:
        raise InputError(f"{column.place(row)}: this is not a number. Correct it, or leave the cell empty.") from None
