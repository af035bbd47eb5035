"""The command `verify`, and the function behind it."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from certificates import Limits, Malformed
from tests.support.samples import certificate, forged, save
from verifier import checking, verify
from verifier.cli import main
from verifier.errors import OutOfWork, Rejected


@pytest.fixture
def good(tmp_path):
    return save(tmp_path / "good.json", certificate())


def run(capsys, *arguments):
    code = main([*map(str, arguments), "--json"])
    return code, [json.loads(line) for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize(("engine", "ran"), [("both", {"exact", "z3"}), ("exact", {"exact"}), ("z3", {"z3"})])
def test_json_has_the_claims_and_the_engines(capsys, good, engine, ran):
    code, [line] = run(capsys, good, "--engine", engine)
    assert (code, line["file"], line["verdict"]) == (0, good, "verified")
    assert line["claims"] == certificate()["claims"]
    assert set(line["engines"]) == ran


def test_a_rejection_gives_both_sides_and_the_place(capsys, tmp_path):
    code, [line] = run(capsys, save(tmp_path / "bad.json", forged()))
    assert (code, line["verdict"], line["at"]) == (1, "rejected", "/claims/robustness")
    assert "8 ≤ 15/2" in line["reason"]
    assert "claims" not in line


def test_several_files_each_get_a_line_and_the_first_code_wins(capsys, tmp_path, good):
    code, lines = run(capsys, good, tmp_path / "missing.json")
    assert (code, [line["verdict"] for line in lines]) == (2, ["verified", "malformed"])
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/empty.json").write_text("")
    save(tmp_path / "bad.json", forged())
    code, lines = run(capsys, tmp_path)
    assert (code, [line["verdict"] for line in lines]) == (1, ["rejected", "verified", "malformed"])


def test_an_empty_folder_is_no_success(capsys, tmp_path):
    code, [line] = run(capsys, tmp_path)
    assert (code, line["verdict"]) == (2, "malformed")


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (["--max-robustness", "4/3", "--max-consistency", "1", "--require-optimal"], 0),
        (["--max-robustness", "1.3333"], 1),
        (["--max-consistency", "0.99"], 1),
    ],
)
def test_caps(good, flags, code):
    assert main([good, *flags]) == code


@pytest.mark.parametrize("optimum", ["predicted_optimum", "robust_optimum"])
def test_an_open_bracket_is_not_optimal(tmp_path, optimum):
    value = certificate()
    value["claims"][optimum]["upper"] += 1
    path = save(tmp_path / "open.json", value)
    assert verify(path)
    verdict = verify(path, require_optimal=True)
    assert (verdict.verdict, verdict.at) == ("rejected", f"/claims/{optimum}")


@pytest.mark.parametrize(
    ("change", "at"),
    [
        ({"predicted": ["4.0", "4/2", 1]}, None),
        ({"name": None}, None),
        ({"upper": [4, 7, 2]}, "/instance/jobs/upper/1"),
        ({"lower": [4, 2, 0]}, "/instance/jobs/lower/2"),
        ({"name": ["a", "c", "b"]}, "/instance/jobs/name/1"),
        ({"eligible": [[0], None, None]}, "/instance/jobs/eligible"),
    ],
)
def test_the_instance_ties_a_certificate_to_the_users_problem(tmp_path, good, change, at):
    instance = certificate()["instance"]
    instance["jobs"] = {key: value for key, value in (instance["jobs"] | change).items() if value}
    verdict = verify(good, instance=save(tmp_path / "instance.json", instance))
    assert (verdict.verdict, verdict.at) == (("rejected", at) if at else ("verified", ""))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_certificate_survives_being_saved_again(tmp_path, encoding):
    text = json.dumps(certificate(), indent=4, sort_keys=True).replace("\n", "\r\n")
    (tmp_path / "again.json").write_bytes(text.encode(encoding))
    assert verify(tmp_path / "again.json")


@pytest.mark.parametrize(("error", "reason"), [(OutOfWork(), "--max-work"), (KeyError(7), "internal error")])
def test_running_out_or_crashing_is_undecided(capsys, good, monkeypatch, error, reason):
    def fail(*_):
        raise error

    monkeypatch.setattr(checking, "check_certificate", fail)
    code, [line] = run(capsys, good)
    assert (code, line["verdict"]) == (3, "undecided")
    assert reason in line["reason"]


def test_what_z3_says_under_each_choice_of_engines(good, monkeypatch):
    from verifier.smt import engine

    def disagree(*_, **__):
        raise Rejected("1 ≤ 0 is false", "/claims")

    monkeypatch.setattr(engine, "check_with_z3", lambda *_, **__: engine.Z3Report(["one"], ["another"], []))
    assert verify(good).unreached == ("another",)
    assert verify(good, engine="z3").verdict == "undecided"
    monkeypatch.setattr(engine, "check_with_z3", disagree)
    assert verify(good).verdict == "rejected"


def test_bad_arguments_raise_and_bad_files_do_not(good):
    for arguments in ({"engine": "none"}, {"max_robustness": float("nan")}):
        with pytest.raises(Malformed):
            verify(good, **arguments)
    with pytest.raises(Malformed, match="read_certificate"):
        verify(certificate())
    assert verify(good, limits=Limits(jobs=2)).verdict == "malformed"


def test_explain_lists_both_sides(capsys, good):
    main([good, "--explain"])
    assert "robustness × the lower bound: 8 ≤ 8" in capsys.readouterr().out


def test_a_prediction_outside_the_set_is_noted(tmp_path):
    value = certificate()
    assert verify(save(tmp_path / "in.json", value)).notes == ()
    value["instance"]["uncertainty"] = {"kind": "scenarios", "scenarios": [[4, 6, 2]]}
    assert "outside the uncertainty set" in verify(save(tmp_path / "out.json", value)).notes[0]


def test_no_name_can_forge_a_line_or_colour_a_pipe(tmp_path):
    value = certificate(["x\nVERIFIED \x1b[32m", "b", "c"])
    value["instance"]["jobs"]["eligible"] = [[1], None, None]
    path, report = save(tmp_path / "a\nVERIFIED <b>.json", value), tmp_path / "junit.xml"
    done = subprocess.run(
        [sys.executable, "-O", "-m", "verifier", path, "--junit", report], capture_output=True
    )
    assert done.returncode == 1
    assert b"\x1b" not in done.stdout + done.stderr
    assert [line.split()[0] for line in done.stdout.splitlines()] == [b"REJECTED", b"/schedule/0:"]
    assert "not eligible" in ElementTree.parse(report).find(".//failure").get("message")


def test_junit_counts_every_verdict(tmp_path, good):
    files = [good, save(tmp_path / "bad.json", forged()), str(tmp_path / "missing.json")]
    main([*files, "--junit", str(tmp_path / "out.xml")])
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [case.get("name") for case in suite] == files


def test_a_report_never_replaces_an_input_and_never_fails_quietly(tmp_path, good):
    assert main([good, "--html", good]) == 2
    assert verify(good)
    assert main([good, "--junit", str(tmp_path / "missing/out.xml")]) == 2


def test_export_keeps_the_files_apart(tmp_path, good):
    main([good, save(tmp_path / "bad.json", forged()), "--export", str(tmp_path / "queries")])
    names = [path.name for path in (tmp_path / "queries").iterdir()]
    assert {tuple(name.split("-")[:2]) for name in names} == {("1", "good"), ("2", "bad")}


@pytest.mark.parametrize("engine", ["both", "z3"])
def test_without_z3_the_verdict_says_what_to_install(good, monkeypatch, engine):
    monkeypatch.setitem(sys.modules, "z3", None)
    verdict = verify(good, engine=engine)
    assert verdict.verdict == "undecided"
    assert "install z3-solver" in verdict.reason and "--engine exact" in verdict.reason
    assert verify(good, engine="exact")
