"""The former name of side_tables."""
