"""Prices on machine time, and the lower bounds that both searches draw from them. See docs/methods.md."""
