"""Cuts the job table out of a grid, and accounts for every row that it leaves behind."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

from solver.errors import InputError
from solver.formats.cells.numerals import rough_value
from solver.formats.grid import WARNING, Cell, Grid, Row, cell_text, column_letter, is_filled, is_value, quoted
from solver.formats.limits import check_columns, too_many_jobs
from solver.formats.options import ReadOptions
from solver.formats.schedule_columns import SCHEDULE_COLUMNS
from solver.formats.tables.header import HEAD_ROWS, Header, find_by_place, find_named, is_remark, likely_titles, turned
from solver.formats.vocabulary import TOTAL, fold, meaning_of, unit_named
from solver.instance import MAX_JOBS

_MOST_FAULTS_SHOWN, _MOST_SKIPS_SHOWN = 10, 5
_RULE = re.compile(r"[-=_:+|* ]{3,}")


class NoTable(InputError):
    """No job table was recognised. `titles` are the columns that the user could choose from."""

    def __init__(self, message: str, titles: list[str], has_figures: bool, *, is_tie: bool = False) -> None:
        super().__init__(message, needs=["columns"] if titles[1:] else [])
        self.titles, self.has_figures, self.is_tie = titles, has_figures, is_tie


@dataclass
class JobTable:
    grid: Grid
    titles: list[str]
    roles: dict[str, int]
    notes: list[str]
    sideways_rows: list[int]  # the file's row for each of our columns, if the table lay sideways
    rows: list[Row] = field(default_factory=list)  # each as wide as the titles
    units: dict[str, str | None] = field(default_factory=dict)
    faults: list[tuple[int, str]] = field(default_factory=list)
    needs: set[str] = field(default_factory=set)

    @cached_property
    def is_export(self) -> bool:
        return tuple(title.lower() for title in self.titles[: len(SCHEDULE_COLUMNS)]) == SCHEDULE_COLUMNS

    def row_name(self, number: int) -> str:
        return f"column {column_letter(number - 1)}" if self.sideways_rows else f"{self.grid.row_word} {number}"

    def column_name(self, index: int) -> str:
        title = f" {quoted(self.titles[index])}" if self.titles[index] else ""
        if self.sideways_rows:
            return f"row {self.sideways_rows[index]}{title}"
        return f"column {column_letter(index)}{title}" if self.grid.row_word == "row" else f"field{title or index + 1}"

    def fault(self, row: Row, index: int | None, problem: str, needs: Iterable[str] = ()) -> None:
        job = row[1][self.roles["job"]] if "job" in self.roles else ""
        place = self.row_name(row[0]) + (f" (job {quoted(job)})" if job != "" else "")
        self.faults.append((row[0], f"{place}{'' if index is None else ', ' + self.column_name(index)}: {problem}"))
        self.needs.update(needs)

    def raise_faults(self, also: InputError | None = None) -> None:
        if self.faults:
            lines = [f"{self.grid.source}, {fault}" for _, fault in sorted(self.faults)[:_MOST_FAULTS_SHOWN]]
            if len(self.faults) > len(lines):
                lines.append(f"…and {len(self.faults) - len(lines):,} more faults in {self.grid.source}.")
            if also:
                lines.append(str(also))
            raise InputError("\n".join(lines), needs=self.needs | (also.needs if also else set()))


def find_table(grid: Grid, options: ReadOptions) -> JobTable:
    """Raises NoTable if there is none. Faults in rows are gathered in the table, so that all can be listed at once."""
    rows = iter(grid.rows)
    head = list(islice(rows, HEAD_ROWS))
    sideways_rows, notes = [], list(grid.notes)
    header = find_named(head, options)
    if not header and len(head) < HEAD_ROWS and find_named(turned(head, HEAD_ROWS), options):
        if max(len(cells) - cells.count("") for _, cells in head) > MAX_JOBS + HEAD_ROWS:
            raise too_many_jobs(grid.source)
        head = _without_titles(head, notes)
        sideways_rows = [number for number, _ in head]
        head = [row for row in turned(head) if is_filled(row[1])]
        header = find_named(head[:HEAD_ROWS], options)
        notes.append("The table lies sideways, with a job in each column.")
    header = header or (None if sideways_rows else find_by_place(grid.source, head, options))
    if not header:
        raise _no_table(grid, head, options)
    if header.tie:
        raise NoTable(f"{grid.source}: {header.tie}", header.titles, has_figures=True, is_tie=True)
    check_columns(len(header.titles), grid.source)

    table = JobTable(grid, header.titles, header.roles, notes + header.notes, sideways_rows)
    table.units = {role: meaning_of(header.titles[header.roles[role]]).unit for role in ("duration", "due")}
    if re.search(r"[(\[]p[)\]]", header.titles[header.roles["duration"]]):
        table.units["due"] = meaning_of(re.sub(r"[(\[]d[)\]]", "", header.titles[header.roles["due"]])).unit  # a symbol
    sorter = _RowSorter(table, header)
    for row in head[: max(0, header.place)]:
        sorter.skip(row, "above the header")
    sorter.sort(chain(head[header.place + 1 :], rows))
    return table


def _without_titles(rows: list[Row], notes: list[str]) -> list[Row]:
    """Drops the one-cell rows around a sideways table."""
    lone = [row for row in rows if len(row[1]) - row[1].count("") == 1]
    notes += [f"Skipped row {number}, beside the table: {_row_text(cells)}." for number, cells in lone]
    return [row for row in rows if row not in lone]


def _no_table(grid: Grid, head: list[Row], options: ReadOptions) -> NoTable:
    titles = likely_titles(head)
    shown = ", ".join(quoted(title, 30) for title in titles[:12] if title)
    if not head:
        problem = "it is empty. Add a header (job, duration, due) and a row for each job."
    elif options.column_choices:
        problem = f"the columns named in --columns were not found among {shown}. Use these headers, or letters."
    else:
        problem = (
            f"no duration and due-date columns were recognised among {shown}. "
            'Head them "duration" and "due", or name them, as in --columns job=A,duration=B,due=C.'
        )
    has_figures = sum(any(is_value(cell) for cell in cells if cell != "") for _, cells in head) >= 2
    return NoTable(f"{grid.source}: {problem}", titles, has_figures)


def _row_text(cells: list[Cell]) -> str:
    return quoted(", ".join(cell_text(cell) for cell in cells[:20] if cell != ""))


class _RowSorter:
    """Tells jobs from totals, repeated headers, footers and the like."""

    def __init__(self, table: JobTable, header: Header) -> None:
        self._table, self._is_bare = table, header.place < 0
        self._duration, self._due = table.roles["duration"], table.roles["due"]
        self._skips: list[str] = []
        self._count: int | None = None
        self._sums, self._summed = [0.0, 0.0], 0  # of all durations, and of those since the last total row

    def sort(self, rows: Iterable[Row]) -> None:
        table, width, textual = self._table, len(self._table.titles), []
        most = float("inf") if "instance" in table.roles else MAX_JOBS
        for row in rows:
            number, cells = row
            if self._is_bare and self._is_frame(row):
                continue
            found = len(cells)
            if found < width:
                cells += [""] * (width - found)
            if not self._has_figures(cells):
                textual.append(row)
                continue
            if self._is_total(row):
                self._sums[1] = 0.0
                self.skip(row, "a total")
                continue
            if (found > width and is_filled(cells[width:])) or (found != width and table.grid.separator == " "):
                table.fault(
                    row,
                    None,
                    f"it has {found} cells, and the table has {width} columns. "
                    "Put quotation marks around a value that holds the separator, such as a decimal comma.",
                )
            table.rows.append((number, cells[:width]) if found > width else row)
            if len(table.rows) > most:
                raise too_many_jobs(table.grid.source)
        self._sort_textual(textual)

        if self._count not in (None, len(table.rows)):
            raise InputError(
                f"{table.grid.source}: its first line announces {self._count} jobs, but {len(table.rows)} rows follow. "
                "Correct the count, or remove it."
            )
        if not table.rows and not table.faults:
            raise NoTable(f"{table.grid.source}: there are no jobs under the header. Add a row for each.", [], False)
        table.notes += self._skips[:_MOST_SKIPS_SHOWN]
        if more := len(self._skips[_MOST_SKIPS_SHOWN:]):
            table.notes.append(f"Skipped {more:,} more such rows.")

    def skip(self, row: Row, reason: str) -> None:
        self._skips.append(f"Skipped {self._table.row_name(row[0])}, {reason}: {_row_text(row[1])}.")

    def _is_frame(self, row: Row) -> bool:
        """The count, comments and trailer of a file of bare rows."""
        cells = row[1]
        alone = len(cells) - cells.count("") == 1
        if alone and not self._table.rows and self._count is None and re.fullmatch(r"\d{1,19}", cell_text(cells[0])):
            self._count = int(cell_text(cells[0]))
            return True
        if is_remark(cells) or (alone and not self._table.rows and not any(map(is_value, cells))):
            self.skip(row, "a remark")
            return True
        return False

    def _has_figures(self, cells: list[Cell]) -> bool:
        duration, due = cells[self._duration], cells[self._due]
        return is_value(duration) or is_value(due) or bool(re.search(r"\d", f"{duration}{due}"))

    def _is_total(self, row: Row) -> bool:
        """Only the name or the first cell counts as a label: a customer called Total is none."""
        cells, job = row[1], self._table.roles.get("job")
        duration, due = cells[self._duration], cells[self._due]
        label = cells[job] if job is not None and cells[job] != "" else next(cell for cell in cells if cell != "")
        if is_value(label):  # a total without a label stands out only among named jobs
            is_nameless = job is not None and cells[job] == ""
            return is_nameless and due == "" and len(self._table.rows) > 1 and self._adds_up(duration)
        if not TOTAL.search(text := fold(str(label)).strip(": ")):
            return False
        if not TOTAL.fullmatch(text):
            return due == "" and self._adds_up(duration)
        if self._adds_up(duration) or not (is_value(due) and is_value(duration)):
            return True
        self._table.notes.append(
            f"{WARNING}{quoted(label)} in {self._table.row_name(row[0])} is not the sum of the durations above it, "
            "so it was read as a job."
        )
        return False

    def _adds_up(self, duration: Cell) -> bool:
        added = sum(rough_value(cells[self._duration]) or 0 for _, cells in self._table.rows[self._summed :])
        self._sums, self._summed = [total + added for total in self._sums], len(self._table.rows)
        value = rough_value(duration)
        return value is not None and any(total and abs(total - value) <= 1e-3 * abs(total) for total in self._sums)

    def _is_units_row(self, texts: list[str]) -> bool:
        words = [texts[self._duration].strip("()[]"), texts[self._due].strip("()[]")]
        return any(words) and all(unit_named(word) or not word.strip("-") for word in words)

    def _sort_textual(self, rows: list[Row]) -> None:
        """Rows with no figure in either needed column. One that may be a job with both missing is a fault."""
        table, job = self._table, self._table.roles.get("job")
        first, last = (table.rows[0][0], table.rows[-1][0]) if table.rows else (0, 0)
        titles = [fold(title) for title in table.titles]
        for row in rows:
            number, cells = row
            texts = [cell_text(cell) for cell in cells]
            filled, name = [text for text in texts if text], "" if job is None else texts[job]
            units = {role: unit_named(texts[table.roles[role]].strip("()[]")) for role in table.units}
            # Right below the last job, one word may be a job's name; several words, or any after a gap, are a remark.
            is_footer = bool(table.rows) and (number > last + 1 or (number > last and " " in name))
            if all(_RULE.fullmatch(text) for text in filled):
                continue
            if [fold(text) for text in texts[: len(titles)]] == titles:
                self.skip(row, "the header again")
            elif number < first and self._is_units_row(texts):
                table.units = {role: unit or table.units[role] for role, unit in units.items()}
            elif TOTAL.fullmatch(fold(filled[0]).strip(": ")):
                self.skip(row, "a total")
            elif texts[self._duration] + texts[self._due] and len(filled) > 1 and not filled[0].startswith("#"):
                table.rows.append((number, cells[: len(titles)]))  # its cells get their own messages
            elif filled[0].startswith("#") or not name or is_footer:
                self._skips.insert(
                    0, f"{WARNING}Skipped {table.row_name(number)}, with no figures: {_row_text(cells)}."
                )
            else:
                table.fault(row, None, "it has no duration and no due date. Fill them in, or delete the row.")
