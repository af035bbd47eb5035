"""A statement is `proved` only with a whole proof, an example, and false variants that fail."""

from dataclasses import replace
from fractions import Fraction

import pytest

from proofs.kernel import (
    FALSE,
    INT,
    REAL,
    TRUE,
    And,
    Every,
    Exists,
    Floor,
    ForAll,
    Implies,
    Unproved,
    declare,
    prove,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import NUMBERS, Largest, Sum, theorem
from proofs.language.checking.finite import Evaluator, NotFinite
from proofs.language.checking.statement import Statement, Variant, check, describe, establish

x, n, f = variable("x", REAL), variable("n", INT), variable("f", NUMBERS)
namesake = variable("x", INT)


@theorem(
    assume={"large": x > 1},
    show=x > 0,
    example={x: 2},
    variants=[Variant("above 2", x > 2, counterexample={})],
)
def SOUND(proof):
    """A number above 1 is positive."""
    proof.have(x >= 0, name="0 < 1 < x")


def script(steps):
    return theorem(show=TRUE)(steps).proof


def test_a_sound_statement_is_proved():
    result = check(SOUND)
    assert (result.status, result.details["Steps"]) == ("proved", ("1. 0 < 1 < x: 0 ≤ x",))
    assert result.details["False variants"] == ("above 2: refuted by an instance",)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"conclusion": x > 3}, "the conclusion is not proved"),
        ({"proof": lambda proof: prove(TRUE)}, "shows something else"),
        ({"proof": lambda proof: suppose(x > 0)}, "supposes ['0 < x']"),
        ({"proof": lambda proof: True}, "Theorem"),
        ({"hypotheses": {"large": x > 1, "small": x < 1}}, "may be empty"),
        ({"hypotheses": {"large": x > 1, "small": x < 1}, "example": {}}, "may be empty"),
        ({"variants": ()}, "no false variant"),
        ({"variants": (Variant("true", x > -1),)}, "also proves the false variant"),
        ({"variants": (Variant("above 2", x > 2, counterexample={x: 3}),)}, "no counterexample"),
        ({"variants": (Variant("above 2", x > 2, counterexample={x: 0}),)}, "no counterexample"),
        (
            {"hypotheses": {"large": x > 1, "clash": namesake > 0}, "example": {x: 2, namesake: 1}},
            "two different things",
        ),
    ],
)
def test_a_flaw_leaves_it_undecided(changes, reason):
    result = check(replace(SOUND, **changes))
    assert result.status == "undecided"
    assert reason in result.reason


@pytest.mark.parametrize("counterexample", [None, {}, {n: 0}])
def test_a_true_variant_is_no_guard_though_the_proof_fails_on_it(counterexample):
    true = Variant("nx > 0", n * x > 0, counterexample=counterexample)
    hypotheses = {"large": x > 1, "some": n >= 1}
    result = check(replace(SOUND, hypotheses=hypotheses, example={x: 2, n: 1}, variants=(true,)))
    assert result.details["False variants"] == ("nx > 0: NOT refuted by an instance",)
    assert result.status == "undecided" and "no counterexample" in result.reason


def test_an_example_and_a_counterexample_are_searched_for():
    result = check(replace(SOUND, example={}, variants=(Variant("above 2", x > 2),)))
    assert (result.status, result.details["False variants"]) == ("proved", ("above 2: refuted at x = 2",))


def test_no_later_edit_reaches_a_statement():
    hypotheses, example, variants = {"large": x > 1}, {x: 2, f: [1]}, list(SOUND.variants)
    statement = replace(SOUND, hypotheses=hypotheses, example=example, variants=variants)
    before = check(statement)
    hypotheses["large"], example[x], example[f][0] = TRUE, 0, 7
    variants.clear()
    assert check(statement) == before and before.details["Hypotheses"] == ("large: 1 < x",)
    assert statement.example[f] == (1,)
    for mapping in (statement.hypotheses, statement.example, statement.variants[0].hypotheses):
        with pytest.raises(TypeError):
            mapping["large"] = TRUE


@pytest.mark.parametrize("change", [{"hypotheses": {"large": TRUE}}, {"conclusion": x > 5}])
def test_a_statement_that_is_forced_to_change_is_proved_again(change):
    statement = replace(SOUND)
    assert check(statement).status == "proved"
    vars(statement).update(change)
    assert check(statement).status == "undecided"


def test_neither_a_proof_nor_a_subclass_changes_what_is_reported():
    def rewrites(proof):
        vars(statement).update(conclusion=FALSE)
        return prove(x > 0, suppose(x > 1))

    class Boastful(Statement):
        formula = Implies(TRUE, FALSE)

    statement = replace(SOUND, proof=rewrites)
    for result in check(statement), check(Boastful(**vars(SOUND))):
        assert (*result.details["Conclusion"], result.digest) == ("0 < x", check(SOUND).digest)


def test_contradictory_outside_facts_leave_it_undecided():
    c = declare("c", [], REAL)()
    outside = script(
        lambda proof: proof.have(FALSE, proof.assume("one", c > 0), proof.assume("other", c < 0))
    )
    result = check(replace(SOUND, proof=outside, variants=()), needs_variant=False)
    assert result.status == "undecided" and "contradict" in result.reason


def test_an_outside_fact_makes_it_conditional_and_changes_its_digest():
    fact = ForAll(REAL, lambda b: Implies(b > 1, b > 0))
    outside = script(lambda proof: proof.have(x > 0, proof.assume("an outside fact", fact)(x)))
    result = check(replace(SOUND, proof=outside))
    assert (result.status, result.assumes) == ("conditional", ("an outside fact",))
    assert result.digest != check(SOUND).digest


def test_the_digest_follows_the_formulas_and_not_the_words():
    assert check(replace(SOUND, says="Other words.")).digest == check(SOUND).digest
    assert check(replace(SOUND, conclusion=x >= 0)).digest != check(SOUND).digest


def test_a_bound_variable_is_never_printed_with_a_name_in_use():
    k = variable("k", INT)
    nested = ForAll(INT, lambda i: And(i >= 0, Exists(INT, lambda j: j > 0)))
    shown = describe(replace(SOUND, hypotheses={"free": k > 0}, conclusion=nested))
    assert shown.details["Conclusion"][0] == "∀t:ℤ. 0 ≤ t ∧ (∃u:ℤ. 0 < u)"


@pytest.mark.parametrize(
    "attempt",
    [
        lambda proof: proof.termwise(Sum(n, f) <= 2 * Sum(n, f)),
        lambda proof: proof.have(Implies(Every(n, lambda j: f(j) > 0), Every(n + 1, lambda j: f(j) > 0))),
        lambda proof: proof.have(Exists(INT, lambda j: j > n), witness=[n]),
        lambda proof: proof.have(Implies(x >= 0, x * reciprocal(x) == 1)),
    ],
)
def test_tactics_fail_on_false_claims(attempt):
    with pytest.raises(Unproved):
        establish(theorem(show=TRUE)(attempt))


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (Sum(n, f), 4),
        (Sum(-1, f), 0),
        (Largest(n, f), 5),
        (Floor(-x), -1),
        (reciprocal(x), 2),
        (reciprocal(x - x), 0),
        (Every(0, lambda j: FALSE), True),
        (Implies(TRUE, Every(n, lambda j: f(j) > 0)), False),
        (ForAll(NUMBERS, lambda q: Implies(Every(n, lambda j: q(j) <= f(j)), Sum(n, q) <= 4)), True),
        (ForAll(NUMBERS, lambda q: Implies(Every(n, lambda j: q(j) <= f(j)), Sum(n, q) < 4)), False),
        (Exists(INT, lambda j: And(j > 0, j < 1)), False),
        (Exists(REAL, lambda b: And(b > 0, b < 1)), True),
    ],
)
def test_terms_evaluate_exactly(term, expected):
    assert Evaluator({n: 3, f: [1, 5, -2], x: Fraction(1, 2)})(term) == expected


def test_an_undefined_function_has_no_value():
    with pytest.raises(NotFinite):
        Evaluator({})(declare("h", [], REAL)() > 0)
