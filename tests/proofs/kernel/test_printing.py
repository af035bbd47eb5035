"""Statements that mean different things neither print nor digest alike."""

import pytest

from proofs.kernel import (
    BOOL,
    INT,
    REAL,
    TRUE,
    And,
    ForAll,
    Lambda,
    cast,
    declare,
    define,
    recursive,
    variable,
)
from proofs.kernel.printing import show_definition
from proofs.language import NUMBERS, Sum, theorem
from proofs.language.checking.statement import check, describe

x, y, n, f = variable("x", REAL), variable("y", REAL), variable("n", INT), variable("f", NUMBERS)


def called(name, function, *sorts):
    function.__name__ = name
    return define(*sorts)(function)


def stating(claim, *context):
    hypotheses = {f"h{place}": formula for place, formula in enumerate(context)}
    return theorem(assume=hypotheses, show=claim, name="s")(lambda proof: None)


q = called("q", lambda k: 0, INT)
(false_sum,) = recursive({"Σ": REAL}, [NUMBERS], lambda f: [1], lambda f, k, total: [total])
PAIRS = {
    "bound and defined": (ForAll(NUMBERS, lambda g: q(0) == 0), ForAll(NUMBERS, lambda g: g(0) == 0)),
    "a name and a sum": (variable("x + y", REAL) > 0, x + y > 0),
    "a name and a number": (variable("1", REAL) > 0, cast(1, REAL) > 0),
    "a name and a fraction": (variable("1/2", REAL) * x > 0, x / 2 > 0),
    "a name and a word": (variable("true", BOOL), TRUE),
    "a name and a call": (variable("q(0)", INT) == 0, q(0) == 0),
    "a name and a quoted one": (variable('"1"', REAL) > 0, variable("1", REAL) > 0),
    "a name with an invisible part": (variable("x\u200b", REAL) > 0, x > 0),
    "a function's name and an operator": (called("x·", lambda a: a, REAL)(x + y) > 0, x * (x + y) > 0),
    "another Σ and the sum": (false_sum(f, n) > 0, Sum(n, f) > 0),
}  # fmt: skip


@pytest.mark.parametrize("pair", PAIRS.values(), ids=PAIRS)
def test_different_claims_print_and_digest_differently(pair):
    context = And(*(claim == claim for claim in pair))  # so that both have the same variables and definitions
    first, second = (describe(stating(claim, context)) for claim in pair)
    assert first.details["Conclusion"][0] != second.details["Conclusion"][0] and first.digest != second.digest
    assert (first.details["Conclusion"][0] + second.details["Conclusion"][0]).isprintable()


def test_a_bound_variable_avoids_a_name_that_is_defined_elsewhere_in_the_statement():
    assert (
        describe(stating(ForAll(NUMBERS, lambda g: g(0) == 0), q(0) == 0)).details["Conclusion"][0]
        == "∀z:ℤ→ℝ. z(0) = 0"
    )


def test_a_parameter_hides_no_definition():
    outer = q
    about_parameter = called("g", lambda q: q(0) + outer(0), NUMBERS)
    assert show_definition(about_parameter) == "g(q′) := q′(0) + q(0)"
    assert (
        show_definition(called("g", lambda k: Lambda(NUMBERS, lambda h: h(k) + outer(k)), INT)).count("q(")
        == 1
    )


def test_an_undefined_function_shows_its_sorts():
    whole, real = (describe(stating(declare("c", [], sort)() > 0)) for sort in (INT, REAL))
    assert whole.details["Definitions"] == ("c(): ℤ is left undefined",) and whole.digest != real.digest


@pytest.mark.parametrize(
    "pair",
    [
        (variable("q", NUMBERS)(0), q(0)),
        (called("q", lambda k: 1, INT)(0), q(0)),
        (variable("\u00c2", REAL), variable("A\u0302", REAL)),
    ],
)
def test_two_things_with_one_name_leave_a_statement_undecided(pair):
    result = check(stating(And(*(term == term for term in pair))), needs_variant=False)
    assert result.status == "undecided" and "two different things" in result.reason
