"""Tactics that instantiate quantifiers at the terms they are given, and leave Z3 a ground problem."""

from collections.abc import Iterator, Sequence
from itertools import islice

from proofs.kernel import (
    BOOL,
    And,
    Implies,
    Term,
    Theorem,
    Value,
    discharge,
    exhibit,
    expand,
    fresh,
    generalise,
    modus_ponens,
    obtain,
    open_binder,
    suppose,
)
from proofs.language.tactics.steps import Facts, FactsAt, algebra, at, flatten, ground, has_quantifier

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


def _conjuncts(formula: Term) -> Iterator[Term]:
    yield formula
    if formula.op == "and":
        for part in formula.args:
            yield from _conjuncts(part)


def settle(claim: Term, *facts: FactsAt, using: Sequence[Term] = ()) -> Theorem:
    """Prove `claim`, taking its ∀, ⇒ and ∧ apart.

    The facts' quantifiers are instantiated at the terms in `using` and at the claim's own variables. A fact
    that is a Python function is called on the claim's outermost variable.
    """
    goal, terms = expand(claim), [expand(term) for term in using]
    theorems = list(flatten(fact for fact in facts if isinstance(fact, Theorem) or not callable(fact)))
    known = {part: theorem for theorem in theorems for part in _conjuncts(theorem.formula)}
    if goal in known:
        return ground(goal, known[goal])
    if goal.op == "forall":
        arbitrary = fresh("x", goal.data)
        body = settle(open_binder(goal, arbitrary), at(arbitrary, facts), using=[*terms, arbitrary])
        return generalise(arbitrary, body)
    if goal.op == "=>" and has_quantifier(goal.args[1]):
        premise, rest = goal.args
        return discharge(premise, settle(rest, *facts, suppose(premise), using=terms))
    if goal.op == "and" and has_quantifier(goal):
        plain = [part for part in goal.args if part not in known and not has_quantifier(part)]
        parts = [part for part in goal.args if part in known or has_quantifier(part)]
        parts += [And(*plain)] if plain else []
        return ground(goal, [known.get(part) or settle(part, *facts, using=terms) for part in parts])
    return ground(goal, theorems, instances_at(goal, theorems, terms))


def use(implication: Theorem, *facts: FactsAt, using: Sequence[Term] = ()) -> Theorem:
    """From φ ⇒ ψ, and facts that settle φ, conclude ψ."""
    return modus_ponens(implication, settle(implication.formula.args[0], *facts, using=using))


def granted(theorem: Theorem, *suppositions: Theorem) -> Theorem:
    """From ψ proved under the suppositions φ…, conclude (φ ∧ …) ⇒ ψ."""
    together = And(*(supposition.formula for supposition in suppositions))
    conclusion = theorem.formula
    for supposition in suppositions:
        theorem = discharge(supposition.formula, theorem)
    return ground(Implies(together, conclusion), theorem)


def compute(claim: Term, *facts: Facts) -> Theorem:
    """Prove a fact about real numbers from others, by Z3's complete method. See `algebra`."""
    theorems = list(flatten(facts))
    result = algebra(claim, *(theorem.formula for theorem in theorems))
    return ground(claim, result, theorems)


def choose(existence: Term) -> tuple[Term, Theorem]:
    """For ∃x. φ(x): a term c, and (∃x. φ(x)) ⇒ φ(c)."""
    chosen, theorem = obtain(suppose(existence))
    return chosen, discharge(existence, theorem)


def congruence(predicate: Value, left: Term, right: Term) -> Theorem:
    """left = right ⇒ (predicate(left) ⇔ predicate(right)), which `ground` cannot see under a quantifier."""
    any_predicate = fresh("P", (left.sort, BOOL))
    general = ground(Implies(left == right, any_predicate(left) == any_predicate(right)))
    return general.where({any_predicate: predicate})
