"""`--max-makespan` and `--plan`, and what a verdict shows in Python."""

import json
from fractions import Fraction

import pytest

from algorithms.cli import main as certify
from algorithms.outputs import format_assignment
from certificates import Malformed, load_certificate, read_certificate
from certificates.words import time_bound, time_text
from tests.support.corpus import CORPUS
from tests.support.samples import certificate, forged, save
from verifier import html_page, verify
from verifier.cli import main


def checked(value=None, **asked):
    return verify(read_certificate(value or certificate()), engine="exact", **asked)


def test_the_worst_case_is_held_to_the_cap_exactly(tmp_path):
    path = save(tmp_path / "c.json", certificate())
    assert [main([path, "--engine=exact", "--max-makespan", cap]) for cap in ("8", "7.9999999")] == [0, 1]
    verdict = checked(max_makespan=7)
    assert verdict.reason == "the worst-case makespan is 8, above the 7 allowed"
    assert verdict.at == "/claims/robust_makespan"


def test_under_every_budget_at_once_the_worst_case_has_every_job_overrun():
    found = load_certificate(CORPUS / "version-1/model-identical-oblivious.json")
    loads = [Fraction(0)] * found.instance.machine_count
    for size, machine in zip(found.instance.upper[0], found.schedule, strict=True):
        loads[machine] += Fraction(size, found.instance.unit)
    assert verify(found, engine="exact", max_makespan=max(loads))
    assert verify(found, engine="exact", max_makespan=max(loads) - Fraction(1, 999)).verdict == "rejected"


@pytest.mark.parametrize("asked", [{"max_makespan": 10**9}, {"plan": {}}])
def test_an_impossibility_passes_neither_gate(asked):
    assert verify(CORPUS / "version-1/impossibility.json", engine="exact", **asked).at == "/kind"


@pytest.mark.parametrize("as_json", [False, True])
@pytest.mark.parametrize("names", [None, ("=a", ' b,"\n', "\ud800é"), ("a", "b;=1", "a"), ("2", "0", "")])
def test_each_assignment_that_certify_writes_is_the_plan_and_no_other(tmp_path, names, as_json):
    value = certificate(names or "abc")
    if names is None:
        del value["instance"]["jobs"]["name"]
    else:
        value["instance"]["machines"]["name"] = ["-x", "0"]
    instance, path = read_certificate(value).instance, tmp_path / "plan"
    for schedule, word in ([0, 1, 1], "verified"), ([0, 1, 0], "rejected"), ([1, 0, 0], "rejected"):
        path.write_bytes(format_assignment(instance, schedule, as_json=as_json).encode())
        assert checked(value, plan=path).verdict == word


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        ({"0": ["a", "c"], "1": ["b"]}, '"c" on machine "0", and the schedule on machine "1"'),
        ({"0": ["a"], "1": ["b"]}, 'lacks the job "c"'),
        ({"0": ["a", "b"], "1": ["b", "c"]}, '"b" more often than'),
        ({"0": ["a", "d"], "1": ["b", "c"]}, '"d" that is not among'),
    ],
)
def test_the_difference_is_named(plan, reason):
    assert reason in checked(plan=plan).reason


@pytest.mark.parametrize("text", ["", "[0, 1, 1]", '{"0": "a"}', "job,machine\na\n", '{"0": [], "0": []}'])
def test_a_file_that_is_no_plan_is_bad_usage(tmp_path, text):
    (tmp_path / "plan").write_text(text)
    with pytest.raises(Malformed, match="a plan is CSV"):
        checked(plan=tmp_path / "plan")


def test_a_plan_of_grouped_jobs_is_checked_with_the_input(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jobs.csv").write_text("job,predicted,group\na,4,x\nb,2,y\nc,1,y\n")
    assert certify(["jobs.csv", "--machines", "2", "-o", "c.json", "--assignment", "plan.json"]) == 0
    command = ["c.json", "--engine", "exact", "--plan", "plan.json"]
    assert main(command) == 1 and "add --instance" in capsys.readouterr().out
    command += ["--instance", "jobs.csv", "--machines", "2"]
    assert main(command) == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    save(tmp_path / "plan.json", {machine: jobs[:1] for machine, jobs in plan.items()})
    assert main(command) == 1


@pytest.mark.parametrize(
    ("value", "low", "text"),
    [
        ("3.99338568500206746571", "3.993", "≈ 3.994"),
        ("12345670.5", "12,345,670.5", "12,345,670.5"),
        ("9999.99951", "9,999.999", "≈ 10,000"),
        ("0.000123456", "0.0001234", "≈ 0.0001235"),
        ("0", "0", "0"),
    ],
)
def test_a_time_is_short_and_rounded_the_safe_way(value, low, text):
    assert (time_bound(Fraction(value), False), time_text(Fraction(value))) == (low, text)


def test_the_page_lists_each_job_under_its_machine():
    page = html_page(checked(certificate(["<one>", "two", "three"])))
    _, _, first, second = page.partition("The assignment")[2].partition("</table>")[0].split("<tr>")
    assert "&lt;one&gt;" in first and "two" not in first and "two<br>three" in second


def test_a_verdict_shows_itself_briefly_and_in_a_notebook():
    good, bad = checked(), checked(forged())
    assert repr(good) == "<Verdict verified: The schedule is 1-consistent and 4/3-robust.>"
    assert repr(bad).startswith("<Verdict rejected: /claims/robustness: ")
    assert good._repr_html_().startswith("<pre>VERIFIED") and "<img" in good._repr_html_()
    assert "<style" not in good._repr_html_() and "<img" not in bad._repr_html_()
