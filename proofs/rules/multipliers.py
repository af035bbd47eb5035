"""Soundness of multipliers: a weighted sum of makespans that every schedule exceeds, and so every average."""

from fractions import Fraction

from proofs.language import *
from proofs.library.mathematics.expectation import expectation, is_distribution
from proofs.library.scheduling.machines import m, n
from proofs.rules.branch import job, listed, placed_on, rest, swap, swapped
from proofs.rules.cases import S, allowed, placed, respects

tests, time, limit = variable("tests", INT), variable("time", (INT, TABLE)), variable("limit", NUMBERS)
multiplier, outcomes, chance = variable("b", NUMBERS), variable("outcomes", INT), variable("chance", NUMBERS)
drawn, leaf = variable("X", (INT, SCHEDULE)), variable("leaf", (INT, MAP))


def _makespan(t: Term, X: Term) -> Term:
    """In test t. A job whose machine is negative is not placed, and counts nowhere."""
    return Largest(m, lambda i: load(n, time(t, i), X, i))


def _score(X: Term) -> Term:
    return Sum(tests, lambda t: multiplier(t) * _makespan(t, X))


def _expected(t: Term) -> Term:
    return expectation(outcomes, chance, lambda o: _makespan(t, drawn(o)))


ALLOWANCE = Sum(tests, lambda t: multiplier(t) * limit(t))
ALL_WITHIN = Every(tests, lambda t: _expected(t) <= limit(t))
SIGNS = {
    "times": Every(tests, lambda t: Every(m, lambda i: nonnegative(n, time(t, i)))),
    "multipliers": nonnegative(tests, multiplier),
}
# One job, which each of two tests makes slow on a different machine.
EXAMPLE = {n: 1, m: 2, tests: 2, time: [[[1], [3]], [[3], [1]]], multiplier: [1, 1], limit: [2, 1]}
X, Y, image = variables("X Y image", MAP)


def _carried(i: Term) -> Term:
    """The jobs that X puts on machine i are on image(i) in Y, and take as long there."""
    as_long = Every(tests, lambda t: Every(n, lambda j: time(t, i, j) == time(t, image(i), j)))
    return And(below(image(i), m), Every(n, lambda j: Implies(X(j) == i, Y(j) == image(i))), as_long)


@lemma([X, Y, image], assume=[*SIGNS.values(), Every(m, _carried)], show=_score(X) <= _score(Y))
def _no_higher(proof: Proof) -> None:
    with proof.fix("t", tests) as t:
        with proof.fix("i", m) as i:
            proof.termwise(load(n, time(t, i), X, i) <= load(n, time(t, image(i)), Y, image(i)))
            proof.have(load(n, time(t, i), X, i) <= _makespan(t, Y))
        grows = [_makespan(t, X) <= _makespan(t, Y), multiplier(t) >= 0]
        proof.have(multiplier(t) * _makespan(t, X) <= multiplier(t) * _makespan(t, Y), using=grows)
    proof.termwise(_score(X) <= _score(Y))


@theorem(
    name="rule:multipliers",
    kind="rule",
    assume=SIGNS
    | {
        "distribution": is_distribution(outcomes, chance),
        "each outcome is under its leaf": Every(
            outcomes, lambda o: Every(n, lambda j: Or(leaf(o, j) < 0, leaf(o, j) == drawn(o, j)))
        ),
        "each leaf is over": Every(outcomes, lambda o: _score(leaf(o)) > ALLOWANCE),
    },
    show=Not(ALL_WITHIN),
    example=EXAMPLE | {outcomes: 2, chance: [Fraction(1, 2)] * 2, drawn: [[0], [1]], leaf: [[0], [1]]},
    variants=(
        Variant(
            "accepting a tie",
            hypotheses={"each leaf is over": Every(outcomes, lambda o: _score(leaf(o)) >= ALLOWANCE)},
            counterexample={limit: [2, 2]},
        ),
    ),
    notes=("The tests are the prediction, with limit αP, and the proof's scenarios, with limit βR.",),
)
def multipliers(proof: Proof) -> None:
    """If every schedule extends a partial one whose makespans, weighted by multipliers from 0, exceed the
    weighted limits, then no distribution over schedules keeps every expected makespan within its limit."""
    excess = Lambda(INT, lambda o: chance(o) * (_score(drawn(o)) - ALLOWANCE))
    with proof.fix("o", outcomes) as o:
        proof.use(_no_higher(leaf(o), drawn(o), lambda i: i))
        over = proof.have(_score(drawn(o)) > ALLOWANCE, name="every outcome is over the allowance")
        proof.have(And(excess(o) >= 0, Implies(chance(o) > 0, excess(o) > 0)), over, using=[chance(o) >= 0])
    with proof.show(Not(Sum(outcomes, excess) <= 0), name="so is their average"):
        proof.termwise(Sum(outcomes, chance) <= 0, lambda o: proof.use(term_le_sum(outcomes, excess, o)))

    def entry(o: Term, t: Term) -> Term:
        return multiplier(t) * (chance(o) * _makespan(t, drawn(o)))

    by_outcome, by_test = sum_exchange(outcomes, tests, entry).formula.args
    with proof.fix("o", outcomes) as o:
        proof.termwise(Sum(tests, lambda t: entry(o, t)) == chance(o) * _score(drawn(o)))
    average = proof.termwise(Sum(outcomes, excess) == by_outcome - ALLOWANCE * Sum(outcomes, chance))
    with proof.show(Not(ALL_WITHIN)):
        with proof.fix("t", tests) as t:
            weighted = Sum(outcomes, lambda o: entry(o, t))
            proof.termwise(weighted == multiplier(t) * _expected(t))
            known = [proof.last, multiplier(t) >= 0, _expected(t) <= limit(t)]
            proof.have(weighted <= multiplier(t) * limit(t), using=known)
        proof.termwise(by_test <= ALLOWANCE, name="within every limit, the average is not")
        proof.have(FALSE, average, sum_exchange(outcomes, tests, entry))


def _cheap(X: Term, placement: Value = placed, permission: Value = allowed) -> Term:
    return And(respects(X, placement, permission), _score(X) <= ALLOWANCE)


def _twins(a: Term, b: Term) -> Term:
    unused = Every(n, lambda j: And(placed(j) != a, placed(j) != b, allowed(a, j) == allowed(b, j)))
    return And(unused, Every(tests, lambda t: Every(n, lambda j: time(t, a, j) == time(t, b, j))))


def _covered(i: Term) -> Term:
    return Some(m, lambda k: And(listed(k), Or(i == k, _twins(i, k))))


def _barred(i: Term) -> Value:
    return lambda j: And(allowed(i, j), Not(And(j == job, _covered(i))))


def _closed(placement: Value, permission: Value) -> Term:
    return ForAll(SCHEDULE, lambda X: Not(_cheap(X, placement, permission)))


def _too_costly(i: Term) -> Term:
    return Implies(And(allowed(i, job), Not(_covered(i))), _score(cast(placed_on(i), MAP)) > ALLOWANCE)


@theorem(
    name="rule:multipliers-branch",
    kind="rule",
    assume=SIGNS
    | {
        "j is unplaced": And(below(job, n), placed(job) < 0),
        "listed cases are closed": Every(m, lambda i: Implies(listed(i), _closed(placed_on(i), allowed))),
        "the rest": If(rest, _closed(placed, _barred), Every(m, _too_costly)),
    },
    show=Not(_cheap(S)),
    example=EXAMPLE
    | {placed: [-1], allowed: [[True], [True]], job: 0, listed: [True, False], rest: False, S: [1]},
    variants=(
        Variant(
            "skipping a machine that is no twin",
            hypotheses={"the rest": TRUE},
            counterexample={time: [[[3], [1]]] * 2},
        ),
    ),
)
def branch(proof: Proof) -> None:
    """`branch` is also sound with multipliers, where a job fits a machine while the weighted makespans of the
    partial schedule stay within the weighted limits."""
    i = S(job)
    with proof.show(Not(_cheap(S))):
        with proof.show(Not(_covered(i)), name="j is on no listed machine, nor on a twin of one"):
            k = proof.obtain("k", _covered(i))
            proof.use(_no_higher(swapped(i, k), S, lambda a: swap(a, i, k)))
            proof.have(_cheap(swapped(i, k), placed_on(k)))
            proof.have(FALSE, at=[swapped(i, k)])
        proof.have(
            _cheap(S, placed, _barred), lambda j: congruence(_covered, S(j), i), name="it may be barred"
        )
        proof.use(_no_higher(placed_on(i), S, lambda a: a), name="the placed jobs and j score no more than S")
        proof.have(FALSE, at=[S, i])
