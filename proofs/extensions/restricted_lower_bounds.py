"""On restricted machines the paper's ratios are tight for every λ: 1 + λ and, with a budget, 2 + λ.

The instance is that of `hub_instance`, for a fraction b/a just below λ. A side that has all its jobs
is over the predicted limit. A hub that has all its jobs pays nearly R for its pinned job, (b/a)R for its
pieces and, under a budget, R for its dust. The sink has no room for t grains.
"""

from fractions import Fraction

from proofs.language import *
from proofs.library.scheduling.dust_instances import nothing_late, worst_load
from proofs.library.scheduling.hub_instance import *
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.tradeoffs import *

x, d, _margin, _rest = variables("x d margin rest", REAL)
Instance = dict[Term, object]


class Hubs:
    """With intervals there is one copy of the line, and no dust. A budget lets one hub's jobs all be late."""

    def __init__(self, dusty: bool) -> None:
        self.dusty, self.line = dusty, Line(a, b, t, g) if dusty else Line(a, b, cast(1), cast(0))
        jobs, shape, dust = self.line.jobs, self.line.shape, self.line.shape[3]
        self.scale = b + g + 1 if dusty else cast(1)
        # The predicted optimum, and the deviation of a piece of length 1.
        P, unit = self.P, self.unit = (x * b + g, self.scale * d) if dusty else (x * b, d)
        self.rest = (
            P + x * a + t * a * g if dusty else P + x * a
        )  # what lower sizes add to the robust optimum
        self.R = a * unit + self.rest
        self.overload = a * unit + b * unit + g * (a * d) if dusty else a * unit + b * unit  # of a full hub
        self.lower: tuple[Value, ...] = x, 1, 0, P
        self.upper: tuple[Value, ...] = x + unit, 1 + a * d, a * unit, P
        low, high = self.low, self.high = sized(*shape, *self.lower), sized(*shape, *self.upper)
        U = cardinality_set(jobs, low, high, self.scale) if dusty else interval_set(jobs, low, high)
        self.problem = on_machines(jobs, self.line.machines, low, U, home_or_away(*shape))

        bound = 2 * a + b if dusty else a + b  # the robustness that is forced, times a
        self.gap, self.lost = bound - beta * a, (b + 1) * a if dusty else 0
        self.margin = self.scale * self.gap - self.lost
        conditions = {"x": And(x > 0, alpha * P < x * a + P), "d": And(d > 0, beta * self.R < self.overload)}
        choice = {x: (alpha * dust + 1) / (a - (alpha - 1) * b), d: 2 * beta * self.rest / self.margin}
        if dusty:
            conditions = {"g": g >= 0, **conditions, "t": And(t >= 1, alpha * P < t)}
            choice = {g: Floor(self.lost / self.gap) + 1, x: choice[x], t: Floor(alpha * P) + 1, d: choice[d]}
        targets = And(TARGETS, a >= 1, b >= 1, (alpha - 1) * b < a, beta * a < bound)
        self.parameters = Parameters(conditions, choice, targets, (a, b, alpha, beta))


def _choice_works(proof: Proof, hubs: Hubs) -> None:
    parameters, margin, dust = hubs.parameters, hubs.margin, hubs.line.shape[3]
    if hubs.dusty:
        proof.have(And(g > 0, margin > 0), using=[g > hubs.lost / hubs.gap, hubs.gap > 0, a >= 1, b >= 1])
    signs = proof.have(And(a >= 1, b >= 1, dust >= 0, alpha >= 1, (alpha - 1) * b < a))
    proof.have(parameters.conditions["x"], using=[x == parameters.choice[x], signs])
    proof.use(_outgrows(margin, hubs.rest))


@lemma(
    [_margin, _rest],
    assume=[d == 2 * beta * _rest / _margin, _margin > 0, _rest > 0, beta >= 1],
    show=And(d > 0, beta * _rest < d * _margin),
)
def _outgrows(proof: Proof) -> None:
    pass


INTERVALS, BUDGET = Hubs(dusty=False), Hubs(dusty=True)
_NOTES = (
    "A line of length tab is cut into ta hubs of width b, and into tb sides of width a. These are the "
    "machines, with a sink. Each hub has g grains of dust; with intervals, t = 1 and g = 0. The prediction "
    "is the lower sizes.",
    "For α = 1 + 1/λ, take fractions b/a that rise to λ.",
    EXISTENCE,
    SCHEDULES_ONLY,
)


_more, _length = variables("more length", REAL)
_SMALL, _LARGE = x * _length, (x + _more) * _length


@lemma(
    [_more, _length],
    assume=[x > 0, _more > 0, _length >= 0],
    show=And(_SMALL >= 0, _SMALL <= _LARGE, Implies(_length == 0, _LARGE == 0)),
)
def _grows(proof: Proof) -> None:
    """Stated of variables, this is easy for any solver."""


def _statement(hubs: Hubs, name: str, says: str, example: Instance, exact: Instance) -> Statement:
    line, problem, parameters, low, high = hubs.line, hubs.problem, hubs.parameters, hubs.low, hubs.high
    n, spread, apart, (_, _, copies, dust) = line.jobs, home(*line.shape), away(*line.shape), line.shape
    claim = And(are_intervals(n, low, high), problem.scenarios(low), problem.no_schedule)

    @theorem(
        name=name,
        kind="answer",
        says=says,
        assume={"α and β": parameters.targets, **parameters.conditions, "S": problem.feasible(S)},
        show=And(claim, parameters.exist),
        example={a: 1, b: 1, alpha: 1, beta: 1, x: 1, **example},
        variants=[
            Variant(
                "with no condition on d, where a schedule meets α and β exactly", claim, {"d": TRUE}, exact
            )
        ],
        notes=_NOTES,
    )
    def tight(proof: Proof) -> None:
        P, R, unit = hubs.P, hubs.R, hubs.unit
        proof.use(layout(*line.shape))
        signs = proof.have(And(a >= 1, b >= 1, copies >= 1, dust >= 0, x > 0, d > 0))
        positive = (each > 0 for each in (x * a, x * b, a * d, unit, a * unit, b * unit))
        proof.have(And(*positive, cast(line.hubs * dust, REAL) >= 0), using=[signs])
        with proof.fix("j", n) as j:
            proof.use(_grows(unit, piece(a, b, j)), piece_is_nonnegative(a, b, j))
        proof.have(are_intervals(n, low, high))
        with proof.show(problem.fits(spread, P), "i", name="predicted optimum") as i:
            proof.use(loads(*line.shape, i, *hubs.lower))
        with proof.show(problem.is_safe(apart, R), "q i", name="robust optimum") as (q, i):
            if hubs.dusty:
                with proof.suppose(i == line.sink):
                    proof.use(worst_load(n, low, high, hubs.scale, apart, i, q, 0, 0, a * d))
                proof.use(loads(*line.shape, i, *hubs.lower))
                proof.obtain("late", problem.scenarios(q))
            proof.termwise(load(n, q, apart, i) <= load(n, high, apart, i))
            proof.use(loads(*line.shape, i, *hubs.upper))

        proof.have((x + unit) * b + (1 + a * d) * dust + a * unit == hubs.overload + P, using=[])
        with proof.show(problem.exceeds(problem.deterministic, P, R), name="too few pieces and strays"):
            with proof.fix("i", line.sink) as i, proof.show(Not(line.has_all(i)), name="each lacks a job"):
                with proof.show(Not(i < line.hubs)):
                    q = Lambda(INT, lambda j: If(spread(j) == i, high(j), low(j)))
                    proof.use(loads(*line.shape, i, *hubs.upper))
                    proof.have(problem.scenarios(q), witness=[lambda j: spread(j) == i])
                    proof.have(problem.cost(S, q) <= beta * R, at=[q])
                    proof.termwise(load(n, high, spread, i) <= load(n, q, S, i))
                proof.termwise(load(n, low, apart, i) <= load(n, low, S, i))
                proof.use(loads(*line.shape, i, *hubs.lower))
            proof.use(many_strays(*line.shape))
            proof.termwise(line.strays() <= (load(n, low, S, line.sink) if hubs.dusty else 0))
        problem.refute(proof, spread, P, apart, R)
        if hubs.dusty:
            proof.use(nothing_late(n, low, high, hubs.scale))
        proof.use(parameters.chosen(lambda proof: _choice_works(proof, hubs)))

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
