"""The manual's table and plot of the best proved bounds, from a fresh audit of the paper."""

import argparse
from collections.abc import Sequence

from certificates.command import HOLDS, UNDECIDED, run_command
from certificates.files import write_files
from proofs import audit
from proofs.paper.bounds import best_bounds
from proofs.reports.bounds import format_markdown, format_plot
from verifier.reports.plots import standalone


def _run(path: str) -> int:
    outcomes = audit()
    rows = best_bounds(outcomes)
    print(format_markdown(rows))
    write_files({path: standalone(format_plot(rows))})
    return HOLDS if all(outcome.holds for outcome in outcomes) else UNDECIDED


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.bounds",
        description="Audit the paper, print its best proved bounds in Markdown, and plot them.",
    )
    parser.add_argument("plot", metavar="FILE.svg")
    path = parser.parse_args(argv).plot
    return run_command("bounds", lambda: _run(path))


if __name__ == "__main__":
    raise SystemExit(main())
