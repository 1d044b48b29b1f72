"""Cells that stand for nothing, and texts that are one name in two Unicode forms."""

from collections.abc import Iterable

from solver.formats.grid import Cell, Row
from solver.model.values import composed

_NO_VALUE = {"", "NA", "N/A", "n/a", "NV", "NULL", "-", "–", "—", "00.00.0000"}  # as MS Project, SQL and SAP write it


def has_value(cell: Cell) -> bool:
    """Tells whether the cell is filled with more than a mark for "none"."""
    return cell not in _NO_VALUE


def compose_cells(rows: Iterable[Row]) -> None:
    """Puts every text of the rows into the composed form, in place."""
    for _, cells in rows:
        for cell in cells:
            if type(cell) is str and not cell.isascii():
                cells[:] = [composed(each) if type(each) is str else each for each in cells]
                break
