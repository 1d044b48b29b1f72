"""One set of uploads between the upload and Solve."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import streamlit as st

from dashboard.user_time import now
from dashboard.views.new_batch.sources import Upload
from solver.formats.options import ALL, ReadOptions
from solver.formats.reading import Reading, read_all
from solver.formats.tables.doubts import Doubt
from solver.formats.tables.table import Proposal

Titles = tuple[str, ...]

_DATE_NEEDS = {"start", "date_order"}
_JOIN_ROUTINGS = Proposal("route", "Plan the whole plant, with each item's routing", True, False)


def layout_of(titles: Titles | list[str]) -> Titles:
    """What two exports of one report have in common."""
    return tuple(title.casefold() for title in titles)


@dataclass
class Draft:
    """Needs, proposals and doubts only grow, so a control stays once it has been answered."""

    identity: list[object]
    readings: list[Reading] = field(default_factory=list)
    read_with: dict[str, dict[str, Any]] | None = None
    needs: dict[str, set[str]] = field(default_factory=dict)
    proposals: dict[str, dict[str, Proposal]] = field(default_factory=dict)  # by source and use
    doubts: dict[tuple[Titles, str], Doubt] = field(default_factory=dict)  # by layout and topic
    first_titles: dict[str, Titles] = field(default_factory=dict)
    corrections: dict[tuple[str, Titles], dict[str, Any]] = field(default_factory=dict)  # by `known_as` and layout
    known: dict[str, Any] = field(default_factory=dict)  # saved choices, from which the controls start
    known_as: str = ""
    opened: datetime = field(default_factory=now)

    @property
    def dated(self) -> set[str]:
        return {source for source, needs in self.needs.items() if needs & _DATE_NEEDS}

    def layout(self, source: str) -> Titles:
        return layout_of(self.first_titles[source])

    def key(self, name: str) -> str:
        """Other saved choices get other controls, since a control keeps its value."""
        return f"{name}-{hash(self.known_as)}"

    def todays_key(self, name: str) -> str:
        """For a control whose value must not outlast these files."""
        return f"{self.key(name)}-{hash(tuple(self.identity))}"

    def select(self, label: str, option: str, titles: dict[str, str], **looks: Any) -> str | None:
        index = list(titles).index(self.known[option]) if self.known.get(option) in titles else None
        return st.selectbox(label, list(titles), index, titles.__getitem__, key=self.key(option), **looks)

    def read(self, files: list[Upload], choices: dict[str, dict[str, Any]]) -> bool:
        """Returns whether the files were read anew. A file without choices takes every sure proposal."""
        choices = {source: chosen for source, chosen in choices.items() if chosen != {"use": [ALL]}}
        if choices == self.read_with:
            return False
        overrides = {source: ReadOptions(**chosen) for source, chosen in choices.items()}
        with st.spinner("Reading…"):
            self.readings = read_all([(file.name, file.data) for file in files], ReadOptions(use=ALL), overrides)
        self.read_with = choices
        for reading in self.readings:
            self.first_titles.setdefault(reading.source, tuple(reading.titles))
            needs, proposals = (
                self.needs.setdefault(reading.source, set()),
                self.proposals.setdefault(reading.source, {}),
            )
            needs.update(need for refusal in reading.refusals for need in refusal.needs)
            proposals |= {"route": _JOIN_ROUTINGS} if "route" in needs else {}
            proposals |= {each.use: each for each in reading.proposals}
            self.doubts |= {(self.layout(reading.source), doubt.topic): doubt for doubt in reading.doubts}
        return True


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value}
