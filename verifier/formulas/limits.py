"""The two rules that rest on expansions."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from verifier.formulas.expansions import Expansions, Nowhere
from verifier.formulas.goals import Attempt, Goal, Goals, extended, faults, need_facts, need_new, ways
from verifier.formulas.logic import at_most, rewritten
from verifier.formulas.normal import Forms, with_forms
from verifier.formulas.terms import SIGNS, Node, compare, minus, mul, need, number, opened, variable


def expansion(
    goal: Goal,
    attempt: Attempt,
    fact: Node,
    variable: Node,
    place: Node | None,
    side: int,
    start: Fraction,
    length: int = 4,
) -> Goals:
    """By the side goals, the variable is place + side/X, or side*X, for some X from the start on. The fact's
    term is defined there, and so has one of the signs that its expansion allows."""
    need_facts(goal, fact)
    need(
        fact.op in SIGNS and fact.variables == {variable},
        "the fact must be a comparison in its variable alone",
    )
    need(start > 0 and not (place and place.variables), "the start must be above 0, and the place a constant")

    def signs(forms: Forms) -> set[int]:
        expansions = Expansions(forms, Fraction(start), length)
        return expansions.signs(expansions.along(fact.args[0], variable, place, side))

    need(
        not with_forms(goal, (), attempt, signs) & SIGNS[fact.op],
        "the expansion does not make the fact false",
    )
    if place is None:
        return [*ways(goal, at_most(number(start), mul(side, variable)))]
    gap = mul(side, minus(variable, place))
    return [*ways(goal, compare(gap, ">")), *ways(goal, at_most(gap, number(1 / Fraction(start))))]


def limit(
    goal: Goal,
    attempt: Attempt,
    term: Node,
    value: Node,
    signs: Sequence[Node] = (),
    length: int = 4,
    near: dict[str, Any] | None = None,
) -> Goals:
    """Fix a point of the goal. By the side goals, every term that the expansion takes as fixed is defined
    there. So on each side of the path, either the body is in the end undefined, or it is in the end defined
    and less the value tends to 0, and some side is of that kind. With `near`, the body is defined from the
    start on, and lies between two terms that tend to the value. So the limit is defined, and is the value."""
    need(term.op == "limit", "the term is not a limit")
    path, sort = term.data, "integer" if "whole" in term.data else "real"
    place = None if "inf" in path else term.args[1]
    sides = (1, -1) if path == "both" else (-1,) if path == "below" or "-" in path else (1,)
    unused = "#" + "".join(sorted(one.data for one in term.variables | value.variables))
    x = near["variable"] if near else variable(sort, unused)
    need_new(x, sort, term, value, *([*goal, near["start"]] if near else ()))
    bodies, found = [opened(term.args[0], x)], []
    if near:
        need(place is None, "only a limit at infinity may be squeezed")
        low, high, far = near["low"], near["high"], extended(goal, at_most(near["start"], mul(sides[0], x)))
        between = [at_most(low, bodies[0]), at_most(bodies[0], high)]
        between = [compare(minus(bodies[0], low), "==")] if low is high else between
        bodies = list(dict.fromkeys((low, high)))
        found = faults(goal, near["start"]) + [one for fact in between for one in ways(far, fact)]

    def fixed(forms: Forms) -> list[Node]:
        expansions = Expansions(forms, None, length)
        target = expansions.along(value, x, place, 1)
        for body in bodies:
            gaps = []
            for side in sides:
                with suppress(Nowhere):
                    gaps.append(expansions.minus(expansions.along(body, x, place, side), target))
            need(gaps, "the body is undefined along the whole path")
            need(all(expansions.reach(gap) < 0 for gap in gaps), "the expansion does not tend to the value")
        return [part for known in expansions.seen for part in known if x not in part.variables]

    found += [one for part in with_forms(goal, signs, attempt, fixed) for one in faults(goal, part)]
    return [*dict.fromkeys(found), rewritten(goal, term, value)]
