"""The exact search: Lawler's decomposition with a memo, cut down by prices on machine time. See docs/methods.md."""
