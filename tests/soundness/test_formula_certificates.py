"""The frozen certificates of formulas, their alterations, and faults that are put back into the prover."""

import json
import time
from contextlib import suppress
from dataclasses import replace

import pytest

from proofs.claims.entries import Field
from proofs.claims.inequalities import context, limits
from proofs.claims.inequalities.claim import read_inequality
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.facts import Inquiry
from proofs.claims.inequalities.goals import Goal
from proofs.claims.inequalities.search import ROUNDS, Search
from proofs.claims.inequalities.verdict import check_inequality
from tests.soundness import formula_alterations
from tests.soundness.formula_alterations import FILES
from tests.support.inequalities import decide, entry, prove_unaided
from verifier import verify_document
from verifier.formulas.reading import read_claim
from verifier.formulas.rules import HINTS
from verifier.formulas.terms import variable
from verifier.verdict import Verdict


@pytest.mark.parametrize("path", FILES, ids=[path.stem for path in FILES])
def test_a_frozen_certificate_is_accepted(path):
    verdict = verify_document(path.read_text(encoding="utf-8"))
    assert verdict.established.claims["status"] == ("refuted" if "false" in path.stem else "proved")


def test_the_frozen_certificates_use_every_rule():
    documents = (json.loads(path.read_text(encoding="utf-8")) for path in FILES)
    assert {step["rule"] for one in documents for step in one["evidence"]["steps"]} == set(HINTS)


def test_no_false_alteration_is_accepted():
    counts = formula_alterations.sweep(60, 0)
    assert counts["false", "rejected"] > 10 and not counts["findings", "in all"]


def test_the_sweep_notices_a_checker_that_accepts_everything():
    assert formula_alterations.sweep(10, 0, lambda _: Verdict("verified"))["findings", "in all"]


def _search_believes(keys):
    claim, known = read_claim(keys), Context(Inquiry(time.monotonic() + 600, sampling=False))
    known = known.assume(*map(known.formula, claim.assume))
    with suppress(limits.NoLimit):
        return Search().prove(Goal(known, known.formula(claim.show[0])), ROUNDS[0])
    return False


def _empty_range_ignored(patch):
    patch.setattr(Context, "_vanishes_with", lambda *_: True)


def _index_captured(patch):
    patch.setattr(context, "fresh", lambda *_: variable("integer", "k"))


def _limit_over_the_integers(patch):
    patch.setattr(limits, "paths_of", lambda *_: [limits.Path(variable("integer", "x'"), None, 1)])


@pytest.mark.parametrize(
    ("fault", "claim"),
    [
        (_empty_range_ignored, ("sum(k/n, i, 1, n) == k", "n >= 0", "k >= 13")),
        (_index_captured, ("sum(k, i, 1, 3) == 6", "k >= 1")),
        (_limit_over_the_integers, ("limit(x - floor(x), x, inf) == 0",)),
    ],
)
def test_the_checker_stops_a_fault_of_the_search(monkeypatch, fault, claim):
    keys = entry(*claim)
    assert not _search_believes(keys)
    fault(monkeypatch)
    assert _search_believes(keys)
    assert not prove_unaided(keys, 3) and decide(keys, 3).status != "proved"


def test_the_checker_stops_a_fault_of_the_provers_parser():
    keys = {"variables": {"e1": "real"}, "assume": ["0 <= e1 <= 1"], "show": "20 >= 3"}
    misread = read_inequality("a", Field(keys, "", "a", ""))
    outcome = check_inequality(replace(misread, source=misread.source | {"show": "2e1 >= 3"}), 60)
    assert outcome.status == "undecided" and "ambiguous" in outcome.reason
