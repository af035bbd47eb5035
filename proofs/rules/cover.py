"""Soundness of `cover`: a solution of its case solves the first case of its inner tree.

The listed sets are numbered: `member(t, j)` says that set t holds job j, and `home(t)` names its group.
An inner case has living sets, uncovered jobs, machines left and a gap. A solution of it is a schedule S with
`pick(i)`, the set that machine i takes, or a negative number for none.
"""

from proofs.kernel import (
    INT,
    REAL,
    TRUE,
    And,
    Every,
    Exists,
    ForAll,
    If,
    Implies,
    Not,
    Some,
    Term,
    Theorem,
    below,
    cast,
    define,
    discharge,
    expand,
    obtain,
    open_binder,
    substitute,
    suppose,
    variable,
)
from proofs.language import MAP, NUMBERS, SCHEDULE, SET, Sum, nonnegative, term_le_sum, total
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import choose, settle, use
from proofs.language.tactics.steps import both, fix, ground, have, part, release, witness
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.machines import ELIGIBILITY, m, n
from proofs.rules import cases
from proofs.rules.cases import (
    HEREDITARY,
    UNPLACED,
    S,
    beside_placed,
    capacity,
    is_part,
    share,
    solves,
    twins_or_same,
)
from proofs.rules.counting import may_join, most, share_may_join, worth
from proofs.rules.old_cases import shared_out

sets, member, home = variable("sets", INT), variable("member", ELIGIBILITY), variable("home", MAP)
group, loss, pick = variable("group", MAP), variable("loss", NUMBERS), variable("pick", MAP)
alive, uncovered, left, wanted = (variable(name, SET) for name in ("alive", "uncovered", "left", "wanted"))
gap, job, other = variable("gap", REAL), variable("j", INT), variable("k", INT)


def _spent(loss: Term, pick: Term, i: Term) -> Term:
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
        Sum(m, lambda i: _spent(loss, pick, i)) <= gap,
    )


COVERED = covers(n, m, sets, member, home, group, loss, alive, uncovered, left, gap, S, pick)
# Two machines of one group take one job each. The third set holds both jobs.
EXAMPLE = {
    n: 2, m: 2, sets: 3, member: [[True, False], [False, True], [True, True]], home: [0, 0, 0], group: [0, 0],
    loss: [1, 1, 0], gap: 2, alive: [True] * 3, uncovered: [True] * 2, left: [True] * 2,
    S: [0, 1], pick: [0, 1], job: 0, other: 1,
}  # fmt: skip

GAP = Sum(m, most) - total(n, wanted, worth)


def _loss(t: Term) -> Term:
    return most(home(t)) - total(n, member(t), worth)


def _is_listed(J: Term, g: Term) -> Term:
    return Some(sets, lambda t: And(home(t) == g, Every(n, lambda j: member(t, j) == J(j))))


def _lists_all(limit: Term) -> Term:
    def listed(g: Term, J: Term) -> Term:
        return Implies(
            And(may_join(J, wanted, g), Some(n, J), most(g) - total(n, J, worth) <= limit), _is_listed(J, g)
        )

    return Every(m, lambda i: ForAll(SET, lambda J: listed(group(i), J)))


def _first_case(choice: Term) -> Term:
    return covers(
        n, m, sets, member, home, group, _loss, lambda t: TRUE, wanted, lambda i: TRUE, GAP, S, choice
    )


def _prove_cover(proof: Proof) -> Theorem:
    kept = part(proof["S solves the case"], 0)
    i, machine = fix("i", m)
    mine, g, twin = share(wanted, S, i), group(i), use(proof["groups"](i), machine)

    def lost(k: Term) -> Term:
        return most(k) - total(n, share(wanted, S, k), worth)

    # A twin has no placed job, so the same set fits beside the placed jobs of the group's first machine.
    joins = share_may_join(wanted, i, machine, proof["wanted jobs are unplaced"])
    here, there = beside_placed(mine, i), beside_placed(mine, g)
    passes = use(use(proof["parts fit"](i), machine)(here, there), joins, twin)
    for_group = settle(may_join(mine, wanted, g), joins, passes, twin, using=[there])
    found, chosen = choose(_is_listed(mine, g))
    enumerated, entry = And(Some(n, mine), lost(i) <= GAP), chosen.formula.args[1]
    listed = ground(
        Implies(enumerated, entry), use(proof["all are listed"](i), machine)(mine), chosen, for_group, twin
    )

    def same_weight(t: Term) -> Theorem:
        equal = suppose(expand(Every(n, lambda j: member(t, j) == mine(j))))
        return discharge(equal.formula, termwise(total(n, member(t), worth) == total(n, mine, worth), equal))

    empty = suppose(Not(Some(n, mine)))
    weightless = termwise(
        total(n, mine, worth) == 0, lambda j: settle(Not(And(below(j, n), mine(j))), empty, using=[j])
    )
    options = [
        listed,
        same_weight(found),
        proof["no listed loss is negative"](found),
        discharge(empty.formula, weightless),
    ]
    bounded = ground(lost(i) >= 0, options, twin, machine, proof["z"](i), proof["gap"])
    signs = proof.note(
        "no machine has a negative loss, or its set would be listed", release(i, machine, bounded)
    )
    shares = Sum(m, lambda k: total(n, share(wanted, S, k), worth))
    summed = [termwise(Sum(m, lost) == Sum(m, most) - shares), shared_out(wanted, worth, kept)]
    small = proof.step("the losses sum to the gap", Sum(m, lost) == GAP, summed)
    within = have(lost(i) <= GAP, use(term_le_sum(m, lost, i), signs), small, machine)

    def suits(t: Term) -> Term:
        return And(Implies(t >= 0, open_binder(_is_listed(mine, g), t)), Implies(Some(n, mine), t >= 0))

    t, taken = obtain(settle(Exists(INT, suits), listed, within, using=[found, cast(-1)]))
    choice = cast(lambda k: substitute(t, {i: k}), MAP)
    proof.note("so a machine's wanted jobs are none, or a set that its group lists", taken)

    by_machine, by_job, by_loss = expand(_first_case(choice)).args
    takes = release(i, machine, ground(open_binder(by_machine, i).args[1], taken))
    cost = [same_weight(t), taken, twin, bounded]
    costs = release(i, machine, ground(_spent(cast(_loss, NUMBERS), choice, i) <= lost(i), cost))
    paid = have(by_loss, termwise(by_loss.args[0] <= Sum(m, lost), lambda k: costs(k)), small)
    everywhere = release(i, machine, taken)
    j, index = fix("j", n)
    held = release(
        j, index, settle(open_binder(by_job, j).args[1], everywhere(S(j)), kept(j), index, using=[j])
    )
    return witness(Exists(MAP, _first_case), choice, both(takes, held, paid))


COVER = Statement(
    id="rule:cover",
    kind="rule",
    says="If each group lists every set that may join it and loses at most the gap, a solution of the case "
    "gives a solution of the first inner case. So closing the inner tree closes the case.",
    hypotheses={
        "parts fit": HEREDITARY,
        "wanted jobs are unplaced": is_part(n, wanted, UNPLACED),
        "z": nonnegative(m, most),
        "gap": GAP >= 0,
        "no listed loss is negative": nonnegative(sets, _loss),
        "groups": Every(m, lambda i: And(twins_or_same(i, group(i)), most(group(i)) == most(i))),
        "all are listed": _lists_all(GAP),
        "S solves the case": solves(),
    },
    conclusion=Exists(MAP, _first_case),
    proof=_prove_cover,
    example=cases.EXAMPLE | EXAMPLE | {capacity: [4, 4], wanted: [True] * 2, worth: [1, 1], most: [2, 2]},
    variants=(
        Variant(
            "listing only the sets that lose nothing",
            hypotheses={"all are listed": _lists_all(cast(0, REAL))},
            counterexample={sets: 1, member: [[True, True]]},
        ),
    ),
)


STATEMENTS = (COVER,)
