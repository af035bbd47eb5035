"""Consistency and robustness, and the one argument that rules a trade-off out.

On a fixed instance, a deterministic algorithm is a schedule S, and a randomized one is a finite
distribution: it returns A(k) with probability chance(k), for k in [K]. Either has a (mean) cost in each
scenario. Robustness bounds that cost in every scenario, so the adversary does not see the coins.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from proofs.language import *
from proofs.library.mathematics.expectation import *
from proofs.library.scheduling.uncertainty import *

SCHEDULES = (SCHEDULE, BOOL)
alpha, beta = variable("α", REAL), variable("β", REAL)
S = variable("S", SCHEDULE)
A = variable("A", (INT, SCHEDULE))

TARGETS = And(alpha >= 1, beta >= 1)
ALGORITHMS = (
    "On one instance, a deterministic algorithm is a schedule S, and a randomized one returns A(k) with "
    "probability chance(k). Its robust cost is the largest, over scenarios, of its expected cost; the paper "
    "uses that without defining it. The expectation of the largest is no less, so it is covered too."
)
PARAMETERS = (
    "The paper says that some instance exists. Here every choice of parameters that meets its conditions "
    "gives one. The last part of the conclusion, which has no free variable, says that for all α and β some "
    "choice meets them."
)
EXISTENCE = "The last part of the conclusion, which has no free variable, says that parameters always exist."
SCHEDULES_ONLY = "This bounds schedules, and says nothing of distributions over them."


@cache
def _achieves(scenario: Sort) -> Symbol:
    sorts = SCHEDULES, (SCHEDULE, (scenario, REAL)), (scenario, REAL), REAL

    @define(*sorts, scenario)
    def is_consistent(feasible: Term, cost: Term, paid: Term, α: Term, predicted: Term) -> Term:
        return against_all(
            lambda X, bound: And(feasible(X), cost(X, predicted) <= bound),
            lambda bound: paid(predicted) <= α * bound,
        )

    @define(*sorts, (scenario, BOOL))
    def is_robust(feasible: Term, cost: Term, paid: Term, β: Term, U: Term) -> Term:
        def at_most(value: Term, bound: Term) -> Term:
            return ForAll(scenario, lambda q: Implies(U(q), value(q) <= bound))

        return against_all(
            lambda X, bound: And(feasible(X), at_most(cost(X), bound)), lambda bound: at_most(paid, β * bound)
        )

    @define(*sorts, REAL, scenario, (scenario, BOOL))
    def achieves(feasible: Term, cost: Term, paid: Term, α: Term, β: Term, predicted: Term, U: Term) -> Term:
        """An algorithm that pays paid(q) is α-consistent and β-robust over U, against every feasible X."""
        return And(is_consistent(feasible, cost, paid, α, predicted), is_robust(feasible, cost, paid, β, U))

    return achieves


class Mixture(NamedTuple):
    """Scenarios family(0), …, family(size − 1) of the set, and weights, with which no schedule is cheap:

    weight · Σ_t cost(S, family(t)) + predicted_weight · cost(S, q̂) ≥ floor.
    """

    size: Term | int
    family: Callable[[Term], Value]
    weight: Term | int
    predicted_weight: Term
    floor: Term

    def costs(self, paid: Term) -> Term:
        return Lambda(INT, lambda t: paid(self.family(t)))

    def total(self, paid: Term) -> Term:
        return Sum(self.size, self.costs(paid))

    def is_out_of_reach(self, P: Value, R: Value) -> Term:
        """With optima of P and R, the targets allow less than the floor."""
        allowed = self.weight * (self.size * (beta * R)) + self.predicted_weight * (alpha * P)
        return And(cast(self.weight) >= 0, self.predicted_weight >= 0, allowed < self.floor)


class Problem:
    """An instance: its feasible schedules, cost(schedule, scenario), the prediction and the set.

    `mark` sets its names apart from those of another instance in the same statement.
    """

    def __init__(self, feasible: Value, cost: Value, predicted: Term, U: Term, mark: str = "") -> None:
        self.sort = predicted.sort
        self.feasible = named(f"allowed{mark}", cast(feasible, SCHEDULES))
        self.cost = named(f"cost_of{mark}", cast(cost, (SCHEDULE, (self.sort, REAL))))
        self.predicted, self.scenarios = predicted, named(f"scenarios{mark}", U)
        self.deterministic = self.cost(S)
        self.randomized = Lambda(self.sort, lambda q: expectation(K, chance, lambda k: self.cost(A(k), q)))
        self.algorithms = {
            "deterministic": self.feasible(S),
            "randomized": And(is_distribution(K, chance), Every(K, lambda k: self.feasible(A(k)))),
        }
        self.no_schedule = Not(self.achieves(self.deterministic))
        self.no_distribution = Not(self.achieves(self.randomized))
        self.impossible = And(self.no_schedule, self.no_distribution)

    def achieves(self, paid: Term) -> Term:
        """An algorithm whose cost in scenario q is paid(q) is α-consistent and β-robust."""
        definition = _achieves(self.sort)
        return definition(self.feasible, self.cost, paid, alpha, beta, self.predicted, self.scenarios)

    def exceeds(self, paid: Term, predicted: Value, robust: Value) -> Term:
        """¬achieves(paid) when the two optima have these values. It is cheaper to decide on an example."""
        safe = ForAll(self.sort, lambda q: Implies(self.scenarios(q), paid(q) <= beta * robust))
        return Not(And(paid(self.predicted) <= alpha * predicted, safe))

    def fits(self, X: Term, P: Value) -> Term:
        """X shows that the predicted optimum is at most P."""
        return And(self.feasible(X), self.cost(X, self.predicted) <= P)

    def is_safe(self, X: Term, R: Value) -> Term:
        """X shows that the robust optimum is at most R."""
        bounded = ForAll(self.sort, lambda q: Implies(self.scenarios(q), self.cost(X, q) <= R))
        return And(self.feasible(X), bounded)

    def pays(self, paid: Term, mixture: Mixture) -> Term:
        weighted = mixture.weight * mixture.total(paid)
        return mixture.floor <= weighted + mixture.predicted_weight * paid(self.predicted)

    def is_dear(self, mixture: Mixture) -> Term:
        """Every feasible schedule pays the mixture's floor."""
        return ForAll(SCHEDULE, lambda X: Implies(self.feasible(X), self.pays(self.cost(X), mixture)))

    def refute(self, proof: Proof, best: Term, P: Value, safest: Term, R: Value) -> None:
        """The step from `fits`, `is_safe` and `exceeds` to `no_schedule`."""
        proof.have(self.no_schedule, at=[best, cast(P, REAL), safest, cast(R, REAL)])

    def rule_out(self, mixture: Mixture, best: Term, P: Value, safest: Term, R: Value) -> Theorem:
        """A dear mixture that is out of reach rules out both kinds of algorithm."""
        size, family, a, b, floor = mixture
        optima = self.fits(best, P), self.is_safe(safest, R)
        members = And(cast(size) >= 0, Every(size, lambda t: self.scenarios(family(t))))
        single, mixed = self.algorithms.values()
        missed = Implies(single, self.no_schedule), Implies(mixed, self.no_distribution)

        @lemma(
            assume=[self.is_dear(mixture), mixture.is_out_of_reach(P, R), members, *optima], show=And(*missed)
        )
        def out_of_reach(proof: Proof) -> None:
            with proof.suppose(mixed):
                paid = Lambda(INT, lambda k: self.cost(A(k)))
                proof.use(
                    on_average(
                        floor, a, lambda k: mixture.total(paid(k)), b, lambda k: paid(k, self.predicted)
                    )
                )
                exchange = mean_of_sum(K, chance, size, lambda k: mixture.costs(paid(k)))
                proof.have(self.pays(self.randomized, mixture), exchange)
            for claim, paid in zip(missed, (self.deterministic, self.randomized), strict=True):
                with proof.show(claim):
                    consistent = proof.have(paid(self.predicted) <= alpha * P, at=[best, cast(P, REAL)])
                    with proof.fix("t", size) as t:
                        proof.have(paid(family(t)) <= beta * R, at=[safest, cast(R, REAL), family(t)])
                    robust = proof.use(sum_upper_bound(size, mixture.costs(paid), beta * R))
                    for factor, bound in (a, robust.formula), (b, consistent.formula):
                        proof.have(
                            factor * bound.args[0] <= factor * bound.args[1], using=[bound, cast(factor) >= 0]
                        )

        return out_of_reach()


def on_machines(
    n: Term, m: Term, predicted: Term, U: Term, eligible: Term | None = None, mark: str = ""
) -> Problem:
    """The makespan of n jobs on m machines of speed 1, which are identical unless `eligible` is given."""
    feasible = is_schedule(n, m, S) if eligible is None else is_feasible(n, m, eligible, S)
    return Problem(bind("lambda", S, feasible), lambda X: lambda q: makespan(n, m, q, X), predicted, U, mark)
