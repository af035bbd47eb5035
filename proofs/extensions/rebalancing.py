"""On identical machines, any uncertainty set allows (1 + 1/k, 1 + k) for a whole k.

Let θ = P/k. Start with the jobs above θ where the predicted schedule has them, and the others where the
robust one does. While a machine's predicted load is above P + θ, it hands small jobs to one whose load is
below P, until one of the two reaches P. A *piece* is a large job or what one such move brings, and costs at
most R in any scenario. Every piece but a machine's last is above θ, so no machine gets more than k of them.
"""

from fractions import Fraction

from proofs.language import *
from proofs.library.mathematics.sum_bounds import count_is_whole, job_in_load
from proofs.library.scheduling.schedule_merging import SETTING
from proofs.library.scheduling.uncertainty import *
from proofs.library.scheduling.worst_cases import listed
from proofs.paper.algorithms.block_packing import tradeoff

(k, h, g), (P, R, _BOUND) = variables("k h g", INT), variables("P R bound", REAL)
p, U = variable("p̂", SIZES), variable("U", SCENARIOS)
best, T, S, pieces = variables("Ŝ T S pieces", SCHEDULE)
THETA = P / k
_GIVEN = dict(("k", k >= 1) if name == "λ" else (name, formula) for name, formula in SETTING.items())


def _meets_both(robustness: Value) -> Term:
    return Exists(SCHEDULE, lambda S: tradeoff(S, P + THETA, robustness * R))


def _movable(j: Term, i: Term) -> Term:
    return And(p(j) <= THETA, T(j) == i)


def _brought(S: Term, i: Term) -> Term:
    """The predicted size of machine i's pieces."""
    return Sum(n, lambda j: If(And(S(j) == i, Not(_movable(j, i))), p(j), 0))


def _counted(S: Term, pieces: Term, i: Term) -> Term:
    work, brought = load(n, p, S, i), _brought(S, i)
    full = And(work >= P, work <= P + THETA)
    return And(pieces(i) <= k, Or(pieces(i) * THETA <= brought, full), Or(work <= P + THETA, brought <= P))


def _safe(S: Term, pieces: Term) -> Term:
    return ForAll(SIZES, lambda q: Implies(U(q), Every(m, lambda i: load(n, q, S, i) <= pieces(i) * R + R)))


def _invariant(S: Term, pieces: Term) -> Term:
    return And(is_schedule(n, m, S), Every(m, lambda i: _counted(S, pieces, i)), _safe(S, pieces))


def _disorder(S: Term) -> Term:
    """It falls with every move."""
    return Sum(m, lambda i: If(load(n, p, S, i) > P + THETA, 2, If(load(n, p, S, i) < P, 1, 0)))


_large = cast(lambda i: lambda j: And(p(j) > THETA, best(j) == i), (INT, SET))
GOAL = _meets_both(k + 1)
_KNOWN = [*_GIVEN.values(), THETA >= 0, k * THETA == P]
_FIRST = Lambda(INT, lambda j: If(p(j) > THETA, best(j), T(j)))
_FIRST_PIECES = Lambda(INT, lambda i: Floor(count(n, _large(i))))


@lemma(assume=_KNOWN, show=_invariant(_FIRST, _FIRST_PIECES))
def _start(proof: Proof) -> None:
    """At the start, a machine's pieces are its large jobs, and there are at most k."""
    with proof.fix("i", m) as i:
        number = count(n, _large(i))
        proof.have(number == _FIRST_PIECES(i), count_is_whole(n, _large(i), _FIRST_PIECES(i) + 1))
    with proof.fix("i", m) as i:
        number, brought = count(n, _large(i)), _brought(_FIRST, i)
        heavy = proof.termwise(THETA * number <= brought)
        proof.termwise(brought <= load(n, p, best, i))
        with proof.suppose(P <= 0):
            proof.termwise(number <= 0, lambda j: job_in_load(n, p, best, j))
        proof.have(number <= k, using=[proof.last, heavy, brought <= P, k * THETA == P, k >= 1])
        proof.have(_counted(_FIRST, _FIRST_PIECES, i))
    with proof.show(_safe(_FIRST, _FIRST_PIECES), "q i") as (q, i):
        number = count(n, _large(i))
        proof.have(Every(n, lambda j: q(j) <= R), lambda j: job_in_load(n, q, T, j))
        proof.termwise(load(n, q, _FIRST, i) <= R * number + load(n, q, T, i))


_OVER = And(below(h, m), load(n, p, S, h) > P + THETA)
_EXCESS, _GAP = load(n, p, S, h) - P, P - load(n, p, S, g)


@lemma([S, h], assume=[*_KNOWN, is_schedule(n, m, S), _OVER], show=Some(m, lambda i: load(n, p, S, i) < P))
def _receiver(proof: Proof) -> None:
    """The loads average at most P, so beside one above P there is one below."""
    with proof.show(Not(Every(m, lambda i: load(n, p, S, i) >= P))):
        ours, theirs = Sum(m, lambda i: load(n, p, S, i)), Sum(m, lambda i: load(n, p, best, i))
        proof.termwise(theirs + only(m, h, lambda i: _EXCESS) <= ours)
        proof.use(sum_single(m, h, lambda i: _EXCESS))
        proof.have(FALSE, loads_add_up(n, m, p, S), loads_add_up(n, m, p, best))


def _calmer_than(bound: Term) -> Term:
    """Some state with less disorder than `bound` has the invariant."""
    return Exists(SCHEDULE, lambda X: Exists(MAP, lambda f: And(_invariant(X, f), _disorder(X) < bound)))


@lemma(
    [S, pieces, h, g, _BOUND],
    assume=[*_KNOWN, _invariant(S, pieces), _OVER, below(g, m), _GAP > 0, _disorder(S) < _BOUND + 1],
    show=_calmer_than(_BOUND),
)
def _move(proof: Proof) -> None:
    """Machine h hands jobs to machine g. The invariant holds afterwards, with less disorder."""
    need, offered = Min(_EXCESS, _GAP), Lambda(INT, lambda j: If(And(S(j) == h, _movable(j, h)), p(j), 0))
    after = Lambda(INT, lambda j: If(And(S(j) == h, _movable(j, h), Sum(j, offered) < need), g, S(j)))
    taken = Lambda(INT, lambda j: If(Sum(j, offered) < need, offered(j), 0))
    piece, more = Sum(n, taken), Lambda(INT, lambda i: If(i == g, pieces(i) + 1, pieces(i)))
    proof.termwise(load(n, p, S, h) == _brought(S, h) + Sum(n, offered))
    # Jobs of at most θ, taken until they reach the need, pass it by at most θ.
    reached = Lambda(INT, lambda j: And(need <= Sum(j, taken), Sum(j, taken) <= need + THETA))
    proof.induction(
        lambda j: If(Sum(j, offered) < need, Sum(j, taken) == Sum(j, offered), reached(j)), up_to=n
    )
    proof.termwise(_brought(S, g) <= load(n, p, S, g))
    proof.have(pieces(g) < k, using=[pieces(g) * THETA < P, k * THETA == P, THETA >= 0])
    for unit in (THETA, R):
        proof.have((pieces(g) + 1) * unit == pieces(g) * unit + unit, using=[])
    with proof.fix("i", m) as i:
        for case, work, brought in ((i == g, 1, 1), (i == h, -1, 0), (And(i != g, i != h), 0, 0)):
            with proof.suppose(case):
                proof.termwise(load(n, p, after, i) == load(n, p, S, i) + work * piece)
            with proof.suppose(case):
                proof.termwise(_brought(after, i) == _brought(S, i) + brought * piece)
        shifted = load(n, p, after, i) == load(n, p, S, i) + If(i == g, piece, If(i == h, -piece, 0))
        proof.have(And(shifted, _counted(after, more, i)))
    calmed = If(_EXCESS < _GAP, h, g)
    proof.termwise(_disorder(after) + only(m, calmed, lambda i: 1) <= _disorder(S))
    proof.use(sum_single(m, calmed, lambda i: 1))
    with proof.show(_safe(after, more), "q i") as (q, i):
        proof.termwise(load(n, q, after, i) <= load(n, q, S, i) + load(n, q, T, h))
        with proof.suppose(i != g):
            proof.termwise(load(n, q, after, i) <= load(n, q, S, i))
    proof.have(_calmer_than(_BOUND), witness=[after, more])


# One of the first three jobs takes 1, and so do the last two.
_ONE_LATE = listed(5, (1, 0, 0, 1, 1), (0, 1, 0, 1, 1), (0, 0, 1, 1, 1))


@theorem(
    name="open-question-whole",
    kind="answer",
    assume=_GIVEN,
    show=GOAL,
    example={
        n: 5, m: 3, k: 1, p: [1, 1, 1, 0, 0], best: [0, 1, 2, 0, 0], P: 1,
        U: _ONE_LATE, T: [0, 0, 0, 1, 2], R: 1,
    },
    variants=[Variant("robustness k + 999/1000", _meets_both(k + Fraction(999, 1000)), counterexample={})],
    notes=[
        "Take Ŝ and T optimal, so that P and R are the two optima. This says that a schedule exists, and "
        "nothing of the time to find it.",
    ],
)  # fmt: skip
def whole(proof: Proof) -> None:
    """On identical machines, for every integer k from 1 and any uncertainty set, some schedule is
    (1 + 1/k)-consistent and (1 + k)-robust. So a budget does allow (1 + 1/λ, 1 + λ) for every whole λ."""
    proof.termwise(load(n, p, best, 0) >= 0)
    proof.have(P >= 0, at=[0])
    with proof.show(Not(_calmer_than(cast(0)))):
        X, _ = proof.obtain("X counts", _calmer_than(cast(0)))
        proof.termwise(_disorder(X) >= 0)
    descent = proof.induct(lambda moves: Implies(_calmer_than(moves), GOAL), name="the moves end")
    with descent as moves, proof.suppose(_calmer_than(moves + 1)):
        X, counts = proof.obtain("X counts", _calmer_than(moves + 1))
        with proof.suppose(Not(within(n, m, p, X, P + THETA))) as over:
            giver = proof.obtain("h", Some(m, lambda i: load(n, p, X, i) > P + THETA), using=[over])
            taker = proof.obtain("g", _receiver(X, giver))
            proof.use(_move(X, counts, giver, taker, moves), name="a move lowers the disorder")
        with proof.show(robustly_within(n, m, U, X, (k + 1) * R), "q i", name="robust") as (q, i):
            proof.termwise(load(n, q, T, i) >= 0)
        with proof.suppose(within(n, m, p, X, P + THETA)):
            proof.have(GOAL, witness=[X])
        proof.have(GOAL)
    ends, enough = proof.last, Floor(_disorder(_FIRST)) + 1
    proof.use(_start())
    proof.termwise(_disorder(_FIRST) >= 0)
    proof.have(_calmer_than(enough), witness=[_FIRST, _FIRST_PIECES])
    proof.have(GOAL, ends(enough))
