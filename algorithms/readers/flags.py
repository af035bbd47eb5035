"""The flags that say how to read the input."""

import argparse

from algorithms.readers.headers import ROLES
from algorithms.readers.inputs import Reading, read_input
from algorithms.readers.options import TableOptions
from certificates.files import FilePath
from certificates.instance import KINDS
from certificates.limits import Limits


def _column(text: str) -> tuple[str, str]:
    role, equals, column = text.partition("=")
    if not equals or role not in ROLES:
        raise argparse.ArgumentTypeError(f"expected ROLE=HEADER, with one of the roles {', '.join(ROLES)}")
    return column, role


def add_input_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the instance").add_argument
    add("--machines", metavar="N", help="how many identical machines, or their names: linux,mac,arm")
    add("--speeds", metavar="1,1,2", help="a speed for each machine")
    add("--uncertainty", choices=KINDS, metavar="KIND", help=f"one of {', '.join(KINDS)}")
    add("--budget", metavar="Q", help="how many jobs may overrun, or their total weight")
    add("--history", action="store_true", help="the table has a column for each observed run")
    add = parser.add_argument_group("ambiguous tables").add_argument
    add(
        "--column",
        type=_column,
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


def read_from_flags(path: FilePath, arguments: argparse.Namespace, limits: Limits) -> Reading:
    options = TableOptions(
        encoding=arguments.encoding,
        decimal=arguments.decimal,
        sheet=arguments.sheet,
        columns=dict(arguments.column),
        ignore=arguments.ignore,
        skip_rows=arguments.skip_row,
        keep_rows=arguments.keep_rows,
    )
    return read_input(
        path,
        machines=arguments.machines,
        speeds=arguments.speeds,
        uncertainty=arguments.uncertainty,
        budget=arguments.budget,
        history=arguments.history,
        options=options,
        limits=limits,
    )
