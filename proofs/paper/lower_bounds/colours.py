"""With restricted assignment, an arbitrary set rules out every trade-off: the colour construction."""

from proofs.language import *
from proofs.library.mathematics.round_robin import *
from proofs.library.scheduling.guarantees import never_exceeds
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.tradeoffs import *

k, machines, L = variable("k", INT), variable("ℓ", INT), variable("L", REAL)
JOBS = k * machines
ONES, _DEAL = cast(lambda j: 1, SIZES), (JOBS, machines, EVERYTHING)


@define(INT, INT)
def colour(machines: Term, j: Term) -> Term:
    """The paper's job (c, i) is job cℓ + i."""
    return turn(machines, EVERYTHING, j)


@define(INT, INT)
def index(machines: Term, j: Term) -> Term:
    return seat(machines, EVERYTHING, j)


@define(INT, REAL, MAP)
def one_of_each_colour(machines: Term, L: Term, σ: Term) -> Term:
    """The paper's scenario q^σ."""
    return Lambda(INT, lambda j: If(index(machines, j) == σ(colour(machines, j)), 1 + L, 1))


@define(INT, SIZES, SIZES)
def same_sizes(n: Term, p: Term, q: Term) -> Term:
    return Every(n, lambda j: p(j) == q(j))


@define(INT, INT, REAL)
def colour_set(k: Term, machines: Term, L: Term) -> Term:
    # The uncertainty set as the paper prints it. With no docstring, reports show the formula.

    def picks(q: Term, σ: Term) -> Term:
        overruns = same_sizes(k * machines, q, one_of_each_colour(machines, L, σ))
        return And(Every(k, lambda c: below(σ(c), machines)), overruns)

    return Lambda(SIZES, lambda q: Exists(MAP, lambda σ: picks(q, σ)))


@define(INT, SCENARIOS, SIZES)
def with_scenario(n: Term, U: Term, added: Term) -> Term:
    """U with one more scenario."""
    return Lambda(SIZES, lambda q: Or(U(q), same_sizes(n, q, added)))


PRINTED = colour_set(k, machines, L)
REPAIRED = with_scenario(JOBS, PRINTED, ONES)
BY_COLOUR, BY_INDEX = (cast(lambda j, f=f: f(machines, j), SCHEDULE) for f in (colour, index))
ELIGIBLE = cast(lambda i: lambda j: Or(i == BY_COLOUR(j), i == BY_INDEX(j)), ELIGIBILITY)
COLOURS = on_machines(JOBS, machines, ONES, REPAIRED, ELIGIBLE)
_PARAMETERS = Parameters(
    {"k": k > 2 * beta, "ℓ": machines >= 2 * alpha * k, "L": And(L > 0, k * L > 2 * beta * (machines + L))},
    {k: Floor(2 * beta) + 2, machines: Floor(2 * alpha * k) + 1, L: 2 * beta * machines},
)
_BOUNDED = ForAll(SIZES, lambda q: Implies(REPAIRED(q), Every(JOBS, lambda j: And(q(j) >= 1, q(j) <= 1 + L))))
NUMBERING = "Job cℓ + i is the paper's job of colour c and index i; it may run on machines c and i."


def column(i: Term) -> Term:
    """The scenario in which the job of index i overruns, in every colour."""
    return one_of_each_colour(machines, L, lambda c: i)


@theorem(
    name="thm:general-restricted-no-constant-tradeoff",
    assume={"α and β": TARGETS, **_PARAMETERS.conditions, **COLOURS.algorithms},
    show=And(REPAIRED(ONES), _BOUNDED, COLOURS.impossible, _PARAMETERS.exist),
    example={
        alpha: 1, beta: 1, k: 3, machines: 6, L: 13,
        S: [*range(6)] * 3, K: 1, chance: [1], A: [[*range(6)] * 3],
    },
    variants=[
        Variant(
            "with any L > 0 and any ℓ ≥ k",
            COLOURS.impossible,
            {"k": k >= 1, "ℓ": machines >= k, "L": L > 0},
            {k: 2, machines: 2, L: 1, S: [0, 0, 1, 1], A: [[0, 0, 1, 1]]},
        ),
    ],
    notes=[
        "The paper's set does not hold its prediction, as its model requires. The set here is the paper's "
        "with the prediction added; see G2-repair.",
        NUMBERING,
        PARAMETERS,
        ALGORITHMS,
    ],
)  # fmt: skip
def no_tradeoff(proof: Proof) -> None:
    """For all α and β, some instance with restricted assignment and a bounded set of scenarios has no
    α-consistent and β-robust algorithm, deterministic or randomized."""
    proof.have(And(k >= 1, k <= machines, JOBS >= 0), using=["α and β", "k", "ℓ"])
    numbered = Every(JOBS, lambda j: And(below(BY_COLOUR(j), k), below(BY_INDEX(j), machines)))
    proof.have(numbered, lambda j: divided(j, machines, k))
    proof.use(everything(JOBS))
    with proof.show(COLOURS.fits(BY_INDEX, k), "i", name="predicted optimum") as i:
        proof.termwise(load(JOBS, ONES, BY_INDEX, i) == hand(*_DEAL, i))
        proof.use(fair_hands(*_DEAL, i, k))
    with proof.show(COLOURS.is_safe(BY_COLOUR, machines + L), "q c", name="robust optimum") as (q, c):
        σ = proof.choose(PRINTED(q))  # q lies between q̂ and q^σ
        jobs = count(JOBS, lambda j: And(TRUE, BY_COLOUR(j) == c))
        large = count(JOBS, lambda j: And(TRUE, BY_COLOUR(j) == c, BY_INDEX(j) == σ(c)))
        proof.termwise(load(JOBS, q, BY_COLOUR, c) <= jobs + L * large)
        proof.have(jobs <= machines, round_size(*_DEAL, c), dealt(*_DEAL))
        proof.use(one_per_round(*_DEAL, σ(c), c))

    mixture = Mixture(machines, column, 1, k * L, L * JOBS)
    with proof.fix("i", machines) as i:
        proof.have(PRINTED(column(i)), witness=[lambda c: i])
    with proof.show(COLOURS.is_dear(mixture), "X") as X:
        # The colour machines hold at most k times the predicted makespan. Every other job is on the machine
        # of its index, where it adds L when that index overruns in every colour.
        away = cast(lambda j: If(X(j) == BY_INDEX(j), 1, 0), SIZES)
        at_home = Sum(k, lambda c: load(JOBS, ONES, X, c))
        exposed = Sum(machines, lambda i: load(JOBS, away, X, i))
        few = proof.use(sum_upper_bound(k, lambda c: load(JOBS, ONES, X, c), COLOURS.cost(X, ONES)))
        on_colour = total(JOBS, lambda j: below(X(j), k), ONES)
        on_index = total(JOBS, lambda j: below(X(j), machines), away)
        proof.termwise(count(JOBS, EVERYTHING) <= on_colour + on_index)
        classes = sum_by_class(JOBS, k, X, ONES), sum_by_class(JOBS, machines, X, away)
        covered = proof.have(at_home + exposed >= JOBS, classes, name="jobs at home or exposed")
        with proof.fix("i", machines) as i:
            proof.termwise(L * load(JOBS, away, X, i) <= load(JOBS, column(i), X, i))
        paid = proof.termwise(L * exposed <= mixture.total(COLOURS.cost(X)), name="exposed jobs pay")
        proof.have(COLOURS.pays(COLOURS.cost(X), mixture), using=[few, covered, paid, L > 0])
    proof.have(mixture.is_out_of_reach(k, machines + L), using=["α and β", *_PARAMETERS.conditions])
    proof.use(COLOURS.rule_out(mixture, BY_INDEX, k, BY_COLOUR, machines + L))
    proof.use(_PARAMETERS.chosen())


J, B = variable("J", SET), variable("B", REAL)


def _same_bounds(U: Term) -> Term:
    return never_exceeds(JOBS, U, J, B) == never_exceeds(JOBS, PRINTED, J, B)


@theorem(
    name="G2-repair",
    kind="repair",
    assume={"sizes": And(k >= 1, machines >= 1, L > 0)},
    show=And(Not(PRINTED(ONES)), REPAIRED(ONES), _same_bounds(REPAIRED)),
    example={k: 2, machines: 2, L: 1, J: [True, True, False, False], B: 3},
    variants=[
        Variant("the printed set holds the prediction", PRINTED(ONES), counterexample={}),
        Variant(
            "adding the scenario in which every job overruns changes nothing",
            _same_bounds(with_scenario(JOBS, PRINTED, lambda j: 1 + L)),
            counterexample={},
        ),
    ],
    notes=["Ψ(J) is a supremum. Two suprema are equal when they have the same upper bounds B.", NUMBERING],
)
def prediction_added(proof: Proof) -> None:
    """The colour construction's set does not hold its prediction. Adding the prediction changes the
    worst-case load Ψ of no set of jobs."""
    with proof.show(Not(PRINTED(ONES)), name="every printed scenario has a job of size 1 + L"):
        job = proof.obtain("σ", PRINTED(ONES))(0)
        # Within the first colour, a job's number is its index.
        numbered = And(BY_COLOUR(job) == 0, BY_INDEX(job) == job)
        proof.have(numbered, divided(job, machines, 1), using=[below(job, machines)])
    first = column(cast(0))
    proof.have(PRINTED(first), witness=[lambda c: 0])
    printed, repaired = (never_exceeds(JOBS, U, J, B) for U in (PRINTED, REPAIRED))
    with proof.show(Implies(printed, repaired), "q", name="a bound carries over") as q:
        with proof.suppose(same_sizes(JOBS, q, ONES)):
            proof.termwise(total(JOBS, J, q) <= total(JOBS, J, first))
        proof.have(total(JOBS, J, q) <= B, at=[q, first])
    with proof.show(Implies(repaired, printed), "q", name="and back") as q:
        proof.have(total(JOBS, J, q) <= B, at=[q])
