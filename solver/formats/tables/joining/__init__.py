"""Makes one wide table of several: unfolds columns into rows, and joins tables by their keys."""
