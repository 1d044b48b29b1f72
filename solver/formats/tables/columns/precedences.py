"""The precedences between rows, which users call links: from a column of names or ids that must finish first."""

import json
import re
from collections import defaultdict, deque
from contextlib import suppress

from solver.formats.grid import WARNING, Row, cell_text, first_few, quoted
from solver.formats.meanings import meaning_of, says
from solver.formats.tables.choosing.selection import outline_depths
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of

_ID = any_of("ids?, no, nr, number, key")
# MS Project's 3FS+2 days. The types are in English, German and French.
_TYPED = re.compile(r"(\d+)\s*(FS|EA|FD|SS|FF|SF|AA|EE|AE|DD|DF)?\s*([-+]\s*[\d.,]+\s*\S*)?", re.IGNORECASE)
# A comma in a lag, as in 3FS+1,5 days, parts nothing.
_SEPARATOR = re.compile(r"(\s*(?:[;|\n]|,(?!\d+ ?(?![FSEAD]{2}\b)[A-Za-z%]+\s*(?:;|$)))\s*)")
_FINISH_TO_START = (None, "FS", "EA", "FD")
_NONE = ("", "-", "–", "[]", "NA", "n/a")


def has_precedences(table: JobTable) -> bool:
    """Tells whether a column of links is in use: `after`, or `before`, which gives them from the other end."""
    return "after" in table.roles or "before" in table.roles


class Precedences:
    """The rows that each row waits for, in `waits_for`. Rows go by their numbers throughout.

    A link through a row that is not planned passes on to what that row waits for.
    """

    def __init__(self, table: JobTable, rows: list[Row], notes: list[str]) -> None:
        """`rows` are those of one instance, before any split by machine."""
        self._table = table
        self._notes = notes
        self._planned = {number for number, _ in rows}
        # Another instance may use the same names.
        others = {number for number, _ in table.rows} - self._planned
        self._rows = {row[0]: row for row in table.all_rows if row[0] not in others}
        self._by_name = self._rows_by(table.roles.get("job"))
        self._by_id = self._rows_by(self._id_column())
        self._known_matches: dict[str, list[int]] = {}
        self._doubts: dict[str, list[str]] = defaultdict(list)
        self._parent, self._children = self._outline()
        self._components = self._read_parents() if "before" in table.roles else {}
        self._direct: dict[int, list[int]] = {}
        self.waits_for = {number: self._resolve(number) for number, _ in rows}
        for doubt, examples in self._doubts.items():
            notes.append(f"{WARNING}{doubt}: {first_few(list(dict.fromkeys(examples)))}.")

    def among(self, numbers: list[int]) -> list[list[int]]:
        """Returns the links among one machine's rows, as places in the list of those rows."""
        place = {number: place for place, number in enumerate(numbers)}
        return [[place[other] for other in self.waits_for[number] if other in place] for number in numbers]

    def warn_across(self, machines: list[list[int]]) -> None:
        """Warns of the links between the rows of two machines, which are planned apart."""
        machine = {number: at for at, numbers in enumerate(machines) for number in numbers}
        pairs = ((job, other) for job, others in self.waits_for.items() for other in others)
        if lost := [self._pair(job, other) for job, other in pairs if machine[job] != machine[other]]:
            self._notes.append(
                f"{WARNING}Links within a machine were kept, but not those to another machine: {first_few(lost)}."
            )

    def _resolve(self, job: int) -> list[int]:
        waiting = deque(self._own_and_inherited(job))
        seen = set()
        found = []
        while waiting:
            if (other := waiting.popleft()) in seen or other in self._table.finished:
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
                self._direct[number] = self._read(self._rows[number], "after") + self._components.get(number, [])
            found += self._direct[number]
            number = self._parent.get(number)
        return found

    def _read_parents(self) -> dict[int, list[int]]:
        """Returns the rows that must come before each row. An order at the top often names itself."""
        components: dict[int, list[int]] = defaultdict(list)
        for number, row in self._rows.items():
            name = self._table.job_of(row)
            # Any of a job's steps may name its parent, even one that is done.
            own = self._matches(name) if name and self._table.options.has_routes else []
            component = own[0] if len(own) == 1 else number
            for parent in self._read(row, "before") if component not in self._table.finished else ():
                components[parent] += [component] if parent != component else []
        return components

    def _read(self, row: Row, role: str) -> list[int]:
        index = self._table.roles.get(role)
        if index is None or self._table.refuse_errors([row], index):
            return []
        found = []
        for reference in self._references(cell_text(row[1][index])):
            matches = self._matches(reference) or self._typed_matches(row, reference)
            if len(matches) == 1:
                found += matches
            elif not matches and role == "before":  # nothing here waits for it
                self._doubts["Links to jobs that the list lacks were not kept"].append(quoted(reference))
            elif not matches:
                problem = f"{quoted(reference)} is no job's name or id. Correct it, or remove it if that work is done."
                self._table.fault(row, index, problem)
            elif not set(matches) <= self._table.finished:
                places = first_few([self._table.row_name(number) for number in matches])
                self._table.fault(row, index, f"{quoted(reference)} could be {places}. Give each its own name or id.")
        return found

    def _typed_matches(self, row: Row, reference: str) -> list[int]:
        if not (typed := _TYPED.fullmatch(reference)):
            return []
        example = f"{self._name(row[0])} has {quoted(reference)}"
        if (typed[2] and typed[2].upper()) not in _FINISH_TO_START:
            doubt = "Links of other types were kept as plain ones, where one job ends before the other begins"
            self._doubts[doubt].append(example)
        elif typed[3]:
            self._doubts["Links with a lag were kept without the lag"].append(example)
        return self._matches(typed[1])

    def _matches(self, reference: str) -> list[int]:
        if reference in self._known_matches:
            return self._known_matches[reference]
        exact = {*self._by_name.get(reference, ()), *self._by_id.get(reference, ())}
        matches = sorted(exact) or self._by_name.get(f"\0{reference.casefold()}", [])
        if self._table.options.has_routes and len({self._table.job_of(self._rows[each]) for each in matches}) == 1:
            matches = ([each for each in matches if each in self._planned] or matches)[-1:]  # they are one job's steps
        self._known_matches[reference] = matches
        return matches

    def _references(self, text: str) -> list[str]:
        """A name may hold commas, as in Asana's lists, so the longest run of parts that is a name counts as one."""
        if text in _NONE or (text == "0" and not self._matches(text)):
            return []
        if text.startswith("["):
            with suppress(ValueError):
                return list(map(str, json.loads(text)))
        parts = _SEPARATOR.split(text)
        found = []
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
        links = [table.roles[role] for role in ("after", "before") if role in table.roles]

        def words_in(*columns: int) -> set[str]:
            texts = (cell_text(cells[index]) for _, cells in self._rows.values() for index in columns)
            return set(re.findall(r"\d+|[^\W\d_]+", " ".join(texts)))

        cited = words_in(*links)
        others = [index for index in others if index not in links]

        def is_cited(index: int) -> tuple[int, bool]:
            return len(words_in(index) & cited), says(table.titles[index], _ID)

        return max(others, key=is_cited, default=table.roles.get("job"))

    def _outline(self) -> tuple[dict[int, int], dict[int, list[int]]]:
        parent = {}
        children = defaultdict(list)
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
