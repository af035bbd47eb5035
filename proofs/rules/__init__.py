"""The mathematics of the verifier's rules, which docs/rules.md states."""
