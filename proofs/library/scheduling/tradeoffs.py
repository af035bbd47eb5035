"""Consistency and robustness, and the one argument that rules a trade-off out.

On a fixed instance, a deterministic algorithm is a schedule S, and a randomized one is a finite
distribution: it returns A(k) with probability chance(k), for k in [K]. Either has a (mean) cost in each
scenario. Robustness bounds that cost in every scenario, so the adversary does not see the coins.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from proofs.kernel import (
    BOOL,
    FALSE,
    INT,
    REAL,
    And,
    Every,
    ForAll,
    Implies,
    Not,
    Sort,
    Symbol,
    Term,
    Theorem,
    Value,
    cast,
    define,
    discharge,
    generalise,
    modus_ponens,
    suppose,
    variable,
)
from proofs.language import NUMBERS, SCHEDULE, TABLE, Sum, sum_exchange
from proofs.language.tactics.instances import granted, settle, use
from proofs.language.tactics.shorthand import named, real
from proofs.language.tactics.steps import Facts, FactsAt, algebra, both, ground, have, lemma, part
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.expectation import expectation, is_distribution
from proofs.library.mathematics.sum_bounds import largest_at_most, sum_at_most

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

_f, _g, _table = variable("f", NUMBERS), variable("g", NUMBERS), variable("table", TABLE)
_a, _b, _c, _N = variable("a", REAL), variable("b", REAL), variable("c", REAL), variable("N", INT)
_COSTS = tuple(variable(name, REAL) for name in ("total", "predicted", "most", "allowed"))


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


@lemma(_c, _a, _f, _b, _g)
def on_average() -> Theorem:
    """If c ≤ a·f(k) + b·g(k) for every outcome k of the distribution, then c ≤ a·E[f] + b·E[g]."""
    valid = suppose(is_distribution(K, chance))
    always = suppose(Every(K, lambda k: _c <= _a * _f(k) + _b * _g(k)))
    signs, mean = part(valid, 0), _a * expectation(K, chance, _f) + _b * expectation(K, chance, _g)

    def weighted(k: Term) -> Facts:
        claim = _c * chance(k) <= _a * (chance(k) * _f(k)) + _b * (chance(k) * _g(k))
        return signs(k), always(k), algebra(claim, chance(k) >= 0, _c <= _a * _f(k) + _b * _g(k))

    summed = termwise(_c * Sum(K, chance) <= mean, weighted)
    return granted(have(_c <= mean, summed, part(valid, 1)), valid, always)


@cache
def _mean_of_sum() -> Theorem:
    def weighted(k: Term, t: Term) -> Term:
        return chance(k) * _table(k, t)

    def row(k: Term) -> Theorem:
        return termwise(chance(k) * Sum(_N, _table(k)) == Sum(_N, lambda t: weighted(k, t)))

    mean = expectation(K, chance, lambda k: Sum(_N, _table(k)))
    spread = termwise(mean == Sum(K, lambda k: Sum(_N, lambda t: weighted(k, t))), row)
    means = Sum(_N, lambda t: expectation(K, chance, lambda k: _table(k, t)))
    return have(mean == means, spread, sum_exchange(K, _N, weighted))


def _too_dear() -> Theorem:
    total, predicted, most, allowed = _COSTS
    room = And(_a >= 0, _b >= 0, _a * most + _b * allowed < _c)
    return algebra(FALSE, _c <= _a * total + _b * predicted, total <= most, predicted <= allowed, room)


@dataclass(frozen=True, eq=False)
class Benchmark:
    """A feasible schedule whose (predicted, or worst) cost is at most `bound`, with the proof of that."""

    schedule: Term
    bound: Term
    holds: Theorem


@dataclass(frozen=True, eq=False)
class Mixture:
    """Scenarios family(0), …, family(size − 1) of the set, and weights, with which no schedule is cheap:

    weight · Σ_t cost(S, family(t)) + predicted_weight · cost(S, q̂) ≥ floor.
    """

    size: Value
    family: Callable[[Term], Value]
    weight: Value
    predicted_weight: Value
    floor: Value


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

    def at_most(self, schedule: Term, scenario: Term, bound: Term, *facts: FactsAt) -> Theorem:
        """The cost, a maximum over machines, is at most `bound`. The facts bound one machine."""
        rule = largest_at_most(self.cost(schedule, scenario), bound)
        return use(rule, *facts)

    def predicted_benchmark(self, schedule: Term, bound: Value, *facts: Facts) -> Benchmark:
        claim = And(self.feasible(schedule), self.cost(schedule, self.predicted) <= bound)
        return Benchmark(schedule, cast(bound, REAL), settle(claim, facts))

    def robust_benchmark(
        self, schedule: Term, bound: Value, worst: Callable[[Term, Theorem], Facts], *facts: Facts
    ) -> Benchmark:
        """`worst(q, q ∈ U)` bounds the cost in one scenario, and the facts give feasibility."""
        q = variable("any scenario", self.sort)
        member = suppose(self.scenarios(q))
        bounded = have(self.cost(schedule, q) <= bound, worst(q, member))
        always = generalise(q, discharge(member.formula, bounded))
        return Benchmark(schedule, cast(bound, REAL), both(settle(self.feasible(schedule), facts), always))

    def refute(
        self, paid: Term, best: Benchmark, safest: Benchmark, absurd: Callable[[Theorem, Theorem], Facts]
    ) -> Theorem:
        """¬achieves(paid), if `absurd` gets a contradiction from paid(q̂) ≤ αP and ∀q ∈ U. paid(q) ≤ βR."""
        achieved = suppose(self.achieves(paid))
        consistent = modus_ponens(part(achieved, 0)(best.schedule, best.bound), best.holds)
        robust = modus_ponens(part(achieved, 1)(safest.schedule, safest.bound), safest.holds)
        contradiction = ground(FALSE, absurd(consistent, robust))
        return ground(Not(achieved.formula), discharge(achieved.formula, contradiction))

    def total(self, paid: Term, mixture: Mixture) -> Term:
        return Sum(mixture.size, lambda t: paid(mixture.family(t)))

    def is_dear(self, paid: Term, mixture: Mixture) -> Term:
        """The mixture's inequality, for these costs."""
        weighted = mixture.weight * self.total(paid, mixture)
        return mixture.floor <= weighted + mixture.predicted_weight * paid(self.predicted)

    def averaged(self, mixture: Mixture, dear: Theorem) -> Theorem:
        """From the mixture's inequality for the schedule S, the same for the randomized algorithm."""
        valid, dear = suppose(self.algorithms["randomized"]), discharge(self.feasible(S), dear)
        rule = on_average(
            mixture.floor,
            mixture.weight,
            lambda k: self.total(self.cost(A(k)), mixture),
            mixture.predicted_weight,
            lambda k: self.cost(A(k), self.predicted),
        )
        feasible = part(valid, 1)
        mean = use(rule, part(valid, 0), lambda k: [feasible(k), dear.where({S: A(k)})])
        costs = {_N: mixture.size, _table: lambda k: lambda t: self.cost(A(k), mixture.family(t))}
        return have(self.is_dear(self.randomized, mixture), mean, _mean_of_sum().where(costs))

    def refute_by_mixture(
        self, paid: Term, best: Benchmark, safest: Benchmark, mixture: Mixture, dear: Theorem, gap: Theorem
    ) -> Theorem:
        """¬achieves(paid), from the mixture's inequality for `paid`, and `gap`, a proof of `self.gap`."""
        total, members, room = self.total(paid, mixture), part(gap, 0), part(gap, 2)
        most, allowed = mixture.size * (beta * safest.bound), alpha * best.bound
        weights = {_a: mixture.weight, _b: mixture.predicted_weight, _c: mixture.floor}
        costs = dict(zip(_COSTS, (total, paid(self.predicted), most, allowed), strict=True))

        def absurd(consistent: Theorem, robust: Theorem) -> Theorem:
            rule = sum_at_most(total, beta * safest.bound)
            cheap = use(rule, lambda t: [robust(mixture.family(t)), members(t)], part(gap, 1))
            return modus_ponens(_too_dear().where({**weights, **costs}), both(dear, cheap, consistent, room))

        return self.refute(paid, best, safest, absurd)

    def gap(
        self, best: Benchmark, safest: Benchmark, mixture: Mixture, members: FactsAt, *facts: Facts
    ) -> Theorem:
        """The mixture's scenarios lie in the set, and the targets allow less than its floor."""
        a, b, size = real(mixture.weight), real(mixture.predicted_weight), cast(mixture.size)
        inside = settle(Every(size, lambda t: self.scenarios(mixture.family(t))), members)
        allowed = a * (size * (beta * safest.bound)) + b * (alpha * best.bound)
        room = ground(And(a >= 0, b >= 0, allowed < mixture.floor), facts)
        return both(inside, ground(size >= 0, facts), room)

    def rule_out(
        self, best: Benchmark, safest: Benchmark, mixture: Mixture, dear: Theorem, gap: Theorem
    ) -> Theorem:
        """`self.impossible`, from the mixture's inequality for the schedule S."""
        cases = (self.deterministic, dear), (self.randomized, self.averaged(mixture, dear))
        return both(*(self.refute_by_mixture(paid, best, safest, mixture, fact, gap) for paid, fact in cases))
