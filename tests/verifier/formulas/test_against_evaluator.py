"""Each part of the checker against a separate evaluator, on random terms.

FORMULA_ROUNDS=50 makes the run 50 times as long.
"""

import itertools
import os
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from tests.verifier.formulas import evaluator as ev
from tests.verifier.formulas.evaluator import ROUGH, SMOOTH, SPECIAL, SUMS, Undefined, Unsure, mp, real, value
from tests.verifier.formulas.typed import SCOPE, goal, term
from verifier.errors import Undecided
from verifier.formulas.boxes import box_of
from verifier.formulas.expansions import Expansions, Nowhere
from verifier.formulas.goals import Attempt, ways
from verifier.formulas.intervals import Ranges
from verifier.formulas.laws import INTEGERS, LAWS, instance
from verifier.formulas.normal import with_forms
from verifier.formulas.rules import apply
from verifier.formulas.series import U, stirling
from verifier.formulas.slope import derivative
from verifier.formulas.terms import SIGNS, Refused, add, all_of, any_of, call, compare, minus, number, untrue

ROUNDS = int(os.environ.get("FORMULA_ROUNDS", 1))
X, Y, M, N = (SCOPE[name] for name in "xymn")
EVERY, LEAVES = SMOOTH + SPECIAL + ROUGH + SUMS, ["x", "y", "n", "m", "(x + 1)", "(n - 1)"]


def campaign(count, least, trial):
    """A trial asserts, and returns whether it tested something. At least this share of them must."""
    tested = 0
    for seed in range(count * ROUNDS):
        with suppress(Unsure, Undefined, Undecided):
            tested += bool(trial(random.Random(seed)))
    assert tested >= least * count * ROUNDS


def close(a, b, digits=60):
    return abs(real(a) - real(b)) <= mp.mpf(10) ** -digits * (1 + abs(real(a)))


def inside(exact, interval):
    exact, slack = real(exact), ev.TINY * (1 + abs(real(exact)))
    return mp.make_mpf(interval.low) - slack <= exact <= mp.make_mpf(interval.high) + slack


def closes(facts, **step):
    try:
        return apply(facts, step, Attempt(work=20_000, seconds=2)) == []
    except Refused:
        return False


def fraction(exact):
    if not 1e-30 < abs(exact) < 1e30 and exact:
        raise Unsure
    return exact if isinstance(exact, Fraction) else Fraction(mp.nstr(exact, 40))


def test_a_formula_is_untrue_just_where_one_of_its_ways_is_true():
    def trial(rng):
        a, b, c = (compare(term(ev.random_text(rng, 3, EVERY, LEAVES)), rng.choice([*SIGNS])) for _ in "abc")
        formula, point = (
            rng.choice([a, any_of(a, b), all_of(a, any_of(b, c))]),
            ev.random_point(rng, (X, Y, M, N)),
        )
        given = (c,) if ev.true(c, point) else ()
        assert ev.true(untrue(formula), point) != ev.true(formula, point), (formula, point)
        assert any(ev.holds(one, point) for one in ways(given, formula)) != ev.true(formula, point)
        return True

    campaign(500, 0.7, trial)


@pytest.mark.parametrize("name", LAWS)
def test_a_law_holds_on_a_grid(name):
    letters, met = LAWS[name][0], 0
    _, assumptions, conclusion = instance(name, *(SCOPE[one] for one in letters))
    reals = [Fraction(one) for one in ("-30", "-1", "-1/1000", "0", "1/1000", "2/3", "1", "7")]
    for values in itertools.product(
        *(map(Fraction, (-1, 0, 1, 2, 3, 4)) if one in INTEGERS else reals for one in letters)
    ):
        point = {SCOPE[one]: q for one, q in zip(letters, values, strict=True)}
        if ev.true(assumptions, point):
            assert nearly_true(conclusion, point), point
            met += 1
    assert met >= 4


def nearly_true(formula, point):
    """A tie between inexact numbers counts as an equality."""
    if formula.op in ("and", "or"):
        return (all if formula.op == "and" else any)(nearly_true(one, point) for one in formula.args)
    try:
        return ev.true(formula, point)
    except Unsure:
        return 0 in SIGNS[formula.op]


def test_algebra_closes_no_goal_that_has_a_point():
    def trial(rng):
        terms = [term(ev.random_text(rng, 2, EVERY, LEAVES)) for _ in range(4)]
        point = ev.random_point(rng, (X, Y, M, N))
        facts = [compare(minus(x, q), "==") for x, q in point.items()]
        for one in terms[:3]:
            signs = {ev.sign(value(one, point))} if ev.defined(one, point) else None
            relation = rng.choice([name for name in SIGNS if not signs or signs <= SIGNS[name]])
            facts.append(compare(one, relation) if signs else any_of(compare(one, relation), facts[0]))
        laws = [(name, rng.sample(terms, len(LAWS[name][0]))) for name in rng.sample([*LAWS][:6], 2)]
        hints = {"laws": laws + [("gap", [one]) for one in terms if one.is_whole], "opaque": terms[2:]}
        hints |= {"integers": rng.random() < 0.5, "solver": rng.choice(["nlsat", "simple"])}
        assert not closes(tuple(facts), rule="algebra", **hints), (facts, hints)
        return True

    campaign(100, 0.7, trial)


def test_derivatives():
    def trial(rng):
        f, point = term(ev.random_text(rng, 3, SMOOTH + SPECIAL, ["x", "y"])), ev.random_point(rng, (X, Y))
        point[X] += Fraction(1, 7)
        step = Fraction(1, 10**40)
        left, right = (real(value(f, point | {X: point[X] + one})) for one in (-step, step))
        assert close(value(derivative(f, X), point), (right - left) / real(2 * step), 20), (f, point)
        return X in f.variables

    campaign(150, 0.25, trial)


RELATED = [
    "sum({0}/i, i, {1} + {2}, n + {3})",
    "prod(i - {0}, i, m + {2}, n + {3})",
    "floor({0} + {2}*n/2 + {3})",
]
RELATED += ["lgamma({0} + {2})", "zeta(2, {0} + {3})", "zeta(-1/2, {0} + {2})", "exp({2}*{0}/3 + {1})"]
RELATED += [
    "(({0})^2 - ({1})^2)^({3}/2)",
    "log(({0} + {1})^({2}))",
    "exp({2}*log({0})/2)",
    "abs({0}*{1})^({3})",
]


@pytest.mark.parametrize("related", [False, True])
def test_a_normal_form_has_the_value_of_its_term(related):
    def trial(rng):
        text = ev.random_text(rng, 3, EVERY, LEAVES)
        if related:
            shape, a, b = rng.choice(RELATED), ev.random_text(rng, 1, SMOOTH, LEAVES), rng.choice(LEAVES)
            shifts = [(f"({rng.randint(-2, 3)})", f"({rng.randint(-2, 3)})") for _ in range(3)]
            text = " + ".join(f"{k + 2}*{shape.format(a, b, *one)}" for k, one in enumerate(shifts))
        f, point, signs = term(text), ev.random_point(rng, (X, Y, M, N)), []
        expected = value(f, point)
        for _ in range(3):  # as a prover would, but with signs that hold at this point alone
            attempt = Attempt()
            form = with_forms(tuple(signs), signs, attempt, lambda forms: forms.value(f).node())
            assert ev.defined(form, point) and close(expected, value(form, point)), (text, point, signs)
            for one in attempt.asked:
                assert ev.defined(one, point), (text, point, one)
                sign = ev.sign(value(one, point))
                signs.append(compare(one, rng.choice([name for name in SIGNS if sign in SIGNS[name]])))
        return True

    campaign(300, 0.25, trial)


def random_box(rng, variables):
    """Facts, and some points that meet them, corners among them."""
    facts, choices = [], []
    for x in variables:
        low = Fraction(rng.randint(-4, 8), 1 if x.op == "integer" else 4)
        width = rng.choice([0, 1, 3] if x.op == "integer" else [0, Fraction(1, 64), Fraction(1, 4), 2])
        facts += goal(f"3*{x.data} >= {3 * low}; " + f"{low + width} >= {x.data}" * (rng.random() < 0.9))
        between = [low + width * Fraction(k, 6) for k in range(7)]
        choices.append([q for q in between if x.op == "real" or q.denominator == 1])
    points = list(itertools.product(*choices))
    return tuple(facts), [
        dict(zip(variables, one, strict=True)) for one in rng.sample(points, min(7, len(points)))
    ]


def test_a_range_holds_every_value():
    def trial(rng):
        f, (facts, points) = term(ev.random_text(rng, 3, EVERY, LEAVES)), random_box(rng, (X, Y, M, N))
        bits = rng.choice([10, 30, 80, 300])
        found = Ranges(box_of(facts, bits), bits).of(f)
        values = [value(f, point) for point in points[:3] if ev.defined(f, point)]
        assert all(inside(one, found) for one in values), (f, facts)
        return values and found.end(1) and found.end(-1)

    campaign(400, 0.25, trial)


@pytest.mark.parametrize(
    "text", ["lgamma({})", *(f"zeta({s}, {{}})" for s in ("-9/10", "1/3", 1, 2, "41/2"))]
)
@pytest.mark.parametrize("at", ["1/1000", "1", "1.46163214496", "25/2", "1000"])
def test_gamma_and_zeta_are_enclosed_tightly(text, at):
    found, exact = Ranges({}, 80).of(f := term(text.format(at))), value(f, {})
    assert inside(exact, found) and close(mp.make_mpf(found.low), mp.make_mpf(found.high), 9)


@pytest.mark.parametrize("s", [None, *map(Fraction, ("-9/10", "1/3", "1", "5/2"))])
def test_the_remainder_of_stirlings_series_is_within_its_next_term(s):
    for count, a in itertools.product((1, 2, 5), map(Fraction, ("1/3", "1", "9"))):
        head, last = (real(value(one, {U: a})) for one in stirling(s, count))
        assert 0 < (real(value(call("zeta" if s else "lgamma", U, data=s), {U: a})) - head) / last < 1


def test_the_remainder_counts_where_the_bits_outrun_the_series():
    assert Ranges({}, 2000).of(term("lgamma(3) - log(2)")).signs() == {-1, 0, 1}


@pytest.mark.parametrize("variables", [(X,), (X, Y)])
def test_interval_closes_no_goal_that_has_a_point(variables):
    def trial(rng):
        names = [x.data for x in variables]
        f = term(ev.random_text(rng, 3, SMOOTH * 3 + SPECIAL[:2] + ROUGH[:5], names))
        facts, points = random_box(rng, variables)
        values = sorted(fraction(value(f, point)) for point in points if ev.defined(f, point))
        if not values:
            return False
        hair, order = (abs(values[0]) + abs(values[-1]) + 1) / 10**30, rng.choice([1, 2, 3, 6])
        for fact in (compare(minus(f, values[0] + hair), "<"), compare(minus(f, values[-1] - hair), ">=")):
            assert not closes((*facts, fact), rule="interval", fact=fact, order=order, bits=160), (
                fact,
                facts,
            )
        fact = compare(add(f, (values[-1] - values[0]) / 10 - values[0], Fraction(1, 10**9)), "<=")
        return closes((*facts, fact), rule="interval", fact=fact, order=order)

    campaign(150, 0.3, trial)


def scale_at(scale, x):
    if scale.level is None:
        exponent = sum(real(value(c.node(), {})) * scale_at(one, x) for c, one in scale.exponent)
        if abs(exponent) > 1e30:
            raise Unsure
        return mp.exp(exponent)
    for _ in range(scale.level):
        x = mp.log(x)
    return x


def random_expansion(rng, start):
    f = term(ev.random_text(rng, 3, SMOOTH * 2 + SPECIAL[:3] + ROUGH[:5], ["x", "x", "(x + 1)"]))
    place, side, length = rng.choice([None, None, 0, 1]), rng.choice([1, 1, -1]), rng.randint(1, 5)

    def expanded(forms):
        return Expansions(forms, start, length).along(f, X, None if place is None else number(place), side)

    def point(x):
        return {X: side * x if place is None else place + side / x}

    return f, point, lambda: with_forms((), (), Attempt(), expanded)


def test_an_expansion_holds_from_its_start_on():
    def trial(rng):
        start = Fraction(rng.choice([1, 3, 4, 8, 40]), 2)
        f, point, expand = random_expansion(rng, start)
        try:
            found = expand()
        except Refused:
            return False
        for x in (start, start * Fraction(11, 10), start * 2 + Fraction(1, 3), start * 5):
            exact = real(value(f, point(x)))
            each = [real(value(c.node(), {})) * scale_at(scale, real(x)) for c, scale in found.terms]
            assert all(scale_at(scale, real(x)) > 0 for _, scale in (*found.terms, *found.rest))
            if not found.rest:
                assert close(exact, sum(each)), (f, point(x))
            for size, scale in found.rest:
                unit = scale_at(scale, real(x))
                if unit > 1e-30 * (1 + sum(map(abs, each))):
                    assert inside((exact - sum(each)) / unit, size), (f, point(x), start)
        return X in f.variables

    campaign(200, 0.25, trial)


def test_an_expansion_without_a_start_tells_where_its_term_is_defined_and_tends():
    def trial(rng):
        f, point, expand = random_expansion(rng, None)
        far = Fraction(10**12 + 1, 7)
        try:
            found = expand()
        except Nowhere:
            assert not ev.defined(f, point(far)), (f, point(far))
            return True
        except Refused:
            return False
        if not all(ev.defined(part, {}) for part in fixed_parts(f)):
            return False  # the rule `limit` leaves these to its side goals
        assert ev.defined(f, point(far)), (f, point(far))
        for c, scale in found.terms[:1]:
            if (first := real(value(c.node(), {})) * scale_at(scale, real(far))) and abs(first) > 1e-60:
                assert 0.2 < real(value(f, point(far))) / first < 5, (f, point(far))
        return X in f.variables

    campaign(250, 0.4, trial)


def fixed_parts(f):
    return [part for arg in f.args for part in fixed_parts(arg)] if f.variables else [f]
