"""Simulated annealing on the critical paths of a plan (van Laarhoven, Aarts and Lenstra, 1992)."""
