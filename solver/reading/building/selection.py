"""Which rows are still to be done: those that pass the filters, and are not finished, hidden or a summary."""

import re
from collections.abc import Sequence

from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.model.values import caseless
from solver.reading.building.listing import Listing
from solver.reading.cells.dates import gives_date, looks_like_date
from solver.reading.frames.frame import Field
from solver.reading.mapping import Column, Filter, Standing
from solver.reading.table import NO_VALUES


def filtered_rows(listing: Listing) -> list[int]:
    """Returns the rows that pass every filter."""
    rows = list(range(len(listing.frame)))
    for test in listing.mapping.where:
        passes = _passing(listing.find(test.column), test)
        failing = [row for row in rows if not passes[row]]
        listing.leave_out(failing, "filtered", f"Fails the filter {test}", f"by the filter {quoted(str(test))}")
        rows = [row for row in rows if passes[row]]
    return rows


def open_rows(listing: Listing, rows: list[int]) -> list[int]:
    """Returns those of the rows that are neither hidden, nor a summary, nor finished, nor cancelled."""
    mapping = listing.mapping
    if mapping.hidden_rows == "skip":
        hidden = hidden_among(listing, rows)
        listing.leave_out(hidden, "hidden", "Hidden in the workbook", "that the workbook hides")
        rows = _without(rows, hidden)
    if listing.field("outline"):
        parents = set(parents_of(listing).values())
        summaries = [row for row in rows if row in parents]
        listing.leave_out(summaries, "summary", "A summary of the rows below it", "that sum up those below them")
        rows = _without(rows, summaries)
    for column in filter(None, (mapping.column("status"), *mapping.further_statuses)):
        field = listing.find(column.name)
        standings = listing.parsed(field, rows, lambda cell, column=column: _standing(cell, column, listing))  # type: ignore[misc]
        closed = [row for row, standing in standings.items() if standing in ("finished", "cancelled")]
        listing.finished.update(row for row in closed if standings[row] == "finished")
        reasons = {row: f"{field.title or 'Status'}: {field.texts[row]}" for row in closed}
        rows = _without(rows, closed)
        names = listing.texts("job")
        going_on = {names[row] for row in rows} - {""} if closed and mapping.routes else set()
        steps = [row for row in closed if names[row] in going_on]
        listing.leave_out(_without(closed, steps), "finished", reasons.__getitem__, "as finished or cancelled")
        listing.leave_out(steps, "finished", reasons.__getitem__, "as finished or cancelled steps of open orders")
        if held := {row for row, standing in standings.items() if standing == "held"}:
            orders = {names[row] for row in held} - {""} if mapping.routes else set()  # no step can pass a held one
            waiting = [row for row in rows if row in held or names[row] in orders]
            listing.leave_out(waiting, "finished", "On hold", "of orders on hold")
            rows = _without(rows, waiting)
    return rows


def hidden_among(listing: Listing, rows: Sequence[int]) -> list[int]:
    """Returns the rows that a workbook hides, in the orders or in a joined table."""
    firsts = {each.table: each for each in listing.frame.fields if each.table.hidden_rows and not each.is_sideways}
    columns = list(firsts.values())
    return (
        [row for row in rows if any(each.lines[row] in each.table.hidden_rows for each in columns)] if columns else []
    )


def parents_of(listing: Listing) -> dict[int, int]:
    """Returns the summary row that each row of a project plan stands under. A level is 3, or a code like 1.2.1."""
    texts = listing.texts("outline")
    is_coded = any("." in text for text in texts)
    parents: dict[int, int] = {}
    above: list[tuple[int, int]] = []
    for row, text in enumerate(texts):
        if re.fullmatch(r"\w{1,9}(\.\w+)*\.?" if is_coded else r"\d{1,9}", text):
            depth = text.rstrip(".").count(".") if is_coded else int(text)
            above = [pair for pair in above if pair[0] < depth]
            parents |= {row: above[-1][1]} if above else {}
            above.append((depth, row))
    return parents


def _passing(column: Field, test: Filter) -> list[bool]:
    wanted = set(map(caseless, test.values))
    verdicts = {text: (caseless(text) in wanted) == test.keeps for text in set(column.texts)}
    return [verdicts[text] for text in column.texts]


def _standing(cell: Cell, column: Column, listing: Listing) -> Standing:
    if column.format == "date" and looks_like_date(cell):
        return "finished" if gives_date(cell, None) else "open"
    if standing := listing.mapping.statuses.get(caseless(cell_text(cell)), "open" if cell in NO_VALUES else None):
        return standing
    raise InputError(f"it is not known whether {quoted(cell)} is open or finished.", needs=["statuses"])


def _without(rows: list[int], gone: Sequence[int]) -> list[int]:
    left_out = set(gone)
    return [row for row in rows if row not in left_out] if left_out else rows
