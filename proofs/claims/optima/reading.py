"""Read an `optimum` claim, or a table of them."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

from algorithms.readers import TableOptions, read_input, read_schedule
from algorithms.readers.cells import read_numbers
from algorithms.readers.table import Column, Table, read_table
from certificates import Instance, Malformed
from certificates.errors import printable, quote
from certificates.files import read_bytes
from certificates.instance_writer import instance_digest
from certificates.kinds import kind_of
from certificates.limits import DEFAULT_LIMITS
from certificates.words import plural
from proofs.claims.decimals import decimal
from proofs.claims.entries import COMMON_KEYS, Field, find_file
from proofs.claims.kind import Claim, Request
from proofs.claims.optima.check import RELATIONS, Published, check_optimum, predicted_only
from proofs.outcome import Outcome, digest_of, mistake
from proofs.runner.tasks import Task

HEADERS = {"instance": ("instance", "file"), "value": ("value", "optimum")}
_SHARED_KEYS = (*COMMON_KEYS, "machines", "relation", "decimals", "of", "schedule")
_WORDS = {"equal": "is", "at-most": "is at most", "at-least": "is at least"}


@contextmanager
def _under(field: Field | None) -> Iterator[None]:
    """Place a mistake at a key. In a table the row is its place."""
    try:
        yield
    except Malformed as error:
        raise (field.error(str(error)) if field else error) from None


def _published(fields: dict[str, Field]) -> Published:
    """All but the value."""
    relation = fields["relation"].choice(RELATIONS) if "relation" in fields else "equal"
    decimals = fields["decimals"].whole(0, 20) if "decimals" in fields else None
    of = fields["of"].choice(("predicted", "robust")) if "of" in fields else "predicted"
    return Published(Fraction(0), relation, decimals, of)


def _instance(folder: str, name: str, of: str, machines: int | None) -> tuple[Instance, list[str]]:
    path = find_file(folder, name)
    try:
        read, notes = read_input(path, machines=machines)
    except Malformed as error:
        advice = str(error).replace("--machines N or --speeds", 'the key "machines"')
        advice = advice.replace("--machines N", 'the key "machines"')
        raise Malformed(f"in {printable(name)}, {advice}") from None
    if of == "robust" and kind_of(read).every_budget:
        raise Malformed(f"{printable(name)} has a robust optimum for each budget, and no single one")
    return read if of == "robust" else predicted_only(read), notes


def _optimum(
    request: Request,
    published: Published,
    machines: int | None,
    names: tuple[str, str],
    fields: dict[str, Field],
    data: dict[str, str],
) -> Claim:
    """`names` are those of the instance's file and of the schedule's, if any."""
    (name, schedule_name), value, decimals = names, published.value, published.decimals
    folder, seconds = request.folder, request.seconds
    with _under(fields.get("value")):
        if decimals is not None and (value * 10**decimals).denominator > 1:
            raise Malformed(f'{decimal(value)} has more places than the {decimals} that "decimals" states')
    with _under(fields.get("instance")):
        instance, notes = _instance(folder, name, published.of, machines)
    with _under(fields.get("schedule")):
        schedule = read_schedule(find_file(folder, schedule_name), instance) if schedule_name else None
    shape = f"{instance.job_count:,} jobs on {instance.machine_count:,} {instance.machine_model} machines"
    says = f"The optimal {published.of} makespan of {name} ({shape}) {_WORDS[published.relation]} "
    says += decimal(value)
    says += "" if decimals is None else f", rounded to {plural(decimals, 'place')}"
    says += (
        f", and {schedule_name} reaches that." if schedule_name and published.relation != "at-least" else "."
    )
    # A key at its default adds nothing, so that stored digests stand.
    extras = [published.relation, decimals, published.of, schedule]
    digest = digest_of(
        [instance_digest(instance), value, *extras * (extras != ["equal", None, "predicted", None])]
    )
    details = {"Notes": tuple(notes)}
    heading = Outcome(request.id, "undecided", says, "optimum", digest=digest, details=details, data=data)
    return Claim(heading, Task(check_optimum, (heading, instance, published, schedule, seconds), seconds))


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


def _from_table(request: Request, fields: dict[str, Field], machines: int | None) -> list[Claim]:
    named = fields["columns"].keys([], [*HEADERS, "schedule"]) if "columns" in fields else {}
    published, pattern = _published(fields), fields["schedule"].text() if "schedule" in fields else ""
    if pattern and ("*" not in pattern or "schedule" in named):
        raise fields["schedule"].error(
            'give either a pattern such as "*.schedule", where * is the instance\'s file without its ending, '
            'or a column, as in columns = { schedule = "solution" }'
        )
    options = TableOptions(
        encoding=fields["encoding"].text() if "encoding" in fields else None,
        decimal=fields["decimal"].choice(("point", "comma")) if "decimal" in fields else None,
    )
    field, name = fields["table"], fields["table"].text()
    try:
        path = find_file(request.folder, name)
        table = read_table(read_bytes(path), options, DEFAULT_LIMITS, [])
        files, column = (_column(table, role, named.get(role)) for role in HEADERS)
        values = _values(table, column)
        schedules = [pattern.replace("*", os.path.splitext(file)[0]) for file in files.cells]
        if "schedule" in named:
            schedules = list(_column(table, "schedule", named["schedule"]).cells)
        if not values:
            raise Malformed("the table has no rows")
    except Malformed as error:
        raise field.error(_as_keys(error)) from None
    claims, data = [], {"table": request.id}
    for place, (row, file) in enumerate(zip(files.rows, files.cells, strict=True)):
        repeats = files.cells[:place].count(file)  # a table may list several solvers' values
        row_id = f"{request.id}/{file or f'row-{row}'}" + (f"#{repeats + 1}" if repeats else "")
        own, value = replace(request, id=row_id, folder=os.path.dirname(path)), values[row]
        try:
            if isinstance(value, Malformed):
                raise value
            if not file:
                raise Malformed("the cell is empty")
            names = file, schedules[place]
            claims.append(_optimum(own, replace(published, value=value), machines, names, {}, data))
        except Malformed as error:
            placed = Malformed(error.reason, error.at or files.place(place))
            claims.append(Claim(replace(mistake(row_id, str(field.error(_as_keys(placed)))), data=data)))
    return claims


def optimum_claims(request: Request) -> list[Claim]:
    """One claim, or one for each row of a table. A bad row gives a mistake in its place."""
    if "table" in request.entry.table():
        fields = request.entry.keys(["table"], [*_SHARED_KEYS, "columns", "decimal", "encoding"])
    else:
        fields = request.entry.keys(["instance", "value"], [*_SHARED_KEYS, "table"])
    machines = fields["machines"].whole(1, DEFAULT_LIMITS.machines) if "machines" in fields else None
    if "table" in fields:
        return _from_table(request, fields, machines)
    published = replace(_published(fields), value=fields["value"].number())
    names = fields["instance"].text(), fields["schedule"].text() if "schedule" in fields else ""
    return [_optimum(request, published, machines, names, fields, {})]
