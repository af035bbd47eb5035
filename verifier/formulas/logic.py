"""The rules of logic, and induction.

Every rule returns goals such that, if its own goal has a point, then one of them has a point.
"""

from collections.abc import Sequence

from verifier.formulas.goals import Attempt, Goal, Goals, extended, faults, need_facts, need_new, unfit, ways
from verifier.formulas.terms import (
    Node,
    add,
    all_of,
    any_of,
    call,
    compare,
    make,
    minus,
    need,
    opened,
    replace,
    undefined,
)


def at_most(a: Node, b: Node) -> Node:
    return compare(minus(b, a), ">=")


def cases(goal: Goal, _: Attempt, formula: Node) -> Goals:
    """At a point of the goal, the formula is untrue in one of its ways, or it is true."""
    return [*ways(goal, formula), extended(goal, formula)]


def split(goal: Goal, _: Attempt, fact: Node) -> Goals:
    """Where an `or` is true, some member is."""
    need_facts(goal, fact)
    need(fact.op == "or", "the fact is not an `or`")
    rest = tuple(one for one in goal if one is not fact)
    return [extended(rest, member) for member in fact.args]


def use(goal: Goal, _: Attempt, facts: Sequence[Node], put: Sequence[tuple[Node, Node]] = ()) -> Goals:
    """At a point of the goal, the terms of `put` give values to their variables, and the other variables
    keep theirs. The side goals show that those values make the facts true."""
    values = dict(put)
    need(len(values) == len(put), "a variable is given two terms")
    sides = [one for variable, term in put for one in unfit(goal, variable, term)]
    return [*sides, *ways(goal, replace(all_of(*facts), values)), extended((), *facts)]


def rewritten(goal: Goal, old: Node, new: Node) -> Goal | None:
    """The same goal, if the two terms are defined and equal at each of its points."""

    def changed(fact: Node) -> Node:
        if fact.op in ("and", "or"):
            return make(fact.op, None, map(changed, fact.args))
        after = replace(fact, {old: new})
        return any_of(*undefined(after.args[0])) if fact.op == "undefined" and after is not fact else after

    return extended((), *map(changed, goal))


def rewrite(goal: Goal, _: Attempt, old: Node, new: Node) -> Goals:
    """Equals may replace equals. Neither has a loose `bound`, so that is so inside a body too."""
    return [*ways(goal, compare(minus(old, new), "==")), rewritten(goal, old, new)]


def induction(goal: Goal, _: Attempt, formula: Node, variable: Node, low: Node, high: Node) -> Goals:
    """Fix a point of the goal. Neither it nor the ends depend on the variable, so the formula passes from
    the integer `low`, one step at a time, to the integer `high`, which is no less."""
    need_new(variable, "integer", *goal, low, high)
    first, following, last = (replace(formula, {variable: one}) for one in (low, add(variable, 1), high))
    between = extended(goal, at_most(low, variable), compare(add(minus(high, variable), -1), ">="), formula)
    ends = [*unfit(goal, variable, low), *unfit(goal, variable, high), *ways(goal, at_most(low, high))]
    return [*ends, *ways(goal, first), *ways(between, following), extended(goal, last)]


def index(goal: Goal, _: Attempt, term: Node, variable: Node) -> Goals:
    """A sum or product is undefined only if an end is no integer, or the body is undefined between them."""
    need(term.op in ("sum", "prod"), "the term is not a sum or product")
    need_facts(goal, fact := call("undefined", term))
    need_new(variable, "integer", *goal)
    rest, (body, first, last) = tuple(one for one in goal if one is not fact), term.args
    between = extended(rest, at_most(first, variable), at_most(variable, last))
    ends = [*faults(rest, call("whole", first)), *faults(rest, call("whole", last))]
    return [*ends, *faults(between, opened(body, variable))]
