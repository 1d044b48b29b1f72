"""What a schedule that Dueline exported says beyond its jobs."""

from dataclasses import replace

from solver.errors import InputError
from solver.formats.grid import Row, cell_text
from solver.formats.options import ReadOptions
from solver.formats.schedule_columns import CALENDAR, read_calendar
from solver.formats.tables.table import JobTable


def export_options(table: JobTable, rows: list[Row]) -> ReadOptions:
    """Our own export carries its start and working week. Options that the user gives still win."""
    options, titles = table.options, [title.lower() for title in table.titles]
    calendar = cell_text(rows[0][1][titles.index(CALENDAR)]) if CALENDAR in titles else ""
    try:
        if calendar:
            stored = read_calendar(calendar)
        elif options.start is None:
            stored = {"start": min(table.numbers.amount(cells[titles.index("start")])[0][0] for _, cells in rows)}
        else:
            stored = {}
        return replace(options, **{key: value for key, value in stored.items() if getattr(options, key) is None})
    except InputError as error:
        raise InputError(
            f"{table.grid.source}: the exported start or calendar was changed: {error} Restore it, or clear the "
            "calendar column and give --start.",
            needs=["start"],
        ) from None
