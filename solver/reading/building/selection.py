"""Which rows are still to be done: those that pass the filters, and are not finished, hidden or a summary."""

import re
from collections.abc import Iterable, Sequence

from solver.formatting import Cell, cell_text, quoted
from solver.model.errors import InputError
from solver.model.values import caseless
from solver.reading.building.listing import Listing
from solver.reading.cells.dates import gives_date, looks_like_date
from solver.reading.cells.vocabulary import is_ticked
from solver.reading.mapping import Column, Standing
from solver.reading.table import NO_VALUES

_CLOSED = ("finished", "cancelled")


def filtered_rows(listing: Listing) -> list[int]:
    """Returns the rows that pass every filter."""
    rows = list(range(len(listing.frame)))
    for test in listing.mapping.where:
        texts, wanted = listing.frame.column(test.column).texts, set(map(caseless, test.values))
        failing = [row for row in listing.still_in(rows) if (caseless(texts[row]) in wanted) != test.keeps]
        listing.leave_out(failing, "filtered", f"Fails the filter {test}", f"by the filter {quoted(str(test))}")
    return listing.still_in(rows)


def open_rows(listing: Listing, rows: list[int]) -> list[int]:
    """Returns those of the rows that are neither hidden, nor a summary, nor finished, nor cancelled."""
    if listing.mapping.hidden_rows == "skip":
        listing.leave_out(hidden_among(listing, rows), "hidden", "Hidden in the workbook", "that the workbook hides")
    if parents := set(parents_of(listing).values()):
        summaries = [row for row in listing.still_in(rows) if row in parents]
        listing.leave_out(summaries, "summary", "A summary of the rows below it", "that sum up those below them")
    for column in filter(None, (listing.mapping.column("status"), *listing.mapping.further_statuses)):
        _leave_out_closed(listing, column, listing.still_in(rows))
    return listing.still_in(rows)


def status_in(cell: Cell, column: Column) -> Cell:
    """Returns a cell of a status column. If the format names a status, a tick stands for that, and a no for none."""
    if column.format in (None, "date") or (tick := is_ticked(cell)) is None:
        return cell
    return column.format if tick and column.format else ""


def _leave_out_closed(listing: Listing, column: Column, rows: list[int]) -> None:
    field, names = listing.frame.column(column.name), listing.texts("job")

    def standing_of(cell: Cell) -> Standing | None:
        if column.format == "date" and looks_like_date(cell):
            return "finished" if gives_date(cell, None) else None
        cell = status_in(cell, column)
        if not (standing := listing.mapping.statuses.get(caseless(cell_text(cell)))) and cell not in NO_VALUES:
            raise InputError(f"it is not known whether {quoted(cell)} is open or finished.", needs=["statuses"])
        return standing

    def orders_of(own: Iterable[int]) -> set[str]:
        return {names[row] for row in own} - {""} if listing.mapping.routes else set()

    standings = listing.parsed(field, rows, standing_of)
    listing.finished.update(row for row, each in standings.items() if each == "finished")
    title = field.title or "Status"
    closed = {row: f"{title}: {field.texts[row]}" for row, each in standings.items() if each in _CLOSED}
    going_on = orders_of(row for row in rows if row not in closed)
    for is_step, what in ((False, ""), (True, " steps of open orders")):
        own = [row for row in closed if (names[row] in going_on) == is_step]
        listing.leave_out(own, "finished", closed.__getitem__, f"as finished or cancelled{what}")
    if held := {row for row, each in standings.items() if each == "held"}:
        stopped = orders_of(held)  # no step can pass a held one
        waiting = [row for row in listing.still_in(rows) if row in held or names[row] in stopped]
        listing.held.update(names[row] for row in waiting)
        listing.leave_out(waiting, "finished", "On hold", "of orders on hold")


def hidden_among(listing: Listing, rows: Sequence[int]) -> list[int]:
    """Returns the rows that a workbook hides, in the orders or in a joined table."""
    lines = {each.table: each.lines for each in listing.frame.fields if each.table.hidden_rows and not each.is_sideways}
    return sorted({row for table, own in lines.items() for row in rows if own[row] in table.hidden_rows})


def parents_of(listing: Listing) -> dict[int, int]:
    """Returns the summary row that each row of a project plan stands under. A level is 3, or a code like 1.2.1."""
    texts = listing.texts("outline") if "outline" in listing.fields else ()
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
