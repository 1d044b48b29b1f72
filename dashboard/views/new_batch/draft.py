"""One set of uploads between the upload and Solve."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import streamlit as st

from dashboard.user_time import now
from dashboard.views.new_batch.corrections import ACROSS, Corrections
from dashboard.views.new_batch.sources import Upload
from solver.formats.options import ALL, ReadOptions
from solver.formats.overview import TableView
from solver.formats.reading import Reading, read_all
from solver.formats.tables.table import Proposal

Titles = tuple[str, ...]
Options = dict[str, Any]

TOGETHER = {"files": "together"}

_DATE_NEEDS = {"start", "date_order"}
_WHOLE_PLANT = Proposal("route", "Plan the whole plant", True, False)


def layout_of(titles: Titles | list[str]) -> Titles:
    """Returns what two exports of one report have in common."""
    return tuple(title.casefold() for title in titles)


def titles_of(table: TableView) -> Titles:
    """Returns a table's headers as its file has them."""
    return tuple(column.title for column in table.columns if column.letter)


def show_in(key: str, value: object) -> None:
    """Makes a control show a value. One that has it already is left alone, since the user may be typing in it."""
    if st.session_state.get(key) != value:
        st.session_state[key] = value


@dataclass
class Draft:
    """The uploads as they were last read, and what the planner has said about them.

    Needs and proposals stay once they have come up, so that a control does not go when it is answered.
    """

    identity: list[object]
    is_together: bool = False  # the files are one plant's tables
    awaits_answer: bool = False  # to whether they are, so a file that is no job list is not yet a fault
    readings: list[Reading] = field(default_factory=list)
    first_readings: list[Reading] = field(default_factory=list)  # with nothing said yet, and without their instances
    read_with: dict[str, Options] | None = None
    needs: dict[str, set[str]] = field(default_factory=dict)
    proposals: dict[str, dict[str, Proposal]] = field(default_factory=dict)  # by source and use
    first_titles: dict[str, Titles] = field(default_factory=dict)
    corrections: dict[Titles, Corrections] = field(default_factory=dict)  # by layout
    earlier: list[dict[Titles, Corrections]] = field(default_factory=list)  # what Undo goes back to
    lasting_filters: set[str] = field(default_factory=set)  # those that answer a doubt, unlike one typed for today
    skips: set[str] = field(default_factory=set)  # "bad_rows" and "unmatched"
    known: dict[str, Any] = field(default_factory=dict)  # saved choices, from which the controls start
    known_as: str | None = None
    opened: datetime = field(default_factory=now)
    _is_corrected: bool = False

    @property
    def dated(self) -> set[str]:
        """The sources whose due dates are calendar dates."""
        return {source for source, needs in self.needs.items() if needs & _DATE_NEEDS}

    def layout(self, source: str) -> Titles:
        """Returns the headers by which files share their corrections."""
        return layout_of(self.first_titles.get(source, ()))

    def correct(self, layout: Titles, corrections: Corrections) -> None:
        """Replaces a layout's corrections, in a way that can be undone."""
        if corrections != self.corrections.get(layout, {}):
            self.earlier.append(self.corrections)
            self.start_from(self.corrections | {layout: corrections})

    def undo(self) -> None:
        """Takes back the last correction."""
        if self.earlier:
            self.start_from(self.earlier.pop())

    def start_from(self, corrections: dict[Titles, Corrections]) -> None:
        """Replaces all corrections. The next reading then decides anew what there is to propose."""
        self.corrections = corrections
        self._is_corrected = True

    def key(self, name: str) -> str:
        """Returns a control's key. Other saved choices get other controls, since a control keeps its value."""
        return f"{name}-{hash(self.known_as)}"

    def todays_key(self, name: str) -> str:
        """Returns the key of a control whose value must not outlast these files."""
        return f"{self.key(name)}-{hash((*self.identity, self.is_together))}"

    def select(self, label: str, option: str, titles: dict[str, str], **looks: Any) -> str | None:
        """Shows a select box for an option, which starts from the saved choices."""
        index = list(titles).index(self.known[option]) if self.known.get(option) in titles else None
        return st.selectbox(label, list(titles), index, titles.__getitem__, key=self.key(option), **looks)

    def read(self, files: list[Upload], options: dict[str, Options]) -> None:
        """Reads the files with each source's options, unless that has been done. Raises InputError."""
        plain: Options = {"use": [ALL]} | (TOGETHER if self.is_together else {})
        options = {source: chosen for source, chosen in options.items() if chosen != plain}
        was_corrected = self._is_corrected
        self._is_corrected = False
        if options == self.read_with:
            return
        overrides = {source: ReadOptions(**chosen) for source, chosen in options.items()}
        usual = ReadOptions(**plain)
        if self.is_together:
            usual = next(iter(overrides.values()), usual)
        with st.spinner("Reading…"):
            self.readings = read_all([(file.name, file.data) for file in files], usual, overrides, opens_files=False)
        self.read_with = options
        if self.is_together and self.first_readings:  # its source follows the orders, but is a key here
            self.readings[0].source = self.first_readings[0].source
        if not self.first_readings:
            self.first_readings = [
                Reading(each.source, titles=each.titles, tables=each.tables) for each in self.readings
            ]
        for reading in self.readings:
            self._take_in(reading, was_corrected)

    def _take_in(self, reading: Reading, was_corrected: bool) -> None:
        source = reading.source
        headers = [titles_of(table) for table in sorted(reading.tables, key=lambda table: table.taken_for != "orders")]
        headers.append(tuple(reading.titles))
        self.first_titles.setdefault(source, next(filter(any, headers), headers[0]))
        self.needs.setdefault(source, set()).update(need for refusal in reading.refusals for need in refusal.needs)
        proposals = {} if was_corrected else self.proposals.get(source, {})
        proposals |= {each.use: each for each in reading.proposals}
        corrections = self.corrections.get(self.layout(source), {})
        has_plant_table = corrections.keys() & {"machines", "machine_columns", *ACROSS}
        if "route" not in proposals and (has_plant_table or "route" in self.needs[source]):
            proposals["route"] = _WHOLE_PLANT
        self.proposals[source] = proposals
