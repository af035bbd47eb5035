"""The second checker of theorems. It shares no code with `proofs.kernel`, on purpose, and so no bug.

`logic` builds well-sorted terms, `derivation` goes from the definitions to the statement, `queries` confirms
that a query asks what its step needs, `solver` answers it, and `printing` shows what was read. For the same
reason it reads SMT-LIB and sets Z3 up in its own code. docs/format.md has the format.
"""

import os

from certificates.errors import Malformed, quote
from certificates.exports import QUERIES
from certificates.files import FilePath, read_bytes
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.words import plural
from verifier.deadline import allowed_seconds, deadline
from verifier.derivations.derivation import Checked, check_derivation
from verifier.derivations.solver import confirm_all, installed
from verifier.errors import Rejected
from verifier.established import Established


def read_text(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> str:
    return read_bytes(path, limits).decode("utf-8-sig", errors="replace")


def check_steps(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> Checked:
    """What the derivation establishes if its queries are unsatisfiable."""
    folder = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(path))), QUERIES)

    def read_query(name: str) -> str:
        if not os.path.isfile(os.path.join(folder, name)):
            raise Rejected(f"its query {name} is missing")
        try:
            return read_text(os.path.join(folder, name), limits)
        except Malformed as error:
            raise Rejected(f"its query {name} cannot be read: {error}") from None

    text = read_text(path, limits)
    with deadline(allowed_seconds(len(text), limits)):
        return check_derivation(text.rstrip().split("\n"), read_query)


def check(path: FilePath, limits: Limits, z3_alone: bool = False) -> Established:
    checked = check_steps(path, limits)
    solvers = [name for name in installed() if name == "Z3" or not z3_alone]
    counts = confirm_all(checked.queries, solvers, limits.seconds)
    status = "conditional" if checked.assumes else "proved"
    asked = [
        f"{name} confirms {count:,} of the {len(checked.queries):,} queries."
        for name, count in counts.items()
    ]
    # What a conditional statement assumes cannot be judged without the definitions.
    shown, more = (checked.definitions, []) if checked.assumes else ([], checked.definitions)
    lines = [
        f"The statement named {quote(checked.id, 200)} is {status}. It says:",
        *(f"  {line}" for line in [*checked.says, *shown]),
        *([f"--explain prints the {plural(len(more), 'definition')} that it uses."] if more else []),
        " ".join([f"Second kernel: all {plural(checked.steps, 'step')} hold.", *asked]),
    ]
    claims = {"id": checked.id, "status": status, "assumes": checked.assumes}
    claims |= {"statement": checked.says, "definitions": checked.definitions}
    engines = {name.lower(): {"checked": count, "unreached": []} for name, count in counts.items()}
    kernel = {"kernel": {"checked": checked.steps}}
    return Established("derivation", claims, tuple(lines), kernel | engines, details=tuple(more))
