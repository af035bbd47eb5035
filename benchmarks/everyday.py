"""Instances of everyday size, with 40 and 200 jobs, in each of the 30 models."""

import json
from collections.abc import Callable
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.commands import Record
from certificates.instance import MACHINE_MODELS
from certificates.kinds import KINDS, Kind

SHAPES = [(40, 6), (200, 16)]
TEAMS = 5
DAYS = 8
# Polytopes on which `tight` is not exact: the greatest coefficient, and how often the jobs are put in teams.
POLYTOPES = {"one-uneven-row": (5, 0), "uneven": (5, 1), "overlapping": (1, 2), "uneven-overlapping": (5, 2)}


def write_all(folder: Path, seed: str) -> dict[Path, str]:
    """Each file, with its kind of uncertainty."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {}
    for machines, (name, kind), (jobs, count) in product(MACHINE_MODELS, KINDS.items(), SHAPES):
        if (kind.every_budget and machines != "identical") or (
            "constraints" in kind.keys and machines == "unrelated"
        ):
            continue
        paths[path := folder / f"{machines}_{name}_{jobs}.json"] = name
        document = _instance(machines, name, jobs, count, Random(f"{seed}/{path.stem}"))
        path.write_text(json.dumps(document), encoding="utf-8")
    return paths


def write_polytopes(folder: Path, seed: str) -> dict[Path, str]:
    paths = {}
    for machines, name, (jobs, count) in product(("identical", "restricted-related"), POLYTOPES, SHAPES):
        paths[path := folder / f"{machines}_{name}_{jobs}.json"] = name
        random, (greatest, divisions) = Random(f"{seed}/{path.stem}"), POLYTOPES[name]
        document = _instance(machines, "polytope", jobs, count, random)
        teams = [[random.randrange(TEAMS) for _ in range(jobs)] for _ in range(divisions)]
        rows = _constraints(document["jobs"]["predicted"], document["jobs"]["upper"], teams, greatest, random)
        document["uncertainty"]["constraints"] = rows
        path.write_text(json.dumps(document), encoding="utf-8")
    return paths


def _instance(machines: str, name: str, n: int, m: int, random: Random) -> Record:
    """Sizes are log-normal. Most jobs can overrun by a little, and a few by up to three times their size."""
    usual = [1 + min(2000, int(random.lognormvariate(4.5, 0.7))) for _ in range(n)]
    risk = [random.choice([0.1, 0.1, 0.3, 0.3, 1.0, 2.0]) * random.uniform(0.5, 1.5) for _ in range(n)]
    slowdown = [[random.uniform(1, 3) for _ in range(m)] for _ in range(n)]
    teams = [random.randrange(TEAMS) for _ in range(n)]

    def sizes(shares: list[float]) -> list[Any]:
        exact = [size * (1 + most * share) for size, most, share in zip(usual, risk, shares, strict=True)]
        if machines == "unrelated":
            return [[round(size * slow) for slow in row] for size, row in zip(exact, slowdown, strict=True)]
        return [round(size) for size in exact]

    jobs: Record = {"predicted": sizes([0] * n), "upper": sizes([1] * n)}
    fleet: Record = {"count": m}
    if "related" in machines.split("-"):
        fleet["speeds"] = [random.choice([1, 1, "3/2", 2, 3]) for _ in range(m)]
    if "restricted" in machines:
        jobs["eligible"] = [sorted(random.sample(range(m), random.randint(2, m))) for _ in range(n)]
    if KINDS[name].weighted:
        jobs["weight"] = [random.randint(1, 5) for _ in range(n)]
    uncertainty = {"kind": name} | _keys(KINDS[name], teams, sizes, random)
    return {"format": "schedcert-instance/1", "machines": fleet, "jobs": jobs, "uncertainty": uncertainty}


def _keys(kind: Kind, teams: list[int], sizes: Callable[[list[float]], list[Any]], random: Random) -> Record:
    keys: Record = {}
    if "budget" in kind.keys:
        keys["budget"] = random.randint(5, 10) if kind.weighted else random.randint(2, 4)
    if "scenarios" in kind.keys:
        # On each day, one team's jobs run late.
        late = [random.randrange(TEAMS) for _ in range(DAYS)]
        keys["scenarios"] = [
            sizes([random.random() ** (1 if t == day else 6) for t in teams]) for day in late
        ]
    if "constraints" in kind.keys:
        keys["constraints"] = _constraints(
            sizes([0] * len(teams)), sizes([1] * len(teams)), [teams], 1, random
        )
    return keys


def _constraints(
    lower: list[int], upper: list[int], divisions: list[list[int]], greatest: int, random: Random
) -> list[Record]:
    """Each team, and all of them together, may use only a share of the possible overrun."""
    jobs, rows = range(len(lower)), []
    groups = [
        ([job for job in jobs if teams[job] == team], 0.25) for teams in divisions for team in range(TEAMS)
    ]
    for group, share in [*groups, (list(jobs), 0.1)]:
        factors = {job: random.randint(1, greatest) for job in group}
        at_most = round(
            sum(a * (lower[job] + share * (upper[job] - lower[job])) for job, a in factors.items())
        )
        rows.append({"jobs": group, "coefficients": list(factors.values()), "at_most": at_most})
    return [row for row in rows if row["jobs"]]


SEEDED = {"everyday": write_all, "polytopes": write_polytopes}
