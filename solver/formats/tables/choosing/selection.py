"""Leaves out the rows that are not to be planned: summaries, and those that fail --where."""

import re

from solver.formats.cells.numerals import rough_value
from solver.formats.grid import WARNING, first_few, quoted
from solver.formats.meanings import meaning_of, says
from solver.formats.options import Condition
from solver.formats.tables.headers.header import column_named
from solver.formats.tables.headers.no_table import listed
from solver.formats.tables.table import JobTable
from solver.formats.vocabulary import any_of, fold
from solver.model.errors import InputError
from solver.model.quantities import counted
from solver.model.values import caseless

_LEVEL = any_of(r"level, \w*ebene, niveau, nivel, уровень")
_SUMMARY = any_of("summary, is group, sammelvorgang, récapitulative, resumen")
_YES = ("yes", "true", "1", "ja", "oui", "si")
_NO = ("no", "false", "0", "nein", "non", "")


def leave_out_summaries(table: JobTable) -> None:
    """Leaves out a project plan's summary rows, whose durations are those of the tasks below them."""
    rows = table.rows
    depths = outline_depths(table)
    summaries = {row[0] for row, depth, below in zip(rows, depths, depths[1:], strict=False) if below > depth}
    for index, title in enumerate(table.titles):
        if meaning_of(title).role is None and says(title, _SUMMARY):
            marks = [fold(text) for text in table.texts(rows, index)]
            if set(marks) <= {*_YES, *_NO}:
                summaries |= {number for (number, _), mark in zip(rows, marks, strict=True) if mark in _YES}
    if summaries:
        found = [row for row in rows if row[0] in summaries]
        table.notes.append(f"{WARNING}Left out {counted(len(found), 'summary row')}: {table.first_few(found)}.")
        table.leave_out(found, "summary", lambda _: "A summary of the rows below it")


def outline_depths(table: JobTable) -> list[float]:
    """Returns each row's depth in the outline. The list is empty without one, and for an export, which is reordered."""
    for index, title in enumerate(table.titles):
        if meaning_of(title).role == "outline" and not table.is_export:
            texts = table.texts(table.all_rows, index)
            if says(title, _LEVEL):
                return [rough_value(text) or 0 for text in texts]
            if all(re.fullmatch(r"\d+(\.\d+)*", text) for text in texts):
                codes = set(texts)
                depths = []
                for text in texts:  # 1.2 lies below 1 only if there is a 1
                    parts = text.split(".")
                    depths.append(float(sum(".".join(parts[:length]) in codes for length in range(1, len(parts)))))
                is_outline = all(
                    b <= a or y.startswith(f"{x}.")
                    for a, b, x, y in zip(depths, depths[1:], texts, texts[1:], strict=False)
                )
                return depths if is_outline else []
    return []


def keep_matching(table: JobTable) -> None:
    """Leaves out the rows that fail a test of --where."""
    for condition in table.options.conditions:
        _keep_matching(table, condition)


def tested_column(table: JobTable, condition: Condition) -> int | None:
    """Returns the column that a test of --where names, or None if the table lacks it."""
    return column_named(table.titles, condition.column)


def _keep_matching(table: JobTable, condition: Condition) -> None:
    index = tested_column(table, condition)
    if index is None:
        raise InputError(
            f"{table.grid.source}: --where names {quoted(condition.column)}, which the table lacks. "
            f"Use one of its headers: {listed(table.titles)}.",
            needs=["where"],
        )
    table.consulted.setdefault(index, "where")
    if table.layout and (place := table.layout.place_of(index)):
        # A row without a match has nothing to test. It is accounted for later.
        unmatched = {number for number, _ in table.rows if not table.layout.origin(number)[place]}
    else:
        unmatched = set()
    table.refuse_errors(table.rows, index)
    wanted = {caseless(value) for value in condition.values}
    texts = table.texts(table.rows, index)
    failing = [
        row
        for row, text in zip(table.rows, texts, strict=True)
        if (caseless(text) in wanted) != condition.keeps and row[0] not in unmatched
    ]
    present = {caseless(text) for text in table.texts(table.all_rows, index)}
    if absent := [quoted(value) for value in condition.values if caseless(value) not in present]:
        others = first_few([quoted(text) for text in dict.fromkeys(texts)])
        table.notes.append(f"{WARNING}No row has {first_few(absent)} in {table.column_name(index)}, only {others}.")
    if failing:
        table.notes.append(f"Left out {counted(len(failing), 'row')} by the filter {quoted(condition.text)}.")
        table.filtered |= {number for number, _ in failing}
        table.leave_out(failing, "filtered", lambda _: f"Fails the filter {condition.text}")
