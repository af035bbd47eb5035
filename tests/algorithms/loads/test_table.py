"""The solver's table of kinds: it is complete, it refuses strangers, and one row is enough for a new kind."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from algorithms import loads
from algorithms.loads.load import PointLoad, WorstCase
from algorithms.options import ALGORITHMS, Options
from algorithms.pipeline import run
from certificates import kinds
from certificates.errors import Malformed
from tests.support.instances import random_instance
from tests.support.solving import made


class OneOverrun(PointLoad):
    """At most one job overruns: a cardinality budget of 1, written as a new kind would be."""

    def worst_point(self, jobs):
        return {int(jobs[self.columns.deviation[0][jobs].argmax()]): Fraction(1)} if len(jobs) else {}

    def size(self, machine, jobs):
        return int(self.columns.lower[0][jobs].sum() + self.columns.deviation[0][jobs].max(initial=0))

    def worst_case(self, schedule):
        groups = self.columns.groups(schedule)
        times = [self.columns.time(machine, self.size(machine, jobs)) for machine, jobs in enumerate(groups)]
        return WorstCase(max(times), None, self.worst_point(groups[times.index(max(times))]))


def test_the_solver_knows_every_kind_that_the_reader_does():
    assert list(loads.KINDS) == list(kinds.KINDS)
    assert {name for kind in loads.KINDS.values() for name in kind.algorithms} <= set(ALGORITHMS)
    assert all(scope.kinds for scope in ALGORITHMS.values())


def test_an_unknown_kind_is_an_error():
    with pytest.raises(Malformed, match="ellipsoid"):
        loads.load_of(replace(made([1, 2], 2), kind="ellipsoid"), robust=True)


@pytest.mark.parametrize("machines", ["identical", "restricted-related"])
@pytest.mark.parametrize("oracle", ["exact", "polynomial"])
def test_a_new_kind_needs_one_class_and_one_row(monkeypatch, machines, oracle):
    monkeypatch.setitem(loads.KINDS, "one-overrun", OneOverrun)
    monkeypatch.setitem(kinds.KINDS, "one-overrun", kinds.KINDS["interval"])
    for seed in range(3):
        known = replace(
            random_instance(random.Random(seed), machines, "cardinality", 11, 3), budget=Fraction(1)
        )
        optimum = run(known, Options(time_limit=600)).optima.robust
        new = replace(known, kind="one-overrun", budget=None)
        certificate = run(new, Options(time_limit=600, oracle=oracle)).certificate
        bracket = certificate.claims.robust_optimum
        assert optimum.proved and bracket.lower <= optimum.makespan <= bracket.upper
        assert bracket.lower == bracket.upper or oracle == "polynomial"
        assert certificate.claims.robust_makespan == loads.robust_makespan(known, certificate.schedule)
