"""A polytope's test `tight`: any set of jobs has a scenario in which each rises until a row stops it.

A vector x holds overruns, so its scenario is low + x.
"""

from proofs.language import *
from proofs.library.scheduling.budget_duality import *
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
    return slack(n, low, a, b) / Largest(n, a)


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
    return Exists(NUMBERS, lambda x: _raised(x, k))


_x, _k = variable("x", NUMBERS), variable("k", INT)


@lemma([_x, _k], assume=[INTERVALS, below(_k, n), _raised(_x, _k)], show=_can_raise(_k + 1))
def _raise_one(proof: Proof) -> None:
    """Job k rises by its deviation, less the most by which that would pass a row's slack."""
    x, k, wish = _x, _k, If(J(_k), deviation(_k), 0)

    def excess(r: Term) -> Term:
        return If(coefficient(r, k) > 0, wish - (row_slack(r) - row_use(x, r)) / coefficient(r, k), 0)

    cut = Largest(rows, excess)
    rise = wish - cut
    after = Lambda(INT, lambda j: x(j) + If(j == k, rise, 0))
    with proof.fix("r", rows) as r:
        added = Lambda(INT, lambda j: positive_part(coefficient(r, j)) * rise)
        proof.termwise(row_use(after, r) == row_use(x, r) + only(n, k, added))
        grown = proof.have(row_use(after, r) == row_use(x, r) + added(k), sum_single(n, k, added))
        row = And(
            row_use(after, r) <= row_slack(r),
            Implies(And(rise >= 0, full_rows(x)(r)), full_rows(after)(r)),
            Implies(
                And(excess(r) == cut, cut > 0), And(rise >= 0, coefficient(r, k) > 0, full_rows(after)(r))
            ),
        )
        proof.have(row, grown, using=[row_use(x, r) <= row_slack(r), excess(r) <= cut])
    proof.have(_can_raise(k + 1), witness=[after])


def _stops(x: Term) -> Term:
    return Every(n, lambda j: If(J(j), Or(x(j) == deviation(j), in_rows(tight_rows(x), j)), x(j) == 0))


RAISED = Exists(NUMBERS, lambda x: And(POLYTOPE(scenario_of(x)), _stops(x)))


@theorem(
    name="rule:tight-scenario",
    kind="rule",
    assume=MODEL,
    show=RAISED,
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
def tight_scenario(proof: Proof) -> None:
    """If the lower sizes meet a polytope's rows, then for any set of jobs it has a scenario in which no other
    job overruns, and each job of the set is at its upper size or a member of a tight row that binds."""
    with proof.fix("r", rows) as r:
        proof.termwise(row_use(lambda j: 0, r) == 0)
    proof.have(_can_raise(cast(0)), witness=[lambda j: 0])
    with proof.induct(_can_raise, up_to=n, name="the jobs rise one by one") as k:
        proof.use(_raise_one(proof.obtain("x", _can_raise(k)), k))
    x = proof.obtain("x", _can_raise(n))
    with proof.show(POLYTOPE(scenario_of(x)), "r", name="a negative coefficient only adds slack") as r:
        row = Sum(n, lambda j: coefficient(r, j) * scenario_of(x)(j))
        proof.termwise(row <= Sum(n, lambda j: coefficient(r, j) * low(j)) + row_use(x, r))
    with proof.show(_stops(x), "j", name="a row that stops a job short binds") as j:
        stopper = proof.choose(in_rows(full_rows(x), j))
        unused = Lambda(INT, lambda i: positive_part(coefficient(stopper, i)) * (deviation(i) - x(i)))
        proof.termwise(Sum(n, unused) == row_use(deviation, stopper) - row_use(x, stopper))
        proof.use(term_le_sum(n, unused, j))
    proof.have(RAISED, witness=[x])
