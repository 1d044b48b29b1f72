"""Cuts the job table out of a grid."""

import re
from itertools import chain, islice

from solver.formats.grid import (
    HEAD_ROWS,
    Grid,
    Row,
    is_filled,
    is_value,
    quoted,
)
from solver.formats.limits import check_columns, too_many_jobs
from solver.formats.meanings import meaning_of
from solver.formats.options import ReadOptions
from solver.formats.tables.header import find_by_place, find_named, find_sideways, likely_titles, turned
from solver.formats.tables.rows import RowSorter, row_text
from solver.formats.tables.table import JobTable, NoTable
from solver.instance import MAX_JOBS


def find_table(grid: Grid, options: ReadOptions) -> JobTable:
    """Raises NoTable if there is none. Faults in rows are gathered in the table, so that all can be listed at once."""
    rows = iter(grid.rows)
    head = list(islice(rows, HEAD_ROWS))
    sideways_rows, notes = [], list(grid.notes)
    header = find_named(head, options)
    if not header and len(head) < HEAD_ROWS and find_sideways(turned(head, HEAD_ROWS), options):
        if max(len(cells) - cells.count("") for _, cells in head) > MAX_JOBS + HEAD_ROWS:
            raise too_many_jobs(grid.source)
        head = _without_titles(head, notes)
        sideways_rows = [number for number, _ in head]
        head = [row for row in turned(head) if is_filled(row[1])]
        header = find_sideways(head[:HEAD_ROWS], options)
        notes.append("The table lies sideways, with a job in each column.")
    header = header or (None if sideways_rows else find_by_place(grid.source, head, options))
    if not header:
        raise _no_table(grid, head, options)
    if header.tie:
        raise NoTable(f"{grid.source}: {header.tie}", header.titles, has_figures=True, is_tie=True)
    check_columns(len(header.titles), grid.source)

    table = JobTable(grid, options, header.titles, header.roles, notes + header.notes, sideways_rows)
    table.units = {role: meaning_of(header.titles[header.roles[role]]).unit for role in ("duration", "due")}
    if re.search(r"[(\[]p[)\]]", header.titles[header.roles["duration"]]):
        table.units["due"] = meaning_of(re.sub(r"[(\[]d[)\]]", "", header.titles[header.roles["due"]])).unit  # a symbol
    sorter = RowSorter(table, header)
    for row in head[: max(0, header.place)]:
        sorter.skip(row, "above the header")
    sorter.sort(chain(head[header.place + 1 :], rows))
    return table


def _without_titles(rows: list[Row], notes: list[str]) -> list[Row]:
    """Drops the one-cell rows around a sideways table."""
    lone = [row for row in rows if len(row[1]) - row[1].count("") == 1]
    notes += [f"Skipped row {number}, beside the table: {row_text(cells)}." for number, cells in lone]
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
