"""Steps that split a goal into cases, or restate it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from proofs.claims.balls import Unknown
from proofs.claims.inequalities.branch import Branch
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.equalities import LETTERS
from proofs.claims.inequalities.factors import factors, inverse
from proofs.claims.inequalities.goals import Goal, Step
from proofs.claims.inequalities.nodes import node_of
from proofs.claims.inequalities.polynomials import ZERO, Atom, Poly, fresh, single, total
from proofs.claims.inequalities.relations import (
    NIL,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    Formula,
    Joined,
    Sign,
    mapped,
    negated,
    parts_of,
    sign,
    variables_of,
)
from proofs.claims.inequalities.samples import ends_of
from proofs.claims.inequalities.scripts import by_cases, by_exp, use
from verifier.formulas.terms import OPPOSITE, call, compare, minus

_MOST_VALUES = 40


def connectives(goal: Goal) -> Iterator[Step]:
    claim, context = goal.claim, goal.context
    if isinstance(claim, Sign) and claim.allowed in (NIL, NONZERO):
        up, down = (
            Goal(context, sign(p, ">=" if claim.allowed == NIL else ">")) for p in (claim.poly, -claim.poly)
        )
        if claim.allowed == NIL:
            tests = [negated(one.claim) for one in (up, down)]
            yield Step("logic", "both ways", (up, down), partial(by_cases, tests, (up, down)))
        else:
            yield from (Step("logic", str(one.claim), (one,)) for one in (up, down))
    if isinstance(claim, Joined) and claim.op == "or":
        for member in claim.members:
            others = (negated(one) for one in claim.members if one != member)
            yield Step("logic", f"show {member}", (Goal(context.assume(*others), member),))


def _cases(goal: Goal, detail: str, conditions: list[Sign]) -> Step:
    goals = tuple(map(goal.given, conditions))
    return Step("cases", detail, goals, partial(by_cases, conditions, goals))


def _by_sign(goal: Goal, p: Poly, relations: tuple[str, ...]) -> Step:
    return _cases(goal, f"by the sign of {p}", [sign(p, relation) for relation in relations])


def _is_defined(goal: Goal, base: Atom, p: Poly) -> bool:
    """Whether `p`, a part of `base`, is defined wherever the goal could fail."""
    if any(x.name.startswith("#") for x in p.variables):
        return False
    sure = isinstance(goal.claim, Sign) and base in goal.claim.poly.sure_parts
    return sure or goal.context.defines(p)


def branches(goal: Goal) -> Iterator[Step]:
    for base in parts_of(goal.claim):
        if base.kind in ("max", "if"):
            test = base.arguments[0] - (base.arguments[1] if base.kind == "max" else ZERO)
            if _is_defined(goal, base, test):
                yield _by_sign(goal, test, (">", "<="))
                return


def zeros(goal: Goal) -> Iterator[Step]:
    """Set aside the points where the base of a root is 0, or go by the sign of a factor."""
    if not isinstance(goal.claim, Sign):
        return
    p, context = goal.claim.poly, goal.context
    roots = (base for monomial, _ in p for base, k in monomial if k.denominator > 1 or k > 10)
    for base in dict.fromkeys(roots):
        inner = base.arguments[0] if base.kind == "group" else base.poly
        if context.signs(inner) == NONNEGATIVE:
            yield _by_sign(goal, inner, (">", "=="))
            break
    unsigned = [base for base, _ in factors(p)[1] if {-1, 1} <= context.signs(base)]
    if len(unsigned) > 1:
        yield _by_sign(goal, min(unsigned, key=lambda base: len(str(base))), (">", "==", "<"))


def small_integers(goal: Goal) -> Iterator[Step]:
    """Every value of an integer that has few, or else its least value and the rest."""
    for x in (x for x in variables_of(goal.claim) if x.kind == "integer"):
        low, high = ends_of(goal.context.ranges().atom(x))
        if low is not None and high is not None and high - low < _MOST_VALUES:
            values = range(int(low), int(high) + 1)
            yield _cases(goal, f"each value of {x}", [sign(x.poly - k, "==") for k in values])
        elif low is not None:
            yield _by_sign(goal, x.poly - low, ("==", ">"))


def _naming(method: str, goal: Goal, name: Atom, value: Poly) -> Step:
    return Step(
        method, f"{name} = {value}", (goal,), lambda branch: use(branch, goal, {name: node_of(value)})
    )


def floors(goal: Goal) -> Iterator[Step]:
    """Give a floor a name, so that the other rules can treat it as a variable."""
    if not isinstance(goal.claim, Sign):
        return
    p, context = goal.claim.poly, goal.context
    for base in (base for base in p.sure_parts if base.kind == "floor" and base.variables):
        (inner,), k = base.arguments, fresh("integer", "k", context.variables | p.variables)
        known = context.assume(sign(inner - k.poly, ">="), sign(k.poly + 1 - inner, ">"))
        facts = (
            context.put_in(fact, {base: k.poly}) if base in parts_of(fact) else fact for fact in known.facts
        )
        named = context.inquiry.context(facts)
        yield _naming("logic", Goal(named, named.put_in(goal.claim, {base: k.poly})), k, base.poly)
        return


def _sides(p: Poly) -> Iterator[tuple[Poly, Poly]]:
    """Ways to write `p` as a − b."""
    groups = p.collect(lambda base: base.kind == "exp" and bool(base.variables))
    if len(groups) == 2:
        a, b = (single(monomial) * factor for monomial, factor in groups.items())
        yield from ((a, -b), (b, -a))
    a = total(single(monomial, coefficient) for monomial, coefficient in p if coefficient > 0)
    yield a, a - p


def _has_powers(p: Poly) -> bool:
    return any(
        base.variables
        and (
            base.kind == "exp" or (base.kind == "group" and k > 1) or k.denominator > 2 or not -10 <= k <= 10
        )
        for m, _ in p
        for base, k in m
    )


def _positive_sides(context: Context, link: Sign) -> tuple[Poly, Poly] | None:
    for a, b in _sides(link.poly) if _has_powers(link.poly) else ():
        if a and b and context.signs(a) <= POSITIVE and context.signs(b) <= POSITIVE:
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
    if not isinstance(goal.claim, Sign):
        return
    context, p, after, sides = goal.context, goal.claim.poly, goal, []
    for fact in (fact for fact in context.facts if isinstance(fact, Sign)):
        with suppress(Unknown):
            if found := _positive_sides(context, fact):
                after = after.given(sign(context.log(found[0]) - context.log(found[1]), fact.allowed))
                sides.append((*found, fact.relation))
    if found := _positive_sides(context, goal.claim):
        after = after.about(context.log(found[0]) - context.log(found[1]))
        sides.append((*found, OPPOSITE[goal.claim.relation]))
    if after != goal:
        yield Step("logarithms", "of both sides", (after,), partial(_by_logarithms, sides, after))
    if found:
        return
    for a, b in _sides(p) if _has_powers(p) else ():
        if b and context.signs(a) <= POSITIVE and context.signs(b) - POSITIVE and len(b) > 1:
            yield _by_sign(goal, b, (">", "<="))
            return


def _exponent(context: Context, p: Poly) -> Poly | None:
    """A positive multiple of `p` whose exponential has no logarithms of variables."""
    parts = p.collect(lambda base: base.kind == "log" and bool(base.variables))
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

    def raised(link: Sign, is_denied: bool = False) -> Formula:
        if (found := _exponent(context, link.poly)) is None:
            return link
        exponents.append((found, OPPOSITE[link.relation] if is_denied else link.relation))
        return _lowest(context, sign(context.exp(found) - 1, link.allowed))

    def script(branch: Branch) -> None:
        for p, relation in exponents:
            by_exp(
                branch,
                compare(minus(call("exp", u), 1), relation),
                [compare(u, relation)],
                [p],
                [("zero", [u])],
            )
        use(branch, after)

    facts = [mapped(fact, raised) for fact in context.facts]
    after = Goal(context.inquiry.context(facts), mapped(goal.claim, partial(raised, is_denied=True)))
    if after != goal:
        yield Step("exponentials", "of both sides", (after,), script)


def substitutions(goal: Goal) -> Iterator[Step]:
    """Name the argument of an exp, a log or a root, where the claim then has fewer variables."""
    if not isinstance(goal.claim, Sign) or len(goal.claim.poly.variables) < 2:
        return
    context, p = goal.context, goal.claim.poly
    inner = [base.arguments[0] for base in p.sure_parts if base.kind in ("exp", "log", "group")]
    variables = sorted(p.variables)
    ratios = [
        a.poly * inverse(b.poly)
        for a in variables
        for b in variables
        if a is not b and context.direction(b.poly)
    ]
    t = fresh("real", "t", context.variables | p.variables)
    for u in dict.fromkeys(one for one in (*inner, *ratios) if len(one.variables) > 1):
        for x in sorted(u.variables):
            parts = u.by(x)
            factor, rest = parts.pop(((x, 1),), ZERO), parts.pop((), ZERO)
            if parts or not factor or not context.direction(factor):
                continue
            values = {x: (t.poly - rest) * inverse(factor)}
            with suppress(Unknown):
                base = context.inquiry.context(f for f in context.facts if x not in variables_of(f))
                after = base.assume(
                    *(_lowest(base, base.put_in(f, values)) for f in context.facts if x in variables_of(f))
                )
                claim = _lowest(after, after.put_in(goal.claim, values))
                if len(variables_of(claim)) < len(variables):
                    yield _naming("a change of variable", Goal(after, claim), t, u)
                    break


def _lowest(context: Context, formula: Formula) -> Formula:
    """Without the factors that have a sign."""
    if not isinstance(formula, Sign):
        return formula
    constant, powers = factors(formula.poly)
    rest = single((), constant)
    for base, exponent in powers:
        way = context.direction(base)
        rest *= (-1 if way < 0 and exponent % 2 == 1 else 1) if way else context.power(base, exponent)
    return sign(rest, formula.allowed)
