"""The test `greedy` and `as_budget` in both engines, against their definitions by brute force."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from math import ceil

import pytest

from certificates import read_instance
from certificates.certificate import Branch, Cover, Greedy, LowerBound, Tally, Weights
from certificates.inner_budget import inner_budget
from certificates.instance import MACHINE_MODELS
from certificates.limits import DEFAULT_LIMITS
from tests.support.brute import Brute
from tests.support.instances import binding_polytope_json, random_instance
from tests.support.smt.trials import proves
from verifier.errors import OutOfWork, Rejected
from verifier.kernel import check_lower_bound
from verifier.kernel.fitting import Limit
from verifier.kernel.kinds import kind_of
from verifier.kernel.ledger import Ledger
from verifier.smt import hints
from verifier.smt.bounds import lower_bound
from verifier.smt.engine import WrongLemma
from verifier.smt.goals import OutOfReach
from verifier.smt.kinds import polytope
from verifier.smt.kinds.binary import WeightedBinary
from verifier.smt.problem import Problem, common_denominator


def subsets(jobs):
    return [chosen for count in range(len(jobs) + 1) for chosen in combinations(jobs, count)]


def passes(instance, greedy, bound, machine, jobs):
    row, speed = machine if instance.unrelated else 0, instance.speeds[machine] if instance.speeds else 1
    capacity, budget = ceil(bound * speed * instance.unit) - 1, instance.budget * instance.weight_unit
    costs = [ceil(w * greedy.grid / budget) if budget else greedy.grid + 1 for w in instance.weight]
    return all(
        sum((instance.upper if job in raised else instance.lower)[row][job] // greedy.unit for job in jobs)
        <= capacity // greedy.unit
        for raised in subsets(jobs)
        if sum(costs[job] for job in raised) <= greedy.grid
    )


def draw(rng, machines):
    instance = random_instance(rng, machines, "weighted-binary", rng.randint(2, 5))
    orders = [rng.sample(range(instance.job_count), instance.job_count) for _ in instance.lower]
    return instance, Greedy(rng.choice([1, 2, 3, 6, 7]), rng.choice([1, 1, 1, 2, 5]), orders)


def kernel_proves(instance, proof):
    try:
        return bool(check_lower_bound(instance, proof, robust=True))
    except Rejected:
        return False


@pytest.mark.parametrize("machines", MACHINE_MODELS)
def test_the_kernel_lists_exactly_the_heavy_sets_that_pass(machines):
    rng, listed = random.Random(machines), 0
    for _ in range(60):
        instance, greedy = draw(rng, machines)
        bound = Fraction(rng.randint(1, 1 + sum(instance.upper[0])), instance.unit)
        test = kind_of(instance)(Ledger(instance, DEFAULT_LIMITS)).greedy(Limit(bound, True), greedy, "")
        jobs, cut = rng.sample(range(instance.job_count), instance.job_count), rng.choice([0, 0, 1, 2])
        # Sums near 2⁷ and 2¹⁵ fill a table's entries, and long ones need many bytes.
        weights = [rng.choice([0, 1, 31, 63, 64, 127, 2**14, 2**15 - 1, 10**30]) for _ in jobs]
        least, machine = sum(rng.sample(weights, rng.randint(0, 2))), rng.randrange(instance.machine_count)
        found = [sorted(each) for each in test.heavy_sets(machine, jobs[:cut], jobs[cut:], weights, least)]
        assert sorted(found) == sorted(
            sorted(each)
            for each in subsets(jobs[cut:])
            if sum(weights[job] for job in each) >= least
            and passes(instance, greedy, bound, machine, [*jobs[:cut], *each])
        )
        listed += len(found)
    assert listed > 50


def sharp_step(rng, brute, greedy, bound, placed):
    """Weights with the true `most`, in the case that has these jobs on each machine."""
    unplaced = [job for job in range(brute.n) if not any(job in jobs for jobs in placed)]
    weights, most = [rng.choice([1, 1, 2, 3]) for _ in range(brute.n)], []
    for machine, jobs in enumerate(placed):
        sets = subsets([job for job in unplaced if machine in brute.choices(job)])
        passing = [each for each in sets if passes(brute.instance, greedy, bound, machine, [*jobs, *each])]
        most.append(max((sum(weights[job] for job in each) for each in passing), default=0))
    return Weights(weights, most, greedy=greedy), sum(weights[job] for job in unplaced) > sum(most)


def trials(machines):
    """Proofs with whether each is valid: one step, or one in each case of a branch."""
    rng = random.Random(machines)
    for _ in range(25):
        instance, greedy = draw(rng, machines)
        brute = Brute(instance)
        if bound := brute.robust_optimum() * rng.choice([Fraction(2, 3), 1, 1, Fraction(11, 10)]):
            root = rng.choice([[], [Branch(0, list(brute.choices(0)))]])
            cases = [[[0] * (i == k) for i in range(brute.m)] for k in brute.choices(0)]
            cases = cases if root else [[[]] * brute.m]
            steps, closed = zip(*(sharp_step(rng, brute, greedy, bound, case) for case in cases), strict=True)
            yield brute, LowerBound(bound, [*root, *steps]), all(closed)
            for machine in [machine for machine, most in enumerate(steps[0].most) if most][-1:]:
                lowered = [most - (i == machine) for i, most in enumerate(steps[0].most)]
                yield brute, LowerBound(bound, [*root, replace(steps[0], most=lowered), *steps[1:]]), False


@pytest.mark.parametrize("machines", MACHINE_MODELS)
def test_both_engines_accept_sharp_weights_and_nothing_sharper(machines):
    seen = set()
    for brute, proof, valid in trials(machines):
        assert kernel_proves(brute.instance, proof) == proves(brute.instance, proof, True, None) == valid
        assert not valid or proof.bound <= brute.robust_optimum()
        seen.add(valid)
    assert seen == {False, True}


def test_a_table_that_lies_gets_nothing_false_past_z3(monkeypatch):
    honest, caught = hints.against_adversary, 0
    monkeypatch.setattr(
        hints, "against_adversary", lambda *given: [[[0] * len(t) for t in ts] for ts in honest(*given)]
    )
    for brute, proof, valid in trials("identical"):
        try:
            assert valid or not proves(brute.instance, proof, True, None)
        except WrongLemma:
            caught += 1
    assert caught


THREE = read_instance(
    {
        "format": "schedcert-instance/1",
        "machines": {"count": 2},
        "jobs": {"predicted": [1, 1, 1], "upper": [4, 4, 4], "weight": [1, 1, 1]},
        "uncertainty": {"kind": "weighted-binary", "budget": 1},
    }
)


def test_a_cover_must_list_every_set_that_passes_and_fits():
    greedy, singles = Greedy(1, 1, [[2, 0, 1]]), [[0], [1], [2]]
    for bound, sets, valid in ((5, singles, True), (5, singles[1:], False), (6, singles, False)):
        step = Cover([1, 1, 1], [2, 2], {0: sets}, [Tally([1, 1, 1])], greedy=greedy)
        proof = LowerBound(Fraction(bound), [step])
        assert kernel_proves(THREE, proof) == proves(THREE, proof, True, None) == valid


@pytest.mark.parametrize(("grid", "bound"), [(10**12, 5), (2**24, 1), (1, 10**12), (1, 6 * 10**7)])
def test_a_vast_table_is_never_made(grid, bound):
    proof = LowerBound(Fraction(bound), [Weights([1, 1, 1], [1, 1], greedy=Greedy(grid, 1, [[0, 1, 2]]))])
    with pytest.raises(OutOfWork):
        check_lower_bound(THREE, proof, robust=True)
    with pytest.raises(OutOfReach):
        list(lower_bound(problem := Problem(THREE), WeightedBinary(problem), "", proof, "").goals())


def test_a_table_with_a_place_too_many_gets_nothing_false_past_z3(monkeypatch):
    monkeypatch.setattr(hints, "against_adversary", lambda items, grid, room: [[[0] * (room + 1)] * 2] * 5)
    with pytest.raises(WrongLemma):
        step = Weights([1, 1, 1], [1, 1], greedy=Greedy(1, 1, [[0, 1, 2]]))
        proves(THREE, LowerBound(Fraction(9), [step]), True, None)


def polytopes(machines):
    rng = random.Random(machines)
    for _ in range(25):
        made = binding_polytope_json(rng, machines, 3, 2)
        yield read_instance(made), Brute(read_instance(made))


def longest(brute):
    """A proof that job 0 fits nowhere below its least worst case."""
    bound = min(brute.worst_load(machine, (0,), None) for machine in brute.choices(0))
    return LowerBound(bound, [Branch(0, [])], as_budget=True)


@pytest.mark.parametrize("machines", MACHINE_MODELS[:3])
def test_the_budget_lies_within_the_polytope_and_with_one_constraint_equals_it(machines):
    for instance, brute in polytopes(machines):
        inner = kind_of(instance)(Ledger(instance, DEFAULT_LIMITS)).inner_budget("")
        assert inner == inner_budget(instance, common_denominator)
        within = Brute(inner)
        for machine, jobs in product(range(2), subsets(range(3))):
            ours, true = within.worst_load(machine, jobs, None), brute.worst_load(machine, jobs, None)
            assert ours == true if len(instance.constraints) == 1 else ours <= true
        if (proof := longest(within)).bound:
            above = replace(proof, bound=proof.bound + Fraction(1, 1000))
            assert kernel_proves(instance, proof) and proves(instance, proof, True, None)
            assert not kernel_proves(instance, above) and not proves(instance, above, True, None)


@pytest.mark.parametrize("factor", [50, -1])
def test_z3_notices_a_budget_that_leaves_the_polytope(factor, monkeypatch):
    def cheaper(*arguments):
        inner = inner_budget(*arguments)
        return replace(inner, weight_unit=inner.weight_unit * factor)

    monkeypatch.setattr(polytope, "inner_budget", cheaper)
    with pytest.raises(WrongLemma):
        for instance, _ in polytopes("identical"):
            proves(instance, LowerBound(Fraction(1, 100), [Branch(0, [])], as_budget=True), True, None)
