"""Cuts the job table out of a grid."""

import re
from collections.abc import Iterable
from itertools import chain, islice

from solver.formats.grid import (
    HEAD_ROWS,
    WARNING,
    Grid,
    Row,
    is_filled,
    quoted,
    row_text,
)
from solver.formats.limits import check_columns, too_many_jobs
from solver.formats.meanings import meaning_of
from solver.formats.options import ReadOptions
from solver.formats.tables.finding.pasted import joined, regroup_header
from solver.formats.tables.finding.programs import source_unit
from solver.formats.tables.finding.rows import RowSorter
from solver.formats.tables.headers.header import find_by_place, find_named, find_sideways, turned
from solver.formats.tables.headers.no_table import no_table
from solver.formats.tables.table import JobTable, SideTables
from solver.formats.vocabulary import unit_named
from solver.model.instance import MAX_JOBS


def find_table(grid: Grid, options: ReadOptions, beside: SideTables) -> JobTable:
    """Returns the job table in a grid, with the faults of its rows listed in it. Raises NoTable if there is none."""
    rows = iter(grid.rows)
    head = list(islice(rows, HEAD_ROWS))
    sideways_rows = []
    notes = list(grid.notes)
    if grid.separator == " " and (regrouped := regroup_header(head)):
        place, titles = regrouped
        head = [*head[:place], (head[place][0], titles), *joined(head[place + 1 :])]
        rows = joined(rows)
        notes.append(f"The header has no marks between its columns, and was read as {', '.join(map(quoted, titles))}.")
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
    if not header or (grid.has_header and header.place < 0 and not options.column_choices):
        raise no_table(grid, head, options)
    check_columns(len(header.titles), grid.source)

    table = JobTable(grid, options, header, notes + header.notes, sideways_rows, beside)
    return table_under(table, head[: max(0, header.place)], chain(head[header.place + 1 :], rows))


def table_under(table: JobTable, above: list[Row], rows: Iterable[Row]) -> JobTable:
    """Fills the table with those of the rows under its header that are jobs, and returns it."""
    _read_units(table)
    RowSorter(table, above).sort(rows)
    return table


def _read_units(table: JobTable) -> None:
    titles = table.titles
    roles = table.roles
    chosen = unit_named(table.options.due_unit or "")
    table.units = {index: unit for index, title in enumerate(titles) if (unit := meaning_of(title).unit)}
    if "duration" in roles:
        if re.search(r"[(\[]p[)\]]", titles[roles["duration"]]):  # then (d) is a symbol too, and not days
            table.units[roles["due"]] = meaning_of(re.sub(r"[(\[]d[)\]]", "", titles[roles["due"]])).unit
        if not table.unit_of("duration") and (known := source_unit(titles, roles["duration"], table.options)):
            table.units[roles["duration"]], note = known
            table.notes.append(note)
    if chosen and (stated := table.units.get(roles["due"]) or chosen) != chosen:
        table.notes.append(f"{WARNING}The file gives due dates in {stated}, so --due-unit {chosen} is not used.")
    elif chosen:
        table.units[roles["due"]] = chosen


def _without_titles(rows: list[Row], notes: list[str]) -> list[Row]:
    """Drops the one-cell rows around a sideways table."""
    lone = [row for row in rows if len(row[1]) - row[1].count("") == 1]
    notes += [f"Skipped row {number}, beside the table: {row_text(cells)}." for number, cells in lone]
    return [row for row in rows if row not in lone]
