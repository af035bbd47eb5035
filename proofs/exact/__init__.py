"""Exact answers about small instances, by going through every schedule and every corner of the set."""
