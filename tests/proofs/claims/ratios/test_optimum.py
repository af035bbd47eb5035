"""The search's cases, their fast optima and the cover's lemmas, against brute force."""

import random
from itertools import islice

import pytest
import z3

from proofs.claims.ratios.algorithm.annealing import neighbour, random_case
from proofs.claims.ratios.algorithm.lemmas import UNLIMITED, Lemmas
from proofs.claims.ratios.algorithm.optimum import Problem, sides_of
from proofs.claims.ratios.algorithm.samples import constructions
from proofs.claims.ratios.family import Setting
from proofs.exact.cases import Case, CaseJob
from proofs.exact.script import Script
from proofs.smtlib import all_of, number
from tests.support.brute import Brute
from tests.support.claims import family_of
from tests.support.instances import PAIRS

LINEAR = [(model, kind) for model, kind in PAIRS if not model.endswith("related") or model == "unrelated"]


@pytest.mark.parametrize(("model", "kind"), PAIRS)
def test_every_sample_is_an_instance_with_the_right_optima(model, kind):
    family, rng = family_of(model, kind, prediction="inside"), random.Random(f"{model} {kind}")
    cases = [case for case, _ in islice(constructions(family), 2)]
    for _ in range(4):
        case = random_case(family, Setting(None, rng.randint(2, 3), 4), rng)
        for _ in range(30):
            case = family.kind.fitted(neighbour(family, case, rng), "inside")
        cases.append(case)
    for case in cases:
        assert family.admits(case, None)
        brute = Brute(family.instance(case))
        for side in sides_of(family, len(case.jobs), family.kind.count(case)):
            problem = Problem(family, case, side)
            best, witness = problem.optimum(UNLIMITED)
            robust = brute.robust_optimum(side.budget or 1 if kind == "oblivious" else None)
            assert problem.true(best) == (brute.predicted_optimum() if side.budget is None else robust)
            assert problem.makespan(witness) == best and problem.optimum(best) is None


def test_draws_hold_grahams_instance():
    family, rng = family_of("identical", None, 4, 9), random.Random(0)
    drawn = (random_case(family, Setting(None, 4, 9), rng) for _ in range(2000))
    assert [4, 4, 4, 5, 5, 6, 6, 7, 7] in (sorted(size for (size,) in case.column(0)) for case in drawn)


def test_symmetry_and_waste_lose_no_schedule():
    family, rng = family_of("identical", None, 4, 9), random.Random(0)
    for _ in range(150):
        m, top = rng.randint(2, 4), rng.choice([4, 9, 50])
        jobs = [CaseJob(((rng.randint(top // 3, top),),), tuple(range(m))) for _ in range(rng.randint(5, 9))]
        case = Case((1,) * m, tuple(jobs))
        found = Problem(family, case, sides_of(family, 9, 0)[0]).optimum(UNLIMITED)
        reached = {(0,) * m}
        for (size,) in case.column(0):
            reached = {tuple(sorted((*x[:i], x[i] + size, *x[i + 1 :]))) for x in reached for i in range(m)}
        assert found[0] == min(map(max, reached))


@pytest.mark.parametrize(("model", "kind"), [("identical", None), *(p for p in LINEAR if p[1] != "polytope")])
def test_a_cut_fails_at_its_instance_and_holds_wherever_a_schedule_fits(model, kind):
    jobs = 3 if kind else 7
    family, rng = family_of(model, kind, 3, jobs, ignores_order=not kind), random.Random(f"{model} {kind}")
    shape = family.shape(Setting(None, 2 if kind else 3, jobs), family.count)
    script = Script(shape, only_loads=False)
    family.kind.declare(script)
    eligible = [
        (0,) if model == "restricted" and not job else tuple(range(shape.machines)) for job in script.jobs
    ]
    side = sides_of(family, jobs, family.count)[-1]
    lemmas = Lemmas(family, script, side, eligible, [1] * shape.machines)

    def drawn():
        numbers = [rng.randint(1, 9) for _ in script.unknowns]
        values = dict(zip(script.unknowns, numbers if kind else sorted(numbers, reverse=True), strict=True))
        problem = Problem(family, family.case(shape, values.__getitem__, eligible), side)
        return values, problem, problem.optimum(UNLIMITED)[0]

    def holds(formula, values, limit):
        lines = [f"(define-fun {name} () Real {number(x)})" for name, x in (values | {"T": limit}).items()]
        (parsed,) = z3.parse_smt2_string(" ".join([*lines, f"(assert {formula})"]))
        return z3.is_true(z3.simplify(parsed))

    learned = list(lemmas.first())
    for values, problem, best in (drawn() for _ in range(4 if kind else 30)):
        learned.append(lemmas.cut(problem, best - 1))
        assert not holds(learned[-1], values, problem.true(best - 1))
    for values, problem, best in (drawn() for _ in range(6 if kind else 60)):
        assert holds(all_of(learned), values, problem.true(best))
