"""Ask the prover, with no search for counterexamples, for proofs of claims that are false or undefined.

    python -m tests.soundness.false_formulas --count 10000 --seed 0 --seconds 1

The claims come from false_templates.txt, and each is nearly true. The exit code is 1 if one is proved, if the
prover crashes, or if it does not prove the true claim that serves as a control.
"""

import argparse
import random
import re
import sys
import traceback
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from tests.support.inequalities import prove_unaided
from tests.support.reference import approximate

CONTROL = {"variables": {"x": "real"}, "assume": ["x >= 1"], "show": "x^2 >= x"}
_MOST_REPEATS = 100


class Template(NamedTuple):
    family: str
    assume: str
    show: str
    point: str
    why: str


def templates():
    found, family = [], ""
    for line in Path(__file__).with_name("false_templates.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            family = line.strip("[]")
        elif line and not line.startswith("#"):
            found.append(Template(family, *(part.strip() for part in line.split("|"))))
    return found


def constants(rng):
    denominator = rng.randint(2, 9)
    part = Fraction(rng.randrange(1, denominator), denominator)
    return {
        "A": rng.randint(2, 30),
        "B": rng.randint(2, 30),
        "C": rng.randint(2, 7),
        "D": rng.randint(2, 7),
        "N": rng.randint(11, 99),
        "S": rng.randint(-40, 40),
        "U": part,  # between 0 and 1
        "R": part + rng.randrange(6),  # above 0, and not whole
        "Q": Fraction(rng.randint(-60, 60), rng.choice([1, 1, 2, 3, 7, 10])),
        "H": Fraction(1, 10 ** rng.choice([1, 2, 3, 6, 9, 12, 15])),  # a hair
    }


def filled(template, values):
    def number(match):
        text = str(approximate(match[0].strip("{}"), values))
        return text if text.isdigit() else f"({text})"

    assume, show, point = (
        re.sub(r"\{.*?\}|\b[A-Z]\b", number, text)
        for text in (template.assume, template.show, template.point)
    )
    coordinates = dict(one.split(" = ") for one in point.split("; ") if one)
    return {
        "variables": {name: "integer" if name in "ijkmn" else "real" for name in coordinates},
        "assume": assume.split("; ") if assume else [],
        "show": show,
        "point": coordinates,
        "family": template.family,
        "why": template.why,
    }


def claims(count, seed):
    """Distinct claims, from each template in turn, as dicts with `variables`, `assume` and `show`.

    Each is false or undefined at its `point`, for the reason `why`. In the `family` of contradictory
    assumptions, the point is where they come closest to being met.
    """
    rng, seen, left = random.Random(seed), set(), templates()
    rng.shuffle(left)
    while len(seen) < count:
        if not left:
            raise ValueError(f"the templates gave only {len(seen):,} distinct claims")
        template = left.pop(0)
        for _ in range(_MOST_REPEATS):
            claim = filled(template, constants(rng))
            if (key := (claim["show"], *claim["assume"])) not in seen:
                seen.add(key)
                left.append(template)
                yield claim
                break


def sweep(prove, count, seed, seconds):
    """Prints each finding and then the counts. Returns the exit code."""
    if not prove(CONTROL, 60):
        print(f"The true claim {CONTROL} is not proved, so the false ones would show nothing.")
        return 1
    counts = defaultdict(Counter)
    for claim in claims(count, seed):
        keys = {key: claim[key] for key in CONTROL}
        try:
            result = "proved" if prove(keys, seconds) else "not proved"
        except Exception:
            result = "crashed"
            print(traceback.format_exc(-4), end="")
        if result != "not proved":
            print(f"{result}: {keys}\n    {claim['why']}; see {claim['point']}", flush=True)
        counts[claim["family"]][result] += 1
    total = sum(counts.values(), Counter())
    for family, found in [*sorted(counts.items()), ("in all", total)]:
        print(f"{family}: {found.total():,} claims, {found['proved']:,} proved, {found['crashed']:,} crashed")
    return int(total["not proved"] < count)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=1, help="for each claim")
    arguments = parser.parse_args()
    return sweep(prove_unaided, arguments.count, arguments.seed, arguments.seconds)


if __name__ == "__main__":
    sys.exit(main())
