"""Steps that split a goal into cases, or restate it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import permutations

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.context import Context, corner
from proofs.claims.inequalities.equalities import LETTERS
from proofs.claims.inequalities.factors import factors, inverse
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.polynomials import (
    GROUPS,
    Poly,
    fresh,
    lift,
    single,
    subterms,
    total,
    variables_of,
)
from proofs.claims.inequalities.ranges import ends_of
from proofs.claims.inequalities.relations import mapped, opposite, side_of, sign
from proofs.claims.inequalities.scripts import by_cases, by_exp, use
from proofs.claims.inequalities.solving import solved
from verifier.formulas.terms import OPPOSITE, SIGNS, Node, call, compare, minus

_MOST_VALUES = 40


def connectives(goal: Goal) -> Iterator[Step]:
    claim, context = goal.claim, goal.context
    if claim.op == "==":
        both = tuple(Goal(context, sign(side_of(claim), relation)) for relation in (">=", "<="))
        yield Step("logic", both, partial(by_cases, [opposite(one.claim) for one in both], both))
    for relation in (">", "<") if claim.op == "!=" else ():
        yield Step("logic", (Goal(context, sign(side_of(claim), relation)),))
    for member in claim.args if claim.op == "or" else ():
        others = (opposite(one) for one in claim.args if one is not member)
        yield Step("logic", (Goal(context.assume(*others), member),))


def _cases(goal: Goal, conditions: list[Node]) -> Step:
    goals = tuple(map(goal.given, conditions))
    return Step("cases", goals, partial(by_cases, conditions, goals))


def _by_sign(goal: Goal, p: Poly, relations: tuple[str, ...]) -> Step:
    return _cases(goal, [sign(p, relation) for relation in relations])


def branches(goal: Goal) -> Iterator[Step]:
    for base in subterms(goal.claim, "max", "if"):
        if goal.context.defines(corner(base).node, goal.claim.sure if goal.claim.op in SIGNS else ()):
            yield _by_sign(goal, corner(base), (">", "<="))
            return


def zeros(goal: Goal) -> Iterator[Step]:
    """Set aside the points where the base of a root is 0, or go by the sign of a factor."""
    if goal.claim.op not in SIGNS:
        return
    p, context = side_of(goal.claim), goal.context
    roots = (base for monomial, _ in p for base, k in monomial if k.denominator > 1 or k > 10)
    for base in dict.fromkeys(roots):
        if context.relation(lift(base)) == ">=":
            yield _by_sign(goal, lift(base), (">", "=="))
            break
    unsigned = [base for base, _ in factors(p)[1] if {-1, 1} <= context.signs(base)]
    if len(unsigned) > 1:
        yield _by_sign(goal, min(unsigned, key=lambda base: base.node.size), (">", "==", "<"))


def small_integers(goal: Goal) -> Iterator[Step]:
    """Every value of an integer that has few, or else its least value and the rest."""
    for x in (x for x in variables_of(goal.claim) if x.op == "integer"):
        low, high = ends_of(goal.context.values.of(x))
        if low is not None and high is not None and high - low < _MOST_VALUES:
            values = range(int(low), int(high) + 1)
            yield _cases(goal, [sign(lift(x) - k, "==") for k in values])
        elif low is not None:
            yield _by_sign(goal, lift(x) - low, ("==", ">"))


def floors(goal: Goal) -> Iterator[Step]:
    """Give a floor a name, so that the other rules can treat it as a variable."""
    for base in [base for base in subterms(goal.claim, "floor", needed=True) if base.variables][:1]:
        k = fresh("integer", "k", *goal.failure)
        named = goal.given(sign(side_of(base) - k, ">="), sign(side_of(base) - k - 1, "<")).put(base, lift(k))
        yield Step("logic", (named,), partial(use, goal=named, put={k: base}))


def _sides(p: Poly) -> Iterator[tuple[Poly, Poly]]:
    """Ways to write `p` as a − b."""
    groups = p.collect(lambda base: base.op == "exp" and bool(base.variables))
    if len(groups) == 2:
        a, b = (single(monomial) * factor for monomial, factor in groups.items())
        yield from ((a, -b), (b, -a))
    a = total(single(monomial, coefficient) for monomial, coefficient in p if coefficient > 0)
    yield a, a - p


def _has_powers(p: Poly) -> bool:
    return any(
        base.variables
        and (base.op == "exp" or (base.op in GROUPS and k > 1) or k.denominator > 2 or not -10 <= k <= 10)
        for m, _ in p
        for base, k in m
    )


def _positive_sides(context: Context, p: Poly) -> tuple[Poly, Poly] | None:
    for a, b in _sides(p) if _has_powers(p) else ():
        if a and b and context.knows(a, ">") and context.knows(b, ">"):
            return a, b
    return None


def _by_logarithms(sides: list[tuple[Poly, Poly, str]], goal: Goal, branch: Branch) -> None:
    u, v = LETTERS[:2]
    logs = call("log", u), call("log", v)
    laws = [("inverse", [u]), ("inverse", [v]), ("order", logs)]
    for a, b, relation in sides:
        facts = [compare(u, ">"), compare(v, ">"), compare(minus(u, v), relation)]
        by_exp(branch, compare(minus(*logs), relation), facts, (a, b), laws)
    use(branch, goal)


def logarithms(goal: Goal) -> Iterator[Step]:
    if goal.claim.op not in SIGNS:
        return
    context, p, after, sides = goal.context, side_of(goal.claim), goal, []
    for fact in (fact for fact in context.facts if fact.op in SIGNS):
        with suppress(Unknown):
            if found := _positive_sides(context, side_of(fact)):
                after = after.given(sign(context.log(found[0]) - context.log(found[1]), fact.op))
                sides.append((*found, fact.op))
    if found := _positive_sides(context, p):
        after = after.about(context.log(found[0]) - context.log(found[1]))
        sides.append((*found, OPPOSITE[goal.claim.op]))
    if after != goal:
        yield Step("logarithms", (after,), partial(_by_logarithms, sides, after))
    if found:
        return
    for a, b in _sides(p) if _has_powers(p) else ():
        if b and context.knows(a, ">") and context.signs(b) - {1} and len(b) > 1:
            yield _by_sign(goal, b, (">", "<="))
            return


def _exponent(context: Context, p: Poly) -> Poly | None:
    """A positive multiple of `p` whose exponential has no logarithms of variables."""
    parts = p.collect(lambda base: base.op == "log" and bool(base.variables))
    factors_of_logs = [factor for monomial, factor in parts.items() if monomial]
    if not factors_of_logs or any(len(monomial) > 1 or monomial[0][1] != 1 for monomial in parts if monomial):
        return None
    if any(factor.variables for factor in factors_of_logs) or not (
        way := context.direction(factors_of_logs[0])
    ):
        return None
    return p * inverse(factors_of_logs[0] * way)


def exponentials(goal: Goal) -> Iterator[Step]:
    context, u = goal.context, LETTERS[0]
    exponents: list[tuple[Poly, str]] = []

    def raised(p: Poly, relation: str, is_denied: bool = False) -> Node:
        if (found := _exponent(context, p)) is None:
            return sign(p, relation)
        exponents.append((found, OPPOSITE[relation] if is_denied else relation))
        return _lowest(context, sign(context.exp(found) - 1, relation))

    def script(branch: Branch) -> None:
        for p, relation in exponents:
            fact = compare(minus(call("exp", u), 1), relation)
            by_exp(branch, fact, [compare(u, relation)], [p], [("zero", [u])])
        use(branch, after)

    facts = [mapped(fact, raised) for fact in context.facts]
    after = Goal(context.only(facts), mapped(goal.claim, partial(raised, is_denied=True)))
    if after != goal:
        yield Step("exponentials", (after,), script)


def substitutions(goal: Goal) -> Iterator[Step]:
    """Name the argument of an exp, a log or a root, where the claim then has fewer variables."""
    if goal.claim.op not in SIGNS or len(goal.claim.variables) < 2:
        return
    context, variables, t = goal.context, variables_of(goal.claim), fresh("real", "t", *goal.failure)
    inner = map(side_of, subterms(goal.claim, "exp", "log", "^", needed=True))
    ratios = [inverse(lift(b)) * a for a, b in permutations(variables, 2) if context.direction(lift(b))]
    for u in dict.fromkeys(one for one in (*inner, *ratios) if len(one.variables) > 1):
        for x in u.variables:
            with suppress(Unknown):
                if (value := solved(context, u - t, x)) is None:
                    continue
                if len((after := goal.put(x, value, _lowest)).claim.variables) < len(variables):
                    yield Step("a change of variable", (after,), partial(use, goal=after, put={t: u.node}))
                    break


def _lowest(context: Context, formula: Node) -> Node:
    """In the normal form, and without the factors that have a sign."""
    if (formula := context.formula(formula)).op not in SIGNS:
        return formula
    constant, powers = factors(side_of(formula))
    rest = lift(constant)
    for base, exponent in powers:
        way = context.direction(base)
        rest *= (-1 if way < 0 and exponent % 2 == 1 else 1) if way else context.power(base, exponent)
    return sign(rest, formula.op)
