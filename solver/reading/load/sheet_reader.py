"""Opens a workbook with calamine. Also runs as a script, so it imports nothing from the project."""

import contextlib
import io
import pickle
import sys
from typing import Any

# By name: the first cell's row and column, and the rows. A hidden sheet has None.
Sheets = dict[str, tuple[tuple[int, int], list[list[Any]]] | None]

TOO_LARGE = "its sheets span over {:,} cells. Delete stray cells far from the table."
DAMAGED = "the workbook is damaged, or far too large. Save it again as xlsx or CSV."

_OWN_BYTES = 150 * 2**20
_BYTES_PER_CELL = 100


def read_sheets(data: bytes, most_cells: int) -> Sheets | str:
    """Returns the sheets, or why they cannot be read."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    opened: dict[str, Any] = {}
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in workbook.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible:
                opened[about.name] = None
            elif about.typ == SheetTypeEnum.WorkSheet:
                sheet = opened[about.name] = workbook.get_sheet_by_name(about.name)
                if (most_cells := most_cells - sheet.height * sheet.width) < 0:
                    return TOO_LARGE
        # Only now, since Python's rows take more room than calamine's.
        return {name: sheet and (sheet.start or (0, 0), sheet.to_python()) for name, sheet in opened.items()}
    except PasswordError:
        return "the workbook is protected by a password. Save a copy without one."
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        return TOO_LARGE if "Cell limit" in str(error) else DAMAGED


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most := _OWN_BYTES + _BYTES_PER_CELL * int(sys.argv[1]), most))
    pickle.dump(read_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
