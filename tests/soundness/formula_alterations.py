"""Alter true certificates of formulas, and hold each that the checker accepts against a second evaluator.

    python -m tests.soundness.formula_alterations --count 10000

The claim is changed by a little, and often the evidence with it, so that the steps still nearly fit. The exit
code is 1 if an accepted file is seen to be false, or the checker crashes.
"""

import argparse
import json
import random
import re
import sys
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product

from tests.support.inequalities import DATA
from tests.support.reference import truth
from verifier import verify_document

FILES = sorted((DATA / "certificates-v1").glob("*.json"))
NUMBER, RELATION = r"(?<![\w.])\d+(?:\.\d+)?", r"[<>=!]=|[<>]"
RELATIONS = ["<", "<=", ">", ">=", "==", "!="]
VALUES = [0, 1, -1, 2, "1/2", 3, -2, "-1/2", 4, 8, 13, "4/5", "1/100", 20]


def _change_text(document, rng, pattern, change):
    claim = document["claim"]
    texts = [*claim["assume"], claim["show"]]
    place = rng.randrange(len(texts))
    if found := list(re.finditer(pattern, texts[place])):
        one = rng.choice(found)
        new = change(one[0])
        texts[place] = texts[place][: one.start()] + new + texts[place][one.end() :]
        *claim["assume"], claim["show"] = texts
        return one[0], new
    return None


def number(document, rng):
    step = rng.choice([1, -1, 2, Fraction(1, 10), Fraction(-1, 10), Fraction(1, 1000)])
    changed = _change_text(document, rng, NUMBER, lambda old: f"({Fraction(old) + step})")
    for term in document["evidence"]["terms"] if changed and rng.random() < 0.7 else ():
        if (
            term[0] == "number"
            and abs(old := Fraction(term[1])) == Fraction(changed[0])
            and rng.random() < 0.8
        ):
            term[1] = str(old + (step if old >= 0 else -step))


def relation(document, rng):
    changed = _change_text(document, rng, RELATION, lambda _: rng.choice(RELATIONS))
    for term in document["evidence"]["terms"] if changed and rng.random() < 0.5 else ():
        term[0] = changed[1] if term[0] == changed[0] and rng.random() < 0.5 else term[0]


def assumption(document, rng):
    _change_text(document, rng, r"^.*$", lambda old: rng.choice(["0 <= 1", f"{old} or 0 <= 1"]))


def sort(document, rng):
    variables = document["claim"]["variables"]
    for name in rng.sample(list(variables), len(variables))[:1]:
        old, variables[name] = variables[name], "real" if variables[name] == "integer" else "integer"
        for term in document["evidence"]["terms"]:
            term[0] = variables[name] if term[:2] == [old, name] else term[0]


def status(document, _):
    evidence, was = document["evidence"], document["status"]
    document["status"] = "refuted" if was == "proved" else "proved"
    del evidence["order" if was == "proved" else "link"]
    evidence |= {"link": 0} if was == "proved" else {"order": list(range(len(document["claim"]["assume"])))}


def rewire(document, rng):
    """Give a goal another step, or a step more or fewer goals."""
    steps = document["evidence"]["steps"]
    place = rng.randrange(len(steps) + 1)
    then = (document["evidence"] if place == len(steps) else steps[place]).setdefault("then", [])
    start = rng.randrange(len(then) + 1)
    then[start : start + rng.randrange(2)] = [rng.randrange(place)] * rng.randrange(2) if place else []


def is_false(document):
    """Whether the evaluator finds the file's verdict wrong."""
    claim, evidence = document["claim"], document["evidence"]
    if document["status"] == "refuted":
        terms = {
            one["name"]: evidence["terms"][one.get("value", one.get("root"))] for one in evidence["point"]
        }
        rational = all(term[0] == "number" for term in terms.values())
        return rational and truth(claim, {name: term[1] for name, term in terms.items()}) == "true"
    points = (
        dict(zip(claim["variables"], at, strict=True))
        for at in product(VALUES, repeat=len(claim["variables"]))
    )
    return any(truth(claim, point) in ("false", "undefined") for point in points)


def sweep(count, seed, verify=verify_document):
    rng, counts = random.Random(seed), Counter()
    texts = [path.read_text(encoding="utf-8") for path in FILES]
    for _ in range(count):
        document = json.loads(rng.choice(texts))
        rng.choice([number, number, number, relation, relation, assumption, sort, status])(document, rng)
        for _ in range(rng.choice([0, 0, 1, 2]) if document["evidence"]["steps"] else 0):
            rewire(document, rng)
        verdict, wrong = verify(document), False
        with suppress(SyntaxError):  # the evaluator reads no LaTeX
            wrong = is_false(document)
        counts["false" if wrong else "not seen to be false", verdict.verdict] += 1
        if (wrong and verdict) or "internal error" in verdict.reason:
            counts["findings", "in all"] += 1
            print(f"{verdict.verdict} {verdict.reason}: {json.dumps(document)}", flush=True)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    counts = sweep(arguments.count, arguments.seed)
    for (kind, verdict), count in sorted(counts.items()):
        print(f"{count:6} {kind}, {verdict}")
    return int(bool(counts["findings", "in all"]))


if __name__ == "__main__":
    sys.exit(main())
