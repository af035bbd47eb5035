"""Past its deadline a run only measures a few schedules. `tests.support.costly` times the same corners."""

from collections import Counter
from functools import partial

import numpy as np
import pytest

from algorithms import certify, frontier
from algorithms.loads import binary, load_of
from algorithms.loads.simplex import Simplex
from certificates import Limits, read_instance
from tests.support import costly
from verifier import verify

FEW_SCHEDULES = 6


@pytest.fixture
def calls(monkeypatch):
    """Counts the exact programs and knapsacks, and the bases that the programs try."""
    counts = Counter()

    def count(owner, name):
        plain = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: counts.update([name]) or plain(*given))

    count(Simplex, "maximise")
    count(Simplex, "_values")
    count(binary, "knapsack")
    return counts


@pytest.mark.parametrize(
    "make",
    [
        partial(costly.polytope, 300, 6, 90, 10),
        partial(costly.polytope, 90, 3, 60, 8, costly.SIGNED),
        partial(costly.polytope, 60, 3, 40, 60, costly.UNEVEN),
        partial(costly.subset_sum, 100, 2, digits=6),
        partial(costly.subset_sum, 100, 5, digits=6),
    ],
    ids=["many rows", "both signs", "dense rows", "long subset sums", "short subset sums"],
)
def test_with_no_time_each_way_solves_few_exact_problems(make, calls):
    instance = read_instance(make())
    for options in costly.ways(instance):
        calls.clear()
        run = frontier if options.pop("frontier", False) else certify
        made = run(instance, time_limit=0, limits=Limits(work=4_000_000), **options)
        assert 0 < calls["maximise"] + calls["knapsack"] <= FEW_SCHEDULES * (instance.machine_count + 2)
        assert calls["_values"] <= 2 * calls["maximise"]  # the guessed basis is nearly always right
    assert verify(made, engine="z3")


def test_the_kernel_solves_no_knapsack_on_a_machine_that_cannot_be_the_worst():
    document = costly.subset_sum(100, 2, digits=30)
    document["jobs"]["predicted"][0] = document["jobs"]["upper"][0] = 10**40
    certificate = certify(read_instance(document), schedule=[0] + [1] * 99, time_limit=0)
    assert certificate.claims.robust_makespan == 10**40


def test_a_vertex_too_long_to_read_is_rounded():
    instance = read_instance(costly.polytope(60, 20, 30, 60, range(1, 10**15)))
    load = load_of(instance, robust=True)
    assert max(z.denominator for z in load.worst_point(np.arange(60)).values()) > 10**200
    assert [linear.scale <= 1024 for linear in load.scenarios()] == [True]
