"""Machines, uncertainty sets, the algorithms' definitions, and parts of hard instances."""
