"""The dynamic programme itself.

A label is a set of placed jobs with its cost, and labels are extended layer by layer.
"""
