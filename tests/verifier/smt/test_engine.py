"""What the Z3 engine does with large certificates, and with more than it can reach."""

import _thread
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from itertools import count

import pytest

from certificates import Malformed, progress
from certificates.certificate import Total
from certificates.kinds import KINDS
from tests.support.smt.trials import round_robin
from tests.support.smt.written import BUDGET, INTERVAL, edited, proved
from verifier.errors import Rejected
from verifier.smt import bounds, kinds
from verifier.smt.engine import QUICK, THOROUGH, WrongLemma, check_with_z3
from verifier.smt.export import export_queries
from verifier.smt.goals import OutOfReach
from verifier.smt.solver import Solver

BOUNDS = ["predicted optimum from below", "robust optimum from below"]


def test_the_table_has_the_kinds_of_the_reader_and_no_other():
    assert list(kinds.KINDS) == list(KINDS)
    certificate = edited(BUDGET, {})
    with pytest.raises(Malformed, match='no kind "novel"'):
        check_with_z3(replace(certificate, instance=replace(certificate.instance, kind="novel")))


def test_a_large_certificate_is_confirmed_by_its_steps():
    assert check_with_z3(round_robin(20_000, 8, Total()), THOROUGH).unreached == []


def test_a_large_inflated_bound_is_rejected_at_its_step():
    with pytest.raises(Rejected, match="not above the rooms") as caught:
        check_with_z3(round_robin(9000, 3, Total(), excess=1), THOROUGH)
    assert caught.value.at == "/evidence/predicted_lower/steps/0"


def test_two_optima_that_coincide_are_replayed_once(monkeypatch):
    calls, replay = [], bounds.replay
    monkeypatch.setattr(bounds, "replay", lambda *given: calls.append(given) or replay(*given))
    assert set(BOUNDS) <= set(check_with_z3(round_robin(50, 4, Total())).confirmed)
    assert len(calls) == 1


def test_nothing_is_confirmed_without_time():
    assert check_with_z3(edited(BUDGET, {}), replace(QUICK, seconds=0)).confirmed == []


def test_nothing_is_confirmed_after_a_piece_that_z3_leaves_open(monkeypatch):
    calls, first_false = count(), Solver.first_false

    def once_open(solver, formulas):
        if not next(calls):
            raise OutOfReach
        return first_false(solver, formulas)

    monkeypatch.setattr(Solver, "first_false", once_open)
    report = check_with_z3(edited(BUDGET, {}))
    assert (report.confirmed, report.in_python) == ([], ["every job is on one eligible machine"])


def test_a_lemma_that_fails_is_an_error_and_no_verdict(monkeypatch):
    monkeypatch.setattr(bounds, "replay", lambda *_: iter(["(< 2.0 1.0)"]))
    with pytest.raises(WrongLemma, match="refutes the lemma"):
        check_with_z3(edited(BUDGET, {}))


def test_the_second_look_rejects_a_false_bound_that_the_replay_lets_through(monkeypatch):
    monkeypatch.setattr(bounds, "replay", lambda *_: iter(()))
    with pytest.raises(Rejected, match="below the lower bound 7"):
        changes = {"evidence/robust_lower/bound": 7, "claims/robust_optimum": proved(7)}
        check_with_z3(edited(INTERVAL, changes), THOROUGH)


@pytest.fixture
def endless(monkeypatch):
    """A certificate whose proofs never end, and afterwards a wait for the engine's threads."""
    monkeypatch.setattr(bounds, "replay", lambda *_: (f"(< 0.0 {number}.0)" for number in count(1)))
    yield round_robin(30, 5, Total())
    for thread in threading.enumerate():
        if thread.name.startswith("z3"):
            thread.join(20)
            assert not thread.is_alive()


def test_the_deadline_stops_a_proof_after_the_quick_checks_and_the_bar_names_it(endless, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "DELAY", 60)
    with progress.progress("start") as bar:
        report = check_with_z3(endless, replace(QUICK, seconds=1.5))
    assert report.unreached == BOUNDS
    assert (bar.text, bar.done) == (f"Z3: {BOUNDS[0]}", len(report.confirmed + report.in_python))


def test_ctrl_c_stops_a_proof(endless):
    timer = threading.Timer(0.3, _thread.interrupt_main)
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            check_with_z3(endless, THOROUGH)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, inherited)


def test_sums_with_very_long_denominators_are_not_attempted():
    changes = {"instance/jobs": {"predicted": [1] * 30}, "schedule": [0, 1] * 15}
    changes |= {"evidence/worst_case": {str(job): f"1/{10**300 + job}" for job in range(30)}}
    changes |= {"evidence/robust_witness": {}, "evidence/robust_load": [{"theta": 0}] * 2}
    changes |= {"evidence/robust_lower/steps": [{"rule": "total"}]}
    optimum = {"lower": 4, "upper": 15}
    claims = {"predicted_makespan": 15, "robust_makespan": 15, "consistency": 4, "robustness": 4}
    changes |= {"claims": claims | {"predicted_optimum": optimum, "robust_optimum": optimum}}
    certificate = edited({key: part for key, part in BUDGET.items() if key != "derivation"}, changes)
    assert check_with_z3(certificate, THOROUGH).unreached == ["robust makespan from below"]
    assert "robust makespan from below" in export_queries(certificate)["omitted.txt"]


def test_the_export_imports_neither_the_kernel_nor_z3_and_the_engine_no_kernel():
    code = (
        "import sys, types\n"
        "package = sys.modules['verifier'] = types.ModuleType('verifier')\n"
        "package.__path__ = [sys.argv[1]]\n"
        "import verifier.smt.export\n"
        "print('z3' in sys.modules)\n"
        "import verifier.smt.engine\n"
        "print([name for name in sys.modules if name.startswith('verifier.kernel')])"
    )
    folder = sys.modules["verifier"].__path__[0]
    result = subprocess.run([sys.executable, "-c", code, folder], capture_output=True, text=True, check=True)
    assert result.stdout == "False\n[]\n"
