"""What Z3 is asked about some formulas, as a step that the checker can make.

To Z3 an atom that is not algebraic is an unknown, which laws and lemmas tie down. Level 0 has the signs,
ranges and order of exp and log. Level 1 adds their tangents, and level 2 Taylor and Padé bounds, as
MetiTarski does. A high power is left unexpanded, as a value of exp, as Polya does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import Any, Literal

from proofs.claims.balls import fraction
from proofs.claims.inequalities.factors import is_steep, split
from proofs.claims.inequalities.intervals import Ball
from proofs.claims.inequalities.nodes import node_of, product_of
from proofs.claims.inequalities.polynomials import (
    BINDERS,
    ONE,
    VARIABLES,
    Atom,
    Poly,
    Rational,
    atom,
    scaled,
    single,
    total,
)
from proofs.claims.inequalities.ranges import Box, Ranges
from proofs.claims.inequalities.relations import Formula, Joined, Sign, domain, signs_in, sure_domain
from proofs.smtlib import values_of, z3_solver
from verifier.formulas.algebra import built
from verifier.formulas.goals import extended
from verifier.formulas.terms import Node, add, all_of, any_of, call, compare, make, minus, mul, power, replace

_MOST_POINTS, _GREATEST_ROOT = 14, 6
_DIGITS = (8, 8, 20)  # of the bounds on an atom, at each level
_GREATEST_DEGREE = (10, 100, 100)
_HEAVY_TERMS, _HEAVY_DEGREE = 30, 12
LEVELS = range(3)


def short(end: Ball, digits: int, upward: bool) -> Fraction | None:
    """A bound with few digits, which Z3 handles far better. None if it would be of no use."""
    if not abs(end) < 10**30:
        return None if upward == (end > 0) else Fraction(10**30 if end > 0 else -(10**30))
    if 0 < abs(end) * 10**30 < 1:
        return Fraction(int(end > 0) if upward else -int(end < 0), 10**30)
    value = fraction(end)
    unit = Fraction(10) ** (len(str(abs(value.numerator))) - len(str(value.denominator)) - digits)
    return (math.ceil if upward else math.floor)(value / unit) * unit


def _degree(p: Poly) -> Rational:
    def weight(base: Atom) -> Rational:
        return _degree(base.arguments[0]) if base.kind == "group" else 1

    # A power that is too high to be multiplied out counts as one unknown.
    degrees = (sum(weight(a) * k if 0 < k <= _GREATEST_DEGREE[0] else 1 for a, k in m) for m, _ in p)
    return max(degrees, default=0)


def is_heavy(formulas: Sequence[Formula]) -> bool:
    """On a long polynomial of high degree in several variables, Z3 can overrun every limit that it is set."""
    polys = [link.poly for link in signs_in(*formulas)]
    polys += [inner for p in polys for part in p.parts for inner in part.arguments]
    return any(len(p.variables) > 2 and len(p) > _HEAVY_TERMS and _degree(p) > _HEAVY_DEGREE for p in polys)


class Query:
    """`facts` are the formulas without their denominators. `lemmas` follow from the normal form, and `bounds`
    from the box."""

    def __init__(self, formulas: Sequence[Formula], box: Box, level: int, integers: bool) -> None:
        self.ranges, self.level, self.integers = Ranges(box), level, integers
        self.lemmas: list[Node] = []
        self.bounds: list[Node] = []
        self.laws: dict[tuple[str, tuple[Node, ...]], None] = {}
        self.opaque: list[Node] = []
        self.visited: set[object] = set()
        self.curve: dict[Node, None] = {}  # the places at which exp is taken
        self.floors: list[Node] = []
        self.counts: dict[Node, Node] = {}  # each factorial or power that is whole, and its floor
        self.is_exact = True  # whether a model is a point
        self.has_integers = False
        links = [one for one in formulas if isinstance(one, Sign)]
        self.sure = {part for one in links for part in one.poly.sure_parts}
        self.facts = {self.formula(one): one for one in formulas}
        for condition in (condition for one in links for condition in sure_domain(one.poly)):
            self.lemmas += [fact] if (fact := self.formula(condition)) not in self.facts else []
        self.state_curve()
        for a, b in combinations(self.floors[:_MOST_POINTS], 2):
            self.state_whole(minus(a, b), range(-1, 1))

    @property
    def hints(self) -> dict[str, Any]:
        solver = {"integers": True, "solver": "simple"} if self.integers else {}
        return {"opaque": self.opaque, "laws": list(self.laws), **solver}

    def cite(self, law: str, *terms: Node) -> None:
        self.laws[law, terms] = None

    def state_whole(self, term: Node, gaps: range) -> None:
        for gap in gaps if term.is_whole else ():
            self.cite("gap", add(term, -gap))

    def formula(self, formula: Formula) -> Node:
        if isinstance(formula, Joined):
            return make(formula.op, None, map(self.formula, formula.members))
        top, below = split(formula.poly, only_negative=True)
        if not top.is_whole and top:
            top *= 1 / top.content
        term = self.poly(top)
        if top.variables:
            self.state_whole(replace(term, self.counts), range(-1, 1))
        # The sign of a quotient is that of the product, and an even power or a root changes no sign.
        signed = [a for a, k in below if k.denominator == 1 and k % 2 and not self.is_positive(a)]
        return compare(mul(term, *(self.poly(a.poly) for a in signed)), formula.relation)

    def is_positive(self, base: Atom) -> bool:
        """For an atom that is not 0."""
        return base.kind == "exp" or self.ranges.atom(base).low >= 0

    def poly(self, p: Poly) -> Node:
        for monomial, _ in sorted(p):
            for factor in monomial:
                self.power(*factor)
            if growing := tuple(factor for factor in monomial if factor[0].kind == "exp"):
                self.on_curve(total(base.arguments[0] * k for base, k in growing), product_of(growing))
        return node_of(p)

    def on_curve(self, exponent: Poly, value: Node, *unless: Node) -> None:
        if (exponent, value) not in self.visited:
            self.visited.add((exponent, value))
            place = self.poly(exponent)
            self.curve[place] = None
            if value is not call("exp", place):
                self.lemmas.append(any_of(*unless, compare(minus(call("exp", place), value), "==")))

    def power(self, base: Atom, exponent: Rational) -> None:
        if (base, exponent) in self.visited:
            return
        self.visited.add((base, exponent))
        if exponent == 1:
            return self.atom(base)
        self.power(base, 1)
        most = _GREATEST_ROOT if base.kind == "exp" else _GREATEST_DEGREE[self.level]
        if base.kind == "group" and not self.level and is_steep(base.arguments[0], abs(exponent.numerator)):
            most = 1
        if abs(exponent.numerator) <= most and exponent.denominator <= _GREATEST_ROOT:
            return
        x, y = node_of(base.poly), product_of(((base, exponent),))
        self.opaque.append(y)
        if base.kind == "exp":
            return self.on_curve(base.arguments[0] * exponent, y)
        inner = base.arguments[0] if base.kind == "group" else base.poly
        possible = self.ranges.signs(inner)
        if 0 in possible and exponent > 0:
            self.lemmas.append(any_of(compare(x, "!="), compare(y, "==")))
        for side in (1, -1) if exponent.denominator == 1 else (1,):
            if side in possible:
                value = mul(-1, y) if side < 0 and exponent % 2 else y
                self.on_curve(atom("log", inner * side).poly * exponent, value, compare(mul(side, x), "<="))

    def atom(self, base: Atom) -> None:
        kind, term = base.kind, node_of(base.poly)
        arguments = [] if kind in (*BINDERS, "lgamma", "zeta") else [*map(self.poly, base.arguments)]
        if kind in ("integer", "floor"):
            self.has_integers = True
            self.state_whole(term, range(0 if self.integers else -2, 0 if self.integers else 3))
        if kind == "floor":
            self.floor(base, term)
        elif kind not in (*VARIABLES, "group", "max", "if"):
            self.unknown(base, term)
        if kind == "exp":
            self.curve[arguments[0]] = None
        elif kind == "log":
            self.curve[term] = None
            self.cite("inverse", arguments[0])

    def count(self, base: Atom, term: Node) -> None:
        """A factorial is an integer, and so is a whole number to a whole power of at least 0."""
        for inner in (one for one in base.arguments[0].atoms if one.kind in ("log", "lgamma")):
            times, argument = base.arguments[0] * single(((inner, -1),)), node_of(inner.arguments[0])
            if not argument.is_whole or not node_of(times).is_whole:
                continue
            if inner.kind == "lgamma" and times == ONE:
                self.counts[term] = call("floor", term)
                self.cite("factorial", argument)
            elif inner.kind == "log":
                same = call("exp", mul(node_of(times), node_of(inner.poly)))
                self.counts[term] = call("floor", same)
                self.cite("whole power", argument, node_of(times))
                self.lemmas += [compare(minus(same, term), "==")] * (same is not term)

    def unknown(self, base: Atom, term: Node) -> None:
        self.is_exact = False
        if base.kind == "exp" and base in self.sure:
            self.count(base, term)
        # The range says nothing where the atom is undefined, as it may be in a branch that is not taken.
        if base in self.sure or not base.variables or not domain(base.poly):
            for end, upward in zip(self.ranges.atom(base), (False, True), strict=True):
                bound = short(end, _DIGITS[self.level], upward)
                if bound is not None and not (base.kind == "exp" and bound <= 0):
                    self.bounds.append(compare(minus(term, bound), "<=" if upward else ">="))

    def floor(self, base: Atom, term: Node) -> None:
        self.floors.append(term)
        (monomial, _), *others = base.arguments[0]
        if not others and len(monomial) == 1 and 1 < (degree := monomial[0][1].denominator) <= _GREATEST_ROOT:
            self.floors += [power(add(term, k), degree) for k in range(2)]
        # Z3 cannot find the remainder of a division by a variable, so state it.
        top, below = split(base.arguments[0], only_negative=True)
        scale = top.content.denominator
        divisor = single(scaled(below, -1), scale)
        if divisor.is_whole and divisor.variables:
            d, multiple = self.poly(divisor), self.poly(divisor * base.poly)
            remainder = minus(self.poly(top * scale), multiple)
            for side in (side for side in (1, -1) if side in self.ranges.signs(divisor)):
                room = mul(side, minus(d, remainder))
                within = all_of(compare(mul(side, remainder), ">="), compare(room, ">"))
                self.lemmas.append(any_of(compare(mul(side, d), "<="), within))
                self.state_whole(room, range(1))
            self.floors += [multiple, add(multiple, d)]

    def state_curve(self) -> None:
        """exp is increasing, and lies strictly above each of its tangents elsewhere."""
        if not self.curve:
            return
        self.is_exact = False
        if self.level:
            self.power(atom("exp", ONE), 1)
        for place in self.curve:
            for law in ("zero", "tangent at zero", "taylor")[: self.level + 1]:
                self.cite(law, place)
        for a, b in combinations(list(self.curve)[: _MOST_POINTS - 1], 2):
            self.cite("order", a, b)
            if self.level:
                self.cite("tangent", a, b)
                self.cite("tangent", b, a)


@dataclass(frozen=True)
class Answer:
    """A model is only a hint. `roots` has the polynomial of each irrational value, from degree 0 up."""

    result: Literal["sat", "unsat", "unknown"]
    query: Query | None = None
    point: dict[Atom, Fraction] = field(default_factory=dict)
    roots: dict[Atom, list[Fraction]] = field(default_factory=dict)


def check(query: Query, work: int, seconds: float) -> Answer:
    """`work` counts the same on a busy machine."""
    import z3

    goal = extended((), *query.facts, *query.lemmas, *query.bounds)
    if goal is None:
        return Answer("unsat", query)
    script = built(goal, query.hints)
    text, names = (
        "\n".join(script.lines),
        {x: name for x, name in script.constants.items() if x.op in VARIABLES},
    )
    solver = z3_solver(text, tactics=() if query.integers else ("qfnra-nlsat",), work=work, seconds=seconds)
    if (result := solver.check()) != z3.sat:
        return Answer("unsat" if result == z3.unsat else "unknown", query)
    model, named = solver.model(), {name: atom(x.op, name=x.data) for x, name in names.items()}
    values = values_of(model)
    roots = {
        named[one.name()]: [Fraction(c.as_string()) for c in model[one].poly()]
        for one in model.decls()
        if one.name() in named and z3.is_algebraic_value(model[one])
    }
    return Answer("sat", query, {x: values.get(name, Fraction(0)) for name, x in named.items()}, roots)
