"""`verify DIR` on what `audit --export DIR` wrote, today and in the first release."""

import json
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from certificates.exports import text_digest
from certificates.outputs import Outputs
from proofs import replay
from proofs.cli import main as audit
from proofs.outcome import Outcome
from proofs.reports.export import export
from verifier.cli import main
from verifier.derivations import solver
from verifier.established import Established

DATA = Path(__file__).parents[1] / "data"
OLD = DATA / "exports/version-1"
SCHEDULE = (DATA / "wrong-verdicts/certificates/s4-unaffordable.json").read_text()
ADVERSARY = DATA / "adversaries/nothing.json"


def theorem(name, status):
    queries = [(OLD / name / line).read_text() for line in (OLD / name / "queries.txt").read_text().split()]
    files = {"derivation.jsonl": (OLD / name / "derivation.jsonl").read_text()}
    return Outcome(name, status, "", "theorem", queries=tuple(queries), files=files)


def write(root, *outcomes):
    export(outcomes, root, Outputs([], folder=str(root)), [])


@pytest.fixture
def root(tmp_path):
    files = {"certificate.json": SCHEDULE, "instance.json": '{"format": "schedcert-instance/1"}'}
    write(
        tmp_path,
        theorem("square", "proved"),
        theorem("borrowed", "conditional"),
        Outcome("best", "proved", "", "optimum", files=files),
        Outcome("cover", "bounded", "", "algorithm"),
    )
    return tmp_path


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(OLD, tmp_path / "old")


@pytest.fixture
def run(capsys):
    def verified(folder, *flags):
        capsys.readouterr()
        code = main([str(folder), "--json", *flags])
        lines = map(json.loads, capsys.readouterr().out.splitlines())
        return code, {Path(line["file"]).relative_to(folder).as_posix(): line for line in lines}

    return verified


def relist(root, claim_id, **changes):
    """As a forger would: with the digests of the files as they now are, and without the record."""
    head, *claims = map(json.loads, (root / "claims.jsonl").read_text().splitlines())
    claim = next(claim for claim in claims if claim["id"] == claim_id)
    claim["files"] = {path.name: text_digest(path.read_bytes()) for path in root.glob(f"{claim_id}/*.json*")}
    claim |= changes
    (root / "claims.jsonl").write_text("\n".join(map(json.dumps, [head, *claims])))
    (root / ".exported").unlink()


def test_everything_is_checked_and_the_rest_is_named(root, run):
    code, files = run(root)
    assert code == 0 and len(files) == 4
    reach = files["claims.jsonl"]["claims"]
    assert (reach["established"], reach["supported"]) == (["square", "borrowed"], ["best"])
    assert (reach["uncertified"], reach["other_files"]) == (["cover"], [str(Path("best/instance.json"))])
    assert '  assuming "squares grow": (forall #0:Real' in files["borrowed/derivation.jsonl"]["says"][1]
    assert run(root, "--require-whole")[0] == 3
    assert main([str(root / "claims.jsonl")]) == 0


def test_a_demand_is_made_of_every_schedule_and_there_must_be_one(root, run, tmp_path_factory):
    files = {"adversary.json": ADVERSARY.read_text()}
    write(root, Outcome("online", "proved", "", "online-lower-bound", files=files))
    assert [run(root, "--max-robustness", most)[0] for most in ("9", "1/2")] == [0, 1]
    other = tmp_path_factory.mktemp("other")
    write(other, theorem("square", "proved"))
    assert run(other, "--max-robustness", "9")[0] == 1
    write(other, Outcome("disguised", "refuted", "", "inequality", files={"inequality.json": SCHEDULE}))
    assert [run(other, "--max-robustness", most)[0] for most in ("9", "1/2")] == [0, 1]


def test_z3_stands_in_for_cvc5_and_says_so(root, run, monkeypatch):
    monkeypatch.setitem(sys.modules, "cvc5", None)
    code, files = run(root)
    assert code == 0 and list(files["square/derivation.jsonl"]["engines"]) == ["kernel", "z3"]
    assert "Z3 confirms 2 of the 2" in files["square/derivation.jsonl"]["says"][-1]
    assert replay.main([str(root), "--workers", "1"]) == 0


def move(source, target):
    return lambda root: shutil.copy(root / source, root / target)


def remove(name):
    return lambda root: (root / name).unlink()


def relisted(change, claim_id, **changes):
    return lambda root: (change(root), relist(root, claim_id, **changes))


def in_place_of_square(source):
    def change(root):
        remove("square/derivation.jsonl")(root)
        move(source, "square/other.json")(root)

    return relisted(change, "square")


SWAP = move("borrowed/derivation.jsonl", "square/derivation.jsonl")
FORGED = {
    "a missing derivation": (remove("square/derivation.jsonl"), "it is missing"),
    "a missing folder": (lambda root: shutil.rmtree(root / "best"), "it is missing"),
    "a missing query": (lambda root: shutil.rmtree(root / "queries"), ".smt2 is missing"),
    "another's derivation": (SWAP, 'it is about "borrowed"'),
    "another's derivation, relisted": (relisted(SWAP, "square"), 'it is about "borrowed"'),
    "a hidden assumption": (lambda root: relist(root, "borrowed", status="proved"), "calls it proved"),
    "a proof as a refutation": (lambda root: relist(root, "square", status="refuted"), "calls it refuted"),
    "a cover as a proof": (lambda root: relist(root, "cover", status="proved"), "with no certificate"),
    "an unlisted loss": (relisted(remove("square/derivation.jsonl"), "square"), "with no certificate"),
    "a schedule for a derivation": (in_place_of_square("best/certificate.json"), "with no certificate"),
    "an adversary for a derivation": (in_place_of_square(ADVERSARY), 'has the kind "theorem"'),
    "a bare example": (
        lambda root: relist(root, "cover", status="proved", kind="example"),
        "with no certificate",
    ),
    "data for a certificate": (
        relisted(move("best/instance.json", "best/certificate.json"), "best"),
        "with no certificate",
    ),
    "another certificate": (move("best/certificate.json", "best/instance.json"), "is not the file"),
    "no list": (
        lambda root: [remove(name)(root) for name in ("claims.jsonl", "square/derivation.jsonl")],
        "it is missing",
    ),
}


@pytest.mark.parametrize(("forge", "reason"), FORGED.values(), ids=FORGED)
def test_a_forged_export_is_rejected(root, run, forge, reason):
    forge(root)
    code, files = run(root)
    assert code == 1 and any(reason in line.get("reason", "") for line in files.values())
    assert list(files.values())[-1]["verdict"] == "rejected"


@pytest.mark.parametrize(
    "change", [{"folder": ".."}, {"files": {"../x.json": "0"}}, {"status": ""}, {"id": 1}]
)
def test_a_bad_list_is_malformed(root, run, change):
    relist(root, "cover", **change)
    code, files = run(root)
    assert code == 2 and files["claims.jsonl"]["reason"].startswith("line 5: ")


def test_a_formula_must_have_its_listed_status(tmp_path, run, monkeypatch):
    def check(document, limits):
        return Established("inequality", {"status": "refuted"}, ("It is false.",), {})

    monkeypatch.setitem(sys.modules, "verifier.formulas", SimpleNamespace(check=check))
    files = {"inequality.json": '{"format": "schedcert/1", "kind": "inequality"}'}
    for status, code in {"refuted": 0, "proved": 1}.items():
        write(tmp_path, Outcome("f", status, "", "inequality", files=files))
        assert run(tmp_path)[0] == code


def test_line_ends_and_later_exports_change_nothing(root, run):
    write(root, Outcome("best", "undecided", "", "optimum"))
    for path in filter(Path.is_file, root.rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    code, files = run(root)
    assert code == 0 and files["claims.jsonl"]["claims"]["uncertified"] == ["best", "cover"]


def test_an_open_query_is_undecided(root, run, monkeypatch):
    monkeypatch.setattr(solver, "_UNSATISFIABLE", set())
    monkeypatch.setattr(solver, "LAST_PATIENCE", 0)
    code, files = run(root, "--engine", "z3")
    assert code == 3 and "left open" in files["square/derivation.jsonl"]["reason"]


def test_the_first_releases_export_opens(old, run):
    code, files = run(old)
    assert code == 0 and len(files) == 11
    assert files["."]["claims"]["old_formulas"] == ["am-gm"]
    assert files["."]["claims"]["established"] == ["borrowed", "square"]
    assert run(old, "--engine", "exact")[1]["."]["claims"]["passed_over"] == ["borrowed", "square"]
    assert replay.main([str(old), "--workers", "1"]) == 0
    SWAP(old)
    assert run(old)[0] == replay.main([str(old), "--workers", "1"]) == 1


def test_a_variable_named_0_is_not_printed_as_the_number(tmp_path, capsys):
    (tmp_path / "names.py").write_text((DATA / "wrong-verdicts/theorems/names.py.txt").read_text())
    assert audit([str(tmp_path / "names.py"), "--export", str(tmp_path / "out")]) == 0
    for command in (main, lambda paths: replay.main([*paths, "--show", "--workers", "1"])):
        capsys.readouterr()
        assert command([str(tmp_path / "out")]) == 0
        assert '(<= (- x "0") 0)' in capsys.readouterr().out
