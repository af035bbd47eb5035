"""Exported queries, replayed in a second solver."""

import json
import random

import pytest

from certificates import load_certificate
from certificates.certificate import TIGHT, Total
from tests.support.corpus import CORPUS, FILES
from tests.support.instances import PAIRS
from tests.support.smt.trials import by_tight_steps, in_a_polytope, round_robin, sharp
from tests.support.smt.written import BUDGET, INTERVAL, TRUE, edited, proved
from verifier.smt.export import export_queries

pytest.importorskip("cvc5")
from benchmarks.second_solver import answer


def answers(certificate):
    """By script. The manifest must name every one, and use only checks that it lists."""
    files = export_queries(certificate)
    checks = json.loads(files.pop("manifest.json"))["checks"]
    named = [name for check in checks for name in [*check["scripts"], check["second_look"]] if name]
    assert sorted(named) == sorted(files)
    assert {name for check in checks for name in check["uses"]} <= {check["name"] for check in checks}
    said = {name: answer(script) for name, script in files.items()}
    assert all(check["complete"] for check in checks) or "sat" in said.values()
    return said


@pytest.mark.parametrize("name", [name for name in FILES if name.startswith("valid/")])
def test_every_rule_is_exported(name):
    assert set(answers(load_certificate(CORPUS / name)).values()) == {"unsat"}


@pytest.mark.parametrize("original", TRUE)
def test_every_query_of_a_true_certificate_is_unsat(original):
    assert set(answers(edited(original, {})).values()) == {"unsat"}


@pytest.mark.parametrize(("machines", "kind"), [pair for pair in PAIRS if pair[0] == "restricted-related"])
def test_every_kind_is_exported(machines, kind):
    assert set(answers(sharp(random.Random(kind), machines, kind, jobs=4)[1]).values()) == {"unsat"}


def test_the_test_tight_is_exported():
    for certificate in (by_tight_steps(), in_a_polytope(2400, [Total(None, TIGHT)], 18)):
        assert set(answers(certificate).values()) == {"unsat"}


def test_an_inflated_bound_gives_a_query_with_a_solution():
    forged = edited(INTERVAL, {"evidence/robust_lower/bound": 7, "claims/robust_optimum": proved(7)})
    failed = [name for name, said in answers(forged).items() if said == "sat"]
    assert len(failed) == 2 and all("robust-optimum-from-below" in name for name in failed)


@pytest.mark.parametrize(("excess", "expected"), [(0, "unsat"), (1, "sat")])
def test_a_large_bound_is_exported_as_its_step(excess, expected):
    said = answers(round_robin(300, 8, Total(), excess))
    assert [said[name] for name in said if "optimum-from-below" in name] == [expected]


def test_names_stay_out_of_the_scripts():
    files = export_queries(edited(BUDGET, {}))
    assert "(exit)" not in files.pop("manifest.json")
    for script in files.values():
        assert '"' not in script and "Expected answer: unsat" in script


def test_the_manifest_says_which_check_rests_on_which_and_where_each_step_is():
    files = export_queries(round_robin(300, 8, Total()), "7-")
    checks = {check["name"]: check for check in json.loads(files["7-manifest.json"])["checks"]}
    predicted, robust = checks["predicted optimum from below"], checks["robust optimum from below"]
    assert (robust["scripts"], robust["uses"]) == ([], [predicted["name"]])
    (script,) = predicted["scripts"]
    assert predicted["steps"] == {script: ["/evidence/predicted_lower/steps/0: total, in the first case"]}
    assert script in files and script.startswith("7-")
