"""Plan again: from a batch to the next one."""
