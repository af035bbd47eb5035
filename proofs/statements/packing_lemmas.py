"""The two tools of BlockPacking's analysis: the set function Ψ, and the first-crossing assignment."""

from proofs.kernel import (
    REAL,
    TRUE,
    And,
    Every,
    Exists,
    ForAll,
    If,
    Implies,
    Not,
    Or,
    Term,
    Theorem,
    cast,
    discharge,
    expand,
    obtain,
    open_binder,
    suppose,
    variable,
)
from proofs.library.budget_profile import B, J, q
from proofs.library.first_crossing import Crossing, N, capacity, first_crossing, item, largest
from proofs.library.guarantees import jobs_on, never_exceeds
from proofs.library.instances import both
from proofs.library.packing import U
from proofs.library.scheduling import SCHEDULE, SIZES, is_schedule, load, m, n, robustly_within
from proofs.library.sums import SET, Largest, Sum, largest_is_maximum, nonnegative, termwise, total
from proofs.library.support import by_machine, listed
from proofs.library.tactics import Facts, apply, each, ground, have, release
from proofs.library.uncertainty import has_no_negative_size
from proofs.statement import Proof, Statement, Variant

psi, K, S = variable("Ψ", (SET, REAL)), variable("K", SET), variable("S", SCHEDULE)
_UNION = cast(lambda j: Or(J(j), K(j)), SET)
_SUBSET = Every(n, lambda j: Implies(J(j), K(j)))
_FULLEST = Largest(m, lambda i: psi(jobs_on(S, i)))


def _properties(proof: Proof) -> Theorem:
    supremum, inside = proof["Ψ is the supremum"], suppose(U(q))
    signs = apply(proof["scenarios"](q), inside)

    def at_most_psi(jobs: Term, scenario: Term = q) -> Theorem:
        return ground(never_exceeds(n, U, jobs, psi(jobs)), supremum(jobs, psi(jobs)))(scenario)

    def psi_at_most(jobs: Term, bound: Term, *facts: Facts) -> Theorem:
        always = release(q, inside, ground(total(n, jobs, q) <= bound, facts, inside))
        return ground(psi(jobs) <= bound, always, supremum(jobs, bound))

    subset = suppose(_SUBSET)
    smaller = termwise(total(n, J, q) <= total(n, K, q), lambda j: [signs(j), subset(j)])
    monotone = proof.note(
        "Ψ is monotone", discharge(_SUBSET, psi_at_most(J, psi(K), smaller, at_most_psi(K)))
    )

    split = termwise(total(n, _UNION, q) <= total(n, J, q) + total(n, K, q), lambda j: signs(j))
    subadditive = psi_at_most(_UNION, psi(J) + psi(K), split, at_most_psi(J), at_most_psi(K))
    proof.note("Ψ is subadditive", subadditive)

    some, member = obtain(proof["U is not empty"])
    some_signs, opening = apply(proof["scenarios"](some), member), jobs_on(S, 0)
    sign = ground(
        psi(opening) >= 0,
        termwise(total(n, opening, some) >= 0, lambda j: some_signs(j)),
        at_most_psi(opening, some),
        member,
    )
    machines = by_machine(U, S, B)
    each_fits, values = machines.formula.args[1], Every(m, lambda i: psi(jobs_on(S, i)) <= B)

    def definition(i: Term) -> Theorem:
        return supremum(jobs_on(S, i), B)

    forth = discharge(
        each_fits,
        each(values, lambda i: ground(open_binder(expand(values), i), definition(i), suppose(each_fits)(i))),
    )
    back = discharge(
        values,
        each(each_fits, lambda i: ground(open_binder(each_fits, i), definition(i), suppose(values)(i))),
    )
    fullest = have(
        values == (_FULLEST <= B),
        largest_is_maximum(m, lambda i: psi(jobs_on(S, i))),
        sign,
        proof["machines"],
    )
    makespan = ground(robustly_within(n, m, U, S, B) == (_FULLEST <= B), machines, forth, back, fullest)
    proof.note(
        "a bound holds in every scenario on every machine just if it holds for each machine's Ψ", makespan
    )
    return both(monotone, subadditive, makespan)


def _larger_part(jobs: Term) -> Term:
    """Ψ for the scenarios (1, 0) and (0, 1)."""
    return If(Or(jobs(0), jobs(1)), 1, 0)


PSI = Statement(
    id="lem:general-psi-properties",
    kind="lemma",
    says="The worst-case load Ψ of a set of jobs is monotone and subadditive, and a schedule's robust makespan "
    "is the largest Ψ of a machine.",
    hypotheses={
        "machines": m >= 1,
        "U is not empty": Exists(SIZES, lambda q: U(q)),
        "scenarios": has_no_negative_size(n, U),
        "Ψ is the supremum": ForAll(
            SET, lambda J: ForAll(REAL, lambda B: never_exceeds(n, U, J, B) == (psi(J) <= B))
        ),
    },
    conclusion=And(
        Implies(_SUBSET, psi(J) <= psi(K)),
        psi(_UNION) <= psi(J) + psi(K),
        robustly_within(n, m, U, S, B) == (_FULLEST <= B),
    ),
    proof=_properties,
    example={
        n: 2,
        m: 2,
        U: listed(2, (1, 0), (0, 1)),
        psi: _larger_part,
        J: [True],
        K: [False, True],
        S: [0, 0],
        B: 1,
    },
    variants=(
        Variant(
            "Ψ is additive on disjoint sets",
            Implies(Every(n, lambda j: Not(And(J(j), K(j)))), psi(_UNION) == psi(J) + psi(K)),
            counterexample={},
        ),
    ),
    notes=(
        "A supremum is stated by its upper bounds: x is the supremum when exactly the B ≥ x are upper bounds. "
        "That U is bounded is needed only for Ψ to exist, which is the last hypothesis.",
        "Subadditivity is proved for any two sets, disjoint or not.",
    ),
)

_ASSIGNED = cast(lambda t: first_crossing(m, capacity, item, t), SCHEDULE)


def _packs(excess: Term) -> Term:
    return And(
        is_schedule(N, m, _ASSIGNED), Every(m, lambda i: load(N, item, _ASSIGNED, i) <= capacity(i) + excess)
    )


def _crosses(proof: Proof) -> Theorem:
    run = Crossing(N, capacity, item, (have(m >= 1, proof["sizes"]), proof["items"], proof["the items fit"]))
    assigned, bounded = expand(_packs(largest)).args
    every = proof.note(
        "each machine left behind holds more than its capacity, so they last", each(assigned, run.assigns)
    )
    loads = each(
        bounded,
        lambda i: [run.overshoot(i, largest, proof["c bounds the items"]), proof["capacities"](i)],
        proof["sizes"],
    )
    return both(every, proof.note("only a machine's last item crosses its capacity", loads))


FIRST_CROSSING = Statement(
    id="lem:general-first-crossing-packing",
    kind="lemma",
    says="If items of size at most c fit the capacities in total, first crossing assigns them all, and exceeds no "
    "capacity by more than c.",
    hypotheses={
        "sizes": And(N >= 0, m >= 1, largest >= 0),
        "capacities": nonnegative(m, capacity),
        "items": nonnegative(N, item),
        "c bounds the items": Every(N, lambda t: item(t) <= largest),
        "the items fit": Sum(N, item) <= Sum(m, capacity),
    },
    conclusion=_packs(largest),
    proof=_crosses,
    example={N: 3, m: 2, capacity: [2, 4], item: [2, 2, 2], largest: 2},
    variants=(
        Variant("c/2 in place of c", _packs(largest / 2), counterexample={}),
        Variant(
            "the items need not fit", hypotheses={"the items fit": TRUE}, counterexample={capacity: [0, 0]}
        ),
    ),
    notes=(
        "The assignment is defined item by item: move to the next machine once the load exceeds the capacity.",
        "c ≥ 0 is added. It follows from the paper's hypotheses unless there are no items.",
    ),
)

STATEMENTS = (PSI, FIRST_CROSSING)
