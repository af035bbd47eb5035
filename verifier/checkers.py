"""Which checker reads which kind of certificate."""

from typing import Any, NamedTuple

from certificates.layout import CERTIFICATE_FORMAT
from certificates.shapes import choice


class Checker(NamedTuple):
    """The only checker of its kind in Python, which therefore runs under any engine but `lean`."""

    about: str
    module: str  # imported late, since a schedule's exact check must run on the standard library alone
    engine: str  # the choice of `--engine` that it meets
    rests_on: str


# None stands for the two engines, which check the certificates about one instance.
CHECKERS: dict[str, Checker | None] = {
    "schedule": None,
    "impossibility": None,
    "inequality": Checker("a formula", "verifier.formulas", "z3", "SymPy, mpmath and Z3"),
    "adversary": Checker("an adversary", "verifier.adversary", "exact", "exact arithmetic alone"),
}
# A derivation is known by its file's name, and its queries are files of their own.
THEOREM = Checker("a theorem", "verifier.derivations", "z3", "the second kernel, and cvc5 or Z3")


def checker_of(document: Any) -> Checker | None:
    choice(document, "", "format", [CERTIFICATE_FORMAT])
    return CHECKERS[choice(document, "", "kind", CHECKERS)]
