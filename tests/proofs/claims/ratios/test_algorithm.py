"""Users' functions: good ones, bad ones, and broken ones."""

import json
import textwrap
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

from proofs.claims.ratios.algorithm import check as algorithm
from proofs.claims.ratios.algorithm import search
from proofs.cli import main
from proofs.exact.cases import Case, CaseJob
from tests.support.claims import EXAMPLES, TRUE, claim, claim_in, slow, verified

DATA = Path(__file__).parents[3] / "data"
RULES = f"{EXAMPLES / 'rules.py'}"
PLAIN = {"kind": '"algorithm"', "machines": '"identical"', "ratio": 2, "up_to": "{ machines = 2, jobs = 3 }"}
ROBUST = {"ratio": None, "uncertainty": '"interval"', "consistency": '"2 - 1/m"', "robustness": '"m"'}
BUDGET = ROBUST | {"uncertainty": '"cardinality"', "up_to": "{ machines = 2, jobs = 3, budget = 1 }"}
HEAD = """\
import heapq, math, os, random, time
from fractions import Fraction
calls = []
def greedy(sizes, m):
    loads, schedule = [0] * m, []
    for size in sizes:
        schedule.append(loads.index(min(loads)))
        loads[schedule[-1]] += size
    return schedule
def rule({parameters}):
    sizes, m = instance["jobs"]["predicted"], instance["machines"]["count"]
    n = len(sizes)
"""
pytestmark = pytest.mark.usefixtures("short_search")


@pytest.fixture
def tried(check, tmp_path):
    """Audit a function with this body, which stands beside the claims file."""

    def audited(body, parameters="instance", **changes):
        source = HEAD.format(parameters=parameters) + textwrap.indent(body, "    ")
        (tmp_path / "my_rules.py").write_text(source + "\n    return greedy(sizes, m)\n")
        return check(claim(PLAIN | changes), x="my_rules:rule")[0]

    return audited


@pytest.mark.parametrize(("m", "sizes"), [(2, [2, 2, 2, 3, 3]), slow(3, [3, 3, 3, 4, 4, 5, 5])])
def test_the_exact_worst_ratio_of_lpt_is_found_below_a_loose_claim(check, m, sizes):
    text = claim(PLAIN, up_to=f"{{ machines = {m}, jobs = {len(sizes)} }}", ignores_order="true")
    (outcome,), worst = check(text, x=f"{RULES}:lpt"), Fraction(4 * m - 1, 3 * m)
    assert (outcome.status, outcome.as_json()["worst_ratio"]) == ("bounded", str(worst))
    assert sorted(outcome.data["worst_instance"]["jobs"]["predicted"]) == sizes
    assert f"all real sizes with up to {len(sizes)} jobs on 1 to {m} machines" in outcome.reason
    assert f"is exactly {worst}" in outcome.reason and not outcome.data["searched"]
    assert any("order of the jobs" in one for one in outcome.assumes) and "always" not in outcome.says


@pytest.mark.parametrize(
    ("ratio", "status"),
    [("7/6", "bounded"), ("1.1666", "refuted"), ("sqrt(1.3612)", "bounded"), ("sqrt(1.3611)", "refuted")],
)
def test_a_ratio_is_compared_exactly(check, tmp_path, ratio, status):
    text = claim(PLAIN, ratio=f'"{ratio}"', up_to="{ machines = 2, jobs = 5 }", ignores_order="true")
    (outcome,) = check(text, x=f"{RULES}:lpt")
    assert (outcome.status, outcome.data["worst_ratio"]) == (status, "7/6")
    if status == "refuted":
        claims = verified(outcome.files["counterexample.json"], tmp_path).claims
        assert (claims.predicted_makespan, claims.predicted_optimum.upper) == (7, 6)


@pytest.mark.parametrize(
    "needle",
    [
        "sizes[0] == Fraction(1000003, 7) and sizes[1] == sizes[2] + Fraction(1, 9) > 10**5",
        slow("0 < 97*sizes[0] - 101*sizes[1] < sizes[2]/10**9 and abs(sizes[2] - sizes[0])*1000 < sizes[1]"),
        "(Fraction(sizes[0]), Fraction(sizes[1], 2), 0) == (123456.5, 61728, 0)",
    ],
)
def test_the_cover_finds_what_no_search_would(tried, needle):
    outcome = tried(f"if n == 3 and {needle}: return [0] * n", ratio=1.5)
    assert outcome.status == "refuted" and "returns [0, 0, 0]" in outcome.reason


@pytest.mark.parametrize(
    "name", ["differencing-2", "related-lpt", *map(slow, ["list-4", "multifit-2", "related-list"])]
)
def test_a_textbook_ratio_that_is_a_little_too_good_is_refuted(check, tmp_path, monkeypatch, name):
    monkeypatch.setattr(search, "PATIENCE", 1000)
    text = claim_in(DATA / "ratios/false-ratios.toml", name)
    (stated,) = tomllib.loads(text)["claim"]
    (outcome,) = check(text, **{name: f"{DATA / 'ratios/rules.py'}:{stated['function']}"})
    claims = verified(outcome.files["counterexample.json"], tmp_path).claims
    assert claims.predicted_makespan > Fraction(stated["ratio"]) * claims.predicted_optimum.upper


def test_the_frozen_keys_keep_their_meaning(monkeypatch, capsys):
    monkeypatch.setenv("SCHEDCERT_CACHE", "")
    monkeypatch.chdir(DATA / "claims-ratios")
    assert main(["frozen.toml", "--functions", RULES, "--baseline", "baseline.json", "--workers", "1"]) == 0
    assert "4 claims: 2 proved, 2 bounded." in capsys.readouterr().out


def test_a_fault_in_one_narrow_cell_is_found(tried):
    outcome = tried("1 / (sum(sizes) != Fraction(12345, 67))")
    assert (outcome.status, outcome.data["fault"]) == ("undecided", "raised")
    # Z3 may pick any point of the cell.
    named = outcome.reason.partition("sizes [")[2].partition("]")[0]
    assert sum(map(Fraction, named.split(","))) == Fraction(12345, 67)


def test_a_bound_that_is_never_reached_is_not_called_the_worst(tried):
    outcome = tried("if n == 2 and sizes[0] < sizes[1]: return [0, 0]")
    assert outcome.status == "bounded" and Fraction(outcome.data["worst_ratio"]) < 2
    assert "exactly" not in outcome.reason and "none at these sizes is above 2" in outcome.reason


def test_heaps_and_infinity_can_be_followed(tried):
    outcome = tried(
        "heap, schedule = [(0, i) for i in range(m)], []\n"
        "for size in sizes:\n"
        "    load, i = heapq.heappop(heap)\n"
        "    assert isinstance(size, Fraction) and -math.inf < size < math.inf\n"
        "    heapq.heappush(heap, (load + size, i)); schedule.append(i)\n"
        "return schedule"
    )
    assert (outcome.status, outcome.data["searched"], outcome.data["worst_ratio"]) == ("bounded", [], "3/2")


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("sizes = [float(size) for size in sizes]", "into a float"),
        ("sizes[0] * 0.5", "type float"),
        ("try: int(sizes[0])\nexcept BaseException: pass", "rounds a size (my_rules.py, line 13)"),
        ("set(sizes)", "hashes a size"),
        ("print(sizes)", "into text"),
        ("sizes[0] * sizes[-1]", "multiplies or divides two sizes"),
        ("sizes[0].numerator", "digits"),
        ("import numpy; sizes = list(numpy.array(sizes, float))", "into a float"),
        ("if random.random() < 1e-30: return [0] * n", "draws random numbers"),
        ("if time.time() < 0: return [0] * n", "reads the clock"),
        ("calls.append(0); return [(i + len(calls)) % m for i in greedy(sizes, m)]", "different results"),
        ("if type(sizes[0]) is not Fraction: return [0] * n", "different results"),
    ],
)
def test_what_cannot_be_followed_is_only_searched(tried, body, why):
    outcome = tried(body)
    assert outcome.status == "bounded" and why in outcome.reason and "only searched" in outcome.reason
    assert (outcome.data["covered"], outcome.assumes) == ([], ()) and "exactly" not in outcome.reason


def test_an_excess_that_turns_up_in_shrinking_counts(tried, monkeypatch):
    def one_instance(check, _):
        case = Case((1, 1), tuple(CaseJob(((size,),), (0, 1)) for size in (20, 20, 30)))
        list(check.round(algorithm._fingerprint, [([(case, None)],)]))

    monkeypatch.setattr(algorithm._Check, "run", one_instance)
    monkeypatch.setattr(search.Search, "first_calls", lambda _: [])
    assert tried("", ratio=1.3).status == "refuted"


def test_speeds_are_searched(check, tmp_path):
    (tmp_path / "speedy.py").write_text(
        "def fastest(instance):\n"
        "    speeds = instance['machines']['speeds']\n"
        "    return [speeds.index(max(speeds))] * len(instance['jobs']['predicted'])\n"
    )
    true, false = (
        check(claim(PLAIN, machines='"related"', ratio=ratio), x="speedy:fastest")[0] for ratio in (2, 1.9)
    )
    assert (true.status, true.data["covered"], false.status) == ("bounded", [], "refuted")


def test_a_false_assumption_on_order_is_reported(check):
    (outcome,) = check(claim(PLAIN, ignores_order="true"), x=f"{RULES}:list_scheduling")
    assert (outcome.status, outcome.data["fault"]) == ("undecided", "ordered")


def test_where_limits_the_claim(tried):
    keys = {"ratio": 1, "up_to": "{ machines = 2, jobs = 13 }"}
    assert tried("", **keys, where='["n <= m"]').status == "bounded"
    outcome = tried("", **keys, where='["m = 2", "n >= 13"]')
    assert (outcome.status, len(outcome.data["instance"]["jobs"]["predicted"])) == ("refuted", 13)


def test_lpt_is_not_2_robust(check, tmp_path):
    (outcome,) = check((EXAMPLES / "lpt.toml").read_text(), **{"lpt-is-2-robust": f"{RULES}:lpt"})
    claims = verified(outcome.files["counterexample.json"], tmp_path).claims
    assert outcome.status == "refuted" and claims.robust_makespan > 2 * claims.robust_optimum.upper


def test_robustness_under_a_budget_is_refuted_or_covered(tried, tmp_path):
    body = 'return greedy(instance["jobs"]["upper"], m)'
    true, false = (tried(body, **BUDGET | {"consistency": 2, "robustness": one}) for one in (2, 1.4))
    assert (true.status, true.data["searched"], false.status) == ("bounded", [], "refuted")
    claims = verified(false.files["counterexample.json"], tmp_path).claims
    assert claims.robust_makespan > Fraction(7, 5) * claims.robust_optimum.upper


def test_an_oblivious_failure_names_its_budget(tried, tmp_path):
    keys = ROBUST | {"uncertainty": '"oblivious"', "consistency": 2, "robustness": 1.5}
    outcome = tried("return [0] * n", **keys)
    claims = verified(outcome.files["counterexample.json"], tmp_path).claims
    assert "at budget" in outcome.reason
    assert claims.robust_makespan > Fraction(3, 2) * claims.robust_optimum.upper


def test_lambda_reaches_the_function(tried):
    outcome = tried("return [0 if lam == 2 else None] * n", "instance, lam", **{"lambda": "[2, 0.1]"})
    assert (outcome.data["fault"], outcome.data["lambda"]) == ("invalid", "1/10")


@pytest.mark.parametrize(
    ("body", "fault", "says"),
    [
        ("1 // (n < 2)", "raised", "ZeroDivisionError: integer division or modulo by zero (my_rules"),
        ("raise SystemExit(0)", "raised", "SystemExit"),
        ("if n == 3: os._exit(0)", "crashed", "with code 0) on 3 jobs"),
        ("while True: pass", "hung", "did not return"),
        ("return [-1] * n", "invalid", "cannot run on machine -1"),
        ("return [0.0] * n", "invalid", "not a list of machine numbers"),
        ("return dict.fromkeys(range(n), 0)", "invalid", "not a list of machine numbers"),
        ("sizes.clear(); print('hello')", "invalid", "one machine for each job"),
    ],
)
def test_a_broken_function_is_reported_as_such(tried, monkeypatch, body, fault, says):
    monkeypatch.setattr(algorithm, "CALL_SECONDS", 0.3 if fault == "hung" else 60)
    outcome = tried(body)
    assert (outcome.exit_code, outcome.data["fault"]) == (3, fault) and says in outcome.reason


def test_a_function_that_changes_its_argument_is_judged_on_the_original(tried):
    assert tried("sizes[:] = [0] * n", ratio=1.9).status == "refuted"


def test_an_unfinished_cover_resumes_for_the_same_function_only(tried, monkeypatch):
    def first_rounds(check, _):
        while not check.coverage.covered():
            check.cover_round(0)

    with monkeypatch.context() as patch:
        patch.setattr(algorithm._Check, "run", first_rounds)
        unfinished = tried("")
    assert "run it again to resume" in unfinished.reason
    assert tried("pass").data["resumed"] == 0
    finished = tried("")
    assert finished.data["resumed"] == unfinished.data["cells"] > 0
    assert (finished.data["searched"], finished.data["worst_ratio"]) == ([], "3/2")


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"function": '"os.system"'}, "a function's name alone"),
        ({"robustness": 2}, 'a plain "ratio"'),
        ({"where": '["m > 2"]'}, "says nothing"),
        ({"where": '["lam > 2"]'}, "needs values for lam"),
        ({"where": '["1/(m - 1) > 0"]'}, "at m = 1"),
        ({"ratio": '"1/(m - 1)"'}, "at m = 1"),
        ({"ignores_order": '"yes"'}, "true or false"),
    ],
)
def test_a_mistake_in_the_keys_is_named(check, changes, says):
    (outcome,) = check(claim(PLAIN | changes))
    assert outcome.malformed and says in outcome.reason


def test_a_function_must_be_named_and_found(check):
    assert "--function x=module:function" in check(claim(PLAIN))[0].reason
    assert "--functions FILE.py" in check(claim(PLAIN, function='"lpt"'))[0].reason
    (outcome,) = check(claim(PLAIN), x=f"{RULES}:missing")
    assert outcome.exit_code == 2 and "missing" in outcome.reason


@pytest.fixture
def audit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SCHEDCERT_CACHE", "")

    def run(text, *flags):
        (tmp_path / "claims.toml").write_text(text, "utf-8")
        return main(["claims.toml", "--workers", "1", *flags]), capsys.readouterr()

    return run


@pytest.mark.parametrize("module", ["algorithms", slow("algorithms.py"), "proofs.py"])
def test_a_users_file_may_have_the_name_of_one_of_our_packages(audit, tmp_path, module):
    (tmp_path / "algorithms.py").write_text((EXAMPLES / "rules.py").read_text())
    (tmp_path / "proofs.py").write_text("from algorithms import list_scheduling\n")
    code, printed = audit(
        claim(PLAIN, function='"list_scheduling"', ratio=1.4), "--functions", module, "--json"
    )
    assert (code, json.loads(printed.out)["claims"][0]["worst_ratio"]) == (1, "3/2")


def test_a_function_for_another_file_is_a_mistake_only_while_a_claim_lacks_one(audit):
    assert audit(TRUE, "--function", "other=rules:lpt")[0] == 0
    assert audit(claim(PLAIN), "--function", "other=rules:lpt")[0] == 2


def test_a_corrected_claim_loses_its_old_counterexample(audit, tmp_path):
    flags = "--function", f"x={RULES}:list_scheduling", "--export", "out"
    assert audit(claim(PLAIN, ratio=1.4) + TRUE, *flags)[0] == 1
    (tmp_path / "out/x/notes.txt").write_text("mine")
    others = set((tmp_path / "out").rglob("*")) - {tmp_path / "out/x/counterexample.json"}
    code, printed = audit(claim(PLAIN, ratio=1.5), *flags)
    assert (code, set((tmp_path / "out").rglob("*"))) == (0, others) and "notes.txt" in printed.err
