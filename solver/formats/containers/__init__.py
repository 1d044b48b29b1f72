"""Bytes to grids: archives, text, JSON and workbooks."""
