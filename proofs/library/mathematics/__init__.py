"""Finite sets, sums, powers, sorting and probability."""
