"""Dispatch rules: methods of their own, and construction heuristics for the searches."""
