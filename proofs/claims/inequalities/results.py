"""What the user is told of a proof or a counterexample."""

import decimal
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from certificates.numbers import write_number
from proofs.claims.balls import Unknown
from proofs.claims.inequalities.claim import Inequality
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.evidence import Proof, steps_in
from proofs.claims.inequalities.points import at, describe
from proofs.claims.inequalities.ranges import ends_of
from proofs.claims.inequalities.witnesses import Witness
from proofs.claims.terms import Link, Point, Range, Term, enclose
from proofs.outcome import Outcome
from verifier.errors import Undecided
from verifier.formulas.algebra import script
from verifier.formulas.reading import read_claim

_LONGEST_VALUE, _DIGITS = 40, (12, 28)
_SECONDS_TO_EXPLAIN, _BLUR = 5, Fraction(1, 10**60)
FILE_NAME = "inequality.json"
_ROUTINE = ("logic", "algebra", "signs")  # steps that nearly every proof has
_METHODS = {"limit": "asymptotic expansion", "induction": "induction"}
_LIBRARIES = {
    "exact algebra": ("identity", "limit", "expansion"),
    "intervals": ("identity", "interval", "limit", "expansion"),
    "Z3": ("algebra",),
}


def _listed(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def _value(claim: Inequality, context: Context, term: Term, point: Point) -> Range | None:
    found = None
    with suppress(Unknown):
        found = enclose(term, point)
    if found is None or found[0] != found[1]:
        with suppress(Unknown, Undecided):
            (side,) = read_claim(claim.source | {"show": f"{term.text} > 0"}).show[0].args
            closed = context.of(at(side, point))
            low, high = ends_of(context.values.range(closed.node))
            if closed.rational is not None:
                return closed.node.data, closed.node.data
            return found or (None if low is None or high is None else (low, high))
    return found


def _written(value: Range | None, digits: int) -> str:
    if value is None:
        return "too large or too small to write"
    low, high = value
    if low == high and len(str(low)) <= _LONGEST_VALUE:
        return str(low)
    if low < high and (high - low) * 10**digits > abs(low):
        return f"between {_written((low, low), 6)} and {_written((high, high), 6)}".replace("about ", "")
    return f"about {decimal.Context(digits).divide(low.numerator, low.denominator)}"


def _exported(document: dict[str, Any]) -> dict[str, str]:
    return {FILE_NAME: json.dumps(document, ensure_ascii=False, separators=(",", ":")) + "\n"}


def refuted(
    claim: Inequality, context: Context, place: int, witness: Witness, document: dict[str, Any]
) -> Outcome:
    context.inquiry.deadline += _SECONDS_TO_EXPLAIN
    link, count, point = claim.show[place], len(claim.show), witness.near
    which = f"Link {place + 1} of {count}, {link.text}," if count > 1 else "It"
    values = {
        name: write_number(point[name])
        if name in witness.exact
        else _written((point[name], point[name] + _BLUR), _DIGITS[0])
        for name in claim.variables
    }
    data: dict[str, object] = {"counterexample": values, "link": link.text}
    detail = "none of its alternatives holds"
    if isinstance(link, Link):
        a, b = (_value(claim, context, side, point) for side in (link.left, link.right))
        close = a and b and 0 < abs(a[0] - b[0]) * 10 ** (_DIGITS[0] - 1) < abs(a[0]) and a[1] != b[1]
        left, right = (
            _written(one, _DIGITS[bool(close and link.relation not in ("<", ">"))]) for one in (a, b)
        )
        data |= {"left": left, "right": right}
        detail = f"the left side is {left}, and the right side {right}"
    reason = f"{which} fails at {describe(values)}: {detail}."
    return replace(claim.heading, status="refuted", reason=reason, data=data, files=_exported(document))


def proved(
    claim: Inequality,
    document: dict[str, Any],
    shown: Sequence[Proof],
    proofs: Sequence[Proof],
    names: Mapping[Proof, str],
) -> Outcome:
    """`shown` are the proofs that are not about the point. `names` has the methods of the search."""
    steps = steps_in(proofs)
    direct = {proof: "Z3" for proof in shown[-1:] if proof.goal}
    used = (names.get(one) or _METHODS.get(one.step["rule"]) or direct.get(one) for one in steps_in(shown))
    methods = [one for one in dict.fromkeys(used) if one and one not in _ROUTINE] or ["algebra and signs"]
    rules = {one.step["rule"] for one in steps}
    rests_on = [
        "the checker's rules",
        *(name for name, users in _LIBRARIES.items() if rules.intersection(users)),
    ]
    basis = _listed(rests_on)
    scripts = (script(one.goal, one.step) for one in steps if one.goal)
    return replace(
        claim.heading,
        status="proved",
        reason=f"By {_listed(methods)}, and its certificate was checked. This rests on {basis}.",
        data={"methods": methods, "rests_on": rests_on},
        queries=tuple(dict.fromkeys(f"(set-logic ALL)\n{text}\n(check-sat)\n" for text in scripts)),
        files=_exported(document),
    )
