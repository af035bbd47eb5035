"""Bounds on a sum without a closed form, where induction needs a stronger claim than the one at hand."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import product

from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.factors import inverse, raised
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.polynomials import ZERO, Poly, fresh, lift, subterms
from proofs.claims.inequalities.ranges import ends_of, values_at
from proofs.claims.inequalities.relations import sign
from proofs.claims.inequalities.scripts import Induction, Put, citing_law, use
from proofs.claims.inequalities.sums import exponential_series, series
from verifier.formulas.terms import Node, call, mul, opened, power, replace

_HEADS, _STEEPEST = (6, 30), 8


def _replaced(goal: Goal, context: Context, base: Node, value: Poly) -> Goal:
    return Goal(context, context.formula(replace(goal.claim, {base: value.node})))


def exponential_tails(goal: Goal) -> Iterator[Step]:
    context, theta = goal.context, fresh("real", "θ", *goal.failure)
    for base in subterms(goal.claim, "sum", needed=True):
        if (found := exponential_series(context, base)) and context.defines(found.r.node):
            known = context.assume(sign(lift(theta) - 1, ">"), sign(found.whole - theta, ">"))
            after = _replaced(goal, known, base, found.value(lift(theta)))
            put = {theta: ((found.value(ZERO) - base) * inverse(found.following)).node}
            script = citing_law("exponential series", [[lift(base.args[2]), found.r]], after, put)
            yield Step("Taylor's theorem", (after,), script)


def _power_like(body: Poly, index: Node, start: Fraction) -> Poly | None:
    """c·i^s, which is near the body at `start` and falls about as fast."""
    near, far = (ends_of(values_at({index: place}).range(body.node))[0] for place in (start, 2 * start))
    if not (near and far and 1e-200 < abs(near) < 1e200 and 1e-200 < far / near < 1.5):
        return None
    power = Fraction(max(round(2 * math.log2(far / near)), -2 * _STEEPEST), 2)
    return raised(lift(index), power) * Fraction(f"{float(near) / float(start) ** float(power):.3g}")


def power_tails(goal: Goal) -> Iterator[Step]:
    """Add up the first terms, and enclose each later one between two multiples of a power."""
    context, theta = goal.context, fresh("real", "θ", *goal.failure)
    index, m = (fresh("integer", name, *goal.failure) for name in "im")
    for base, count in product(subterms(goal.claim, "sum", needed=True), _HEADS):
        body, first, last = map(lift, (opened(base.args[0], index), *base.args[1:]))
        start = first + count
        if not 0 < (start.rational or 0) < 10**6 or body.variables != [index] or not last.variables:
            continue
        if (model := _power_like(body, index, start.node.data)) is None:
            continue
        long, later = (
            context.assume(sign(last - start, ">=")),
            context.only([sign(lift(index) - start, ">=")]),
        )
        head = long.of(series("sum", body, index, first, start - 1))
        tail = long.of(series("sum", model, index, start, last))
        rest = lift(call("sum", *base.args[:2], m)) - head
        so_far = context.assume(sign(lift(m) - start, ">=")).of(series("sum", model, index, start, lift(m)))
        way, put = later.direction(model), {theta: mul((lift(base) - head).node, power(tail.node, -1))}
        for low, high in ((Fraction(9, 10), Fraction(11, 10)), (Fraction(0), Fraction(3, 2))):
            bounds = []
            for share, side in ((low, way), (high, -way)):
                each = Goal(later, sign((body - model * share) * side, ">="))
                bounds.append(
                    Induction((rest - so_far * share) * side, ">=", m, start, last, each, each, place=index)
                )
            known = long.assume(sign(lift(theta) - low, ">="), sign(lift(theta) - high, "<="))
            after, early = _replaced(goal, known, base, head + tail * theta), sign(last - start, "<")
            script = partial(_by_tail, early, goal, bounds, after, put)
            yield Step("a tail bound", (*(bound.step for bound in bounds), after, goal.given(early)), script)


def _by_tail(early: Node, goal: Goal, bounds: list[Induction], after: Goal, put: Put, branch: Branch) -> None:
    branch.suppose(early, partial(use, goal=goal.given(early)))
    for bound in bounds:
        bound(branch)
    use(branch, after, put)
