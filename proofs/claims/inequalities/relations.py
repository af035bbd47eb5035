"""Formulas in the normal form: primitive polynomials that are compared with 0, and never by < or <=."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache

from proofs.claims.inequalities.polynomials import ONE, ZERO, Poly, lift
from verifier.formulas.terms import SIGNS, Node, compare, make, negated

Signs = frozenset[int]
ANY: Signs = frozenset((-1, 0, 1))
TRUE, FALSE = compare(ONE.node, ">"), compare(ZERO.node, ">")


def sign(p: Poly, relation: str) -> Node:
    if p.rational is not None:
        return TRUE if (p.rational > 0) - (p.rational < 0) in SIGNS[relation] else FALSE
    return compare((-p if "<" in relation else p).primitive.node, relation.replace("<", ">"))


def side_of(node: Node) -> Poly:
    """What a comparison compares with 0, or the argument of a function."""
    return lift(node.args[0])


def joined(op: str, members: Iterable[Node]) -> Node:
    neutral, decisive = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
    flat = (one for member in members for one in (member.args if member.op == op else [member]))
    kept = [one for one in dict.fromkeys(flat) if one is not neutral]
    return decisive if decisive in kept else make(op, None, kept) if kept else neutral


def mapped(formula: Node, change: Callable[[Poly, str], Node]) -> Node:
    if formula.op in SIGNS:
        return change(side_of(formula), formula.op)
    return joined(formula.op, (mapped(member, change) for member in formula.args))


def opposite(formula: Node) -> Node:
    return mapped(negated(formula), sign)


def decide(formula: Node, signs_of: Callable[[Node], Signs]) -> bool | None:
    """True if it is never false, and False if it is never true, given the signs that are possible."""
    if formula.op not in SIGNS:
        truths, decisive = {decide(member, signs_of) for member in formula.args}, formula.op == "or"
        return decisive if decisive in truths else None if None in truths else not decisive
    possible, allowed = signs_of(formula.args[0]), SIGNS[formula.op]
    return False if not possible & allowed else True if possible <= allowed else None


def _tightened(p: Poly, relation: str) -> Node:
    p, constant = (-p, -p.terms.get((), 0)) if "<" in relation else (p, p.terms.get((), 0))
    rest, relation = p - constant, relation.replace("<", ">")
    if not rest or ">" not in relation or not rest.primitive.node.is_whole:
        return sign(p, relation)
    bound = -Fraction(constant) / rest.content
    return sign(rest.primitive - (math.ceil(bound) if relation == ">=" else math.floor(bound) + 1), ">=")


@lru_cache(20_000)
def tightened(formula: Node) -> Node:
    """For integers, 2n > 1 is n >= 1."""
    return mapped(formula, _tightened)
