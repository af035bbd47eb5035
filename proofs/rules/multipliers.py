"""Soundness of multipliers: a weighted sum of makespans that every schedule exceeds, and so every average."""

from fractions import Fraction

from proofs.language import *
from proofs.library.mathematics.expectation import chance, expectation, is_distribution, mean_of_sum
from proofs.library.scheduling.machines import m, n
from proofs.rules.branch import by_branching, job, listed, placed_on, rest, swap, swapped
from proofs.rules.cases import S, allowed, placed, respects

tests, time, limit = variable("tests", INT), variable("time", (INT, TABLE)), variable("limit", NUMBERS)
multiplier, outcomes = variable("b", NUMBERS), variable("outcomes", INT)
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
    with proof.fix("t", tests) as t, proof.fix("i", m) as i:
        proof.termwise(load(n, time(t, i), X, i) <= load(n, time(t, image(i)), Y, image(i)))
        proof.have(load(n, time(t, i), X, i) <= _makespan(t, Y))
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
        proof.have(_score(drawn(o)) > ALLOWANCE, name="every outcome is over the allowance")
    with proof.show(Not(Sum(outcomes, excess) <= 0), name="so is their average"):
        proof.termwise(Sum(outcomes, chance) <= 0, lambda o: proof.use(term_le_sum(outcomes, excess, o)))
    entry = cast(lambda o: lambda t: multiplier(t) * _makespan(t, drawn(o)), TABLE)
    by_outcome, by_test = proof.use(mean_of_sum(outcomes, chance, tests, entry)).formula.args
    proof.termwise(Sum(outcomes, excess) == by_outcome - ALLOWANCE * Sum(outcomes, chance))
    with proof.show(Not(ALL_WITHIN)):
        with proof.fix("t", tests) as t:
            weighted = Sum(outcomes, lambda o: chance(o) * entry(o, t))
            proof.termwise(weighted == multiplier(t) * _expected(t))
        proof.termwise(by_test <= ALLOWANCE, name="within every limit, the average is not")


def _cheap(X: Term, placement: Value = placed, permission: Value = allowed) -> Term:
    return And(respects(X, placement, permission), _score(X) <= ALLOWANCE)


def _alike(a: Term, b: Term) -> Term:
    unused = Every(n, lambda j: And(placed(j) != a, placed(j) != b, allowed(a, j) == allowed(b, j)))
    return Or(a == b, And(unused, Every(tests, lambda t: Every(n, lambda j: time(t, a, j) == time(t, b, j)))))


@by_branching(
    _cheap,
    _alike,
    lambda i: _score(cast(placed_on(i), MAP)) > ALLOWANCE,
    name="rule:multipliers-branch",
    assume=SIGNS,
    example=EXAMPLE
    | {placed: [-1], allowed: [[True], [True]], job: 0, listed: [True, False], rest: False, S: [1]},
    no_twin={time: [[[3], [1]]] * 2},
)
def branch(proof: Proof, i: Term, k: Term) -> None:
    """`branch` is also sound with multipliers, where a job fits a machine while the weighted makespans of the
    partial schedule stay within the weighted limits."""
    proof.use(_no_higher(placed_on(i), S, lambda a: a), name="the placed jobs and j score no more than S")
    with proof.suppose(below(k, m), _alike(i, k)):
        proof.use(_no_higher(swapped(i, k), S, lambda a: swap(a, i, k)))
