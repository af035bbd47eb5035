"""The solver: a schedule with a proved lower bound. docs/algorithms.md explains it; start at `portfolio.py`.

At its deadline it returns the best that it has. Its phases are measured in counted work, so the same input
and seed give the same result whenever no deadline was met.
"""
