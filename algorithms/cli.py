"""The `certify` command."""

import argparse
import sys
from dataclasses import replace
from functools import partial

from algorithms import outputs
from algorithms.errors import Unmet
from algorithms.options import ALGORITHMS, ORACLES, Options
from algorithms.readers import WARNING, Reading, TableOptions, read_from_flags, read_realised, read_schedule
from certificates.command import FAILS, HOLDS, exact_number, make_parser, run_command
from certificates.errors import printable
from certificates.files import format_json
from certificates.input_flags import add_input_flags
from certificates.instance_writer import write_instance
from certificates.limits import Limits, add_limit_flags, limits_from_flags
from certificates.outputs import Outputs
from certificates.progress import progress

DESCRIPTION = """\
Schedule jobs of uncertain length, and write a certificate of how near the best the schedule is,
both if the prediction comes true (consistency) and in the worst case (robustness).

Exit codes: 0 a verified certificate is written; 1 no schedule meets what was asked;
2 bad input or usage; 3 an internal error."""

EXAMPLE = """\
  certify runs.csv --history --machines 8 --budget auto -o certificate.json --assignment plan.csv
  verify certificate.json"""


def _parser() -> argparse.ArgumentParser:
    parser = make_parser("certify", DESCRIPTION, EXAMPLE)
    parser.add_argument(
        "input",
        nargs="+",
        metavar="INPUT",
        help="instance JSON, a job table (CSV, TSV, xlsx), a benchmark file, or JUnit or timing files",
    )
    add_input_flags(parser)

    flag = parser.add_argument_group("the schedule").add_argument
    flag(
        "--lambda",
        dest="lam",
        type=exact_number,
        default="1",
        metavar="Q",
        help="trust in the prediction: higher favours consistency, lower robustness (default 1)",
    )
    flag("--time-limit", type=float, default=10, metavar="SECONDS", help="for all searching (default 10)")
    flag(
        "--algorithm",
        metavar="NAME",
        help=f"one of {', '.join(ALGORITHMS)} (default: the first that fits the model)",
    )
    flag("--oracle", choices=ORACLES, default="exact", help="search for the optima (default), or approximate")
    flag("--epsilon", type=exact_number, metavar="Q", help="run vector-scheduling, and certify this ε")
    flag("--as-published", action="store_true", help="follow the paper's pseudocode line by line")
    flag("--no-polish", action="store_true", help="keep the algorithm's schedule, without improving it")
    flag("--schedule", metavar="FILE", help="certify this schedule (CSV of job and machine, or a JSON list)")
    flag("--realised", metavar="FILE", help="the sizes that occurred: certify the makespan under them too")
    flag("--seed", type=int, default=0, metavar="N", help="of every random choice (default 0)")
    flag("--repeatable", action="store_true", help="count the time limit in work: one plan on any load")

    flag = parser.add_argument_group("outputs").add_argument
    flag("-o", "--output", default="certificate.json", metavar="FILE", help="default certificate.json")
    flag(
        "--assignment",
        metavar="FILE",
        help="also write each job's machine, or in FILE.json each machine's jobs",
    )
    flag("--write-instance", metavar="FILE", help="also write the instance as JSON, for verify --instance")
    flag("--frontier", metavar="DIR", help="also write undominated schedules, each with a certificate")
    add_limit_flags(parser)
    return parser


def _note(text: str) -> None:
    label = "warning" if text.startswith(WARNING) else "note"
    print(f"certify: {label}: {text.removeprefix(WARNING)}", file=sys.stderr)


def _read(arguments: argparse.Namespace, limits: Limits) -> tuple[Reading, Options]:
    options = Options(
        lam=arguments.lam,
        time_limit=arguments.time_limit,
        algorithm=arguments.algorithm,
        oracle=arguments.oracle,
        epsilon=arguments.epsilon,
        as_published=arguments.as_published,
        polish=not arguments.no_polish,
        frontier=arguments.frontier is not None,
        seed=arguments.seed,
        repeatable=arguments.repeatable,
    )
    with progress("reading"):
        instance, notes = reading = read_from_flags(arguments.input, arguments, limits)
        # The flags about rows, columns and sheets describe INPUT alone.
        table = TableOptions(encoding=arguments.encoding, decimal=arguments.decimal)
        if arguments.schedule is not None:
            schedule = read_schedule(arguments.schedule, instance, limits, table, notes, reading.members)
            options = replace(options, schedule=schedule)
        if arguments.realised is not None:
            realised = read_realised(arguments.realised, instance, limits, table, reading.members)
            options = replace(options, realised=realised)
    for note in notes:
        _note(note)
    return reading, replace(options, runs=reading.runs)


def _certify(arguments: argparse.Namespace) -> int:
    limits, folder = limits_from_flags(arguments), arguments.frontier
    read = *arguments.input, arguments.job_list, arguments.schedule, arguments.realised
    written = arguments.output, arguments.assignment, arguments.write_instance
    destinations = Outputs(written, read, folder, outputs.FRONTIER_NAMES)
    with destinations.watching():
        reading, options = _read(arguments, limits)
    instance = reading.instance

    from algorithms.checking import checked_text, run_and_check
    from algorithms.history.replay import format_replay, left_out, replay, uncovered
    from verifier.summary import format_verdict

    with progress("starting") as bar:
        outcome, checked = run_and_check(
            instance, options, limits, checked_text, partial(setattr, bar, "text")
        )
        bar.text = "writing"
        paths = outputs.frontier_paths(folder, len(outcome.frontier))
        points = dict(zip(paths, outcome.frontier, strict=True))
        contents = {path: text for path, (text, _) in zip([arguments.output, *paths], checked, strict=True)}
        _, verdict = checked[0]
        if arguments.assignment is not None:
            as_json = arguments.assignment.lower().endswith(".json")
            contents[arguments.assignment] = outputs.format_assignment(
                instance, outcome.certificate.schedule, reading.members, as_json, outcome.notes
            )
        if arguments.write_instance is not None:
            contents[arguments.write_instance] = format_json(write_instance(instance)) + "\n"
        report = sys.stderr if any(map(outputs.is_standard_output, contents)) else sys.stdout
        destinations.write(list(contents.items()))

    for note in outcome.notes:
        _note(note)
    print(format_verdict(replace(verdict, file=arguments.output)), file=report)
    if reading.runs is not None:
        makespans = replay(outcome.certificate, reading.runs)
        lines = format_replay(makespans), left_out(outcome.certificate, reading.runs)
        print(*filter(None, lines), sep="\n", file=report, flush=True)
        if warning := uncovered(outcome.certificate, reading.runs, makespans):
            _note(WARNING + warning)
    if folder is not None:
        print(outputs.format_frontier(points), file=report)
        if stale := [path for path in outputs.frontier_files_in(folder) if path not in points]:
            _note(f"left over from an earlier run: {printable(', '.join(stale))}")
    return HOLDS


def main(argv: list[str] | None = None) -> int:
    arguments = _parser().parse_intermixed_args(argv)

    def body() -> int:
        try:
            return _certify(arguments)
        except Unmet as error:
            print(f"certify: {error}", file=sys.stderr)
            return FAILS

    return run_command("certify", body)


if __name__ == "__main__":
    sys.exit(main())
