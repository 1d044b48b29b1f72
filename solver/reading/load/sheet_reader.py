"""Opens a workbook with calamine. Also runs as a script, so it imports nothing from the project."""

import contextlib
import io
import pickle
import sys
from typing import Any, Literal

# By name: the first cell's row and column, and the rows. A hidden sheet has None.
Sheets = dict[str, tuple[tuple[int, int], list[list[Any]]] | None]
Obstacle = Literal["password", "size", "damaged"]

_OWN_BYTES = 150 * 2**20
_BYTES_PER_CELL = 100


def read_sheets(data: bytes, most_cells: int) -> Sheets | Obstacle:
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
                    return "size"
        # Only now, since Python's rows take more room than calamine's.
        return {name: sheet and (sheet.start or (0, 0), sheet.to_python()) for name, sheet in opened.items()}
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        return "password" if isinstance(error, PasswordError) else "size" if "Cell limit" in str(error) else "damaged"


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most := _OWN_BYTES + _BYTES_PER_CELL * int(sys.argv[1]), most))
    pickle.dump(read_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
