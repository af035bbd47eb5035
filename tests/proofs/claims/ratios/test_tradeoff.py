"""The search's encoding against brute force, its verdicts, and resuming it."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
import z3

from proofs.claims.ratios import journal, tradeoff
from proofs.claims.ratios.tradeoff.encoding import Query, Question
from proofs.claims.ratios.tradeoff.search import _counterexample
from proofs.exact.cases import Case, CaseJob, has_speeds
from proofs.exact.kinds import KINDS
from proofs.exact.script import Shape
from proofs.smtlib import number
from tests.support.brute import Brute
from tests.support.claims import EXAMPLES, TRADEOFF, claim, family_of, slow, verified
from tests.support.instances import PAIRS
from verifier.derivations.solver import ask_cvc5

SEARCHABLE = [pair for pair in PAIRS if pair[1] != "polytope"]


def random_case(rng, model, kind):
    """Three jobs on two or three machines, in the order that the encoding asks for."""
    m = rng.choice([2, 2, 3])
    rows = m if model == "unrelated" else 1

    def above(floor):
        return tuple(size + rng.choice([0, 1, 2, 3, 5, 9]) for size in floor)

    jobs = []
    for _ in range(3):
        lower = (0,) * rows if kind == "interval" else above((0,) * rows)
        predicted = rng.choice([lower, above(lower)])
        eligible = sorted(rng.sample(range(m), rng.choice([1, 2, m]))) if "restricted" in model else range(m)
        scenarios = (rng.choice([predicted, above(lower)]), above(lower)) if kind == "scenarios" else ()
        sizes = (predicted, *(scenarios or (lower, above(predicted))))
        jobs.append(CaseJob(sizes, tuple(eligible), rng.randint(1, 3)))
    jobs.sort(key=lambda job: -job.sizes[1][0] if scenarios else job.sizes[1][0] - job.sizes[2][0])
    speeds = sorted(rng.randint(1, 3) if model in ("related", "restricted-related") else 1 for _ in range(m))
    return Case(tuple(speeds[::-1]), tuple(jobs), rng.randint(0, 3))


def admits(query, case):
    """Whether the query has a model that is this very instance."""
    pins = {"G": case.budget}
    for j, job in enumerate(case.jobs):
        pins[f"w_{j}"] = job.weight
        for row in query.shape.rows:
            _, first, second = (times[row] for times in job.sizes)
            pins |= {f"l_{row}_{j}": first, f"d_{row}_{j}": second - first}
            pins |= {f"q0_{row}_{j}": first, f"q1_{row}_{j}": second}
    facts = [f"(= {name} {number(value)})" for name, value in pins.items() if name in query.unknowns]
    for j, job in enumerate(case.jobs):
        for row in query.shape.rows if query.link != "relaxed" else ():
            size = f"(* t p_{row}_{j})" if query.speeds else f"p_{row}_{j}"
            facts.append(f"(= {size} {number(job.sizes[0][row])})")
        for i in range(len(case.speeds)) if "restricted" in query.shape.model else ():
            facts.append(f"(= e_{i}_{j} {str(i in job.eligible).lower()})")
    for i, speed in enumerate(case.speeds) if query.speeds else ():
        facts.append(f"(= (* {number(speed)} c_0) (* {number(case.speeds[0])} c_{i}))")
    solver = z3.SimpleSolver()
    solver.from_string(query.text.replace("(check-sat)", f"(assert (and {' '.join(facts)}))"))
    result = solver.check()
    assert result != z3.unknown
    return result == z3.sat


@pytest.mark.parametrize(("model", "kind"), SEARCHABLE)
def test_the_query_has_exactly_the_counterexamples(model, kind):
    """At a given consistency, an instance is a model just below its best robustness, and not at it."""
    rng, tried = random.Random(f"{model} {kind}"), 0
    while tried < 3:
        case, consistency = random_case(rng, model, kind), rng.choice([Fraction(1), Fraction(9, 8)])
        brute = Brute(family_of(model, kind).instance(case))
        if not (brute.predicted_optimum() and all(map(brute.robust_optimum, brute.budgets()))):
            continue
        best = min(
            max(brute.robust_makespan(one, k) / brute.robust_optimum(k) for k in brute.budgets())
            for one in brute.schedules()
            if brute.is_consistent(one, consistency)
        )
        if best == 1:
            continue
        tried += 1
        count = {"cardinality": case.budget, "scenarios": 2}.get(kind, 0)
        size = Question(KINDS[kind], Shape(model, "anywhere", len(case.speeds), 3, count), consistency, best)
        assert not admits(Query(size), case)
        size = replace(size, robustness=best - Fraction(1, 10**6))
        assert admits(Query(size), case)
        assert admits(Query(replace(size, shape=replace(size.shape, prediction="inside"))), case) == (
            KINDS[kind].inside(case) if kind != "scenarios" else case.column(0) == case.column(1)
        )
        assert not has_speeds(model) or admits(Query(size, "relaxed"), case)


def test_a_counterexample_may_have_its_prediction_at_the_lower_sizes():
    jobs = [CaseJob(((0,), (0,), (48,)), (0, 1, 2, 3))] * 3 + [CaseJob(((1,), (1,), (25,)), (0, 1, 2, 3))] * 4
    size = Question(
        KINDS["cardinality"], Shape("identical", "lower", 4, 7, 2), Fraction(7, 2), Fraction(7, 5)
    )
    assert admits(Query(size), Case((1,) * 4, tuple(jobs), 2))


def test_a_zero_optimum_is_covered():
    jobs = (CaseJob(((0, 1), (0, 0), (9, 1)), (0, 1)),)
    size = Question(KINDS["interval"], Shape("unrelated", "anywhere", 2, 1, 0), Fraction(1000), Fraction(8))
    assert admits(Query(size), Case((1, 1), jobs))


def family(model, kind, consistency, robustness, up_to, **more):
    keys = {
        "kind": '"tradeoff"',
        "machines": f'"{model}"',
        "uncertainty": f'"{kind}"',
        "up_to": f"{{ {up_to} }}",
    }
    return claim(keys, consistency=consistency, robustness=robustness, **more)


@pytest.mark.parametrize(
    "text",
    [
        family("identical", "interval", 1.25, 1.25, "machines = 2, jobs = 3"),
        family("identical", "oblivious", 1, 1.25, "machines = 2, jobs = 3"),
        slow(family("identical", "weighted-fractional", 1.25, 1.25, "machines = 2, jobs = 3")),
        family("restricted", "weighted-binary", 1.25, 1.25, "machines = 2, jobs = 3"),
        family("related", "cardinality", 1.5, 1.5, "machines = 2, jobs = 3, budget = 1"),
        family("restricted-related", "scenarios", 1.25, 1.25, "machines = 2, jobs = 3, scenarios = 2"),
        family("unrelated", "interval", 10, 10, "machines = 2, jobs = 2"),
        family("related", "interval", 0.99, 5, "machines = 1, jobs = 1"),
    ],
)
def test_a_false_claim_gets_a_small_certified_instance(check, tmp_path, text):
    (outcome,) = check(text)
    assert outcome.status == "refuted"
    certificate = verified(outcome.files["impossibility.json"], tmp_path)
    brute, claims = Brute(certificate.instance), certificate.claims
    assert f"consistency = {float(claims.consistency):g}\nrobustness = {float(claims.robustness):g}" in text
    assert not any(
        brute.is_consistent(one, claims.consistency) and brute.is_robust(one, claims.robustness)
        for one in brute.schedules()
    )
    assert max(max(map(max, sizes)) for sizes in [brute.predicted, *brute.scenarios(1)]) <= 200


def test_a_prediction_outside_the_set_counts_unless_excluded(check):
    keys = "identical", "cardinality", 1, 1, "machines = 2, jobs = 3, budget = 0"
    anywhere, inside = check(family(*keys) + family(*keys, prediction='"inside"'))
    assert anywhere.status == "refuted" and "outside the uncertainty set" in anywhere.reason
    assert inside.status == "bounded" and "a prediction inside" in inside.reason


def test_a_true_claim_says_what_was_covered_and_cvc5_agrees(check):
    (outcome,) = check(claim(TRADEOFF))
    assert outcome.status == "bounded"
    assert "up to 3 jobs on 1 to 2 machines" in outcome.reason and "any prediction" in outcome.reason
    pytest.importorskip("cvc5")
    assert list(map(ask_cvc5, outcome.queries)) == ["unsat"] * 12


def test_an_irrational_ratio_is_compared_rigorously(check, tmp_path):
    """On two machines, consistency 1 can cost a robustness of 2 and no more."""
    keys, up_to = ("identical", "interval", 1), "machines = 2, jobs = 3"
    above, below = check(family(*keys, '"sqrt(4.0001)"', up_to) + family(*keys, '"sqrt(3.9)"', up_to))
    assert (above.status, below.status) == ("bounded", "refuted")
    assert verified(below.files["impossibility.json"], tmp_path).claims.robustness ** 2 > Fraction(39, 10)


def test_where_leaves_sizes_out(check):
    keys = "identical", "interval", 1, 1, "machines = 2, jobs = 3"
    few, one, many = check("".join(family(*keys, where=f'["{one}"]') for one in ("n <= m", "m < 2", "n > m")))
    assert [outcome.status for outcome in (few, one, many)] == ["bounded", "bounded", "refuted"]
    assert "with 1 job on 1 machine, and up to 2 jobs on 2 machines:" in few.reason
    assert len({few.digest, one.digest, many.digest}) == 3


@pytest.mark.parametrize("model", ["identical", "related"])
def test_a_plain_ratio_is_met_from_1(check, model):
    keys = {"kind": '"tradeoff"', "machines": f'"{model}"', "up_to": "{ machines = 2, jobs = 2 }"}
    outcomes = check(claim(keys, ratio=1) + claim(keys, ratio=0.99))
    assert [outcome.status for outcome in outcomes] == ["bounded", "refuted"]


def test_a_ratio_that_is_left_out_refutes_nothing():
    """This job has a schedule with the claimed robustness, which is 1, but not with consistency m too."""
    one = family_of("unrelated", "interval", consistency=2, robustness="sqrt(2)*sqrt(2)/2")
    case = Case((1, 1), (CaseJob(((0, 1), (0, 0), (9, 1)), (0, 1)),))
    assert _counterexample(one, None, case)
    assert not _counterexample(replace(one, claimed={"robustness": one.claimed["robustness"]}), None, case)


def test_a_polytope_is_not_searched(check):
    (outcome,) = check(family("identical", "polytope", 2, 2, "machines = 2, jobs = 2, constraints = 1"))
    assert outcome.exit_code == 3


@pytest.mark.slow
def test_the_open_question_is_answered_unseeded(check, tmp_path):
    (outcome,) = check((EXAMPLES / "open-question.toml").read_text("utf-8"), seconds=3000)
    claims = verified(outcome.files["impossibility.json"], tmp_path).claims
    assert (outcome.status, claims.consistency, claims.robustness) == (
        "refuted",
        Fraction(7, 2),
        Fraction(7, 5),
    )
    assert "outside" not in outcome.reason


def stop_after(monkeypatch, count, error=None):
    """Let a search finish only so many tasks, as Ctrl-C or the time limit would."""
    real = tradeoff.sweep

    def sweep(runner, function, calls, *more):
        yield from real(runner, function, calls[:count], *more)
        if error:
            raise error

    monkeypatch.setattr(tradeoff, "sweep", sweep)


def test_an_interrupted_search_resumes(check, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        stop_after(patch, 14, KeyboardInterrupt)
        check(claim(TRADEOFF))
    with monkeypatch.context() as patch:
        stop_after(patch, 5)
        (unfinished,) = check(claim(TRADEOFF))
    assert (unfinished.status, unfinished.data["resumed"]) == ("undecided", 14)
    assert (
        "any prediction at lam = 1: 1 job on 1 machine, and up to 2 jobs on 2 machines." in unfinished.reason
    )
    (finished,) = check(claim(TRADEOFF))
    assert (finished.status, finished.data["resumed"], len(finished.queries)) == ("bounded", 19, 12)


def test_stale_or_damaged_entries_count_for_nothing(check, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "PATIENCE", 0)
    false = claim(TRADEOFF, consistency=1, robustness=1)
    assert check(claim(TRADEOFF))[0].status == "bounded"
    entries = sorted(tmp_path.glob("cache/cleared/*"))
    contents = [entry.read_bytes() for entry in entries]
    assert len(entries) == 24

    with monkeypatch.context() as patch:  # every lookup finds an entry, but of another query
        patch.setattr(journal.Journal, "kept", lambda *_: contents[0].decode().partition("\n")[2])
        assert check(false)[0].status == "refuted"
    for entry, damaged in zip(entries, [b"", b"\xff" * 9, contents[2][:-9], contents[0]], strict=False):
        entry.write_bytes(damaged)
    assert check(claim(TRADEOFF))[0].data["resumed"] == 20
    monkeypatch.setattr(journal, "version", lambda _: "another Z3")
    assert check(claim(TRADEOFF))[0].data["resumed"] == 0


def test_an_unwritable_cache_costs_only_the_resuming(check, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(journal, "PATIENCE", 0)
    monkeypatch.setenv("SCHEDCERT_CACHE", str(tmp_path / "seven.txt"))
    assert check(claim(TRADEOFF))[0].status == "bounded"
    assert capsys.readouterr().err.count("cannot be resumed") == 1
