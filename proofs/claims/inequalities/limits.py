"""Ask the checker's expansions for the value of a limit."""

from contextlib import suppress
from typing import NamedTuple

from proofs.claims.balls import Undefined, Unknown
from proofs.claims.inequalities.algebra import Algebra
from proofs.claims.inequalities.factors import is_zero
from proofs.claims.inequalities.polynomials import ONE, SERIES, Poly, fresh, lift
from proofs.claims.inequalities.relations import sign
from proofs.claims.inequalities.sums import exponential_series
from verifier.errors import Undecided
from verifier.formulas.expansions import Expansions, Nowhere
from verifier.formulas.goals import Attempt
from verifier.formulas.normal import Forms, with_forms
from verifier.formulas.terms import Node, Refused, compare, need, opened, parts

LENGTHS = (4, 8, 14)
FAR = 1000  # where the comparison of a term with its closed form starts, in a limit at infinity
_CANCELLED = "the terms have cancelled"


class NoLimit(Unknown):
    pass


class Path(NamedTuple):
    """x is place + side/X, or without a place side·X, as X grows."""

    x: Node
    place: Node | None
    side: int


def paths_of(term: Node, *beside: Node) -> list[Path]:
    x = fresh("integer" if "whole" in term.data else "real", "x", term, *beside)
    sides = [1, -1] if term.data == "both" else [-1 if term.data in ("-inf", "whole -inf", "below") else 1]
    return [Path(x, None if "inf" in term.data else term.args[1], side) for side in sides]


def squeezed(context: Algebra, term: Node, path: Path) -> list[Node]:
    """Two bounds without sums on the body of a limit at infinity, if it has a sum.

    They differ only for an exponential series, and then the terms for its law follow them.
    """
    if path.place or not any(part.op in SERIES for part in parts(term.args[0])):
        return []
    near = context.assume(sign(lift(path.x) * path.side - FAR, ">="))
    body = near.of(opened(term.args[0], path.x))
    for base in (base for base in body.atoms if base.op == "sum"):
        if series := exponential_series(near, base):
            a, b = (near.put(body, {base: series.value(share)}) for share in (series.whole, ONE))
            low, high = (b, a) if near.direction(b - a) < 0 else (a, b)
            return [low.node, high.node, base.args[2], series.r.node]
    return [body.node, body.node]


def _along(context: Algebra, body: Node, path: Path) -> Poly:
    """Gives the signs that the expansion asks for, and keeps more terms, until it shows a finite limit."""
    signs, lengths = list[Node](), list(LENGTHS)

    def work(forms: Forms) -> Node:
        expansions = Expansions(forms, None, lengths[0])
        growing, level, left = expansions.parted(expansions.along(body, *path))
        if growing:
            raise Unknown("it grows, or may")
        need(expansions.reach(left) < 0, _CANCELLED)
        return level.node()

    while lengths:
        attempt = Attempt(context.inquiry.deadline)
        try:
            return context.of(with_forms(tuple(signs), signs, attempt, work))
        except Nowhere:
            raise Undefined("it is undefined along the path") from None
        except (Refused, Undecided) as why:
            known = (
                compare(one, name) for one in attempt.asked if (name := context.relation(context.of(one)))
            )
            more = [fact for fact in dict.fromkeys(known) if fact not in signs]
            # With parameters the coefficients swell, so more terms are kept only where all have cancelled.
            if not (more or body.variables <= {path.x} or str(why) == _CANCELLED):
                break
            signs, lengths = signs + more, lengths[not more :]
    raise Unknown("no expansion serves")


def limit(context: Algebra, term: Node) -> Poly:
    found = []
    try:
        for path in paths_of(term, *context.facts):
            bodies = squeezed(context, term, path)[:2] or [opened(term.args[0], path.x)]
            with suppress(Undefined):
                found += [_along(context, body, path) for body in dict.fromkeys(bodies)]
    except Unknown:
        found = []
    if not found or not is_zero(found[0] - found[-1]):
        raise NoLimit("no value was found" if found else "no finite value was found")
    return found[0]
