"""Builds the problems from a table whose rows and columns are settled."""
