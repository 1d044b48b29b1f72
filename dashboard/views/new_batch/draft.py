"""The uploads between the upload and Solve: what has been said of each layout of file, and how they then read."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

import streamlit as st

from dashboard.user_time import now
from dashboard.views.new_batch.sources import Upload
from solver import InputError
from solver.model.problem import Problem
from solver.model.values import caseless
from solver.reading.faults import Answer, Doubt, fault_lines, faults_of
from solver.reading.files import Reading, read_all
from solver.reading.mapping import Mapping, Today
from solver.reading.options import Said

Layout = tuple[str, ...]  # the headers that the exports of one report have in common

TOGETHER: Layout = ("",)  # stands for all files, while they are one plant's tables
WEEK = Doubt(
    "week",
    "The plan has calendar dates. What is the working week?",
    (
        Answer("Weekdays, 08:00 to 16:00", "hours", "mon-fri 08:00-16:00"),
        Answer("Weekdays, two shifts", "hours", "mon-fri 06:00-22:00"),
        Answer("Round the clock", "hours", "00:00-24:00"),
    ),
    Answer("Your working week", "hours", "…"),
)

_MOST_TABLES = 20


class Question(NamedTuple):
    """A doubt, with the files that raise it."""

    doubt: Doubt
    readings: list[Reading]


def layout_of(headers: Iterable[str]) -> Layout:
    """Returns the layout that has these headers."""
    return tuple(caseless(header) for header in headers if header)


class Draft:
    """`saids` is all that the controls show and change. Everything else follows from it and from the files."""

    def __init__(self, uploads: list[Upload]) -> None:
        self.uploads = uploads
        self.opened = now()
        self.number = st.session_state["drafts"] = st.session_state.get("drafts", 0) + 1  # no control outlasts a draft
        self.saids: dict[Layout, Said] = {}
        self.names: dict[Layout, str] = {}  # of the saved choices that each started from
        self.history: list[tuple[str, dict[Layout, Said]]] = []  # each change's control, and what Undo goes back to
        self.undone = 0
        self.refused: dict[str, str] = {}  # why a control's last value was not taken
        self.dropped: set[str] = set()  # files whose questions the user does not answer
        self.files: str | None = "apart"
        self.readings: list[Reading] = []
        self._dated: dict[str, object] = {}  # by source: the columns with which it needed a start
        self._layouts: dict[str, Layout] = {}  # by source, as it reads with nothing said
        self._read_with: object = None
        self._read()
        self.headers = {each.source: _headers(each) for each in self.readings if not each.is_passed_over}
        self._layouts = {source: layout_of(tables[0]) for source, tables in self.headers.items()}
        loaded = [self._layouts[each.source] for each in self.readings if each.tables]
        self.may_be_one_plant = len(loaded) <= _MOST_TABLES and len(set(loaded)) > 1
        self.files = None if self.may_be_one_plant else "apart"

    def layout(self, source: str) -> Layout:
        """Returns the layout by which a file is read."""
        return TOGETHER if self.files == "together" else self._layouts.get(source, ())

    def sources(self, layout: Layout) -> list[str]:
        """Returns the files that have a layout."""
        return [source for source, own in self._layouts.items() if layout in (own, TOGETHER)]

    @property
    def layouts(self) -> list[Layout]:
        """Every layout of which something can be said."""
        return [*dict.fromkeys(self._layouts.values()), *[TOGETHER] * self.may_be_one_plant]

    def said(self, source: str) -> Said:
        """Returns what a file is read with. One that needs a start has the present, until another is set."""
        said = self.saids.get(self.layout(source), Said())
        is_offered = said.today.start is None and self._dated.get(self._known_as(source)) == said.mapping.columns
        return said.for_today(start=self.opened) if is_offered else said

    def say(self, readings: Iterable[Reading], change: Callable[[Said], Said], control: str = "") -> None:
        """Changes what is said of these files' layouts, or else notes why it cannot."""
        try:
            changed = {layout: change(self.saids[layout]) for layout in {self.layout(each.source) for each in readings}}
        except InputError as error:
            self.refused = {control: faults_of(error)[0].problem}
            return
        self.refused = {}
        self.history.append((control, self.saids))
        self.saids = self.saids | changed

    def undo(self) -> None:
        """Takes back the last change."""
        self.refused = {}
        if self.history:
            self.saids = self.history.pop()[1]
            self.undone += 1

    def read(self) -> None:
        """Reads the files as has been said, unless that is done."""
        self._read()
        for each in (each for each in self.readings if any(doubt.kind == "start" for doubt in each.doubts)):
            self._dated[self._known_as(each.source)] = self.said(each.source).mapping.columns
        self._read()

    def _known_as(self, source: str) -> str:
        return "" if self.files == "together" else source

    def _read(self) -> None:
        if self.files == "together":
            common, by_source = self.said("").changed(files="together"), {}
        else:
            by_source = {source: said for source in self._layouts if (said := self.said(source)) != Said()}
            first = tuple(dict.fromkeys(job for said in by_source.values() for job in said.today.first))
            common = Said(Mapping().changed(files=self.files), Today(first=first))  # a job that no file has is refused
        if (common, by_source) != self._read_with:
            with st.spinner("Reading…"):
                self.readings = read_all([(each.name, each.data) for each in self.uploads], common, by_source)
            self._read_with = common, by_source

    @property
    def kept(self) -> list[Reading]:
        """The readings that are to be planned, if they can be."""
        return [each for each in self.readings if not each.is_passed_over and each.source not in self.dropped]

    @property
    def problems(self) -> list[Problem]:
        """All that has been read."""
        return [problem for each in self.kept for problem in each.problems]

    @property
    def refusals(self) -> list[str]:
        """Why files are not planned."""
        faults = ["\n".join(fault_lines(each.faults)) for each in self.kept if each.faults]
        return faults + [f"{source}: it was left out." for source in sorted(self.dropped)]

    def is_dated(self, reading: Reading) -> bool:
        """Tells whether a file's plan has calendar dates."""
        if reading.problems:
            return any(problem.clock for problem in reading.problems)
        return isinstance(self.said(reading.source).today.start, date)

    @property
    def questions(self) -> list[Question]:
        """What is open. Files of one layout share a question, and all share that of the working week."""
        found: dict[object, Question] = {}
        for reading in self.kept:
            for doubt in reading.doubts:
                key = self.layout(reading.source), doubt.kind, doubt.answers or doubt.text
                found.setdefault(key, Question(doubt, [])).readings.append(reading)
        for reading in (each for each in self.kept if each.mapping and self.is_dated(each)):
            if not (given := self.said(reading.source).mapping).hours and not given.days:
                found.setdefault(WEEK, Question(WEEK, [])).readings.append(reading)
        return list(found.values())

    @property
    def is_ready(self) -> bool:
        """Whether there is something to solve, and nothing to settle first."""
        return bool(self.problems) and not self.questions and not self.refused


def _headers(reading: Reading) -> list[tuple[str, ...]]:
    """Returns the headers of each of its tables, with those of the orders first."""
    uses = sorted(reading.mapping.tables if reading.mapping else (), key=lambda use: use.kind != "orders")
    return [use.headers for use in uses] or [()]
