"""Bounds on a sum without a closed form, where induction needs a stronger claim than the one at hand."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from proofs.claims.balls import fraction
from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.factors import inverse, raised
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.intervals import around
from proofs.claims.inequalities.nodes import fact_of, node_of
from proofs.claims.inequalities.polynomials import ZERO, Atom, Poly, atom, fresh
from proofs.claims.inequalities.ranges import Ranges
from proofs.claims.inequalities.relations import Sign, sign, variables_of
from proofs.claims.inequalities.scripts import Induction, Put, use
from proofs.claims.inequalities.sums import exponential_series
from verifier.formulas.terms import mul, power

_HEADS, _STEEPEST = (6, 30), 8


def _sums(goal: Goal) -> list[Atom]:
    return (
        [one for one in goal.claim.poly.sure_parts if one.kind == "sum"]
        if isinstance(goal.claim, Sign)
        else []
    )


def _unknown(goal: Goal) -> Atom:
    return fresh("real", "θ", variables_of(*goal.failure))


def _replaced(goal: Goal, context: Context, base: Atom, value: Poly) -> Goal:
    return Goal(context, context.put_in(goal.claim, {base: value}))


def _by_taylor(terms: list[Poly], goal: Goal, put: Put, branch: Branch) -> None:
    branch.step({"rule": "law", "name": "exponential series", "terms": [*map(node_of, terms)]})
    use(branch, goal, put)


def exponential_tails(goal: Goal) -> Iterator[Step]:
    context = goal.context
    for base in _sums(goal):
        if (series := exponential_series(context, base)) and context.defines(series.r):
            theta = _unknown(goal)
            known = context.assume(sign(theta.poly - 1, ">"), sign(series.whole - theta.poly, ">"))
            after = _replaced(goal, known, base, series.value(theta.poly))
            put = {theta: node_of((series.value(ZERO) - base.poly) * inverse(series.following))}
            script = partial(_by_taylor, [base.arguments[2], series.r], after, put)
            yield Step("Taylor's theorem", f"for {base}", (after,), script)


def _power_like(body: Poly, index: Atom, start: int) -> Poly | None:
    """c·i^s, which is near the body at `start` and falls about as fast."""
    near, far = (Ranges({index: around(place)}).of(body) for place in (start, 2 * start))
    if not (near.is_bounded and far.is_bounded and near.times(far).low > 0):
        return None
    slope = float((far.low / near.low).log()) / math.log(2)
    power = Fraction(max(round(2 * slope), -2 * _STEEPEST), 2)
    if power >= 1 or not 1e-200 < abs(near.low) < 1e200:
        return None
    size = fraction(near.times(around(start).power(-power)).low)
    return raised(index.poly, power) * Fraction(f"{float(size):.3g}")


def power_tails(goal: Goal) -> Iterator[Step]:
    """Add up the first terms, and enclose each later one between two multiples of a power."""
    context = goal.context
    for base in _sums(goal):
        (body, index), (first, last) = context.opened(base), base.arguments[1:]
        if first.rational is None or body.variables != {index} or not last.variables:
            continue
        for count in _HEADS:
            start = first + count
            if (
                start.terms.get((), 0) <= 0
                or (model := _power_like(body, index, int(start.terms[()]))) is None
            ):
                continue
            long = context.assume(sign(last - start, ">="))
            head, tail = (
                long.series("sum", body, index, first, start - 1),
                long.series("sum", model, index, start, last),
            )
            model_sign = 1 if next(iter(model))[1] > 0 else -1
            for low, high in ((Fraction(9, 10), Fraction(11, 10)), (Fraction(0), Fraction(3, 2))):
                theta = _unknown(goal)
                later = context.inquiry.context([sign(index.poly - start, ">=")])
                sides = [(model * low, model_sign), (model * high, -model_sign)]
                goals = [Goal(later, sign((body - bound) * side, ">=")) for bound, side in sides]
                known = long.assume(sign(theta.poly - low, ">="), sign(-theta.poly + high, ">="))
                after, short = _replaced(goal, known, base, head + theta.poly * tail), sign(last - start, "<")
                m = fresh("integer", "m", variables_of(*goal.failure))
                rest = atom("sum", base.arguments[0], first, m.poly, name=base.name).poly - head
                so_far = context.assume(sign(m.poly - start, ">=")).series("sum", model, index, start, m.poly)
                gaps = [(rest - so_far * low) * model_sign, (so_far * high - rest) * model_sign]
                bounds = [
                    Induction(gap, ">=", m, start, last, each, each, place=index)
                    for gap, each in zip(gaps, goals, strict=True)
                ]
                put = {theta: mul(node_of(base.poly - head), power(node_of(tail), -1))}
                script = partial(_by_tail, short, goal, bounds, after, put)
                detail = f"{base} from {start} by {low} to {high} of {model}"
                yield Step("a tail bound", detail, (*goals, after, goal.given(short)), script)


def _by_tail(short: Sign, goal: Goal, bounds: list[Induction], after: Goal, put: Put, branch: Branch) -> None:
    branch.suppose(fact_of(short), partial(use, goal=goal.given(short)))
    for bound in bounds:
        bound(branch)
    use(branch, after, put)
