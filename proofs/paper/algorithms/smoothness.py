"""Consistency implies smoothness, on unrelated machines with eligibility, which covers every model."""

from proofs.language import *
from proofs.library.scheduling.machines import ELIGIBILITY, against_all, is_feasible, m, n, within_unrelated

actual, predicted = variables("q q̂", TABLE)
eligible = variable("eligible", ELIGIBILITY)
S, rival = variables("S O", SCHEDULE)
alpha, eta, B = variables("α η B", REAL)


def _close(i: Term, j: Term) -> Term:
    return And(actual(i, j) <= eta * predicted(i, j), predicted(i, j) <= eta * actual(i, j))


def _achieves(X: Term, bound: Term) -> Term:
    return And(is_feasible(n, m, eligible, X), within_unrelated(n, m, predicted, X, bound))


@theorem(
    name="lem:consistency-implies-smoothness",
    kind="lemma",
    assume={
        "η": eta >= 1,
        "error": Every(m, lambda i: Every(n, lambda j: Implies(eligible(i, j), _close(i, j)))),
        "S is feasible": is_feasible(n, m, eligible, S),
        "consistent": against_all(_achieves, lambda B: within_unrelated(n, m, predicted, S, alpha * B)),
        "O is feasible": is_feasible(n, m, eligible, rival),
        "O achieves B": within_unrelated(n, m, actual, rival, B),
    },
    show=within_unrelated(n, m, actual, S, eta * eta * alpha * B),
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
def smoothness(proof: Proof) -> None:
    """An α-consistent schedule is within η²α of the optimum of any scenario within a factor η of the
    prediction."""

    def transfer(X: Term, old: Term, new: Term, bound: Term, name: str) -> None:
        with proof.show(within_unrelated(n, m, new, X, eta * bound), "i", name=name) as i:
            before, after = load(n, old(i), X, i), load(n, new(i), X, i)
            proof.have(
                after <= eta * bound, using=[proof.termwise(after <= eta * before), before <= bound, "η"]
            )

    transfer(rival, actual, predicted, B, "O on the prediction")
    proof.use(proof["consistent"](rival, eta * B), name="S on the prediction")
    transfer(S, predicted, actual, alpha * (eta * B), "S on the true sizes")
