"""What Z3 is asked about some formulas, as a step that the checker can make.

To Z3 an atom that is not algebraic is an unknown, which laws and lemmas tie down. Level 0 has the signs,
ranges and order of exp and log. Level 1 adds their tangents, and level 2 Taylor and Padé bounds, as
MetiTarski does. A high power is left unexpanded, as a value of exp, as Polya does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import Any, Literal

from proofs.claims.inequalities.factors import is_steep, split
from proofs.claims.inequalities.polynomials import (
    GROUPS,
    ONE,
    Poly,
    Rational,
    lift,
    scaled,
    single,
    subterms,
    total,
)
from proofs.claims.inequalities.ranges import Box, Values, ends_of, short
from proofs.claims.inequalities.relations import side_of, sign
from proofs.smtlib import values_of, z3_solver
from verifier.formulas.algebra import built
from verifier.formulas.goals import extended
from verifier.formulas.terms import (
    OPPOSITE,
    SIGNS,
    SORTS,
    Node,
    add,
    all_of,
    any_of,
    call,
    compare,
    make,
    minus,
    mul,
    outside,
    power,
    replace,
    sure,
    undefined,
)

_MOST_POINTS, _GREATEST_ROOT = 14, 6
_DIGITS = (8, 8, 20)  # of the bounds on an atom, at each level
_GREATEST_DEGREE = (10, 100, 100)
_HEAVY_TERMS, _HEAVY_DEGREE = 30, 12
LEVELS = range(3)


def degree(node: Node, most: int | None = None) -> int:
    """A power above `most` counts as one unknown."""
    inner = [degree(argument, most) for argument in node.args if argument.variables]
    if node.op == "^":
        k = int(max(abs(node.data.numerator), node.data.denominator))
        return sum(inner) * k if most is None or 0 < node.data <= most else 1
    return sum(inner) if node.op == "*" else max(inner, default=1)


def is_heavy(formulas: Sequence[Node]) -> bool:
    """On a long polynomial of high degree in several variables, Z3 can overrun every limit that it is set."""
    long = (one for formula in formulas for one in subterms(formula, "+") if len(one.args) > _HEAVY_TERMS)
    return any(len(one.variables) > 2 and degree(one, _GREATEST_DEGREE[0]) > _HEAVY_DEGREE for one in long)


class Query:
    """`facts` are the formulas without their denominators. `lemmas` follow from the normal form, and `bounds`
    from the box."""

    def __init__(self, formulas: Sequence[Node], box: Box, level: int, integers: bool) -> None:
        self.values, self.level, self.integers = Values(box), level, integers
        self.lemmas: list[Node] = []
        self.bounds: list[Node] = []
        self.laws: dict[tuple[str, tuple[Node, ...]], None] = {}
        self.opaque: list[Node] = []
        self.visited: set[object] = set()
        self.curve: dict[Node, None] = {}  # the places at which exp is taken
        self.floors: list[Node] = []
        self.counts: dict[Node, Node] = {}  # each factorial or power that is whole, and its floor
        self.has_integers = False
        self.sure = dict.fromkeys(part for one in formulas for part in sure(one))
        self.facts = {self.formula(one): one for one in formulas}
        for fault in dict.fromkeys(filter(None, map(outside, self.sure))):
            if fault.args[0].op not in ("exp", "number"):
                fact = self.formula(sign(side_of(fault), OPPOSITE[fault.op]))
                self.lemmas += [fact] * (fact not in self.facts)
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

    def formula(self, formula: Node) -> Node:
        if formula.op not in SIGNS:
            return make(formula.op, None, map(self.formula, formula.args))
        top, below = split(side_of(formula), only_negative=True)
        term = self.poly(top if top.node.is_whole else top.primitive)
        if top.variables:
            self.state_whole(replace(term, self.counts), range(-1, 1))
        # The sign of a quotient is that of the product, and an even power or a root changes no sign.
        signed = [a for a, k in below if k.denominator == 1 and k % 2 and not self.is_positive(a)]
        return compare(mul(term, *(self.poly(lift(a)) for a in signed)), formula.op)

    def is_positive(self, base: Node) -> bool:
        """For an atom that is not 0."""
        return base.op == "exp" or -1 not in self.values.signs(base)

    def poly(self, p: Poly) -> Node:
        for monomial, _ in lift(p.node):
            for factor in monomial:
                self.power(*factor)
            if growing := tuple(factor for factor in monomial if factor[0].op == "exp"):
                self.on_curve(total(side_of(base) * k for base, k in growing), single(growing).node)
        return p.node

    def on_curve(self, exponent: Poly, value: Node, *unless: Node) -> None:
        if (exponent, value) not in self.visited:
            self.visited.add((exponent, value))
            place = self.poly(exponent)
            self.curve[place] = None
            if value is not call("exp", place):
                self.lemmas.append(any_of(*unless, compare(minus(call("exp", place), value), "==")))

    def power(self, base: Node, exponent: Rational) -> None:
        if (base, exponent) in self.visited:
            return
        self.visited.add((base, exponent))
        if exponent == 1:
            return self.atom(base)
        self.power(base, 1)
        most = _GREATEST_ROOT if base.op == "exp" else _GREATEST_DEGREE[self.level]
        if base.op in GROUPS and not self.level and is_steep(lift(base), abs(exponent.numerator)):
            most = 1
        if abs(exponent.numerator) <= most and exponent.denominator <= _GREATEST_ROOT:
            return
        self.opaque.append(y := power(base, exponent))
        if base.op == "exp":
            return self.on_curve(side_of(base) * exponent, y)
        possible = self.values.signs(base)
        if 0 in possible and exponent > 0:
            self.lemmas.append(any_of(compare(base, "!="), compare(y, "==")))
        for side in (1, -1) if exponent.denominator == 1 else (1,):
            if side in possible:
                value = mul(-1, y) if side < 0 and exponent % 2 else y
                self.on_curve(
                    lift(call("log", (lift(base) * side).node)) * exponent,
                    value,
                    compare(mul(side, base), "<="),
                )

    def atom(self, base: Node) -> None:
        op = base.op
        for inner in (
            [base] if op in GROUPS else base.args if op in ("exp", "log", "floor", "max", "if") else ()
        ):
            self.poly(lift(inner))
        if op in ("integer", "floor"):
            self.has_integers = True
            self.state_whole(base, range(0) if self.integers else range(-2, 3))
        if op == "floor":
            self.floor(base)
        elif op not in (*SORTS, *GROUPS, "max", "if"):
            self.unknown(base)
        if op in ("exp", "log"):
            self.curve[base.args[0] if op == "exp" else base] = None
        if op == "log":
            self.cite("inverse", base.args[0])

    def count(self, base: Node) -> None:
        """A factorial is an integer, and so is a whole number to a whole power of at least 0."""
        for inner in (
            one for one in side_of(base).atoms if one.op in ("log", "lgamma") and one.args[0].is_whole
        ):
            times = side_of(base) * single(((inner, -1),))
            if inner.op == "lgamma" and times == ONE:
                self.counts[base] = call("floor", base)
                self.cite("factorial", inner.args[0])
            elif inner.op == "log" and times.node.is_whole:
                same = call("exp", mul(times.node, inner))
                self.counts[base] = call("floor", same)
                self.cite("whole power", inner.args[0], times.node)
                self.lemmas += [compare(minus(same, base), "==")] * (same is not base)

    def unknown(self, base: Node) -> None:
        if base.op == "exp" and base in self.sure:
            self.count(base)
        # The range says nothing where the atom is undefined, as it may be in a branch that is not taken.
        if base in self.sure or not base.variables or not undefined(base):
            for end, side in zip(ends_of(self.values.range(base)), (-1, 1), strict=True):
                bound = short(end, _DIGITS[self.level], side)
                if bound is not None and not (base.op == "exp" and bound <= 0):
                    self.bounds.append(compare(minus(base, bound), "<=" if side > 0 else ">="))

    def floor(self, base: Node) -> None:
        self.floors.append(base)
        if base.args[0].op == "^" and 1 < (root := base.args[0].data.denominator) <= _GREATEST_ROOT:
            self.floors += [power(add(base, k), root) for k in range(2)]
        # Z3 cannot find the remainder of a division by a variable, so state it.
        top, below = split(side_of(base), only_negative=True)
        scale = top.content.denominator
        divisor = single(scaled(below, -1), scale)
        if divisor.node.is_whole and divisor.variables:
            d, multiple = self.poly(divisor), self.poly(divisor * base)
            remainder = minus(self.poly(top * scale), multiple)
            for side in (side for side in (1, -1) if side in self.values.signs(d)):
                room = mul(side, minus(d, remainder))
                within = all_of(compare(mul(side, remainder), ">="), compare(room, ">"))
                self.lemmas.append(any_of(compare(mul(side, d), "<="), within))
                self.state_whole(room, range(1))
            self.floors += [multiple, add(multiple, d)]

    def state_curve(self) -> None:
        """exp is increasing, and lies strictly above each of its tangents elsewhere."""
        if self.curve and self.level:
            self.power(call("exp", ONE.node), 1)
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
    point: dict[Node, Fraction] = field(default_factory=dict)
    roots: dict[Node, list[Fraction]] = field(default_factory=dict)


def check(query: Query, work: int, seconds: float) -> Answer:
    """`work` counts the same on a busy machine."""
    import z3

    goal = extended((), *query.facts, *query.lemmas, *query.bounds)
    if goal is None:
        return Answer("unsat", query)
    script = built(goal, query.hints)
    text, named = "\n".join(script.lines), {name: x for x, name in script.constants.items() if x.op in SORTS}
    solver = z3_solver(text, tactics=() if query.integers else ("qfnra-nlsat",), work=work, seconds=seconds)
    if query.integers and not query.has_integers:
        # nlsat has had its turn, and Z3 has crashed after it ran out of work.
        solver.set("arith.nl.nra", False)
    if (result := solver.check()) != z3.sat:
        return Answer("unsat" if result == z3.unsat else "unknown", query)
    values = values_of(model := solver.model())
    roots = {
        named[one.name()]: [Fraction(c.as_string()) for c in model[one].poly()]
        for one in model.decls()
        if one.name() in named and z3.is_algebraic_value(model[one])
    }
    return Answer("sat", query, {x: values.get(name, Fraction(0)) for name, x in named.items()}, roots)
