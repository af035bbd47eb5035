"""`verify --html`."""

import base64
import json
import os
import random
import re
import shutil
import subprocess
from fractions import Fraction
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from markupsafe import escape

from algorithms import certify
from certificates import Limits, read_certificate, save_certificate
from certificates.kinds import KINDS
from proofs import audit
from tests.support.brute import Brute
from tests.support.instances import random_instance
from tests.support.samples import VERDICT_FILES, certificate, forged, save
from verifier import Verdict, verify
from verifier.cli import main
from verifier.established import Established
from verifier.kernel.ledger import Ledger
from verifier.reports.charts import loads_chart
from verifier.reports.loads import measure_loads
from verifier.reports.page import format_page
from verifier.reports.plots import axis

MARKUP = "<script>document.title='ran'</script><b id=x>"


def page(tmp_path, *files):
    main([*map(str, files), "--engine", "exact", "--html", str(tmp_path / "page.html")])
    return (tmp_path / "page.html").read_text()


@pytest.mark.parametrize("kind", KINDS)
def test_the_loads_shown_are_the_true_ones(kind):
    instance = random_instance(
        random.Random(kind), "identical" if kind == "oblivious" else "related", kind, 4
    )
    made, brute = certify(instance), Brute(instance)
    loads = measure_loads(Ledger(instance, Limits()), made)
    parts = brute.parts(made.schedule)
    assert loads.predicted == [brute.load(brute.predicted, *part) for part in parts]
    assert loads.worst == [brute.worst_load(*part, 4) for part in parts]
    assert sum(driver.worst for driver in loads.drivers) == max(loads.worst)


def loads_of(value):
    made = read_certificate(value)
    assert verify(made, engine="exact")
    return measure_loads(Ledger(made.instance, Limits()), made)


def idle():
    return json.loads((VERDICT_FILES / "html-idle-load.json").read_text())


def test_a_slack_dual_is_not_drawn_as_a_load():
    loads = loads_of(idle())
    assert (loads.worst_title, loads.worst) == ("Worst-case load", [10, 0])


def test_a_polytopes_duals_are_drawn_as_bounds_and_an_idle_machine_has_none():
    value = idle()
    row = {"jobs": [0], "coefficients": [1], "at_most": 10}
    value["instance"]["uncertainty"] = {"kind": "polytope", "constraints": [row]}
    value["evidence"]["robust_load"] = [{"rows": {}}, {"rows": {"0": 1}}]
    value["evidence"]["robust_lower"]["scenarios"] = [{"0": 1}]
    loads = loads_of(value)
    assert (loads.worst_title, loads.worst) == ("Upper bound on the worst-case load", [10, 0])


def test_the_worst_case_shown_lies_in_the_set_and_not_only_in_its_hull():
    value, trivial = idle(), {"bound": 1, "steps": [{"rule": "branch", "job": 0, "machines": []}]}
    value["instance"]["jobs"] = {"predicted": [1, 1], "upper": [9, 9]}
    value["schedule"] = [0, 0]
    value["claims"] |= {"predicted_makespan": 2, "predicted_optimum": {"lower": 1, "upper": 2}}
    value["claims"] |= {"consistency": 2, "robustness": 10, "robust_optimum": {"lower": 1, "upper": 10}}
    value["evidence"] |= {"robust_lower": trivial, "worst_case": {"0": "1/2", "1": "1/2"}}
    value["evidence"]["robust_load"] = [{"theta": 8}, {"theta": 0}]
    assert [driver.worst for driver in loads_of(value).drivers] == [9, 1]


def test_a_rejected_page_says_so_first_and_shows_no_claim(tmp_path):
    body = page(tmp_path, save(tmp_path / "bad.json", forged())).partition("<body>")[2]
    assert body.lstrip().startswith('<h1 class="rejected">REJECTED')
    assert not any(part in body for part in ("<table", "<img", "VERIFIED"))


def test_a_frontier_gets_its_picture(tmp_path):
    other = certificate()
    other["schedule"] = [0, 1, 0]
    other["claims"] |= {"predicted_makespan": 5, "consistency": "5/4", "robust_makespan": 6, "robustness": 1}
    other["evidence"]["predicted_witness"] = [0, 1, 1]
    one, two = save(tmp_path / "one.json", certificate()), save(tmp_path / "two.json", other)
    assert "The trade-off" in page(tmp_path, one, two)
    assert "The trade-off" not in page(tmp_path, one)


@pytest.mark.parametrize(
    ("low", "high", "whole", "labels"),
    [
        (0, 3640, False, "0 1000 2000 3000"),
        (0, 0, False, "0 0.2 0.4 0.6 0.8 1"),
        (1, 1, False, "1 1.0002 1.0004 1.0006 1.0008 1.001"),
        (Fraction(-1, 2), Fraction(1, 2), True, "0"),
        (0, 3 * 10**400, False, "0 5e+399 1e+400 1.5e+400 2e+400 2.5e+400 3e+400"),
    ],
)
def test_an_axis_has_round_ticks_that_say_their_values(low, high, whole, labels):
    made = axis(low, high, whole)
    assert made.ticks == [(Fraction(label), label) for label in labels.split()]
    assert made.place(low, 100) == 0 and made.place(high, 100) <= 100


def test_a_bar_is_as_high_as_its_load():
    value = idle()
    source = loads_chart(loads_of(value), read_certificate(value).claims)
    plot = ElementTree.fromstring(base64.b64decode(source.partition(",")[2]))
    worst = list(plot.iter("{http://www.w3.org/2000/svg}polygon"))[-1]
    heights = [230 - float(point.split(",")[1]) for point in worst.get("points").split()[1::4]]
    assert heights == pytest.approx([230 / 1.05, 0], abs=0.1)


def test_another_kind_of_certificate_shows_every_line_as_text():
    lines = ("It holds.", f"  assuming {MARKUP}", "x < 1")
    verdict = Verdict("verified", file="a.json", established=Established("inequality", {}, lines, {}))
    body = format_page([verdict], Limits()).partition("<body>")[2]
    assert all(str(escape(line)) in body for line in lines) and "<script>" not in body
    assert not any(word in body for word in ("<table", "<img", "schedule", "sha256"))


def test_a_thousand_machines_and_sizes_past_floats_stay_small(tmp_path):
    value = certificate()
    sizes = [(10**6 + job) * 10**320 for job in range(1000)]
    value["instance"] |= {"machines": {"count": 1000}, "jobs": {"predicted": sizes}}
    proof = {"bound": sizes[-1], "steps": [{"rule": "branch", "job": 999, "machines": []}]}
    optimum = {"lower": sizes[-1], "upper": sizes[-1]}
    value |= {"schedule": list(range(1000)), "evidence": {"predicted_lower": proof, "robust_lower": proof}}
    value["claims"] |= {
        "predicted_makespan": sizes[-1],
        "predicted_optimum": optimum,
        "robustness": Fraction(1),
    }
    value["claims"] |= {"robust_makespan": sizes[-1], "robust_optimum": optimum}
    save_certificate(read_certificate(value), tmp_path / "large.json")
    text = page(tmp_path, tmp_path / "large.json")
    assert "<img" in text
    assert len(text) < 300_000


def test_in_a_browser_the_page_draws_offline_and_names_stay_text(tmp_path):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if browser is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    page(tmp_path, save(tmp_path / "good.json", certificate(["a", MARKUP, "c"])))
    # The page allows no script of its own, so a frame around it reports what the browser made of it.
    (tmp_path / "frame.html").write_text(
        """<iframe src="page.html" onload="const d = this.contentDocument;
        document.body.textContent = 'SEEN' + encodeURIComponent(JSON.stringify({
          text: d.body.innerText, made: d.querySelectorAll('script, #x').length,
          drawn: [...d.images].map(image => image.naturalWidth > 0),
          fetched: this.contentWindow.performance.getEntriesByType('resource').length
        })) + 'SEEN'"></iframe>"""
    )
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += [
        "--disable-background-networking",
        "--disable-component-update",
        "--allow-file-access-from-files",
    ]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *flags, f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "frame.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    seen = json.loads(unquote(shown.split("SEEN")[1]))
    assert seen["text"].startswith("VERIFIED")
    assert MARKUP in seen["text"]
    assert (seen["made"], seen["drawn"], seen["fetched"]) == (0, [True], 0)


def test_a_small_adversary_is_drawn_as_its_tree(tmp_path):
    claims = tmp_path / "claims.toml"
    claims.write_text(
        'format = "schedcert-claims/1"\n[[claim]]\nid = "two"\nkind = "online-lower-bound"\n'
        'machines = 2\nratio = "3/2"\njobs = [1, 1, 2]\n'
    )
    (outcome,) = audit(claims, workers=1)
    (text,) = outcome.files.values()
    (tmp_path / "two.json").write_text(text)
    (source,) = re.findall('base64,([^"]+)', page(tmp_path, tmp_path / "two.json"))
    assert "send 2" in "".join(ElementTree.fromstring(base64.b64decode(source)).itertext())
