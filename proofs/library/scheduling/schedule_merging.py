"""What BlockPacking and pouring share. Both merge a predicted schedule Ŝ with a robust schedule T.

Large jobs, those predicted to take more than P/λ, stay where Ŝ has them. The others move in pieces, each
within one machine of T, so that no piece can ever take more than R. The lemmas suppose parts of `SETTING`,
and speak of an arbitrary machine i and an arbitrary scenario q.
"""

from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    If,
    Implies,
    Not,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    invert,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SET, SIZES, Sum, is_schedule, load, nonnegative, sum_by_class, total
from proofs.language.tactics.instances import compute, use
from proofs.language.tactics.steps import Facts, FactsAt, apply, each, have, lemma, release, supplied, under
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.finite_sets import Family, few_pieces, load_signs
from proofs.library.scheduling.machines import SCENARIOS, m, n, robustly_within, within
from proofs.library.scheduling.uncertainty import has_no_negative_size

predicted, U, q = variable("p̂", SIZES), variable("U", SCENARIOS), variable("q", SIZES)
best, source = variable("Ŝ", SCHEDULE), variable("T", SCHEDULE)
P, R, trust = variable("P", REAL), variable("R", REAL), variable("λ", REAL)
limit = variable("P/λ", REAL)  # kept as one number in the lemmas, so that they stay linear
LIMIT = P * reciprocal(trust)
i, _j, _h = (variable(name, INT) for name in "ijh")

SETTING = {
    "sizes": And(n >= 0, m >= 1),
    "λ": trust > 0,
    "prediction": nonnegative(n, predicted),
    "Ŝ is a schedule": is_schedule(n, m, best),
    "Ŝ achieves P": within(n, m, predicted, best, P),
    "scenarios": has_no_negative_size(n, U),
    "T is a schedule": is_schedule(n, m, source),
    "T achieves R": robustly_within(n, m, U, source, R),
}
GIVEN = {name: suppose(formula) for name, formula in SETTING.items()}
MACHINE, SCENARIO, QUOTIENT = suppose(below(i, m)), suppose(U(q)), suppose(trust * limit == P)
large = cast(lambda j: predicted(j) > limit, SET)


@define(INT, SIZES, REAL, SCHEDULE, INT)
def small_load(n: Term, p: Term, limit: Term, S: Term, i: Term) -> Term:
    """The load of the jobs on machine i that are not large. For Ŝ it is the paper's y."""
    return load(n, lambda j: If(p(j) > limit, 0, p(j)), S, i)


@define(INT, SIZES, REAL, SCHEDULE, INT)
def large_load(n: Term, p: Term, limit: Term, S: Term, i: Term) -> Term:
    return total(n, lambda j: And(p(j) > limit, S(j) == i), p)


SMALL = Sum(n, lambda j: If(large(j), 0, predicted(j)))
KEPT = cast(lambda j: And(large(j), best(j) == i), SET)  # the large jobs of machine i


def job_facts(j: Term) -> list[Theorem]:
    return [GIVEN[name](j) for name in ("prediction", "Ŝ is a schedule", "T is a schedule")]


@cache
def limit_sign() -> Theorem:
    """P/λ ≥ 0."""
    signs = load_signs(GIVEN["prediction"], n, predicted, best, 0)
    return compute(
        limit >= 0, have(P >= 0, signs, GIVEN["Ŝ achieves P"](0), GIVEN["sizes"]), QUOTIENT, GIVEN["λ"]
    )


@cache
def shares() -> Theorem:
    """On machine i of Ŝ, the large jobs and the others share at most P."""
    mine, others = large_load(n, predicted, limit, best, i), small_load(n, predicted, limit, best, i)
    return have(
        Implies(below(i, m), And(mine + others <= P, others >= 0)),
        termwise(mine + others == load(n, predicted, best, i)),
        termwise(others >= 0, job_facts),
        GIVEN["Ŝ achieves P"](i),
    )


def small_total(schedule: Term) -> Theorem:
    """The small loads of Ŝ, or of T, sum to the size of all small jobs."""
    by_machine = sum_by_class(n, m, schedule, SMALL.args[0])
    every = termwise(by_machine.formula.args[1] == SMALL, job_facts)
    return have(by_machine.formula.args[0] == SMALL, by_machine, every)


@cache
def scenario_signs() -> Theorem:
    return apply(GIVEN["scenarios"](q), SCENARIO)


@lemma(_h)
def source_load() -> Theorem:
    """In scenario q, the jobs that T puts on h (which need be no machine) take at most R; and R ≥ 0."""
    fits, mine = apply(GIVEN["T achieves R"](q), SCENARIO), load(n, q, source, _h)
    absent = under(Not(below(_h, m)), lambda outside: termwise(mine == 0, outside, job_facts))
    signs = load_signs(scenario_signs(), n, q, source, 0)
    return have(And(mine <= R, R >= 0), fits(_h), fits(0), absent, signs, GIVEN["sizes"])


@cache
def _one_job() -> Theorem:
    member = load_signs(scenario_signs(), n, q, source, source(_j), _j)
    return have(Implies(below(_j, n), q(_j) <= R), member, source_load(source(_j)))


def few_on_machine(pieces: Family, cutoff: Term, ratio: Term, each_piece: FactsAt, *fit: Facts) -> Theorem:
    """Machine i's large jobs and the `pieces` take at most (⌈ratio⌉ − 1)·R in scenario q.

    `each_piece` proves that each weighs over `cutoff` = P/ratio and takes at most R; `fit`, that they fit
    into P beside the large jobs.
    """
    rule = few_pieces((n, KEPT, predicted, q), pieces, cutoff, ratio, R)
    jobs, others, numbers = rule.formula.args[0].args
    scale = compute(ratio * cutoff == P, QUOTIENT)
    return use(
        rule,
        each(jobs, lambda j: _one_job().where({_j: j}), limit_sign()),
        each(others, each_piece),
        have(numbers, fit, scale, limit_sign(), source_load(0), GIVEN["λ"]),
    )


def with_quotient(theorem: Theorem) -> Theorem:
    """Put P·(1/λ) for the number P/λ."""
    quotient = compute(trust * LIMIT == P, invert(trust), GIVEN["λ"])
    return supplied(theorem.where({limit: LIMIT}), quotient)


def on_every_machine(bounded: Theorem, bound: Value, *facts: Facts) -> Theorem:
    """From a bound on machine i's load, and facts that put it below `bound`: the makespan is within that."""
    old, machine_load = bounded.formula.args[1], bounded.formula.args[0]
    weaker = have(machine_load <= bound, bounded, compute(old <= bound, facts))
    return release(i, MACHINE, weaker)


def in_every_scenario(bounded: Theorem, factor: Value, *facts: Facts) -> Theorem:
    """From load ≤ N·R on machine i in scenario q, and N ≤ factor: the robust makespan is within factor·R."""
    fewer = have(bounded.formula.args[1].args[0] <= factor, facts)
    return release(q, SCENARIO, on_every_machine(bounded, factor * R, fewer, have(R >= 0, source_load(0))))
