"""Show the checker that a term equals its translation.

Its own normal form does most of that. What is left is to give it signs, and to justify each closed form,
limit and floor.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NoReturn

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.algebra import MOST_UNROLLED
from proofs.claims.inequalities.branch import Branch, Move, Stuck, Tactic, trial
from proofs.claims.inequalities.limits import FAR, LENGTHS, paths_of, squeezed
from proofs.claims.inequalities.sums import binomial_rate
from verifier.formulas.laws import instance
from verifier.formulas.terms import (
    Node,
    add,
    call,
    compare,
    minus,
    mul,
    negated,
    number,
    opened,
    replace,
    sure,
    variable,
)

LETTERS = [variable("real", name) for name in "uvwxy"]
WHOLE = variable("integer", "k")
_MOST_REPLACED = 200


def equal(a: Node, b: Node) -> Node:
    return compare(minus(a, b), "==")


def _signs(branch: Branch, terms: Iterable[Node]) -> list[Node]:
    """Prove what the context knows of the signs of these terms."""
    found = []
    for term in terms:
        with suppress(Unknown):
            if relation := branch.context.relation(branch.context.of(term)):
                found.append(branch.have(compare(term, relation)))
    return [fact for fact in found if fact in branch.goal]


def _with_signs(branch: Branch, move: Move) -> Move:
    """The step, with those signs that the checker asks for until it accepts it."""
    signs: list[Node] = []
    tried: set[Node] = set()
    while True:
        try:
            trial(branch.context.inquiry, branch.goal, move | {"signs": signs})
            return move | {"signs": signs}
        except Stuck as stuck:
            new = [term for term in dict.fromkeys(stuck.asked) if term not in tried]
            tried.update(new)
            if not (more := _signs(branch, new)):
                raise
            signs = [*signs, *more]


def identity(branch: Branch, fact: Node | None = None) -> NoReturn:
    fact = fact or branch.deny()
    branch.absorb()
    branch.by(_with_signs(branch, {"rule": "identity", "fact": fact}))


def rewrite(branch: Branch, old: Node, new: Node, tactic: Tactic | None) -> Node:
    branch.replace(old, new, {"rule": "rewrite", "old": old, "new": new}, {equal(old, new): tactic})
    return new


class _Undecided(Exception):
    def __init__(self, test: Node) -> None:
        self.test = test


def vanish(branch: Branch, fact: Node | None = None) -> NoReturn:
    """Refute a comparison, by default the last, whose term translates to a number."""
    fact, done = fact or branch.deny(), set[Node]()
    try:
        for _ in range(_MOST_REPLACED):
            branch.absorb()
            term = next((one for one in sure(fact) if one.op in _SETTLE and one not in done), None)
            if term is None:
                break
            done.add(term)
            fact = replace(fact, {term: _SETTLE[term.op](branch, term)})
        branch.attempt(identity, fact)
        for x, value in branch.context.pinned.items():
            if x in fact.variables:
                vanish(branch, replace(fact, {x: rewrite(branch, x, number(value), None)}))
        test = next((one.args[0] for one in sure(fact) if one.op == "if"), None)
    except _Undecided as open_case:
        test = open_case.test
    if test is None or compare(test, ">") in branch.goal or compare(test, "<=") in branch.goal:
        raise Stuck
    branch.suppose(compare(test, ">"), partial(vanish, fact=fact))
    vanish(branch, fact)


def _branch(branch: Branch, term: Node) -> Node:
    test, yes, no = term.args
    signs = branch.context.signs(branch.context.of(test))
    if signs <= {1} or 1 not in signs:
        return rewrite(branch, term, yes if signs <= {1} else no, identity)
    return term


def _floor(branch: Branch, term: Node) -> Node:
    """The checker takes whole parts out by itself, but does not see that the rest is confined."""
    value, inner = branch.context.of(term), branch.context.of(term.args[0])
    if (inner - value).rational is not None or any(one.op == "floor" for one in (inner - value).atoms):
        return term
    u = LETTERS[0]
    facts = [compare(minus(u, WHOLE), ">="), compare(minus(add(WHOLE, 1), u), ">")]
    facts.append(negated(equal(call("floor", u), WHOLE)))

    def confined(below: Branch) -> None:
        below.deny()
        put = {u: term.args[0], WHOLE: value.node}
        below.conclude(dict.fromkeys(facts), put, integers=True, solver="simple")

    return rewrite(branch, term, value.node, confined)


def induct(
    branch: Branch, formula: Node, k: Node, ends: tuple[Node, Node], base: Tactic, step: Tactic
) -> Node:
    first, following, last = (replace(formula, {k: place}) for place in (ends[0], add(k, 1), ends[1]))
    branch.absorb()
    branch.seen |= {formula, last}
    move = {"rule": "induction", "formula": formula, "variable": k, "low": ends[0], "high": ends[1]}
    branch.step(move, {first: base, following: step})
    return last


def _summed(branch: Branch, term: Node, value: Callable[[Node], Node], start: Node, check: Tactic) -> Node:
    """Put `value` of its last index for a sum or product, by induction on that index from `start`."""
    (body, first, last), k = term.args, branch.fresh("integer")
    partial_sum, closed, join = call(term.op, body, first, k), value(k), add if term.op == "sum" else mul

    def step(below: Branch) -> None:
        below.deny()
        below.absorb()
        old, was, new, now, added = LETTERS
        put = {old: partial_sum, was: closed, added: opened(body, add(k, 1))}
        put |= {new: replace(partial_sum, {k: add(k, 1)}), now: replace(closed, {k: add(k, 1)})}
        facts = {equal(new, join(old, added)): identity, equal(now, join(was, added)): check}
        below.conclude({equal(old, was): None, negated(equal(new, now)): None, **facts}, put)

    induct(branch, equal(partial_sum, closed), k, (start, last), check, step)
    return rewrite(branch, term, replace(closed, {k: last}), None)


def _series(branch: Branch, term: Node) -> Node:
    context, (body, first, last) = branch.context, term.args
    join, before = add if term.op == "sum" else mul, add(first, -1)
    count = context.of(minus(last, before))
    if context.knows(count, "<=") or count.rational in range(MOST_UNROLLED + 1):
        places = range(int(count.rational or 0))
        return rewrite(branch, term, join(*(opened(body, add(first, j)) for j in places)), identity)
    if not context.knows(count, ">="):
        raise _Undecided(minus(last, before))
    if two := context.halves(term):
        cut, start = two[0].args[2], two[1].args[1]
        return _summed(branch, term, lambda k: join(two[0], call(term.op, body, start, k)), cut, identity)
    if (same := context.of(term).node).op == term.op and same.args[0] is body:
        return term

    def closed(k: Node) -> Node:
        return context.within(k, context.of(before), context.of(last)).of(call(term.op, body, first, k)).node

    same = closed(branch.fresh("integer"))
    if same.op != term.op or same.args[0] is not body:
        return _summed(branch, term, closed, before, vanish)
    return _binomial(branch, term)


def _binomial(branch: Branch, term: Node) -> Node:
    """The one closed form that a partial sum does not have."""
    body, index, _, n = branch.context.body_of(term)
    if (rate := binomial_rate(body, index, n)) is None:
        return term
    terms = [term.args[2], branch.context.exp(rate).node]
    law = instance("binomial theorem", *terms)[2]
    listed = next(one for one in law.args[0].args if one.op == "sum")
    branch.seen |= {law}
    branch.step({"rule": "law", "name": "binomial theorem", "terms": terms})
    _summed(branch, term, lambda k: call("sum", *listed.args[:2], k), number(-1), identity)
    return rewrite(branch, listed, mul(-1, law.args[0].args[-1]), None)


def _by_taylor(terms: list[Node], branch: Branch) -> None:
    denial = branch.deny()
    branch.step({"rule": "law", "name": "exponential series", "terms": terms})
    branch.close([denial])


def settle_limit(branch: Branch, term: Node) -> Node:
    context = branch.absorb()
    value = context.of(term).node
    move: Move = {"rule": "limit", "term": term, "value": value}
    tactics: dict[Node, Tactic] = {}
    path = paths_of(term, *branch.goal)[0]
    if bounds := squeezed(context, term, path):
        low, high, *series = bounds
        move["near"] = {"variable": path.x, "start": number(FAR), "low": low, "high": high}
        for a, b in pairwise([low, opened(term.args[0], path.x), high]) if series else ():
            tactics[compare(minus(b, a), ">=")] = partial(_by_taylor, series)
    for length in LENGTHS:
        try:
            accepted = _with_signs(branch, move | {"length": length})
        except Stuck:
            continue
        branch.replace(term, value, accepted, tactics)
        return value
    raise Stuck("no finite value was confirmed")


_SETTLE = {"if": _branch, "floor": _floor, "sum": _series, "prod": _series, "limit": settle_limit}
