"""A polytope's test `tight`: any set of jobs has a scenario in which each rises until a row stops it.

A vector x holds overruns, so its scenario is low + x.
"""

from collections.abc import Callable

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Every,
    Exists,
    If,
    Implies,
    Or,
    Some,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    discharge,
    exhibit,
    expand,
    fresh,
    generalise,
    induction,
    invert,
    obtain,
    open_binder,
    reciprocal,
    suppose,
)
from proofs.language import (
    NUMBERS,
    SET,
    SIZES,
    TABLE,
    Largest,
    Sum,
    nonnegative,
    only,
    positive_part,
    sum_single,
    term_le_sum,
)
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import choose, compute, settle, use
from proofs.language.tactics.steps import Facts, algebra, both, fix, ground, part, release
from proofs.language.tactics.sums import largest_is_maximum, termwise
from proofs.library.scheduling.budget_duality import INTERVALS, deviation
from proofs.library.scheduling.fractional_knapsack import J
from proofs.library.scheduling.machines import n
from proofs.library.scheduling.uncertainty import high, low
from proofs.rules.polytopes import POLYTOPE, at_most, coefficient, rows


@define(INT, SIZES, NUMBERS, REAL)
def slack(n: Term, low: Term, a: Term, b: Term) -> Term:
    """A row's right side less its left side at the lower sizes."""
    return b - Sum(n, lambda j: a(j) * low(j))


@define(INT, NUMBERS, NUMBERS)
def members_use(n: Term, a: Term, x: Term) -> Term:
    """Σ a·x over a row's members, the jobs with a positive coefficient."""
    return Sum(n, lambda j: positive_part(a(j)) * x(j))


@define(INT, SIZES, NUMBERS, REAL)
def reserve(n: Term, low: Term, a: Term, b: Term) -> Term:
    """A row's slack over its greatest coefficient."""
    return slack(n, low, a, b) * reciprocal(Largest(n, a))


@define(INT, TABLE, SET, INT)
def is_member(rows: Term, a: Term, chosen: Term, j: Term) -> Term:
    """Job j has a positive coefficient in one of the chosen rows."""
    return Some(rows, lambda r: And(chosen(r), a(r, j) > 0))


def row_slack(r: Term) -> Term:
    return slack(n, low, coefficient(r), at_most(r))


def row_use(x: Value, r: Term) -> Term:
    return members_use(n, coefficient(r), x)


def row_reserve(r: Term) -> Term:
    return reserve(n, low, coefficient(r), at_most(r))


def in_rows(chosen: Value, j: Term) -> Term:
    return is_member(rows, coefficient, chosen, j)


def full_rows(x: Term) -> Term:
    return cast(lambda r: row_use(x, r) == row_slack(r), SET)


BINDING = cast(lambda r: row_use(deviation, r) > row_slack(r), SET)
MODEL = {
    "jobs": n >= 0,
    "intervals": INTERVALS,
    "the lower sizes meet each row": nonnegative(rows, row_slack),
}
# Two rows share job 1, and each leaves its two jobs an overrun of 1.
EXAMPLE = {
    n: 3, low: [1, 1, 1], high: [3, 3, 3], J: [False, True, False],
    rows: 2, coefficient: [[1, 1, 0], [0, 1, 1]], at_most: [3, 3],
}  # fmt: skip


def tight_rows(x: Term) -> Term:
    return cast(lambda r: And(BINDING(r), full_rows(x)(r)), SET)


def scenario_of(x: Term) -> Term:
    return cast(lambda j: low(j) + x(j), SIZES)


def _raised(x: Term, k: Term) -> Term:
    """The jobs of J below k have risen as far as they can, and no other job has moved."""

    def job(j: Term) -> Term:
        stuck = Or(x(j) == deviation(j), in_rows(full_rows(x), j))
        return And(x(j) >= 0, x(j) <= deviation(j), If(And(J(j), j < k), stuck, x(j) == 0))

    return And(Every(n, job), Every(rows, lambda r: row_use(x, r) <= row_slack(r)))


def _can_raise(k: Term) -> Term:
    return Implies(k <= n, Exists(NUMBERS, lambda x: _raised(x, k)))


def _raise_one(proof: Proof, x: Term, k: Term, before: Theorem, job: Theorem) -> Theorem:
    """Job k rises by its deviation, less the most by which that would pass a row's slack."""
    wish = If(J(k), deviation(k), 0)

    def excess(r: Term) -> Term:
        a = coefficient(r, k)
        return If(a > 0, wish - (row_slack(r) - row_use(x, r)) * reciprocal(a), 0)

    cut, largest = Largest(rows, excess), largest_is_maximum(rows, excess)
    rise = wish - cut
    after = cast(lambda j: x(j) + If(j == k, rise, 0), NUMBERS)
    first, attained = choose(part(largest, 2).formula.args[1])

    def row(r: Term) -> Theorem:
        def added(j: Term) -> Term:
            return positive_part(coefficient(r, j)) * rise

        split = termwise(row_use(after, r) == row_use(x, r) + only(n, k, added))
        grown = ground(row_use(after, r) == row_use(x, r) + added(k), split, sum_single(n, k, added), job)
        spare, inverse = row_use(x, r) <= row_slack(r), invert(coefficient(r, k))
        claim = And(
            Implies(And(spare, excess(r) <= cut), row_use(after, r) <= row_slack(r)),
            Implies(rise >= 0, row_use(after, r) >= row_use(x, r)),
            Implies(And(spare, excess(r) == cut, cut > 0), And(rise >= 0, full_rows(after)(r))),
        )
        return compute(claim, grown, inverse)

    r = fresh("r")
    by_row = generalise(r, row(r))
    signs = [proof["intervals"](k), job, part(largest, 0), part(largest, 2), attained]
    upward = ground(rise >= 0, signs, by_row(first), part(before, 1)(first))
    within = settle(_raised(after, k).args[1], by_row, part(before, 1), part(largest, 1))
    j, index = fix("j", n)
    earlier, held = choose(in_rows(full_rows(x), j))
    facts: Facts = [
        held,
        by_row(earlier),
        within(earlier),
        by_row(first),
        part(before, 1)(first),
        signs,
        upward,
    ]
    claim = open_binder(expand(_raised(after, k + 1).args[0]), j).args[1]
    jobs = release(j, index, settle(claim, facts, part(before, 0)(j), index, using=[earlier, first]))
    return exhibit(_can_raise(k + 1).args[1], after, both(jobs, within))


def _stops(x: Term, tight: Term) -> Term:
    return Every(n, lambda j: If(J(j), Or(x(j) == deviation(j), in_rows(tight, j)), x(j) == 0))


def _is_raised(tight: Callable[[Term], Term]) -> Term:
    return Exists(NUMBERS, lambda x: And(POLYTOPE(scenario_of(x)), _stops(x, tight(x))))


def _prove_scenario(proof: Proof) -> Theorem:
    zero, k, r = cast(lambda j: 0, NUMBERS), fresh("k"), fresh("r")
    idle = generalise(r, termwise(row_use(zero, r) == 0))
    start = exhibit(_can_raise(cast(0)).args[1], zero, settle(_raised(zero, cast(0)), idle, proof.given()))
    job, so_far = suppose(below(k, n)), suppose(_can_raise(k).args[1])
    x, before = obtain(so_far)
    one = discharge(job.formula, discharge(so_far.formula, _raise_one(proof, x, k, before, job)))
    proof.note("a job rises until it is at its upper size, or a row of its own has no slack left", one)
    step = ground(Implies(k >= 0, Implies(_can_raise(k), _can_raise(k + 1))), one)
    every = induction(_can_raise, ground(_can_raise(cast(0)), start), generalise(k, step))
    x, raised = obtain(ground(_can_raise(n).args[1], every(n), proof["jobs"]))
    ranged = settle(Every(n, lambda j: And(x(j) >= 0, x(j) <= deviation(j))), part(raised, 0))

    def meets(r: Term) -> Theorem:
        a = coefficient(r)

        def term(j: Term) -> list[Theorem]:
            return [
                algebra(a(j) * (low(j) + x(j)) <= a(j) * low(j) + positive_part(a(j)) * x(j), x(j) >= 0),
                ranged(j),
            ]

        return termwise(
            Sum(n, lambda j: a(j) * scenario_of(x)(j)) <= Sum(n, lambda j: a(j) * low(j)) + row_use(x, r),
            term,
        )

    box, by_row = expand(POLYTOPE(scenario_of(x))).args
    inside = both(settle(box, ranged), settle(by_row, meets, part(raised, 1)))
    proof.note("a negative coefficient only adds slack, so the point is a scenario", inside)

    j, index = fix("j", n)
    stopper, held = choose(in_rows(full_rows(x), j))
    unused = cast(lambda i: positive_part(coefficient(stopper, i)) * (deviation(i) - x(i)), NUMBERS)

    def sign(i: Term) -> list[Theorem]:
        short = Implies(And(coefficient(stopper, i) > 0, x(i) < deviation(i)), unused(i) > 0)
        return [algebra(And(unused(i) >= 0, short), x(i) <= deviation(i)), ranged(i)]

    summed = termwise(Sum(n, unused) == row_use(deviation, stopper) - row_use(x, stopper))
    facts: Facts = [use(term_le_sum(n, unused, j), sign), summed, sign(j), held, part(raised, 0)(j), index]
    claim = open_binder(expand(_stops(x, tight_rows(x))), j).args[1]
    stops = release(j, index, settle(claim, facts, using=[stopper]))
    proof.note("a row that stops a job short of its upper size binds", stops)
    return exhibit(_is_raised(tight_rows), x, both(inside, stops))


SCENARIO = Statement(
    id="rule:tight-scenario",
    kind="rule",
    says="If the lower sizes meet a polytope's rows, then for any set of jobs it has a scenario in which no "
    "other job overruns, and each job of the set is at its upper size or a member of a tight row that binds.",
    hypotheses=MODEL,
    conclusion=_is_raised(tight_rows),
    proof=_prove_scenario,
    example=EXAMPLE,
    variants=(
        Variant(
            "with lower sizes that break a row",
            hypotheses={"the lower sizes meet each row": TRUE},
            counterexample={coefficient: [[-1, 1, 0], [0, 1, 1]], at_most: [-1, 3]},
        ),
    ),
    notes=("A row is tight when its members have used all its slack.",),
)

STATEMENTS = (SCENARIO,)
