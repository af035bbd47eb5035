"""Formulas as trees, and their values at a rational point."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce

from flint import ctx, fmpq

from proofs.claims import balls
from proofs.claims.balls import TooLarge, Undefined, Value
from proofs.claims.balls import Unknown as Unknown

Point = Mapping[str, Fraction]
Range = tuple[Fraction, Fraction]
BINDERS = ("sum", "prod", "limit")
PRECISIONS = (160, 1024, 8192)  # in bits
MOST_SUMMANDS = 200_000
_TIGHT_BITS = 100
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


@dataclass(frozen=True)
class Term:
    """`op` is one of these, or the name of a function.

    number, variable, pi, inf
    + and *     of several terms
    - and /     the negative and the inverse of one
    ^           one term to the small whole power `value`; any other power is `power`, of two terms
    sum, prod   of a body, from and to; `limit` has a body and a place
    index       what the nearest `sum`, `prod` or `limit` with the same `value` runs over
    """

    op: str
    arguments: tuple["Term", ...] = ()
    value: Fraction = Fraction(0)
    name: str = ""
    text: str = field(default="", compare=False, repr=False)

    def parts(self) -> Iterator["Term"]:
        """Every subterm, inner ones first."""
        for argument in self.arguments:
            yield from argument.parts()
        yield self

    def meaning(self) -> list[object]:
        """For a digest, which spacing and spelling must not change."""
        return [self.op, self.name, self.value, *(argument.meaning() for argument in self.arguments)]


ZERO = Term("number", text="0")


@dataclass(frozen=True)
class Link:
    left: Term
    relation: str
    right: Term
    text: str = field(default="", compare=False)

    def parts(self) -> list[Term]:
        return [*self.left.parts(), *self.right.parts()]

    def meaning(self) -> list[object]:
        return [self.left.meaning(), self.relation, self.right.meaning()]


@dataclass(frozen=True)
class Junction:
    """`op` is `and` or `or`."""

    op: str
    members: tuple["Link | Junction", ...]
    text: str = field(default="", compare=False)

    def parts(self) -> list[Term]:
        return [part for member in self.members for part in member.parts()]

    def meaning(self) -> list[object]:
        return [self.op, *(member.meaning() for member in self.members)]


Condition = Link | Junction


def conjuncts(condition: Condition) -> list[Condition]:
    if isinstance(condition, Junction) and condition.op == "and":
        return [one for member in condition.members for one in conjuncts(member)]
    return [condition]


def negation(condition: Condition) -> Condition:
    """It is undefined exactly where the condition is."""
    if isinstance(condition, Link):
        return Link(condition.left, _OPPOSITES[condition.relation], condition.right, f"not {condition.text}")
    members = tuple(map(negation, condition.members))
    return Junction("or" if condition.op == "and" else "and", members, f"not ({condition.text})")


class Evaluation:
    """Values at one point, at the precision that is set. A variable without a value is a `KeyError`."""

    def __init__(self, point: Point, summands: int = MOST_SUMMANDS) -> None:
        self.point, self.summands = point, summands

    def value(self, term: Term, indices: Mapping[Fraction, Value] = {}) -> Value:
        try:
            return self._value(term, indices)
        except Undefined as why:
            why.term, why.indices = (why.term, why.indices) if why.term else (term, indices)
            raise

    def _value(self, term: Term, indices: Mapping[Fraction, Value]) -> Value:
        op = term.op
        if op in ("number", "variable"):
            return balls.exact(term.value if op == "number" else self.point[term.name])
        if op == "index":
            return indices[term.value]
        if op == "limit":
            raise TooLarge("a limit is worked out only in an inequality")
        if op in BINDERS:
            return self._series(term, indices)
        values = [self.value(argument, indices) for argument in term.arguments]
        if op in balls.FOLDS:
            return reduce(balls.FOLDS[op], values)
        return balls.whole_power(values[0], int(term.value)) if op == "^" else balls.OPERATIONS[op](*values)

    def _series(self, term: Term, indices: Mapping[Fraction, Value]) -> Value:
        body, what = term.arguments[0], f"a bound of {term.op}"
        first, last = (balls.whole(self.value(term.arguments[k], indices), what, k) for k in (1, 2))
        self.summands -= max(last - first + 1, 0)
        if self.summands < 0:
            raise TooLarge(f"a {term.op} has too many terms")
        values = (self.value(body, {**indices, term.value: fmpq(k)}) for k in range(first, last + 1))
        return reduce(balls.FOLDS["+" if term.op == "sum" else "*"], values, fmpq(term.op == "prod"))


def enclose(term: Term, point: Point) -> Range:
    """Two fractions around the value, equal if exact arithmetic reaches it.

    Otherwise they agree to 100 bits, unless the value is 0 or a `floor` or `ceil` stands at a tie.
    Raises `Unknown`, or `KeyError` for a variable that has no value.
    """
    for precision in PRECISIONS:
        last = precision == PRECISIONS[-1]
        try:
            with ctx.workprec(precision):
                value = Evaluation(point).value(term)
                if last or isinstance(value, fmpq) or value.rel_accuracy_bits() > _TIGHT_BITS + 2:
                    return balls.ends(value)
        except Unknown as why:
            if last or isinstance(why, Undefined | TooLarge):
                raise
    raise AssertionError


def compare(gap: Value, relation: str) -> bool | None:
    """Whether `gap` stands in the relation to 0. None if its ball allows both answers."""
    possible = {"<": not gap >= 0, "=": not (gap < 0 or gap > 0), ">": not gap <= 0}
    signs = {sign for sign in possible if possible[sign]}
    allowed = set("<>" if relation == "!=" else relation)
    return True if signs <= allowed else None if signs & allowed else False


def settled(condition: Condition, point: Point, summands: int = MOST_SUMMANDS, tries: int = 3) -> bool | None:
    """None if so many precisions cannot tell. Raises `Undefined`.

    `and` and `or` are read from left to right, so a later member excuses no undefined one.
    """
    if isinstance(condition, Junction):
        truths, undecisive = (
            (settled(one, point, summands, tries) for one in condition.members),
            condition.op == "and",
        )
        return next((one for one in truths if one is not undecisive), undecisive)
    for precision in PRECISIONS[:tries]:
        try:
            with ctx.workprec(precision):
                at = Evaluation(point, summands)
                found = compare(at.value(condition.left) - at.value(condition.right), condition.relation)
        except Undefined:
            raise
        except TooLarge:
            break
        except Unknown:
            continue
        if found is not None:
            return found
    return None


def truth(condition: Condition, point: Point) -> bool | None:
    """None where the condition is undefined, or its sides are too close to tell apart."""
    try:
        return settled(condition, point)
    except Undefined:
        return None
