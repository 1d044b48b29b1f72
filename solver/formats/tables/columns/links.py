"""Which rows must finish before which, from lists of names or ids."""

import json
import re
from collections import defaultdict
from contextlib import suppress

from solver.formats.grid import WARNING, Row, cell_text, first_few, quoted
from solver.formats.meanings import meaning_of, says
from solver.formats.tables.choosing.selection import outline_depths
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of

_ID = any_of("ids?, no, nr, number, key")
# MS Project's 3FS+2 days. The types are in English, German and French.
_TYPED = re.compile(r"(\d+)\s*(FS|EA|FD|SS|FF|SF|AA|EE|AE|DD|DF)?\s*([-+]\s*[\d.,]+\s*\S*)?", re.IGNORECASE)
_FINISH_TO_START = (None, "FS", "EA", "FD")
_NONE = ("", "-", "–", "[]", "NA", "n/a")


class Links:
    """Row numbers throughout. A link through a row that is not planned passes on to what that row waits for."""

    def __init__(self, table: JobTable, rows: list[Row], notes: list[str]) -> None:
        """`rows` are those of one instance, before any split by machine."""
        self._table, self._index, self._notes = table, table.roles["after"], notes
        self._planned = {number for number, _ in rows}
        # Another instance may use the same names.
        others = {number for number, _ in table.rows} - self._planned
        self._rows = {row[0]: row for row in table.all_rows if row[0] not in others}
        self._by_name = self._rows_by(table.roles.get("job"))
        self._by_id = self._rows_by(self._id_column())
        self._doubts: dict[str, list[str]] = defaultdict(list)
        self._parent, self._children = self._outline()
        self._direct: dict[int, list[int]] = {}
        self.waits_for = {number: self._resolve(number) for number, _ in rows}
        for doubt, examples in self._doubts.items():
            notes.append(f"{WARNING}{doubt}: {first_few(examples)}.")

    def among(self, numbers: list[int]) -> list[list[int]]:
        """As places among these rows, which are one machine's."""
        place = {number: place for place, number in enumerate(numbers)}
        return [[place[other] for other in self.waits_for[number] if other in place] for number in numbers]

    def warn_across(self, machines: list[list[int]]) -> None:
        machine = {number: at for at, numbers in enumerate(machines) for number in numbers}
        pairs = ((job, other) for job, others in self.waits_for.items() for other in others)
        if lost := [self._pair(job, other) for job, other in pairs if machine[job] != machine[other]]:
            self._notes.append(
                f"{WARNING}Links within a machine were kept, but not those to another machine: {first_few(lost)}."
            )

    def _resolve(self, job: int) -> list[int]:
        waiting, seen, found = list(self._own_and_inherited(job)), set(), []
        while waiting:
            if (other := waiting.pop(0)) in seen or other in self._table.finished:
                continue
            seen.add(other)
            if other in self._planned:
                found.append(other)
            elif other in self._children:
                waiting += self._children[other]
            else:
                if other in self._table.filtered:
                    self._doubts["Links to rows that the filter left out were not kept"].append(self._pair(job, other))
                waiting += self._own_and_inherited(other)
        return found

    def _own_and_inherited(self, number: int | None) -> list[int]:
        found: list[int] = []
        while number is not None:
            if number not in self._direct:
                self._direct[number] = self._read(self._rows[number])
            found, number = found + self._direct[number], self._parent.get(number)
        return found

    def _read(self, row: Row) -> list[int]:
        if self._table.refuse_errors([row], self._index):
            return []
        found = []
        for reference in self._references(cell_text(row[1][self._index])):
            matches = self._matches(reference)
            if not matches and (typed := _TYPED.fullmatch(reference)):
                matches, example = self._matches(typed[1]), f"{self._name(row[0])} has {quoted(reference)}"
                if (typed[2] and typed[2].upper()) not in _FINISH_TO_START:
                    self._doubts[
                        "Links of other types were kept as plain ones, where one job ends before the other begins"
                    ].append(example)
                elif typed[3]:
                    self._doubts["Links with a lag were kept without the lag"].append(example)
            if len(matches) == 1:
                found += matches
            elif not matches:
                self._table.fault(
                    row,
                    self._index,
                    f"{quoted(reference)} is no job's name or id. Correct it, or remove it if that work is done.",
                )
            elif not set(matches) <= self._table.finished:
                places = first_few([self._table.row_name(number) for number in matches])
                self._table.fault(
                    row, self._index, f"{quoted(reference)} could be {places}. Give each its own name or id."
                )
        return found

    def _matches(self, reference: str) -> list[int]:
        by_name, by_id = (rows.get(reference, []) for rows in (self._by_name, self._by_id))
        matches = sorted({*by_name, *by_id}) or self._by_name.get(f"\0{reference.casefold()}", [])
        if self._table.options.has_routes and len({self._table.job_of(self._rows[each]) for each in matches}) == 1:
            return ([each for each in matches if each in self._planned] or matches)[-1:]  # they are one job's steps
        return matches

    def _references(self, text: str) -> list[str]:
        """A name may hold commas, as in Asana's lists, so the longest run of parts that is a name counts as one."""
        if text in _NONE or (text == "0" and not self._matches(text)):
            return []
        if text.startswith("["):
            with suppress(ValueError):
                return list(map(str, json.loads(text)))
        parts, found = re.split(r"(\s*(?:[;|\n]|,(?!\d+ ?(?![FSEAD]{2}\b)[A-Za-z%]+\s*(?:;|$)))\s*)", text), []
        while parts:
            stop = next((stop for stop in range(min(len(parts), 15), 1, -2) if self._matches("".join(parts[:stop]))), 1)
            found.append(whole := "".join(parts[:stop]))
            if not self._matches(whole) and all(map(self._matches, whole.split())):
                found[-1:] = whole.split()
            parts = parts[stop + 1 :]
        return [reference for reference in found if reference]

    def _rows_by(self, index: int | None) -> dict[str, list[int]]:
        """Each spelling also stands in lower case behind a NUL, for want of an exact match."""
        rows: dict[str, list[int]] = defaultdict(list)
        for place, (number, cells) in enumerate(self._rows.values(), 1):
            if index is not None or "job" not in self._table.roles:
                text = str(place) if index is None else cell_text(cells[index])
                rows[text].append(number)
                rows[f"\0{text.casefold()}"].append(number)
        return dict(rows)

    def _id_column(self) -> int | None:
        """A column of ids beside that of the names, or of names beside that of the ids."""
        table = self._table
        others = [
            i
            for i, title in enumerate(table.titles)
            if i != table.roles.get("job") and (meaning_of(title).role == "job" or title == "#")
        ]
        cited = set(
            re.findall(r"\d+|[^\W\d_]+", " ".join(cell_text(cells[self._index]) for _, cells in self._rows.values()))
        )

        def is_cited(index: int) -> tuple[int, bool]:
            words = set(
                re.findall(r"\d+|[^\W\d_]+", " ".join(cell_text(cells[index]) for _, cells in self._rows.values()))
            )
            return len(words & cited), says(table.titles[index], _ID)

        return max(others, key=is_cited, default=table.roles.get("job"))

    def _outline(self) -> tuple[dict[int, int], dict[int, list[int]]]:
        parent, children = {}, defaultdict(list)
        above: list[tuple[float, int]] = []
        for (number, _), depth in zip(self._table.all_rows, outline_depths(self._table), strict=False):
            if number in self._rows:
                above = [pair for pair in above if pair[0] < depth]
                if above:
                    parent[number] = above[-1][1]
                    children[above[-1][1]].append(number)
                above.append((depth, number))
        return parent, dict(children)

    def _name(self, number: int) -> str:
        return self._table.first_few([self._rows[number]])

    def _pair(self, job: int, other: int) -> str:
        return f"{self._name(job)} after {self._name(other)}"
