"""The search for a whole plant: dispatch, prices, annealing, and an exact search for tiny ones. See docs/plant-methods.md."""
