"""Cuts the job table out of a grid, and accounts for every row around it."""
