"""By its theorem Lean confirms nothing false. These show that it confirms what the exact kernel does."""

import json
import random
import subprocess
from dataclasses import replace

import pytest

from certificates import Limits, read_instance
from certificates.certificate import Bracket, Branch, Count, Cover, LowerBound, Total, Weights
from certificates.documents import format_certificate
from certificates.instance import MACHINE_MODELS
from tests.support.instances import PAIRS
from tests.support.kernel import selectors, trials
from tests.support.kernel.reference import Node, beside, branch_steps
from tests.support.lean import needs_lean
from tests.support.soundness.forgery import Forger
from tests.support.soundness.seeds import tiny_instance_json, true_certificates
from tests.verifier import test_inner_sets
from verifier.errors import Rejected
from verifier.kernel import check_certificate
from verifier.lean import build
from verifier.lean.elaborate import elaborate

pytestmark = needs_lean
every_model = pytest.mark.parametrize(("machines", "kind"), PAIRS)


@pytest.fixture
def confirms(tmp_path):
    def run(certificate):
        files = tmp_path / "certificate.json", tmp_path / "hints.json"
        files[0].write_text(format_certificate(certificate), encoding="utf-8")
        files[1].write_text(json.dumps(elaborate(certificate, Limits())), encoding="utf-8")
        code = subprocess.run([build.program(), *files], capture_output=True).returncode
        assert code in (0, 10)
        return code == 0

    return run


def with_bound(brute, side, proof):
    """A certificate that rests on this proof of the predicted or robust optimum, if the kernel accepts it."""
    rng, ratio = random.Random(0), {"predicted": "consistency", "robust": "robustness"}[side]
    if not (
        proof.bound > 0 and brute.predicted_optimum() and all(map(brute.robust_optimum, brute.budgets()))
    ):
        return None
    made = trials.sharp_certificate(rng, brute, next(iter(brute.schedules())))
    claims = {
        f"{side}_optimum": Bracket(proof.bound, getattr(made.claims, f"{side}_optimum").upper),
        ratio: getattr(made.claims, f"{side}_makespan") / proof.bound,
    }
    evidence = replace(made.evidence, **{f"{side}_lower": proof})
    made = replace(made, claims=replace(made.claims, **claims), evidence=evidence)
    try:
        check_certificate(made)
    except Rejected:
        return None
    return made


def around(trial):
    """A tree that reaches the trial's case and takes its step there, and closes the others by `branch`."""
    rng, bound = random.Random(0), trial.bound
    node, before, after = Node(bound.brute), [], []

    def closed(case):
        return branch_steps(rng, case, beside(bound.fits)) if case.unplaced else []

    for job, (machine,) in trial.node.barred.items():
        before += [Branch(job, [machine], True), *closed(node.place(job, machine))]
        node = node.bar(job, node.twins(machine))
    for machine, jobs in trial.node.placed.items():
        for job in jobs:
            before.append(Branch(job, [machine], True))
            other = node.bar(job, node.twins(machine))
            node, after = node.place(job, machine), closed(other) + after
    scenarios = (bound.scenarios or trials.corners(bound.brute)) if bound.robust else []
    proof = LowerBound(bound.value, [*before, trial.step, *after], scenarios)
    return with_bound(bound.brute, "robust" if bound.robust else "predicted", proof)


def rules_confirmed(confirms, all_trials):
    closing = [trial for trial in all_trials if trial.fault is None and trial.bound.budget is None]
    made = [(type(trial.step), certificate) for trial in closing if (certificate := around(trial))]
    assert all(confirms(certificate) for _, certificate in made)
    return {rule for rule, _ in made}


@pytest.mark.parametrize("kind", sorted({kind for _, kind in PAIRS} - {"oblivious"}))
def test_each_rule_on_its_boundary(confirms, kind):
    models = [machines for machines, each in PAIRS if each == kind]
    made = [trial for machines in models for trial in trials.step_trials(machines, kind)]
    made += [trial for machines in models for trial in selectors.by_machine_trials(machines, kind)]
    assert rules_confirmed(confirms, made) >= {Total, Weights, Cover}


def test_each_rule_under_tight(confirms):
    models = [machines for machines, kind in PAIRS if kind == "polytope"]
    made = [trial for machines in models for trial in selectors.tight_trials(machines)]
    assert rules_confirmed(confirms, made) == {Total, Count, Weights, Cover}


@pytest.mark.parametrize("machines", ["identical", "restricted", "related"])
def test_deep_covers(confirms, machines):
    assert rules_confirmed(confirms, trials.deep_cover_trials(machines)) == {Cover}


@pytest.mark.parametrize("machines", MACHINE_MODELS)
def test_greedy_with_sharp_weights(confirms, machines):
    made = (with_bound(brute, "robust", proof) for brute, proof, _ in test_inner_sets.trials(machines))
    assert {confirms(certificate) for certificate in made if certificate} == {True}


@pytest.mark.parametrize(("machines", "kind"), PAIRS[::4])
def test_claims_up_to_their_boundary_and_no_further(confirms, machines, kind):
    for certificate, fault in trials.claim_trials(machines, kind):
        assert confirms(certificate) == (fault is None)
    for certificate, holds in trials.impossibility_trials(machines, kind):
        if not certificate.claims.randomized:
            assert confirms(certificate) == holds
        elif holds:  # what no distribution reaches, no schedule does
            assert confirms(replace(certificate, claims=replace(certificate.claims, randomized=False)))


@pytest.mark.slow
@every_model
def test_what_the_solvers_write_for_tiny_instances(confirms, machines, kind):
    rng = random.Random(f"lean {machines} {kind}")
    for _ in range(4):
        for certificate in true_certificates(
            rng, Forger(read_instance(tiny_instance_json(rng, machines, kind)))
        ):
            if not getattr(certificate.claims, "randomized", False):
                assert confirms(certificate)
