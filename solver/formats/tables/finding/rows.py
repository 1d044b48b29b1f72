"""Tells the jobs of a table from its totals, repeated headers and footers, and accounts for every row."""

import re
from collections.abc import Iterable

from solver.formats.cells.numerals import rough_value
from solver.formats.grid import (
    WARNING,
    Cell,
    Row,
    cell_text,
    is_error,
    is_filled,
    is_value,
    quoted,
    row_text,
)
from solver.formats.limits import too_many_jobs
from solver.formats.meanings import meaning_of
from solver.formats.tables.headers.header import is_remark, is_unit_row
from solver.formats.tables.headers.no_table import NoTable
from solver.formats.tables.table import JobTable, LeftOut
from solver.formats.vocabulary import STATISTIC, TOTAL, fold, unit_named
from solver.model.errors import InputError
from solver.model.instance import MAX_JOBS

_MOST_SKIPS_SHOWN = 5
_IN_A_TOTAL = re.compile("tot|sum|som|ges")
_RULE = re.compile(r"[-=_:+|* ]{3,}")
# What a report prints around its pages: its file's name, and the page's number.
_FURNITURE = re.compile(
    r"(?i)^([a-z]:|\\)\\|^/\S+/|\w\.(rpt|rdlc?|frx|jrxml|xlsx?|csv|pdf|txt)$|\b(page|seite|p[aá]gina|стр\w*)\W{0,2}\d"
)


def _may_be_total(label: str) -> bool:
    """A quick look that spares most rows the full one."""
    return not label.isascii() or bool(_IN_A_TOTAL.search(label.lower()))


def _outline(cells: list[Cell]) -> str:
    """The same for a title on every page."""
    return re.sub(r"\d+", "0", "|".join(map(cell_text, cells)).rstrip("|"))


class RowSorter:
    """Sorts the rows under a header into jobs and everything else."""

    def __init__(self, table: JobTable, above: list[Row]) -> None:
        """`above` are the rows above the header."""
        assert table.header.work is not None
        self._titles = {_outline(cells) for _, cells in above}
        self._table = table
        self._is_bare = table.header.place < 0
        self._duration = table.header.work
        self._due = table.roles["due"]
        self._skips: list[str] = []
        self._count: int | None = None
        self._sums = [0.0, 0.0]  # of all durations, and of those since the last total
        self._summed = 0
        for row in above:
            self.skip(row, "above the header")

    def sort(self, rows: Iterable[Row]) -> None:
        """Puts the jobs into the table, and notes each row that is skipped. Raises InputError."""
        table = self._table
        width = len(self._table.titles)
        textual = []
        may_shrink = "instance" in table.roles or table.options.asked or table.options.use or table.options.where
        most = float("inf") if may_shrink or table.layout else MAX_JOBS
        merged = {} if table.sideways_rows else table.grid.merged
        job = None if self._is_bare else table.roles.get("job")
        for row in rows:
            number, cells = row
            if job is not None and len(cells) == width and number not in merged and self._is_plain_job(cells, job):
                table.rows.append(row)
                if len(table.rows) > most:
                    raise too_many_jobs(table.grid.source)
                continue
            if self._is_bare and self._is_frame(row):
                continue
            found = len(cells)
            if found < width:
                cells += [""] * (width - found)
            if number in merged and cells[self._duration] != "":
                self._fill_merged(cells, merged[number])
            if not is_value(cells[self._duration]):
                if _outline(cells) in self._titles:
                    self.skip(row, "a page's title")
                    continue
                if self._is_furniture(cells) or not self._has_figures(cells):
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
        table.all_rows = table.rows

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
        """Records that a row is no job, and why."""
        self._skips.append(f"Skipped {self._table.row_name(row[0])}, {reason}: {row_text(row[1])}.")
        self._table.left_out.append(
            LeftOut(self._table.row_name(row[0]), row_text(row[1])[1:-1], reason.capitalize(), "other")
        )

    def _is_plain_job(self, cells: list[Cell], job: int) -> bool:
        """Nearly every row has a name, a duration and a due date, and needs none of the other tests."""
        name = cells[job]
        duration = cells[self._duration]
        has_work = type(duration) is not str or "0" <= duration[:1] <= "9"
        is_named = type(name) is not str or (name != "" and name.isascii() and not _IN_A_TOTAL.search(name.lower()))
        return has_work and is_named and cells[self._due] != ""

    def _fill_merged(self, cells: list[Cell], above: dict[int, Cell]) -> None:
        """Only in a row with work of its own. A merged set-up is one set-up."""
        for index, value in above.items():
            if (
                index < len(self._table.titles)
                and cells[index] == ""
                and meaning_of(self._table.titles[index]).role != "setup"
            ):
                cells[index] = value
        if (note := "Merged cells hold for each of their rows.") not in self._table.notes:
            self._table.notes.append(note)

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

    def _is_furniture(self, cells: list[Cell]) -> bool:
        return cells[self._duration] == "" and bool(_FURNITURE.search(cell_text(cells[self._due])))

    def _has_figures(self, cells: list[Cell]) -> bool:
        duration = cells[self._duration]
        due = cells[self._due]
        return (
            is_value(duration)
            or is_value(due)
            or bool(re.search(r"\d", f"{duration}{due}"))
            or is_error(duration)
            or is_error(due)
        )

    def _is_total(self, row: Row) -> bool:
        """Only the name or the first cell counts as a label: a customer called Total is none."""
        cells = row[1]
        job = self._table.roles.get("job")
        duration = cells[self._duration]
        due = cells[self._due]
        label = cells[job] if job is not None and cells[job] != "" else next(cell for cell in cells if cell != "")
        if due != "" and (type(label) is not str or not _may_be_total(label)):
            return False
        if is_value(label):  # a total without a label stands out only among named jobs
            is_nameless = job is not None and cells[job] == ""
            return (
                due == ""
                and (is_nameless or self._is_bare)
                and self._is_undated_total(row, may_be=is_nameless and len(self._table.rows) > 1)
            )
        if not TOTAL.search(text := fold(str(label)).strip(": ")):
            if due == "" and job is not None and cells[job] == "":  # as under each machine of a report
                return self._is_undated_total(row, may_be=bool(self._table.rows))
            is_sum = self._table.skips_bad_rows and due == "" and self._table.rows[1:] and self._adds_up(duration)
            return due == "" and bool(STATISTIC.fullmatch(text) or is_sum)  # the sum's label may be in any language
        if not TOTAL.fullmatch(text):
            return due == "" and self._is_undated_total(row, may_be=True)
        if self._adds_up(duration) or not (is_value(due) and is_value(duration)):
            return True
        self._table.notes.append(
            f"{WARNING}{quoted(label)} in {self._table.row_name(row[0])} is not the sum of the durations above it, "
            "so it was read as a job."
        )
        return False

    def _is_undated_total(self, row: Row, *, may_be: bool) -> bool:
        """A job may lack a due date, but a row that looks like a total must not become one unseen."""
        if may_be and self._adds_up(row[1][self._duration]):
            return True
        if rough_value(row[1][self._duration]):
            problem = (
                "the due date is empty, and the row could be a total. Give it a name and a due date, or delete it."
            )
            self._table.fault(row, self._due, problem)
        return False

    def _adds_up(self, duration: Cell) -> bool:
        rows = self._table.rows[self._summed :]
        if self._duration < self._table.header.joined_from:  # a join repeats the orders' own figures
            rows = list({self._table.own_number(row[0]): row for row in rows}.values())
        added = sum(rough_value(cells[self._duration]) or 0 for _, cells in rows)
        self._sums = [total + added for total in self._sums]
        self._summed = len(self._table.rows)
        value = rough_value(duration)
        return value is not None and any(total and abs(total - value) <= 1e-3 * abs(total) for total in self._sums)

    def _sort_textual(self, rows: list[Row]) -> None:
        """Rows with no figure in either needed column. One that may be a job with both missing stays."""
        table = self._table
        job = self._table.roles.get("job")
        first, last = (table.rows[0][0], table.rows[-1][0]) if table.rows else (0, 0)
        titles = [fold(title) for title in table.titles]
        for row in rows:
            number, cells = row
            texts = [cell_text(cell) for cell in cells]
            filled = [text for text in texts if text]
            name = "" if job is None else texts[job]
            # Right below the last job, one word may be a job's name; several words, or any after a gap, are a remark.
            is_footer = bool(table.rows) and (number > last + 1 or (number > last and " " in name))
            is_footer = is_footer and not (table.layout and filled[1:])  # its figures may be in a row that is missing
            is_footer = is_footer or (len(filled) == 1 and bool(_FURNITURE.search(name)))
            if all(_RULE.fullmatch(text) for text in filled):
                continue
            if [fold(text) for text in texts[: len(titles)]] == titles:
                self.skip(row, "the header again")
            elif self._is_furniture(cells):
                self.skip(row, "a page's title")
            elif number < first and is_unit_row(texts[self._duration], texts[self._due]):
                table.units |= {i: unit for i, text in enumerate(texts) if (unit := unit_named(text.strip("()[]")))}
            elif TOTAL.fullmatch(fold(filled[0]).strip(": ")):
                self.skip(row, "a total")
            elif texts[self._duration] + texts[self._due] and len(filled) > 1 and not filled[0].startswith("#"):
                table.rows.append((number, cells[: len(titles)]))  # its cells get their own messages
            elif filled[0].startswith("#") or not name or is_footer:
                self.skip(row, "with no figures")
                self._skips.insert(0, WARNING + self._skips.pop())
            else:
                table.rows.append((number, cells[: len(titles)]))  # a fault, unless it is finished or a summary
        table.rows.sort(key=lambda row: row[0])
