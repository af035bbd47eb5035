"""The constructions' exact values, and that the checks around them can fail."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from proofs.exact.impossibility import against_schedules, verified_text
from proofs.exact.linear import best_mixture
from proofs.exact.small import SmallInstance
from proofs.paper.constructions import families, grid
from proofs.paper.constructions.clairvoyance import study_clairvoyant
from proofs.paper.constructions.families import make_instance
from proofs.paper.constructions.ratios import Enumeration, check_model, study
from proofs.paper.constructions.second_opinion import confirm_least_robust, confirm_optima
from proofs.paper.constructions.symmetry import Symmetry, orbits_of
from tests.support.brute import Brute
from tests.support.instances import PAIRS, random_instance

KINDS = ("cardinality", "weighted-fractional", "weighted-binary")
# The generator and its parameters; schedules and orbits; the two optima; consistency and the two best ratios.
TABLE = [
    ("interval", (3, 2, 2), (81, 8), "1 2", ["1 2 2", "5/4 2 7/4", "3/2 3/2 3/2"]),
    ("interval", (4, 2, 3), (1024, 15), "1 3", ["4/3 2 14/9"]),
    ("unrelated", (3, 13), (2, 2), "1 3", ["2 13/3 8/3"]),
    *(
        ("related", (3, 6, 17, kind), (40_353_607, 90), "1 25/3", ["1 51/25 121/75", "2 51/25 19/15"])
        for kind in KINDS
    ),
    ("colours", (3, 6, 13), (32_768, 1400), "3 18", ["1 7/3 7/3", "3/2 14/9 23/18"]),
    ("selection", (2,), (2, 2), "1 2", ["1 2 2"]),
]


def numbers(text):
    return [Fraction(word) for word in text.split()]


@pytest.mark.parametrize(("name", "parameters", "counts", "optima", "rows"), TABLE)
def test_exact_values(name, parameters, counts, optima, rows):
    found = Enumeration(getattr(families, name)(*parameters))
    assert (found.orbits.raw_count, len(found.orbits.schedules)) == counts
    assert [found.predicted_optimum, found.robust_optimum] == numbers(optima)
    for alpha, deterministic, randomized in map(numbers, rows):
        assert (found.deterministic(alpha), found.randomized(alpha)[0]) == (deterministic, randomized)


@pytest.mark.parametrize("machines", [2, 3])
def test_the_clairvoyant_value(machines):
    (row,) = study_clairvoyant(machines).rows
    assert row.deterministic == Fraction(machines**4, machines**3 + machines - 1)
    assert row.schedules == machines ** (machines**2)
    assert 1 < row.randomized < row.deterministic


def test_the_clairvoyant_randomized_value_against_a_fine_grid():
    """On two machines, pairing the jobs at random is best. Its worst scenario is no corner of the box."""
    brute = Brute(families.clairvoyant(2))
    pairings = [one for one in brute.schedules() if sum(one) == 2]

    def makespan(schedule, sizes):
        return max(sum(size for size, home in zip(sizes, schedule, strict=True) if home == i) for i in (0, 1))

    def ratio(sizes):
        mean = Fraction(sum(makespan(one, sizes) for one in pairings), len(pairings))
        return mean / min(makespan(one, sizes) for one in brute.schedules())

    halves = range(2, 17)
    points = [
        (a, b, c, d) for a in halves for b in halves for c in halves for d in halves if a <= b <= c <= d
    ]
    (row,) = study_clairvoyant(2).rows
    assert row.randomized == max(map(ratio, points)) == ratio((1, 1, 1, 3)) == Fraction(4, 3)


@pytest.mark.parametrize(
    "construction",
    [families.interval(3, 2, Fraction(5, 2)), families.related(2, 2, 7), families.colours(2, 3, 5)],
    ids=lambda construction: construction.parameters,
)
def test_symmetry_changes_no_ratio(construction):
    brute, found = Brute(construction.instance), Enumeration(construction)
    costs = [
        (brute.makespan(one), tuple(brute.makespan(one, sizes) for sizes in brute.scenarios()))
        for one in brute.schedules()
    ]
    for alpha in numbers("1 6/5 2"):
        limit = alpha * brute.predicted_optimum()
        least = min(max(each) for predicted, each in costs if predicted <= limit)
        assert found.deterministic(alpha) == least / brute.robust_optimum()
        assert found.randomized(alpha)[0] == best_mixture(costs, limit).value / brute.robust_optimum()


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_orbits_stand_for_every_schedule(machines, kind):
    instance = random_instance(random.Random(f"{machines} {kind}"), machines, kind, jobs=4)
    brute, counted = Brute(instance), Counter()
    budget = brute.budgets()[-1]
    costs = cache(lambda one: (brute.makespan(list(one)), brute.robust_makespan(list(one), budget)))
    for schedule, size in orbits_of(SmallInstance(instance)).schedules:
        counted[costs(tuple(schedule))] += size
    assert counted == Counter(costs(tuple(one)) for one in brute.schedules())


@pytest.mark.parametrize(
    ("jobs", "more", "symmetry"),
    [
        ({"predicted": [1, 2]}, {}, Symmetry([1, 0], [0, 1])),
        ({"predicted": [1, 1], "upper": [1, 2]}, {}, Symmetry([1, 0], [0, 1])),
        ({"predicted": [1, 1], "eligible": [[0], None]}, {}, Symmetry([0, 1], [1, 0])),
        ({"predicted": [1, 1]}, {"speeds": [1, 2]}, Symmetry([0, 1], [1, 0])),
        ({"predicted": [1, 1]}, {}, Symmetry([0, 0], [0, 1])),
    ],
)
def test_a_false_symmetry_is_refused(jobs, more, symmetry):
    with pytest.raises(ValueError, match="supposed symmetry"):
        orbits_of(SmallInstance(make_instance({"count": 2, **more}, jobs, "interval")), [symmetry])


@pytest.mark.parametrize(
    ("construction", "fault"),
    [
        (families.colours(2, 3, 5, with_prediction=False), "outside the uncertainty set"),
        (replace(families.related(2, 2, 7), machines="identical"), "not identical"),
        (replace(families.interval(3, 2, 2), predicted_optimum=2), "predicted optimum"),
        (replace(families.interval(3, 2, 2), robust_optimum_at_most=1), "robust optimum"),
    ],
)
def test_an_instance_outside_the_model_is_refused(construction, fault):
    with pytest.raises(ValueError, match=fault):
        check_model(construction, Enumeration(construction))


@pytest.mark.parametrize(("kind", "inside"), list(zip(KINDS, (False, True, False), strict=True)))
def test_two_half_overruns_fit_only_a_fractional_budget(kind, inside):
    jobs = {"lower": [0, 0], "predicted": [1, 1], "upper": [2, 2]}
    weights = {} if kind == "cardinality" else {"weight": [1, 1]}
    assert families.prediction_inside(make_instance({"count": 2}, jobs | weights, kind, budget=1)) == inside


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("interval", (3, 3, 9)), ("interval", (4, 2, 2)), ("unrelated", (3, 3)), ("related", (1, 2, 3)),
     ("colours", (3, 2, 1)), ("selection", (1,)), ("clairvoyant", (1,))],
)  # fmt: skip
def test_illegal_parameters(name, parameters):
    with pytest.raises(ValueError, match="the construction needs"):
        getattr(families, name)(*parameters)


def test_z3_disputes_a_wrong_value():
    instance = families.interval(3, 2, 2).instance
    assert confirm_least_robust(instance, Fraction(1), Fraction(4))
    for wrong in (Fraction(7, 2), Fraction(9, 2)):
        with pytest.raises(ArithmeticError, match="Z3 answers"):
            confirm_least_robust(instance, Fraction(1), wrong)
    for optima in ((2, 2), (1, 3), (1, 1)):
        with pytest.raises(ArithmeticError, match="Z3 answers"):
            confirm_optima(instance, *map(Fraction, optima))


def test_a_certificate_that_claims_too_much_is_not_exported():
    certificate = against_schedules(
        SmallInstance(families.unrelated(3, 13).instance), Fraction(2), Fraction(4)
    )
    with pytest.raises(RuntimeError, match="rejected"):
        verified_text(replace(certificate, claims=replace(certificate.claims, robustness=Fraction(13, 3))))


def test_a_bound_above_the_exact_ratio_is_refuted(monkeypatch):
    boast = replace(families.selection(2), claimed=lambda _: (None, Fraction(3)))
    family = grid.Family("label", "says", [lambda: study(boast, [Fraction(1)])])
    monkeypatch.setitem(grid.FAMILIES, "boast", family)
    assert grid.check_family("boast").status == "refuted"
