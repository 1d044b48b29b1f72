"""The dynamic programme over subsets: the search for weights, releases, changeovers and precedences.

docs/methods.md gives an overview, and `stages.py` is the place to start reading.
"""
