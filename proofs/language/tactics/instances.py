"""Instances of quantifiers at given terms, which leave Z3 a ground problem."""

from collections.abc import Iterator, Sequence
from itertools import islice

from proofs.kernel import (
    BOOL,
    Implies,
    Term,
    Theorem,
    Value,
    discharge,
    exhibit,
    fresh,
    open_binder,
    suppose,
)
from proofs.language.tactics.steps import ground

_MOST_INSTANCES = 200  # of one fact: nested quantifiers multiply


def _instances(formula: Term, holds: bool, terms: Sequence[Term]) -> Iterator[Theorem]:
    """∀x. φ(x) ⇒ φ(t) and φ(t) ⇒ ∃x. φ(x), wherever they help if `formula` holds (or fails)."""
    if formula.op == ("forall" if holds else "exists"):
        for term in terms:
            if term.sort == formula.data:
                body = open_binder(formula, term)
                if holds:
                    yield discharge(formula, suppose(formula)(term))
                else:
                    yield discharge(body, exhibit(formula, term, suppose(body)))
                yield from _instances(body, holds, terms)
    elif formula.op in ("and", "or", "not", "=>", "ite"):
        for position, part in enumerate(formula.args):
            negated = position == 0 and formula.op in ("not", "=>")
            yield from _instances(part, holds != negated, terms)


def instances_at(goal: Term, facts: Sequence[Theorem], terms: Sequence[Term]) -> list[Theorem]:
    """The instances at these terms of each quantifier that could help to prove `goal` from the facts."""
    found = [*_instances(goal, False, terms)]
    for theorem in facts:
        found += islice(_instances(theorem.formula, True, terms), _MOST_INSTANCES)
    return list({theorem.formula: theorem for theorem in found}.values())


def congruence(predicate: Value, left: Term, right: Term) -> Theorem:
    """left = right ⇒ (predicate(left) ⇔ predicate(right)), which no step can see under a quantifier."""
    any_predicate = fresh("P", (left.sort, BOOL))
    general = ground(Implies(left == right, any_predicate(left) == any_predicate(right)))
    return general.where({any_predicate: predicate})
