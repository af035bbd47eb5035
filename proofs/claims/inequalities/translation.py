"""From the checker's terms to the normal form. The result is equal wherever the term is defined.

Nothing here is trusted. Raises `Unknown` for what it cannot translate.
"""

from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from proofs.claims.balls import Undefined, Unknown
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.expansions import Path, limit
from proofs.claims.inequalities.factors import is_zero
from proofs.claims.inequalities.nodes import atoms_of, fact_of, new_variable, node_of
from proofs.claims.inequalities.polynomials import (
    BINDERS,
    ONE,
    PI,
    VARIABLES,
    ZERO,
    Atom,
    Poly,
    atom,
    fresh,
    lift,
    total,
)
from proofs.claims.inequalities.relations import NONNEGATIVE, Formula, Sign, joined, sign
from proofs.claims.inequalities.sums import exponential_series, turning
from verifier.formulas.terms import SIGNS, Node, call, opened, parts

FAR = 1000  # where the comparison of a term with its closed form starts, in a limit at infinity
_MOST_EXPANDED = 2_000


class NoLimit(Unknown):
    pass


def formula_of(context: Context, fact: Node) -> Formula:
    if fact.op in SIGNS:
        return sign_of(context, fact)
    if fact.op == "undefined":
        raise Unknown("a sum or a limit may be undefined")
    return joined(fact.op, (formula_of(context, member) for member in fact.args))


def sign_of(context: Context, fact: Node) -> Sign:
    return sign(poly_of(context, fact.args[0]), fact.op)


def poly_of(context: Context, term: Node) -> Poly:
    if term not in context.translated:
        context.translated[term] = _translated(context, term)
    return context.translated[term]


def _translated(context: Context, term: Node) -> Poly:
    op = term.op
    if op in ("number", "pi", *VARIABLES):
        return PI if op == "pi" else lift(term.data) if op == "number" else atom(op, name=term.data).poly
    if op in (*BINDERS, "limit"):
        return _limit(context, term) if op == "limit" else _series(context, term)
    a = poly_of(context, term.args[0])
    if op == "if":
        return context.branch(a, lambda c: poly_of(c, term.args[1]), lambda c: poly_of(c, term.args[2]))
    if op == "*" and not a:
        return ZERO
    others = [poly_of(context, argument) for argument in term.args[1:]]
    if op in ("+", "*"):
        return total([a, *others]) if op == "+" else reduce(_times, others, a)
    if op == "max":
        return context.abs(a) if a == -others[0] else context.max(a, others[0])
    if op in ("^", "zeta"):
        return context.power(a, term.data) if op == "^" else context.zeta(term.data, a)
    functions = {"exp": context.exp, "log": context.log, "floor": context.floor, "lgamma": context.lgamma}
    return a if op == "whole" else functions[op](a)


def _times(a: Poly, b: Poly) -> Poly:
    if len(a) * len(b) <= _MOST_EXPANDED or min(len(a), len(b)) == 1:
        return a * b
    return atom("group", a).poly * atom("group", b).poly


def body_of(context: Context, term: Node) -> tuple[Poly, Atom, Poly, Poly]:
    first, last = (poly_of(context, end) for end in term.args[1:])
    index = fresh("integer", "i", context.variables | atoms_of([term]))
    inside = context.within(index, first, last)
    if inside.narrowed is None:
        return lift(int(term.op == "prod")), index, first, last
    try:
        return poly_of(inside, opened(term.args[0], node_of(index.poly))), index, first, last
    except Undefined as why:  # the sum may be empty
        raise Unknown(str(why)) from None


def halves(context: Context, term: Node) -> list[Node]:
    """A sum or product up to and after the place where its term changes from one case to another, if any."""
    (body, start, end), (p, index, first, last) = term.args, body_of(context, term)
    for cut in turning(context, p, index):
        ends = [(first, cut), (cut + 1, last)]
        if all(context.signs(b - a + 1) <= NONNEGATIVE for a, b in ends):
            two = [call(term.op, body, start, node_of(cut)), call(term.op, body, node_of(cut + 1), end)]
            if not any(turning(context, *body_of(context, part)[:2]) for part in two):
                return two
    return []


def _series(context: Context, term: Node) -> Poly:
    def filled(known: Context) -> Poly:
        if two := [poly_of(known, part) for part in halves(known, term)]:
            return two[0] + two[1] if term.op == "sum" else two[0] * two[1]
        return known.series(term.op, *body_of(known, term))

    first, last = (poly_of(context, end) for end in term.args[1:])
    return context.branch(last - first + 2, filled, lambda _: ZERO if term.op == "sum" else ONE)


class Squeeze(NamedTuple):
    """Two bounds without sums on the body of a limit at infinity. They differ only if it has a `series`."""

    low: Node
    high: Node
    series: list[Node]  # its last index, and the number whose exponential it approaches


def paths_of(context: Context, term: Node, *beside: Node) -> list[Path]:
    x = new_variable(
        "integer" if "whole" in term.data else "real", "x", term, *beside, *map(fact_of, context.facts)
    )
    sides = [1, -1] if term.data == "both" else [-1 if term.data in ("-inf", "whole -inf", "below") else 1]
    return [Path(x, None if "inf" in term.data else term.args[1], side) for side in sides]


def squeezed(context: Context, term: Node, path: Path) -> Squeeze:
    near = context.assume(sign(poly_of(context, path.x) * path.side - FAR, ">="))
    body = poly_of(near, opened(term.args[0], path.x))
    for base in (base for base in body.atoms if base.kind == "sum"):
        if series := exponential_series(near, base):
            a, b = (near.put(body, {base: series.value(share)}) for share in (series.whole, ONE))
            low, high = map(node_of, [b, a] if near.direction(b - a) < 0 else [a, b])
            return Squeeze(low, high, [node_of(base.arguments[2]), node_of(series.r)])
    return Squeeze(node_of(body), node_of(body), [])


def limit_along(context: Context, body: Node, path: Path) -> Poly:
    found = limit(body, path, lambda term: context.signs(poly_of(context, term)), context.inquiry.deadline)
    return poly_of(context, found)


def has_series(term: Node) -> bool:
    return any(one.op in BINDERS for one in parts(term.args[0]))


def _limit(context: Context, term: Node) -> Poly:
    found = []
    try:
        for path in paths_of(context, term):
            by_bounds = path.place is None and has_series(term)
            bodies = squeezed(context, term, path)[:2] if by_bounds else [opened(term.args[0], path.x)]
            with suppress(Undefined):
                found += [limit_along(context, body, path) for body in dict.fromkeys(bodies)]
    except Unknown:
        found = []
    if not found or not is_zero(found[0] - found[-1]):
        raise NoLimit("no value was found" if found else "no finite value was found")
    return found[0]
