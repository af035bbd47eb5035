"""Steps for sums, products, factorials and powers with a whole exponent."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.algebra import RECURRENT
from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.calculus import quotients
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.links import clash
from proofs.claims.inequalities.polynomials import ONE, ZERO, Poly, fresh, lift, subterms, total
from proofs.claims.inequalities.relations import side_of, sign
from proofs.claims.inequalities.scripts import Induction, citing_law, use
from proofs.claims.inequalities.solving import Bounds
from verifier.formulas.terms import Node, add, call, opened, replace


def _upward(goal: Goal, n: Node, bounds: Bounds, start: Poly) -> Iterator[Step]:
    """The claim holds at every whole number from `start` to the value of n, and so at that value."""
    context, relation, upper = goal.context, goal.claim.op, bounds.sides[-1]
    reach = bounds.using(sign(lift(n) - start, ">="), *(bound.over(lift(n)) for bound in upper))
    step = reach.assume(*(bound.over(lift(n) + 1) for bound in upper))
    for f in quotients(context, side_of(goal.claim), n):
        first = Goal(context, sign(context.put(f, {n: start}), relation))
        following = step.put(f, {n: lift(n) + 1})
        grows = Goal(step, sign(following - f, "==" if relation == "==" else ">="))
        for passes in (grows, Goal(step.assume(sign(f, relation)), sign(following, relation))):
            proof = Induction(f, relation, n, start, lift(n), first, passes, passes is grows)
            yield Step("induction", (first, passes), partial(_refuting, proof, goal), f)


def _refuting(induction: Induction, goal: Goal, branch: Branch) -> None:
    clash(branch, induction(branch), *goal.denials)


def induction(goal: Goal) -> Iterator[Step]:
    for n in side_of(goal.claim).variables if goal.claim.op in (">", ">=", "==") else ():
        if n.op == "integer" and any(
            n in part.variables for part in subterms(goal.claim, "exp", "floor", *RECURRENT)
        ):
            bounds = Bounds(goal.context, n)
            for bound in bounds.sides[1]:
                value = bound.value.rational
                start = bound.value if value is None else lift(math.ceil(value))
                if start.node.is_whole:
                    with suppress(Unknown):
                        yield from _upward(goal, n, bounds, start)


def term_by_term(goal: Goal) -> Iterator[Step]:
    """Join the sums over one range, and share out the rest evenly among the terms."""
    if (relation := goal.claim.op) not in (">", ">="):
        return
    context, parts = goal.context, side_of(goal.claim).collect(lambda base: base.op == "sum")
    rest = parts.pop((), ZERO)
    sums = {monomial[0][0]: factor for monomial, factor in parts.items() if [k for _, k in monomial] == [1]}
    if len(sums) < len(parts) or len(ranges := {base.args[1:] for base in sums}) != 1:
        return
    first, last = map(lift, ranges.pop())
    count, index, m = last - first + 1, *(fresh("integer", name, *goal.failure) for name in "im")
    body = total(factor * opened(base.args[0], index) for base, factor in sums.items())
    each = Goal(context.within(index, first, last), sign(body * count + rest, relation))
    empty = [goal.given(sign(count, "=="))] if 0 in context.signs(count) else []

    def script(branch: Branch) -> None:
        for case in empty:
            branch.suppose(sign(count, "=="), partial(use, goal=case))
        so_far = total(factor * call("sum", *base.args[:2], m) for base, factor in sums.items())
        f = so_far * count + rest * (lift(m) - first + 1)
        _refuting(Induction(f, relation, m, first, last, each, each, place=index), goal, branch)

    yield Step("term-by-term comparison", (each, *empty), script)


def binomial_bounds(goal: Goal) -> Iterator[Step]:
    """A term of the binomial theorem for (p + q)^n is at most 1, both for p = 1/2 and for p = k/n."""
    context, t = goal.context, fresh("real", "b", *goal.failure)
    logs = {side_of(one) - 1: one for one in subterms(goal.claim, "lgamma", needed=True)}
    for a, b in combinations_with_replacement([one for one in logs if one.node.is_whole], 2):
        if a + b in logs:
            weights = [(ONE, ONE), (a, b)][: 1 + (context.direction(a) == context.direction(b) == 1)]
            bounds = [
                (a + b) * context.log(p + q) - a * context.log(p) - b * context.log(q) for p, q in weights
            ]
            # The binomial coefficient is from now on exp(t), for some t within those bounds.
            known = context.assume(sign(lift(t), ">="), *(sign(bound - t, ">=") for bound in bounds))
            after = Goal(known, known.formula(replace(goal.claim, {logs[a + b]: add(t, logs[a], logs[b])})))
            binomial = (lift(logs[a + b]) - logs[a] - logs[b]).node
            script = citing_law("binomial term", [[a, b, *two] for two in weights], after, {t: binomial})
            yield Step("the binomial theorem", (after,), script)
