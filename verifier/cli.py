"""The command `verify`."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import replace

from certificates.command import MALFORMED, exact_number, first_exit_code, make_parser, run_command
from certificates.errors import Malformed
from certificates.input_flags import add_input_flags
from certificates.limits import add_limit_flags, limits_from_flags
from certificates.outputs import Outputs
from certificates.progress import progress
from verifier.checking import verify_file
from verifier.demands import ENGINES, Request
from verifier.folders import Search
from verifier.given_instance import read_given_instance
from verifier.plan import read_plan
from verifier.summary import format_verdict
from verifier.verdict import Verdict

EXPORTED_NAMES = r".*\.smt2|(\d+-.*-)?(manifest\.json|omitted\.txt)"
EXAMPLE = """\
  verify certificate.json
  verify certificate.json --instance runs.csv --history --machines 8 --budget 3
  verify certificates/ --max-robustness 1.05 --junit results.xml
  audit claims.toml --export evidence && verify evidence

exit code: 0 verified, 1 rejected, 2 malformed, 3 undecided"""


def _parser() -> argparse.ArgumentParser:
    parser = make_parser("verify", "Check every claim of a certificate, exactly and again with Z3.", EXAMPLE)
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="a certificate, a folder of them, or what audit --export wrote",
    )
    add("--json", action="store_true", help="print one JSON object a line")
    engines = "the exact kernel, Z3, both of them (the default), the checker proved in Lean, or all three"
    add("--engine", choices=ENGINES, default="both", help=engines)
    add(
        "--instance",
        action="append",
        metavar="FILE",
        help="reject a certificate about any other instance than this input of certify, read with the flags "
        "below; repeat it for several files",
    )
    add("--explain", action="store_true", help="list every inequality that was checked, with both sides")
    add("--max-consistency", type=exact_number, metavar="Q", help="reject a certified consistency above Q")
    add("--max-robustness", type=exact_number, metavar="Q", help="reject a certified robustness above Q")
    add("--max-makespan", type=exact_number, metavar="Q", help="reject a worst-case makespan above Q")
    add("--plan", metavar="FILE", help="reject unless this file of certify --assignment is the schedule")
    add("--require-optimal", action="store_true", help="reject unless both optima are proved")
    add("--require-whole", action="store_true", help="be undecided if a chosen engine left a claim unreached")
    add("--html", metavar="FILE", help="write a self-contained page")
    add("--junit", metavar="FILE", help="write the verdicts as JUnit XML")
    add("--export", metavar="DIR", help="write Z3's obligations as SMT-LIB, with a manifest")
    add_input_flags(parser)
    add_limit_flags(parser)
    return parser


def _run(arguments: argparse.Namespace, argv: Sequence[str]) -> int:
    limits = limits_from_flags(arguments)
    caps = {name: getattr(arguments, f"max_{name}") for name in ("consistency", "robustness", "makespan")}
    most = {name: cap for name, cap in caps.items() if cap is not None}
    inputs = [*arguments.files, *(arguments.instance or []), arguments.job_list, arguments.plan]
    outputs = Outputs([arguments.html, arguments.junit], inputs, arguments.export, EXPORTED_NAMES)
    wanted = bool(outputs.files) or arguments.export is not None
    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    verdicts: list[Verdict] = []

    def announce(verdict: Verdict) -> None:
        if arguments.json:
            print(json.dumps(verdict.to_json(arguments.explain)), flush=True)
        else:
            print(format_verdict(verdict, arguments.explain, colour), flush=True)
        verdicts.append(verdict if wanted else replace(verdict, certificate=None, checks=None))

    with outputs.watching():
        instance, members = read_given_instance(arguments, argv, limits)
        plan = None if arguments.plan is None else read_plan(arguments.plan, members, limits)
        request = Request(
            arguments.engine, instance, most, arguments.require_optimal, arguments.require_whole, limits, plan
        )
        found = Search(arguments.files, request)
        outputs.expect(file for file, _ in found.files)
        for number, (file, export) in enumerate(found.files, 1):
            with progress(f"Checking {file} ({number} of {len(found.files)})"):
                verdict = export.check(file) if export else verify_file(file, request)
            if verdict is not None:
                announce(verdict)
    for verdict in [*(export.verdict() for export in found.exports), *found.faults]:
        announce(verdict)
    codes = [verdict.exit_code for verdict in verdicts]
    if wanted:
        from verifier.reports import write_reports

        try:
            with progress("Writing the reports"):
                write_reports(verdicts, arguments.html, arguments.junit, outputs, limits)
        except Malformed as error:
            print(f"verify: {error}", file=sys.stderr)
            codes.append(MALFORMED)
    return first_exit_code(codes)


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    arguments = _parser().parse_args(argv)
    return run_command("verify", lambda: _run(arguments, argv))
