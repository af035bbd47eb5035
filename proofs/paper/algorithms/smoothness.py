"""Consistency implies smoothness, on unrelated machines with eligibility, which covers every model."""

from proofs.kernel import REAL, TRUE, And, Every, ForAll, Implies, Term, Theorem, variable
from proofs.language import SCHEDULE, TABLE, load
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.steps import algebra, apply, fix, have, release
from proofs.language.tactics.sums import termwise
from proofs.library.scheduling.machines import ELIGIBILITY, is_feasible, m, n, within_unrelated

actual, predicted = variable("q", TABLE), variable("q̂", TABLE)
eligible = variable("eligible", ELIGIBILITY)
S, rival = variable("S", SCHEDULE), variable("O", SCHEDULE)
alpha, eta, B = variable("α", REAL), variable("η", REAL), variable("B", REAL)


def _close(i: Term, j: Term) -> Term:
    return And(actual(i, j) <= eta * predicted(i, j), predicted(i, j) <= eta * actual(i, j))


def _consistent(X: Term, bound: Term) -> Term:
    achieved = And(is_feasible(n, m, eligible, X), within_unrelated(n, m, predicted, X, bound))
    return Implies(achieved, within_unrelated(n, m, predicted, S, alpha * bound))


def _prove(proof: Proof) -> Theorem:
    def transfer(
        schedule: Term, feasible: Theorem, old: Term, new: Term, bound: Term, fits: Theorem
    ) -> Theorem:
        i, machine = fix("i", m)
        before, after = load(n, old(i), schedule, i), load(n, new(i), schedule, i)
        grows = termwise(after <= eta * before, machine, lambda j: [feasible(j), proof["error"](i)])
        scaled = algebra(eta * before <= eta * bound, before <= bound, eta >= 1)
        return release(i, machine, have(after <= eta * bound, grows, scaled, fits(i), machine, proof["η"]))

    rival_fits = transfer(rival, proof["O is feasible"], actual, predicted, B, proof["O achieves B"])
    proof.note("O has predicted makespan at most ηB", rival_fits)
    consistent = apply(proof["consistent"](rival, eta * B), rival_fits, proof["O is feasible"])
    proof.note("so S has predicted makespan at most αηB", consistent)
    result = transfer(S, proof["S is feasible"], predicted, actual, alpha * (eta * B), consistent)
    return proof.note("and true makespan at most η times that", result)


SMOOTHNESS = Statement(
    id="lem:consistency-implies-smoothness",
    kind="lemma",
    says="An α-consistent schedule is within η²α of the optimum of any scenario within a factor η of the "
    "prediction.",
    hypotheses={
        "η": eta >= 1,
        "error": Every(m, lambda i: Every(n, lambda j: Implies(eligible(i, j), _close(i, j)))),
        "S is feasible": is_feasible(n, m, eligible, S),
        "consistent": ForAll(SCHEDULE, lambda X: ForAll(REAL, lambda bound: _consistent(X, bound))),
        "O is feasible": is_feasible(n, m, eligible, rival),
        "O achieves B": within_unrelated(n, m, actual, rival, B),
    },
    conclusion=within_unrelated(n, m, actual, S, eta * eta * alpha * B),
    proof=_prove,
    example={
        n: 1, m: 2, predicted: [[2], [2]], actual: [[4], [1]], eligible: [[True], [True]],
        S: [0], rival: [1], alpha: 1, eta: 2, B: 1,
    },
    variants=(
        Variant("ηα in place of η²α", within_unrelated(n, m, actual, S, eta * alpha * B), counterexample={}),
        Variant("without consistency", hypotheses={"consistent": TRUE}, counterexample={alpha: 0}),
    ),
    notes=("The error η is taken over eligible pairs only; on the others it would be ∞/∞.",),
)  # fmt: skip

STATEMENTS = (SMOOTHNESS,)
