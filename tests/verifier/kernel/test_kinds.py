"""The tables of kinds agree, an unknown kind is an error, and a new kind is a class and a row in each."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from jsonschema import Draft202012Validator

from certificates import Limits, Malformed, kinds, load_certificate, read_instance, write_instance
from certificates.certificate import (
    Branch,
    Dual,
    ImpossibilityCertificate,
    LowerBound,
    Refutation,
    RobustUpper,
    RuledOut,
    Total,
)
from certificates.instance_writer import instance_digest
from certificates.schema import schemas
from certificates.shapes import NUMBER, record
from tests.support.brute import Brute
from tests.support.corpus import CORPUS
from tests.support.instances import random_instance
from verifier.errors import Rejected
from verifier.kernel import check_certificate, check_lower_bound
from verifier.kernel.kinds import KINDS
from verifier.kernel.kinds.uncertainty import Uncertainty
from verifier.kernel.ledger import Ledger, insist
from verifier.kernel.loads import machine_sums, totals

SCHEDULES = {
    each.instance.kind: each
    for each in map(load_certificate, sorted((CORPUS / "version-1").glob("*.json")))
    if hasattr(each, "schedule")
}


@pytest.mark.parametrize("name", sorted(SCHEDULES))
def test_the_reader_names_the_evidence_that_the_kernel_accepts(name):
    kind, evidence = kinds.KINDS[name], SCHEDULES[name].evidence
    assert kind.every_budget == KINDS[name].every_budget == (evidence.budgets is not None)
    assert bool(kind.dual) == (evidence.robust_load is not None)


@pytest.mark.parametrize("name", [name for name, kind in kinds.KINDS.items() if kind.dual])
def test_a_kind_with_duals_needs_them(name):
    known = SCHEDULES[name]
    with pytest.raises(Rejected, match="missing") as caught:
        check_certificate(replace(known, evidence=replace(known.evidence, robust_load=None)))
    assert caught.value.at == "/evidence/robust_load"


def test_both_tables_have_the_same_rows():
    assert list(KINDS) == list(kinds.KINDS)


def test_an_unknown_kind_is_an_error():
    known = SCHEDULES["cardinality"]
    unknown = replace(known, instance=replace(known.instance, kind="ellipsoid"))
    with pytest.raises(Malformed, match='no kind of uncertainty "ellipsoid"') as caught:
        check_certificate(unknown)
    assert caught.value.at == "/instance/uncertainty/kind"
    with pytest.raises(Malformed, match="ellipsoid"):
        write_instance(unknown.instance)


@pytest.mark.parametrize("name", ["cardinality", "polytope"])
def test_a_key_of_another_kinds_dual_is_read_written_and_rejected(name):
    shape = record(Dual, theta=NUMBER, price=NUMBER)
    dual = shape.read({"price": 2}, "", Limits())
    assert (dual, shape.write(dual)) == (Dual(more={"price": 2}), {"price": 2})
    known = SCHEDULES[name]
    duals = [replace(each, more=dual.more) for each in known.evidence.robust_load]
    with pytest.raises(Rejected) as caught:
        check_certificate(replace(known, evidence=replace(known.evidence, robust_load=duals)))
    assert caught.value.at == "/evidence/robust_load/0/price"


@pytest.mark.parametrize("machines", ["identical", "restricted"])
@pytest.mark.parametrize("name", ["interval", "scenarios", *kinds.BUDGET_KINDS])
def test_exact_loads_are_the_true_ones_whatever_slack_the_duals_have(machines, name):
    rng = random.Random(f"{machines} {name}")
    for _ in range(25):
        instance = random_instance(rng, machines, name)
        brute, uncertainty = Brute(instance), KINDS[name](Ledger(instance, Limits()))
        schedule, other = (list(each) for each in rng.choices(list(brute.schedules()), k=2))
        loads = [brute.worst_load(*part, instance.budget) for part in brute.parts(schedule)]
        assert [Fraction(total, instance.unit) for total in uncertainty.exact_sums(schedule)] == loads
        if name in kinds.BUDGET_KINDS:
            slack = (
                [Dual(Fraction(rng.choice([0, 1, 50]))) for _ in loads] if kinds.KINDS[name].dual else None
            )
            assert uncertainty.exact_makespan(schedule) == max(loads)
            for measured in schedule, other:
                uncertainty.makespan_bound(measured, slack, "")
                assert uncertainty.exact_makespan(schedule) == max(loads)


def three_jobs():
    stated = {
        "format": "schedcert-instance/1",
        "machines": {"count": 3},
        "jobs": {"predicted": [2, 1, 2], "upper": [2, 1, 2]},
        "uncertainty": {"kind": "cardinality", "budget": 1},
    }
    return Ledger(read_instance(stated), Limits())


@pytest.mark.parametrize(
    ("measured", "thetas", "schedule", "worst"),
    [([0, 1, 2], [0, 0, 0], [0, 1, 1], 3), (None, [1, 0, 0], [0, 1, 2], 2)],
)
def test_a_bound_that_matches_by_chance_is_not_taken_for_the_makespan(measured, thetas, schedule, worst):
    uncertainty = KINDS["cardinality"](three_jobs())
    uncertainty.makespan_bound(measured or schedule, [Dual(Fraction(theta)) for theta in thetas], "")
    assert uncertainty.exact_makespan(schedule) == worst


def test_only_sums_of_the_instances_own_sizes_are_remembered():
    """Any other list may be freed, and its identity given to a new one."""
    ledger, schedule = three_jobs(), [0, 1, 1]
    assert (machine_sums(ledger, schedule, [[5, 6, 7]]), len(ledger.sums)) == ([5, 13, 0], 0)
    assert (machine_sums(ledger, schedule, ledger.instance.upper), len(ledger.sums)) == ([2, 3, 0], 1)


class ReadShare(kinds.Kind):
    keys = {"share": NUMBER}  # noqa: RUF012

    def describe(self, instance):
        return "each job overruns in part"


class CheckShare(Uncertainty):
    def worst_sums(self, schedule, duals, at):
        share, low, high = self.instance.parameters["share"], self.instance.lower[0], self.instance.upper[0]
        return totals(self.ledger, schedule, [p + share * (u - p) for p, u in zip(low, high, strict=True)])

    def check_scenario(self, shares, overruns, unit, at):
        insist("no job passes its share", max(shares.values()), "≤", self.instance.parameters["share"], at)


def test_a_new_kind_is_one_class_and_one_row_on_each_side():
    def stated(share):
        return {
            "format": "schedcert-instance/1",
            "machines": {"count": 1},
            "jobs": {"predicted": [2], "upper": [6]},
            "uncertainty": {"kind": "share", "share": share},
        }

    def proof(bound, share):
        return LowerBound(Fraction(bound), [Total(scenario=0)], [{0: Fraction(share)}])

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(kinds.KINDS, "share", ReadShare())
        patch.setitem(KINDS, "share", CheckShare)
        instance = read_instance(stated("1/2"))
        assert write_instance(instance) == stated("1/2")
        assert instance_digest(instance) != instance_digest(read_instance(stated("1/3")))
        assert Draft202012Validator(schemas()["instance-1.json"]).is_valid(stated("1/2"))
        assert check_lower_bound(instance, proof(4, "1/2"), robust=True)
        with pytest.raises(Rejected, match="no job passes its share"):
            check_lower_bound(instance, proof(5, "3/4"), robust=True)


def test_a_new_kind_is_not_assumed_to_have_a_scenario():
    """No size overruns by a share of at most -1, so this set is empty."""
    empty = replace(three_jobs().instance, kind="share", budget=None, parameters={"share": Fraction(-1)})
    evidence = Refutation([0, 1, 2], [RobustUpper(Fraction(2), [0, 1, 2])], [Branch(0, [])])
    claims = RuledOut(Fraction(1), Fraction(1, 2), False)
    # No fixture, since the mutation run calls these tests itself.
    with pytest.MonkeyPatch.context() as patch, pytest.raises(Rejected) as caught:
        patch.setitem(KINDS, "share", CheckShare)
        check_certificate(ImpossibilityCertificate(empty, claims, evidence))
    assert caught.value.at == "/evidence/scenarios"


@pytest.mark.parametrize("name", KINDS)
def test_only_a_polytope_may_be_empty(name):
    assert KINDS[name].may_be_empty is (name == "polytope")
