"""Generated instances, and samples to try without a file."""
