"""Ask the checker's expansions for a sign or a limit, at infinity or on one side of a point.

They tell where intervals cannot: where a term touches 0, is singular, or runs off to infinity.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeVar

from proofs.claims.balls import Undefined, Unknown
from proofs.claims.inequalities.relations import ANY, NAMES, Signs
from verifier.errors import Undecided
from verifier.formulas.expansions import Expansion, Expansions, Nowhere
from verifier.formulas.goals import Attempt
from verifier.formulas.normal import Forms, with_forms
from verifier.formulas.terms import Node, Refused, compare, need

LENGTHS = (4, 8, 14)
_CANCELLED = "the terms have cancelled"
T = TypeVar("T")


class Path(NamedTuple):
    """x is place + side/X, or without a place side·X, as X grows."""

    x: Node
    place: Node | None
    side: int


def _read(
    term: Node,
    path: Path,
    start: Fraction | None,
    read: Callable[[Expansions, Expansion], T],
    signs_of: Callable[[Node], Signs],
    deadline: float,
) -> T:
    """Gives the signs that are asked for, and keeps more terms, until `read` does not refuse."""
    signs: list[Node] = []
    # With parameters the coefficients swell, so more terms are kept only where all have cancelled.
    lengths, is_plain = list(LENGTHS), term.variables <= {path.x}

    def work(forms: Forms) -> T:
        expansions = Expansions(forms, start, lengths[0])
        return read(expansions, expansions.along(term, *path))

    while lengths:
        attempt = Attempt(deadline)
        try:
            return with_forms(tuple(signs), signs, attempt, work)
        except Nowhere:
            raise Undefined("it is undefined along the path") from None
        except (Refused, Undecided) as why:
            known = (compare(one, name) for one in attempt.asked if (name := NAMES.get(signs_of(one))))
            more = [fact for fact in dict.fromkeys(known) if fact not in signs]
            if not (more or is_plain or str(why) == _CANCELLED):
                break
            signs, lengths = signs + more, lengths[not more :]
    raise Unknown("no expansion serves")


def signs_along(term: Node, path: Path, start: Fraction, deadline: float) -> Signs:
    """The signs of a term in one variable, for X >= `start`."""

    def read(expansions: Expansions, found: Expansion) -> Signs:
        signs = frozenset(expansions.signs(found))
        need(found.terms or signs != ANY, _CANCELLED)
        return signs

    try:
        return _read(term, path, start, read, lambda _: ANY, deadline)
    except Unknown:
        return ANY


def limit(term: Node, path: Path, signs_of: Callable[[Node], Signs], deadline: float) -> Node:
    """Raises `Unknown` unless it finds a finite limit."""

    def read(expansions: Expansions, found: Expansion) -> Node:
        growing, level, left = expansions.parted(found)
        if growing:
            raise Unknown("it grows, or may")
        need(expansions.reach(left) < 0, _CANCELLED)
        return level.node()

    return _read(term, path, None, read, signs_of, deadline)
