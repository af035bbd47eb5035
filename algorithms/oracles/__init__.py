"""The solver: a schedule with a proved lower bound. docs/algorithms.md explains it; start at `portfolio.py`.

At its deadline it returns the best that it has. Its rounds are measured in counted work, but the clock
decides each stage's share and whether annealing runs. Only `--repeatable` gives one result under any load.
"""
