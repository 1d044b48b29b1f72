"""Lagrangian relaxation of the machine's capacity. Its multipliers are called prices here. See docs/methods.md."""
