"""`python -m proofs.replay DIR`: an export's derivations, as `verify DIR` checks them, and every query."""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from certificates.command import FAILS, HOLDS, UNDECIDED, make_parser, run_command
from certificates.errors import Malformed, printable
from certificates.exports import DERIVATION, QUERIES, QUERY_LIST, Listed, claims_in
from certificates.limits import Limits
from proofs.runner.tasks import Failed, Runner, Task, open_runner
from verifier.derivations import check_steps, read_text
from verifier.derivations.derivation import Checked
from verifier.derivations.solver import SOLVERS, installed
from verifier.errors import Rejected
from verifier.exports import check_listing

_DERIVATION_SECONDS = 600


def check_file(path: Path, claim: Listed | None = None) -> Checked | str:
    """What the derivation establishes if its queries are unsatisfiable, or why it is refused."""
    try:
        checked = check_steps(path, Limits(seconds=_DERIVATION_SECONDS))
        if claim is not None:
            check_listing(claim, checked.id, "conditional" if checked.assumes else "proved")
        return checked
    except (Rejected, Malformed) as error:
        return error.reason


def replay(queries: Sequence[str], runner: Runner, seconds: float) -> list[str]:
    """The solver's answer to each query, or what went wrong."""
    solver = installed()[0]
    tasks = [Task(SOLVERS[solver], (query,), seconds) for query in queries]
    return [
        ("unknown" if answer.how == "late" else answer.reason) if isinstance(answer, Failed) else answer
        for answer in runner.run(tasks, f"Replaying in {solver}")
    ]


def _missing(root: Path, queries: Mapping[str, str]) -> list[str]:
    """A line for each claim that lists a query which is not there."""
    lines = []
    for path in sorted(root.glob(f"*/{QUERY_LIST}")):
        if gone := [name for name in read_text(path).split() if Path(name).name not in queries]:
            lines.append(f"{path}: {len(gone):,} of its queries are missing, such as {gone[0]}")
    return lines


def _run(arguments: argparse.Namespace) -> int:
    if not arguments.time_limit > 0 or (arguments.sample is not None and arguments.sample < 1):
        raise Malformed("--time-limit and --sample must be above 0")
    root = Path(arguments.folder)
    queries = {path.name: read_text(path) for path in sorted(root.glob(f"{QUERIES}/*.smt2"))}
    claims = {root / one.folder / DERIVATION: one for one in claims_in(root) if DERIVATION in one.files}
    paths, problems = sorted({*claims, *root.glob(f"*/{DERIVATION}")}), _missing(root, queries)
    if not (queries or paths or problems):
        raise Malformed(
            f"there is no query in {printable(str(root / QUERIES))}; write them with audit --export"
        )
    asked = list(queries)
    if arguments.sample is not None and arguments.sample < len(asked):
        asked = random.Random(0).sample(asked, arguments.sample)
    with open_runner(arguments.workers) as runner:
        results = runner.run(
            [Task(check_file, (path, claims.get(path)), _DERIVATION_SECONDS) for path in paths],
            "Checking steps",
        )
        answers = dict(
            zip(asked, replay([queries[name] for name in asked], runner, arguments.time_limit), strict=True)
        )

    # By its text, since a file that changes meanwhile could show the solver and the checker two queries.
    confirmed = {queries[name] for name, answer in answers.items() if answer == "unsat"}
    lines = [f"{root / QUERIES / name}: {answer}" for name, answer in answers.items() if answer != "unsat"]
    derived = 0
    for path, result in zip(paths, results, strict=True):
        if isinstance(result, str):
            problems.append(f"{path}: {result}")
        elif isinstance(result, Failed):
            lines.append(f"{path}: not checked: {result.reason}")
        else:
            derived += confirmed.issuperset(result.queries.values())
            lines += [f"{result.id} is conditional: it assumes {name}" for name in result.assumes]
            if arguments.show or result.assumes:
                lines += [f"{result.id} says:", *(f"  {line}" for line in result.says + result.definitions)]
    counts, solver = Counter(answers.values()), installed()[0]
    lines += [f"REFUSED  {problem}" for problem in problems]
    lines.append(
        f"{solver} confirms {counts['unsat']:,} of {len(asked):,} queries, and contradicts {counts['sat']:,}."
    )
    if paths:
        lines.append(
            f"{derived:,} of {len(paths):,} derivations are confirmed, from the definitions to the statement."
        )
    if loose := [
        path.parent.name
        for path in sorted(root.glob(f"*/{QUERY_LIST}"))
        if path.with_name(DERIVATION) not in paths
    ]:
        lines.append(
            f"These have no derivation, so how their queries join is not checked: {', '.join(loose)}."
        )
    print("\n".join(map(printable, lines)))
    if counts["sat"] or problems:
        return FAILS
    checked = all(isinstance(result, Checked) for result in results)
    whole = derived == len(paths) or len(asked) < len(queries)
    return HOLDS if checked and whole and counts["unsat"] == len(asked) else UNDECIDED


def main(argv: Sequence[str] | None = None) -> int:
    parser = make_parser(
        "python -m proofs.replay",
        "Check each derivation that audit --export wrote, and ask cvc5, or else Z3, each query.\n\n"
        "Exit code: 0 all is confirmed; 1 a derivation is refused, or a query is missing or contradicted;\n"
        "2 wrong usage; 3 something is left undecided.",
        "  audit --export build/evidence\n  python -m proofs.replay build/evidence",
    )
    parser.add_argument("folder", metavar="DIR")
    parser.add_argument(
        "--sample", type=int, metavar="N", help="ask only so many queries, chosen with a fixed seed"
    )
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="for each query (60)")
    parser.add_argument("--show", action="store_true", help="print each statement as this checker reads it")
    parser.add_argument("--workers", type=int, metavar="N", help="local processes")
    arguments = parser.parse_args(argv)
    return run_command("replay", lambda: _run(arguments))


if __name__ == "__main__":
    # Workers must find `check_file` under this module's own name.
    from proofs import replay as module

    sys.exit(module.main())
