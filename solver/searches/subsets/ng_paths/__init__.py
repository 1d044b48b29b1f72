"""The bound for changeovers: paths that remember the jobs which they would otherwise repeat."""
