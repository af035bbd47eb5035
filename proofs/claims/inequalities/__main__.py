"""`python -m proofs.claims.inequalities DIR` checks the inequalities that `audit --export DIR` wrote."""

import argparse
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from certificates.command import FAILS, HOLDS, MALFORMED, UNDECIDED, make_parser, run_command
from certificates.errors import Malformed, printable, quote
from certificates.exports import OLD_FORMULA
from certificates.files import parse_json, read_bytes
from certificates.limits import DEFAULT_LIMITS
from proofs.claims.entries import Field
from proofs.claims.inequalities.claim import read_inequality
from proofs.claims.inequalities.results import FILE_NAME
from proofs.claims.inequalities.verdict import check_inequality
from proofs.claims.terms import truth
from verifier import verify_document

OLD_FORMAT = "schedcert-inequality/1"


def _decided_again(document: Any, seconds: float) -> tuple[int, str]:
    """No checker can follow the steps of the older format, so they are not read."""
    fields = Field(document, "", "in this file", "").keys(
        ["format", "claim", "status", "point", "order", "steps"]
    )
    if fields["format"].value != OLD_FORMAT:
        raise Malformed(f"expected {quote(OLD_FORMAT)}", 'key "format"')
    claim, status = read_inequality("", fields["claim"]), fields["status"].choice(("proved", "refuted"))
    if fields["point"].value is not None:
        point = {name: one.number() for name, one in fields["point"].keys(list(claim.variables)).items()}
        whole = all(
            point[name].denominator == 1 for name, sort in claim.variables.items() if sort == "integer"
        )
        if not whole or any(truth(one, point) is False for one in claim.assume):
            return FAILS, "not confirmed: the point does not meet the assumptions"
        if status == "refuted" and all(truth(one, point) for one in claim.show):
            return FAILS, "not confirmed: the point is no counterexample"
    outcome = check_inequality(claim, seconds)
    if outcome.status == status:
        return HOLDS, f"{status}: {outcome.says} It was decided again; the file's own steps were not read."
    code = UNDECIDED if "time limit" in outcome.reason else FAILS
    return code, f"not confirmed: it is {outcome.status}. {outcome.reason}"


def _checked(path: Path, seconds: float) -> tuple[int, str]:
    document = parse_json(text := read_bytes(path))
    if not isinstance(document, dict) or document.get("kind") != "inequality":
        return _decided_again(document, seconds)
    verdict = verify_document(
        text.decode("utf-8-sig"), limits=replace(DEFAULT_LIMITS, seconds=math.ceil(min(seconds, 1e9)))
    )
    if verdict.established:
        return HOLDS, f"{document['status']}: {'; '.join(verdict.established.lines[1:])}"
    return verdict.exit_code, f"{verdict.verdict}: {verdict.reason}"


def _run(arguments: argparse.Namespace) -> int:
    if not arguments.time_limit > 0:
        raise Malformed("--time-limit must be above 0")
    given = Path(arguments.path)
    paths = sorted([*given.rglob(FILE_NAME), *given.rglob(OLD_FORMULA)]) if given.is_dir() else [given]
    if not paths:
        raise Malformed(f"there is no {FILE_NAME} in {printable(str(given))}; write them with audit --export")
    codes = set()
    for path in paths:
        try:
            code, says = _checked(path, arguments.time_limit)
        except Malformed as error:
            code, says = MALFORMED, f"malformed: {error}"
        codes.add(code)
        print(printable(f"{path}: {says}"))
    return next(code for code in (MALFORMED, FAILS, UNDECIDED, HOLDS) if code in codes)


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(
        "python -m proofs.claims.inequalities",
        "Check each proof and counterexample of an inequality that audit --export wrote, as verify does.\n"
        "A claim in the older inequality.evidence is decided again.\n\n"
        "Exit code: 0 all are confirmed; 1 one is not; 2 a file is malformed; 3 the time ran out.",
        "  audit claims.toml --export evidence\n  python -m proofs.claims.inequalities evidence",
    )
    parser.add_argument("path", metavar="DIR", help=f"a folder, or one {FILE_NAME}")
    parser.add_argument(
        "--time-limit", type=float, default=120, metavar="SECONDS", help="for each file (120)"
    )
    arguments = parser.parse_args(argv)
    return run_command("inequalities", lambda: _run(arguments))


if __name__ == "__main__":
    sys.exit(main())
