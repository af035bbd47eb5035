"""The kernel's theorems, and the ratios that `certify` writes, are those of the proved statements."""

import random
from fractions import Fraction
from itertools import product

import pytest

from algorithms import certify
from certificates import read_instance
from certificates.instance import MACHINE_MODELS
from certificates.kinds import BUDGET_KINDS, KINDS
from tests.support import formal
from tests.support.formal import ONE, allowed, calls, conclusion, hypotheses, ratios, stated
from tests.support.instances import random_instance
from verifier.kernel.derivations.theorems import THEOREMS

LAMBDAS = [Fraction(2, 7), ONE, Fraction(12, 5), Fraction(17, 3)]
GAPS = [(ONE, ONE), (Fraction(11, 10), Fraction(17, 13)), (Fraction(7, 3), Fraction(6, 5))]
SETS = {
    "interval_set": "interval",
    "cardinality_set": "cardinality",
    "fractional_set": "weighted-fractional",
    "binary_set": "weighted-binary",
}


@pytest.mark.parametrize("name", THEOREMS)
def test_the_ratios_are_the_formal_conclusions(name):
    theorem = THEOREMS[name]
    for lam, gaps in product(LAMBDAS, GAPS):
        given = lam, *allowed(name, *gaps)
        assert (theorem.consistency(*given), theorem.robustness(*given)) == stated(name, *given)
    assert theorem.exact == (allowed(name, *GAPS[1])[1] == 1)


@pytest.mark.parametrize("name", THEOREMS)
def test_the_scope_is_the_formal_one(name):
    theorem, robust = THEOREMS[name], calls(conclusion(name), *formal.ROBUST)[-1]
    sets = tuple(SETS[one.data.name] for one in calls(robust, *SETS))
    for_each_budget = robust.args[formal.ROBUST[robust.data.name]].loose
    assert theorem.kinds == (("oblivious",) if for_each_budget else sets or tuple(KINDS))
    free = {str(one) for one in robust.free}
    models = [model for model in MACHINE_MODELS if model != "unrelated"]
    models = [model for model in models if "eligible" in free or "restricted" not in model]
    assert set(theorem.machines) == {model for model in models if "s" in free or "related" not in model}


@pytest.mark.parametrize("name", THEOREMS)
def test_the_run_that_is_checked_is_the_one_in_the_hypotheses(name):
    theorem = THEOREMS[name]

    def assumes(definition):
        return any(calls(one, definition) for one in hypotheses(name))

    assert theorem.again == assumes("sizes_inside")
    assert theorem.relaxed == (assumes("fractional_set") and theorem.kinds == ("weighted-binary",))
    cutoffs = [one.args[-1] for one in calls(conclusion(name), "effective_sizes")]
    assert {formal.value(one, {"C": 7, "Γ": 7}) for one in cutoffs} == {theorem.paid} - {0}
    # The statement about a whole λ names no algorithm: it says that a schedule exists.
    assert theorem.whole == ("k" in map(str, conclusion(name).free))
    packs = theorem.whole or bool(calls(conclusion(name), "pouring", "block_packing"))
    assert ("packing" in theorem.chains) == packs
    assert ("vectors" in theorem.chains) == ("ε" in map(str, conclusion(name).free))


@pytest.mark.parametrize(
    ("name", "any_set", "layered"),
    [
        *((name, name, None) for name in THEOREMS if len(THEOREMS[name].kinds) > 1),
        (
            "thm:oblivious-cardinality-tradeoff",
            "thm:general-uncertainty-tradeoff",
            "lem:universal-cardinality-budget-profile",
        ),
        ("S5", "S2", "S5"),
    ],
)
def test_a_packing_is_the_statement_for_any_set_applied_to_its_source(name, any_set, layered):
    """An oblivious ratio composes the layered schedule's robustness with that statement."""
    theorem, source = THEOREMS[name], formal.bounds(layered, formal.ROBUST, ONE)[0] if layered else ONE
    for lam in LAMBDAS:
        assert (1 + theorem.overflow / lam, theorem.pieces(lam)) == stated(any_set, lam)
        assert ratios(name, lam) == ratios(any_set, lam, ONE, source)


def test_certify_writes_the_formal_ratios_of_the_statement_that_it_cites():
    runs = [(kind, {}) for kind in KINDS] + [("scenarios", {"algorithm": "block-packing"})]
    runs += [("interval", {"epsilon": 1}), ("scenarios", {"algorithm": "pouring"})]
    runs += [(kind, {"algorithm": "budget-to-interval"}) for kind in BUDGET_KINDS]
    runs.append(("oblivious", {"algorithm": "budget-oblivious"}))
    cited, approximate = set(), set()
    for (kind, options), oracle, published, seed in product(
        runs, ("exact", "polynomial"), (False, True), range(8)
    ):
        if published and options.get("algorithm") not in (None, "block-packing"):
            continue
        instance = random_instance(random.Random(seed), "identical", kind, 9 if seed else 2, 3)
        lam = LAMBDAS[seed % len(LAMBDAS)]
        made = certify(instance, lam=lam, oracle=oracle, as_published=published, polish=False, **options)
        run = made.derivation
        gaps = run.gamma, run.gamma_robust
        if run.oracles is not None:  # without them, the chain stands alone and no statement is cited
            assert gaps == allowed(run.theorem, *gaps)
            assert (run.consistency, run.robustness) == stated(run.theorem, lam, *gaps)
            cited.add(run.theorem)
            approximate |= {run.theorem} if run.gamma > 1 else set()
    assert cited == set(THEOREMS)
    assert approximate >= {name for name in THEOREMS if "poly" in name}


@pytest.mark.parametrize(
    ("budget", "speeds", "covered"),
    [(0, [1, 1], True), (1, [1, 1], False), ("2.9", [1, 1], False), (3, [2, 2], True), (0, [1, 2], False)],
)
def test_a_budget_is_an_interval_at_zero_and_from_the_total_weight(budget, speeds, covered):
    instance = read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": 2, "speeds": speeds},
            "jobs": {"predicted": [1, 1], "upper": [2, 2], "weight": [1, 2]},
            "uncertainty": {"kind": "weighted-fractional", "budget": budget},
        }
    )
    assert THEOREMS["S3"].covers(instance) == covered
