"""Soundness of the three rules of `cover`'s inner tree. `cover` defines its cases."""

from proofs.language import *
from proofs.rules.cover import *

_without = Lambda(INT, lambda i: Lambda(INT, lambda k: And(left(k), k != i)))
_but = Lambda(INT, lambda i: Lambda(INT, lambda k: If(k == i, -1, pick(k))))
_losses = Lambda(MAP, lambda choice: Lambda(INT, lambda i: spent(loss, choice, i)))


def _after_choosing(i: Term, spare: Value) -> Term:
    """Machine i has taken its set, and living sets lose at most the rest of the gap, less `spare`."""
    t = pick(i)
    rest, others = gap - loss(t), _without(i)

    def lives(u: Term) -> Term:
        apart = Every(n, lambda j: Not(And(member(u, j), member(t, j))))
        has_machine = Some(m, lambda k: And(others(k), group(k) == home(u)))
        return And(alive(u), apart, has_machine, loss(u) <= rest - spare)

    remaining = cast(lambda j: And(uncovered(j), Not(member(t, j))), SET)
    return covers(n, m, sets, member, home, group, loss, lives, remaining, others, rest, S, _but(i))


def _chosen(spare: Value) -> Term:
    i, t = S(job), pick(S(job))
    taken = And(below(t, sets), alive(t), member(t, job), left(i), group(i) == home(t))
    return And(taken, _after_choosing(i, spare))


@theorem(
    name="rule:choose",
    kind="rule",
    assume={
        "losses": nonnegative(sets, loss),
        "j is uncovered": And(below(job, n), uncovered(job)),
        "a solution": COVERED,
    },
    show=_chosen(0),
    example=INNER_EXAMPLE,
    variants=[Variant("dropping the sets that use up the gap", _chosen(1), counterexample={})],
    notes=[
        "Here the chosen set uses up the machine S(j). The checker only counts a group's machines that are "
        "left, so its case stands for each of them; rule:choose-count proves that it may.",
    ],
)
def choose(proof: Proof) -> None:
    """A solution of an inner case takes a living set that holds the uncovered job j, and solves the case in
    which that set is chosen. So a job in no living set closes the case."""
    i, t = S(job), pick(S(job))
    proof.have(Every(n, lambda j: member(t, j) == And(uncovered(j), S(j) == i)), name="j's set")
    before, after = _losses(pick), _losses(_but(i))
    proof.termwise(Sum(m, before) == Sum(m, after) + only(m, i, before))
    proof.have(Sum(m, after) <= gap - loss(t), sum_single(m, i, before), name="the loss of the other sets")
    proof.have(Every(m, lambda k: after(k) <= gap - loss(t)), lambda k: term_le_sum(m, after, k))


one, twin = variable("a", INT), variable("b", INT)
_swapped = Lambda(INT, lambda i: If(i == one, twin, If(i == twin, one, i)))
_has_group = cast(lambda i: lambda g: Some(m, lambda k: And(_without(i, k), group(k) == g)), (INT, SET))
_WITHOUT_ONE = substitute(COVERED, {left: _without(one)})
_EXCHANGE: dict[Term, Value] = {S: lambda j: _swapped(S(j)), pick: lambda i: pick(_swapped(i))}
_WITHOUT_TWIN = substitute(COVERED, {left: _without(twin), **_EXCHANGE})
_SAME_GROUPS = ForAll(INT, lambda g: _has_group(one, g) == _has_group(twin, g))


@theorem(
    name="rule:choose-count",
    kind="rule",
    assume={
        "a and b are left": And(below(one, m), left(one), below(twin, m), left(twin), one != twin),
        "one group": group(one) == group(twin),
        "a solution without a": _WITHOUT_ONE,
    },
    show=And(_WITHOUT_TWIN, _SAME_GROUPS),
    example=INNER_EXAMPLE | {one: 0, twin: 1, S: [1, 1], pick: [-1, 2]},
    variants=[
        Variant("for machines of two groups", hypotheses={"one group": TRUE}, counterexample={group: [1, 0]}),
    ],
)
def choose_any(proof: Proof) -> None:
    """It does not matter which machine of its group a chosen set uses up: a solution of the case without one
    gives a solution of the case without another, and the same groups have a machine left."""
    before, after = _losses(pick), _losses(_EXCHANGE[pick])
    singles = [(machine, losses) for losses in (before, after) for machine in (one, twin)]
    a_before, b_before, a_after, b_after = (only(m, *single) for single in singles)
    proof.termwise(Sum(m, after) + a_before + b_before == Sum(m, before) + a_after + b_after)
    proof.have(Sum(m, after) <= gap, [sum_single(m, *single) for single in singles], name="the same loss")
    proof.have(_SAME_GROUPS, name="the same groups are left")


TOGETHER = substitute(COVERED, {alive: lambda t: And(alive(t), member(t, job) == member(t, other))})
APART = substitute(COVERED, {alive: lambda t: And(alive(t), Not(And(member(t, job), member(t, other))))})


@theorem(
    name="rule:pair",
    kind="rule",
    assume={
        "two uncovered jobs": And(below(job, n), uncovered(job), below(other, n), uncovered(other)),
        "a solution": COVERED,
    },
    show=Or(TOGETHER, APART),
    example=INNER_EXAMPLE,
    variants=[Variant("without the case apart", TOGETHER, counterexample={})],
)
def pair(proof: Proof) -> None:
    """For two uncovered jobs, a solution of an inner case survives dropping the sets with just one of them,
    or survives dropping the sets with both."""
    with proof.suppose(S(job) == S(other)):
        proof.have(TOGETHER, at=[job, other], name="no set taken has just one of them")
    with proof.suppose(S(job) != S(other)):
        proof.have(APART, at=[job, other], name="no set taken has both")


heaviest = variable("heaviest", NUMBERS)
_HEAVIEST = Every(sets, lambda t: Implies(alive(t), total(n, member(t), worth) <= heaviest(home(t))))
_most = Lambda(INT, lambda i: If(left(i), heaviest(group(i)), 0))


@by_summing(
    (uncovered, worth, _most),
    name="rule:tally",
    show=Not(COVERED),
    assume={"from 0": Every(m, lambda i: heaviest(group(i)) >= 0), "heaviest living sets": _HEAVIEST},
    example=INNER_EXAMPLE | {alive: [True, True, False], left: [True, False], worth: [1, 1], heaviest: [1]},
    tie={left: [True, True]},
)
def tally(proof: Proof, i: Term) -> None:
    """An inner case has no solution if the uncovered jobs outweigh the heaviest living set of each machine
    left."""
    weight = total(n, share(uncovered, S, i), worth)
    with proof.suppose(pick(i) >= 0):
        proof.termwise(weight == total(n, member(pick(i)), worth), name="a machine takes a living set")
    with proof.suppose(pick(i) < 0):
        proof.termwise(weight == 0, name="or nothing")
