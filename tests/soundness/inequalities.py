"""Hold the prover of inequalities against random claims, many of them true or false by a hair.

    python -m tests.soundness.inequalities --count 2000

Each verdict is compared with a second evaluator at 400 bits. A proved claim must be defined and true at every
sample that meets its assumptions, and a counterexample must be one. The exit code is 1 if there is a finding.
"""

import argparse
import json
import random
import re
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from proofs import audit
from tests.support.inequalities import DATA, entry, labelled
from tests.support.reference import NoValue, Unsure, approximate, meets, truth

BATCH = 50  # claims in one file, since each call of `audit` starts a process
SMOOTH = [
    "({} + {})",
    "({} - {})",
    "({}*{})",
    "({}*{})",
    "({}/{})",
    "exp({})",
    "exp(-{})",
    "ln({})",
    "ln(1 + {})",
]
SMOOTH += [
    "sqrt({})",
    "({})^2",
    "({})^3",
    "({})^({})",
    "({})^(1/3)",
    "({})^(-3/2)",
    "2^({})",
    "log2({})",
    "({})^14",
]
ROUGH = [
    "abs({})",
    "max({}, {})",
    "min({}, {})",
    "floor({})",
    "ceil({})",
    "({})^0",
    "sqrt(({})^2)",
    "ln(({})^2)",
]
NUMBERS = ["1", "2", "3", "(1/2)", "(2/3)", "(-1)", "e", "pi", "0"]
BODIES = [
    "i",
    "i^2",
    "1/i",
    "1/i^2",
    "1/(i + 2)",
    "1/(2i - 1)",
    "1/(i*(i + 1))",
    "i/(i + 3)",
    "ln(i)",
    "sqrt(i)",
    "2^i",
]
BODIES += [
    "x^i",
    "i*x^i",
    "(-1)^i/i",
    "1/(n - i + 1)",
    "1/(i - n - 1)",
    "binomial(n, i)*x^i",
    "i*binomial(n, i)",
]
BODIES += [
    "1/factorial(i)",
    "x^i/factorial(i)",
    "(1 + 1/i^2)",
    "(1 - i/n)",
    "1/x",
    "ln(x)",
    "(i - 2)",
    "1/((i + x)*i)",
]
WHOLE = [
    "factorial(n)",
    "binomial(2n, n)",
    "binomial(n, k)",
    "binomial(n, 2)",
    "factorial(n + k)",
    "(-1)^n",
    "x^n",
]
RANGES = [
    "{} > 0",
    "{} >= 0",
    "{} >= 1",
    "{} > 1",
    "{} >= 2",
    "0 <= {} <= 1",
    "0 < {} < 1",
    "-1 < {} <= 2",
    "{} < 0",
]
RANGES += ["1 <= {} <= 9", "{} > -1", "{} != 0", "1/3 <= {} <= e", "{0} <= -1 or {0} >= 1", "{}^2 >= 0"]
TIES = ["x < y", "x <= y", "x + y <= 1", "x*y >= 1", "y == 2x", "k <= n", "x <= n", "k < n"]
VALUES = [Fraction(p, q) for q in (1, 1, 1, 2, 3, 4) for p in range(-2 * q, 3 * q + 1)]


def term(rng, names, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice(names if rng.random() < 0.7 else NUMBERS)
    if "n" in names and rng.random() < 0.3:
        bodies = [one for one in BODIES + WHOLE if set(re.findall(r"\b[xk]\b", one)) <= set(names)]
        body, ends = rng.choice(bodies), rng.choice(["1, n", "1, n", "0, n", "2, n + 1", "n, 2n", "1, n - 1"])
        return body if body in WHOLE else f"{rng.choice(['sum', 'sum', 'prod'])}({body}, i, {ends})"
    shape = rng.choice(ROUGH if rng.random() < 0.15 else SMOOTH)
    return shape.format(term(rng, names, depth - 1), term(rng, names, depth - 1))


def setting(rng):
    names = rng.choice(["x", "x", "x", "n", "n", "xy", "xn", "nk"])
    assume = [rng.choice(RANGES).format(name) for name in names]
    ties = [tie for tie in TIES if set(re.findall("[a-z]", tie)) <= set(names)]
    return list(names), assume + rng.sample(ties, min(len(ties), rng.randrange(2)))


def coordinate(rng, sort, marks):
    kind = rng.random()
    found = rng.choice(VALUES if kind < 0.3 else marks)
    if kind > 0.5:
        size = Fraction(10) ** rng.choice([-30, -9, -3, -2, -1, 0, 0, 0, 0, 1, 1, 2, 3, 6, 20])
        found += size * Fraction(rng.randint(-999, 999), 1000)
    return found if sort == "real" else Fraction(round(found))


def points(rng, keys, count):
    """Points that are simple, near a number of the claim, or far out, and meet the assumptions."""
    text = " ".join([keys["show"], *keys.get("assume", [])])
    marks = [
        Fraction(k)
        for k in (
            0,
            0,
            1,
            -1,
            *re.findall(r"\d+(?:\.\d+)?(?:/[1-9]\d*)?(?![\d./])", re.sub(r"\.\d+/", " ", text)),
        )
    ]
    for _ in range(count if keys["variables"] else 1):
        point = {}
        for name, sort in keys["variables"].items():
            point[name] = coordinate(rng, sort, [*marks, *point.values(), *(2 * x for x in point.values())])
        if meets(keys, point) == "true":
            yield point


def hair(rng):
    return Fraction(1, 10 ** rng.choice([1, 2, 4, 8, 15, 30]))


def least_value(rng):
    """f >= c, where c lies just above or below the least value that was seen."""
    names, assume = setting(rng)
    text = rng.choice(["", "-"]) + term(rng, names, 3)
    keys, seen = entry(f"{text} > 0", *assume), []
    for point in points(rng, keys, 150):
        with suppress(NoValue, Unsure):
            seen.append((approximate(text, point), point))
    if not seen:
        return keys, []
    (least, point), gap = min(seen, key=lambda one: one[0]), hair(rng)
    bound = (round(least / gap) + rng.choice([-1, 0, 1])) * gap
    return entry(f"{text} {rng.choice(['>', '>='])} {bound}", *assume), [point]


def touching(rng):
    """The sides meet at a point, along a diagonal, or along a tangent."""
    names, assume = setting(rng)
    text, x, place = term(rng, names, rng.choice([2, 3])), names[0], rng.choice(["0", "1", "2", *names[1:]])
    other = re.sub(rf"(?<![a-z]){x}\b", f"({rng.choice([place, place, f'{x} + 1', f'2{x}'])})", text)
    slope = rng.choice(
        ["", "", f" + {rng.choice(NUMBERS)}*({x} - {place})", f" + {hair(rng)}*({x} - {place})^2"]
    )
    return entry(
        f"{text} {rng.choice(['<', '<=', '<=', '>', '>=', '>=', '==', '!='])} {other}{slope}", *assume
    ), []


def any_two(rng):
    names, assume = setting(rng)
    links = [f"{term(rng, names, 2)} {rng.choice(['<', '<=', '>='])} {term(rng, names, 2)}" for _ in range(2)]
    if rng.random() < 0.3:
        return entry(links[0], *assume, links[1]), []
    return entry(links[0] if rng.random() < 0.7 else " or ".join(links), *assume), []


def altered(rng, true=[]):  # noqa: B006
    """A true claim with one small change."""
    true[:] = true or [
        keys for path in sorted(DATA.glob("*.t*")) for _, is_true, keys in labelled(path) if is_true
    ]
    keys = rng.choice(true)
    texts, variables = [keys["show"], *keys.get("assume", [])], dict(keys["variables"])
    place = rng.choice([0, rng.randrange(len(texts))])
    swaps = {
        "<=": ["<", f"+ {hair(rng)} <="],
        ">=": [">", f"- {hair(rng)} >="],
        "==": ["<", f"+ {hair(rng)} =="],
    }
    swaps = (
        swaps
        if place == 0
        else {"<": ["<="], ">": [">=", "!="], ">=": ["+ 1 >="], "<=": [f"- {hair(rng)} <="]}
    )
    found = rng.choice(list(re.finditer(r"[<>=!]=?|(?<![\w.])\d+(?:\.\d+)?(?![\w.(])", texts[place])))
    changes = [f"({found[0]} {sign} {gap})" for sign in "+-" for gap in (1, hair(rng))]
    new = rng.choice(changes if found[0][0].isdigit() else swaps.get(found[0], [found[0]]))
    texts[place] = texts[place][: found.start()] + new + texts[place][found.end() :]
    if variables and rng.random() < 0.1:
        variables[rng.choice(list(variables))] = "real"
    return {"variables": variables, "assume": texts[1:], "show": texts[0]}, []


def decide(claims, seconds):
    lines = []
    for place, keys in enumerate(claims):
        variables = ", ".join(f'{name} = "{sort}"' for name, sort in keys["variables"].items())
        lines += ["[[claim]]", f'id = "c{place}"', 'kind = "inequality"', f"variables = {{ {variables} }}"]
        lines += [f"{key} = {json.dumps(keys[key])}" for key in ("assume", "show")]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "claims.toml")).write_text("\n".join(lines))
        return audit(path, time_limit=seconds, workers=1)


def fault(rng, keys, outcome, witnesses):
    """Why the verdict is wrong, if the second evaluator can tell."""
    if outcome.malformed or "internal error" in outcome.reason:
        return outcome.reason
    if outcome.status == "refuted":
        found = truth(keys, outcome.data["counterexample"])
        return f"{found} at the counterexample" if found in ("true", "undefined") else ""
    for point in [*witnesses, *points(rng, keys, 400)] if outcome.status == "proved" else ():
        if (found := truth(keys, point)) in ("false", "undefined"):
            return f"{found} at {point}"
    return ""


def sweep(seeds, seconds):
    """The status, the finding if there is one, and the claim, for each seed."""
    makers = [least_value, least_value, touching, touching, any_two, altered]
    for start in range(0, len(seeds), BATCH):
        rngs = {seed: random.Random(seed) for seed in seeds[start : start + BATCH]}
        made = [rng.choice(makers)(rng) for rng in rngs.values()]
        outcomes = decide([keys for keys, _ in made], seconds)
        for seed, (keys, witnesses), outcome in zip(rngs, made, outcomes, strict=True):
            yield seed, outcome.status, fault(rngs[seed], keys, outcome, witnesses), keys


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first claim")
    parser.add_argument("--time-limit", type=float, default=2, help="for each claim")
    arguments = parser.parse_args()
    counts = Counter()
    for seed, status, finding, keys in sweep(
        range(arguments.seed, arguments.seed + arguments.count), arguments.time_limit
    ):
        counts.update([status, *["findings"] * bool(finding)])
        if finding:
            print(f"seed {seed}: {status}, but {finding}\n    {keys}", flush=True)
    print(", ".join(f"{counts[key]:,} {key}" for key in ("proved", "refuted", "undecided", "findings")))
    return int(counts["findings"] > 0)


if __name__ == "__main__":
    sys.exit(main())
