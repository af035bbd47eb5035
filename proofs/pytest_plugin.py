"""With `pytest -p proofs.pytest_plugin`, certificates and files of claims or theorems become tests."""

import re
from collections.abc import Iterator
from pathlib import Path

import pytest

from proofs.cli import main as audit
from verifier import verify
from verifier.summary import format_verdict

# A file is known by its name too, so that one which is damaged past recognition fails and does not vanish.
NAMES = re.compile(r"(.*[._-])?(cert\.json|certificate\.json|claims\.toml)", re.IGNORECASE)
MARKS = {
    ".json": re.compile(rb'"format"\s*:\s*"schedcert\\?/'),
    ".toml": re.compile(rb"\[\[\s*claim\s*\]\]"),
    ".py": re.compile(
        rb"\A(?=.*^(from|import) proofs[. ](import )?language\b).*^[ \t]*@(\w+\.)*theorem\(", re.M | re.S
    ),
}


def pytest_addoption(parser: pytest.Parser) -> None:
    text = "the function that a claim of kind `algorithm` is about"
    parser.addoption("--claim-function", action="append", default=[], metavar="ID=module:function", help=text)
    parser.addoption(
        "--claim-functions", metavar="FILE.py", help="the file with the functions that claims name"
    )


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    suffix = file_path.suffix.lower()
    if suffix not in MARKS:
        return None
    named = suffix != ".py" and (NAMES.fullmatch(file_path.name) or parent.session.isinitpath(file_path))
    # Without its zero bytes, UTF-16 reads as ASCII.
    if named or MARKS[suffix].search(file_path.read_bytes().replace(b"\0", b"")):
        return CheckedFile.from_parent(parent, path=file_path)
    return None


class Checked(pytest.Item):
    def reportinfo(self) -> tuple[Path, None, str]:
        return self.path, None, f"{self.path.name}: {self.name}"


class Verify(Checked):
    def runtest(self) -> None:
        if not (verdict := verify(self.path)):
            pytest.fail(format_verdict(verdict), pytrace=False)


class Audit(Checked):
    def runtest(self) -> None:
        functions = [f"--function={each}" for each in self.config.getoption("claim_function")]
        if module := self.config.getoption("claim_functions"):
            functions.append(f"--functions={module}")
        if code := audit([str(self.path), *functions]):
            pytest.fail(f"audit exits {code}; its report is in the captured output", pytrace=False)


class CheckedFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        item = Verify if self.path.suffix.lower() == ".json" else Audit
        yield item.from_parent(self, name=item.__name__.lower())
