"""Tables that stand beside the jobs."""
