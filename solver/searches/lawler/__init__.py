"""The search for the plain problem: Lawler's decomposition with a memo, cut down by prices. See docs/methods.md."""
