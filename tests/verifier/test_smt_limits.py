"""The Z3 engine's knapsacks, and what it does with more than it can reach."""

import _thread
import random
import subprocess
import sys
import threading
from fractions import Fraction
from itertools import combinations

import pytest

from certificates import read_instance
from certificates.certificate import Bracket, Branch, Claims, Evidence, LowerBound, ScheduleCertificate, Total
from tests.verifier.test_smt_evidence import BUDGET, edited
from verifier.errors import Rejected
from verifier.smt import check_with_z3, export_queries, knapsack
from verifier.smt.goals import Fact
from verifier.smt.solver import Solver
from verifier.smt.terms import number, plus


@pytest.mark.parametrize("cells", [knapsack.CELLS, 0])
def test_knapsack_goals_are_met_exactly_down_to_the_best_gain(cells, monkeypatch):
    monkeypatch.setattr(knapsack, "CELLS", cells)
    rng, solver = random.Random(cells), Solver()

    def met(goal):
        if isinstance(goal, Fact):
            return solver.first_false([goal]) is None
        return solver.counterexample(goal, 10**6) is None

    for _ in range(60):
        items = [knapsack.Item(rng.randint(0, 9), rng.randint(0, 30)) for _ in range(rng.randint(0, 8))]
        room = rng.randint(0, 25)
        sets = (chosen for count in range(9) for chosen in combinations(items, count))
        best = max(sum(item.gain for item in s) for s in sets if sum(item.size for item in s) <= room)
        for most in (best - 1, best):
            goals = knapsack.gains_at_most(items, room, most, knapsack.Complaint(plus, number(most)))
            assert all(map(met, goals)) == (most == best)


def round_robin(jobs, machines, step, excess=0):
    """A certificate whose bound is the average load plus `excess`, which Z3 cannot settle by search."""
    rng = random.Random(jobs)
    sizes = [rng.randint(10**8, 10**9) for _ in range(jobs)]
    document = {
        "machines": {"count": machines},
        "jobs": {"predicted": sizes},
        "uncertainty": {"kind": "interval"},
    }
    makespan = Fraction(max(sum(sizes[machine::machines]) for machine in range(machines)))
    bound = Fraction(-(-sum(sizes) // machines) + excess)
    optimum, lower = Bracket(bound, makespan), LowerBound(bound, [step])
    return ScheduleCertificate(
        read_instance({"format": "schedcert-instance/1", **document}),
        [job % machines for job in range(jobs)],
        Claims(makespan, optimum, makespan / bound, makespan / bound, makespan, optimum),
        Evidence(lower, robust_lower=lower),
    )


HARD = round_robin(30, 5, Branch(0, [0]), excess=1)
BOUNDS = ["predicted optimum from below", "robust optimum from below"]


def test_a_large_certificate_is_confirmed_by_its_steps():
    assert check_with_z3(round_robin(2000, 8, Total())).unreached == []


def test_a_large_inflated_bound_is_rejected_at_its_step():
    with pytest.raises(Rejected, match="not above the rooms") as caught:
        check_with_z3(round_robin(3000, 8, Total(), excess=1), thorough=True)
    assert caught.value.at == "/evidence/predicted_lower/steps/0"


def test_a_search_past_the_budget_is_not_reached():
    assert check_with_z3(HARD, seconds=600).unreached == BOUNDS


def test_nothing_is_confirmed_without_time():
    assert check_with_z3(edited(BUDGET, {}), seconds=0).confirmed == []


def wait_for_the_solver():
    for thread in threading.enumerate():
        if thread.name == "z3":
            thread.join(20)
            assert not thread.is_alive()


def test_the_deadline_stops_a_search():
    assert set(BOUNDS) <= set(check_with_z3(HARD, thorough=True, seconds=0.3).unreached)
    wait_for_the_solver()


def test_ctrl_c_stops_a_search():
    timer = threading.Timer(0.3, _thread.interrupt_main)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            check_with_z3(HARD, thorough=True)
    finally:
        timer.cancel()
    wait_for_the_solver()


def test_sums_with_very_long_denominators_are_not_attempted():
    changes = {"instance/jobs": {"predicted": [1] * 30}, "schedule": [0, 1] * 15}
    changes |= {"evidence/worst_case": {str(job): f"1/{10**300 + job}" for job in range(30)}}
    changes |= {"evidence/robust_witness": {}, "evidence/robust_load": [{"theta": 0}] * 2}
    optimum = {"lower": 4, "upper": 15}
    claims = {"predicted_makespan": 15, "robust_makespan": 15, "consistency": 4, "robustness": 4}
    changes |= {"claims": claims | {"predicted_optimum": optimum, "robust_optimum": optimum}}
    certificate = edited({key: part for key, part in BUDGET.items() if key != "derivation"}, changes)
    assert check_with_z3(certificate, thorough=True).unreached == ["robust makespan from below"]
    assert "robust makespan from below" in export_queries(certificate)["omitted.txt"]


def test_the_engine_imports_neither_the_kernel_nor_z3_early():
    code = (
        "import sys, types\n"
        "package = sys.modules['verifier'] = types.ModuleType('verifier')\n"
        "package.__path__ = [sys.argv[1]]\n"
        "import verifier.smt\n"
        "print([name for name in sys.modules if name == 'z3' or name.startswith('verifier.kernel')])"
    )
    folder = sys.modules["verifier"].__path__[0]
    result = subprocess.run([sys.executable, "-c", code, folder], capture_output=True, text=True, check=True)
    assert result.stdout == "[]\n"
