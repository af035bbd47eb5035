"""Exact answers about small instances, and the kinds of uncertainty that they need."""
