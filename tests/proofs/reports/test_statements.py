"""The short form of a statement, in the terminal and on the page."""

import html
import json
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from proofs.kernel import INT, REAL, variable
from proofs.language import SCHEDULE, SIZES, load
from proofs.language.checking.statement import Statement, describe
from proofs.library.scheduling.guarantees import ANYWHERE, UNIT, eligible, near_optimal, speed
from proofs.library.scheduling.machines import m, n
from proofs.paper.registry import PAPER_LABELS, cited_as, registry
from proofs.reports.page import format_page
from proofs.reports.typeset import typeset

p, S, x, y = variable("p", SIZES), variable("S", SCHEDULE), variable("x", REAL), variable("y", REAL)
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


def summary(conclusion, *hypotheses):
    named = {f"h{place}": formula for place, formula in enumerate(hypotheses)}
    return describe(Statement("s", "lemma", "", named, conclusion, lambda proof: [], {}, ())).summary


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (1 / x, "1/x"),
        (x / (x * y), "x/(x·y)"),
        (x / (y / x), "x/(y/x)"),
        ((x + 1) / y, "(x + 1)/y"),
        (1 / x * (y + 1), "(y + 1)/x"),
        (x * (y / x), "x·(y/x)"),
    ],
)
def test_division_keeps_its_brackets(term, text):
    assert summary(term == 0)["Conclusion"] == (f"{text} = 0",)


def test_an_argument_is_left_out_only_if_it_never_varies():
    unit, any_speed = (
        near_optimal(n, m, rights, s, p, 2, S) for rights, s in [(ANYWHERE, UNIT), (eligible, speed)]
    )
    alone = summary(unit)
    assert (
        alone["Conclusion"] == ("near_optimal(p, 2, S)",) and "Every speed is 1." in alone["Definitions"][-1]
    )
    both = summary(unit, any_speed)
    assert both["Hypotheses"] == ("h0: near_optimal(eligible, s, p, 2, S)",)
    assert "speed is 1" not in both["Definitions"][-1]
    j = variable("j", INT)
    assert summary(load(j, p, S, 0) <= load(n, p, S, 0))["Conclusion"] == (
        "load(j, p, S, 0) ≤ load(n, p, S, 0)",
    )


def test_repeated_terms_are_named():
    short = describe(registry()["thm:budgeted-cardinality-restricted"]).summary
    assert "H = heavy_jobs(λ, p̂, P, e, R)" in short["Writing"]
    assert short["Conclusion"] == ("near_optimal(p̂, 1 + 1/λ, S)", "and robustly_near_optimal(U, 2 + λ, S)")


def test_the_papers_numbers():
    numbers = [cited_as(label) for label in PAPER_LABELS]
    assert (
        numbers[:4] == ["Lemma 2", "Theorem 3", "A corollary", "Theorem 4"]
        and numbers[-1] == "Proposition 27"
    )


def test_typesetting_escapes_a_users_text():
    assert "<b>" not in typeset('<b>: "<b>" ≤ Σ_{<b>} x <b>', "Hypotheses")


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_a_browser_sets_the_statements_as_mathematics(tmp_path):
    labels = ["thm:budgeted-cardinality-restricted", "lem:general-first-crossing-packing"]
    outcomes = [replace(describe(registry()[one]), cited_as=cited_as(one)) for one in labels]
    (tmp_path / "audit.html").write_text(format_page(outcomes, False, None), encoding="utf-8")
    # The page allows no script, so a second one measures it, in a frame as narrow as a phone.
    (tmp_path / "probe.html").write_text(
        """<meta charset="utf-8"><iframe src="audit.html" width="400" onload="
        const page = this.contentDocument, box = one => one.getBoundingClientRect();
        const sign = page.querySelector('.math sup'), range = page.querySelector('.math sub');
        document.title = JSON.stringify({
          text: page.body.innerText,
          italic: getComputedStyle(page.querySelector('.math var')).fontStyle == 'italic',
          raised: box(sign).bottom < box(sign.previousElementSibling).bottom,
          lowered: box(range).top > box(range.previousElementSibling).top,
          fits: page.documentElement.scrollWidth <= 400,
          offline: this.contentWindow.performance.getEntriesByType('resource').length == 0,
        })"></iframe>"""
    )
    flags = "--headless --no-sandbox --disable-gpu --no-first-run --allow-file-access-from-files"
    flags += " --disable-background-networking --disable-component-update --disable-sync"
    command = [
        BROWSER,
        *flags.split(),
        f"--user-data-dir={tmp_path}/profile",
        "--dump-dom",
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    seen = json.loads(html.unescape(re.search("<title>(.*)</title>", dom, re.DOTALL)[1]))
    text = seen.pop("text")
    assert seen == dict.fromkeys(["italic", "raised", "lowered", "fits", "offline"], True)
    assert "Theorem 6" in text and "near_optimal(p̂, 1 + 1/λ, S)" in text and "reciprocal" not in text
