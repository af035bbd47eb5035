"""Statements about the signs of expressions, joined by `and` and `or`.

A `Sign` is neither true nor false where its expression is undefined. An `or` is true if a member is, and an
`and` false if a member is, whatever the others are.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from proofs.claims.inequalities.polynomials import BINDERS, ONE, ZERO, Atom, Poly, atom, fresh
from proofs.claims.terms import combine

Signs = frozenset[int]
ANY: Signs = frozenset((-1, 0, 1))
RELATIONS = {
    ">": frozenset([1]),
    ">=": frozenset([0, 1]),
    "<": frozenset([-1]),
    "<=": frozenset([-1, 0]),
    "==": frozenset([0]),
    "!=": frozenset([-1, 1]),
}
POSITIVE, NONNEGATIVE, NEGATIVE, NONPOSITIVE, NIL, NONZERO = RELATIONS.values()
NAMES = {signs: name for name, signs in RELATIONS.items()}


def flipped(signs: Signs) -> Signs:
    return frozenset(-one for one in signs)


@dataclass(frozen=True)
class Sign:
    """Made by `sign`, so that `allowed` is never < or <=."""

    poly: Poly
    allowed: Signs

    @property
    def relation(self) -> str:
        return NAMES[self.allowed]

    def __str__(self) -> str:
        return f"{self.poly} {self.relation} 0"


@dataclass(frozen=True)
class Joined:
    op: str
    members: tuple["Sign | Joined", ...]

    def __str__(self) -> str:
        return "(" + f" {self.op} ".join(map(str, self.members)) + ")"


Formula = Sign | Joined
TRUE, FALSE = Sign(ONE, POSITIVE), Sign(ZERO, POSITIVE)


def sign(p: Poly, relation: str | Signs) -> Sign:
    allowed = RELATIONS[relation] if isinstance(relation, str) else relation
    if p.rational is not None:
        return TRUE if (p.rational > 0) - (p.rational < 0) in allowed else FALSE
    if allowed in (NEGATIVE, NONPOSITIVE):
        p, allowed = -p, flipped(allowed)
    return Sign(p * (1 / p.content), allowed)


def joined(op: str, members: Iterable[Formula]) -> Formula:
    neutral, decisive = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
    kept = [
        one for one in dict.fromkeys(x for member in members for x in spread(op, member)) if one != neutral
    ]
    if decisive in kept or not kept:
        return decisive if kept else neutral
    return kept[0] if len(kept) == 1 else Joined(op, tuple(kept))


def spread(op: str, formula: Formula) -> tuple[Formula, ...]:
    return formula.members if isinstance(formula, Joined) and formula.op == op else (formula,)


def negated(formula: Formula) -> Formula:
    if isinstance(formula, Sign):
        return sign(formula.poly, ANY - formula.allowed)
    return joined("or" if formula.op == "and" else "and", map(negated, formula.members))


def mapped(formula: Formula, change: Callable[[Sign], Formula]) -> Formula:
    if isinstance(formula, Sign):
        return change(formula)
    return joined(formula.op, (mapped(member, change) for member in formula.members))


def signs_in(*formulas: Formula) -> Iterator[Sign]:
    for formula in formulas:
        yield from [formula] if isinstance(formula, Sign) else signs_in(*formula.members)


def variables_of(*formulas: Formula) -> list[Atom]:
    return sorted({variable for one in signs_in(*formulas) for variable in one.poly.variables})


def parts_of(*formulas: Formula) -> list[Atom]:
    return list(dict.fromkeys(part for one in signs_in(*formulas) for part in one.poly.parts))


def decide(formula: Formula, signs_of: Callable[[Poly], Signs]) -> bool | None:
    """True if it is never false, and False if it is never true, given the signs that are possible."""
    if isinstance(formula, Joined):
        return combine(formula.op, (decide(member, signs_of) for member in formula.members))
    possible = signs_of(formula.poly)
    return False if not possible & formula.allowed else True if possible <= formula.allowed else None


def tightened(link: Sign) -> Sign:
    """For integers, 2n > 1 is n >= 1."""
    constant = link.poly.terms.get((), 0)
    rest = link.poly - constant
    unit = 1 / rest.content
    if not rest or link.allowed in (NIL, NONZERO) or not (rest * unit).is_whole:
        return link
    bound = -Fraction(constant) * unit
    return sign(rest * unit - (math.ceil(bound) if 0 in link.allowed else math.floor(bound) + 1), ">=")


def is_integer(p: Poly) -> Sign:
    return TRUE if p.is_whole else sign(p - atom("floor", p).poly, "==")


def domain(p: Poly, x: Atom | None = None, inside: bool = False, taken: Iterable[Atom] = ()) -> list[Formula]:
    """What makes `p` defined, inner parts first; with `x`, only for the parts that depend on it.

    With `inside`, the base of a root must not be 0. The index of a sum comes out as a free variable that is
    not among `taken`, and its conditions are meant for every value.
    """
    found: list[Formula] = []
    taken = {*taken, *p.variables}

    def under(escapes: list[Formula], conditions: list[Formula]) -> list[Formula]:
        return [joined("or", [*escapes, condition]) for condition in conditions]

    for base in (base for base in p.atoms if x is None or x in base.variables):
        if base.kind == "if":
            test, yes, no = base.arguments
            found += domain(test, x, inside, taken)
            # A branch that was not in use at the old value of x may be undefined for any reason.
            found += under([sign(test, "<=")], domain(yes, None, inside, taken))
            found += under([sign(test, ">")], domain(no, None, inside, taken))
        elif base.kind in BINDERS:
            body, first, last = base.arguments
            index = fresh("integer", "i", taken)
            found += [*domain(first, x, inside, taken), *domain(last, x, inside, taken)]
            found += [is_integer(first), is_integer(last), sign(last - first + 1, ">=")]
            outside: list[Formula] = [sign(index.poly - first, "<"), sign(index.poly - last, ">")]
            found += under(outside, domain(body.renamed(base.index, index), None, inside, {*taken, index}))
        else:
            found += [one for argument in base.arguments for one in domain(argument, x, inside, taken)]
        if base.kind in ("log", "lgamma", "zeta"):
            found.append(sign(base.arguments[-1], ">"))
        exponents = [k for monomial in p.terms for one, k in monomial if one is base]
        value = base.arguments[0] if base.kind == "group" else base.poly
        root = any(k.denominator > 1 for k in exponents)
        if base.kind != "exp" and (root or min(exponents) < 0):
            found.append(sign(value, "!=" if not root else ">" if inside or min(exponents) < 0 else ">="))
    return [one for one in dict.fromkeys(found) if one != TRUE]


def sure_domain(p: Poly) -> list[Formula]:
    """The conditions of `domain` that hold as they stand wherever `p` is defined."""
    return [one for one in domain(p) if isinstance(one, Sign) and one.poly.variables <= p.variables]
