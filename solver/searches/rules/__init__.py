"""Dispatch rules: methods of their own, and first orders for the searches."""
