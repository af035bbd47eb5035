"""Certificates for the Z3 engine to try, and its verdict on them."""

import random
from fractions import Fraction

from certificates import read_instance
from certificates.certificate import (
    TIGHT,
    Bracket,
    Branch,
    BudgetOptimum,
    Claims,
    Count,
    Dual,
    Evidence,
    LowerBound,
    ScheduleCertificate,
    Total,
    Weights,
)
from tests.support.builder import is_true, schedule_certificate
from tests.support.instances import random_instance
from tests.support.kernel.trials import corners
from tests.support.soundness.forgery import HAIR, Forger, change
from verifier.errors import Rejected
from verifier.smt import engine
from verifier.smt.bounds import lower_bound, scenario_tests
from verifier.smt.engine import check_with_z3
from verifier.smt.fitting import FixedTest, Limit
from verifier.smt.goals import Check
from verifier.smt.kinds import kind_of
from verifier.smt.problem import Problem
from verifier.smt.rules.case import Case
from verifier.smt.rules.fit import EveryTest
from verifier.smt.rules.tree import CLOSING
from verifier.smt.terms import number

REPLAY_ONLY = engine.Effort(seconds=120, search_size=-1, search_work=0)


def accepted(certificate):
    """By the replay alone, so that a search from the definitions hides no fault of it."""
    try:
        report = check_with_z3(certificate, REPLAY_ONLY)
    except Rejected as rejection:
        assert rejection.at.startswith("/") and rejection.reason and "{" not in rejection.reason
        return False
    assert report.unreached == []
    return True


def run_alone(problem, check, effort=REPLAY_ONLY):
    """Work through one check, and raise whatever stops it."""
    run = engine._Run(problem, [check], effort)
    run.work()
    if run.error:
        raise run.error
    assert run.established == [True]


def holds(problem, goals):
    try:
        run_alone(problem, Check("trial", "", goals))
    except Rejected:
        return False
    return True


def kind_at(problem, robust, budget):
    kind = kind_of(problem) if robust else None
    return kind.at_budget(budget) if kind and kind.every_budget else kind


def proves(instance, lower, robust, budget):
    problem = Problem(instance)
    kind = kind_at(problem, robust, budget)
    return holds(problem, lambda: lower_bound(problem, kind, "bound", lower, "/lower").goals())


def closes(trial):
    """Whether the trial's step closes its case."""
    bound, problem = trial.bound, Problem(trial.bound.instance)
    kind, limit = kind_at(problem, bound.robust, bound.budget), Limit(bound.value, number(bound.value), True)
    tests = kind.tests(limit) if kind else [FixedTest(problem, limit, problem.predicted)]
    case = Case(problem)
    case.placed = {machine: list(jobs) for machine, jobs in trial.node.placed.items() if jobs}
    case.machine_of = {job: machine for machine, jobs in case.placed.items() for job in jobs}
    for job in range(problem.n):
        for machine in set(problem.choices(job)) - set(trial.node.allowed(job)):
            case.barred.setdefault(machine, set()).add(job)

    def goals():
        named = (yield from scenario_tests(kind, corners(bound.brute), limit, "/scenarios")) if kind else {}
        yield from CLOSING[type(trial.step)](case, EveryTest(tests, named), trial.step, "/step")

    return holds(problem, goals)


def sides(forger):
    """Each optimum, by the path to its lower bound."""
    found = {("evidence", "predicted_lower"): "predicted"}
    for place, budget in enumerate(forger.budgets()):
        found[("evidence", "robust_lower") if budget is None else ("evidence", "budgets", place, "lower")] = (
            budget
        )
    return found


def sharp(rng, machines, kind, **size):
    """A brute force, and a certificate whose every claim is as sharp as can be."""
    while True:
        forger = Forger(random_instance(rng, machines, kind, **size))
        certificate = schedule_certificate(forger, rng.choice(forger.every_schedule))
        # On unrelated machines an optimum can be 0 while a makespan is not, and then no ratio will do.
        if is_true(forger, certificate):
            break
    for path, side in sides(forger).items():
        certificate = change(certificate, path, forger.lower_bound(rng, side, forger.best(side)[0]))
    return forger, certificate


def alter(rng, document):
    """Change, drop or repeat one value."""
    parent, key = document, rng.choice([key for key in document if key not in ("format", "kind")])
    while isinstance(parent[key], (dict, list)) and parent[key] and rng.random() < 0.92:
        parent = parent[key]
        key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
    value = parent[key]
    if isinstance(value, list) and value and rng.random() < 0.5:
        value.append(value[-1])
    elif isinstance(value, (dict, list)) or str(value)[0].isalpha() or rng.random() < 0.1:
        del parent[key]
    else:
        old = Fraction(value)
        new = rng.choice([old + 1, old - 1, -old, old * 0, old + HAIR, old - HAIR, old * 2])
        parent[key] = int(new) if new.denominator == 1 else str(new)


def round_robin(jobs, machines, step, excess=0):
    """A certificate whose bound is the average load plus `excess`."""
    rng = random.Random(jobs)
    sizes = [rng.randint(10**8, 10**9) for _ in range(jobs)]
    document = {
        "machines": {"count": machines},
        "jobs": {"predicted": sizes},
        "uncertainty": {"kind": "interval"},
    }
    makespan = Fraction(max(sum(sizes[machine::machines]) for machine in range(machines)))
    bound = Fraction(-(-sum(sizes) // machines) + excess)
    optimum, lower = Bracket(bound, makespan), LowerBound(bound, [step])
    return ScheduleCertificate(
        read_instance({"format": "schedcert-instance/1", **document}),
        [job % machines for job in range(jobs)],
        Claims(makespan, optimum, makespan / bound, makespan / bound, makespan, optimum),
        Evidence(lower, robust_lower=lower),
    )


def in_a_polytope(jobs, steps, bound):
    """Constraints of every sort. The last job is in none, has a machine to itself, and can take 90."""
    machines, lower = jobs // 3, [3 + job * 7 % 5 for job in range(jobs)]
    upper = [size + job * 3 % 7 for job, size in enumerate(lower[:-1])] + [90]
    rows = []
    for listed, factors, slack in [
        (range(0, jobs, 2), [1], 4),
        (range(0, jobs, 4), [1, 2, -1], 5),
        (range(1, jobs - 1, 2), [1], 4),
        (range(2, 5), [1], 0),
        (range(1, 3), [1], 9),
    ]:
        coefficients = [factors[place % len(factors)] for place in range(len(listed))]
        at_most = slack + sum(a * lower[job] for a, job in zip(coefficients, listed, strict=True))
        rows.append({"jobs": list(listed), "coefficients": coefficients, "at_most": at_most})
    document = {"machines": {"count": machines}, "jobs": {"predicted": lower, "upper": upper}}
    document["uncertainty"] = {"kind": "polytope", "constraints": rows}
    schedule = [1 + job % (machines - 1) for job in range(jobs - 1)] + [0]
    makespan = Fraction(max(sum(lower[first : -1 : machines - 1]) for first in range(machines - 1)))
    nine, worst = Fraction(9), Fraction(90)
    return ScheduleCertificate(
        read_instance({"format": "schedcert-instance/1", **document}),
        schedule,
        Claims(makespan, Bracket(nine, makespan), nine, nine, worst, Bracket(Fraction(bound), worst)),
        Evidence(
            LowerBound(nine, [Total()]),
            robust_lower=LowerBound(Fraction(bound), steps),
            robust_load=[Dual()] * machines,
            worst_case={jobs - 1: Fraction(1)},
        ),
    )


def by_tight_steps():
    """The bound 12, with `weights`, `total` and `count` after a branch."""
    weights = Weights([0, 13, 20, 10, 17, 7, 14, 14, 11, 18, 8, 0], [20, 30, 30, 30], TIGHT)
    steps = [Branch(0, [0, 1, 2], False), weights, Total(None, TIGHT), Count(1, TIGHT)]
    return in_a_polytope(12, steps, 12)


def under_a_budget():
    """2,400 jobs in turn on 400 machines. The bound at a budget of 2 is the best that `total` gives."""
    lower = [1 + job * 7 % 50 for job in range(2400)]
    upper = [size + job * 11 % 13 * 3 for job, size in enumerate(lower)]
    document = {"machines": {"count": 400}, "jobs": {"predicted": lower, "upper": upper}}
    instance = read_instance(
        {"format": "schedcert-instance/1", **document, "uncertainty": {"kind": "oblivious"}}
    )
    makespan = Fraction(max(sum(lower[machine::400]) for machine in range(400)))
    budgets = [
        BudgetOptimum(1, LowerBound(Fraction(50), [Total()])),
        BudgetOptimum(2, LowerBound(Fraction(193), [Total()])),
    ]
    return ScheduleCertificate(
        instance,
        [job % 400 for job in range(2400)],
        Claims(makespan, Bracket(Fraction(153), makespan), Fraction(3), Fraction(9)),
        Evidence(LowerBound(Fraction(153), [Total()]), budgets=budgets),
    )
