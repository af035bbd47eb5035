"""The first goals of a claim, and the check of a whole file."""

from collections.abc import Callable, Sequence
from typing import Any

from certificates.errors import Malformed, printable
from certificates.limits import Limits
from certificates.numbers import read_number
from certificates.shapes import choice, expect, read_object
from verifier.deadline import allowed_seconds
from verifier.errors import OutOfWork, Rejected, Undecided
from verifier.established import Established
from verifier.formulas import rules
from verifier.formulas.goals import Attempt, Goal, each, extended, faults, unfit, ways
from verifier.formulas.logic import at_most
from verifier.formulas.reading import Claim, read_claim, reading
from verifier.formulas.slope import SMOOTH, moving
from verifier.formulas.solver import Apart
from verifier.formulas.terms import SIGNS, SORTS, Node, Refused, compare, make, mul, need, negated, replace

Point = Sequence[dict[str, Any]]
STEP_WORK, STEP_BYTES = 200, 500
STATEMENTS = {
    "proved": "Proved: the assumptions can be met, and wherever they are, the formula is defined and true.",
    "refuted": "Refuted: at a point that meets the assumptions, a part of the formula is defined and false.",
}


def unsettled(goal: Goal | None, formula: Node) -> list[Goal]:
    """If these goals hold, a user's condition is true or false, when it is read from left to right."""
    if formula.op in SIGNS:
        return faults(goal, formula.args[0])
    found = []
    for member in formula.args:
        found += unsettled(goal, member)
        goal = extended(goal, member if formula.op == "and" else negated(member))
    return found


def _true(goal: Goal | None, formula: Node) -> list[Goal]:
    return unsettled(goal, formula) + each(goal, [negated(formula)])


def point_goals(claim: Claim, point: Point, link: int | None = None) -> list[Goal]:
    """If these goals hold, some point meets the assumptions, and falsifies the part `link` of `show`.

    The facts in `roots` can always be met, by the intermediate value theorem.
    """
    need(
        sorted(one["name"] for one in point) == sorted(claim.variables),
        "the point must name each variable once",
    )
    roots: Goal | None = ()
    put: dict[Node, Node] = {}
    found = []
    for one in point:
        x, given = claim.variables[one["name"]], {key: one[key] for key in one if key != "name"}
        for key, term in given.items():
            need(
                term.variables <= {*put, *[x] * (key == "root")}, "the point uses a variable before its value"
            )
            given[key] = replace(term, put)
        put[x] = given.get("value", x)
        if "value" in given:
            found += unfit(roots, x, put[x])
            continue
        root, low, high = given["root"], given["low"], given["high"]
        continuous = all(part.op in (*SMOOTH, "max") for part in moving(root, x))
        need(x.op == "real" and continuous, "a root needs a real variable and a continuous term")
        between = extended(roots, at_most(low, x), at_most(x, high))
        found += ways(roots, at_most(low, high)) + faults(between, root)
        found += ways(roots, compare(mul(replace(root, {x: low}), replace(root, {x: high})), "<="))
        roots = extended(between, compare(root, "=="))
    found += [goal for one in claim.assume for goal in _true(roots, replace(one, put))]
    if link is not None:
        need(0 <= link < len(claim.show), "`show` has no such part")
        part = replace(claim.show[link], put)
        found += unsettled(roots, part) + each(roots, [part])
    return found


def _given(claim: Claim, order: Sequence[int]) -> Goal | None:
    return extended((), *(claim.assume[k] for k in order))


def show_goals(claim: Claim, order: Sequence[int], place: int) -> list[Goal]:
    return _true(_given(claim, order), claim.show[place])


def claim_goals(claim: Claim, order: Sequence[int]) -> list[Goal]:
    need(sorted(order) == list(range(len(claim.assume))), "the order must name each assumption once")
    settled = [unsettled(_given(claim, order[:k]), claim.assume[one]) for k, one in enumerate(order)]
    shown = [show_goals(claim, order, place) for place in range(len(claim.show))]
    return [goal for goals in (*settled, *shown) for goal in goals]


def first_goals(claim: Claim, status: str, point: Point, order: Any, link: int | None) -> list[Goal]:
    need((status == "proved") == (link is None), "a refutation names a link, and a proof does not")
    return point_goals(claim, point, link) + (claim_goals(claim, order) if status == "proved" else [])


def shaped(shape: Any, value: Any, at: str, leaf: Callable[[str, Any, str], Any]) -> Any:
    """The value, which must have this shape, with its terms and numbers passed through `leaf`."""
    if isinstance(shape, dict):
        keys = {key.rstrip("?"): key for key in shape}
        read_object(
            value, at, [key for key in keys if key in shape], [key for key in keys if key not in shape]
        )
        return {key: shaped(shape[keys[key]], one, f"{at}/{key}", leaf) for key, one in value.items()}
    if isinstance(shape, list | tuple):
        count = len(expect(value, list, "a list", at))
        if len(shapes := shape * count if isinstance(shape, list) else shape) != count:
            raise Malformed(f"expected a list of {len(shapes)}", at)
        return [shaped(shapes[k], one, f"{at}/{k}", leaf) for k, one in enumerate(value)]
    if isinstance(shape, str):
        return None if value is None and shape == rules.END else leaf(shape, value, at)
    if type(value) is not type(next(iter(shape), 0)) or value not in shape:
        if type(shape) is range:
            raise Malformed(f"expected an integer from {shape.start}, below {shape.stop}", at)
        raise Malformed(f"expected one of {sorted(shape)}", at)
    return value


def _read_evidence(evidence: Any, status: str, limits: Limits) -> dict[str, Any]:
    last = "order" if status == "proved" else "link"
    read_object(evidence, "/evidence", ("terms", "point", last, "steps", "then"), ())
    terms: list[Node] = []

    def leaf(shape: str, value: Any, at: str) -> Any:
        if shape in (rules.NUMBER, "a string"):
            return read_number(value, at, limits) if shape == rules.NUMBER else expect(value, str, shape, at)
        node = terms[shaped(range(len(terms)), value, at, leaf)]
        wrong = node.is_formula != (shape == rules.FORMULA) or (
            shape == rules.VARIABLE and node.op not in SORTS
        )
        if wrong or node.loose:
            raise Malformed(f"expected {shape}, with no `bound` outside its body", at)
        return node

    def listed(key: str) -> list[tuple[Any, str]]:
        entries = expect(evidence[key], list, "a list", f"/evidence/{key}")
        return [(entry, f"/evidence/{key}/{k}") for k, entry in enumerate(entries)]

    for entry, at in listed("terms"):
        op, data, args = shaped(("a string", "any", "any"), entry, at, lambda _, value, __: value)
        if expect(op, str, "a string", f"{at}/0") in ("number", "^", "zeta"):
            data = read_number(data, f"{at}/1", limits)
        with reading(at):
            terms.append(
                make(op, data, [terms[k] for k in shaped([range(len(terms))], args, f"{at}/2", leaf)])
            )
    found: dict[str, Any] = {"point": [], "steps": []}
    for entry, at in listed("point"):
        keys = ["root", "low", "high"] if "root" in expect(entry, dict, "an object", at) else ["value"]
        found["point"].append(shaped({"name": "a string"} | dict.fromkeys(keys, rules.TERM), entry, at, leaf))
    for k, (entry, at) in enumerate(listed("steps")):
        rule = choice(entry, at, "rule", rules.HINTS)
        found["steps"].append(
            shaped({"rule": {rule}, **rules.HINTS[rule], "then?": [range(k)]}, entry, at, leaf)
        )
    found["then"] = shaped([range(len(found["steps"]))], evidence["then"], "/evidence/then", leaf)
    place = range(2**31)
    return found | {
        last: shaped(place if last == "link" else [place], evidence[last], f"/evidence/{last}", leaf)
    }


def _paired(goals: Sequence[Goal | None], then: list[int]) -> list[tuple[Goal, int]]:
    left = [goal for goal in goals if goal is not None]
    need(len(left) == len(then), f"the number of goals is {len(left)}, but `then` names {len(then)}")
    return list(zip(left, then, strict=True))[::-1]


def check(document: dict[str, Any], limits: Limits) -> Established:
    """A step names only earlier steps, so by induction on its place, each goal that it is given holds."""
    read_object(document, "", ("format", "kind", "status", "claim", "evidence"), ())
    status, claim = choice(document, "", "status", STATEMENTS), read_claim(document["claim"])
    evidence = _read_evidence(document["evidence"], status, limits)
    point, link, steps = evidence["point"], evidence.get("link"), evidence["steps"]
    done: set[tuple[Goal, int]] = set()
    at, name = "/evidence", "the first goals"
    apart = Apart(4 * allowed_seconds(STEP_BYTES * len(steps), limits))  # by the clock, hence the factor
    try:
        waiting = _paired(first_goals(claim, status, point, evidence.get("order"), link), evidence["then"])
        while waiting:
            if (task := waiting.pop()) in done:
                continue
            done.add(task)
            if STEP_WORK * (len(done) - len(steps)) > limits.work:
                raise OutOfWork
            step = dict(steps[task[1]])
            at, name, then = f"/evidence/steps/{task[1]}", f"the rule {step['rule']}", step.pop("then", [])
            waiting += _paired(rules.apply(task[0], step, Attempt(apart=apart)), then)
    except Refused as error:
        raise Rejected(f"{name}: {error}", at) from None
    except Undecided as error:
        raise Undecided(f"{name}, at {at}: {error}") from None
    finally:
        apart.close()
    lines = [STATEMENTS[status], *claim.says]
    claims = {"status": status, **document["claim"], "read": claim.says}
    if link is not None:
        claims["point"] = {one["name"]: _shown(one) for one in point}
        values = ", ".join(f"{name} = {value}" for name, value in claims["point"].items())
        lines.append(f"Part {link + 1} of {len(claim.show)} is false{f' at {values}' * bool(values)}.")
    return Established(
        "inequality", claims, tuple(map(printable, lines)), {"formulas": {"checked": len(done)}}
    )


def _shown(one: dict[str, Any]) -> str:
    return (
        str(one["value"]) if "value" in one else f"a root of {one['root']} from {one['low']} to {one['high']}"
    )
