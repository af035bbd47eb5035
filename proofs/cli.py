"""The command `audit`."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from certificates.command import first_exit_code, make_parser, run_command
from certificates.errors import Malformed, quote
from certificates.junit import Case, format_junit
from certificates.outputs import Outputs
from proofs.outcome import Outcome
from proofs.reports.export import OWN_NAMES, export
from proofs.reports.text import format_audit
from proofs.run import TIME_LIMIT, audit, is_claims_file
from proofs.runner.baseline import Difference, Entry, compare, format_baseline, load_baseline

DESCRIPTION = """\
Machine-check the paper's statements, or the claims in your own files. With no argument, check the
whole paper. With labels, show what those statements say.

Exit code: 0 every claim holds as reported; 1 a claim is refuted, or differs from the baseline;
2 a mistake in a file or on the command line; 3 a claim is undecided."""
EXAMPLE = """\
  audit
  audit thm:threshold-splitting-rr
  audit graham.py --verbose
  audit claims.toml --function my-rule=rules:schedule --export build/evidence"""


def _function(text: str) -> tuple[str, str]:
    claim_id, _, target = text.rpartition("=")
    module, _, name = target.rpartition(":")
    if not (claim_id and module and name):
        raise argparse.ArgumentTypeError(f"expected ID=module:function, but found {quote(text)}")
    return claim_id, target


def _parser() -> argparse.ArgumentParser:
    parser = make_parser("audit", DESCRIPTION, EXAMPLE)
    add = parser.add_argument
    add(
        "targets",
        nargs="*",
        metavar="LABEL | CLAIMS.toml | THEOREMS.py",
        help="a statement's id, a file of claims, or a file of theorems, which will be run",
    )
    add("--json", action="store_true", help="print the results as one JSON object")
    add("--verbose", action="store_true", help="show every claim in full")
    add("--baseline", metavar="FILE", help="count only differences from this record")
    add("--write-baseline", metavar="FILE", help="record each claim's status and digest")
    add(
        "--time-limit", type=float, default=TIME_LIMIT, metavar="SECONDS", help="for each claim (%(default)g)"
    )
    add(
        "--function",
        type=_function,
        action="append",
        default=[],
        metavar="ID=module:function",
        help="the Python function that an `algorithm` claim is about; it will be run",
    )
    add(
        "--functions",
        metavar="FILE.py",
        help="the file or module with the functions that claims name; it is run",
    )
    add(
        "--require-covered",
        action="store_true",
        help="leave an `algorithm` or `tradeoff` claim undecided unless all of its `up_to` is covered",
    )
    add("--html", metavar="FILE", help="write a self-contained page")
    add("--junit", metavar="FILE", help="write JUnit XML")
    add("--export", metavar="DIR", help="write the certificates and derivations, for verify DIR")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="local processes (one a core, up to 8)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    return parser


def _outputs(arguments: argparse.Namespace) -> Outputs:
    """A module is an input even if no claim comes to use it. A baseline may be written over itself."""
    inputs = list(filter(is_claims_file, arguments.targets))
    modules = [arguments.functions, *(target.rpartition(":")[0] for _, target in arguments.function)]
    for folder in {"", *map(os.path.dirname, inputs)}:
        for module in filter(None, modules):
            file = module if module.endswith(".py") else module.replace(".", os.sep) + ".py"
            inputs.append(os.path.join(folder, file))
    if os.path.realpath(arguments.baseline or "") != os.path.realpath(arguments.write_baseline or ""):
        inputs.append(arguments.baseline)
    files = arguments.html, arguments.junit, arguments.write_baseline
    return Outputs(files, inputs, arguments.export, OWN_NAMES)


def _differences(targets: list[str], outcomes: list[Outcome], baseline: dict[str, Entry]) -> list[Difference]:
    if not targets:
        return compare(outcomes, baseline)
    from proofs.paper.catalogue import headings

    # A label that was asked for and that only the baseline knows is gone, rather than mistyped.
    checked = [
        outcome
        for outcome in outcomes
        if outcome.id not in set(targets) & set(baseline) or not outcome.malformed
    ]
    others = set(headings()) if any(map(is_claims_file, targets)) else set(baseline)
    return compare(checked, baseline, others - set(targets))


def _cases(outcomes: list[Outcome], differences: list[Difference] | None) -> list[Case]:
    """Each claim with the exit code that it earns. Under a baseline only mistakes and differences count."""
    pending = {difference.id: difference for difference in differences or ()}
    cases = []
    for outcome in outcomes:
        counts = differences is None or outcome.malformed
        status = "malformed" if outcome.malformed else outcome.word
        if outcome.malformed or outcome.id not in pending:
            cases.append(Case(outcome.id, outcome.exit_code if counts else 0, status, outcome.reason))
    return cases + [Case(one.id, one.exit_code, one.change, one.reason) for one in pending.values()]


def _run(arguments: argparse.Namespace) -> int:
    functions = dict(arguments.function)
    if len(functions) < len(arguments.function):
        raise Malformed("--function is given twice for one id")
    outputs = _outputs(arguments)
    baseline = None if arguments.baseline is None else load_baseline(arguments.baseline)
    with outputs.watching():
        outcomes = audit(
            *arguments.targets,
            functions=functions,
            time_limit=arguments.time_limit,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            module=arguments.functions,
            require_covered=arguments.require_covered,
        )
    for claim_id in sorted(set(functions) - {outcome.id for outcome in outcomes}):
        print(
            f"audit: no claim here has the id {quote(claim_id)}, so its function was not run", file=sys.stderr
        )
    differences = None if baseline is None else _differences(arguments.targets, outcomes, baseline)
    whole_paper = not arguments.targets
    cases = _cases(outcomes, differences)

    files = {}
    if arguments.junit is not None:
        files[arguments.junit] = format_junit("audit", cases)
    if arguments.html is not None:
        from proofs.reports.page import format_page

        files[arguments.html] = format_page(outcomes, whole_paper, differences)
    if arguments.write_baseline is not None:
        if any(outcome.malformed for outcome in outcomes):
            print("audit: no baseline is written while there is a mistake", file=sys.stderr)
        else:
            files[arguments.write_baseline] = format_baseline(outcomes)

    if arguments.json:
        report = {"claims": [outcome.as_json() for outcome in outcomes]}
        if whole_paper:
            from proofs.paper.bounds import classify

            report["classification"] = [asdict(cell) for cell in classify(outcomes)]
        if differences is not None:
            report["differences"] = [asdict(difference) for difference in differences]
        text = json.dumps(report, default=str)
    else:
        in_full = [outcome.id for outcome in outcomes] if arguments.verbose else arguments.targets
        in_full = [*in_full, *(outcome.id for outcome in outcomes if "failed_step" in outcome.data)]
        text = format_audit(outcomes, whole_paper, differences, in_full, arguments.verbose)
    try:
        if arguments.export is None:
            outputs.write(list(files.items()))
        else:
            export(outcomes, Path(arguments.export), outputs, list(files.items()))
    finally:
        print(text)  # a full disk must not cost the results
    return first_exit_code(case.exit_code for case in cases)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_intermixed_args(argv)
    return run_command("audit", lambda: _run(arguments))
