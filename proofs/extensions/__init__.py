"""Theorems that the paper does not have: the answer to its open question, and better trade-offs."""
