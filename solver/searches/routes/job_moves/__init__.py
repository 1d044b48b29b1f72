"""Annealing on one sequence of all operations, with moves of whole jobs and of runs of one family."""
