"""Simulated annealing on the critical paths of a plan."""
