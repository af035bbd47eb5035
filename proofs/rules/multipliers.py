"""Soundness of multipliers: a weighted sum of makespans that every schedule exceeds, and so every average."""

from collections.abc import Callable
from fractions import Fraction

from proofs.kernel import (
    FALSE,
    INT,
    TRUE,
    And,
    Every,
    ForAll,
    If,
    Implies,
    Not,
    Or,
    Some,
    Term,
    Theorem,
    Value,
    below,
    cast,
    expand,
    obtain,
    suppose,
    variable,
)
from proofs.language import (
    MAP,
    NUMBERS,
    SCHEDULE,
    TABLE,
    Largest,
    Sum,
    load,
    nonnegative,
    sum_exchange,
    term_le_sum,
)
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import choose, compute, congruence, settle, use
from proofs.language.tactics.steps import Facts, fix, ground, have, part, release
from proofs.language.tactics.sums import largest_is_maximum, termwise
from proofs.library.mathematics.expectation import expectation, is_distribution
from proofs.library.scheduling.machines import m, n
from proofs.rules.branch import job, listed, placed_on, rest, swap, swapped
from proofs.rules.cases import S, allowed, placed, refuted, solves

tests, time, limit = variable("tests", INT), variable("time", (INT, TABLE)), variable("limit", NUMBERS)
multiplier, outcomes, chance = variable("b", NUMBERS), variable("outcomes", INT), variable("chance", NUMBERS)
drawn, leaf = variable("X", (INT, SCHEDULE)), variable("leaf", (INT, MAP))


def _loads(t: Term, X: Term) -> Term:
    """In test t. A job whose machine is negative is not placed, and counts nowhere."""
    return cast(lambda i: load(n, time(t, i), X, i), NUMBERS)


def _makespan(t: Term, X: Term) -> Term:
    return Largest(m, _loads(t, X))


def _score(X: Term) -> Term:
    return Sum(tests, lambda t: multiplier(t) * _makespan(t, X))


def _expected(t: Term) -> Term:
    return expectation(outcomes, chance, lambda o: _makespan(t, drawn(o)))


ALLOWANCE = Sum(tests, lambda t: multiplier(t) * limit(t))
ALL_WITHIN = Every(tests, lambda t: _expected(t) <= limit(t))


def _no_higher(proof: Proof, X: Term, Y: Term, image: Callable[[Term], Term], *facts: Facts) -> Theorem:
    """X scores at most Y, given that X's jobs on machine i are on image(i) in Y, and take as long there."""
    (t, test), (i, machine) = fix("t", tests), fix("i", m)
    there = settle(below(image(i), m), machine, facts)
    signs = use(use(proof["times"](t), test)(image(i)), there)
    smaller, larger = _loads(t, X), _loads(t, Y)
    jobs = settle(
        Every(n, lambda j: Implies(X(j) == i, And(Y(j) == image(i), time(t, i, j) == time(t, image(i), j)))),
        facts,
        machine,
        test,
        using=[t],
    )
    loads = termwise(smaller(i) <= larger(image(i)), signs, jobs)
    longest = largest_is_maximum(m, larger)
    each = release(i, machine, have(smaller(i) <= _makespan(t, Y), loads, there, part(longest, 1)(image(i))))
    attained = part(largest_is_maximum(m, smaller), 2)
    busiest, chosen = choose(attained.formula.args[1])
    grows = ground(_makespan(t, X) <= _makespan(t, Y), attained, chosen, each(busiest), longest)
    scaled = multiplier(t) * _makespan(t, X) <= multiplier(t) * _makespan(t, Y)
    every_test = release(t, test, compute(scaled, grows, use(proof["multipliers"](t), test)))
    return termwise(_score(X) <= _score(Y), lambda k: every_test(k))


SIGNS = {
    "times": Every(tests, lambda t: Every(m, lambda i: nonnegative(n, time(t, i)))),
    "multipliers": nonnegative(tests, multiplier),
}
# One job, which each of two tests makes slow on a different machine.
EXAMPLE = {n: 1, m: 2, tests: 2, time: [[[1], [3]], [[3], [1]]], multiplier: [1, 1], limit: [2, 1]}


def _prove_multipliers(proof: Proof) -> Theorem:
    o, outcome = fix("o", outcomes)
    kept = use(proof["each outcome is under its leaf"](o), outcome)
    scores = _no_higher(proof, leaf(o), drawn(o), lambda i: i, kept)
    over = release(
        o, outcome, have(_score(drawn(o)) > ALLOWANCE, scores, proof["each leaf is over"](o), outcome)
    )
    proof.note("placing more jobs lowers no makespan, so every outcome is over the allowance", over)

    # An outcome of positive chance makes the average strictly greater.
    def excess(k: Term) -> Term:
        return chance(k) * (_score(drawn(k)) - ALLOWANCE)

    def sign(k: Term) -> Theorem:
        claim = Implies(below(k, outcomes), And(excess(k) >= 0, Implies(excess(k) <= 0, chance(k) <= 0)))
        return compute(claim, over(k), part(proof["distribution"], 0)(k))

    none, positive = suppose(Sum(outcomes, excess) <= 0), settle(nonnegative(outcomes, excess), sign)
    empty = termwise(
        Sum(outcomes, chance) <= 0, none, sign, lambda k: use(term_le_sum(outcomes, excess, k), positive)
    )
    strict = proof.note("so is their average", refuted(none.formula, empty, proof["distribution"]))

    def entry(k: Term, s: Term) -> Term:
        return multiplier(s) * (chance(k) * _makespan(s, drawn(k)))

    def by_test(s: Term) -> Theorem:
        weighted = termwise(Sum(outcomes, lambda k: entry(k, s)) == multiplier(s) * _expected(s))
        claim = Implies(below(s, tests), weighted.formula.args[0] <= multiplier(s) * limit(s))
        return compute(claim, weighted, suppose(ALL_WITHIN)(s), proof["multipliers"](s))

    swap = sum_exchange(outcomes, tests, entry)
    within = proof.note(
        "within every limit, the average would not be", termwise(swap.formula.args[1] <= ALLOWANCE, by_test)
    )
    average = termwise(
        Sum(outcomes, excess) == swap.formula.args[0] - ALLOWANCE * Sum(outcomes, chance),
        lambda k: termwise(Sum(tests, lambda s: entry(k, s)) == chance(k) * _score(drawn(k))),
    )
    return refuted(ALL_WITHIN, compute(FALSE, swap, within, average, strict, part(proof["distribution"], 1)))


MULTIPLIERS = Statement(
    id="rule:multipliers",
    kind="rule",
    says="If every schedule extends a partial one whose makespans, weighted by multipliers from 0, exceed "
    "the weighted limits, then no distribution over schedules keeps every expected makespan within its "
    "limit.",
    hypotheses=SIGNS
    | {
        "distribution": is_distribution(outcomes, chance),
        "each outcome is under its leaf": Every(
            outcomes, lambda o: Every(n, lambda j: Or(leaf(o, j) < 0, leaf(o, j) == drawn(o, j)))
        ),
        "each leaf is over": Every(outcomes, lambda o: _score(leaf(o)) > ALLOWANCE),
    },
    conclusion=Not(ALL_WITHIN),
    proof=_prove_multipliers,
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


def _respects(X: Term, placement: Value, permission: Value) -> Term:
    """The first half of `solves`: X keeps the placed jobs, and puts the others where they are allowed."""
    return expand(solves(X, placement, permission)).args[0]


def _cheap(X: Term, placement: Value = placed, permission: Value = allowed) -> Term:
    return And(_respects(X, placement, permission), _score(X) <= ALLOWANCE)


def _twins(a: Term, b: Term) -> Term:
    unused = Every(n, lambda j: And(placed(j) != a, placed(j) != b, allowed(a, j) == allowed(b, j)))
    return And(unused, Every(tests, lambda t: Every(n, lambda j: time(t, a, j) == time(t, b, j))))


def _covered(i: Term) -> Term:
    return Some(m, lambda k: And(listed(k), Or(i == k, _twins(i, k))))


def _barred(i: Term) -> Value:
    return lambda j: And(allowed(i, j), Not(And(j == job, _covered(i))))


def _closed(placement: Value, permission: Value) -> Term:
    return ForAll(SCHEDULE, lambda X: Not(_cheap(X, placement, permission)))


def _prove_branch(proof: Proof) -> Theorem:
    cheap, unplaced, i = suppose(_cheap(S)), proof["j is unplaced"], S(job)
    kept = part(cheap, 0)
    where = have(And(below(i, m), allowed(i, job)), kept(job), unplaced)
    covered = suppose(_covered(i))
    k, twin = obtain(covered)
    X = swapped(i, k)
    same = _no_higher(proof, X, S, lambda a: swap(a, i, k), where, twin)
    child = settle(_cheap(X, placed_on(k)), same, cheap, where, twin, unplaced)
    closed = use(use(proof["listed cases are closed"](k), twin), twin)(X)
    elsewhere = proof.note(
        "swapping twins keeps the score, so j is on no listed machine or twin of one",
        refuted(covered.formula, child, closed),
    )
    last = settle(_cheap(S, placed, _barred), cheap, elsewhere, lambda j: congruence(_covered, S(j), i))
    partial = _no_higher(proof, cast(placed_on(i), MAP), S, lambda a: a, kept)
    proof.note("the placed jobs and j score no more than the whole schedule", partial)
    return refuted(
        cheap.formula, settle(FALSE, proof["the rest"], last, partial, elsewhere, where, using=[S, i])
    )


def _too_costly(i: Term) -> Term:
    return Implies(And(allowed(i, job), Not(_covered(i))), _score(cast(placed_on(i), MAP)) > ALLOWANCE)


BRANCH = Statement(
    id="rule:multipliers-branch",
    kind="rule",
    says="`branch` is also sound with multipliers, where a job fits a machine while the weighted makespans "
    "of the partial schedule stay within the weighted limits.",
    hypotheses=SIGNS
    | {
        "j is unplaced": And(below(job, n), placed(job) < 0),
        "listed cases are closed": Every(m, lambda i: Implies(listed(i), _closed(placed_on(i), allowed))),
        "the rest": If(rest, _closed(placed, _barred), Every(m, _too_costly)),
    },
    conclusion=Not(_cheap(S)),
    proof=_prove_branch,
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

STATEMENTS = (MULTIPLIERS, BRANCH)
