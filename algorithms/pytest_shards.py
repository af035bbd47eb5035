"""A pytest plugin that runs one shard of a plan from `certify --assignment plan.json`, and records times.

    pytest -p algorithms.pytest_shards --shard=2/3 --shard-plan=plan.json --record-durations=times.json

It needs only pytest, so it can be copied into a project and loaded with `-p pytest_shards`. A test's shard
depends on the plan and on the set of selected tests, and never on their order. So shards that agree on
those two run each test exactly once.
"""

from __future__ import annotations

import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest


def _parts(name: str) -> tuple[list[str], str]:
    """The dotted module, classes and function, and the parameters, of a node id or of JUnit's name for it."""
    path, _, rest = name.partition("::")
    rest = re.sub(r"@[^\]]*$", "", rest)  # xdist appends a test's group
    rest = re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\x7f]", lambda found: f"#x{ord(found[0]):02X}", rest)
    inner, bracket, parameters = rest.partition("[")
    module = re.sub(r"[/\\]", ".", path.removesuffix(".py")).lstrip(".")
    return [module, *filter(None, inner.split("::"))], bracket + parameters


def _spelled(parts: list[str]) -> str:
    return "::".join(filter(None, [".".join(parts[:-1]), parts[-1]]))


def _tails(parts: list[str]) -> Iterator[list[str]]:
    """The name, and then with ever fewer of its folders, since another rootdir adds or drops some."""
    folders = parts[0].split(".")
    return ([".".join(folders[start:]), *parts[1:]] for start in range(len(folders)))


def _spellings(test: str) -> Iterator[str]:
    """How a plan may name this test, its function, its classes or its file. The narrowest comes first."""
    parts, parameters = _parts(test)
    yield from (_spelled(tail) + parameters for tail in _tails(parts))
    for length in range(len(parts), 0, -1):
        for tail in _tails(parts[:length]):
            yield from (_spelled(tail), ".".join(tail))


def planned(tests: list[str], plan: list[list[str]]) -> dict[str, int]:
    """The shard of each test that the plan names. Of two shards that name a test, the first has it."""
    exact, whole, shortened = dict[str, int](), dict[str, int](), dict[str, int]()
    for shard, names in enumerate(plan):
        for name in names:
            parts, parameters = _parts(name)
            exact.setdefault(name, shard)
            whole.setdefault(_spelled(parts) + parameters, shard)
            for tail in _tails(parts):
                shortened.setdefault(_spelled(tail) + parameters, shard)
    known = shortened | whole | exact
    found = (
        (test, test if test in exact else next(filter(known.__contains__, _spellings(test)), None))
        for test in tests
    )
    return {test: known[name] for test, name in found if name is not None}


def _groups(tests: list[str], shards: dict[str, int]) -> dict[str, str]:
    """Each test's file or class, if the planned tests show that those stay together, or else the test."""
    for end in (1, -1):
        group = {test: "::".join(_parts(test)[0][:end]) for test in tests}
        places = {(group[test], shard) for test, shard in shards.items()}
        if len(shards) > len(places) == len(dict(places)) and len(set(shards.values())) > 1:
            return group
    return {test: test for test in tests}


def deal(tests: list[str], shards: dict[str, int], count: int) -> dict[str, int]:
    """Every test's shard. A new test joins its group, and new groups are dealt out evenly."""
    group = _groups(tests, shards)
    homes = {group[test]: shard for test, shard in shards.items()}
    sizes = Counter(group[test] for test in tests if group[test] not in homes)
    old, new = Counter(shards.values()), [0] * count
    for name in sorted(sizes, key=lambda name: (-sizes[name], name)):
        homes[name] = min(range(count), key=lambda shard: (new[shard], old[shard]))
        new[homes[name]] += sizes[name]
    return {test: homes[group[test]] for test in tests}


def read_plan(path: Path) -> list[list[str]]:
    try:
        plan = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        # An even split in its place could disagree with the shards that did get the plan.
        raise pytest.UsageError(f"--shard-plan: cannot read {path} as JSON: {error}") from None
    if isinstance(plan, dict) and all(
        isinstance(names, list) and all(isinstance(name, str) for name in names) for names in plan.values()
    ):
        return list(plan.values())
    raise pytest.UsageError(
        f"--shard-plan: {path} is not an object from each shard to a list of its tests' names, "
        "as `certify --assignment plan.json` writes it"
    )


class Shard:
    """Deselects the tests of the other shards."""

    def __init__(self, text: str, plan: list[list[str]] | None) -> None:
        found = re.fullmatch("([0-9]{1,5})/([0-9]{1,5})", text)
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise pytest.UsageError(f"--shard: expected I/M with I from 1 to M, such as 2/3, not {text!r}")
        self.number, self.count, self.plan = int(found[1]), int(found[2]), plan
        self.summary = ""  # stays empty if no shard has any test

    @pytest.hookimpl(trylast=True)  # after -k and -m, so that what they leave is split evenly
    def pytest_collection_modifyitems(self, config: pytest.Config, items: list[pytest.Item]) -> None:
        tests, total = [item.nodeid for item in items], len(items)
        known = planned(tests, self.plan) if self.plan and len(self.plan) == self.count else {}
        shards = deal(tests, known, self.count)
        others = [item for item in items if shards[item.nodeid] != self.number - 1]
        items[:] = [item for item in items if shards[item.nodeid] == self.number - 1]
        config.hook.pytest_deselected(items=others)
        if total:
            self.summary = f"shard {self.number}/{self.count} has {len(items)} of {total} tests; " + (
                "they were split evenly"
                if self.plan is None
                else f"the plan names {len(known)} of the {total}"
                if len(self.plan) == self.count
                else f"they were split evenly, since the plan has {len(self.plan)} shards"
            )
        getattr(config, "workeroutput", {})["shard"] = self.summary

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        """Under xdist only the workers collect."""
        self.summary = getattr(node, "workeroutput", {}).get("shard") or self.summary

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self.summary and session.exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
            session.exitstatus = pytest.ExitCode.OK

    def pytest_terminal_summary(self, terminalreporter: Any, config: pytest.Config) -> None:
        if self.summary and not config.option.collectonly:  # whose output is read as a list of tests
            terminalreporter.write_line(self.summary)


class Recorder:
    """Writes each test's seconds, with its set-up and teardown. A skipped test was not measured."""

    def __init__(self, path: Path) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise pytest.UsageError(f"--record-durations: cannot write {path}: {error}") from None
        if (path.exists() and not path.is_file()) or not os.access(path.parent, os.W_OK):
            raise pytest.UsageError(f"--record-durations: cannot write a file at {path}")
        self.path = path
        self.phases: dict[str, dict[str, float | None]] = {}

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        # A phase's last report stands, since it includes those of any subtests.
        skipped = report.skipped and not hasattr(report, "wasxfail")
        self.phases.setdefault(report.nodeid, {})[report.when] = None if skipped else max(report.duration, 0)

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if not self.phases and session.exitstatus != pytest.ExitCode.OK:
            return  # nothing ran, and an earlier record is not to be lost for that
        times = {
            test: round(sum(filter(None, phases.values())), 6)
            for test, phases in sorted(self.phases.items())
            if None not in phases.values() and "call" in phases
        }
        scratch = self.path.with_name(f".{self.path.name}.{os.getpid()}.part")
        try:
            scratch.write_text(json.dumps(times, indent=1) + "\n", encoding="utf-8")
            scratch.replace(self.path)
        except OSError as error:
            scratch.unlink(missing_ok=True)
            pytest.exit(f"--record-durations: cannot write {self.path}: {error}", pytest.ExitCode.USAGE_ERROR)


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("shards").addoption
    add("--shard", metavar="I/M", help="run shard I of M, counted from 1")
    add("--shard-plan", metavar="FILE.json", help="from `certify --assignment` (default: an even split)")
    add("--record-durations", metavar="FILE.json", help="write the seconds of each test that ran")


def pytest_configure(config: pytest.Config) -> None:
    given = config.option
    plan, record = (
        None if name is None else (config.invocation_params.dir / name).resolve()
        for name in (given.shard_plan, given.record_durations)
    )
    if plan and given.shard is None:
        raise pytest.UsageError("--shard-plan needs --shard I/M")
    if plan and plan == record:
        raise pytest.UsageError("--record-durations would replace the plan")
    if given.shard is not None:
        if getattr(given, "lf", False):
            raise pytest.UsageError("--last-failed would be split again; rerun the failures without --shard")
        config.pluginmanager.register(Shard(given.shard, read_plan(plan) if plan else None))
    if record and not (given.collectonly or given.setuponly or hasattr(config, "workerinput")):
        config.pluginmanager.register(Recorder(record))
