"""Each model at its costly corner: python -m tests.support.costly [WORD...] times `certify` on them.

A run must end within its time limit and the allowance of docs/algorithms.md, with a certificate or with
advice on what to round. Only the runs whose names hold every WORD are made.
"""

import argparse
import random
import sys
import time
from contextlib import ExitStack
from fractions import Fraction
from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

from algorithms import Unmet, certify, frontier
from algorithms.loads.binary import knapsack
from algorithms.options import ALGORITHMS, ORACLES
from certificates import Malformed, read_instance

SECONDS, SECONDS_A_NUMBER, SECONDS_A_MACHINE, SECONDS_A_ROW = 3, 20e-6, 200e-6, 3e-3


def made(kind, jobs, count, machines="identical", digits=3, unit=1, extend=lambda *_: {}):
    """`extend` adds the kind's keys to the jobs, and returns those of the uncertainty."""
    rng = random.Random(f"{kind} {jobs} {count}")
    rows = count if machines == "unrelated" else 1
    low = [[rng.randint(1, 10**digits) for _ in range(rows)] for _ in range(jobs)]
    high = [[size + rng.randint(1, 10**digits) for size in job] for job in low]
    table = {"predicted": low, "upper": high}
    uncertainty = {"kind": kind, **extend(rng, table)}

    def written(column):
        column = [[f"{size}/{unit}" for size in job] for job in column] if unit > 1 else column
        return column if rows > 1 else [size for [size] in column]

    table |= {key: written(table[key]) for key in ("predicted", "upper")}
    if "scenarios" in uncertainty:
        uncertainty["scenarios"] = list(map(written, uncertainty["scenarios"]))
    park = {"count": count}
    if machines.endswith("related") and rows == 1:
        park["speeds"] = [f"{rng.randint(100, 400)}/100" for _ in range(count)]
    if "restricted" in machines:
        table["eligible"] = [rng.sample(range(count), min(count // 2, 8)) for _ in range(jobs)]
    return {"format": "schedcert-instance/1", "machines": park, "jobs": table, "uncertainty": uncertainty}


def polytope(jobs, count, rows, width, factors=(1,), sides=("at_most",), **more):
    """Each row passes through the point at which every job overruns by a third."""

    def extend(rng, table):
        inner = [Fraction(2 * low + high, 3) for [low], [high] in zip(*table.values(), strict=True)]
        constraints = []
        for _ in range(rows):
            members = rng.sample(range(jobs), width)
            chosen = [rng.choice(factors) for _ in members]
            value = str(sum(inner[job] * factor for job, factor in zip(members, chosen, strict=True)))
            constraints.append({"jobs": members, "coefficients": chosen, rng.choice(sides): value})
        return {"constraints": constraints}

    return made("polytope", jobs, count, extend=extend, **more)


def budget(kind, jobs, count, weight, share=Fraction(1, 3), **more):
    """`weight` is a function of a job's overrun. The budget pays for a share of a machine's jobs."""

    def extend(rng, table):
        weights = [weight(rng, high[0] - low[0]) for low, high in zip(*table.values(), strict=True)]
        table["weight"] = weights
        return {"budget": max(int(sum(weights) * share / count), 1)}

    return made(kind, jobs, count, extend=extend, **more)


def scenarios(jobs, count, listed, **more):
    def extend(rng, table):
        ends = list(zip(*table.values(), strict=True))
        return {"scenarios": [[pair[rng.random() < 0.2] for pair in ends] for _ in range(listed)]}

    return made("scenarios", jobs, count, extend=extend, **more)


cardinality = partial(budget, "cardinality", weight=lambda *_: 1)
fractional = partial(budget, "weighted-fractional", weight=lambda rng, over: rng.randint(1, 2 * over))
binary = partial(budget, "weighted-binary", weight=lambda rng, over: rng.randint(1, 2 * over))
subset_sum = partial(budget, "weighted-binary", weight=lambda _, over: over)
UNEVEN, SIGNED = range(1, 100), (-2, -1, 1, 2, 3, 5)
CORNERS = {
    "polytope, many constraints": partial(polytope, 1000, 20, 300, 10),
    "polytope, more constraints than jobs": partial(polytope, 300, 6, 3000, 5),
    "polytope, dense uneven rows": partial(polytope, 200, 8, 100, 200, UNEVEN),
    "polytope, both signs": partial(polytope, 300, 10, 100, 8, SIGNED),
    "polytope, equations": partial(polytope, 200, 10, 50, 6, UNEVEN, ("equal", "at_least", "at_most")),
    "polytope, few jobs": partial(polytope, 40, 4, 200, 10, SIGNED),
    "polytope, two machines": partial(polytope, 400, 2, 120, 10),
    "polytope, many jobs": partial(polytope, 20_000, 50, 2000, 30),
    "polytope, many machines": partial(polytope, 3000, 1000, 500, 20, machines="related"),
    "polytope, many machines and both signs": partial(polytope, 600, 200, 200, 8, SIGNED),
    "polytope, large with both signs": partial(polytope, 2000, 40, 1000, 10, SIGNED),
    "polytope, large with equations": partial(polytope, 1000, 20, 300, 10, sides=("equal", "at_most")),
    "polytope, large on two machines": partial(polytope, 4000, 2, 1500, 10),
    "polytope, large and dense": partial(polytope, 1000, 10, 300, 500, UNEVEN),
    "polytope, far coefficients": partial(polytope, 100, 5, 30, 10, (1, 10**9, 10**20 + 1), digits=15),
    "binary, subset sums on 2 machines": partial(subset_sum, 100, 2, digits=6),
    "binary, subset sums on 4 machines": partial(subset_sum, 100, 4, digits=6),
    "binary, subset sums on 100 machines": partial(subset_sum, 2500, 100, digits=6),
    "binary, subset sums of 40 jobs": partial(subset_sum, 40, 2, digits=6, machines="related"),
    "binary, subset sums of 9 digits": partial(subset_sum, 120, 4, digits=9),
    "binary, subset sums of 16 digits": partial(subset_sum, 200, 4, digits=16),
    "binary, overruns plus a constant": partial(binary, 400, 4, weight=lambda _, over: over + 100),
    "binary, many jobs": partial(binary, 20_000, 20, digits=6),
    "binary, unrelated": partial(binary, 300, 30, digits=6, machines="unrelated"),
    "fractional, long numbers": partial(fractional, 500, 10, digits=90, unit=7**100),
    "fractional, restricted": partial(fractional, 5000, 200, digits=6, machines="restricted"),
    "cardinality, many machines": partial(cardinality, 15_000, 5000),
    "cardinality, many speeds": partial(cardinality, 4000, 1000, machines="restricted-related"),
    "cardinality, unrelated": partial(cardinality, 1000, 100, machines="unrelated"),
    "scenarios, many": partial(scenarios, 60, 6, 3000),
    "scenarios, many machines": partial(scenarios, 1500, 500, 100, machines="related"),
    "scenarios, unrelated": partial(scenarios, 100, 10, 200, machines="unrelated"),
    "oblivious, every budget solved": partial(made, "oblivious", 16, 5, digits=9),
    "oblivious, many budgets": partial(made, "oblivious", 5000, 40),
    "oblivious, many machines": partial(made, "oblivious", 5000, 2000, digits=30),
    "interval, three jobs a machine": partial(made, "interval", 3000, 1000, digits=6),
    "interval, long numbers": partial(made, "interval", 200, 60, digits=150, unit=7**100),
    "interval, idle machines": partial(made, "interval", 2000, 50_000, machines="related"),
    "interval, restricted": partial(made, "interval", 10_000, 100, machines="restricted-related"),
    "interval, unrelated": partial(made, "interval", 1000, 200, machines="unrelated"),
}


def ways(instance):
    """The default run, and each option that changes which code runs."""
    yield from ({}, {"oracle": "polynomial"}, {"frontier": True})
    yield from ({"as_published": True, "oracle": oracle} for oracle in ORACLES)
    for name, scope in ALGORITHMS.items():
        if instance.kind in scope.kinds and instance.machine_model in scope.machines:
            yield {"algorithm": name}
            if name == "vector-scheduling":
                yield {"algorithm": name, "oracle": "polynomial"}


def numbers(value):
    parts = value.values() if isinstance(value, dict) else value
    return sum(map(numbers, parts)) if isinstance(value, dict | list) else 1


def timed(instance, options, clock):
    """The seconds, the number of certificates, and what came of the run."""
    knapsack.cache_clear()
    start, count, outcome = clock(), 1, "certified"
    try:
        if options.pop("frontier", False):
            count += len(frontier(instance, **options))
        else:
            certify(instance, **options)
    except (Malformed, Unmet) as refusal:
        outcome = str(refusal)[:70]
    return clock() - start, count, outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument("--busy", action="store_true", help="on a busy computer: one core, and its own time")
    flags, late = parser.parse_args(), 0
    clock = time.process_time if flags.busy else time.monotonic
    with ExitStack() as stack:
        if flags.busy:
            stack.enter_context(patch("algorithms.solution.time", SimpleNamespace(monotonic=clock)))
            stack.enter_context(patch("algorithms.oracles.second_core.core_count", lambda: 1))
        for corner, make in CORNERS.items():
            document = make()
            each = SECONDS + SECONDS_A_NUMBER * numbers(document)
            each += SECONDS_A_MACHINE * document["machines"]["count"]
            each += SECONDS_A_ROW * len(document["uncertainty"].get("constraints", ()))
            for options in ways(read_instance(document)):
                name = (
                    f"{corner}: {' '.join(f'{key}={value}' for key, value in options.items()) or 'default'}"
                )
                if all(word in name for word in flags.words):
                    # Read afresh, since the solver keeps its tables for as long as an instance lives.
                    run = options | {"time_limit": flags.time_limit}
                    seconds, count, outcome = timed(read_instance(document), run, clock)
                    allowed = flags.time_limit + count * each
                    late += seconds > allowed
                    mark = "LATE" if seconds > allowed else "    "
                    print(f"{mark} {seconds:5.1f} of {allowed:4.1f} s  {name}: {outcome}", flush=True)
    return int(late > 0)


if __name__ == "__main__":
    sys.exit(main())
