"""The Z3 engine alone on certificates written out in full: one true, then one fault at a time."""

from dataclasses import replace

import pytest

from tests.support.smt.written import (
    ABSENT,
    BUDGET,
    BY_TOTAL,
    INTERVAL,
    OBLIVIOUS,
    POLYTOPE,
    RANDOMIZED,
    TRUE,
    VECTORS,
    edited,
    proved,
)
from verifier.errors import Rejected
from verifier.smt.engine import check_with_z3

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
    assert len(set(report.confirmed)) == len(report.confirmed) > 2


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
        "/evidence/robust_lower/steps/0",
        "the load would be 6, and the limit is 7",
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
    (INTERVAL, {"derivation/split/light_makespan": 5}, "/derivation/split", "is 6, which is above 5"),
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
    (INTERVAL, {"evidence/robust_load": [{"theta": 0}] * 2}, "/evidence/robust_load", "no use"),
    (
        OBLIVIOUS,
        {"derivation/packing/source/duals": [{"theta": 0}] * 2},
        "/derivation/packing/source/duals",
        "no use",
    ),
    (RANDOMIZED, {"claims/robustness": 2}, "/evidence/steps/0", "sum to 4, and the limit is 4"),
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


def test_a_realised_size_below_zero_is_rejected_though_no_reader_saw_it():
    certificate = edited(INTERVAL, {"realised/error": ABSENT, "realised/ratio": ABSENT})
    sizes = replace(certificate.realised.sizes, rows=[[-2, 4, 2]])
    with pytest.raises(Rejected, match="a size is -2"):
        check_with_z3(replace(certificate, realised=replace(certificate.realised, sizes=sizes)))
