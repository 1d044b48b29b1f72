"""The share of each step's lot after which the next step may begin, given as such or as a transfer batch."""

from fractions import Fraction

from solver.formats.cells.numerals import rough_value, without_percent
from solver.formats.cells.text import has_value
from solver.formats.grid import WARNING, Cell, Row, cell_text, quoted
from solver.formats.tables.columns.work import count_in
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError
from solver.model.quantities import Exact


def read_overlaps(table: JobTable, rows: list[Row], notes: list[str]) -> list[Exact]:
    """Returns each row's share, from 0 to 1. Where both columns give one, the larger counts."""
    shares: dict[int, Exact] = {}
    for role, read in (("overlap", _shares), ("transfer", _transfer_shares)):
        if role in table.roles:
            filled = [row for row in rows if has_value(row[1][table.roles[role]])]
            for number, share in read(table, filled, notes).items():
                shares[number] = max(share, shares.get(number, 0))
    return [shares.get(number, 1) for number, _ in rows]


def _shares(table: JobTable, rows: list[Row], notes: list[str]) -> dict[int, Exact]:
    index = table.roles["overlap"]
    # A workbook's cell that shows 25% holds 0.25, whatever its header says.
    are_percentages = "%" in table.titles[index] and any((rough_value(cells[index]) or 0) > 1 for _, cells in rows)

    def parse(cell: Cell) -> Exact:
        if rough_value(figure := without_percent(cell)) is not None:
            (value, unit), *more = table.numbers.amount(figure)
            share = Fraction(value, 100) if are_percentages or "%" in cell_text(cell) else value
            if 0 <= share <= 1 and not unit and not more:
                return share
        raise InputError(
            f"the overlap {quoted(cell)} is no share from 0 to 1. Write the part of the lot after which the next step "
            "may begin, like 0.25 or 25%, or leave it blank for all of it."
        )

    values = table.parsed(rows, "overlap", parse)
    shares = dict(zip((number for number, _ in rows), values, strict=True)) if len(values) == len(rows) else {}
    if at_once := [row for row in rows if shares.get(row[0]) == 0]:
        notes.append(
            f"{WARNING}An overlap of 0 lets the next step begin as soon as this one does: {table.first_few(at_once)}. "
            "If it must wait for the whole lot, leave the cell blank."
        )
    return shares


def _transfer_shares(table: JobTable, rows: list[Row], notes: list[str]) -> dict[int, Exact]:
    """A transfer batch of 0 is how ERP systems say that the lot moves as a whole."""
    if (lots := table.read_by.get("lot")) is None:
        raise InputError(
            f"{table.place_of('transfer')}: a transfer batch needs the order's quantity, and no such column was "
            "recognised. Name it, as in --columns quantity=C, or give the share in a column headed overlap.",
            needs=["columns"],
        )
    notes.append(f"{table.named(table.roles['transfer'])} was taken as a part of {table.named(lots)}.")
    shares: dict[int, Exact] = {}
    for row in rows:
        pieces = _count(table, row, table.roles["transfer"], "transfer batch")
        if pieces and pieces < (lot := _count(table, row, lots, "quantity")):
            shares[row[0]] = Fraction(pieces, lot)
    return shares


def _count(table: JobTable, row: Row, index: int, what: str) -> Exact:
    try:
        return count_in(table, row[1][index], what)
    except InputError as error:
        if not table.refuse_errors([row], index):
            table.fault(row, index, str(error), error.needs)
        return 0
