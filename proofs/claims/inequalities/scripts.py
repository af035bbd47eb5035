"""The tactics from which a step of the search makes its script for the checker."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, NoReturn

from proofs.claims.inequalities.branch import NONE, Branch, Tactic
from proofs.claims.inequalities.equalities import LETTERS, induct
from proofs.claims.inequalities.goals import Goal
from proofs.claims.inequalities.links import collapse, link
from proofs.claims.inequalities.polynomials import Poly, fresh
from verifier.formulas.goals import extended
from verifier.formulas.slope import end_value
from verifier.formulas.terms import OPPOSITE, Node, add, compare, minus, negated, replace

Put = Mapping[Node, Node]
Slope = Callable[[Branch, Node], object]


def use(branch: Branch, goal: Goal, put: Put = NONE) -> NoReturn:
    """Close the branch by a goal that the search has proved, with these terms for its variables."""
    facts = [*goal.context.facts, *goal.denials]
    if any(extended((), replace(fact, put)) is None for fact in facts):
        collapse(branch)
    for fact in facts:
        branch.absorb()
        branch.have(replace(fact, put), link, assumed=fact in goal.context.facts)
    move = {"rule": "use", "facts": facts, "put": list(put.items())}
    branch.by(move, lambda last: last.finish(last.lemma(goal)))


def citing(goal: Goal, put: Put = NONE) -> Tactic:
    """To prove a formula that is the claim of this goal, in other words."""

    def tactic(branch: Branch) -> None:
        branch.deny()
        use(branch, goal, put)

    return tactic


def citing_law(name: str, instances: Sequence[Sequence[Poly]], goal: Goal, put: Put) -> Tactic:
    """To use a goal whose facts follow from a law."""

    def tactic(branch: Branch) -> None:
        for terms in instances:
            branch.step({"rule": "law", "name": name, "terms": [term.node for term in terms]})
        use(branch, goal, put)

    return tactic


def by_cases(conditions: Sequence[Node], goals: Sequence[Goal], branch: Branch) -> NoReturn:
    for condition, goal in zip(conditions, goals, strict=True):
        branch.suppose(condition, partial(use, goal=goal))
    branch.close()


def by_exp(branch: Branch, fact: Node, facts: Sequence[Node], values: Sequence[Poly], laws: object) -> Node:
    """Prove `fact` of these values, which its letters stand for, from `facts` by the laws of exp."""
    put = dict(zip(LETTERS, (value.node for value in values), strict=False))

    def tactic(below: Branch) -> None:
        below.deny()
        below.absorb()
        below.conclude(dict.fromkeys([negated(fact), *facts], link), put, laws=laws)

    return branch.have(replace(fact, put), tactic)


class End(NamedTuple):
    """A place, or infinity, and how a term's value or limit there compares with 0."""

    place: Node | None
    relation: str
    tactic: Tactic = link
    is_limit: bool = False


def mean_value(branch: Branch, f: Node, x: Node, ends: Sequence[End], relation: str, then: Slope) -> NoReturn:
    """By the signs of f at the ends, its derivative in x compares so at some t, which `then` refutes."""
    branch.absorb()
    (low, high), (u, v), t = ends, LETTERS[:2], fresh("real", "t", x, *branch.goal)
    f = replace(f, {x: t})
    put = {u: end_value(f, t, low.place, 1, low.is_limit), v: end_value(f, t, high.place, -1, high.is_limit)}
    facts = {compare(u, low.relation): low.tactic, compare(v, high.relation): high.tactic}

    def between(below: Branch) -> None:
        below.deny()
        then(below, t)

    def impossible(below: Branch) -> None:
        below.deny()
        below.conclude({**facts, compare(minus(v, u), OPPOSITE[relation]): None}, put)

    move = {"rule": "slope", "term": f, "variable": t, "low": low.place, "high": high.place}
    branch.by(move | {"relation": relation, "ends": [low.is_limit, high.is_limit]}, between, impossible)


class Induction(NamedTuple):
    """f compares so with 0 from n = `low` to `high`.

    `step` shows that of f(n + 1) − f(n) if it goes `by_differences`, and else of f(n + 1) given f(n).
    If there is a `place`, it stands for `low` in `first` and for n + 1 in `step`.
    """

    f: Poly
    relation: str
    n: Node
    low: Poly
    high: Poly
    first: Goal
    step: Goal
    by_differences: bool = True
    place: Node | None = None

    def __call__(self, branch: Branch) -> Node:
        k, low, relation = branch.fresh("integer"), self.low.node, self.relation
        before, after = (replace(self.f.node, {self.n: at}) for at in (k, add(k, 1)))
        base = citing(self.first, {self.place: low} if self.place else {})
        following = citing(self.step, {self.place: add(k, 1)} if self.place else {self.n: k})

        def step(below: Branch) -> None:
            below.deny()
            below.absorb()
            old, new = LETTERS[:2]
            known = dict.fromkeys([compare(old, relation), compare(new, OPPOSITE[relation])])
            grows = compare(minus(new, old), "==" if relation == "==" else ">=")
            below.conclude({**known, grows: following}, {old: before, new: after})

        ends = low, self.high.node
        return induct(
            branch, compare(before, relation), k, ends, base, step if self.by_differences else following
        )
