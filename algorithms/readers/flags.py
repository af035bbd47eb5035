"""Reading the input as the flags of `certificates.input_flags` say."""

import argparse
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from algorithms.readers.headers import ROLES
from algorithms.readers.inputs import Reading, read_input
from algorithms.readers.options import TableOptions
from certificates.errors import Malformed
from certificates.files import FilePath
from certificates.limits import Limits


def _column(text: str) -> tuple[str, str]:
    role, equals, column = text.partition("=")
    if not equals or role not in ROLES:
        raise Malformed(f"expected ROLE=HEADER, with one of the roles {', '.join(ROLES)}", "--column")
    return column, role


def read_from_flags(
    path: FilePath | Sequence[FilePath], arguments: argparse.Namespace, limits: Limits
) -> Reading:
    stated: dict[str, Any] = vars(arguments) | {
        "columns": dict(map(_column, arguments.column)),
        "skip_rows": arguments.skip_row,
    }
    options = TableOptions(**{field.name: stated[field.name] for field in fields(TableOptions)})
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
