"""Steps that lose nothing, so that the search never takes them back."""

from collections.abc import Iterator
from functools import partial

from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.equalities import rewrite
from proofs.claims.inequalities.factors import factors, inverse, is_zero, raised
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.nodes import node_of
from proofs.claims.inequalities.polynomials import ZERO, Atom, Poly, lift, product
from proofs.claims.inequalities.relations import (
    FALSE,
    NIL,
    NONNEGATIVE,
    NONPOSITIVE,
    Formula,
    Joined,
    Sign,
    mapped,
    sign,
    signs_in,
    variables_of,
)
from proofs.claims.inequalities.scripts import by_cases, use

DROP_FACTORS = "drop factors"
_MOST_TERMS = 300


def _put(x: Atom, value: Poly, goal: Goal, branch: Branch) -> None:
    rewrite(branch, node_of(x.poly), node_of(value), None)
    use(branch, goal)


def equation(goal: Goal) -> Iterator[Step]:
    """Remove a variable that a fact defines. An integer goes only for an integer."""
    context = goal.context
    equal = [p for p, allowed in context.stated.items() if allowed == NIL]
    equal += [
        x.poly - int(k)
        for x, (low, high) in sorted(context.box.items())
        if low == high and (k := low.unique_fmpz()) is not None
    ]
    for p in equal:
        for x in sorted(p.variables):
            parts = p.by(x)
            factor, rest = parts.pop(((x, 1),), ZERO), parts.pop((), ZERO)
            if parts or not factor or not context.direction(factor):
                continue
            value = -rest * inverse(factor)
            if x.kind == "real" or value.is_whole:
                rest_of_facts = context.inquiry.context(f for f in context.facts if x not in variables_of(f))
                after = rest_of_facts.assume(
                    *(rest_of_facts.put_in(f, {x: value}) for f in context.facts if x in variables_of(f))
                )
                left = Goal(after, after.put_in(goal.claim, {x: value}))
                yield Step("logic", f"put {x} = {value}", (left,), partial(_put, x, value, left))
                return


def normal_form(goal: Goal) -> Iterator[Step]:
    """Build the claim again with what is known here, and bring related factorials and sums into line."""
    context = goal.context
    defined = [part for fact in context.facts if isinstance(fact, Sign) for part in fact.poly.sure_parts]

    def rebuilt(link: Sign) -> Formula:
        p = context.aligned(context.put(link.poly, {}), defined)
        return sign(ZERO if is_zero(p) else p, link.allowed)

    if (claim := mapped(goal.claim, rebuilt)) != goal.claim:
        yield Step("algebra", "the normal form", (Goal(context, claim),))


def known_factors(goal: Goal) -> Iterator[Step]:
    """Drop denominators and factors whose sign is known."""
    if not isinstance(goal.claim, Sign):
        return
    context, allowed = goal.context, goal.claim.allowed
    constant, powers = factors(goal.claim.poly)
    kept, nonzero = [lift((constant > 0) - (constant < 0))], []
    for base, exponent in powers:
        if len(powers) == 1 and exponent == 1:
            return
        odd = exponent.denominator == 1 and exponent % 2
        signs = context.signs(base) if odd else NONNEGATIVE
        has_sign = signs <= NONNEGATIVE or signs <= NONPOSITIVE
        may_vanish = exponent > 0 and 0 in context.signs(base)
        if has_sign and (not may_vanish or 0 in allowed):
            kept.append(lift(1 if signs <= NONNEGATIVE else -1))
            nonzero += [sign(base, "!=")] if may_vanish else []
        else:
            kept.append(raised(base, 1 if odd or exponent.denominator > 1 else 2))
    rest: Poly = product(kept)
    if len(rest) <= _MOST_TERMS and sign(rest, allowed) != goal.claim:
        # Where a dropped factor is 0 the claim holds. Only a simple fact is worth keeping.
        simple = [fact for fact in nonzero if len(fact.poly.parts) <= 2]
        yield Step("signs", DROP_FACTORS, (goal.given(*simple).about(rest),))


def greatest(goal: Goal) -> Iterator[Step]:
    """max(a, b) <= c holds if it does for both a and b."""
    if order := goal.order:
        for base in (base for base in order.poly.atoms if base.kind == "max"):
            parts = order.poly.collect(lambda one: one is base)  # noqa: B023
            factor, rest = parts.pop(((base, 1),), ZERO), parts.pop((), ZERO)
            if not parts and base not in rest.parts and goal.context.signs(factor) <= NONPOSITIVE:
                goals = tuple(goal.about(rest + factor * one) for one in base.arguments)
                tests = [sign(base.arguments[0] - base.arguments[1], relation) for relation in (">", "<=")]
                yield Step("cases", f"both arguments of {base}", goals, partial(by_cases, tests, goals))
                return


def known_members(goal: Goal) -> Iterator[Step]:
    """Leave out the members of an `or` that cannot be true."""
    if isinstance(goal.claim, Joined):
        dead = [one for one in signs_in(goal.claim) if not goal.context.plain_signs(one.poly) & one.allowed]
        if dead:
            claim = mapped(goal.claim, lambda link: FALSE if link in dead else link)
            yield Step("signs", "drop false members", (Goal(goal.context, claim),))


RULES = (equation, known_members, normal_form, known_factors, greatest)
