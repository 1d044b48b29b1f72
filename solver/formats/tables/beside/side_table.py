"""The former place of side_tables.side_table."""

from solver.formats.tables.side_tables.side_table import head_of

__all__ = ["head_of"]
