"""Results as JUnit XML, which CI services display."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from certificates.command import FAILS, HOLDS
from certificates.errors import printable


class Case(NamedTuple):
    """One file or claim. Exit code 1 is a failure, and 2 and 3 are errors: nothing is ever "skipped"."""

    name: str
    exit_code: int
    status: str
    message: str = ""


def format_junit(suite_name: str, cases: Sequence[Case]) -> str:
    codes = [case.exit_code for case in cases]
    counts = {
        "tests": str(len(codes)),
        "failures": str(codes.count(FAILS)),
        "errors": str(len(codes) - codes.count(FAILS) - codes.count(HOLDS)),
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=suite_name)
    for case in cases:
        # XML cannot hold control characters, even escaped.
        message = printable(case.message)
        element = ElementTree.SubElement(suite, "testcase", classname=suite_name, name=printable(case.name))
        if case.exit_code == HOLDS:
            ElementTree.SubElement(element, "system-out").text = f"{case.status} {message}".strip()
        else:
            tag = "failure" if case.exit_code == FAILS else "error"
            ElementTree.SubElement(element, tag, type=case.status, message=message).text = message
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"
