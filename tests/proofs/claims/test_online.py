"""`online-lower-bound` claims: sequences, files and the search."""

import gzip
import json
import lzma
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from certificates import Malformed
from proofs.claims.online import witness
from proofs.claims.online.minimax import from_search
from proofs.claims.online.strategy import Fails
from tests.soundness.adversaries import certificate, evaluate, is_won, optimum
from tests.support.claims import TRUE, claim
from verifier import verify_document
from verifier.adversary import KNOWS, Game

FROZEN = Path(__file__).parents[2] / "data" / "adversaries"
BOUND = {"kind": '"online-lower-bound"', "machines": 2, "ratio": '"4/3"'}
DOT = (FROZEN.parent / "claims-online" / "two-machines.gen").read_text()


def certified(outcome):
    assert outcome.status == "proved", outcome.reason
    document = json.loads(outcome.files["adversary.json"])
    assert verify_document(document) and evaluate(document) == (True, True)
    return document


@pytest.mark.parametrize(
    ("machines", "knows", "jobs", "ratio"),
    [
        (1, "nothing", "[5]", "1"),
        (2, "nothing", '[0.1, "1/10", 0.2]', "3/2"),
        (2, "nothing", "[1, 1, 2, 100]", "3/2"),  # it must stop before the last
        (2, "decreasing", "[3, 3, 2, 2, 2]", "7/6"),
        (2, "optimum", "[1, 1, 2]", "1"),  # stopping at 2 against 1 would break the promise
        (2, "total", "[1, 1, 2]", "1"),
        (2, "total", "[2, 2, 3]", "8/7"),  # an early stop fills both machines to 7/2
    ],
)
def test_a_sequence_forces_its_ratio_and_no_more(check, machines, knows, jobs, ratio):
    keys = BOUND | {"machines": machines, "knows": f'"{knows}"', "jobs": jobs}
    tight, over = check(claim(keys, ratio=f'"{ratio}"') + claim(keys, ratio=f'"{ratio} + 1/10^9"'))
    assert str(certified(tight)["claim"]["ratio"]) == ratio
    assert (over.exit_code, over.files) == (3, {})
    assert over.reason.startswith("A play escapes: sizes [")


def test_a_sequence_that_rises_breaks_the_promise(check):
    (outcome,) = check(claim(BOUND, jobs="[1, 1, 2]", knows='"decreasing"'))
    assert outcome.exit_code == 3 and "2 after 1 breaks the promise" in outcome.reason


def test_an_irrational_ratio_is_certified_from_above(check):
    jobs = json.dumps([1] * 4 + ["1 + sqrt(2)"] * 4 + ["2 + 2*sqrt(2)"])
    root, rounded, over, exact = check(
        claim(BOUND, jobs="[1, 1, 2]", ratio='"sqrt(m)"')
        + claim(BOUND, machines=4, jobs=jobs, ratio=1.7071)
        + claim(BOUND, machines=4, jobs=jobs, ratio=1.7072)
        + claim(BOUND, machines=4, jobs=jobs.replace("sqrt(2)", "r"), ratio='"1 + r/2"', let='{ r = "√2" }')
    )
    assert 2 < Fraction(certified(root)["claim"]["ratio"]) ** 2 < 2.000001
    assert "at least sqrt(m)" in root.says and "were rounded up." in root.reason
    assert rounded.status == "proved" and "were rounded up." in rounded.reason
    assert over.status == exact.status == "undecided"
    assert exact.says.endswith("Here r = √2.") and "met exactly cannot be shown" in exact.reason


def plainly_forced(machines, knows, ratio, largest, most):
    """Minimax with no pruning, over inputs whose optimum is at most `most`."""
    promise = largest * (machines if knows == "total" else 1)

    @cache
    def forced(loads, sent):
        if sent and is_won(machines, knows, ratio, promise, loads[-1], sent):
            return True
        return any(
            optimum(jobs := tuple(sorted((*sent, job), reverse=True)), machines) <= most
            and (knows != "total" or sum(jobs) <= promise)
            and all(
                forced(tuple(sorted((*loads[:k], load + job, *loads[k + 1 :]))), jobs)
                for k, load in enumerate(loads)
            )
            for job in range(1, (sent[-1] if sent and knows == "decreasing" else largest) + 1)
        )

    return forced((0,) * machines, ())


@pytest.mark.parametrize("knows", KNOWS)
@pytest.mark.parametrize(("machines", "largest"), [(1, 2), (2, 1), (2, 2), (2, 4), (2, 5), (3, 3)])
def test_the_search_agrees_with_plain_minimax(knows, machines, largest):
    for ratio in ("1", "8/7", "7/6", "6/5", "4/3", "7/5", "3/2", "8/5"):
        try:
            evidence = from_search(Game(machines, knows, Fraction(ratio)), largest)
        except Fails:
            most = largest if knows == "optimum" else 2 * largest + 1
            assert not plainly_forced(machines, knows, Fraction(ratio), largest, most), ratio
        else:
            assert verify_document(certificate(machines, knows, ratio, evidence)), ratio


def test_a_search_keeps_the_time_limit(check):
    (outcome,) = check(claim(BOUND, machines=4, ratio='"112/82"', knows='"optimum"', search=82), seconds=1)
    assert outcome.exit_code == 3 and "time limit of 1 s" in outcome.reason


@pytest.mark.parametrize(
    "data",
    [
        DOT.encode(),
        lzma.compress(DOT.encode()),
        gzip.compress(DOT.encode()),
        DOT.replace("\n", "\r\n").encode("utf-16"),
        (
            "// a comment\n" + DOT.replace(",p", ", p").replace("R =", "/* x */ node [shape=box]; R =")
        ).encode(),
        "\n".join([DOT.split("\n")[0], *DOT.split("\n")[-3:0:-1], "}"]).encode(),
        DOT.replace("\n", " ").encode(),
    ],
    ids=range(7),
)
def test_a_dot_file_is_read_however_it_is_stored(check, tmp_path, data):
    (tmp_path / "w.gen").write_bytes(data)
    keys = BOUND | {"witness": '"w.gen"'}
    outcomes = check("".join(claim(keys, knows=f'"{knows}"') for knows in KNOWS) + claim(keys, ratio=1.34))
    assert [one.exit_code for one in outcomes] == [0, 3, 0, 0, 3]
    assert [certified(outcomes[k])["evidence"].get("promise") for k in (0, 2, 3)] == [None, 6, 3]


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("3 -> 6 [bin=1]", "", 3, "sizes [1, 1] go to machines [0, 0]"),
        ("3 -> 6", "3 -> 8", 3, "sizes [1, 1] go to machines [0, 0]"),
        ("8 -> 9 [next=2]", "", 3, "sizes [1, 1, 2] go to machines"),
        ("{2,1}, {2,1}", "{2,2}, {1,1}", 3, "makespan 4, but 3 was promised"),
        ("{3}, {1,1}", "{3}, {1}", 3, "lacks a job of size 1"),
        ("S = 3", "S = 4", 3, "below 4/3 times 4"),
        ("S = 3;", "", 2, "does not state S"),
        ("S = 3", "S = 0", 2, "line 5: expected a whole number from 1"),
        ("BINS = 2", "BINS = 3", 2, "no node sends a job to 3 empty machines"),
        ("8 -> 9", "9 -> 2\n8 -> 9", 2, "edge 9 -> 2: expected an edge to player=adv with more load"),
        ("8 -> 9", "8 -> 10", 2, "edge 8 -> 10: one of these nodes is missing"),
        ("[next=3]", "[next=2]", 2, "edge 4 -> 5"),
        ("4 -> 5", "4 -> 9", 2, "edge 4 -> 9: expected one edge"),
        ("8 -> 9", "8 -> 8", 2, "so that there is no cycle"),
        ("8 [", "6 [", 2, 'line 21: the node "6" is there twice'),
        ("next_item=3", "next_item=x", 2, "line 23: expected a whole number"),
        ("{3}, {1,1}", "{3}, {1,-1}", 2, "line 23: expected a packing"),
        (",player=adv];", "];", 2, "line 6: a node needs"),
        ("7 -> 8", "7 => 8", 2, "line 20"),
        ("\n}\n", "\n", 2, "line 24: the file is cut short"),
        ('{2,1})"];\n}\n', "{2,1}", 2, "line 24: the file is cut short"),
        ("\n}\n", "\n}\n}", 2, "line 25: cannot read"),
        (DOT, "", 2, "line 1: expected a certificate"),
    ],
    ids=range(23),
)
def test_a_faulty_dot_file_proves_nothing(check, tmp_path, old, new, code, words):
    (tmp_path / "w.gen").write_text(DOT.replace(old, new))
    (outcome,) = check(claim(BOUND, knows='"optimum"', witness='"w.gen"'))
    assert outcome.exit_code == code and words in outcome.reason, outcome.reason
    assert code == 3 or outcome.reason.startswith('claim "x", key "witness" (line 7, column 11): in w.gen, ')


def test_a_packed_file_that_is_cut_short_or_too_large_is_refused(tmp_path, monkeypatch):
    game, path = Game(2, "optimum", Fraction(1)), tmp_path / "w.xz"
    for pack in (lzma.compress, gzip.compress):
        path.write_bytes(pack(DOT.encode())[:-20])
        with pytest.raises(Malformed, match="cut short"):
            witness.from_file(game, path)
    monkeypatch.setattr(witness, "MOST_BYTES", 2**20)
    path.write_bytes(gzip.compress(DOT.encode() + b" " * 2**20))
    with pytest.raises(Malformed, match="past the limit of 1 MiB"):
        witness.from_file(game, path)


def test_our_own_file_is_held_to_the_claim_and_not_to_its_own(check, tmp_path):
    text = (FROZEN / "total.json").read_text()
    (tmp_path / "w.json").write_text(text)
    (tmp_path / "cut.json").write_text(text[:200])
    (tmp_path / "cycle.json").write_text(text.replace('{"0": 1}', '{"0": 0}'))
    keys = BOUND | {"machines": 3, "witness": '"w.json"', "knows": '"total"'}
    changes = [{}, {"knows": None}, {"ratio": 1.4}, {"knows": '"optimum"'}, {"machines": 2}]
    changes += [{"witness": '"cut.json"'}, {"witness": '"cycle.json"'}]
    outcomes = check("".join(claim(keys | change) for change in changes))
    assert [one.exit_code for one in outcomes] == [0, 0, 3, 2, 2, 2, 2]
    assert "line 1, column" in outcomes[-2].reason and "/evidence/nodes/0/next/0" in outcomes[-1].reason


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "give one of"),
        ({"jobs": "[1]", "search": 3}, 'key "search"'),
        ({"jobs": "[]"}, 'key "jobs"'),
        ({"jobs": "[1, 0]"}, 'key "jobs[1]"'),
        ({"jobs": "[1, [2]]"}, 'key "jobs[1]"'),
        ({"search": 0}, 'key "search"'),
        ({"witness": '"gone"'}, "there is no file"),
        ({"search": 3, "knows": '"all"'}, 'key "knows"'),
        ({"search": 3, "ratio": '"1/(m - 2)"'}, "no value at m = 2"),
        ({"search": 3, "ratio": '"n"'}, 'key "ratio", column 1'),
        ({"search": 3, "machines": '"identical"'}, 'key "machines"'),
    ],
)
def test_a_mistake_has_its_place(check, keys, words):
    wrong, other = check(claim(BOUND | keys) + TRUE)
    assert (wrong.exit_code, other.exit_code) == (2, 0) and words in wrong.reason
