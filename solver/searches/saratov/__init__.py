"""Saratov's 2021 method: the main algorithm, step traces and condition (1). Algorithm A is among the rules."""
