"""Benchmarks of `certify` and `verify`. `python -m benchmarks --help` lists the suites."""
