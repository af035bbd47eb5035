"""The flags that say how to read an instance. `certify` takes them, and so does `verify --instance`."""

import argparse

from certificates.kinds import KINDS


def add_input_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the instance").add_argument
    add("--machines", metavar="N", help="how many identical machines, or their names: linux,mac,arm")
    add("--speeds", metavar="1,1,2", help="a speed for each machine")
    add("--uncertainty", choices=KINDS, metavar="KIND", help=f"one of {', '.join(KINDS)}")
    add(
        "--budget",
        metavar="Q",
        help="how many jobs may overrun, or their total weight; or auto, with --history",
    )
    add("--history", action="store_true", help="the input holds observed runs: a table, or a file for each")
    add("--only-latest", action="store_true", help="leave out the jobs that are missing from the last run")
    add("--runs", metavar="REGEX", help="files in whose paths it matches the same text are shards of one run")
    add("--job-list", metavar="FILE", help="plan exactly these jobs: names, or pytest --collect-only -q")
    add("--default-size", metavar="Q", help="of a job that was never measured (default: the others' mean)")
    add("--group-by", choices=("file", "class"), help="keep the tests of one file or class together")
    add = parser.add_argument_group("ambiguous tables").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help="give a column a role",
    )
    add("--ignore", action="append", default=[], metavar="HEADER", help="leave a column out")
    add("--skip-row", type=int, action="append", default=[], metavar="N", help="leave a row out")
    add("--keep-rows", action="store_true", help="take rows that look like totals, or repeat a name, as jobs")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
