"""The prover for `inequality` claims. docs/inequalities.md describes its methods.

It is untrusted. `verdict` takes the checker's goals, `translation` brings them into a normal form, and
`search` looks for steps. `elaboration` then runs each step's script, which tells it to the checker.

One convention holds throughout. An expression may be undefined at a point, and every statement about it is
about the points where it is defined. So a rewriting may enlarge an expression's domain but never shrink it,
and a rule that moves to other points must first show that the expression is defined there.
"""
