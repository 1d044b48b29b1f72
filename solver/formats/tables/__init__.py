"""Grids to instances: the header, the roles of the columns, the rows, and their conversion."""
