"""The proof kernel makes no theorem that it should not."""

import ast
from fractions import Fraction
from pathlib import Path

import pytest

import proofs
from proofs.kernel import (
    BOOL,
    FALSE,
    INT,
    REAL,
    TRUE,
    And,
    Exists,
    ForAll,
    If,
    Implies,
    Lambda,
    Not,
    Refused,
    Term,
    Unproved,
    assume,
    bind,
    cast,
    declare,
    define,
    discharge,
    exhibit,
    fresh,
    generalise,
    induction,
    invert,
    modus_ponens,
    obtain,
    open_binder,
    prove,
    rebuild,
    reciprocal,
    recursive,
    substitute,
    suppose,
    unfold,
    variable,
)
from proofs.language import Sum

x, y = variable("x", REAL), variable("y", REAL)
k, n = variable("k", INT), variable("n", INT)
f, g = variable("f", (INT, REAL)), variable("g", (INT, REAL))
LOOSE = ForAll(REAL, lambda b: b <= x).args[0].args[0]  # a bound variable without its binder


def refuses(reason):
    return pytest.raises(Refused, match=reason)


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (lambda: (x > 0) and (y > 0), "no Python truth value"),
        (lambda: not x > 0, "no Python truth value"),
        (lambda: x == y == 1, "no Python truth value"),
        (lambda: 0 < x < 1, "no Python truth value"),
        (lambda: max(x, y), "no Python truth value"),
        (lambda: And(x > 0, True), "booleans and floats"),
        (lambda: If(True, x, y), "booleans and floats"),
        (lambda: x + True, "booleans and floats"),
        (lambda: prove(1 < 2), "booleans and floats"),
        (lambda: ForAll(INT, lambda i: True), "booleans and floats"),
        (lambda: x * (1 / 3), "booleans and floats"),
        (lambda: x <= 1.0, "booleans and floats"),
        (lambda: x / 0, "division by the number 0"),
        (lambda: 2**k, r"write `power\(2, k\)`"),
        (lambda: f[0], "a function of its index"),
        (lambda: (x > 0) & (y > 0), "write And"),
        (lambda: ~(x > 0), "write And"),
        (lambda: abs(x > 0), "not REAL"),
        (lambda: Sum(n, variable("S", (INT, INT))), "has sort SCHEDULE, not SIZES"),
        (lambda: x**k, "takes a whole number"),
        (lambda: f(x), "not INT"),
        (lambda: x(k), "not a function"),
        (lambda: f == g, "not REAL"),
        (lambda: Not(x), "not BOOL"),
        (lambda: prove(x + 1), "not BOOL"),
        (lambda: reciprocal(x, y), "takes 1 argument"),
        (lambda: Term("variable", ("x", 0), REAL, (), 0, frozenset()), "only the kernel"),
    ],
)
def test_python_cannot_quietly_rewrite_a_formula(build, reason):
    with refuses(reason):
        build()


def test_numbers_are_exact_and_integers_do_not_round():
    prove(cast(1) / 3 * 3 == 1)
    prove(cast(10**30 + 1) > 10**30)
    prove(cast(Fraction(-7, 2)) * 2 == -7)
    with pytest.raises(Unproved, match="answered sat"):
        prove(cast(1) / 2 == 0)


@pytest.mark.parametrize(("a", "b"), [(7, 2), (-7, 2), (7, -2), (Fraction(-7, 2), 3)])
def test_floor_division_remainder_and_size_are_pythons(a, b):
    prove(And(cast(a) // b == a // b, cast(a) % b == a % b, abs(cast(a)) == abs(a)))


def test_the_reciprocal_of_zero_cancels_nothing():
    prove(Implies(x != 0, x * reciprocal(x) == 1), invert(x))
    assert y / x is y * reciprocal(x) and 1 / x is reciprocal(x)
    prove(reciprocal(0) == 0, invert(0))
    with pytest.raises(Unproved):
        prove(x * reciprocal(x) == 1, invert(x))


def test_suppositions_stay_until_discharged():
    positive = prove(x >= 0, suppose(x > 0))
    assert positive.supposed == {x > 0}
    assert positive.where({x: y}).supposed == {y > 0}
    assert discharge(y > 0, positive).supposed == {x > 0}
    with refuses("not arbitrary"):
        generalise(x, positive)
    assert not generalise(x, discharge(x > 0, positive)).supposed


def test_an_assumption_keeps_its_name_and_has_no_free_variable():
    unknown = declare("unknown", [], REAL)()
    used = discharge(unknown > 1, prove(unknown > 0, assume("a fact", unknown > 1)))
    assert {name for name, _ in used.assumes} == {"a fact"}
    for name, formula in (("a fact", x > 0), ("", unknown > 0)):
        with refuses("an assumption needs"):
            assume(name, formula)


def test_rules_match_formulas_exactly():
    true = prove(x <= x)
    with refuses("not the premise"):
        modus_ponens(suppose(Implies(x < x, FALSE)), true)
    with refuses("not an instance"):
        exhibit(Exists(REAL, lambda b: b < x), x, true)
    with refuses("not a universal"):
        true(0)
    with refuses("not an existential"):
        obtain(true)
    with refuses("only variables"):
        true.where({x + 1: 0})
    with refuses("not a variable"):
        generalise(x + 1, true)


def test_induction_needs_its_base_and_its_step():
    def step(claim):
        return generalise(k, prove(Implies(k >= 0, Implies(claim(k), claim(k + 1)))))

    zero = cast(0)
    natural = induction(lambda i: i >= 0, prove(zero >= 0), step(lambda i: i >= 0))
    with pytest.raises(Unproved):
        prove(FALSE, natural(-1))
    with refuses("not the base case"):
        induction(lambda i: i > 0, prove(zero >= 0), step(lambda i: i > 0))
    with refuses("not the induction step"):
        induction(lambda i: i <= 0, prove(zero <= 0), step(lambda i: i >= 0))


def test_substitution_captures_nothing():
    larger = exhibit(Exists(REAL, lambda b: b > y), y + 1, prove(y + 1 > y))
    # The binder's variable is called x too.
    assert larger.where({y: x}).formula is Exists(REAL, lambda b: b > x)
    assert generalise(y, larger)(x).formula.free == {x}
    assert substitute(x - y, {x: y, y: x}) is y - x
    twice = Lambda(REAL, lambda a: Lambda(REAL, lambda b: a - b))
    assert Lambda(REAL, lambda b: twice(b))(x, y) is x - y


@pytest.mark.parametrize(
    "step",
    [
        lambda: generalise(x, prove(x + y == y + x)).where({y: LOOSE}),
        lambda: generalise(x, prove(x <= x))(LOOSE),
        lambda: suppose(LOOSE > 0),
        lambda: prove(LOOSE <= LOOSE),
        lambda: invert(LOOSE),
        lambda: unfold(Sum(n, lambda j: LOOSE)),
        lambda: define(REAL)(lambda a: a + LOOSE),
    ],
)
def test_a_term_from_under_a_binder_is_refused(step):
    with refuses("under its binder"):
        step()


def test_a_choice_depends_on_the_variables_of_its_formula():
    chosen, equal = obtain(exhibit(Exists(REAL, lambda b: b == x), x, prove(x == x)))
    assert chosen.free == {x}
    with pytest.raises(Unproved):
        prove(x == y, equal, equal.where({x: y}))


@pytest.mark.parametrize(
    "false",
    [
        Sum(n, lambda j: f(j) + 1) == Sum(n, lambda j: f(j) - 1),
        Sum(n, lambda j: f(j) + 1) == Sum(n, lambda j: f(j) + 2),
        Sum(n, lambda j: f(j) - g(j)) == Sum(n, lambda j: g(j) - f(j)),
        Sum(n, lambda i: Sum(n, lambda j: f(i) - g(j)))
        == Sum(n, lambda i: Sum(n, lambda j: f(j) - g(i) + 1)),
        Sum(n, lambda i: Sum(i, lambda j: f(i) * j)) == Sum(n, lambda i: Sum(i, lambda j: f(j) * i)),
        Implies(
            ForAll(INT, lambda i: Exists(INT, lambda j: f(i) == g(j))),
            Exists(INT, lambda j: ForAll(INT, lambda i: f(i) == g(j))),
        ),
        variable("p̂", REAL) == variable("p⁺", REAL),
        variable("x", INT) == x,
        declare("c", [], REAL)() == declare("c", [], REAL)(),
        variable("true", BOOL),
        variable("a) (assert false", BOOL),
    ],
)
def test_different_terms_stay_different_for_the_solver(false):
    with pytest.raises(Unproved, match=r"answered (sat|unknown)"):
        prove(false)


def test_a_definition_mentions_only_its_parameters():
    with refuses("not one of its parameters"):
        define(REAL)(lambda a: a + x)
    with refuses("not one of its parameters"):
        recursive({"h": REAL}, [], lambda: [x], lambda i, h: [h])
    with refuses("not one of its parameters"):
        recursive({"h": REAL}, [], lambda: [0], lambda i, h: [h + x])


def test_only_a_recursion_unfolds():
    with refuses("not defined by recursion"):
        unfold(declare("h", [INT], REAL)(k))


def test_a_recursion_counts_its_steps_in_integers():
    with refuses("as many named parameters"):
        recursive({"h": REAL}, [REAL], lambda *_: [0], lambda *_: [0])


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        # An "integer" 1/2 + 0 would refute ∀k. k ≤ 0 ∨ k ≥ 1.
        (lambda: open_binder(Lambda(INT, lambda i: i + 0 + 0).args[0], Fraction(1, 2)), "binds no variable"),
        (lambda: rebuild(k + 0, [x, cast(0)]), "cannot be replaced"),
        (lambda: rebuild(k + 0, [k]), "cannot be replaced"),
        (lambda: rebuild(ForAll(INT, lambda i: TRUE), [LOOSE > 0]), "cannot be replaced"),
        (lambda: bind("forall", x, x + 1), "cannot bind"),
        (lambda: bind("not", x, x > 1), "cannot bind"),
    ],
)
def test_no_term_gets_the_wrong_sort(build, reason):
    with refuses(reason):
        build()


@pytest.mark.parametrize(
    "sort",
    [
        "Int)) false)) (assert false) (define-fun y () Bool (forall ((y Int",
        "String",
        (INT, "int"),
        (INT,) * 3,
    ],
)
def test_a_sort_cannot_carry_text_to_the_solver(sort):
    for build in (variable, fresh, lambda name, sort: declare(name, [], sort)):
        with refuses("is not a sort"):
            build("v", sort)


def test_proofs_use_only_what_the_kernel_exports():
    root = Path(proofs.__file__).parent
    paths = [
        path for room in ("tactics", "library", "paper/statements") for path in root.glob(f"{room}/*.py")
    ]
    paths.append(root / "language/checking/statement.py")
    imported = {
        f"{node.module}.{name.name}" if isinstance(node, ast.ImportFrom) else name.name
        for path in paths
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in node.names
    }
    used = {name.removeprefix("proofs.kernel.") for name in imported if name.startswith("proofs.kernel")}
    assert "prove" in used
    assert {name for name in used if not name.startswith("printing.")} <= set(proofs.kernel.__all__)


def test_a_recursion_stops_at_zero():
    (steps,) = recursive({"steps": INT}, [], lambda: [0], lambda i, h: [h + 1])
    facts = [unfold(steps(i)) for i in range(-2, 2)]
    prove(And(steps(-2) == 0, steps(2) == 2), *facts)
    with pytest.raises(Unproved):
        prove(FALSE, *facts)
