"""The prover for `inequality` claims. docs/inequalities.md describes its methods.

It is untrusted. `verdict` takes the checker's goals, a `context` brings them into a normal form, and
`search` looks for steps. `elaboration` then runs each step's script, which tells it to the checker.

Terms, formulas and intervals are the checker's own. A statement about a term is about the points where it is
defined. The search mostly takes those for granted, since the checker refuses a step that leaves them.
"""
