"""Lawler's decomposition with memoisation and Lagrangian bounds: the exact search for 1||ΣTj. See docs/methods.md."""
