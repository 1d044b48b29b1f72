"""Makes one operation of the rows that are alternatives, with a mode for each row."""

from collections import defaultdict
from typing import Any

from solver.formats.grid import WARNING, Row
from solver.formats.tables.table import JobTable
from solver.model.constraints import NO_FAMILY
from solver.model.plant.records import Mode, Operation

# A mode has no figure of its own for these, so one must serve the whole step.
_SHARED = {
    "wait": "their wait, and the longest counts",
    "release": "their release date, and the latest counts",
    "overlap": "their overlap, and the largest share counts",
    "family": "their family, and the first counts",
}


class ModeMerger:
    """Merges the alternatives of one step after another, and remembers where they disagree."""

    def __init__(self, table: JobTable) -> None:
        self._table = table
        self._differing: dict[str, list[Row]] = defaultdict(list)

    def merged(self, rows: list[Row], alternatives: list[Operation]) -> Operation:
        """Returns the operation of which each of these, one for each row, is a mode."""
        if alternatives[1:] and (locks := self._locks(rows, alternatives)):
            rows = [rows[place] for place in locks]
            alternatives = [alternatives[place] for place in locks]
        if not alternatives[1:]:
            return alternatives[0]
        idle = [row for row, each in zip(rows, alternatives, strict=True) if not (each.duration or each.setup)]
        if idle and len(idle) < len(rows):
            problem = "an alternative must take time on a machine. Give it a duration, or delete the row."
            self._table.fault(idle[0], self._table.header.work, problem)
        waits = self._distinct(rows, alternatives, "wait")
        releases = self._distinct(rows, alternatives, "release")
        families = self._distinct(rows, alternatives, "family")
        return alternatives[0]._replace(
            modes=[Mode(each.machine, each.duration, each.setup, each.needs) for each in alternatives],
            wait=max(waits, default=0),
            release=max(releases, key=_in_time_order, default=None),
            overlap=max(self._distinct(rows, alternatives, "overlap"), default=1),
            family=families[0] if families else alternatives[0].family,
            extras=_all_extras(alternatives),
        )

    def warnings(self) -> list[str]:
        """Returns a warning for each figure in which some step's alternatives differed."""
        return [
            f"{WARNING}The alternatives of some steps differ in {_SHARED[field]}: {self._table.first_few(rows)}."
            for field, rows in self._differing.items()
        ]

    def _locks(self, rows: list[Row], alternatives: list[Operation]) -> list[int]:
        """Returns the places of the locked alternatives, which leave no room for the others."""
        locks = [place for place, each in enumerate(alternatives) if each.locked is not None]
        for place in locks[1:]:
            if alternatives[place].locked != alternatives[locks[0]].locked:
                problem = "another alternative of this step is locked to another time. Keep one of the locks."
                self._table.fault(rows[place], self._table.roles["locked"], problem)
        return locks

    def _distinct(self, rows: list[Row], alternatives: list[Operation], field: str) -> list[Any]:
        """A list may give such a figure only in the step's first row."""
        blanks = (Operation._field_defaults[field], NO_FAMILY)
        given = (getattr(each, field) for each in alternatives)
        values = list(dict.fromkeys(value for value in given if value not in blanks))
        if values[1:]:
            self._differing[field].append(rows[0])
        return values


def _in_time_order(when: Any) -> Any:
    """Dates with and without a time compare only as text."""
    return when.isoformat() if hasattr(when, "isoformat") else when


def _all_extras(alternatives: list[Operation]) -> dict[str, str] | None:
    extras = [each.extras or {} for each in alternatives]
    return {
        title: " | ".join(filter(None, dict.fromkeys(each[title] for each in extras))) for title in extras[0]
    } or None
