"""The third engine: a checker in Lean 4, with a proof that it is sound. docs/trust.md says what is left."""
