"""Whole certificates: true ones, and a forged or malformed one for each check."""

import json
from pathlib import Path
from unittest.mock import Mock

import pytest

from certificates import Limits
from certificates.child import Failed
from verifier import verify_document
from verifier.formulas import solver

ROOT = Path(__file__).parents[3]
# The places 0 to 9 hold 0, 1, 2, -2, x, x^2, x^2 - 2, 1/2, 1/0 and x > 0.
TERMS = [*(["number", q, []] for q in (0, 1, 2, -2)), ["real", "x", []], ["^", 2, [4]], ["+", None, [5, 3]]]
TERMS += [["number", "1/2", []], ["^", -1, [0]], [">", None, [4]]]
SQUARE_ROOT = {"name": "x", "root": 6, "low": 1, "high": 2}


def file(show="x^2 >= 0", assume=(), sort="real", at=0, goals=1, more=(), **evidence):
    """Each goal is left to Z3."""
    status = "refuted" if "link" in evidence else "proved"
    given = {"terms": [*TERMS, *more], "point": [{"name": "x", "value": at}], "steps": [{"rule": "algebra"}]}
    given |= {"then": [0] * goals} | ({"order": list(range(len(assume)))} if status == "proved" else {})
    claim = {"variables": {"x": sort}, "assume": list(assume), "show": show}
    return {"format": "schedcert/1", "kind": "inequality", "status": status, "claim": claim} | {
        "evidence": given | evidence
    }


def with_claim(document, **more):
    return document | {"claim": document["claim"] | more}


def test_the_manual_shows_a_valid_certificate():
    shown = (ROOT / "docs" / "formula-rules.md").read_text("utf-8").split("```json")[1].split("```")[0]
    assert verify_document(shown).established.lines[1:] == ("for real x", "show (x^2) >= 0")


@pytest.mark.parametrize(
    "document",
    [
        file("x == 0 or x/x == 1"),
        file("x != 0", ["1/x > 0", "x != 0"], at=1, order=[1, 0], goals=0),
        file("x > 1", ["x^2 == 2", "x > 0"], point=[SQUARE_ROOT], goals=2),
        file("x >= 0 and x > 0", link=1, goals=0),
    ],
)
def test_a_true_certificate_verifies(document):
    verdict = verify_document(document)
    assert verdict.verdict == "verified", verdict.reason
    assert json.loads(json.dumps(verdict.to_json()))["claims"]["status"] == document["status"]


def test_a_refutation_shows_its_point():
    assert verify_document(file("0 < x < 1/2", at=7, link=1, goals=0)).established.lines[-1] == (
        "Part 2 of 2 is false at x = 1/2."
    )


MET, STEP, FIRST = "the rule algebra: Z3 finds that the facts can be met", "/evidence/steps/0", "/evidence"
ONE_MORE = "the number of goals is 1, but `then` names 0"
FORGED = {
    "false at one point": (file("x^2 > 0"), STEP, MET),
    "undefined at one point": (file("x/x == 1", goals=2), STEP, MET),
    "undefined where it is read first": (file("x/x == 1 or x == 0", goals=2), STEP, MET),
    "an assumption excuses itself": (file("x != 0", ["1/x > 0"], at=1, goals=2), STEP, MET),
    "a goal left out": (file(goals=0), FIRST, ONE_MORE),
    "a step too many": (file(goals=2), FIRST, "the number of goals is 1, but `then` names 2"),
    "a rule's goal left out": (file(steps=[{"rule": "cases", "formula": 9}]), STEP, "`then` names 0"),
    "contradictory assumptions": (file("x > 5", ["x > 0", "x < 0"], at=1), STEP, MET),
    "an assumption left out of the order": (
        file(assume=["1/x > 0"], at=1, order=[]),
        FIRST,
        "each assumption",
    ),
    "an assumption twice in the order": (
        file(assume=["x < 1", "1/x > 0"], order=[0, 0]),
        FIRST,
        "each assumption",
    ),
    "a variable without a value": (file(point=[]), FIRST, "each variable once"),
    "a variable with two values": (file(point=[{"name": "x", "value": 0}] * 2), FIRST, "each variable once"),
    "a value that uses itself": (file(at=4), FIRST, "before its value"),
    "an undefined value": (file("0 > 1", at=8, link=0), STEP, MET),
    "an undefined second value": (
        with_claim(
            file("0 > 1", link=0, point=[{"name": "x", "value": 0}, {"name": "y", "value": 8}]),
            variables={"x": "real", "y": "real"},
        ),
        STEP,
        MET,
    ),
    "a fraction for an integer": (file("2x != 1", sort="integer", at=7, link=0), STEP, MET),
    "true at the point": (file("x >= 0", link=0), STEP, MET),
    "undefined at the point": (file("1/x > 0", link=0, goals=2), STEP, MET),
    "an assumption undefined at the point": (
        file("x > 0", ["1/x > 0 or x == 0"], link=0, goals=1),
        STEP,
        MET,
    ),
    "no such link": (file(link=1), FIRST, "no such part"),
    "a root with no change of sign": (file("0 > 1", link=0, point=[SQUARE_ROOT | {"high": 1}]), STEP, MET),
    "a root between reversed ends": (
        file("0 > 1", link=0, point=[SQUARE_ROOT | {"low": 2, "high": 1}]),
        STEP,
        MET,
    ),
    "a root's end that uses it": (file(point=[SQUARE_ROOT | {"high": 4}]), FIRST, "before its value"),
    "a root at a pole": (
        file("0 > 1", link=0, more=[["^", -1, [4]]], point=[SQUARE_ROOT | {"root": 10, "low": 3}]),
        STEP,
        MET,
    ),
    "a root at a jump": (
        file(more=[["floor", None, [4]]], point=[SQUARE_ROOT | {"root": 10}]),
        FIRST,
        "continuous",
    ),
    "a root for an integer": (
        file(sort="integer", point=[SQUARE_ROOT | {"root": 0}]),
        FIRST,
        "a real variable",
    ),
}


def with_term(*entries):
    return file(more=entries), f"/evidence/terms/{len(TERMS) + len(entries) - 1}"


def with_step(key, **step):
    return file(steps=[step], more=[["bound", 0, []]]), f"{STEP}/{key}"


MALFORMED = {
    "an unknown status": (file() | {"status": "true"}, "/status", "unknown status"),
    "an unknown key": (file(note=1), "/evidence/note", "unknown key"),
    "an unknown key beside the claim": (file() | {"assume": ["x > 0"]}, "/assume", "unknown key"),
    "an unknown key in the claim": (with_claim(file(), given=["x > 0"]), "/claim/given", "unknown key"),
    "a bad name": (with_claim(file(), variables={"log": "real"}), "/claim/variables/log", "cannot be a name"),
    "steps that are no list": (file(steps={}), "/evidence/steps", "a list"),
    "a link in a proof": (file(link=0, order=[]) | {"status": "proved"}, "/evidence/link", "unknown key"),
    "an order in a refutation": (file(link=0, order=[]), "/evidence/order", "unknown key"),
    "a negative link": (file(link=-1), "/evidence/link", "an integer from 0"),
    "a bad text": (file("x >"), "/claim/show", "but found the end"),
    "a bad sort": (file(sort="complex"), "/claim/variables/x", "unknown x"),
    "a formula as a value": (file(at=9), "/evidence/point/0/value", "expected a term"),
    "a step that is not there": (file(then=[1]), "/evidence/then/0", "below 1"),
    "a step that proves itself": (*with_step("then/0", rule="cases", formula=9, then=[0]), "below 0"),
    "an unknown rule": (*with_step("rule", rule="sorry"), "unknown rule"),
    "an unknown hint": (*with_step("trust", rule="algebra", trust=True), "unknown key"),
    "a missing hint": (file(steps=[{"rule": "cases"}]), STEP, '"formula" is missing'),
    "a term for a formula": (*with_step("formula", rule="cases", formula=4), "expected a formula"),
    "a loose index": (*with_step("old", rule="rewrite", old=10, new=0), "no `bound` outside"),
    "a term for a variable": (
        *with_step("put/0/0", rule="use", facts=[], put=[[5, 0]]),
        "expected a variable",
    ),
    "half a pair": (*with_step("put/0", rule="use", facts=[], put=[[4]]), "a list of 2"),
    "a flag for a place": (*with_step("formula", rule="cases", formula=True), "an integer"),
    "a number for a flag": (*with_step("integers", rule="algebra", integers=1), "one of"),
    "too many bits": (*with_step("bits", rule="interval", fact=9, bits=10**9), "below 10001"),
    "a later term": (file(more=[["exp", None, [10]]]), "/evidence/terms/10/2/0", "below 10"),
    "a flag for a number": (file(more=[["number", True, []]]), "/evidence/terms/10/1", "expected a number"),
    "a huge number": (file(more=[["number", "1e999999", []]]), "/evidence/terms/10/1", "400 digits"),
    "an unknown operation": (*with_term(["sin", None, [0]]), "no such operation"),
    "a missing argument": (*with_term(["max", None, [0]]), "no such operation"),
    "a formula in a term": (*with_term(["exp", None, [9]]), "wrong sort"),
    "stray data": (*with_term(["exp", [], [0]]), "does not suit"),
    "a zeta that diverges": (*with_term(["zeta", -1, [1]]), "order of zeta"),
    "an unknown path": (*with_term(["limit", {}, [0, 0]]), "no such path"),
    "a place at infinity": (*with_term(["limit", "inf", [0, 1]]), "no such path"),
    "a negative index": (*with_term(["bound", -1, []]), "enclosing body"),
    "an index beyond any depth": (*with_term(["bound", 200, []]), "enclosing body"),
    "a deep term": (
        *with_term(["exp", None, [4]], *(["exp", None, [k]] for k in range(10, 209))),
        "too deep",
    ),
    "a doubling term": (
        *with_term(["+", None, [4, 4]], *(["+", None, [k, k]] for k in range(10, 23))),
        "too large",
    ),
    "a wide sum of wide sums": (
        *with_term(["+", None, [4] * 10_000], ["+", None, [10] * 40_000]),
        "too large",
    ),
    "a doubling number": (
        *with_term(["*", None, [2, 2]], *(["*", None, [k, k]] for k in range(10, 23))),
        "too large",
    ),
}


@pytest.mark.parametrize("name", FORGED | MALFORMED)
def test_a_bad_certificate_has_its_verdict_place_and_reason(name):
    document, at, reason = (FORGED | MALFORMED)[name]
    verdict = verify_document(document)
    assert (verdict.verdict, verdict.at) == ("rejected" if name in FORGED else "malformed", at), (
        verdict.reason
    )
    assert reason in verdict.reason


def test_a_long_chain_of_steps_needs_no_recursion():
    chain = [{"rule": "cases", "formula": 10, "then": [k]} for k in range(3000)]
    verdict = verify_document(file(more=[[">", None, [1]]], steps=[{"rule": "algebra"}, *chain], then=[3000]))
    assert verdict.established.engines == {"formulas": {"checked": 3001}}


def test_shared_steps_that_make_ever_more_goals_run_out_of_work():
    more = [one for k in range(40) for one in (["real", f"y{k}", []], [">", None, [10 + 2 * k]])]
    steps = [{"rule": "cases", "formula": 11 + 2 * k, "then": [k + 1, k + 1]} for k in range(40)]
    closing = [{"rule": "algebra", "facts": [len(TERMS) + len(more)]}] * 2
    document = file(more=[*more, ["<", None, [5]]], steps=closing + steps, then=[41])
    verdict = verify_document(document, limits=Limits(work=50_000))
    assert verdict.verdict == "undecided" and "--max-work" in verdict.reason


@pytest.mark.parametrize("show", ["((3^1000)^1000)^1000 > x", "((x^1000)^1000)^1000 > 5"])
def test_a_query_on_which_z3_ignores_its_limits_is_left_undecided(show):
    verdict = verify_document(file(show), limits=Limits(seconds=1))
    assert verdict.verdict == "undecided" and "Z3 gave no answer" in verdict.reason


@pytest.mark.parametrize(
    ("failure", "reason"),
    [
        (Failed("late", ""), "s; raise --max-seconds"),
        (Failed("raised", "Undecided: Z3 gave no answer (memory)"), "0: Z3 gave no answer (memory)"),
    ],
)
def test_a_child_that_fails_leaves_the_file_undecided_and_is_stopped(monkeypatch, failure, reason):
    child = Mock(result=lambda _: failure)
    monkeypatch.setattr(solver, "Child", lambda **_: child)
    verdict = verify_document(file("x^2 > 77", steps=[{"rule": "algebra", "solver": "simple"}]))
    assert verdict.verdict == "undecided" and reason in verdict.reason
    assert child.start.call_args.args[0].arguments[1] == "simple"
    child.stop.assert_called_once()
