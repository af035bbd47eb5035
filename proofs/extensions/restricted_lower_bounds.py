"""On restricted machines the paper's ratios are tight for every λ: 1 + λ and, with a budget, 2 + λ.

The instance is that of `proofs.library.hubs`, for a fraction b/a just below λ. A side that has all its jobs
is over the predicted limit. A hub that has all its jobs pays nearly R for its pinned job, (b/a)R for its
pieces and, under a budget, R for its dust. The sink has no room for t grains.
"""

from fractions import Fraction

from proofs.kernel import (
    FALSE,
    REAL,
    TRUE,
    And,
    Floor,
    If,
    Implies,
    Not,
    Term,
    Theorem,
    Value,
    below,
    cast,
    invert,
    obtain,
    reciprocal,
    variable,
)
from proofs.language import SET, SIZES, load, makespan
from proofs.language.checking.finite import Instance
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import settle, use
from proofs.language.tactics.shorthand import real, witnesses
from proofs.language.tactics.steps import Facts, algebra, apply, both, ground, part, under
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.index_blocks import piece
from proofs.library.mathematics.sum_bounds import largest_at_least
from proofs.library.scheduling.dust_instances import nothing_late, worst_load
from proofs.library.scheduling.hub_instance import (
    Line,
    a,
    away,
    b,
    g,
    home,
    home_or_away,
    layout,
    many_strays,
    on_a_hub,
    on_a_side,
    on_the_sink,
    sized,
    strays,
    t,
)
from proofs.library.scheduling.instance_parameters import Parameters, in_turn
from proofs.library.scheduling.machines import is_feasible
from proofs.library.scheduling.tradeoffs import (
    EXISTENCE,
    SCHEDULES_ONLY,
    TARGETS,
    Benchmark,
    Problem,
    S,
    alpha,
    beta,
)
from proofs.library.scheduling.uncertainty import are_intervals, cardinality_set, interval_set

x, d = variable("x", REAL), variable("d", REAL)
_SLACK = a - (alpha - 1) * b  # positive when α < 1 + a/b


class Hubs:
    """The instance with intervals: one copy of the line, and no dust."""

    t, g, scale = cast(1), cast(0), cast(1)
    bound = a + b  # the robustness that is forced, times a
    P, unit = x * b, d  # the predicted optimum, and the deviation of a piece of length 1
    rest = P + x * a  # what the lower sizes add to the robust optimum
    overload = a * unit + b * unit  # the deviations of all the jobs of a hub

    def __init__(self) -> None:
        self.line = line = Line(a, b, self.t, self.g)
        unit = self.unit
        self.lower: tuple[Value, ...] = x, 1, 0, self.P
        self.upper: tuple[Value, ...] = x + unit, 1 + a * d, a * unit, self.P
        self.low, self.high = sized(*line.shape, *self.lower), sized(*line.shape, *self.upper)
        self.R = a * unit + self.rest
        self.problem = problem = Problem(
            lambda X: is_feasible(line.jobs, line.machines, home_or_away(*line.shape), X),
            lambda X: lambda q: makespan(line.jobs, line.machines, q, X),
            self.low,
            self.scenarios(),
        )
        self.intervals = are_intervals(line.jobs, self.low, self.high)
        self.claim = And(
            self.intervals, problem.scenarios(self.low), Not(problem.achieves(problem.deterministic))
        )
        self.gap = self.bound - beta * a
        self.targets = And(TARGETS, a >= 1, b >= 1, (alpha - 1) * b < a, beta * a < self.bound)
        self.margin = real(self.scale) * (real(a) + b - beta * a) + real(self.g) * a
        self.conditions = {
            "x": And(x > 0, alpha * self.P < x * a + self.P),
            "d": And(d > 0, beta * self.R < self.overload),
        }
        self.chosen_x = (alpha * self.g + 1) * reciprocal(_SLACK)
        self.chosen_d = 2 * beta * self.rest * reciprocal(self.margin)

    def scenarios(self) -> Term:
        return interval_set(self.line.jobs, self.low, self.high)

    def parameters(self) -> Parameters:
        choice = in_turn({x: self.chosen_x, d: self.chosen_d})
        return Parameters(self.conditions, choice, self.targets, (a, b, alpha, beta))

    def choices(self) -> list[Theorem]:
        """x and d, as chosen, meet their conditions."""
        legal = ground(Implies(self.targets, _SLACK > 0))
        enough_x = algebra(
            self.conditions["x"],
            x == self.chosen_x,
            _SLACK > 0,
            _SLACK * reciprocal(_SLACK) == 1,
            alpha >= 1,
            real(self.g) >= 0,
        )
        margin, rest = self.margin, self.rest
        positive = ground(Implies(And(x > 0, a >= 1, b >= 1, self.t >= 1, self.g >= 0), rest > 0))
        any_margin, any_rest = variable("margin", REAL), variable("rest", REAL)
        known = any_margin > 0, any_margin * reciprocal(any_margin) == 1, any_rest > 0, beta >= 1
        larger = algebra(
            And(d > 0, beta * any_rest < d * any_margin),
            d == 2 * beta * any_rest * reciprocal(any_margin),
            *known,
        ).where({any_margin: margin, any_rest: rest})
        same = ground(self.overload - beta * self.R == d * margin - beta * rest)
        return [legal, enough_x, positive, larger, same, invert(_SLACK), invert(margin)]

    def inside(self, q: Term, member: Theorem, known: Theorem) -> Theorem:
        """A scenario lies between the lower and the upper sizes."""
        return member

    def is_scenario(self, late: Term, known: Theorem, *counted: Facts) -> Theorem:
        """These jobs may all be late."""
        return settle(self.problem.scenarios(self.corner(late)), known)

    def predicted_inside(self, known: Theorem) -> Theorem:
        return settle(self.problem.scenarios(self.low), known)

    def sink_is_safe(self, q: Term, member: Theorem, known: Theorem) -> Facts:
        return on_the_sink(*self.line.shape, *self.upper)

    def few_strays(self, proof: Proof, fits: Theorem, known: Theorem) -> Facts:
        return termwise(strays(S, self.line) <= 0)

    def corner(self, late: Term) -> Term:
        return cast(lambda j: If(late(j), self.high(j), self.low(j)), SIZES)


class DustyHubs(Hubs):
    """The instance with a budget that lets all the jobs of one hub be late."""

    t, g, scale = t, g, b + g + 1
    bound = 2 * a + b
    P, unit = x * b + g, scale * d
    rest = P + x * a + t * a * g
    overload = a * unit + b * unit + g * (a * d)

    def __init__(self) -> None:
        super().__init__()
        self.model = self.line.jobs, self.low, self.high, self.scale
        self.conditions = {"g": g >= 0, **self.conditions, "t": And(t >= 1, alpha * self.P < t)}

    def scenarios(self) -> Term:
        return cardinality_set(self.line.jobs, self.low, self.high, self.scale)

    def parameters(self) -> Parameters:
        dust, copies = Floor(self._least_dust()) + 1, Floor(alpha * self.P) + 1
        choice = in_turn({g: dust, x: self.chosen_x, t: copies, d: self.chosen_d})
        return Parameters(self.conditions, choice, self.targets, (a, b, alpha, beta))

    def _least_dust(self) -> Term:
        return (real(b) + 1) * a * reciprocal(self.gap)

    def choices(self) -> list[Theorem]:
        least, gap = self._least_dust(), self.gap
        known = gap > 0, gap * reciprocal(gap) == 1, real(a) >= 1, real(b) >= 1, real(g) > least
        enough = algebra(And(real(g) > 0, g * gap > (real(b) + 1) * a, (real(b) + 1) * gap > 0), *known)
        same = ground(self.margin == g * gap + (real(b) + 1) * gap - (real(b) + 1) * a)
        positive = algebra(alpha * self.P > 0, alpha >= 1, x > 0, real(b) >= 1, real(g) >= 0)
        return [*super().choices(), enough, same, positive, invert(gap)]

    def inside(self, q: Term, member: Theorem, known: Theorem) -> Theorem:
        return settle(super().scenarios()(q), obtain(member)[1], known)

    def is_scenario(self, late: Term, known: Theorem, *counted: Facts) -> Theorem:
        return witnesses(self.problem.scenarios(self.corner(late)), [late], known, counted)

    def predicted_inside(self, known: Theorem) -> Theorem:
        return use(nothing_late(*self.model), known)

    def sink_is_safe(self, q: Term, member: Theorem, known: Theorem) -> Facts:
        line = self.line
        rule = worst_load(*self.model, away(*line.shape), line.sink, q, 0, 0, a * d)
        same = ground(a * d * self.scale == a * self.unit)
        return use(rule, member, known), on_the_sink(*line.shape, *self.lower), same

    def few_strays(self, proof: Proof, fits: Theorem, known: Theorem) -> Facts:
        line, intervals = self.line, settle(self.intervals, known)
        weighed = termwise(strays(S, line) <= load(line.jobs, self.low, S, line.sink), lambda j: intervals(j))
        return weighed, fits, proof["t"]


def _known(hubs: Hubs, proof: Proof) -> tuple[Theorem, Theorem]:
    """The signs of the numbers, and with them what holds of every job."""
    line, unit = hubs.line, hubs.unit
    given = proof.given("α and β", *hubs.conditions)
    legal = ground(And(a >= 1, b >= 1, hubs.t >= 1, hubs.g >= 0, x > 0, d > 0), given)
    shape = apply(layout(*line.shape), legal)
    first = ground(And(x * a > 0, x * b > 0, a * d > 0, unit > 0), legal)
    signs = both(
        legal, part(shape, 0), first, ground(And(a * unit > 0, b * unit > 0), legal, ground(unit > 0, first))
    )

    def job(j: Term) -> Facts:
        length = piece(a, b, j)
        grows = And(x * length >= 0, x * length <= (x + unit) * length)
        return part(shape, 1)(j), algebra(grows, length >= 0, x > 0, unit > 0)

    return signs, both(signs, part(shape, 1), settle(hubs.intervals, job, signs))


def _benchmarks(hubs: Hubs, signs: Theorem, known: Theorem) -> tuple[Benchmark, Benchmark]:
    line, problem, unit = hubs.line, hubs.problem, hubs.unit
    spread, apart = home(*line.shape), away(*line.shape)

    def loads(i: Term, sizes: tuple[Value, ...]) -> Facts:
        return on_a_hub(*line.shape, i, *sizes), on_a_side(*line.shape, i, *sizes)

    sink = on_the_sink(*line.shape, *hubs.lower)
    fits = problem.at_most(spread, hubs.low, hubs.P, lambda i: loads(i, hubs.lower), sink, signs)

    def worst(q: Term, member: Theorem) -> Theorem:
        inside = hubs.inside(q, member, known)

        def machine(i: Term) -> Facts:
            most = termwise(
                load(line.jobs, q, apart, i) <= load(line.jobs, hubs.high, apart, i), lambda j: inside(j)
            )
            return most, loads(i, hubs.upper), ground((x + unit) * a == x * a + a * unit)

        return problem.at_most(apart, q, hubs.R, machine, hubs.sink_is_safe(q, member, known), signs)

    best = problem.predicted_benchmark(spread, hubs.P, fits, known)
    return best, problem.robust_benchmark(apart, hubs.R, worst, known)


def _prove(hubs: Hubs, proof: Proof) -> Theorem:
    line, problem, n, unit = hubs.line, hubs.problem, hubs.line.jobs, hubs.unit
    spread, apart = home(*line.shape), away(*line.shape)
    signs, known = _known(hubs, proof)
    intervals, (best, safest) = settle(hubs.intervals, known), _benchmarks(hubs, signs, known)
    proof.note("with every job at home, the predicted optimum is at most P", best.holds)
    proof.note("with every job away, the robust optimum is at most R", safest.holds)

    def absurd(consistent: Theorem, robust: Theorem) -> Facts:
        def fits(i: Term) -> Theorem:
            return both(largest_at_least(problem.cost(S, hubs.low), i), consistent)

        def overloaded(i: Term, has_all: Theorem) -> Theorem:
            def job(j: Term) -> Facts:
                length = piece(a, b, j)
                empty = algebra(And(x * length == 0, (x + unit) * length == 0), length == 0)
                return has_all(j), intervals(j), empty

            def hub(so: Theorem) -> Theorem:
                late, loads = (
                    cast(lambda j: spread(j) == i, SET),
                    apply(on_a_hub(*line.shape, i, *hubs.upper), so, signs),
                )
                q = hubs.corner(late)
                paid = termwise(load(n, hubs.high, spread, i) <= load(n, q, S, i), job)
                safe = apply(robust(q), hubs.is_scenario(late, known, loads))
                same = ground((x + unit) * b + (1 + a * d) * hubs.g + a * unit == hubs.overload + hubs.P)
                return ground(
                    FALSE,
                    paid,
                    loads,
                    safe,
                    largest_at_least(problem.cost(S, q), i),
                    same,
                    proof["d"],
                    so,
                    signs,
                )

            def side(so: Theorem) -> Theorem:
                paid = termwise(load(n, hubs.low, apart, i) <= load(n, hubs.low, S, i), job)
                return ground(
                    FALSE, paid, on_a_side(*line.shape, i, *hubs.lower), fits(i), proof["x"], so, signs
                )

            cases = under(below(i, line.hubs), hub), under(And(i >= line.hubs, i < line.sink), side)
            return ground(Not(below(i, line.sink)), cases)

        many = many_strays(S, line, overloaded, proof["S"], signs)
        proof.note(
            "a consistent and robust schedule leaves each hub and each side without one of its jobs", many
        )
        return many, hubs.few_strays(proof, fits(line.sink), known), signs

    refuted = problem.refute(problem.deterministic, best, safest, absurd)
    proof.note("there are too few pieces and stray grains for that", refuted)
    exist = hubs.parameters().chosen(*hubs.choices())
    return ground(proof.conclusion, intervals, hubs.predicted_inside(known), refuted, exist)


INTERVALS, BUDGET = Hubs(), DustyHubs()
_NOTES = (
    "A line of length tab is cut into ta hubs of width b, and into tb sides of width a. These are the "
    "machines, with a sink. Each hub has g grains of dust; with intervals, t = 1 and g = 0. The prediction "
    "is the lower sizes.",
    "For α = 1 + 1/λ, take fractions b/a that rise to λ.",
    EXISTENCE,
    SCHEDULES_ONLY,
)


def _statement(hubs: Hubs, name: str, says: str, example: Instance, exact: Instance) -> Statement:
    parameters = hubs.parameters()
    return Statement(
        id=name,
        kind="answer",
        says=says,
        hypotheses={"α and β": hubs.targets, **hubs.conditions, "S": hubs.problem.feasible(S)},
        conclusion=And(hubs.claim, parameters.exist),
        proof=lambda proof: _prove(hubs, proof),
        example={a: 1, b: 1, alpha: 1, beta: 1, x: 1, **example},
        variants=(
            Variant(
                "with no condition on d, where a schedule meets α and β exactly",
                hubs.claim,
                {"d": TRUE},
                exact,
            ),
        ),
        notes=_NOTES,
    )


STATEMENTS = (
    _statement(
        BUDGET,
        "open-question-restricted",
        "With a cardinality budget on restricted machines, for all integers a and b from 1, consistency "
        "below 1 + a/b forces robustness of at least 2 + b/a. So (1 + 1/λ, 2 + λ) is tight for every λ.",
        {g: 0, t: 2, d: 2, S: [0, 1, 0, 1, 2, 3]},
        {d: 1, beta: Fraction(5, 4)},
    ),
    _statement(
        INTERVALS,
        "interval-restricted-tight",
        "With intervals on restricted machines, for all integers a and b from 1, consistency below 1 + a/b "
        "forces robustness of at least 1 + b/a. So (1 + 1/λ, 1 + λ) is tight for every λ.",
        {d: 3, S: [0, 0, 1]},
        {d: 3, beta: Fraction(7, 5)},
    ),
)
