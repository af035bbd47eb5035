"""The Z3 engine alone on certificates written out in full: one true, then one fault at a time."""

import copy

import pytest

from certificates.documents import read_certificate
from verifier.errors import Rejected
from verifier.smt import check_with_z3

ABSENT = object()
BY_TOTAL = [{"rule": "total"}]


def document(kind, machines, jobs, uncertainty, **rest):
    instance = {"format": "schedcert-instance/1", "machines": machines, "jobs": jobs}
    return {
        "format": "schedcert/1",
        "kind": kind,
        "instance": instance | {"uncertainty": uncertainty},
        **rest,
    }


def proved(value):
    return {"lower": value, "upper": value}


def two_machines(uncertainty, robust, evidence, derivation):
    """Sizes 4, 2 and 2, which may grow to 4, 6 and 2. Job 0 has a machine to itself."""
    claims = {"predicted_makespan": 4, "predicted_optimum": proved(4), "consistency": 1}
    claims |= {"robustness": "4/3"} | robust
    return document(
        "schedule",
        {"count": 2},
        {"predicted": [4, 2, 2], "upper": [4, 6, 2], "name": ["a", '"))(exit)', "c"]},
        uncertainty,
        schedule=[0, 1, 1],
        claims=claims,
        evidence={"predicted_lower": {"bound": 4, "steps": BY_TOTAL}} | evidence,
        derivation={"lambda": 1, "gamma": 1, "gamma_robust": 1} | derivation,
    )


ROBUST = {"robust_makespan": 8, "robust_optimum": proved(6)}
SIX = {"bound": 6, "steps": [{"rule": "branch", "job": 1, "machines": [], "rest": False}]}
UPPER = {"robust_lower": SIX, "robust_witness": {"schedule": [0, 1, 0]}}
SCALES = {"predicted_scale": 4, "upper_scale": 6}
SPLIT = SCALES | {"heavy": [0, 2], "heavy_makespan": 4, "light_makespan": 6}
BLOCKS = {"predicted_scale": 4, "robust_scale": 6, "heavy": [], "blocks": [[0], [1], [2]], "counts": [1, 2]}

INTERVAL = two_machines(
    {"kind": "interval"},
    ROBUST,
    UPPER,
    {"theorem": "thm:threshold-splitting-rr", "consistency": 2, "robustness": 2, "split": SPLIT},
) | {"realised": {"sizes": [2, 4, 2], "makespan": 6, "error": 2, "ratio": 4}}
VECTORS = two_machines(
    {"kind": "interval"},
    ROBUST,
    UPPER,
    {"theorem": "thm:vector-scheduling-polytime-identical", "consistency": 2, "robustness": 2}
    | {"vectors": SCALES | {"load": "2/3"}},
)
BUDGET = two_machines(
    {"kind": "cardinality", "budget": 1},
    ROBUST,
    {
        "robust_lower": SIX,
        "robust_witness": {"schedule": [0, 1, 0], "duals": [{"theta": 0}, {"theta": 4}]},
        "robust_load": [{"theta": 0}, {"theta": 1, "mu": {"1": 3}}],
        "worst_case": {"1": 1},
    },
    {"theorem": "thm:budgeted-cardinality-restricted", "consistency": 2, "robustness": 3}
    | {"reduction": {"theta": 0}, "split": SPLIT},
)
POLYTOPE = two_machines(
    {"kind": "polytope", "constraints": [{"jobs": [0, 1], "coefficients": [1, 1], "at_most": 10}]},
    ROBUST,
    {
        "robust_lower": SIX | {"scenarios": [{"1": 1}]},
        "robust_witness": {"schedule": [0, 1, 0], "duals": [{"rows": {}}, {"rows": {}}]},
        "robust_load": [{"rows": {}}, {"rows": {"0": 1}}],
        "worst_case": {"1": 1},
    },
    {"theorem": "thm:general-uncertainty-tradeoff", "consistency": 3, "robustness": 6, "packing": BLOCKS},
)
OBLIVIOUS = two_machines(
    {"kind": "oblivious"},
    {},
    {"budgets": [{"budget": 1, "lower": SIX, "upper": 6, "witness": [0, 1, 0]}]},
    {"theorem": "S5", "consistency": 2, "robustness": 12}
    | {"packing": BLOCKS | {"robust_scale": 1, "source": {"schedule": [0, 1, 0]}}},
)
# One job, whose predicted machine is the wrong one in the worst case. The two makespans always sum to 4.
RANDOMIZED = document(
    "impossibility",
    {"count": 2},
    {"predicted": [[1, 3]]},
    {"kind": "scenarios", "scenarios": [[[3, 1]]]},
    claims={"consistency": 2, "robustness": "199/100", "randomized": True},
    evidence={
        "predicted_witness": [0],
        "robust_witnesses": [{"upper": 1, "schedule": [1]}],
        "scenarios": [{"0": 1}],
        "multipliers": {"predicted": 1, "scenarios": [1]},
        "steps": [{"rule": "branch", "job": 0, "machines": [], "rest": False}],
    },
)
TRUE = [INTERVAL, VECTORS, BUDGET, POLYTOPE, OBLIVIOUS, RANDOMIZED]


def edited(original, changes):
    made = copy.deepcopy(original)
    for pointer, value in changes.items():
        parent, keys = made, pointer.split("/")
        for key in keys[:-1]:
            parent = parent[int(key) if isinstance(parent, list) else key]
        key = int(keys[-1]) if isinstance(parent, list) else keys[-1]
        if value is ABSENT:
            del parent[key]
        else:
            parent[key] = value
    return read_certificate(made)


WEAKER = {
    "claims/consistency": 7,
    "claims/robustness": 20,
    "claims/predicted_optimum": {"lower": -1, "upper": 9},
}


@pytest.mark.parametrize(
    ("original", "changes"),
    [
        *((original, {}) for original in TRUE),
        (BUDGET, WEAKER),
        (OBLIVIOUS, WEAKER),
        (BUDGET, {"evidence/predicted_lower/steps": BY_TOTAL * 3}),
        (INTERVAL, {"realised/error": ABSENT, "realised/ratio": ABSENT}),
    ],
)
def test_true_certificates_are_confirmed_in_full(original, changes):
    report = check_with_z3(edited(original, changes))
    assert report.unreached == []
    assert len(set(report.confirmed)) == len(report.confirmed) > 3


NO_DERIVATION = {"derivation": ABSENT}
NEGATIVE = {
    "claims/consistency": -4,
    "evidence/predicted_lower/bound": -1,
    "claims/predicted_optimum/lower": -1,
}
FAULTS = [
    (BUDGET, {"schedule": [0, 1]}, "/schedule", "2 entries"),
    (BUDGET, {"schedule/2": -1}, "/schedule/2", "no machine -1"),
    (INTERVAL, {"instance/jobs/eligible": [None, None, [0]]}, "/schedule/2", "not eligible"),
    (BUDGET, {"evidence/robust_witness/schedule": []}, "/evidence/robust_witness/schedule", "0 entries"),
    (
        BUDGET,
        {"claims/predicted_makespan": 5},
        "/claims/predicted_makespan",
        "4, which is below the claimed 5",
    ),
    (BUDGET, NO_DERIVATION | NEGATIVE, "/claims/consistency", "4 is above 0"),
    (
        INTERVAL,
        {"evidence/robust_lower/bound": 7, "claims/robust_optimum": proved(7)},
        "/evidence/robust_lower/bound",
        "below the lower bound 7",
    ),
    (BUDGET, {"evidence/robust_lower/steps": []}, "/evidence/robust_lower/steps", "no steps"),
    (
        BUDGET,
        {"evidence/robust_load/1/mu/1": 2},
        "/evidence/robust_load/1/mu/1",
        "= 3, but the job can overrun by 4",
    ),
    (BUDGET, {"evidence/robust_load/0/theta": -1}, "/evidence/robust_load/0/theta", "below 0"),
    (BUDGET, {"evidence/robust_load/1/mu/0": 0}, "/evidence/robust_load/1/mu/0", "does not cover"),
    (BUDGET, {"evidence/robust_load": []}, "/evidence/robust_load", "0 entries"),
    (BUDGET, {"evidence/worst_case/0": 1}, "/evidence/worst_case", "spends 2 of a budget of 1"),
    (BUDGET, {"evidence/worst_case": ABSENT}, "/evidence/worst_case", "absent"),
    (POLYTOPE, {"evidence/robust_load/1/rows/0": -1}, "/evidence/robust_load/1/rows/0", "below 0"),
    (POLYTOPE, {"instance/uncertainty/constraints/0/at_most": 1}, "/evidence/worst_case", "10 is above 1"),
    (OBLIVIOUS, {"evidence/budgets": []}, "/evidence/budgets", "rise from 1"),
    (OBLIVIOUS, {"evidence/budgets/0/budget": 2}, "/evidence/budgets", "rise from 1"),
    (OBLIVIOUS, {"claims/robustness": 1}, "/claims/robustness", "8, which is above 6"),
    (INTERVAL, {"realised/makespan": 5}, "/realised/makespan", "6, which is above 5"),
    (INTERVAL, {"realised/error": "3/2"}, "/realised/error", "4, which is above η"),
    (INTERVAL, {"realised/ratio": 3}, "/realised/ratio", "3 is below"),
    (INTERVAL, {"derivation/theorem": "S9"}, "/derivation/theorem", "no theorem"),
    (INTERVAL, {"derivation/theorem": "S4"}, "/derivation/theorem", "not about"),
    (INTERVAL, {"derivation/split": ABSENT}, "/derivation", "needs the chain"),
    (INTERVAL, {"derivation/lambda": 0}, "/derivation/lambda", "not above 0"),
    (INTERVAL, {"derivation/gamma": "1/2"}, "/derivation/gamma", "below 1"),
    (INTERVAL, {"derivation/robustness": 3}, "/derivation/robustness", "the theorem's is 2"),
    (INTERVAL, {"derivation/split/heavy": [0]}, "/derivation/split/heavy", "1/2 is above the threshold 1/3"),
    (INTERVAL, {"derivation/split/heavy": [2, 0]}, "/derivation/split/heavy", "must rise"),
    (INTERVAL, {"derivation/split/light_makespan": 5}, "/derivation/split", "of 6, above 5"),
    (INTERVAL, {"derivation/split/heavy_makespan": 5}, "/derivation/consistency", "9, is above"),
    (BUDGET, {"derivation/reduction/mu": {}}, "/derivation/reduction", "infeasible"),
    (VECTORS, {"derivation/vectors/load": "1/2"}, "/derivation/vectors/load", "8, which is above 6"),
    (
        POLYTOPE,
        {"derivation/packing/counts": [1, 1]},
        "/derivation/packing/counts/1",
        "1 blocks, but it has 2",
    ),
    (POLYTOPE, {"derivation/packing/blocks": [[0], [1]]}, "/derivation/packing/blocks", "hold 2 jobs"),
    (POLYTOPE, {"derivation/packing/blocks": [[0], [1, 2]]}, "/derivation/packing/blocks/1", "2 machines"),
    (POLYTOPE, {"derivation/packing/blocks/2": [1]}, "/derivation/packing/blocks/2", "two pieces"),
    (POLYTOPE, {"derivation/packing/robust_scale": 7}, "/derivation/robustness", "42, is above"),
    (OBLIVIOUS, {"derivation/packing/robust_scale": "1/2"}, "/derivation/packing/robust_scale", "above 3"),
    (RANDOMIZED, {"claims/robustness": 2}, "/evidence/multipliers", "4, which is within the limit 4"),
    (RANDOMIZED, {"evidence/multipliers": ABSENT}, "/evidence/multipliers", "needs multipliers"),
    (RANDOMIZED, {"evidence/multipliers/predicted": -1}, "/evidence/multipliers/predicted", "below 0"),
    (RANDOMIZED, {"evidence/multipliers/scenarios": []}, "/evidence/multipliers/scenarios", "0 entries"),
    (RANDOMIZED, {"evidence/scenarios/0": {}}, "/evidence/scenarios/0", "sum to 0, not 1"),
    (RANDOMIZED, {"evidence/robust_witnesses": []}, "/evidence/robust_witnesses", "0 robust witnesses"),
]


@pytest.mark.parametrize(("original", "changes", "at", "reason"), FAULTS)
def test_each_fault_is_named(original, changes, at, reason):
    with pytest.raises(Rejected) as caught:
        check_with_z3(edited(original, changes))
    assert caught.value.at == at
    assert reason in caught.value.reason
