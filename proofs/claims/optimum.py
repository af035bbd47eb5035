"""`optimum`: a published value is the least predicted makespan of an instance."""

import os
import re
from dataclasses import dataclass, replace
from fractions import Fraction

from algorithms.readers import TableOptions, read_input
from algorithms.readers.cells import read_numbers
from algorithms.readers.table import Column, Table, read_table
from certificates import Instance, Malformed, ScheduleCertificate
from certificates.errors import printable, quote
from certificates.files import read_bytes
from certificates.instance_writer import instance_digest
from certificates.limits import DEFAULT_LIMITS
from certificates.numbers import write_number
from proofs.claims.entries import COMMON_KEYS, Field
from proofs.outcome import Outcome, digest_of, mistake

HEADERS = {"instance": ("instance", "file"), "value": ("value", "optimum")}
_FIRST_TRY = 3.0  # seconds; a wrong value is often refuted long before the optimum is proved


@dataclass(frozen=True)
class Optimum:
    heading: Outcome
    instance: Instance
    value: Fraction


def _file(folder: str, name: str) -> str:
    path = os.path.join(folder, name)
    path = path if os.path.exists(path) else path.replace("\\", "/")
    if not os.path.isfile(path):
        raise Malformed(f"there is no file {printable(path)}")
    return path


def _optimum(claim_id: str, folder: str, name: str, value: Fraction, machines: int | None) -> Optimum:
    path = _file(folder, name)
    try:
        read, notes = read_input(path, machines=machines)
    except Malformed as error:
        advice = str(error).replace("--machines N or --speeds", 'the key "machines"')
        raise Malformed(f"in {printable(name)}, {advice}") from None
    # The claim is about the prediction alone, so no time should go to the worst case.
    instance = replace(read, lower=read.predicted, upper=read.predicted, kind="interval", budget=None)
    instance = replace(instance, weight=None, weight_unit=1, scenarios=[], constraints=[])
    shape = f"{instance.job_count:,} jobs on {instance.machine_count:,} {instance.machine_model} machines"
    says = f"The optimal makespan of {name} ({shape}) is {value}."
    digest = digest_of([instance_digest(instance), value])
    heading = Outcome(claim_id, "undecided", says, "optimum", digest=digest, details={"Notes": tuple(notes)})
    return Optimum(heading, instance, value)


def _column(table: Table, role: str, given: Field | None) -> Column:
    for title in [given.text().strip()] if given else HEADERS[role]:
        found = [column for column in table.left if column.title.casefold() == title.casefold()]
        if len(found) > 1:
            raise Malformed(f"several columns are called {quote(title)}")
        if found:
            return found[0]
    raise Malformed(f'of the columns {table.titles}, name the right one: columns = {{ {role} = "..." }}')


def _as_keys(error: Malformed) -> str:
    """The table reader advises flags of `certify`, which here are keys."""
    text = re.sub(r"--decimal (\w+)", r'decimal = "\1"', str(error)).replace(
        "--encoding", 'the key "encoding"'
    )
    return text.replace(", or leave the row out with --skip-row", "")


def _values(table: Table, column: Column) -> dict[int, Fraction | Malformed]:
    """Each row's number or mistake. Cells are read together, since one can show another's decimal mark."""
    cells = dict(zip(column.rows, column.cells, strict=True))
    faults: dict[int, Fraction | Malformed] = {}
    while True:
        rest = replace(column, rows=list(cells), cells=list(cells.values()))
        try:
            (numbers,) = read_numbers(table, [], [rest])
            return faults | {row: Fraction(value or 0) for row, value in zip(cells, numbers, strict=True)}
        except Malformed as error:
            row = next((row for k, row in enumerate(cells) if rest.place(k) == error.at), None)
            if row is None:
                raise
            faults[row] = error
            del cells[row]


def _from_table(
    claim_id: str, fields: dict[str, Field], folder: str, machines: int | None
) -> list[Optimum | Outcome]:
    named = fields["columns"].keys([], list(HEADERS)) if "columns" in fields else {}
    options = TableOptions(
        encoding=fields["encoding"].text() if "encoding" in fields else None,
        decimal=fields["decimal"].choice(("point", "comma")) if "decimal" in fields else None,
    )
    field, name = fields["table"], fields["table"].text()
    try:
        path = _file(folder, name)
        table = read_table(read_bytes(path), options, DEFAULT_LIMITS, [])
        files, column = (_column(table, role, named.get(role)) for role in HEADERS)
        values = _values(table, column)
        if not values:
            raise Malformed("the table has no rows")
    except Malformed as error:
        raise field.error(_as_keys(error)) from None
    claims: list[Optimum | Outcome] = []
    for place, (row, file) in enumerate(zip(files.rows, files.cells, strict=True)):
        repeats = files.cells[:place].count(file)  # a table may list several solvers' values
        row_id = f"{claim_id}/{file or f'row-{row}'}" + (f"#{repeats + 1}" if repeats else "")
        value = values[row]
        try:
            if isinstance(value, Malformed):
                raise value
            if not file:
                raise Malformed("the cell is empty")
            claims.append(_optimum(row_id, os.path.dirname(path), file, value, machines))
        except Malformed as error:
            placed = Malformed(error.reason, error.at or files.place(place))
            claims.append(mistake(row_id, str(field.error(_as_keys(placed)))))
    return claims


def read_optima(claim_id: str, entry: Field, folder: str) -> list[Optimum | Outcome]:
    """One claim, or one for each row of a table. A bad row gives a mistake in its place."""
    if "table" in entry.table():
        fields = entry.keys(["table"], [*COMMON_KEYS, "machines", "columns", "decimal", "encoding"])
    else:
        fields = entry.keys(["instance", "value"], [*COMMON_KEYS, "machines", "table"])
    machines = fields["machines"].whole(1, DEFAULT_LIMITS.machines) if "machines" in fields else None
    if "table" in fields:
        return _from_table(claim_id, fields, folder, machines)
    name, value = fields["instance"].text(), fields["value"].number()
    try:
        return [_optimum(claim_id, folder, name, value, machines)]
    except Malformed as error:
        raise fields["instance"].error(str(error)) from None


def _settles(certificate: ScheduleCertificate, value: Fraction) -> bool:
    bracket = certificate.claims.predicted_optimum
    return bracket.lower == bracket.upper or not bracket.lower <= value <= bracket.upper


def check_optimum(claim: Optimum, seconds: float) -> Outcome:
    from algorithms import certify
    from algorithms.checking import checked_text

    first = min(_FIRST_TRY, seconds / 8)
    certificate = certify(claim.instance, time_limit=first)
    if not _settles(certificate, claim.value):
        certificate = certify(claim.instance, time_limit=0.7 * seconds - first)
    text, _ = checked_text(certificate, DEFAULT_LIMITS)
    lower, upper = certificate.claims.predicted_optimum.lower, certificate.claims.predicted_optimum.upper
    data = {"value": write_number(claim.value), "lower": write_number(lower), "upper": write_number(upper)}
    outcome = replace(claim.heading, data=data, files={"certificate.json": text})
    if not _settles(certificate, claim.value):
        return replace(outcome, reason=f"In the time limit, the optimum was narrowed to {lower} to {upper}.")
    if lower == upper:
        reason = (
            f"The optimum is {upper}: a schedule reaches it, and the certificate proves that none is shorter."
        )
    elif upper < claim.value:
        reason = f"The certificate has a schedule with makespan {upper}."
    else:
        reason = f"The certificate proves that no schedule is shorter than {lower}."
    return replace(outcome, status="proved" if lower == claim.value == upper else "refuted", reason=reason)
