"""Lemmas for instances with *dust*: many small jobs, of which a cardinality budget lets only Γ be late.

Dust costs one machine Γ deviations however much of it that machine holds. So a robust schedule sweeps it
together, while a consistent one must spread it, and then pays for it beside other late jobs.
"""

from proofs.language import *
from proofs.library.mathematics.sum_bounds import count_is_whole
from proofs.library.scheduling.uncertainty import are_intervals, cardinality_set, corner, high, low

n, budget, i, j, a, g = variables("n Γ i j a g", INT)
H, d, B = variables("H d B", REAL)
large, dust = variables("large dust", SET)
S, q = variable("S", SCHEDULE), variable("q", SIZES)
U, INTERVALS = cardinality_set(n, low, high, budget), are_intervals(n, low, high)


def _first(members: Term, wanted: Term) -> Term:
    return Lambda(INT, lambda j: And(members(j), count(j, members) < wanted))


@lemma([dust, g], assume=[n >= 0, g >= 0, count(n, dust) >= g], show=count(n, _first(dust, g)) == g)
def _first_members(proof: Proof) -> None:
    proof.induction(
        lambda k: count(k, _first(dust, g)) == Min(count(k, dust), g),
        lambda k: count_is_whole(k, dust, g),
        up_to=n,
    )


def _kinds(j: Term) -> Term:
    reach = (Implies(kind(j), And(S(j) == i, high(j) >= size)) for kind, size in ((large, H), (dust, d)))
    return And(*reach, Not(And(large(j), dust(j))))


_SAFE = ForAll(SIZES, lambda q: Implies(U(q), load(n, q, S, i) <= B))
_ENOUGH = And(a >= 0, g >= 0, a + g <= budget, count(n, large) >= a, count(n, dust) >= g)


@lemma(
    [n, low, high, budget, S, i, B, large, a, H, dust, g, d],
    assume=[INTERVALS, Every(n, _kinds), _SAFE, _ENOUGH, n >= 0],
    show=a * H + g * d <= B,
)
def late_together(proof: Proof) -> None:
    """If machine i holds a jobs that reach H and g others that reach d, its worst load is aH + gd or more."""
    some_large, some_dust = _first(large, a), _first(dust, g)
    late = Lambda(INT, lambda j: Or(some_large(j), some_dust(j)))
    sizes = proof.use(_first_members(large, a)), proof.use(_first_members(dust, g))
    proof.termwise(count(n, late) <= count(n, some_large) + count(n, some_dust))
    proof.have(U(corner(late)), witness=[late])
    work = load(n, corner(late), S, i)
    heavy = proof.termwise(H * count(n, some_large) + d * count(n, some_dust) <= work)
    proof.have(a * H + g * d <= B, sizes, heavy, using=[work <= B], at=[corner(late)])


_DEVIATIONS = Every(n, lambda k: Implies(S(k) == i, high(k) <= low(k) + d + If(k == j, H, 0)))


@lemma(
    [n, low, high, budget, S, i, q, j, H, d],
    assume=[INTERVALS, _DEVIATIONS, U(q), And(H >= 0, d >= 0)],
    show=load(n, q, S, i) <= load(n, low, S, i) + H + d * budget,
)
def worst_load(proof: Proof) -> None:
    """If the jobs of machine i deviate by d, and job j by H more, its load grows by at most H + Γd."""
    spent = count(n, proof.obtain("late", U(q)))
    proof.termwise(load(n, q, S, i) <= load(n, low, S, i) + only(n, j, lambda j: H) + d * spent)
    proof.use(sum_single(n, j, lambda j: H))


@lemma([n, low, high, budget], assume=[budget >= 0], show=U(low))
def nothing_late(proof: Proof) -> None:
    """The lower sizes are a scenario."""
    proof.termwise(count(n, lambda j: FALSE) == 0)
    proof.have(U(low), witness=[lambda j: FALSE])
