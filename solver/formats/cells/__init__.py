"""What one cell says: a number, a length of time or a date."""
