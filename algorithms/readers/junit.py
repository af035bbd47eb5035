"""JUnit XML, as test runners write it."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from algorithms.readers.cells import Number, read_numbers
from algorithms.readers.grid import Grid, Row
from algorithms.readers.jobs import FILE_NAME, owner
from algorithms.readers.markup import count_elements, walk
from algorithms.readers.options import TableOptions
from algorithms.readers.records import Record, Report, Total, grouped
from algorithms.readers.table import Table
from certificates.errors import Malformed, quote
from certificates.limits import Limits

XML_START = re.compile(r"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?testsuites?[\s>/])", re.IGNORECASE)
_GO_TEST = re.compile(r"(?:[^:]*::)?(?:Test|Fuzz|Example|Benchmark)\w*(?=/\S*$)")


@dataclass
class Suite:
    attributes: dict[str, str]
    name: str
    file: str
    start: int  # its testcases are the records from here to `end`
    end: int = 0
    is_outer: bool = False  # it holds suites


def read_junit(text: str, options: TableOptions, limits: Limits, notes: list[str]) -> Report:
    """Each `testcase` is a job named `classname::name`."""
    limits.enforce("values", 4 * count_elements(text.encode("utf-8", "replace")))
    inside, suites = [Suite({}, "", "", 0)], list[Suite]()
    open_tests, records, rows = list[Record](), list[Record](), list[tuple[int, str]]()

    def enter(tag: str, written: dict[str, str], line: int) -> None:
        attributes, suite = {key.lower(): value for key, value in written.items()}, inside[-1]
        if tag.lower() in ("testsuite", "testsuites"):
            name = attributes.get("name", suite.name) if tag.lower() == "testsuite" else ""
            file = attributes.get("file") or attributes.get("filepath") or suite.file
            if name == "Root Suite":  # Mocha gives the file once, for the suites that follow
                suite.file = file = attributes.get("file", "")
            suite.is_outer = True
            inside.append(Suite(attributes, name, file, len(records)))
        elif tag.lower() == "testcase":
            records.append(_testcase(attributes, suite, options.group_by))
            records[-1].left_out = "subtests" if open_tests else ""
            open_tests.append(records[-1])
            rows.append((line, attributes.get("time", "")))
        elif (
            tag.lower() == "skipped" and open_tests and attributes.get("type") != "pytest.xfail"
        ):  # that one ran
            open_tests[-1].skipped = True

    def leave(tag: str) -> None:
        if tag.lower() in ("testsuite", "testsuites"):
            inside[-1].end = len(records)
            suites.append(inside.pop())
        elif tag.lower() == "testcase":
            open_tests.pop()

    walk(text.lstrip("\r\n\t "), limits, enter, leave)
    if not records and not suites:
        raise Malformed("this XML has no testcase element, so it is not a JUnit report")
    limits.enforce("jobs", len(records))
    for record, time in zip(records, _times(rows, options, limits), strict=True):
        record.time = time
    _join_subtests(records)
    return Report(records, _totals(suites, records, options, limits, notes))


def _totals(
    suites: list[Suite], records: list[Record], options: TableOptions, limits: Limits, notes: list[str]
) -> list[Total]:
    try:
        times = _times([(0, suite.attributes.get("time", "")) for suite in suites], options, limits)
    except Malformed as error:
        times = []
        notes.append(f"The times that the suites state were not compared with their tests': {error.reason}.")
    stated = [(suite, time) for suite, time in zip(suites, times, strict=False) if time]
    totals = [_time_total(s, time, records, options.group_by, notes) for s, time in stated if not s.is_outer]
    if stated and stated[-1][0].is_outer and all(total.gap <= total.slack for total in totals):
        totals = [_time_total(*stated[-1], records, None, notes)]  # the whole file's
    for suite in suites:
        if not suite.is_outer and re.fullmatch("[0-9]{1,9}", count := suite.attributes.get("tests", "")):
            totals.append(Total(suite.name, "tests", int(count), suite.end - suite.start))
    return totals


def _testcase(attributes: dict[str, str], suite: Suite, by: str | None) -> Record:
    title, classname = attributes.get("name", ""), attributes.get("classname", suite.name)
    parts = [classname, title] if title else [classname or suite.name, "(no name)"]
    record = Record("::".join(filter(None, dict.fromkeys(parts))), None)
    record.skipped = attributes.get("status") in ("notrun", "disabled", "skipped")
    file = attributes.get("file") or suite.file or (suite.name if FILE_NAME.fullmatch(suite.name) else "")
    # Playwright runs a file once for each project, which it calls the host.
    project = suite.attributes.get("hostname", "") if file == suite.name == classname else ""
    record.id = " ".join(filter(None, [file or suite.name, project]))
    if by == "file":
        if not file and title.endswith(f" {classname}"):
            raise Malformed(
                f"nothing shows the file of {quote(title)}, whose class is its title", "--group-by"
            )
        record.group = file
    elif by and f" {title}".endswith(f" {classname}"):  # Jest and Mocha have the title there, and no class
        record.group = "::".join(filter(None, dict.fromkeys([file, suite.name])))
    return record


def _times(written: list[tuple[int, str]], options: TableOptions, limits: Limits) -> list[Number | None]:
    """Some reporters write times in their locale, so they are read as a table's are."""
    table = Table(Grid([Row(0, ["time"])]), TableOptions(decimal=options.decimal), limits, [], "line")
    cells, lines = [time.strip() for _, time in written], [line for line, _ in written]
    return read_numbers(table, [replace(table.columns[0], cells=cells, rows=lines)], blanks=True)[0]


def _join_subtests(records: list[Record]) -> None:
    """Go lists a test and its subtests. Its time holds theirs, unless they ran in parallel after it."""
    tests = {(record.id, record.name): record for record in records}
    found = ((_GO_TEST.match(record.name[:2000]), record) for record in records if "/" in record.name)
    for key, parts in grouped(((part.id, test[0]), part) for test, part in found if test).items():
        if parent := tests.get(key):
            for part in parts:
                part.left_out = "subtests"
            if max(part.time or 0 for part in parts) > (parent.time or 0):
                outer = {part.name.rpartition("/")[0] for part in parts}
                parent.time = (parent.time or 0) + sum(p.time or 0 for p in parts if p.name not in outer)


def _time_total(
    suite: Suite, stated: Number, records: list[Record], by: str | None, notes: list[str]
) -> Total:
    tests = [record for record in records[suite.start : suite.end] if not record.left_out]
    found = sum(test.time or 0 for test in tests)
    ran = [test for test in tests if test.time is not None and not test.skipped]
    # A suite that stays together brings its set-up with it. pytest's suite is the whole session.
    if by and ran and stated > found and suite.name != "pytest":
        groups = {test.group or owner(test.name, by) for test in tests}
        if len(groups) == 1 and all(groups):
            ran[0].time, found = (ran[0].time or 0) + stated - found, stated
            notes.append("A suite that stays together takes the time that it states, which has its set-up.")
    return Total(
        suite.name or "testsuites",
        "seconds",
        stated,
        found,
        Fraction(stated, 20) + Fraction(100 + len(tests), 200),
    )
