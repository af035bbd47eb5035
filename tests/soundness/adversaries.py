"""Alter small adversaries, and hold the checker against an evaluator that shares no code with it.

The evaluator tries every machine by name, remembers no position, and finds each optimum by brute force.
Only past 200 nodes does it try just one of several machines with equal loads.
"""

import argparse
import copy
import json
import sys
from collections import Counter
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

from certificates import Limits, Malformed
from proofs.claims.online.minimax import from_search
from verifier.adversary import KNOWS, Game, check
from verifier.errors import Rejected

SEEDS = [
    (2, "nothing", "3/2", 2),
    (3, "nothing", "5/3", 6),
    (3, "nothing", "8/5", 5),
    (2, "decreasing", "7/6", 3),
    (2, "decreasing", "8/7", 5),
    (3, "decreasing", "7/6", 3),
    (2, "total", "4/3", 3),
    (3, "total", "4/3", 6),
    (3, "total", "9/7", 7),
    (2, "optimum", "4/3", 6),
    (3, "optimum", "4/3", 3),
    (3, "optimum", "13/10", 10),
    (4, "optimum", "4/3", 3),
]


def certificate(machines, knows, ratio, evidence):
    claim = {"machines": machines, "knows": knows, "ratio": ratio}
    return {"format": "schedcert/1", "kind": "adversary", "claim": claim, "evidence": evidence}


@cache
def optimum(jobs, machines):
    packings = {(0,) * machines}
    for job in jobs:
        packings = {
            tuple(sorted((*one[:k], one[k] + job, *one[k + 1 :])))
            for one in packings
            for k in range(machines)
        }
    return min(map(max, packings))


def stops(document, place=0, loads=None, sent=()):
    """The makespan, the jobs in order, and the last node of each play."""
    node, loads = document["evidence"]["nodes"][place], loads or [0] * document["claim"]["machines"]
    for machine, load in enumerate(loads):
        if load in loads[:machine] and len(document["evidence"]["nodes"]) > 200:
            continue
        after = [*loads[:machine], load + node["job"], *loads[machine + 1 :]]
        if str(load) in node.get("next", {}):
            yield from stops(document, node["next"][str(load)], after, (*sent, node["job"]))
        else:
            yield max(after), (*sent, node["job"]), node


def is_won(machines, knows, ratio, promise, makespan, sent):
    best = optimum(tuple(sorted(sent)), machines)
    if min(sent) <= 0 or (knows == "decreasing" and list(sent) != sorted(sent, reverse=True)):
        return False
    if knows == "total":
        return sum(sent) <= promise and makespan >= ratio * max(best, Fraction(promise, machines))
    if knows == "optimum":
        return best <= promise and makespan >= ratio * promise
    return makespan >= ratio * best


def evaluate(document):
    """Whether the strategy wins, whatever its witnesses say; and whether those show it."""
    machines, knows, ratio = (document["claim"][key] for key in ("machines", "knows", "ratio"))
    nodes, witnesses = document["evidence"]["nodes"], document["evidence"]["witnesses"]
    ratio, promise = Fraction(ratio), document["evidence"].get("promise")
    if any(later <= place for place, node in enumerate(nodes) for later in node.get("next", {}).values()):
        return None, False  # outside the format
    shown = all(node["job"] > 0 for node in nodes) and all(
        len(one) == machines
        and all(size > 0 for sizes in one for size in sizes)
        and (knows != "total" or sum(map(sum, one)) == promise)
        and (knows != "optimum" or max(map(sum, one)) <= promise)
        for one in witnesses
    )
    for makespan, sent, node in stops(document):
        if not is_won(machines, knows, ratio, promise, makespan, sent):
            return False, False
        if shown := shown and "witness" in node:
            witness = witnesses[node["witness"]]
            held = [size for sizes in witness for size in sizes]
            against = promise if knows == "optimum" else max(map(sum, witness))
            shown = all(sent.count(size) <= held.count(size) for size in sent) and makespan >= ratio * against
    return True, shown


def alter(document, rng):
    claim, evidence = document["claim"], document["evidence"]
    nodes, witnesses, step = evidence["nodes"], evidence["witnesses"], rng.choice([-2, -1, 1, 2])
    node, sizes = rng.choice(nodes), rng.choice(rng.choice(witnesses))
    onward = node.setdefault("next", {})
    load = rng.choice([*onward] or ["0"])
    match rng.randrange(13):
        case 0:
            node["job"] += step
        case 1:  # with witnesses to match, so that more than their contents must be checked
            for held in (rng.choice(one) for one in witnesses):
                held[:] = [size + step * (size == node["job"]) for size in held]
            node["job"] += step
        case 2:
            onward.pop(load, None)
            node.setdefault("witness", rng.randrange(len(witnesses)))
        case 3:
            onward[load] = rng.randrange(len(nodes))
        case 4:
            onward[str(int(load) + step)] = onward.pop(load, len(nodes) - 1)
        case 5:
            node["witness"] = rng.randrange(len(witnesses))
        case 6:
            node.pop("witness", None)
        case 7:
            sizes[:] = [*sizes[1:], *[sum(sizes[:1]) + step] * rng.randrange(2)]
        case 8:
            claim["ratio"] = str(Fraction(claim["ratio"]) + Fraction(step, rng.choice([7, 50, 10**9])))
        case 9 if "promise" in evidence:
            evidence["promise"] = max(1, evidence["promise"] + step)
        case 10:
            claim["knows"], promise = rng.choice(list(KNOWS)), evidence.pop("promise", sum(sizes) or 1)
            if claim["knows"] in ("total", "optimum"):
                evidence["promise"] = rng.choice([promise, sum(map(sum, witnesses[0]))])
        case 11 if claim["machines"] < 4:
            claim["machines"] += 1
            for one in witnesses:
                one.append([])
        case _:
            other = rng.choice(nodes)
            node["job"], other["job"] = other["job"], node["job"]


def accepts(document):
    try:
        check(document, Limits())
    except (Rejected, Malformed):
        return False
    return True


def campaign(count, seed=0, files=()):
    """Go on until `count` alterations have broken the strategy. Returns the counts, and each disagreement."""
    rng, counts, findings = Random(seed), Counter(), []
    seeds = [json.loads(file.read_text()) for file in files] or [
        certificate(machines, knows, ratio, from_search(Game(machines, knows, Fraction(ratio)), largest))
        for machines, knows, ratio, largest in SEEDS
    ]
    while counts["break the strategy"] < count:
        document = copy.deepcopy(rng.choice(seeds))
        for _ in range(rng.choice([1, 1, 2, 3])):
            alter(document, rng)
        wins, shown = evaluate(document)
        sorts = {None: "lead backwards", False: "break the strategy", True: "break only a witness"}
        counts["stay valid" if shown else sorts[wins]] += 1
        if accepts(document) != shown:
            findings.append(document)
    return counts, findings


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.soundness.adversaries", description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help="that break the strategy (default 10,000)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("files", nargs="*", type=Path, help="small certificates to alter, in place of ours")
    arguments = parser.parse_args()
    counts, findings = campaign(arguments.count, arguments.seed, arguments.files)
    for document in findings[:10]:
        print("FINDING", document)
    print(
        ", ".join(f"{count:,} {sort}" for sort, count in counts.items()) + f"; {len(findings)} disagreements"
    )
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
