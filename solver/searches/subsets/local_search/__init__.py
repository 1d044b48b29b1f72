"""Local search, for good orders."""
