"""Grids to problems. `stages.py` gives the line along which a table passes."""
