"""Named terms, several witnesses at once, and induction one exact step at a time."""

from collections.abc import Callable, Sequence
from inspect import Parameter, Signature

from proofs.kernel import (
    REAL,
    Term,
    Theorem,
    Value,
    cast,
    define,
    discharge,
    exhibit,
    expand,
    fresh,
    generalise,
    induction,
    open_binder,
    substitute,
    suppose,
)
from proofs.language.tactics.instances import settle
from proofs.language.tactics.steps import Facts


def real(number: Value) -> Term:
    """`algebra` looks inside a comparison only if its sides are real."""
    return cast(number, REAL)


def named(name: str, term: Term) -> Term:
    """`term`, abbreviated as name(its variables), so that a statement that repeats it stays readable."""
    variables = sorted(term.free, key=lambda free: str(free.data[0]))

    def body(*values: Term) -> Term:
        return substitute(term, dict(zip(variables, values, strict=True)))

    body.__name__ = name
    slots = [Parameter(free.data[0], Parameter.POSITIONAL_ONLY) for free in variables]
    vars(body)["__signature__"] = Signature(slots)
    return define(*(free.sort for free in variables))(body)(*variables) if variables else term


def witnesses(claim: Term, examples: Sequence[Value], *facts: Facts) -> Theorem:
    """Prove ∃x. ∃y. … φ(x, y, …) from facts that prove φ of the examples."""
    if not examples:
        return settle(claim, facts)
    return exhibit(
        claim, examples[0], witnesses(open_binder(expand(claim), examples[0]), examples[1:], facts)
    )


def stepwise(
    claim: Callable[[Term], Term], base: Theorem, step: Callable[[Term, Theorem, Theorem], Theorem]
) -> Theorem:
    """Induction for a claim with quantifiers: `step(k, k ≥ 0, claim(k))` proves exactly claim(k + 1)."""
    k = fresh("k")
    following = discharge(claim(k), step(k, suppose(k >= 0), suppose(claim(k))))
    return induction(claim, base, generalise(k, discharge(k >= 0, following)))
