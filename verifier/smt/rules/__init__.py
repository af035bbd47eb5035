"""The replay of a lower-bound proof, rule by rule, as docs/rules.md states them."""
