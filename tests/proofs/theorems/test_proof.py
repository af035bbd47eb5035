"""The steps of the public language prove what is true, refuse what is not, and say why."""

import pytest

from proofs.kernel import Refused
from proofs.language import *
from proofs.language.checking.statement import check, establish, queries_of
from proofs.language.theorems.failure import StepFailed
from proofs.paper.algorithms import threshold_split

n, m, j = variables("n m j", INT)
x = variable("x", REAL)
a, b = variables("a b", SIZES)
S = variable("S", SCHEDULE)


def dot(k, f, g):
    return Sum(k, lambda i: f(i) * g(i))


@recursion(SIZES, SCHEDULE, sort=SIZES, start=lambda *_: lambda i: 0)
def loads(p, S, k, before):
    return lambda i: before(i) + If(S(k) == i, p(k), 0)


INDUCTIONS = {
    "Gauss": ([], lambda k: Sum(k, lambda i: i + 1) == k * (k + 1) / 2),
    "Bernoulli": ([x >= -1], lambda k: power(1 + x, k) >= 1 + k * x),
    "geometric": ([x != 1], lambda k: Sum(k, lambda i: power(x, i)) == (power(x, k) - 1) / (x - 1)),
    "Basel": ([], lambda k: Implies(k >= 1, Sum(k, lambda i: 1 / (i + 1) ** 2) <= 2 - 1 / k)),
    "Cauchy": (
        [],
        lambda k: And(dot(k, a, a) >= 0, dot(k, b, b) >= 0, dot(k, a, b) ** 2 <= dot(k, a, a) * dot(k, b, b)),
    ),
    "halving": (
        [a(0) == 1, Every(n, lambda k: a(k + 1) <= a(k) / 2)],
        lambda k: And(power(2, k) > 0, a(k) * power(2, k) <= 1),
    ),
    "a list as the state": ([], lambda k: Every(m, lambda i: loads(a, S, k)(i) == load(k, a, S, i))),
}


@pytest.mark.parametrize(("given", "claim"), INDUCTIONS.values(), ids=INDUCTIONS)
def test_one_induction_is_enough(given, claim):
    stated = theorem(assume=[n >= 0, *given], show=claim(n))(lambda proof: proof.induction(claim, up_to=n))
    result = check(stated, needs_variant=False)
    assert (result.status, result.reason) == ("proved", "")
    stated = theorem(assume=[n >= 0, *given], show=claim(n))(lambda proof: proof.induction(n))
    result = check(stated, needs_variant=False)
    assert (result.status, result.reason) == ("proved", "")


def test_a_witness_is_named_and_used():
    @theorem(assume=[n >= 1], show=Some(n, lambda k: n * a(k) >= Sum(n, a)))
    def above_mean(proof):
        mean = Sum(n, a) / n
        proof.have(Sum(n, a) >= n * mean)
        k = proof.obtain("k", Some(n, lambda k: a(k) >= mean), pigeonhole(n, a, mean))
        proof.have(n * a(k) >= Sum(n, a))

    assert check(above_mean, needs_variant=False).status == "proved"


def escapes_its_case(proof):
    with proof.suppose(x > 5):
        large = proof.have(x > 4)
    proof.have(x > 3, large)


def keeps_a_witness(proof):
    with proof.suppose(x > 0):
        proof.have(proof.obtain("k", Exists(INT, lambda k: k > 0), at=[1]) > 0)


def has_an_empty_block(proof):
    with proof.fix("j", n):
        pass


def generalises_a_case(proof):
    with proof.fix("y", REAL) as y, proof.suppose(y > 3):
        proof.have(y > 3)


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (escapes_its_case, "in a block that has ended"),
        (keeps_a_witness, "mentions k, which ends there"),
        (has_an_empty_block, "has no step"),
        (generalises_a_case, "the conclusion is not proved"),
        (lambda proof: proof.have(x > 3, x > 4), "only a formula"),
        (lambda proof: proof.have(x > 3, term_le_sum), "give a lemma its arguments"),
        (lambda proof: proof.have(x > 3, term_le_sum(n, a)), "term_le_sum takes 3 arguments, not 2"),
        (lambda proof: proof["h7"], "there are h1"),
        (lambda proof: proof.obtain("k", x > 0), "needs a `Some`"),
        (lambda proof: proof.termwise(Sum(n, a) <= Sum(m, a)), "different lengths"),
        (lambda proof: proof.termwise(Sum(n, a) < Sum(n, b)), "only ≤"),
        (lambda proof: proof.termwise(Sum(n, a) <= x), "is not a sum"),
        (lambda proof: proof.termwise(Sum(n, a) <= Sum(n, b)), "one term is not proved"),
        (lambda proof: proof.induction(n + 1), "an induction is on a variable"),
        (lambda proof: proof.induction(lambda k: k > 0), "the base case is not proved"),
        (lambda proof: proof.induction(lambda k: k < 9), r"from k to k \+ 1 is not proved"),
        (lambda proof: proof.have(x * (1 / (x - 1)) * (x - 1) == x), "the step is not proved"),
        (
            lambda proof: proof.use(theorem(assume=[x > 4], show=x > 3, name="t")(lambda _: None)),
            "hypotheses of t",
        ),
    ],
)
def test_a_wrong_step_is_refused_with_its_reason(script, reason):
    with pytest.raises(Refused, match=reason):
        establish(theorem(assume=[x > 0], show=x > 3)(script))


@pytest.mark.parametrize(
    "later",
    [
        lambda proof, fact: proof.have(fact.formula, fact),
        lambda proof, fact: proof.have(And(fact.formula, x > 0), fact),
        lambda proof, fact: proof.use(fact),
        lambda proof, fact: proof.obtain("k", fact),
    ],
)
def test_no_step_outlives_its_case_though_the_conclusion_does_without_it(later):
    def script(proof):
        with proof.suppose(x < 0):
            absurd = proof.have(Exists(INT, lambda k: k < k))
        later(proof, absurd)

    with pytest.raises(Refused, match="in a block that has ended"):
        establish(theorem(assume=[x > 0], show=x > 0)(script))


def test_a_printed_step_names_what_it_assumes_and_a_name_that_it_uses_twice():
    @theorem(assume=[x > 0], show=x > 0)
    def stated(proof):
        with proof.fix("j", INT) as other, proof.suppose(j < 0, other > 0):
            proof.have(other > 0, name="own")
        proof.have(x < 0, proof.assume("wild", FALSE), name="absurd")

    result = check(stated, needs_variant=False)
    steps = result.details["Steps"]
    assert steps[0].endswith("0 < j (two different things are called j)")
    assert (result.status, steps[-1].partition(". ")[2]) == ("proved", 'absurd, assuming "wild": x < 0')


def explained(given, script):
    with pytest.raises(StepFailed) as failure:
        establish(theorem(assume=given, show=TRUE)(script))
    return failure.value.explain()


def test_a_false_step_gets_a_countermodel_in_the_users_names():
    def script(proof):
        with proof.fix("job", n) as job:
            proof.have(a(job) <= Sum(n, a))

    sentence, details, instance = explained({"two": n == 2}, script)
    assert sentence == f"test_proof.py, line {script.__code__.co_firstlineno + 2}: the step is false."
    assert details["Failed step"][0].endswith("proof.have(a(job) <= Sum(n, a))")
    assert details["Goal"] == ("a(job) ≤ (Σ_{j∈[n]} a(j))",) and details["Facts"][0] == "two: n = 2"
    values = {str(name): value for name, value in instance.items()}
    assert values["a"][values["job"]] > sum(values["a"][:2])


def test_a_true_claim_that_is_too_weak_for_induction_gets_that_advice():
    sentence, _, _ = explained([], lambda proof: proof.induction(lambda k: power(2, k) != 3))
    assert "a stronger claim" in sentence


def test_remainders_and_sizes_need_no_lemma():
    def claim(k):
        return And(abs(Sum(k, a)) <= Sum(k, lambda i: abs(a(i))), (k % 2 == 0) != ((k + 1) % 2 == 0))

    stated = theorem(assume=[n >= 0], show=claim(n))(lambda proof: proof.induction(claim, up_to=n))
    assert check(stated, needs_variant=False).status == "proved"


def test_a_true_step_is_never_called_false():
    sentence, details, instance = explained(
        [nonnegative(n, a), below(j, n)], lambda proof: proof.have(a(j) <= Sum(n, a), term_le_sum(n, b, j))
    )
    assert instance is None and "is not proved" in sentence
    unmet, candidate = list(details.values())[-2:]
    assert unmet == ("nonnegative(n, b)",)
    assert [line.partition(" = ")[0] for line in candidate] == ["j", "n", "a(j)", "Σ_{j∈[n]} a(j)"]


def test_a_circle_of_theorems_is_named():
    first = theorem(show=x == x, name="first")(lambda proof: proof.use(second))
    second = theorem(show=x <= x, name="second")(lambda proof: proof.use(first))
    with pytest.raises(Refused, match="in a circle: first → second → first"):
        establish(first)


def test_hundreds_of_hypotheses_overflow_no_recursion():
    bounds = [variable(f"x{k}", REAL) for k in range(400)]
    given = [Every(n, lambda i, bound=bound: a(i) <= bound) for bound in bounds]
    stated = theorem(assume=[below(j, n), *given], show=a(j) <= bounds[-1])(lambda proof: None)
    assert queries_of(establish(stated)[0])


def test_a_false_step_under_the_papers_hypotheses_just_fails():
    given = threshold_split.polynomial_theorem.hypotheses
    with pytest.raises(StepFailed, match="the step is not proved"):
        establish(theorem(assume=given, show=TRUE)(lambda proof: proof.have(n <= m)))


def halves_exist(whole):
    return Exists(REAL, lambda y: Exists(REAL, lambda z: And(y > 0, y + z == whole, y == z)))


@lemma([x], assume=[x > 0], show=halves_exist(x))
def halves(proof):
    proof.have(halves_exist(x), witness=[x / 2, x / 2])


def test_the_report_has_the_steps_that_were_proved():
    @theorem(assume={"large": x > 4}, show=Not(x * x <= 0))
    def square(proof):
        with proof.show(Not(x * x <= 0), name="by contradiction"):
            y, z = proof.obtain("y z", halves(x * x * x))
            proof.have(y + z > 0, using=[y > 0, y == z], name="both are positive")

    steps = check(square, needs_variant=False).details["Steps"]
    assert steps[0].startswith("1. both are positive: ") and steps[0].endswith("⇒ 0 < y + z")
    assert steps[1:] == ("2. by contradiction: ¬(x·x ≤ 0)",)


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (lambda proof: proof.have(x >= 0, using=[]), "the step is not proved"),
        (lambda proof: proof.have(x >= 0, using=[x > 1]), "the condition 1 is not proved"),
        (lambda proof: proof.have(halves_exist(x), witness=[x, x]), "the step is not proved"),
        (lambda proof: proof.obtain("y z", halves(-x)), "the lemma's condition is not proved"),
        (lambda proof: proof.show(x > 0, "j").__enter__(), "no `Every` or `ForAll` for the name j"),
    ],
)
def test_an_option_proves_nothing_false(script, reason):
    with pytest.raises(Refused, match=reason):
        establish(theorem(assume=[x > 0], show=TRUE)(script))


@pytest.mark.parametrize("sign", [x >= 0, TRUE])
def test_a_maximum_is_bounded_by_its_terms_only_if_the_bound_is_not_negative(sign):
    @theorem(assume=[sign, Every(n, lambda i: a(i) <= x)], show=Largest(n, a) <= x)
    def bounded(proof):
        with proof.show(Largest(n, a) <= x, "i") as i:
            proof.have(And(below(i, n), a(i) <= x))

    if sign is TRUE:
        with pytest.raises(StepFailed):
            establish(bounded)
    else:
        assert not establish(bounded)[0].supposed
