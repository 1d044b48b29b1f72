"""One instance of a batch: its figures, charts and what-ifs."""
