"""Audit the claims in a user's TOML file. docs/claims.md describes it, and `file.py` is the way in.

Nothing is imported here, since the process of a user's function must load no solver and no NumPy of ours.
"""
