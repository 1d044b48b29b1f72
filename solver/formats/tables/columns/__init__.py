"""Turns the chosen columns into figures."""
