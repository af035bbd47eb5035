"""The algorithms of *A Consistency–Robustness Framework for Robust Optimization: Integrating Predictions
into Robust Scheduling* by Alghouass, Balkanski, Goyal and Megow, and our improvements of them.

Each takes the schedules that its pseudocode gets from an oracle, and works with any two: its bounds are
in terms of their makespans, P for the prediction and R for the uncertainty set.
"""

from collections.abc import Callable

from certificates.instance import Instance, Schedule

# An oracle for the robust makespan of a derived instance. It is also given a schedule already known.
Solve = Callable[[Instance, Schedule], Schedule]
