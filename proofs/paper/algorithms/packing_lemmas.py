"""The two tools of BlockPacking's analysis: the set function Ψ, and the first-crossing assignment."""

from proofs.language import *
from proofs.library.scheduling.first_crossing import ASSIGNED, N, assigns, c, capacity, item, overshoot
from proofs.library.scheduling.guarantees import jobs_on, never_exceeds
from proofs.library.scheduling.worst_cases import *

psi, K = variable("Ψ", (SET, REAL)), variable("K", SET)
_UNION = cast(lambda j: Or(J(j), K(j)), SET)
_SUBSET = Every(n, lambda j: Implies(J(j), K(j)))
_FULLEST = Largest(m, lambda i: psi(jobs_on(S, i)))
_MAKESPAN = robustly_within(n, m, U, S, B) == (_FULLEST <= B)

# Either job takes 1, but never both.
_EITHER = {n: 2, m: 2, U: listed(2, (1, 0), (0, 1)), psi: lambda jobs: If(Or(jobs(0), jobs(1)), 1, 0)}


@theorem(
    name="lem:general-psi-properties",
    kind="lemma",
    assume={
        "machines": m >= 1,
        "U is not empty": Exists(SIZES, lambda q: U(q)),
        "scenarios": has_no_negative_size(n, U),
        "Ψ is the supremum": ForAll(
            SET, lambda J: ForAll(REAL, lambda B: never_exceeds(n, U, J, B) == (psi(J) <= B))
        ),
    },
    show=And(Implies(_SUBSET, psi(J) <= psi(K)), psi(_UNION) <= psi(J) + psi(K), _MAKESPAN),
    example=_EITHER | {J: [True, False], K: [False, True], S: [0, 0], B: 1},
    variants=(
        Variant(
            "Ψ is additive on disjoint sets",
            Implies(Every(n, lambda j: Not(And(J(j), K(j)))), psi(_UNION) == psi(J) + psi(K)),
            counterexample={},
        ),
    ),
    notes=(
        "A supremum is stated by its upper bounds: x is the supremum when exactly the B ≥ x are upper "
        "bounds. That U is bounded is needed only for Ψ to exist, which is the last hypothesis.",
        "Subadditivity is proved for any two sets, disjoint or not.",
    ),
)
def psi_properties(proof: Proof) -> None:
    """The worst-case load Ψ of a set of jobs is monotone and subadditive, and a schedule's robust makespan is
    the largest Ψ of a machine."""
    supremum = proof["Ψ is the supremum"]

    def takes_at_most_psi(jobs: Term, q: Term) -> None:
        proof.have(total(n, jobs, q) <= psi(jobs), using=[supremum(jobs, psi(jobs)), U(q)], at=[q])

    with proof.show(Implies(_SUBSET, psi(J) <= psi(K)), name="monotone"):
        with proof.show(never_exceeds(n, U, J, psi(K)), "q") as q:
            proof.termwise(total(n, J, q) <= total(n, K, q))
            takes_at_most_psi(K, q)
        proof.use(supremum(J, psi(K)))
    with proof.show(never_exceeds(n, U, _UNION, psi(J) + psi(K)), "q") as q:
        proof.termwise(total(n, _UNION, q) <= total(n, J, q) + total(n, K, q))
        takes_at_most_psi(J, q)
        takes_at_most_psi(K, q)
    proof.have(psi(_UNION) <= psi(J) + psi(K), supremum(_UNION, psi(J) + psi(K)), name="subadditive")

    q = proof.obtain("q", proof["U is not empty"])
    proof.termwise(load(n, q, S, 0) >= 0)
    takes_at_most_psi(jobs_on(S, 0), q)
    each_load = Every(m, lambda i: never_exceeds(n, U, jobs_on(S, i), B))
    each_psi = Every(m, lambda i: psi(jobs_on(S, i)) <= B)
    for given, wanted in (each_load, each_psi), (each_psi, each_load):
        with proof.show(Implies(given, wanted), "i") as i:
            proof.use(supremum(jobs_on(S, i), B))
    proof.have(each_psi == (_FULLEST <= B), using=[psi(jobs_on(S, 0)) >= 0, "machines"])
    proof.have(_MAKESPAN, by_machine(U, S, B), name="the fullest machine decides")


def _packs(excess: Term) -> Term:
    return And(
        is_schedule(N, m, ASSIGNED), Every(m, lambda i: load(N, item, ASSIGNED, i) <= capacity(i) + excess)
    )


@theorem(
    name="lem:general-first-crossing-packing",
    kind="lemma",
    assume={
        "sizes": And(N >= 0, m >= 1, c >= 0),
        "capacities": nonnegative(m, capacity),
        "items": nonnegative(N, item),
        "c bounds the items": Every(N, lambda t: item(t) <= c),
        "the items fit": Sum(N, item) <= Sum(m, capacity),
    },
    show=_packs(c),
    example={N: 3, m: 2, capacity: [2, 4], item: [2, 2, 2], c: 2},
    variants=(
        Variant("c/2 in place of c", _packs(c / 2), counterexample={}),
        Variant(
            "the items need not fit", hypotheses={"the items fit": TRUE}, counterexample={capacity: [0, 0]}
        ),
    ),
    notes=(
        "The assignment is defined item by item: move to the next machine once the load exceeds the "
        "capacity.",
        "c ≥ 0 is added. It follows from the paper's hypotheses unless there are no items.",
    ),
)
def first_crossing_packs(proof: Proof) -> None:
    """If items of size at most c fit the capacities in total, first crossing assigns them all, and exceeds no
    capacity by more than c."""
    proof.have(is_schedule(N, m, ASSIGNED), assigns(item), name="the machines do not run out")
    proof.use(overshoot(item), name="only a machine's last item crosses")
