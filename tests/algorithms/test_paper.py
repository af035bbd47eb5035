"""The algorithms keep their bounds against any two schedules, however bad."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest

from algorithms.paper.block_packing import block_packing
from algorithms.paper.budget_to_interval import budget_to_interval
from algorithms.paper.layered import layered
from algorithms.paper.pouring import pouring
from algorithms.paper.rebalancing import rebalancing
from algorithms.paper.threshold_split import threshold_split
from algorithms.paper.vector_scheduling import vector_scheduling
from algorithms.sizes import upper_sizes
from certificates.kinds import BUDGET_KINDS
from tests.support.brute import Brute
from tests.support.instances import random_instance
from tests.support.solving import made


def runs(machines, kind, number, most_jobs):
    """An instance, its brute force, λ, two random schedules, and their makespans P and R."""
    rng = random.Random(0)
    for _ in range(number):
        instance = random_instance(rng, machines, kind, rng.randint(0, most_jobs), rng.randint(2, 7))
        brute = Brute(instance)
        first, second = ([rng.choice(brute.choices(job)) for job in range(brute.n)] for _ in range(2))
        lam = Fraction(rng.randint(1, 12), rng.randint(1, 4))
        yield instance, brute, lam, first, second, brute.makespan(first), brute.robust_makespan(second)


def test_threshold_split():
    for instance, brute, lam, first, second, p, r in runs("restricted-related", "interval", 100, 15):
        schedule, split = threshold_split(instance, lam, upper_sizes(instance), first, second)
        assert schedule == [(first if job in split.heavy else second)[job] for job in range(brute.n)]
        assert brute.makespan(schedule) <= (1 + 1 / lam) * p
        assert brute.robust_makespan(schedule) <= (1 + lam) * r


def test_as_published_solves_each_side_again():
    instance = random_instance(random.Random(1), "identical", "interval", jobs=12, count=3)
    asked = []

    def solve(side, known):
        asked.append(side.predicted[0])
        return [len(asked)] * len(known)

    schedule, split = threshold_split(instance, Fraction(1), upper_sizes(instance), [0] * 12, [0] * 12, solve)
    light = [job for job in range(12) if job not in split.heavy]
    assert asked == [
        [instance.predicted[0][job] for job in split.heavy],
        [instance.upper[0][job] for job in light],
    ]
    assert schedule == [2 if job in light else 1 for job in range(12)]


@pytest.mark.parametrize("kind", BUDGET_KINDS)
def test_budget_to_interval(kind):
    for instance, brute, lam, first, second, p, r in runs("restricted", kind, 40, 6):
        schedule, _, split = budget_to_interval(instance, lam, first, second, r)
        assert split.upper_scale <= r
        assert brute.makespan(schedule) <= (1 + 1 / lam) * p
        assert brute.robust_makespan(schedule) <= (lam + (3 if kind == "weighted-binary" else 2)) * r


@pytest.mark.parametrize(("pack", "k"), [(block_packing, 2), (pouring, 1)])
def test_blocks(pack, k):
    for instance, brute, lam, first, second, p, r in runs("identical", "scenarios", 200, 40):
        schedule, packing = pack(instance, lam, first, second, r)
        assert sorted(packing.heavy + [job for block in packing.blocks for job in block]) == list(
            range(brute.n)
        )
        assert all(len({(schedule[job], second[job]) for job in block}) == 1 for block in packing.blocks)
        assert all(schedule[job] == first[job] for job in packing.heavy)
        pieces = [schedule[piece[0]] for piece in packing.blocks] + [first[job] for job in packing.heavy]
        most = math.ceil(2 * lam) + 1 if k == 2 else math.ceil(lam) + 2
        assert all(pieces.count(machine) <= most for machine in pieces)
        assert brute.makespan(schedule) <= (1 + k / lam) * p
        assert brute.robust_makespan(schedule) <= most * r


def test_rebalancing_from_a_level_schedule_and_a_lopsided_one():
    rng, moves, tight = random.Random(0), 0, 0
    for _ in range(300):
        count, lam = rng.randint(1, 20), Fraction(rng.randint(1, 6), rng.choice([1, 2, 3]))
        sizes = [rng.randint(0, rng.choice([1, 3, 9])) for _ in range(rng.choice([0, 1, 20, 300]))]
        first, loads = [], [0] * count
        for size in sizes:
            first.append(loads.index(min(loads)))
            loads[first[-1]] += size
        # Machines that are only just too full make the most pieces.
        k, crowded, second, held = math.ceil(lam), 0, [], 0
        full = max(loads) * (1 + Fraction(rng.choice([1, 1, 4]), k))
        for size in sizes:
            second.append(crowded)
            crowded, held = (crowded + 1, 0) if held + size > full else (crowded, held + size)
        schedule, packing = rebalancing(made(sizes, count), lam, first, second, Fraction(1))
        after = [0] * count
        for size, machine in zip(sizes, schedule, strict=True):
            after[machine] += size
        assert max(after) * k <= (k + 1) * max(loads)
        assert sorted(sum(packing.blocks, packing.heavy)) == list(range(len(sizes)))
        assert all(len({(schedule[job], second[job]) for job in block}) == 1 for block in packing.blocks)
        away = [block[0] for block in packing.blocks if schedule[block[0]] != second[block[0]]]
        pieces = Counter(schedule[job] for job in packing.heavy + away)
        assert max(pieces.values(), default=0) <= k
        moves, tight = moves + len(away), tight + (k > 1 and k in pieces.values())
    assert moves > 300 and tight > 10


def test_vector_scheduling():
    for instance, brute, lam, first, second, p, r in runs("identical", "interval", 60, 20):
        schedule, vectors = vector_scheduling(instance, lam, first, second)
        assert vectors.load <= 1
        assert brute.makespan(schedule) <= vectors.load * (1 + 1 / lam) * p
        assert brute.robust_makespan(schedule) <= vectors.load * (1 + lam) * r


def test_layered():
    rng = random.Random(0)
    for _ in range(20):
        instance = random_instance(rng, "identical", "oblivious", jobs=5)
        brute, schedule = Brute(instance), layered(instance)
        assert brute.is_robust(schedule, 4)
        parts = [jobs for _, jobs in brute.parts(schedule)]
        loads = [sum(instance.lower[0][job] for job in jobs) for jobs in parts]
        assert max(loads) - min(loads) <= max(instance.lower[0])
        assert max(map(len, parts)) - min(map(len, parts)) <= 1
