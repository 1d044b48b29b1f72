"""Finds the columns that --changeover names, such as a colour and a width."""

from solver.formats.grid import quoted
from solver.formats.tables.headers.header import position_of, titled
from solver.formats.tables.headers.no_table import listed
from solver.formats.tables.table import JobTable
from solver.model.errors import InputError


def attribute_columns(table: JobTable) -> list[int]:
    """Returns the columns that --changeover names, in its order, and keeps other roles from taking them."""
    columns = []
    for name in table.options.changeover_by_column:
        index = titled(table.titles, name)
        index = position_of(name) if index is None else index
        if index is None or index >= len(table.titles) or index in columns:
            problem = "twice" if index in columns else "but the table has no such column"
            raise InputError(
                f"{table.grid.source}: --changeover names {quoted(name)}, {problem}. Use each of its headers at most "
                f"once: {listed(table.titles)}.",
                needs=["changeover"],
            )
        columns.append(index)
        table.read_by[f"attribute {len(columns)}"] = index
    return columns
