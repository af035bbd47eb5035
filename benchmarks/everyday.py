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
        # Each team, and all of them together, may use only a share of the possible overrun.
        lower, upper, jobs = sizes([0] * len(teams)), sizes([1] * len(teams)), range(len(teams))
        groups = [([job for job in jobs if teams[job] == team], 0.25) for team in range(TEAMS)]
        keys["constraints"] = [
            {
                "jobs": group,
                "coefficients": [1] * len(group),
                "at_most": round(sum(lower[job] + share * (upper[job] - lower[job]) for job in group)),
            }
            for group, share in [*groups, (list(jobs), 0.1)]
            if group
        ]
    return keys
