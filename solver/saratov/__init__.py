"""Saratov's 2021 method: Algorithm A, the main algorithm, their step traces and the paper's condition (1)."""
