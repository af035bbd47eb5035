"""Consistency and robustness, and the one argument that rules a trade-off out.

On a fixed instance, a deterministic algorithm is a schedule S, and a randomized one is a finite
distribution: it returns A(k) with probability chance(k), for k in [K]. Either has a (mean) cost in each
scenario. Robustness bounds that cost in every scenario, so the adversary does not see the coins.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from proofs.language import *
from proofs.library.mathematics.expectation import expectation, is_distribution

SCHEDULES = (SCHEDULE, BOOL)
alpha, beta = variable("α", REAL), variable("β", REAL)
S = variable("S", SCHEDULE)
K, chance, A = variable("K", INT), variable("chance", NUMBERS), variable("A", (INT, SCHEDULE))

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

(_f, _g), _table = variables("f g", NUMBERS), variable("table", TABLE)
(_a, _b, _c, _P, _R), _N = variables("a b c P R", REAL), variable("N", INT)
_best, _safest = variables("best safest", SCHEDULE)


@cache
def _achieves(scenario: Sort) -> Symbol:
    sorts = SCHEDULES, (SCHEDULE, (scenario, REAL)), (scenario, REAL), REAL

    def against_all(better: Callable[[Term, Term], Term], then: Callable[[Term], Term]) -> Term:
        return ForAll(SCHEDULE, lambda X: ForAll(REAL, lambda bound: Implies(better(X, bound), then(bound))))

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


@lemma(
    [_c, _a, _f, _b, _g],
    assume=[is_distribution(K, chance), Every(K, lambda k: _c <= _a * _f(k) + _b * _g(k))],
    show=_c <= _a * expectation(K, chance, _f) + _b * expectation(K, chance, _g),
)
def on_average(proof: Proof) -> None:
    with proof.fix("k", K) as k:
        weighted = _a * (chance(k) * _f(k)) + _b * (chance(k) * _g(k))
        proof.have(_c * chance(k) <= weighted, using=[chance(k) >= 0, _c <= _a * _f(k) + _b * _g(k)])
    proof.termwise(_c * Sum(K, chance) <= _a * expectation(K, chance, _f) + _b * expectation(K, chance, _g))


_MEAN = expectation(K, chance, lambda k: Sum(_N, _table(k)))


@lemma([_N, _table], show=_MEAN == Sum(_N, lambda t: expectation(K, chance, lambda k: _table(k, t))))
def _mean_of_sum(proof: Proof) -> None:
    weighted = cast(lambda k: lambda t: chance(k) * _table(k, t), TABLE)
    with proof.fix("k", K) as k:
        proof.termwise(chance(k) * Sum(_N, _table(k)) == Sum(_N, weighted(k)))
    proof.termwise(Sum(K, lambda k: Sum(_N, weighted(k))) == _MEAN)
    proof.use(sum_exchange(K, _N, weighted))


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

    def __init__(
        self, feasible: Value, cost: Value, predicted: Term, scenarios: Term, mark: str = ""
    ) -> None:
        self.sort = predicted.sort
        self.feasible = named(f"allowed{mark}", cast(feasible, SCHEDULES))
        self.cost = named(f"cost_of{mark}", cast(cost, (SCHEDULE, (self.sort, REAL))))
        self.predicted, self.scenarios = predicted, named(f"scenarios{mark}", scenarios)
        self.deterministic = self.cost(S)
        self.randomized = cast(
            lambda q: expectation(K, chance, lambda k: self.cost(A(k), q)), (self.sort, REAL)
        )
        self.algorithms = {
            "deterministic": self.feasible(S),
            "randomized": And(is_distribution(K, chance), Every(K, lambda k: self.feasible(A(k)))),
        }

    def achieves(self, paid: Term) -> Term:
        """An algorithm whose cost in scenario q is paid(q) is α-consistent and β-robust."""
        return _achieves(self.sort)(
            self.feasible, self.cost, paid, alpha, beta, self.predicted, self.scenarios
        )

    @property
    def impossible(self) -> Term:
        return And(Not(self.achieves(self.deterministic)), Not(self.achieves(self.randomized)))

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

    def refute(self, best: Term, P: Value, safest: Term, R: Value) -> Theorem:
        """If `best` fits P and `safest` is safe at R, and S exceeds αP or βR, then S misses the targets."""
        return _lemmas(self.sort)[0](
            self.feasible, self.cost, self.predicted, self.scenarios, best, P, safest, R
        )

    def rule_out(self, mixture: Mixture, best: Term, P: Value, safest: Term, R: Value) -> Theorem:
        """With such schedules, a dear mixture that is out of reach rules out both kinds of algorithm."""
        instance = self.feasible, self.cost, self.predicted, self.scenarios
        return _lemmas(self.sort)[1](*instance, best, P, safest, R, *mixture)


@cache
def _lemmas(sort: Sort) -> tuple[Callable[..., Theorem], Callable[..., Theorem]]:
    """`Problem.refute` and `Problem.rule_out`, for any problem whose scenarios have this sort."""
    feasible, cost = variable("feasible", SCHEDULES), variable("cost", (SCHEDULE, (sort, REAL)))
    predicted, U, family = variable("q̂", sort), variable("U", (sort, BOOL)), variable("family", (INT, sort))
    problem, mixture = Problem(feasible, cost, predicted, U), Mixture(_N, family, _a, _b, _c)
    given = [feasible, cost, predicted, U, _best, _P, _safest, _R]
    optima = [problem.fits(_best, _P), problem.is_safe(_safest, _R)]

    @lemma(given, assume=[*optima, problem.exceeds(cost(S), _P, _R)], show=Not(problem.achieves(cost(S))))
    def refute(proof: Proof) -> None:
        proof.have(Not(problem.achieves(cost(S))), at=[_best, _P, _safest, _R])

    paid_by = {"deterministic": problem.deterministic, "randomized": problem.randomized}
    missed = {
        kind: Implies(problem.algorithms[kind], Not(problem.achieves(paid_by[kind]))) for kind in paid_by
    }
    members = And(_N >= 0, Every(_N, lambda t: U(family(t))))

    @lemma(
        [*given, _N, family, _a, _b, _c],
        assume=[*optima, members, problem.is_dear(mixture), mixture.is_out_of_reach(_P, _R)],
        show=And(*missed.values()),
    )
    def rule_out(proof: Proof) -> None:
        with proof.suppose(problem.algorithms["randomized"]):
            proof.have(Every(K, lambda k: problem.pays(cost(A(k)), mixture)), lambda k: proof["h4"](A(k)))
            proof.use(
                on_average(_c, _a, lambda k: mixture.total(cost(A(k))), _b, lambda k: cost(A(k), predicted))
            )
            proof.have(
                problem.pays(problem.randomized, mixture),
                _mean_of_sum(_N, lambda k, t: cost(A(k), family(t))),
            )
        for kind, paid in paid_by.items():
            with proof.show(missed[kind]):
                proof.have(Not(problem.exceeds(paid, _P, _R)), at=[_best, _P, _safest, _R])
                robust = proof.use(sum_upper_bound(_N, mixture.costs(paid), beta * _R))
                dear = proof.have(problem.pays(paid, mixture), at=[S])
                proof.have(FALSE, using=[paid(predicted) <= alpha * _P, robust, dear, "h5"])

    return refute, rule_out
