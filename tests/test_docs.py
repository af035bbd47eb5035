"""The manual's commands and snippets run, and its links and limits are true.

In a `console` block each `$` line must exit 0, or with the code in its closing "# exits N".
"""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from certificates import Limits

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda p: p.name
)
def test_what_the_page_shows_runs(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def run(command, code=0):
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"PATH": PATH, "SCHEDCERT_CACHE": ""},
            capture_output=True,
            text=True,
        )
        assert done.returncode == code, f"{command[-1]}\n{done.stdout}{done.stderr}"

    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            run([sys.executable, "-c", text])
        for line in re.findall(r"^\$ (.*)", text.replace("\\\n", ""), re.MULTILINE):
            stated = re.search(r"# exits (\d)", line)
            run(["bash", "-c", line], int(stated[1]) if stated else 0)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()


def test_the_limits_are_stated_as_they_are():
    text = (ROOT / "docs/scheduling.md").read_text()
    for limit in fields(Limits):
        assert f"| `--max-{limit.name.replace('_', '-')}` | {limit.default:,} |" in text


@pytest.mark.parametrize("package", ["certificates", "algorithms", "verifier", "proofs"])
def test_the_public_names_are_the_documented_ones(package):
    row = re.search(rf"^\| `{package}` \| (.*) \|$", (ROOT / "docs/python.md").read_text(), re.MULTILINE)[1]
    assert sorted(re.findall(r"`(\w+)`", row)) == sorted(__import__(package).__all__)
