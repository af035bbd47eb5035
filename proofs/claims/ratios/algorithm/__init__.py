"""`algorithm`: a Python function's schedules are within the claimed ratios. `check.py` is the way in."""
