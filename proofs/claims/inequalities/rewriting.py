"""Steps that lose nothing, so that the search never takes them back."""

from collections.abc import Iterator
from functools import partial

from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.equalities import rewrite
from proofs.claims.inequalities.factors import factors, is_zero, raised
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.polynomials import GROUPS, ZERO, Poly, lift, product
from proofs.claims.inequalities.relations import FALSE, mapped, side_of, sign
from proofs.claims.inequalities.scripts import use
from proofs.claims.inequalities.solving import solved
from verifier.formulas.terms import SIGNS, Node, parts

DROP_FACTORS = "drop factors"
_MOST_TERMS = 300


def _put(x: Node, value: Poly, goal: Goal, branch: Branch) -> None:
    rewrite(branch, x, value.node, None)
    use(branch, goal)


def equation(goal: Goal) -> Iterator[Step]:
    """Remove a variable that a fact defines. An integer goes only for an integer."""
    context = goal.context
    equal = [p for p, allowed in context.stated.items() if allowed == {0}]
    for p in (*equal, *(lift(x) - value for x, value in context.pinned.items())):
        for x in p.variables:
            if (value := solved(context, p, x)) is not None and (x.op == "real" or value.node.is_whole):
                yield Step("logic", (left := goal.put(x, value),), partial(_put, x, value, left))
                return


def normal_form(goal: Goal) -> Iterator[Step]:
    """Build the claim again with what is known here, and bring related factorials and sums into line.

    The members of an `or` that cannot be true are left out.
    """
    context = goal.context

    def rebuilt(p: Poly, relation: str) -> Node:
        if goal.claim.op not in SIGNS and not context.plain_signs(p.node) & SIGNS[relation]:
            return FALSE
        p = context.aligned(context.of(p.node), context.facts)
        return sign(ZERO if is_zero(p) else p, relation)

    if (claim := mapped(goal.claim, rebuilt)) != goal.claim:
        yield Step("algebra", (Goal(context, claim),))


def known_factors(goal: Goal) -> Iterator[Step]:
    """Drop denominators and factors whose sign is known."""
    if goal.claim.op not in SIGNS:
        return
    context, relation = goal.context, goal.claim.op
    constant, powers = factors(side_of(goal.claim))
    kept, nonzero = [lift((constant > 0) - (constant < 0))], []
    for base, exponent in powers:
        if len(powers) == 1 and exponent == 1:
            return
        odd = exponent.denominator == 1 and exponent % 2
        way = 1 if not odd or context.knows(base, ">=") else -1 if context.knows(base, "<=") else 0
        may_vanish = exponent > 0 and 0 in context.signs(base)
        if way and (not may_vanish or 0 in SIGNS[relation]):
            kept.append(lift(way))
            nonzero += [sign(base, "!=")] if may_vanish else []
        else:
            kept.append(raised(base, 1 if odd or exponent.denominator > 1 else 2))
    rest = product(kept)
    if len(rest) <= _MOST_TERMS and sign(rest, relation) != goal.claim:
        # Where a dropped factor is 0 the claim holds. Only a simple fact is worth keeping.
        simple = [fact for fact in nonzero if sum(one.op not in GROUPS for one in parts(fact.args[0])) <= 2]
        yield Step("signs", (goal.given(*simple).about(rest),), variant=DROP_FACTORS)


RULES = (equation, normal_form, known_factors)
