"""Which checker reads which kind of certificate."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from certificates.layout import CERTIFICATE_FORMAT
from certificates.limits import Limits
from certificates.shapes import choice
from verifier.established import Established


class Checker(NamedTuple):
    """The only checker of its kind, which therefore runs whichever engine is chosen."""

    about: str
    module: str
    engine: str  # the choice of `--engine` that it meets
    rests_on: str

    def load(self) -> Callable[[dict[str, Any], Limits], Established]:
        """Imported late, since a schedule's exact check must run on the standard library alone."""
        check: Callable[[dict[str, Any], Limits], Established] = import_module(self.module).check
        return check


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
