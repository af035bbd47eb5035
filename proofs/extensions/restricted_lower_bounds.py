"""On restricted machines the paper's ratios are tight for every λ: 1 + λ and, with a budget, 2 + λ.

The instance is that of `hub_instance`, for a fraction b/a just below λ. A side that has all its jobs
is over the predicted limit. A hub that has all its jobs pays nearly R for its pinned job, (b/a)R for its
pieces and, under a budget, R for its dust. The sink has no room for t grains.
"""

from fractions import Fraction
from typing import Any

from proofs.language import *
from proofs.library.mathematics.index_blocks import piece, piece_is_nonnegative
from proofs.library.scheduling.dust_instances import nothing_late, worst_load
from proofs.library.scheduling.hub_instance import *
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.machines import is_feasible
from proofs.library.scheduling.tradeoffs import *
from proofs.library.scheduling.uncertainty import are_intervals, cardinality_set, interval_set

x, d, _margin, _rest, _length, _unit = variables("x d margin rest length unit", REAL)
_SLACK, _GAP = a - (alpha - 1) * b, 2 * a + b - beta * a  # positive when α < 1 + a/b and β < 2 + b/a


class Hubs:
    """The instance with intervals: one copy of the line, and no dust."""

    t, g, scale = cast(1), cast(0), cast(1)
    bound, spent = a + b, cast(0)  # the robustness that is forced, times a, and what a finite g takes from it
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
        targets = And(TARGETS, a >= 1, b >= 1, (alpha - 1) * b < a, beta * a < self.bound)
        self.margin = self.scale * (self.bound - beta * a) - self.spent
        conditions = {
            "x": And(x > 0, alpha * self.P < x * a + self.P),
            "d": And(d > 0, beta * self.R < self.overload),
        }
        choice = {x: (alpha * self.g + 1) / _SLACK, d: 2 * beta * self.rest / self.margin}
        self.parameters = Parameters(conditions, choice, targets, (a, b, alpha, beta))

    def scenarios(self) -> Term:
        return interval_set(self.line.jobs, self.low, self.high)


class DustyHubs(Hubs):
    """The instance with a budget that lets all the jobs of one hub be late."""

    t, g, scale = t, g, b + g + 1
    bound, spent = 2 * a + b, (b + 1) * a
    P, unit = x * b + g, scale * d
    rest = P + x * a + t * a * g
    overload = a * unit + b * unit + g * (a * d)

    def __init__(self) -> None:
        super().__init__()
        plain, dust, copies = self.parameters, Floor(self.spent / _GAP) + 1, Floor(alpha * self.P) + 1
        conditions = {"g": g >= 0, **plain.conditions, "t": And(t >= 1, alpha * self.P < t)}
        choice = {g: dust, x: plain.choice[x], t: copies, d: plain.choice[d]}
        self.parameters = Parameters(conditions, choice, plain.targets, plain.of)

    def scenarios(self) -> Term:
        return cardinality_set(self.line.jobs, self.low, self.high, self.scale)


@lemma(
    [_margin, _rest],
    assume=[d == 2 * beta * _rest / _margin, _margin > 0, _rest > 0, beta >= 1],
    show=And(d > 0, beta * _rest < d * _margin),
)
def _outgrows(proof: Proof) -> None:
    pass


_SMALL, _LARGE = x * _length, (x + _unit) * _length


@lemma(
    [_length, _unit],
    assume=[_length >= 0, x > 0, _unit > 0],
    show=And(_SMALL >= 0, _SMALL <= _LARGE, Implies(_length == 0, _LARGE == 0)),
)
def _scaled(proof: Proof) -> None:
    pass


def _choice_works(hubs: Hubs) -> Theorem:
    parameters, margin, rest = hubs.parameters, hubs.margin, hubs.rest

    @lemma(assume=parameters.as_chosen, show=parameters.met)
    def choice_works(proof: Proof) -> None:
        if isinstance(hubs, DustyHubs):
            proof.have(And(g > 0, margin > 0), using=[g > hubs.spent / _GAP, _GAP > 0, a >= 1, b >= 1])
        proof.have(
            parameters.conditions["x"], using=[x == parameters.choice[x], _SLACK > 0, alpha >= 1, hubs.g >= 0]
        )
        signs = proof.have(And(x > 0, a >= 1, b >= 1, hubs.g >= 0, alpha >= 1))
        proof.have(alpha * hubs.P > 0, using=[signs])
        proof.have(rest > 0, using=[signs, hubs.t >= 1])
        proof.have(hubs.overload - beta * hubs.R == d * margin - beta * rest, using=[])
        proof.use(_outgrows(margin, rest))

    return choice_works()


INTERVALS, BUDGET = Hubs(), DustyHubs()
_NOTES = (
    "A line of length tab is cut into ta hubs of width b, and into tb sides of width a. These are the "
    "machines, with a sink. Each hub has g grains of dust; with intervals, t = 1 and g = 0. The prediction "
    "is the lower sizes.",
    "For α = 1 + 1/λ, take fractions b/a that rise to λ.",
    EXISTENCE,
    SCHEDULES_ONLY,
)


def _statement(
    hubs: Hubs, name: str, says: str, example: dict[Term, Any], exact: dict[Term, Any]
) -> Statement:
    line, problem, n, dusty = hubs.line, hubs.problem, hubs.line.jobs, isinstance(hubs, DustyHubs)
    spread, apart, parameters = home(*line.shape), away(*line.shape), hubs.parameters

    @theorem(
        name=name,
        kind="answer",
        says=says,
        assume={"α and β": parameters.targets, **parameters.conditions, "S": problem.feasible(S)},
        show=And(hubs.claim, parameters.exist),
        example={a: 1, b: 1, alpha: 1, beta: 1, x: 1, **example},
        variants=[
            Variant(
                "with no condition on d, where a schedule meets α and β exactly",
                hubs.claim,
                {"d": TRUE},
                exact,
            )
        ],
        notes=_NOTES,
    )
    def tight(proof: Proof) -> None:
        low, high, unit = hubs.low, hubs.high, hubs.unit
        proof.use(layout(*line.shape))
        signs = proof.have(And(a >= 1, b >= 1, hubs.t >= 1, hubs.g >= 0, x > 0, d > 0))
        proof.have(cast(line.hubs * hubs.g, REAL) >= 0, using=[signs])
        proof.have(
            And(*(each > 0 for each in (x * a, x * b, a * d, unit, a * unit, b * unit))), using=[signs]
        )
        with proof.fix("j", n) as j:
            proof.use(piece_is_nonnegative(a, b, j))
            proof.use(_scaled(piece(a, b, j), unit))
        proof.have(hubs.intervals)
        if dusty:
            proof.use(nothing_late(n, low, high, hubs.scale))
        with proof.show(problem.fits(spread, hubs.P), "i", name="predicted optimum") as i:
            proof.use(loads(*line.shape, i, *hubs.lower))
        with proof.show(problem.is_safe(apart, hubs.R), "q i", name="robust optimum") as (q, i):
            if dusty:
                with proof.suppose(i == line.sink):
                    proof.use(worst_load(n, low, high, hubs.scale, apart, i, q, 0, 0, a * d))
                proof.have(a * d * hubs.scale == a * unit, using=[])
                proof.use(loads(*line.shape, i, *hubs.lower))
                proof.obtain("late", problem.scenarios(q))
            else:
                proof.have((1 + a * d) * (line.hubs * hubs.g) == 0, using=[])
            proof.termwise(load(n, q, apart, i) <= load(n, high, apart, i))
            proof.have((x + unit) * a == x * a + a * unit, using=[])
            proof.use(loads(*line.shape, i, *hubs.upper))

        with proof.show(
            problem.exceeds(problem.deterministic, hubs.P, hubs.R), name="too few pieces and strays"
        ):
            with proof.show(
                Every(line.sink, lambda i: Not(has_all(S, line, i))), "i", name="each lacks a job"
            ) as i:
                with proof.show(Not(i < line.hubs)):
                    late = Lambda(INT, lambda j: spread(j) == i)
                    q = Lambda(INT, lambda j: If(late(j), high(j), low(j)))
                    proof.use(loads(*line.shape, i, *hubs.upper))
                    proof.have(problem.scenarios(q), witness=[late])
                    proof.have(problem.cost(S, q) <= beta * hubs.R, at=[q])
                    proof.termwise(load(n, high, spread, i) <= load(n, q, S, i))
                    proof.have(
                        (x + unit) * b + (1 + a * d) * hubs.g + a * unit == hubs.overload + hubs.P, using=[]
                    )
                proof.termwise(load(n, low, apart, i) <= load(n, low, S, i))
                proof.use(loads(*line.shape, i, *hubs.lower))
            proof.use(many_strays(*line.shape))
            proof.termwise(strays(S, line) <= (load(n, low, S, line.sink) if dusty else 0))
            proof.have(FALSE, at=[line.sink])
        proof.use(problem.refute(spread, hubs.P, apart, hubs.R))
        proof.use(parameters.chosen(_choice_works(hubs)))

    return tight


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
