"""Each peer's model against brute force, on tiny instances."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction
from math import inf
from pathlib import Path
from random import Random

import pytest

from benchmarks import arc_flow, assignment, scale
from benchmarks.assignment import WORST_LOADS, assignment_model
from benchmarks.comparison import run_peer
from benchmarks.peers import is_installed
from benchmarks.program import Answer, Declined
from benchmarks.solvers import highs, z3_optimize
from certificates import read_instance, write_instance
from tests.support.brute import Brute
from tests.support.instances import PAIRS, random_instance_json

ROOT = Path(__file__).parents[2]
SERVER = """
import pickle, sys
from benchmarks.solvers import cp_sat
while sys.stdin.buffer.peek():
    pickle.dump(cp_sat(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    sys.stdout.flush()
"""


@pytest.fixture(scope="module", params=["highs", "cp-sat"])
def solve(request):
    if request.param == "highs":
        yield highs
        return
    if not is_installed("cp-sat"):
        pytest.skip("OR-Tools is not installed")
    # OR-Tools cannot be loaded beside highspy.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SERVER], cwd=ROOT, **pipes) as server:

        def cp_sat(*question):
            pickle.dump(question, server.stdin)
            server.stdin.flush()
            return pickle.load(server.stdout)

        yield cp_sat


def plain(sizes, machines, **uncertainty):
    return read_instance(
        {
            "format": "schedcert-instance/1",
            "machines": {"count": machines},
            "jobs": {"predicted": sizes},
            "uncertainty": uncertainty or {"kind": "interval"},
        }
    )


def tiny(rng, machines, kind):
    made = random_instance_json(rng, machines, kind, jobs=4 if kind == "polytope" else 5)
    if kind == "polytope":
        box = read_instance(made)
        made["uncertainty"]["constraints"] = []
        for group in ([0, 1], [2, 3], [0, 1, 2, 3]):
            low, high = (sum(sizes[0][job] for job in group) for sizes in (box.lower, box.upper))
            most = (low + (high - low) * Fraction(rng.randint(0, 6), 7)) / box.unit
            row = {"jobs": group, "coefficients": [1] * len(group), "at_most": most}
            made["uncertainty"]["constraints"].append(row)
    return read_instance(made)


@pytest.mark.parametrize("kind", WORST_LOADS)
def test_the_dualised_model_has_the_robust_optimum(solve, kind):
    rng = Random(kind)
    for machines in [machines for machines, other in PAIRS if other == kind] * 3:
        instance = tiny(rng, machines, kind)
        optimum = Brute(instance).robust_optimum()
        model = assignment_model(instance).with_start(solve)
        assert list(model.brackets(solve, 600)) == [(optimum, optimum)]


def test_a_search_that_finds_nothing_keeps_its_start(solve):
    model = assignment_model(plain([3, 3, 2, 2, 2], 2)).with_start(solve)
    assert list(model.brackets(lambda *_: Answer(0), 600)) == [(0, 7)]


def test_z3_has_the_robust_optimum():
    instance = tiny(Random(1), "related", "cardinality")
    optimum = Brute(instance).robust_optimum()
    assert list(assignment_model(instance).brackets(z3_optimize, 600)) == [(optimum, optimum)]


def test_z3_stopped_before_it_searches_claims_no_schedule():
    model = assignment_model(read_instance(scale.generate("interval", 200, 20)))
    lower, upper, _ = z3_optimize(model.program, 0.001)
    assert upper is None or upper > lower


def test_sizes_with_many_digits_keep_their_optimum(solve):
    rng = Random(0)
    instance = plain([[Fraction(rng.randrange(10**12), 10**6) for _ in range(3)] for _ in range(6)], 3)
    optimum = Brute(instance).robust_optimum()
    assert list(assignment_model(instance).with_start(solve).brackets(solve, 600)) == [(optimum, optimum)]


def test_an_unfinished_search_is_credited_with_what_its_schedule_takes(solve):
    instance = tiny(Random(2), "identical", "weighted-binary")
    model = assignment_model(instance)

    def slack(program, seconds):
        answer = solve(program, seconds)
        return Answer(0, answer.upper + 5, answer.values) if program is model.program else answer

    assert list(model.brackets(slack, 600))[-1] == (0, Brute(instance).robust_optimum())


@pytest.mark.parametrize("rows", [[([0, 1], [1, 2])], [([0, 1], [1, 1]), ([1, 2], [1, 1])]])
def test_a_polytope_whose_dual_need_not_be_whole_is_declined(rows):
    constraints = [{"jobs": jobs, "coefficients": factors, "at_most": 9} for jobs, factors in rows]
    with pytest.raises(Declined, match="nested or disjoint"):
        assignment_model(plain([1, 1, 1], 2, kind="polytope", constraints=constraints))


def test_arc_flow_closes_on_the_optimum_from_both_sides(solve):
    rng, raised, lowered = Random(0), 0, 0
    for _ in range(30):
        sizes = [Fraction(rng.randint(0, 12), 2) for _ in range(4)]
        instance = plain([rng.choice(sizes) for _ in range(4)] + sizes[:3], rng.randint(2, 3))
        first, *_, last = [*arc_flow.brackets(instance, solve, inf)] * 2
        optimum = Brute(instance).robust_optimum()
        assert last == (optimum, optimum)
        raised, lowered = raised + (first[0] < optimum), lowered + (first[1] > optimum)
    assert raised and lowered


def test_arc_flow_takes_no_undecided_step_for_a_bound_and_starts_none_late():
    instance = plain([3, 3, 2, 2, 2], 2)
    assert list(arc_flow.brackets(instance, lambda *_: Answer(0), inf)) == [(6, 7)]
    assert list(arc_flow.brackets(instance, highs, -inf)) == [(6, 7)]


def test_a_model_that_is_too_large_is_declined(monkeypatch):
    monkeypatch.setattr(assignment, "MOST_VARIABLES", 9)
    with pytest.raises(Declined, match="too large"):
        assignment_model(plain([3, 3, 2, 2, 2], 2))


def test_a_graph_that_is_too_large_leaves_the_first_bracket(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    rng, file = Random(0), tmp_path / "wide.json"
    file.write_text(json.dumps(write_instance(plain([rng.randrange(10**9) for _ in range(60)], 2))))
    found = run_peer("arc-flow-highs", file, 600, tmp_path)
    assert "the graph is too large" in found["declined"]
    assert 0 < int(found["lower"]) < int(found["upper"])
