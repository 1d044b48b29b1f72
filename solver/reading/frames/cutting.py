"""Cuts a table below its header, and sets apart the rows that a report prints around its data."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from unicodedata import is_normalized

from solver.formatting import Cell, cell_text, quoted, warning
from solver.model.errors import InputError
from solver.model.values import composed
from solver.reading.cells.numerals import rough_value
from solver.reading.cells.vocabulary import STATISTIC, TOTAL, fold, unit_named
from solver.reading.faults import Fault, LeftOut
from solver.reading.frames.frame import Field, Frame
from solver.reading.limits import MAX_COLUMNS
from solver.reading.table import Row, Table, filled, is_error, is_value

_MOST_SKIPS_NOTED = 5
_RULE = re.compile(r"[-=_:+|* ]{3,}")
# How a full row begins if it may be a rule, a comment or a total. Nearly all rows are spared the other tests by it.
_WORTH_A_LOOK = re.compile("^[-=_:#]|tot|sum|som|ges|итог|всего|сумм")
_A_TOTAL, _A_REMARK = "a total", "with no figures"  # of the reasons to skip a row
_PAGE = re.compile(r"(?i)\b(page|seite|p[aá]gina|стр\w*)\W{0,2}\d")


def cut(table: Table, header_row: int, *, is_sideways: bool = False, is_list: bool = True) -> Frame:
    """Returns the rows below a header, which is counted among the filled rows from 1. Raises InputError.

    A row with one lone cell is a remark in a list of orders, but may be data in any other table.
    """
    key = header_row, is_sideways, is_list
    if key not in table.cuts:
        table.cuts[key] = _Cutter(table, is_sideways, is_list).frame(header_row)
    return table.cuts[key]


def turned(rows: list[Row]) -> tuple[list[Row], list[int]]:
    """Returns a sideways table's columns as rows, without its titles, and the numbers of the rows that they cross."""
    rows = [row for row in rows if filled(row[1]) > 1]
    columns = map(list, zip_longest(*(cells for _, cells in rows), fillvalue=""))
    return [row for row in enumerate(columns, 1) if filled(row[1])], [number for number, _ in rows]


class _Cutter:
    def __init__(self, table: Table, is_sideways: bool, is_list: bool) -> None:
        self._table = table
        self._is_sideways = is_sideways
        self._is_list = is_list
        self._frame = Frame(table, [], ())
        self._kept: list[Row] = []
        self._header: list[Cell] = []
        self._merged = {} if is_sideways else table.merged
        self._titles_above: set[str] = set()
        self._sums: dict[int, tuple[int, float]] = {}  # by column: how many rows are added up, and their sum
        self._subtotals: dict[int, float] = {}  # by column: the sum at the last total

    def frame(self, header_row: int) -> Frame:
        table, frame, merged = self._table, self._frame, self._merged
        rows, places = turned(table.rows) if self._is_sideways else (table.rows, [])
        above, body = rows[: max(0, header_row - 1)], rows[header_row:]
        if header_row and rows[header_row - 1 :]:
            self._header = rows[header_row - 1][1]
        for row in above:
            self._titles_above.add(_outline(row[1]))
            self._skip(row, "above the header")
        titles = [" ".join(composed(cell_text(cell)).split()) for cell in self._header]
        if titles and body and _holds_units(body[0][1]):
            units = (cell_text(cell).strip("()[]") for cell in body[0][1])
            titles = [title + f" ({unit})" * bool(unit) for title, unit in zip_longest(titles, units, fillvalue="")]
            body = body[1:]
        if (width := len(titles) or _usual_width(body)) > MAX_COLUMNS:
            raise InputError(f"{table.source}: a table may have up to {MAX_COLUMNS:,} columns. Remove some.")
        self._sort(body, width)

        lines = [number for number, _ in self._kept]
        columns = zip(*(cells for _, cells in self._kept), strict=False) if self._kept else [()] * width
        for at, (title, cells) in enumerate(zip(titles or [""] * width, columns, strict=False)):
            if title or any(cell != "" for cell in cells):
                from_above = frozenset(line for line, covered in merged.items() if at in covered)
                place = places[at] if self._is_sideways else at
                frame.fields.append(Field(title, table, place, _composed(cells), lines, self._is_sideways, from_above))
        frame.origins = range(len(lines))
        more = len(frame.skipped) - len(frame.notes)
        frame.notes += [f"Skipped {more:,} more such rows."] * bool(more)
        frame.notes += ["The table lies sideways, with a job in each column."] * self._is_sideways
        frame.notes += ["Merged cells hold for each of their rows."] * any(line in merged for line in lines if merged)
        return frame

    def _sort(self, body: list[Row], width: int) -> None:
        kept, header, merged = self._kept, self._header, self._merged
        lone: list[Row] = []
        for row in body:
            number, cells = row
            label = cells[0]
            is_plain = len(cells) == width and "" not in cells and (header and label != header[0])
            if not is_plain or (type(label) is str and _WORTH_A_LOOK.search(label.lower())):
                cells = [merged[number].get(at, cell) for at, cell in enumerate(cells)] if number in merged else cells
                if (reason := self._why_no_data(cells, width)) is not None:
                    self._skip((number, cells), reason)
                    lone += [row] if self._is_list and reason in (_A_TOTAL, _A_REMARK) and filled(cells) == 1 else []
                    continue
                row = number, self._fitted((number, cells), width)
            if lone:
                self._frame.headings += [_row_text(cells) for _, cells in lone if kept or header]
                lone.clear()
            kept.append(row)
        # Right below the last job, one word may be a job's name. Anything else is a footer.
        below = (_row_text(cells) for number, cells in lone[:1] if header and kept and number == kept[-1][0] + 1)
        self._frame.headings += [text for text in below if re.fullmatch(r"[\w-]+", text)]

    def _fitted(self, row: Row, width: int) -> list[Cell]:
        number, cells = row
        if filled(cells[width:]) or (len(cells) < width and self._table.separator == " "):
            self._frame.faults[len(self._kept)] = Fault(
                "bad_row",
                f"{self._table.source}, {self._table.row_word} {number}",
                f"it has {len(cells)} cells, and the table has {width} columns. Put quotation marks around a value "
                "that holds the separator, such as a decimal comma, or split the cells by semicolons.",
            )
        return cells if len(cells) == width else cells[:width] + [""] * (width - len(cells))

    def _why_no_data(self, row: list[Cell], width: int) -> str | None:
        """Returns why a row is skipped, or None for data. The reason is empty if it goes without saying."""
        cells = [cell for cell in row if cell != ""]
        label = cell_text(cells[0])
        has_values = any(map(is_value, cells))
        if is_error(label):
            return None
        if _RULE.match(label) and all(_RULE.fullmatch(cell_text(cell)) for cell in cells):
            return ""
        if not self._header and not self._kept and len(cells) == 1 < width and label.isdecimal():
            self._frame.announced = int(label[:19])
            return ""
        if not has_values and _outline(row) == _outline(self._header):
            return "the header again"
        is_title = (not has_values or len(cells) <= 3) and self._titles_above and _outline(row) in self._titles_above
        is_sparse = self._is_list and len(cells) <= width // 2 + 1 and not any(map(is_value, cells[1:]))
        if is_title or (is_sparse and any(_PAGE.search(cell_text(each)) for each in cells)):
            return "a page's title"
        if re.match(r"#(?!\d)", label) and (not self._header or not has_values):
            return "a comment"
        if self._is_total(row, width):
            self._subtotals = {at: self._sum_of(at) for at, cell in enumerate(row[:width]) if is_value(cell)}
            return _A_TOTAL
        is_setting = bool(re.search("[=:]", _row_text(cells))) or not self._kept
        is_remark = len(cells) == 1 < width or (is_setting and not self._header and not all(map(is_value, cells[1:])))
        return _A_REMARK if self._is_list and is_remark and not is_value(cells[0]) else None

    def _is_total(self, cells: list[Cell], width: int) -> bool:
        """Only the first filled cell counts as a label, since a customer may be called Total."""
        first = next(cell for cell in cells if cell != "")
        has_gaps = filled(cells) < min(width, filled(self._kept[-1][1]) if self._kept else width)
        if is_value(first):
            return has_gaps and cells[0] == "" and len(self._kept) > 1 and self._adds_up(cells, width, all)
        label = " ".join(re.findall(r"\w+", fold(str(first))))
        if has_gaps and (TOTAL.are(label) or STATISTIC.are(label)):
            return True
        return TOTAL.are_in(label) and self._adds_up(cells, width, any)

    def _adds_up(self, cells: list[Cell], width: int, judge: Callable[[Iterable[bool]], bool]) -> bool:
        figures = {at: figure for at, cell in enumerate(cells[:width]) if (figure := rough_value(cell))}

        def is_sum(at: int) -> bool:
            sums = self._sum_of(at), self._sum_of(at) - self._subtotals.get(at, 0)
            return any(abs(total - figures[at]) <= 1e-3 * abs(total) for total in sums)

        return bool(figures) and judge(map(is_sum, figures))

    def _sum_of(self, at: int) -> float:
        count, total = self._sums.get(at, (0, 0.0))
        total += sum(rough_value(cells[at]) or 0 for _, cells in self._kept[count:])
        self._sums[at] = len(self._kept), total
        return total

    def _skip(self, row: Row, reason: str) -> None:
        place, text = f"{self._table.row_word} {row[0]}", _row_text(row[1])
        self._frame.skipped += [LeftOut(place, text, reason.capitalize(), "other")] if reason else []
        if reason and len(self._frame.notes) < _MOST_SKIPS_NOTED:
            note = f"Skipped {place}, {reason}: {quoted(text)}."
            self._frame.notes.append(warning(note) if self._header and reason == _A_REMARK else note)


def _composed(cells: Sequence[Cell]) -> Sequence[Cell]:
    """A name in two Unicode forms is one name. Only our own exports, which are not cut, keep them apart."""
    if is_normalized("NFC", "\n".join([cell for cell in cells if type(cell) is str])):
        return cells
    return [composed(cell) if type(cell) is str else cell for cell in cells]


def _holds_units(cells: list[Cell]) -> bool:
    """Tells whether a row only says how the columns are written. A lone name, even "M", is data."""
    texts = [cell_text(cell) for cell in cells if cell not in ("", "-")]
    is_marked = [text[0] in "([" or text.startswith(("h:", "hh:")) for text in texts]
    has_name = cells[0] not in ("", "-") and not is_marked[0] and not (texts[1:] and unit_named(texts[0]))
    has_units = any(is_marked) or any(map(unit_named, texts))
    return not has_name and not any(map(is_value, texts)) and (has_units or not texts)


def _usual_width(rows: list[Row]) -> int:
    widths = [len(cells) for _, cells in rows[:1000] if sum(map(is_value, cells)) > 1] or [1]
    return max(set(widths), key=widths.count)


def _row_text(cells: list[Cell]) -> str:
    return ", ".join(cell_text(cell) for cell in cells[:20] if cell != "")


def _outline(cells: list[Cell]) -> str:
    """The same for a title on every page."""
    return re.sub(r"\d+", "0", "|".join(map(cell_text, cells)).strip("|")).casefold()
