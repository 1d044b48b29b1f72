"""A batch at its own address: progress, results and actions."""
