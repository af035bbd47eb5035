"""From a user's formula to the normal form, with the side conditions that make it defined."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from proofs.claims.balls import Undefined, Unknown
from proofs.claims.inequalities.context import Context, Far
from proofs.claims.inequalities.expansions import approach, limit, signs_along
from proofs.claims.inequalities.factors import derivative, inverse, is_smooth, is_zero
from proofs.claims.inequalities.goals import Goal
from proofs.claims.inequalities.polynomials import ONE, PI, ZERO, Atom, Poly, atom, fresh, lift, total
from proofs.claims.inequalities.relations import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    TRUE,
    Formula,
    Signs,
    decide,
    is_integer,
    joined,
    negated,
    sign,
)
from proofs.claims.terms import Condition, Link, Term

Values = Mapping[str | Fraction, Poly]  # of each variable by its name, and of each index by its level
_MOST_EXPANDED = 2_000


@dataclass(frozen=True)
class Obligation:
    """A side condition. Its own terms are defined if those before it hold."""

    goal: Goal
    text: str


class Translation:
    """Raises `Unknown` for what it cannot translate, and keeps the obligations found by then."""

    def __init__(self, variables: frozenset[Atom]) -> None:
        self.taken = set(variables)
        self.obligations: list[Obligation] = []
        self.has_limit = False
        self.wholes: list[Poly] = []  # where one of these is not whole, the term is surely undefined

    def require(self, context: Context, formula: Formula, text: str) -> None:
        if formula != TRUE:
            self.obligations.append(Obligation(Goal(context, formula), text))

    def require_whole(self, context: Context, p: Poly, term: Term) -> None:
        if not p.is_whole:
            self.wholes.append(p)
            self.require(context, sign(p - context.floor(p), "=="), f"{term.text} is a whole number")

    def new(self, kind: str, stem: str) -> Atom:
        self.taken.add(variable := fresh(kind, stem, self.taken))
        return variable

    def condition(self, context: Context, condition: Condition, values: Values) -> Formula:
        """A member needs to be defined only where those before it leave the answer open."""
        if isinstance(condition, Link):
            sides = [self.term(context, side, values) for side in (condition.left, condition.right)]
            return sign(sides[0] - sides[1], condition.relation)
        members = []
        for member in condition.members:
            members.append(self.condition(context, member, values))
            context = context.assume(members[-1] if condition.op == "and" else negated(members[-1]))
            if context.narrowed is None:
                break
        return joined(condition.op, members)

    def term(self, context: Context, term: Term, values: Values) -> Poly:
        op = term.op
        if op in ("number", "pi"):
            return PI if op == "pi" else lift(term.value)
        if op in ("variable", "index"):
            return values[term.name if op == "variable" else term.value]
        if op in ("sum", "prod", "limit"):
            return self.limit(context, term, values) if op == "limit" else self.series(context, term, values)
        arguments = [self.term(context, argument, values) for argument in term.arguments]
        if op in ("power", "binomial"):
            return (self.power if op == "power" else self.binomial)(context, term, *arguments)
        if op in ("+", "*", "min", "max"):
            return total(arguments) if op == "+" else _fold(context, op, arguments)
        return self.function(context, term, arguments[0])

    def function(self, context: Context, term: Term, x: Poly) -> Poly:
        op, inner = term.op, term.arguments[0]
        if op == "/" or (op == "^" and term.value <= 0):
            self.require(context, sign(x, "!="), f"{inner.text} != 0")
        if op in ("log", "log2", "log10"):
            self.require(context, sign(x, ">"), f"{inner.text} > 0")
        if op in ("sqrt", "factorial"):
            self.require(context, sign(x, ">="), f"{inner.text} >= 0")
        if op == "factorial":
            self.require_whole(context, x, inner)
        functions: dict[str, Callable[[], Poly]] = {
            "-": lambda: -x,
            "/": lambda: inverse(x),
            "^": lambda: context.power(x, term.value),
            "sqrt": lambda: context.power(x, Fraction(1, 2)),
            "exp": lambda: context.exp(x),
            "log": lambda: context.log(x),
            "log2": lambda: context.log(x) * inverse(context.log(lift(2))),
            "log10": lambda: context.log(x) * inverse(context.log(lift(10))),
            "abs": lambda: context.abs(x),
            "floor": lambda: context.floor(x),
            "ceil": lambda: -context.floor(-x),
            "factorial": lambda: context.exp(context.lgamma(x + 1)),
        }
        return functions[op]()

    def power(self, context: Context, term: Term, a: Poly, b: Poly) -> Poly:
        base, exponent = (one.text for one in term.arguments)
        if context.signs(a) <= NEGATIVE:
            self.wholes.append(b)
        if not context.signs(a) <= POSITIVE:
            whole = is_integer(b) if b.rational is None else sign(lift(b.rational.denominator - 1), "==")
            text = f"{base} >= 0" + ("" if b.rational is not None else f" or {exponent} is a whole number")
            self.require(context, joined("or", [sign(a, ">="), whole]), text)
            self.require(
                context, joined("or", [sign(a, "!="), sign(b, ">")]), f"{base} != 0 or {exponent} > 0"
            )
        if b.rational is not None:
            return context.power(a, b.rational)

        def of_positive(size: Poly) -> Callable[[Context], Poly]:
            return lambda known: known.exp(b * known.log(size))

        def of_negative(known: Context) -> Poly:
            parity = b - known.floor(b * Fraction(1, 2)) * 2
            return of_positive(-a)(known) * (ONE - parity * 2)

        if context.signs(a) <= NONNEGATIVE:
            return context.branch(a, of_positive(a), lambda _: ZERO)
        return context.branch(a, of_positive(a), lambda known: known.branch(-a, of_negative, lambda _: ZERO))

    def binomial(self, context: Context, term: Term, n: Poly, k: Poly) -> Poly:
        for p, argument in zip((n, k), term.arguments, strict=True):
            self.require_whole(context, p, argument)
        self.require(context, sign(n, ">="), f"{term.arguments[0].text} >= 0")
        if k.rational in range(13):
            return _fold(
                context, "*", [ONE, *((n - j) * Fraction(1, j + 1) for j in range(int(k.terms.get((), 0))))]
            )

        def inside(known: Context) -> Poly:
            return known.exp(known.lgamma(n + 1) - known.lgamma(k + 1) - known.lgamma(n - k + 1))

        return context.branch(
            k + 1, lambda known: known.branch(n - k + 1, inside, lambda _: ZERO), lambda _: ZERO
        )

    def series(self, context: Context, term: Term, values: Values) -> Poly:
        first, last = (self.term(context, end, values) for end in term.arguments[1:])
        for p, end in zip((first, last), term.arguments[1:], strict=True):
            self.require_whole(context, p, end)
        empty = ZERO if term.op == "sum" else ONE

        def filled(known: Context) -> Poly:
            index = self.new("integer", _index_name(term))
            inside = known.within(index, first, last)
            if inside.narrowed is None:
                return empty
            try:
                body = self.term(inside, term.arguments[0], {**values, term.value: index.poly})
            except Undefined as why:  # the sum may be empty
                raise Unknown(str(why)) from None
            return known.series(term.op, body, index, first, last)

        count, value = len(self.wholes), context.branch(last - first + 2, filled, lambda _: empty)
        if self.wholes[count:] and not context.signs(last - first + 1) <= POSITIVE:
            del self.wholes[count:]
        return value

    def limit(self, context: Context, term: Term, values: Values) -> Poly:
        """Over the reals, or the integers if only they serve. At a point, from each side that there is."""
        self.has_limit = True
        end = term.arguments[1]
        place = None if end.op == "inf" else self.term(context, end, values)
        paths = (
            [approach(None, int(end.value))] if place is None else [approach(place, 1), approach(place, -1)]
        )
        found = []
        for path in paths:
            for kind in ("real", "integer") if place is None else ("real",):
                value = self.one_sided(context, term, values, self.new(kind, _index_name(term)), path)
                if value is not None:
                    found.append(value)
                    break
        if not found or not is_zero(found[0] - found[-1]):
            raise Unknown(f"no value was found for {term.text}")
        return found[0]

    def one_sided(self, context: Context, term: Term, values: Values, x: Atom, path: Poly) -> Poly | None:
        """None if the term is in the end undefined, or at infinity is shown to need a whole x."""
        outer, at_infinity = frozenset(self.taken), term.arguments[1].op == "inf"

        def far(p: Poly) -> Signs:
            # An index that came later may grow with x, so what holds for each value of it is not enough.
            if x in p.variables and p.variables <= outer:
                return signs_along(context, p, x, path)
            return context.far.signs(p) if context.far and x not in p.variables else ANY

        facts = [sign(x.poly * term.arguments[1].value - 1000, ">=")] if at_infinity else []
        near, inner = context.inquiry.context([*context.facts, *facts], Far(far, outer)), Translation(outer)
        try:
            body = inner.term(near, term.arguments[0], {**values, term.value: x.poly})
        except Undefined:
            body = None
        for goal in (one.goal for one in inner.obligations):
            if not goal.context.shows(goal.claim) and decide(goal.claim, goal.context.signs) is not True:
                nowhere = goal.context is near and decide(goal.claim, near.signs) is False
                # A condition that is merely hard to prove is no reason to pass to the integers.
                moves = (is_smooth(p, x) and 0 not in near.signs(derivative(p, x)) for p in inner.wholes)
                if any(moves) if at_infinity else nowhere:
                    return None
                body = None
                break
        try:
            if body is not None:
                return limit(context, body, x, path)
        except Unknown:
            pass
        raise Unknown(f"no finite value was found for {term.text}")


def _index_name(term: Term) -> str:
    names = (one.text for one in term.arguments[0].parts() if one.op == "index" and one.value == term.value)
    return next(names, "i")


def _fold(context: Context, op: str, arguments: list[Poly]) -> Poly:
    result, *others = arguments
    for other in others:
        if op != "*":
            result = context.max(result, other) if op == "max" else -context.max(-result, -other)
        elif len(result) * len(other) <= _MOST_EXPANDED or min(len(result), len(other)) == 1:
            result *= other
        else:
            result = atom("group", result).poly * atom("group", other).poly
    return result
