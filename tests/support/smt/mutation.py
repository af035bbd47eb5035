"""Mutation-test the Z3 engine: python -m tests.support.smt.mutation [--share 0.2] [MODULE...]

The mutants are made as the kernel's are, and with two more kinds: a dropped goal, and a changed SMT-LIB
relation. Each runs in a process of its own, against the engine's tests that reach its line. The exit code is
0 if every survivor is in survivors.tsv, with a class that says why it weakens no obligation.
"""

import argparse
import gc
import os
import re
import resource
import sys
import threading
import time
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable
from importlib import import_module
from itertools import accumulate, product
from math import ceil, inf
from pathlib import Path
from typing import NamedTuple

import libcst as cst
import pytest
from mutmut.mutation.mutators import mutation_operators

from tests.support.kernel.mutants import mutants
from tests.support.kernel.mutation import CLASSES, ROOT, Importer, module_name

WEAKER = {"<": "<=", ">": ">=", "=": "<=", "==": "<=", "<=": ">=", ">=": "<=", "=>": "and"}


class Subject(NamedTuple):
    """A checker to mutate, and its tests."""

    folder: Path
    tests: list[Path]
    helpers: list[Path]  # these import the checker, and so are imported afresh with it
    left_out: str  # a pattern for the names of tests that are not run
    survivors: Path
    untrusted: tuple[str, ...] = ()
    spare_cpu_seconds: int = 30
    has_caches: bool = False  # then each case is surveyed on a fresh import, or it would seem to reach less
    always: Callable[..., bool] = lambda mutant: False  # these run first, whatever the share


ENGINE = Subject(
    ROOT / "verifier/smt",
    [
        ROOT / f"tests/verifier/smt/test_{name}.py"
        for name in ("corpus", "evidence", "rules", "selectors", "knapsack", "engine", "theorems")
    ],
    [ROOT / f"tests/support/smt/{name}.py" for name in ("trials", "pinned")],
    # The first is implied by the pinned verdicts, and the others wait for the clock or start a process.
    "every_valid_file|deadline|ctrl_c|imports_neither",
    Path(__file__).with_name("survivors.tsv"),
    # No confirmation rests on these: two find hints, and two ask for counterexamples.
    untrusted=("hints", "branch_and_bound", "second_look", "schedules"),
)


def _drop_goal(node):
    if isinstance(node.value, cst.Yield):
        yield cst.Expr(cst.parse_expression("(yield from ())"))


def _change_relation(node):
    text = cst.Module([]).code_for_node(node)
    for found in re.finditer(r'(?<=\()[<>=]+(?= )|(?<=^")[<>=]+(?="$)', text):
        yield cst.parse_expression(text[: found.start()] + WEAKER[found[0]] + text[found.end() :])


mutation_operators += [
    (cst.Expr, "statement", _drop_goal),
    (cst.SimpleString, "relation", _change_relation),
    (cst.FormattedString, "relation", _change_relation),
]


def all_cases(subject):
    """Each is a module, a test, and the place of each of its parameters' values."""
    for module in map(module_name, subject.tests):
        for name, test in vars(import_module(module)).items():
            if name.startswith("test_") and not re.search(subject.left_out, name):
                counts = [range(len(mark.args[1])) for mark in getattr(test, "pytestmark", [])]
                yield from ((module, name, places) for places in product(*counts))


def call(case):
    module, name, places = case
    test, arguments = getattr(import_module(module), name), {}
    for mark, place in zip(getattr(test, "pytestmark", []), places, strict=True):
        keys, value = mark.args[0], list(mark.args[1])[place]
        arguments |= {keys: value} if isinstance(keys, str) else dict(zip(keys, value, strict=True))
    with pytest.MonkeyPatch.context() as patch:
        wanted = test.__code__.co_varnames[: test.__code__.co_argcount]
        test(**arguments, **({"monkeypatch": patch} if "monkeypatch" in wanted else {}))


def survey(subject, importer):
    """For each line, the cases that run it, and each case's time. Unmutated, each must pass."""
    reaching, seconds, prefix = defaultdict(set), {}, str(subject.folder)

    def on_line(frame, *_):
        reaching[frame.f_code.co_filename, frame.f_lineno].add(case)
        return on_line

    def on_call(frame, *_):
        return on_line if frame.f_code.co_filename.startswith(prefix) else None

    for case in list(all_cases(subject)):
        if subject.has_caches:
            importer.install({})
            for name in (case[0], *map(module_name, subject.folder.glob("*.py"))):
                import_module(name)
        start = time.process_time()
        for trace in (sys.settrace, threading.settrace):
            trace(on_call)
        call(case)
        for trace in (sys.settrace, threading.settrace):
            trace(None)
        seconds[case] = time.process_time() - start
    return reaching, seconds


def survives(subject, importer, changed, cases, seconds):
    """A mutant may leave a thread spinning, which only the end of its process stops."""
    # The cap grows with the cases' own time, or a mutant that many of them reach would die of it.
    cap = subject.spare_cpu_seconds + ceil(2 * sum(map(seconds.get, cases)))
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    code = 1
    try:
        resource.setrlimit(resource.RLIMIT_CPU, (cap, cap))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        importer.install(changed)
        for case in cases:
            call(case)
        code = 0
    finally:
        os._exit(code)


def main(subject, description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("modules", nargs="*", help="names without `.py`; by default all that is trusted")
    parser.add_argument("--share", type=float, default=1.0, help="run this share of the mutants")
    parser.add_argument("--only", type=Path, help="run just the mutants named in this earlier output")
    parser.add_argument(
        "--seconds", type=float, default=inf, help="give each mutant only so much of the tests"
    )
    arguments = parser.parse_args()
    earlier = arguments.only and arguments.only.read_text(encoding="utf-8")
    sources = sorted(subject.folder.rglob("*.py"))
    texts = {
        path: path.read_text(encoding="utf-8")
        for path in sources
        if path.stem not in subject.untrusted and path.stem in (arguments.modules or [path.stem])
    }
    found = [(path, mutant) for path in texts for mutant in mutants(path)]
    importer = Importer([*sources, *subject.helpers, *subject.tests])
    importer.install({})
    reaching, seconds = survey(subject, importer)
    gc.collect()
    gc.freeze()  # or each fork would copy the whole heap when it collects
    if not survives(subject, importer, {}, list(seconds), seconds):
        sys.exit("the tests fail with no mutant, so a kill would mean nothing")
    rows = (line.split("\t") for line in subject.survivors.read_text("utf-8").splitlines())
    listed, counts = {name: kind for kind, name, _ in rows if kind in CLASSES}, Counter()
    for path, mutant in sorted(found, key=lambda one: not subject.always(one[1])):
        drawn = subject.always(mutant) or zlib.crc32(mutant.name.encode()) < arguments.share * 2**32
        if mutant.skipped or not drawn or (earlier and f"\t{mutant.name}\n" not in earlier):
            counts[f"not run: {mutant.skipped or 'not drawn'}"] += 1
            continue
        source = texts[path]
        try:
            code = compile(source[: mutant.start] + mutant.code + source[mutant.end :], str(path), "exec")
        except SyntaxError:
            counts["not run: does not compile"] += 1
            continue
        reached = set().union(*(reaching[str(path), line] for line in mutant.lines))
        counts["mutants run"] += 1
        counts["mutants run whatever the share"] += subject.always(mutant)
        cases = sorted(reached or seconds, key=seconds.get)
        spent = accumulate(map(seconds.get, cases), initial=0)
        cases = [case for case, before in zip(cases, spent, strict=False) if before < arguments.seconds]
        if survives(subject, importer, {module_name(path): code}, cases, seconds):
            counts[f"surviving: {listed.get(mutant.name, 'UNLISTED')}"] += 1
            if mutant.name not in listed:
                print(f"survives at line {mutant.lines[0]}\t{mutant.name}", flush=True)
        else:
            counts["killed"] += 1
        if counts["mutants run"] % 50 == 0:
            print(f"at {path.name}: {dict(+counts)}", file=sys.stderr, flush=True)
    for what, count in sorted((+counts).items()):
        print(f"{count:6} {what}")
    return int(bool(counts["surviving: UNLISTED"] or not counts["mutants run"]))


if __name__ == "__main__":
    sys.exit(main(ENGINE, __doc__))
