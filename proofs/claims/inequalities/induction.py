"""Steps for sums, products, factorials and powers with a whole exponent."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.calculus import quotients
from proofs.claims.inequalities.factors import inverse
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.links import clash
from proofs.claims.inequalities.nodes import fact_of, node_of
from proofs.claims.inequalities.polynomials import BINDERS, ONE, ZERO, Atom, Poly, atom, fresh, lift, total
from proofs.claims.inequalities.relations import (
    NIL,
    NONZERO,
    POSITIVE,
    Sign,
    domain,
    sign,
    variables_of,
)
from proofs.claims.inequalities.scripts import Induction, Put, denials, use
from proofs.claims.inequalities.solving import Bounds

_RECURRING = ("lgamma", "zeta", "exp", "floor", *BINDERS)


def _upward(goal: Goal, claim: Sign, n: Atom, bounds: Bounds, start: Poly) -> Iterator[Step]:
    """The claim holds at every whole number from `start` to the value of n, and so at that value."""
    context, upper = goal.context, bounds.sides[-1]
    reach = bounds.using(sign(n.poly - start, ">="), *(bound.over(n.poly) for bound in upper))
    step = reach.assume(*(bound.over(n.poly + 1) for bound in upper))
    for f in quotients(context, claim.poly, n):
        defined = [Goal(reach, one) for one in domain(f, n, taken=reach.variables)]
        first = Goal(context, sign(context.put(f, {n: start}), claim.allowed))
        following = step.put(f, {n: n.poly + 1})
        ratios: dict[str, Poly | None] = {"by its differences": ONE, "by its last value": None}
        ratio = _growth(step.aligned(following, f.sure_parts), f, n)
        if ratio is not None and step.signs(ratio) <= POSITIVE:
            ratios["by its ratios"] = ratio
        for way, ratio in ratios.items():
            if ratio is None:
                passes = Goal(step.assume(sign(f, claim.allowed)), sign(following, claim.allowed))
            else:
                passes = Goal(step, sign(following - f * ratio, NIL if claim.allowed == NIL else ">="))
            script = partial(
                _refuting, Induction(f, claim.relation, n, start, n.poly, first, passes, ratio), goal
            )
            yield Step("induction", f"on {n} from {start}, of {f} {way}", (first, passes, *defined), script)


def _refuting(induction: Induction, goal: Goal, branch: Branch) -> None:
    clash(branch, induction(branch), *denials(goal))


def _growth(following: Poly, f: Poly, n: Atom) -> Poly | None:
    """The factor by which the first product or power in `f` grows in one step."""
    before, after = (
        p.collect(lambda a: a.kind in ("exp", "prod") and n in a.variables) for p in (f, following)
    )
    return next(
        (
            after[m] * inverse(before[m])
            for m in before
            if m and m in after and len(before[m]) == 1 and before[m].rational
        ),
        None,
    )


def induction(goal: Goal) -> Iterator[Step]:
    claim = goal.claim
    if not isinstance(claim, Sign) or claim.allowed == NONZERO:
        return
    for n in (n for n in sorted(claim.poly.variables) if n.kind == "integer"):
        if any(part.kind in _RECURRING and n in part.variables for part in claim.poly.parts):
            bounds = Bounds(goal.context, n)
            for bound in bounds.sides[1]:
                value = bound.value.rational
                start = bound.value if value is None else lift(math.ceil(value))
                if start.is_whole:
                    with suppress(Unknown):
                        yield from _upward(goal, claim, n, bounds, start)


def term_by_term(goal: Goal) -> Iterator[Step]:
    """Join the sums over one range, and share out the rest evenly among the terms."""
    if (order := goal.order) is None:
        return
    context, parts = goal.context, order.poly.collect(lambda base: base.kind == "sum")
    rest = parts.pop((), ZERO)
    sums = [monomial[0][0] for monomial in parts if len(monomial) == 1 and monomial[0][1] == 1]
    if not sums or len(sums) < len(parts) or len({base.arguments[1:] for base in sums}) > 1:
        return
    first, last = sums[0].arguments[1:]
    count, index = last - first + 1, context.opened(sums[0], order.poly)[1]
    body = ZERO
    for base in sums:
        body += base.arguments[0].renamed(base.index, index) * parts[(base, 1),]
    each = Goal(context.within(index, first, last), sign(body * count + rest, order.allowed))
    empty = [goal.given(sign(count, "=="))] if 0 in context.signs(count) else []

    def script(branch: Branch) -> None:
        for case in empty:
            branch.suppose(fact_of(sign(count, "==")), partial(use, goal=case))
        m = fresh("integer", "m", [*context.variables, *order.poly.variables])
        so_far = total(
            atom("sum", s.arguments[0], first, m.poly, name=s.name).poly * parts[(s, 1),] for s in sums
        )
        f = so_far * count + rest * (m.poly - first + 1)
        _refuting(Induction(f, order.relation, m, first, last, each, each, place=index), goal, branch)

    yield Step("term-by-term comparison", f"from {first} to {last}", (each, *empty), script)


def _by_binomial(weights: list[list[Poly]], goal: Goal, put: Put, branch: Branch) -> None:
    for terms in weights:
        branch.step({"rule": "law", "name": "binomial term", "terms": [*map(node_of, terms)]})
    use(branch, goal, put)


def binomial_bounds(goal: Goal) -> Iterator[Step]:
    """A term of the binomial theorem for (p + q)^n is at most 1, both for p = 1/2 and for p = k/n."""
    if not isinstance(goal.claim, Sign):
        return
    context = goal.context
    logs = {a.arguments[0] - 1: a.poly for a in goal.claim.poly.sure_parts if a.kind == "lgamma"}
    for a, b in combinations_with_replacement([one for one in logs if one.is_whole], 2):
        if a + b in logs:
            binomial = logs[a + b] - logs[a] - logs[b]
            weights = [(ONE, ONE), (a, b)][: 1 + (context.direction(a) == context.direction(b) == 1)]
            bounds = [
                (a + b) * context.log(p + q) - a * context.log(p) - b * context.log(q) for p, q in weights
            ]
            # The binomial coefficient is from now on exp(t), for some t within those bounds.
            t = fresh("real", "b", variables_of(*goal.failure))
            known = context.assume(sign(t.poly, ">="), *(sign(bound - t.poly, ">=") for bound in bounds))
            after = Goal(
                known, known.put_in(goal.claim, {logs[a + b].atoms[0]: t.poly + logs[a + b] - binomial})
            )
            script = partial(_by_binomial, [[a, b, *two] for two in weights], after, {t: node_of(binomial)})
            yield Step("the binomial theorem", f"for {a} and {b}", (after,), script)
