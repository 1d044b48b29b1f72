"""The searches for a plant whose jobs have routes over several machines. See docs/plant-methods.md."""
