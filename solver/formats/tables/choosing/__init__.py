"""Chooses the rows that are to be planned, and the columns that count."""
