"""Run a suite through `certify` and `verify`, and print its tables. A stopped run resumes."""

import argparse
import sys
from dataclasses import replace
from math import inf
from pathlib import Path

from benchmarks import backtest, durations, optima, replay, scale
from benchmarks.commands import Failed
from benchmarks.journal import Settings
from benchmarks.peers import DEFAULT_PEERS, PEERS

SUITES = dict.fromkeys(optima.SUITES, optima.measure) | {
    "durations": durations.measure,
    "backtest": backtest.measure,
    "scale": scale.measure,
    "replay": replay.measure,
}
GENERATED = ("example", "everyday", "polytopes", "scale")


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError("expected a whole number from 1")
    return int(text)


def _seconds(text: str) -> float:
    if not 0 < float(text) < inf:
        raise argparse.ArgumentTypeError("expected a number above 0")
    return float(text)


def _peers(text: str) -> list[str]:
    names = [] if text == "none" else list(dict.fromkeys(text.split(",")))
    if not set(names) <= set(PEERS):
        raise argparse.ArgumentTypeError(f"expected none, or some of {','.join(PEERS)}")
    return names


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suite", choices=[*SUITES, "all"])
    add("data", type=Path, nargs="?", help=f"the data folder, which {', '.join(GENERATED)} do not need")
    add(
        "--peers",
        type=_peers,
        help=f"none, or some of {','.join(PEERS)} (default {','.join(DEFAULT_PEERS)}; with a seed, none)",
    )
    add("--peer-every", type=_count, default=1, metavar="K", help="run the peers on every K-th instance")
    add("--workers", type=_count, default=1, metavar="N", help="run N instances at once, which slows each")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="for each instance (default: the suite's own)")
    add("--only", default="", metavar="TEXT", help="only the cases with this in their name")
    add("--jobs", type=_count, default=1_000_000, metavar="N", help="the larger size of the scale suite")
    add("--output", type=Path, default=Path("build/benchmarks"), metavar="DIR", help="default %(default)s")
    add(
        "--certificates",
        type=Path,
        metavar="DIR",
        help="for replay: take DIR/SUITE/*.json, and solve nothing",
    )
    add("--seed", type=int, default=0, help="of everyday, polytopes and backtest, in replay too")
    add("--fresh", action="store_true", help="forget earlier results, as after a change to the code")
    return parser


def main(arguments: list[str] | None = None) -> int:
    """Exit 1 if any run failed, and 2 if a suite could not start."""
    parser = _parser()
    given = parser.parse_intermixed_args(arguments)
    solves_nothing = given.suite == "replay" and given.certificates
    if given.data is None and given.suite not in GENERATED and not solves_nothing:
        parser.error(f"{given.suite} needs the data folder")
    code = 0
    for suite in SUITES if given.suite == "all" else [given.suite]:
        settings = replace(Settings(**vars(given)), suite=suite, data=given.data or Path())
        try:
            settings.folder.mkdir(parents=True, exist_ok=True)
            report = SUITES[suite](settings)
            text = "\n\n".join(
                [f"## {suite}", report.summary, *(f"Failed: {fault}" for fault in report.faults)]
            )
            (settings.folder / "report.md").write_text(f"{text}\n\n{report.details}\n", encoding="utf-8")
        except (Failed, OSError) as error:
            print(f"{suite}: {error}", file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            print("Stopped. Run it again to go on.", file=sys.stderr)
            return 130
        print(text, end="\n\n", flush=True)
        code = max(code, int(bool(report.faults)))
    return code


if __name__ == "__main__":
    sys.exit(main())
