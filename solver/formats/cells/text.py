"""Texts as people mean them, however their accents were encoded.

Unicode can write "é" as one character (NFC) or as "e" and an accent (NFD). Both look the same, so both are one name.
"""

import unicodedata
from collections.abc import Iterable

from solver.formats.grid import Cell, Row

_NO_VALUE = {"", "NA", "N/A", "n/a", "NV", "NULL", "-", "–", "—", "00.00.0000"}  # as MS Project, SQL and SAP write it


def has_value(cell: Cell) -> bool:
    """Tells whether the cell is filled with more than a mark for "none"."""
    return cell not in _NO_VALUE


def composed(text: str) -> str:
    """Returns the text in Unicode's composed form, NFC."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def caseless(text: str) -> str:
    """Returns a key that is the same for texts that differ only in letter case or in Unicode form."""
    return text.lower() if text.isascii() else composed(text.casefold())


def compose_cells(rows: Iterable[Row]) -> None:
    """Puts every text of the rows into the composed form, in place."""
    for _, cells in rows:
        for cell in cells:
            if type(cell) is str and not cell.isascii():
                cells[:] = [composed(each) if type(each) is str else each for each in cells]
                break
