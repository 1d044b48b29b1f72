"""A mapping while it is filled in, with the doubts that have come up."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import Any

from solver.model.values import caseless
from solver.reading.building.listing import Listing
from solver.reading.building.scale import start_of
from solver.reading.cells.formula import columns_in
from solver.reading.cells.vocabulary import is_ticked
from solver.reading.faults import Answer, Doubt, names_text
from solver.reading.frames import frame_of
from solver.reading.frames.frame import Frame
from solver.reading.mapping import Mapping, TableKind, Today
from solver.reading.propose.candidate import Candidate, candidates_in
from solver.reading.propose.headers import WEAK
from solver.reading.roles import ROLES, WORDS
from solver.reading.table import Table

Columns = Sequence[Candidate]


class Draft:
    """`given` is what the user has said, and `mapping` that with the guesses so far."""

    def __init__(self, tables: Sequence[Table], frame: Frame, given: Mapping, mapping: Mapping, today: Today) -> None:
        self.tables = tables
        self.frame = frame
        self.given = given
        self.mapping = mapping
        self.today = today
        self.doubts: list[Doubt] = []
        start = start_of(today, frame.table, given)
        self.has_start = start is not None
        self.start = start if isinstance(start, date) else None
        self.is_dated = False  # something in it goes by the calendar
        self.rows: Sequence[int] = range(len(frame))  # those that count, as far as is known
        self.columns = candidates_in(frame)
        self._by_field: dict[object, Candidate] = {each.field: each for each in self.columns}

    def keep(self, rows: Sequence[int]) -> None:
        """Judges the columns by these rows from now on, unless there are none."""
        if rows and len(rows) != len(self.rows):
            self.rows = rows
            for column in self.columns:
                column.judge_by([column.field.cells[row] for row in rows])

    def named(self, names: Iterable[str]) -> list[Candidate]:
        """Returns the columns that have these names."""
        return [self._by_field[field] for field in map(self.frame.find, names) if field]

    def column(self, role: str) -> Candidate | None:
        """Returns the column that has the role so far."""
        said = self.mapping.column(role)
        return self._by_field.get(self.frame.find(said.name)) if said else None

    def free(self) -> list[Candidate]:
        """Returns the columns that could still get a role. Those of a filter and the orders' keys can."""
        mapping = self.mapping
        statuses = (each.name for each in mapping.further_statuses)
        used = self.named([*mapping.names.values(), *statuses, *mapping.changeover_by, *columns_in(mapping.formula)])
        return [each for each in self.columns if each not in used and not each.field.is_key]

    def unclaimed(self) -> list[Candidate]:
        """Returns the free columns that claim no role, and are not settled."""
        return [each for each in self.free() if not each.claim and not each.is_settled]

    def claiming(self, role: str, least: int = WEAK) -> list[Candidate]:
        """Returns the columns that claim the role, with at least that rank."""
        return [each for each in self.columns if each.claim == role and each.rank >= least]

    def settle(self, *roles: str) -> None:
        """Asks no more about the columns that claim these roles."""
        for column in self.columns:
            column.is_settled |= column.claim in roles

    def texts_of(self, kind: TableKind) -> set[str]:
        """Returns all the cells of a side table, in lower case."""
        frames = (frame_of(self.tables, use) for use in self.mapping.uses_of(kind))
        return {caseless(text) for frame in frames for field in frame.fields for text in set(field.texts)}

    def varies_within_jobs(self, column: Candidate) -> bool:
        """Tells whether the rows of some job differ in a column."""
        names = job.cells if (job := self.column("job")) else ()
        return len(set(zip(names, column.cells, strict=False))) > len(set(names))

    def listing(self) -> Listing:
        """Returns the list as the mapping reads it so far."""
        return Listing(self.frame, self.mapping, self.today)

    def is_wanted(self, role: str) -> bool:
        """Tells whether the user has said yes to the role, whichever column has it."""
        return any(role in WORDS[word] for word in self.given.use if word not in ("route", "quantity"))

    def change(self, **changes: Any) -> None:
        """Fills in fields of the mapping."""
        self.mapping = self.mapping.changed(**changes)

    def describe(self, role: str, **changes: Any) -> None:
        """Fills in how a role's column is written."""
        self.mapping = self.mapping.with_column(role, **changes)

    def take(self, role: str, column: Candidate) -> None:
        """Gives a column a role."""
        self.describe(role, name=column.name)

    def choose(self, role: str, columns: Columns, *more: Answer) -> None:
        """Gives the role to the one of these columns, or asks if there are several."""
        if columns[1:]:
            self.ask_which(role, columns, f"The {ROLES[role].label.lower()} could be {either(columns)}.", *more)
        elif columns:
            self.take(role, columns[0])

    def ask(self, kind: str, text: str, *answers: Answer, **more: Any) -> None:
        """Records a doubt."""
        self.doubts.append(Doubt(kind, text, answers, **more))

    def ask_which(self, role: str, columns: Columns, text: str, *more: Answer) -> None:
        """Asks which of these columns has the role."""
        for column in columns:
            column.is_settled = True
        other = Answer("Another column", "columns", f"{role}=…")
        self.ask(role, text, *(naming(role, each) for each in columns), *more, other=other)

    def ask_for(self, option: str, text: str, **labels: str) -> None:
        """Asks for an option, with a label for each of its values, unless it is given or asked for already."""
        if not getattr(self.given, option) and not self.has_doubt(option):
            self.ask(option, text, *(Answer(label, option, value) for value, label in labels.items()))

    def ask_for_start(self, reason: str, *answers: Answer) -> None:
        """Asks when the plan starts, unless its date is known or asked for already."""
        if not self.start and not self.has_doubt("start"):
            other = Answer("At this time", "start", "…")
            self.ask("start", f"{reason} When does the plan start?", *answers, other=other)

    def has_doubt(self, *kinds: str) -> bool:
        """Tells whether a question of one of these kinds is open."""
        return any(each.kind in kinds for each in self.doubts)

    def across_answers(self, columns: Columns) -> list[Answer]:
        """Returns the answers for those of the columns that stand side by side, and may be steps or machines."""
        runs = (list(run) for is_among, run in groupby(self.columns, columns.__contains__) if is_among)
        run = max(runs, key=len, default=[])
        has_gaps = any(is_ticked(cell) is False for each in run for cell in set(each.cells))
        if len(run) < (2 if has_gaps else 3):
            return []
        names = names_text([each.name for each in run])
        return [
            Answer(f"{run[0]} to {run[-1]} are steps, in this order", "steps_across", names),
            Answer(f"{run[0]} to {run[-1]} are machines, of which any one will do", "machines_across", names),
        ]


def rivals_among(columns: Columns) -> list[Candidate]:
    """Returns the likeliest of some claims, the plainest first. Of columns with the same cells, one will do."""
    rivals: list[Candidate] = []
    for column in sorted([each for each in columns if each.rank > WEAK] or columns, key=lambda each: -each.rank):
        if any(column.cells == other.cells for other in rivals):
            column.is_settled = True
        else:
            rivals.append(column)
    return rivals


def naming(role: str, column: Candidate) -> Answer:
    """Returns the answer that gives a column the role."""
    return Answer(f"{column} holds the {ROLES[role].label.lower()}", "columns", f"{role}={column.name}")


def either(columns: Columns) -> str:
    """Names columns as alternatives, for a question."""
    return " or ".join(map(str, columns[:6]))
