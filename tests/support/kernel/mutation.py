"""Mutation-test the kernel: python -m tests.support.kernel.mutation [MODULE...]

Each mutant is imported in place of the kernel, and meets the stored certificates and the kernel's own tests
that reach its line. No file is changed. The exit code is 0 if the survivors are just those of
survivors.tsv, each with a class that says why it weakens no check.
"""

import argparse
import gc
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.util import spec_from_loader
from itertools import product
from pathlib import Path

import pytest

from certificates import Malformed, load_certificate
from tests.support.corpus import CORPUS, FILES, expected
from tests.support.kernel.mutants import label, mutants
from verifier.errors import Rejected

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
KERNEL = ROOT / "verifier/kernel"
SOURCES = sorted(KERNEL.rglob("*.py"))
TESTS = [
    ROOT / f"tests/verifier/kernel/{name}.py"
    for name in (
        "test_rules",
        "test_kinds",
        "test_work",
        "derivations/test_theorems",
        "derivations/test_hypotheses",
    )
]
CLASSES = ("equivalent", "stricter", "message", "work")
CPU_SECONDS = 30  # for one mutant: several times what all the tests take


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


class Importer(Loader):
    """Imports the kernel and its tests afresh, from code that is compiled already."""

    def __init__(self, paths):
        self.code = {module_name(path): compile(path.read_bytes(), str(path), "exec") for path in paths}
        self.packages = {module_name(path) for path in paths if path.stem == "__init__"}
        self.changed = {}
        sys.meta_path.insert(0, self)

    def install(self, changed):
        self.changed = changed
        for name in self.code:
            sys.modules.pop(name, None)

    def find_spec(self, name, *_):
        return spec_from_loader(name, self, is_package=name in self.packages) if name in self.code else None

    def exec_module(self, module):
        code = (self.code | self.changed)[module.__name__]
        module.__file__ = code.co_filename
        exec(code, vars(module))


def check_file(name, certificate):
    found = "verified", "", ""
    try:
        import_module("verifier.kernel").check_certificate(certificate)
    except (Rejected, Malformed) as error:
        found = type(error).__name__.lower(), error.at, error.reason
    assert found == expected(name), name


def call_test(module, name, arguments):
    getattr(import_module(module), name)(**arguments)


def all_cases():
    for name in FILES:
        with suppress(Malformed):  # these never reach the kernel
            yield partial(check_file, name, load_certificate(CORPUS / name))
    for module in map(module_name, TESTS):
        for name, test in vars(import_module(module)).items():
            if name.startswith("test_"):
                marks = [mark.args for mark in getattr(test, "pytestmark", [])]
                choices = [
                    [
                        [(keys, v)] if isinstance(keys, str) else list(zip(keys, v, strict=True))
                        for v in values
                    ]
                    for keys, values in marks
                ]
                for chosen in product(*choices):
                    yield partial(call_test, module, name, dict(pair for part in chosen for pair in part))


def survey(cases):
    """For each line of the kernel, the cases that run it, quickest first. Unmutated, each must pass."""
    reaching, seconds, prefix = defaultdict(set), {}, str(KERNEL)

    def on_line(frame, *_):
        reaching[frame.f_code.co_filename, frame.f_lineno].add(case)
        return on_line

    for case in cases:
        case()  # the first call fills the caches of brute force
        start = time.process_time()
        sys.settrace(lambda frame, *_: on_line if frame.f_code.co_filename.startswith(prefix) else None)
        case()
        sys.settrace(None)
        seconds[case] = time.process_time() - start
    return reaching, seconds


def out_of_time(*_):
    raise TimeoutError


def killer(importer, changed, cases):
    """The first case that fails with this code in place, or None."""
    importer.install(changed)
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        for case in cases:
            try:
                case()
            except (Exception, pytest.fail.Exception):
                return case
        return None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def survivors(paths, wanted, counts):
    importer = Importer([*SOURCES, *TESTS])
    importer.install({})
    reaching, seconds = survey(list(all_cases()))
    signal.signal(signal.SIGPROF, out_of_time)
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    for path in paths:
        source, recent = path.read_text(encoding="utf-8"), []
        chosen = [mutant for mutant in mutants(path) if wanted(mutant.name)]
        gc.collect()
        gc.freeze()
        for mutant in chosen:
            if mutant.skipped:
                counts[f"not run: {mutant.skipped}"] += 1
                continue
            code = compile(source[: mutant.start] + mutant.code + source[mutant.end :], str(path), "exec")
            reached = set().union(*(reaching[str(path), line] for line in mutant.lines))
            order = dict.fromkeys([*recent, *sorted(reached or seconds, key=seconds.get)])
            case = killer(importer, {module_name(path): code}, order)
            counts["mutants run"] += 1
            if case is None:
                yield mutant
            else:
                counts["killed"] += 1
                recent = [*dict.fromkeys([case, *recent])][:2]
        print(f"{path.name} is done", file=sys.stderr, flush=True)
    if killer(importer, {}, seconds):
        sys.exit("a mutant spoiled the shared cases, so the kills after it mean nothing")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", help="such as `kinds/polytope`; by default, all")
    parser.add_argument(
        "--only", type=Path, help="run just the mutants whose names are in this earlier output"
    )
    arguments = parser.parse_args()
    paths = [KERNEL / f"{name}.py" for name in arguments.modules] or SOURCES
    earlier = arguments.only and arguments.only.read_text(encoding="utf-8")

    def wanted(name):
        return name.partition(":")[0].partition(".")[0] in set(map(label, paths)) and (
            earlier is None or f"\t{name}\n" in earlier
        )

    rows = [line.split("\t") for line in (HERE / "survivors.tsv").read_text("utf-8").splitlines()]
    listed = {name: kind for kind, name, _ in rows if kind in CLASSES and wanted(name)}
    counts = Counter()
    for mutant in survivors(paths, wanted, counts):
        kind = listed.pop(mutant.name, "UNLISTED")
        counts[f"surviving: {kind}"] += 1
        if kind == "UNLISTED":
            print(f"survives at line {mutant.lines[0]}\t{mutant.name}", flush=True)
    for name in listed:
        print(f"listed, but killed or gone\t{name}")
    for what, count in sorted(counts.items()):
        print(f"{count:6} {what}")
    return int(bool(listed or counts["surviving: UNLISTED"] or not counts["mutants run"]))


if __name__ == "__main__":
    sys.exit(main())
