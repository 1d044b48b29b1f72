"""Cuts a table out of a grid by its shape alone, since a table that is to be joined may have any headers."""

import re
from collections import Counter
from collections.abc import Collection

from solver.formats.cells.text import compose_cells
from solver.formats.grid import HEAD_ROWS, WARNING, Cell, Grid, Row, cell_text, is_filled, is_value, quoted, row_text
from solver.formats.limits import check_columns
from solver.formats.meanings import meaning_of
from solver.formats.tables.layout import Sheet
from solver.formats.tables.side_tables.side_table import with_units
from solver.formats.vocabulary import TOTAL, fold
from solver.model.errors import InputError

_MOST_SKIPS_SHOWN = 5
_NEARLY_AS_WIDE = 0.6
_TITLE_LINES = 4


def cut_sheet(grid: Grid, wanted: Collection[str] = (), place: int | None = None) -> Sheet:
    """Returns the grid's table without the titles, totals and footers around it. Raises InputError.

    `wanted` are headers that the options name, and `place` is the header's among the rows, if that is known.
    """
    rows = grid.rows = list(grid.rows)
    place = header_row(rows[:HEAD_ROWS], wanted) if place is None or grid.has_header else place
    place = 0 if grid.has_header else place
    header = rows[place][1] if place is not None and rows else []
    body = rows if place is None else rows[place + 1 :]
    width = len(header) if header and grid.separator else max(map(len, (header, *(cells for _, cells in body))))
    check_columns(width, grid.source)
    titles = [*map(cell_text, header), *[""] * (width - len(header))]
    sheet = Sheet(grid, titles, [], titles, list(grid.notes))
    skips = [(row, "above the header") for row in rows[: place or 0]]
    if body[1:] and any(titles) and (with_its_units := with_units(titles, body[0][1])):
        sheet.titles = with_its_units
        body = body[1:]
    skips += _take_rows(sheet, body, {_outline(cells) for _, cells in rows[: (place or 0) + bool(header)]})
    compose_cells(sheet.rows)
    for (number, cells), reason in skips[:_MOST_SKIPS_SHOWN]:
        warning = WARNING if reason == "with no figures" else ""
        sheet.notes.append(f"{warning}Skipped row {number} of {quoted(sheet.name)}, {reason}: {row_text(cells)}.")
    if more := len(skips[_MOST_SKIPS_SHOWN:]):
        sheet.notes.append(f"Skipped {more:,} more such rows of {quoted(sheet.name)}.")
    return sheet


def header_row(head: list[Row], wanted: Collection[str] = ()) -> int | None:
    """Returns the place of the header among a table's first rows, or None if the table begins without one."""
    widths = [_filled(cells) for _, cells in head]
    counts = Counter(width for width in widths if width > 1)
    usual = max(counts, key=lambda width: (counts[width], width), default=1)
    if widths.count(1) > 2 * counts.total():
        usual = 1
    wide = [place for place, width in enumerate(widths) if width >= max(min(2, usual), _NEARLY_AS_WIDE * usual)]
    names = set(map(fold, wanted))
    hits = {place: len(names.intersection(fold(cell_text(cell)) for cell in head[place][1])) for place in wide}
    worded = [place for place in wide if not _has_figures(head[place][1])]
    if hits and max(hits.values()) > 1:  # a matrix may have numbers for headers
        return max(hits, key=lambda place: (hits[place], widths[place]))

    def is_above_a_header(place: int) -> bool:
        """A line like "Printed; 2027-03-08" has a figure too. The header below it is wider, or set off by a gap."""
        later = next((other for other in worded if 0 < other - place <= _TITLE_LINES), None)
        if later is None or later == len(head) - 1:
            return False
        return widths[later] > widths[place] or (widths[later] == widths[place] and is_set_off(later - 1))

    def is_set_off(place: int) -> bool:
        return place + 1 < len(head) and head[place + 1][0] > head[place][0] + 1

    first = next((place for place in wide if place not in worded and not is_above_a_header(place)), len(head))
    above = [place for place in worded if place < first]
    is_title = {place: is_set_off(place) and place != above[-1] and first < len(head) for place in above}
    return max(above, key=lambda place: (hits[place], _named(head[place][1]), not is_title[place]), default=None)


def _named(cells: list[Cell]) -> int:
    """A row of units names no column."""
    return 0 if with_units(["title"] * len(cells), cells) else _filled(cells)


def _take_rows(sheet: Sheet, body: list[Row], headings: set[str]) -> list[tuple[Row, str]]:
    """Returns the rows that are no part of the table, each with the reason."""
    grid = sheet.grid
    width = len(sheet.titles)
    last_wide = next((number for number, cells in reversed(body) if _filled(cells) > 1), None)
    openings = {heading.partition("|")[0] for heading in headings}
    skips = []
    for row in body:
        number, cells = row
        label = cells[0] if cells[0] != "" else next(cell for cell in cells if cell != "")
        is_worded = type(label) is str and (label in openings or _filled(cells) < width) and not is_value(label)
        if is_worded and (reason := _reason_to_skip(sheet, row, headings, last_wide)):
            skips.append((row, reason))
            continue
        if len(cells) > width and is_filled(cells[width:]):
            raise InputError(
                f"{grid.source}, row {number}: it has {len(cells)} cells, and the table has {width} columns. "
                "Put quotation marks around a value that holds the separator, such as a decimal comma."
            )
        if len(cells) != width or number in grid.merged:
            cells = (cells + [""] * width)[:width]
            for index, above in grid.merged.get(number, {}).items():
                is_free = index < width and cells[index] == ""
                if is_free and (meaning_of(sheet.titles[index]).role != "setup"):  # a merged set-up is one set-up
                    cells[index] = above
        sheet.rows.append((number, cells))
    return skips


def _reason_to_skip(sheet: Sheet, row: Row, headings: set[str], last_wide: int | None) -> str:
    number, cells = row
    label = cell_text(next(cell for cell in cells if cell != ""))
    if _outline(cells) in headings and (list(map(cell_text, cells)) == sheet.own_titles or _filled(cells) == 1):
        return "a page's heading"
    if sheet.rows and TOTAL.fullmatch(fold(label).strip(": ")) and _filled(cells) < _filled(sheet.rows[-1][1]):
        return "a total"
    is_below = last_wide is not None and number > last_wide and (" " in label or number > last_wide + 1)
    return "with no figures" if is_below else ""


def _outline(cells: list[Cell]) -> str:
    """The same for a title on every page."""
    return re.sub(r"(?<= )\d+\b", "0", "|".join(map(cell_text, cells)).rstrip("|"))


def _filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def _has_figures(cells: list[Cell]) -> bool:
    return any(is_value(cell) for cell in cells if cell != "")
