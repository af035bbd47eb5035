"""Soundness of `cover`: a solution of its case solves the first case of its inner tree.

The listed sets are numbered: `member(t, j)` says that set t holds job j, and `home(t)` names its group.
An inner case has living sets, uncovered jobs, machines left and a gap. A solution of it is a schedule S with
`pick(i)`, the set that machine i takes, or a negative number for none.
"""

from proofs.language import *
from proofs.rules.counting import *

sets, member, home = variable("sets", INT), variable("member", ELIGIBILITY), variable("home", MAP)
group, loss, pick = variable("group", MAP), variable("loss", NUMBERS), variable("pick", MAP)
alive, uncovered, left = variables("alive uncovered left", SET)
gap, job, other = variable("gap", REAL), variable("j", INT), variable("k", INT)


def spent(loss: Term, pick: Term, i: Term) -> Term:
    return If(pick(i) >= 0, loss(pick(i)), 0)


@define(INT, INT, INT, ELIGIBILITY, MAP, MAP, NUMBERS, SET, SET, SET, REAL, SCHEDULE, MAP)
def covers(
    n: Term, m: Term, sets: Term, member: Term, home: Term, group: Term, loss: Term,
    alive: Term, uncovered: Term, left: Term, gap: Term, S: Term, pick: Term,
) -> Term:  # fmt: skip
    """Machines that are left take living sets of their groups: each uncovered job once, within the gap."""

    def takes(i: Term, t: Term) -> Term:
        exactly = Every(n, lambda j: member(t, j) == And(uncovered(j), S(j) == i))
        return Implies(t >= 0, And(left(i), t < sets, alive(t), home(t) == group(i), exactly))

    return And(
        Every(m, lambda i: takes(i, pick(i))),
        Every(n, lambda j: Implies(uncovered(j), And(below(S(j), m), pick(S(j)) >= 0))),
        Sum(m, lambda i: spent(loss, pick, i)) <= gap,
    )


COVERED = covers(n, m, sets, member, home, group, loss, alive, uncovered, left, gap, S, pick)
# Two machines of one group take one job each. The third set holds both jobs.
INNER_EXAMPLE = {
    n: 2, m: 2, sets: 3, member: [[True, False], [False, True], [True, True]], home: [0, 0, 0], group: [0, 0],
    loss: [1, 1, 0], gap: 2, alive: [True] * 3, uncovered: [True] * 2, left: [True] * 2,
    S: [0, 1], pick: [0, 1], job: 0, other: 1,
}  # fmt: skip

GAP = Sum(m, most) - total(n, wanted, worth)
_loss = Lambda(INT, lambda t: most(home(t)) - total(n, member(t), worth))


def _is_listed(J: Term, g: Term) -> Term:
    return Some(sets, lambda t: And(home(t) == g, Every(n, lambda j: member(t, j) == J(j))))


def _lists_all(limit: Term) -> Term:
    def listed(g: Term, J: Term) -> Term:
        within_limit = most(g) - total(n, J, worth) <= limit
        return Implies(And(may_join(J, wanted, g), Some(n, J), within_limit), _is_listed(J, g))

    return Every(m, lambda i: ForAll(SET, lambda J: listed(group(i), J)))


_ALL = Lambda(INT, lambda t: TRUE)
_SOLVED = Exists(MAP, lambda f: covers(n, m, sets, member, home, group, _loss, _ALL, wanted, _ALL, GAP, S, f))


@theorem(
    name="rule:cover",
    kind="rule",
    assume={
        "parts fit": HEREDITARY,
        "wanted jobs are unplaced": is_part(n, wanted, UNPLACED),
        "z": nonnegative(m, most),
        "gap": GAP >= 0,
        "no listed loss is negative": nonnegative(sets, _loss),
        "groups": Every(m, lambda i: And(twins_or_same(i, group(i)), most(group(i)) == most(i))),
        "all are listed": _lists_all(GAP),
        "S solves the case": solves(),
    },
    show=_SOLVED,
    example=EXAMPLE | INNER_EXAMPLE | {capacity: [4, 4], wanted: [True] * 2, worth: [1, 1], most: [2, 2]},
    variants=[
        Variant(
            "listing only the sets that lose nothing",
            hypotheses={"all are listed": _lists_all(cast(0, REAL))},
            counterexample={sets: 1, member: [[True, True]]},
        ),
    ],
)
def cover(proof: Proof) -> None:
    """If each group lists every set that may join it and loses at most the gap, a solution of the case gives
    a solution of the first inner case. So closing the inner tree closes the case."""
    mine = Lambda(INT, lambda i: share(wanted, S, i))
    lost = Lambda(INT, lambda i: most(i) - total(n, mine(i), worth))
    proof.termwise(Sum(m, lost) == Sum(m, most) - Sum(m, lambda i: total(n, mine(i), worth)))
    proof.have(Sum(m, lost) == GAP, proof.use(shared_out(wanted, worth)), name="the losses sum to the gap")
    with proof.fix("i", m) as i:
        # A twin has no placed job, so the same set fits beside the placed jobs of the group's first machine.
        proof.use(share_may_join(wanted, i))
        here, there = beside_placed(mine(i), i), beside_placed(mine(i), group(i))
        proof.have(is_part(n, there, here), at=[i])
        proof.have(may_join(mine(i), wanted, group(i)), at=[there], name="a machine's set may join its group")
        found = proof.choose(_is_listed(mine(i), group(i)))
        t = If(Some(n, mine(i)), found, -1)
        with proof.suppose(Some(n, mine(i)), lost(i) <= GAP):
            proof.have(_is_listed(mine(i), group(i)), at=[mine(i)])
            proof.termwise(total(n, member(found), worth) == total(n, mine(i), worth))
            proof.have(And(_is_listed(mine(i), group(i)), _loss(found) == lost(i), lost(i) >= 0), at=[found])
        with proof.suppose(Not(Some(n, mine(i)))):
            proof.termwise(total(n, mine(i), worth) == 0)
        exact = And(t < sets, home(t) == group(i), Every(n, lambda j: member(t, j) == mine(i)(j)))
        taken = If(Some(n, mine(i)), And(t >= 0, exact, _loss(t) == lost(i)), t < 0)
        proof.have(And(lost(i) >= 0, Implies(lost(i) <= GAP, taken)), name="a set within the gap is listed")
    choice = Lambda(INT, lambda k: substitute(t, {i: k}))
    proof.have(Every(m, lambda i: lost(i) <= GAP), lambda i: proof.use(term_le_sum(m, lost, i)))
    proof.termwise(Sum(m, lambda i: spent(_loss, choice, i)) <= Sum(m, lost))
    proof.have(_SOLVED, witness=[choice])
