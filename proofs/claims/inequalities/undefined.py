"""Tell the user which term of a formula is undefined, and where."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from proofs.claims.balls import Undefined, Unknown, whole
from proofs.claims.inequalities.points import describe, truth
from proofs.claims.terms import Condition, Evaluation, Point, Term

_NEEDS = {
    "/": "{} != 0",
    "^": "{} != 0",
    "sqrt": "{} >= 0",
    **dict.fromkeys(("log", "log2", "log10"), "{} > 0"),
}


def _need(term: Term, why: Undefined, point: Point) -> str:
    texts, values = [one.text for one in term.arguments], Evaluation(point)
    if term.op in _NEEDS:
        return _NEEDS[term.op].format(texts[0])
    if term.op == "power":
        if values.value(term.arguments[0], why.indices) == 0:
            return f"{texts[0]} != 0 or {texts[1]} > 0"
        return f"{texts[0]} >= 0 or {texts[1]} is a whole number"
    for one in term.arguments[term.op in ("sum", "prod") :]:
        try:
            whole(values.value(one, why.indices), "")
        except Unknown:
            return f"{one.text} is a whole number"
    return f"{texts[0]} >= 0"


def where_undefined(given: Sequence[Condition], condition: Condition, points: Iterable[Point]) -> str:
    """A sentence, if one of the points meets `given` and leaves the condition undefined."""
    for point in points:
        with suppress(Undefined):
            if not all(truth(one, point, False) for one in given):
                continue
            try:
                truth(condition, point, False)
            except Undefined as why:
                names = {one.value: one.text for one in why.term.parts() if one.op == "index"}
                place = {names[level]: value for level, value in why.indices.items() if level in names}
                need, where = _need(why.term, why, point), describe(place | dict(point))
                return f"{condition.text} is defined only if {need}, which fails at {where}."
    return ""
